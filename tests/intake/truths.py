"""A small synthetic upload in each layout, beside the request that it amounts to."""

from collections import Counter
from dataclasses import dataclass, field
from functools import partial

from examples.synthetic import simulate_fleet, weibull_life
from tests.intake import writers
from tests.intake.writers import month, pick

MONTHS, LAST = 5, "2021-05"
DETAILS = {"cost", "warranty", "cost_per_return"}  # without these, the counts are still right


@dataclass
class Upload:
    tables: list  # each a header and its rows
    truth: dict
    fields: dict = field(default_factory=dict)


def cells(request):
    """A request's numbers, summed by cell, so that neither the order nor the grouping of its rows matters."""
    sums = Counter()
    for name in ("shipments", "planned_shipments"):
        for row in request.get(name, []):
            sums["shipments", row["period"][:7]] += row["units"]  # those after as_of are a plan, in either list
    for name in ("returns", "removals"):
        for row in request.get(name, []):
            cell, count = ((row.get("shipped") or "")[:7], row["period"][:7]), row.get("count", 1)
            sums[name, *cell] += count
            sums["cost", *cell] += count * (row.get("cost") or 0)
    for row in request.get("observations", []):
        sums["life", row["time"], row["failed"], row.get("after"), row.get("entry") or 0] += row.get("count", 1)
    for row in request.get("records", []):
        for name in ("units", "returns", "predicted", "failure_rate_fit"):
            sums["records", row["period"], name] += row.get(name) or 0
    for name in ("new", "similar", "reference"):
        rows = request.get(name, [])
        for row in rows["parts"] if isinstance(rows, dict) else rows:
            sums[name, *(f"{key}={row[key]}" for key in sorted(row) if not isinstance(row[key], str))] += 1
    for name in ("production", "actual_returns"):
        for i, count in enumerate(request.get(name, [])):
            sums[name, request.get("first_year", 1) + i] += count or 0
    for name in ("warranty", "cost_per_return"):
        sums[name,] += request.get(name) or 0
    sums["as_of", request.get("as_of")] += request.get("as_of", LAST)[:7] != LAST
    return {cell: round(total, 6) for cell, total in sums.items() if total}


def label(index):
    return f"{month(index).day:%Y-%m}"


def whole(random, low, high):
    return int(random.integers(low, high))


def measure(random, low, high):
    return whole(random, low, high) + pick(random, [0.25, 0.5, 0.75])


def fleet_of(random, most):
    """With a return from the last cohort, which is dated the 27th, so that the last month looks complete."""
    while True:
        fleet = simulate_fleet(random, random.integers(most // 2, most, MONTHS), weibull_life(1, 15))
        if fleet.returned[-1, -1]:
            return fleet


def field_data(layout, random):
    fleet = fleet_of(random, 30 if layout in ("units", "rmas", "by_serial") else 3000)
    truth = fleet.request(totals=layout == "totals")
    return Upload(writers.tables_of(random, fleet, layout), {name: truth[name] for name in ("shipments", "returns")})


def removals(random):
    upload = field_data("nevada_by_calendar", random)
    gone = [(i, j, whole(random, 2, 40)) for i in range(MONTHS) for j in range(i + 1, MONTHS)]
    rows = [[month(i), month(j), count] for i, j, count in gone]
    upload.tables.append((["Ship month", "Removal month", "Units removed"], rows))
    upload.truth["removals"] = [{"shipped": label(i), "period": label(j), "count": count} for i, j, count in gone]
    return upload


def plan(random):
    upload = field_data("nevada_by_calendar", random)
    planned = {MONTHS + i: whole(random, 500, 3000) for i in range(4)}
    upload.tables.append((["Month", "Planned units"], [[month(i), units] for i, units in planned.items()]))
    upload.truth["planned_shipments"] = [{"period": label(i), "units": units} for i, units in planned.items()]
    return upload


def production(random):
    units = [whole(random, 3000, 9000) for _ in range(4)]
    rows = [[str(2027 + i), count] for i, count in enumerate(units)]
    return Upload([(["Year", "Production"], rows)], {"first_year": 2027, "production": units})


def raw_exports(random):
    invoices, rmas, items, truths = [], [], [], {}
    for product, description in [("PX-100", "Pump"), ("VX-200", "Valve")]:
        warranty, cost = pick(random, [12, 24, 36]), measure(random, 40, 90)
        items.append([product, description, "Fluids", warranty, cost])
        truth = truths[product] = {"shipments": [], "returns": [], "warranty": warranty, "cost_per_return": cost}
        for i in range(MONTHS):
            lines = {3: whole(random, 50, 900), 14: whole(random, 50, 900), 20: -whole(random, 1, 9) * (i % 2)}
            for day, units in lines.items():
                if units:
                    kind = "Invoice" if units > 0 else "Credit note"
                    invoices.append([f"D-{7000 + len(invoices)}", kind, month(i, day), product, units])
            truth["shipments"].append({"period": label(i), "units": sum(lines.values())})
            for status in ["Closed", "Closed", "Open", pick(random, ["Cancelled", "Rejected", "Void"])]:
                j, paid = whole(random, i, MONTHS), measure(random, 20, 200) if status == "Closed" else None
                dates, reason = [month(i, 3), month(j, whole(random, 26, 29))], pick(random, ["Leak", "Noise", "Dead"])
                rmas.append([f"R-{100 + len(rmas)}", product, *dates, status, paid, reason])
                if status in ("Closed", "Open"):
                    truth["returns"].append({"shipped": label(i), "period": label(j), "cost": paid})
    tables = [
        (["Invoice no", "Document type", "Invoice date", "Product", "Quantity"], invoices),
        (["RMA no", "Product", "Ship date", "Return date", "Status", "Cost", "Reason"], rmas),
        (["Product", "Description", "Product line", "Warranty (months)", "Cost per return"], items),
    ]
    product = pick(random, list(truths))
    return Upload(tables, truths[product], {"product": [product]})


def lives(random):
    return [{"time": measure(random, 500, 5000), "failed": i % 3 > 0, "count": whole(random, 1, 9)} for i in range(12)]


def life_with_counts(random):
    rows, words = lives(random), pick(random, ["SF", "01", ["Running", "Failed"]])
    table = [[row["time"], words[row["failed"]], row["count"]] for row in rows]
    return Upload([(["Hours", "Status", "Count"], table)], {"observations": rows})


def life_with_intervals(random):
    rows = [row | {"after": measure(random, 50, 450)} if row["failed"] else row for row in lives(random)]
    table = [[*((r["after"], r["time"]) if r["failed"] else (r["time"], None)), r["count"]] for r in rows]
    return Upload([(["Lower", "Upper", "Count"], table)], {"observations": rows})


def life_with_entries(random):
    rows = [row | {"count": 1, "entry": measure(random, 50, 450)} for row in lives(random)]
    table = [[row["time"], "SF"[row["failed"]], row["entry"]] for row in rows]
    return Upload([(["Time", "Status", "Entry"], table)], {"observations": rows})


def qmp(random):
    rows = [
        [product, month(i), whole(random, 800, 3000), whole(random, 0, 20), fit]
        for product, fit in [("PX-100", 4500), ("VX-200", 950)]
        for i in range(MONTHS)
    ]
    records = [
        {"period": label(i), "units": units, "returns": returns, "failure_rate_fit": fit}
        for i, (_, _, units, returns, fit) in enumerate(rows[:MONTHS])
    ]
    header = ["Product", "Period", "Units in service", "Returns", "FIT"]
    return Upload([(header, rows)], {"records": records}, {"product": ["PX-100"]})


def parts(random):
    rows = [[name, whole(random, 2, 40), measure(random, 5, 900)] for name in ["MCU", "Supply", "Fan", "Relay", "Fuse"]]
    truth = [{"quantity": quantity, "failure_rate_fit": fit} for _, quantity, fit in rows]
    return Upload([(["Part", "Quantity", "FIT"], rows)], {"new": {"parts": truth}})


def matrix(random):
    rows, truth = [], {"new": [], "reference": []}
    for i, product in enumerate(["new"] * 3 + ["reference"] * 3):
        quantity, handbook, other = whole(random, 2, 20), whole(random, 11, 99) / 1e4, whole(random, 11, 99) / 1e4
        rows.append([product, f"U{i}", quantity, handbook, *((other, None) if product == "new" else (None, other))])
        share = "life_test_share" if product == "new" else "field_return_share"
        truth[product].append({"quantity": quantity, "handbook_share": handbook, share: other})
    header = ["Product", "Component", "Quantity", "Handbook share", "Life test share", "Field return share"]
    return Upload([(header, rows)], truth)


OTHERS = [removals, plan, production, raw_exports, life_with_counts, life_with_intervals, life_with_entries]
UPLOADS = {layout: partial(field_data, layout) for layout in writers.LAYOUTS} | {
    make.__name__: make for make in [*OTHERS, qmp, parts, matrix]
}

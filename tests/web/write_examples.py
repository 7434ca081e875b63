"""Write the page's synthetic examples: `python -m tests.web.write_examples`."""

import csv
import json
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[2]
SOURCE, TARGET = ROOT / "examples", ROOT / "service" / "web" / "examples"


def write(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with (TARGET / f"synthetic-{name}.csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([["Synthetic data"], header, *rows])


def load(name: str) -> Any:
    return json.loads((SOURCE / f"{name}.json").read_text())


def write_field_data(name: str, body: Any, columns: dict[str, str]) -> None:
    write(f"{name}-shipments", ["Ship month", "Units shipped"], ([r["period"], r["units"]] for r in body["shipments"]))
    columns = {"Ship month": "shipped", "Return month": "period"} | columns
    write(f"{name}-returns", [*columns], ([row.get(key) for key in columns.values()] for row in body["returns"]))


def write_causes() -> None:
    write_field_data("modes", load("modes"), {"Reason": "code", "Returns": "count"})
    write_field_data("scooter", load("scooters"), {"Odometer (km)": "usage"})
    units = load("oven")["observations"]
    rows = [[u["time"], "F" if u["failed"] else "S", u["factors"]["celsius"], u["factors"]["supplier"]] for u in units]
    write("oven", ["Hours", "Status", "Celsius", "Supplier"], rows)
    pumps = load("repairs")
    rows = [[row["serial"], row["time"], "repair", row["cost"]] for row in pumps["repairs"]]
    rows += [[row["serial"], row["time"], "end", ""] for row in pumps["ends"]]
    write("repairs", ["Serial", "Age (days)", "Event", "Cost"], sorted(rows))


def main() -> None:
    # The installed package has no examples folder, so the page needs its own copies.
    for export in (SOURCE / "company").glob("*.csv"):
        (TARGET / f"synthetic-{export.name}").write_bytes(export.read_bytes())
    write_causes()
    (TARGET / "synthetic-notes.csv").write_bytes((SOURCE / "notes.csv").read_bytes())

    _, header, *nevada = csv.reader((SOURCE / "returns.csv").read_text().splitlines())
    write("nevada", header, nevada)

    totals = Counter[str]()
    for row in nevada:
        totals.update({period: int(cell or 0) for period, cell in zip(header[2:], row[2:], strict=True)})
    write("totals", ["Month", "Units shipped", "Returns"], ([row[0], row[1], totals[row[0]]] for row in nevada))

    life = json.loads((SOURCE / "life.json").read_text())["observations"]
    write("life", ["Hours", "Status"], ([unit["time"], "F" if unit["failed"] else "S"] for unit in life))

    records = json.loads((SOURCE / "catalogue.json").read_text())["records"]
    keys = ["product", "customer", "period", "returns", "units", "failure_rate_fit"]
    header = ["Product", "Customer", "Period", "Returns", "Units in service", "FIT"]
    write("catalogue", header, ([record[key] for key in keys] for record in records))

    write("production", ["Year", "Production"], enumerate([4000, 9000, 12000, 12000, 8000], 2027))
    parts = [("Controller", 1, 1240), ("Supply", 2, 1680), ("Capacitor", 48, 24), ("Connector", 6, 100)]
    write("parts", ["Part", "Quantity", "FIT"], parts)
    write(
        "matrix",
        ["Product", "Component", "Quantity", "Handbook share", "Life test share", "Field return share"],
        [
            ("new", "U1", 1, "0.004", "0.0012", ""),
            ("new", "C1", 12, "0.0005", "", ""),
            ("reference", "U7", 1, "0.006", "", "0.0007"),
            ("reference", "C1", 9, "0.0005", "", "0.00004"),
        ],
    )


if __name__ == "__main__":
    main()

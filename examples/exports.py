"""A synthetic maker of building controls, and the raw exports of its month-end. Nothing here uses the service."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

FIRST_SALE, EXPORTED, NEXT_EXPORT, LAST_SALE = date(2023, 7, 1), date(2025, 12, 8), date(2026, 1, 8), date(2026, 6, 30)
HIGH_RATE, BAD_BATCH, WEARING_OUT, NEW = "GW-340", "PS-120", "VA-220", "SN-460"
BATCH_MONTHS, BATCH_REASON = ("2025-02", "2025-03"), "Capacitor"
REASONS = {"No power": 0.25, "No signal": 0.25, "Out of tolerance": 0.2, "No fault found": 0.22, BATCH_REASON: 0.08}
CUSTOMERS = ("Alder", "Birchway", "Corvid", "Dunmore", "Elmstead", "Fenwick")
MARKUP = 2.5  # a unit's price, as a multiple of the cost of its return

# By line: its warranty in months, and each product's code, description, units a month and cost of a return.
LINES = {
    "Power": (24, [
        ("PS-060", "Power supply 60 W", 420, 38), ("PS-120", "Power supply 120 W", 520, 52),
        ("PS-240", "Power supply 240 W", 210, 74), ("PS-480", "Power supply 480 W", 60, 118),
        ("PS-510", "Battery backup module", 90, 96), ("PS-520", "Redundancy module", 35, 64),
    ]),
    "Valves": (36, [
        ("VA-205", "Valve actuator 5 Nm", 260, 61), ("VA-210", "Valve actuator 10 Nm", 180, 72),
        ("VA-220", "Valve actuator 20 Nm", 240, 88), ("VA-240", "Valve actuator 40 Nm", 45, 135),
        ("VA-260", "Damper actuator", 130, 79), ("VA-280", "Spring-return actuator", 70, 112),
    ]),
    "Gateways": (24, [
        ("GW-310", "Ethernet gateway", 190, 105), ("GW-320", "Serial gateway", 110, 92),
        ("GW-330", "Radio gateway", 140, 128), ("GW-340", "Cellular gateway", 170, 164),
        ("GW-350", "Edge controller", 50, 210), ("GW-360", "Bus repeater", 80, 47),
    ]),
    "Sensors": (12, [
        ("SN-410", "Room temperature sensor", 700, 19), ("SN-420", "Humidity sensor", 380, 24),
        ("SN-430", "Duct pressure sensor", 150, 41), ("SN-440", "Occupancy sensor", 290, 28),
        ("SN-450", "Flow meter", 40, 140), ("SN-460", "Air quality sensor", 330, 46),
    ]),
}  # fmt: skip


@dataclass(frozen=True, order=True)
class Sale:
    day: date
    product: str
    customer: str
    units: int  # below 0 on a credit note


@dataclass(frozen=True, order=True)
class Claim:
    day: date
    product: str
    serial: str
    shipped: date
    reason: str
    cost: float
    is_cancelled: bool = False


@dataclass(frozen=True)
class Company:
    """Its whole history, of which an export shows what was known on the day."""

    sales: list[Sale]
    claims: list[Claim]

    def exports(self, day: date = EXPORTED) -> dict[str, str]:
        """By file name. `NEXT_EXPORT` gives next month's."""
        prices = {product: MARKUP * cost for _, products in LINES.values() for product, _, _, cost in products}
        invoices = [
            (
                10_001 + i,
                "Invoice" if sale.units > 0 else "Credit note",
                sale.day,
                sale.customer,
                sale.product,
                sale.units,
                f"{sale.units * prices[sale.product]:.2f}",
            )
            for i, sale in enumerate(self.sales)
            if sale.day <= day
        ]
        rmas = [
            (f"R{1001 + i}", claim.day, claim.product, claim.serial, claim.shipped, claim.reason, *_outcome(claim, day))
            for i, claim in enumerate(self.claims)
            if claim.day <= day
        ]
        items = [
            (product, description, line, warranty, cost)
            for line, (warranty, products) in LINES.items()
            for product, description, _, cost in products
        ]
        return {
            "invoices.csv": _text("Document No,Document Type,Invoice Date,Customer,SKU,Qty,Net Amount", invoices),
            "rmas.csv": _text("RMA No,Opened Date,SKU,Serial No,Ship Date,Reason,Status,Total Cost,Closed Date", rmas),
            "items.csv": _text("SKU,Description,Product Line,Warranty (months),Cost per Return", items),
        }


def _outcome(claim: Claim, day: date) -> tuple[str, str, str]:
    if claim.is_cancelled:
        return "Cancelled", "", ""
    closed = claim.day + timedelta(15)
    return ("Open", "", "") if closed > day else ("Closed", f"{claim.cost:.2f}", str(closed))


def _text(header: str, rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([["Synthetic data"], header.split(","), *rows])
    return text.getvalue()


def simulate_company(seed: int) -> Company:
    random, sales, claims = np.random.default_rng(seed), list[Sale](), list[Claim]()
    for warranty, products in LINES.values():
        line_rate = random.uniform(0.011, 0.016)
        for product, _, monthly, cost in products:
            rate, shape = line_rate * random.lognormal(0, 0.12), random.uniform(0.88, 1.0)
            rate, shape = {HIGH_RATE: (4.5 * rate, shape), WEARING_OUT: (0.025, 2.4)}.get(product, (rate, shape))
            for sale, credited in _orders(random, product, monthly):
                sales.append(sale)
                if credited:
                    sales.append(
                        Sale(sale.day + timedelta(int(random.integers(1, 6))), product, sale.customer, -credited)
                    )
                claims += _claims(random, sale, sale.units - credited, len(sales), rate, shape, warranty, cost)
    return Company(sorted(sales), sorted(claims))


def _orders(random: np.random.Generator, product: str, monthly: int) -> Iterator[tuple[Sale, int]]:
    """About four a month, each with the units that are later credited."""
    day = (date(2025, 9, 1) if product == NEW else FIRST_SALE) + timedelta(int(random.integers(7)))
    while day <= LAST_SALE:
        units = 1 + int(random.gamma(6, monthly / 24))
        yield Sale(day, product, str(random.choice(CUSTOMERS)), units), units // 5 * (random.random() < 0.03)
        day += timedelta(int(random.integers(3, 13)))


def _claims(
    random: np.random.Generator, sale: Sale, units: int, lot: int, rate: float, shape: float, months: int, cost: float
) -> Iterator[Claim]:
    """The cumulative hazard is rate · years ^ shape. A bad batch has a second way to fail, at six times that rate."""
    years = (random.exponential(size=units) / rate) ** (1 / shape)
    is_bad = sale.product == BAD_BATCH and f"{sale.day:%Y-%m}" in BATCH_MONTHS
    flawed = random.exponential(1 / (6 * rate), units) if is_bad else np.full(units, np.inf)
    for unit in np.flatnonzero(np.minimum(years, flawed) < months / 12):
        day = sale.day + timedelta(round(365.25 * min(years[unit], flawed[unit])))
        reason = BATCH_REASON if flawed[unit] < years[unit] else str(random.choice([*REASONS], p=[*REASONS.values()]))
        claim = (day, sale.product, f"S{lot:04d}{unit:03d}", sale.day, reason, cost * random.gamma(16, 1 / 16))
        yield Claim(*claim)
        if random.random() < 0.03:  # entered twice
            yield Claim(*claim, is_cancelled=True)

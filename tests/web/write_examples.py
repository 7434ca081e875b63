"""Write the page's synthetic examples: `python -m tests.web.write_examples`."""

import csv
import json
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).parents[2]
SOURCE, TARGET = ROOT / "examples", ROOT / "service" / "web" / "examples"


def write(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with (TARGET / f"synthetic-{name}.csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([["Synthetic data"], header, *rows])


def main() -> None:
    _, header, *nevada = csv.reader((SOURCE / "returns.csv").read_text().splitlines())
    write("nevada", header, nevada)

    totals = Counter[str]()
    for row in nevada:
        totals.update({period: int(cell or 0) for period, cell in zip(header[2:], row[2:], strict=True)})
    write("totals", ["Month", "Units shipped", "Returns"], ([row[0], row[1], totals[row[0]]] for row in nevada))

    life = json.loads((SOURCE / "life.json").read_text())["observations"]
    write("life", ["Hours", "Status"], ([unit["time"], "F" if unit["failed"] else "S"] for unit in life))

    records = json.loads((SOURCE / "analyses.json").read_text())["records"]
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

"""Write the example files: python -m examples."""

import csv
import json
from datetime import datetime
from pathlib import Path
from typing import Any

import xlsxwriter

from examples.driven import scooters
from examples.exports import simulate_company
from examples.modes import fleet_with_modes
from examples.notes import as_csv, simulate_notes
from examples.repairs import pumps
from examples.scenarios import catalogue, circuit_boards
from examples.stress import simulate_oven_test
from examples.synthetic import Table, simulate_fleet, simulate_lives, weibull_life
from schemas.examples import HANDBOOK

HERE = Path(__file__).parent


def write_json(name: str, body: dict[str, Any]) -> None:
    """One row a line."""
    text = json.dumps(body).replace("[{", "[\n  {").replace("}, {", "},\n  {").replace("}], ", "}],\n ")
    (HERE / name).write_text(text + "\n")


def write_nevada(name: str, table: Table) -> None:
    months = [table.month(i) for i in range(len(table.units))]
    rows = [["Synthetic warranty returns"], ["Ship month", "Units shipped", *months]]
    rows += [
        [month, int(table.units[i]), *[None] * i, *table.returned[i, i:].tolist()] for i, month in enumerate(months)
    ]
    with (HERE / f"{name}.csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
    with xlsxwriter.Workbook(HERE / f"{name}.xlsx") as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        sheet = book.add_worksheet("Returns")
        for i, row in enumerate(rows):
            sheet.write_row(i, 0, row)


def main() -> None:
    units = [600, 900, 1400, 1800, 2100, 2300, 2400, 2200, 2500, 2600, 2400, 2700] + [2500] * 12
    fleet = simulate_fleet(1, units, weibull_life(0.8, 2400))
    write_json("fleet.json", fleet.request())
    write_json("boards.json", circuit_boards(1))
    write_json("catalogue.json", catalogue(1, 20, 2))
    write_json("handbook.json", HANDBOOK)
    write_json("launch.json", simulate_fleet(3, [1500] * 24, weibull_life(0.85, 5000)).request())
    write_json("modes.json", fleet_with_modes(1))
    (HERE / "notes.csv").write_text(as_csv(simulate_notes(1)))
    write_json("oven.json", simulate_oven_test(1))
    write_json("repairs.json", pumps())
    write_json("scooters.json", scooters())
    write_nevada("returns", fleet)
    (HERE / "company").mkdir(exist_ok=True)
    for name, text in simulate_company(1).exports().items():
        (HERE / "company" / name).write_text(text)
    lives = simulate_lives(2, 60, 1.8, 9000)["observations"]
    write_json(
        "life.json", {"time_unit": "hour", "observations": [row | {"time": round(row["time"])} for row in lives]}
    )


if __name__ == "__main__":
    main()

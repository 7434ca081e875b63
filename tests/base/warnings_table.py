"""Writes the manual's table of warnings. Run it as `python -m tests.base.warnings_table`."""

from pathlib import Path

from service.base.warnings import BY_CODE

PAGE = Path(__file__).parents[2] / "docs/warnings-and-errors.md"
START, END = "<!-- warnings: from service/base/warnings.py -->", "<!-- end of warnings -->"


def with_current_table(page: str) -> str:
    lines = ["| code | title | meaning |", "|---|---|---|"]
    for code in sorted(BY_CODE):
        entry = BY_CODE[code].value
        lines.append(f"| `{code}` | {entry.title} | {entry.meaning} |")
    before, after = page[: page.index(START)], page[page.index(END) :]
    return "\n".join([before + START, "", *lines, "", after])


if __name__ == "__main__":
    PAGE.write_text(with_current_table(PAGE.read_text(encoding="utf-8")), encoding="utf-8")

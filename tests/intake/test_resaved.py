"""An example table, saved again in another form, is the same request."""

import csv
import io
import re
from datetime import date
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = [ROOT / "examples/returns.csv", *sorted(ROOT.glob("service/web/examples/*.csv"))]
COMPANY = ("synthetic-invoices", "synthetic-rmas", "synthetic-items")
TOGETHER = [COMPANY, ("synthetic-scooter-returns", "synthetic-scooter-shipments")]  # no one of these is an upload
ROUTES = {"synthetic-repairs": ("/repair-rate/upload", "curve"), "synthetic-notes": ("/analyse-notes/upload", "codes")}
MONTH = re.compile(r"\d{4}-\d\d")
FORMS = [
    *({"separator": separator} for separator in ";\t|"),
    *({"case": case} for case in ["upper", "lower", "title"]),
    *({"months": spelling} for spelling in ["%b-%y", "%B %Y", "%m.%Y", "%m/%Y", "%Y%m", "%Y-%m-01"]),
    *({"encoding": name, "title": "Données d’essai"} for name in ["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    *({"title": title} for title in ["", "Warranty returns, 2021", "Quality report\nExported 2023-05-02\n"]),
    *({"empty_row": row} for row in ["bare", "separators"]),
    {
        "separator": ";",
        "case": "upper",
        "months": "%m.%Y",
        "encoding": "utf-16",
        "title": "Übersicht",
        "empty_row": "bare",
    },
]


def resaved(text, separator=",", case=None, months="%Y-%m", encoding="utf-8", title=None, empty_row=None):
    rows = list(csv.reader(text.splitlines()))
    start = next(i for i, row in enumerate(rows) if len(row) > 1)
    titles = rows[:start] if title is None else [[line] if line else [] for line in title.split("\n") if title]
    header, *body = [
        [date.fromisoformat(f"{cell}-01").strftime(months) if MONTH.fullmatch(cell) else cell for cell in row]
        for row in rows[start:]
    ]
    rows = [*titles, list(map(getattr(str, case), header)) if case else header, *body]
    if empty_row:
        for at in (len(rows), len(rows) - 2, len(titles) + 1, 0):
            rows.insert(at, [""] * len(header) if empty_row == "separators" else [])
    csv.writer(out := io.StringIO(), delimiter=separator).writerows(rows)
    return out.getvalue().encode(encoding)


@pytest.mark.parametrize("form", FORMS, ids=lambda form: "-".join(form.values()) or "untitled")
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_saved_again_is_the_same_request(api, path, form):
    stems = next((each for each in TOGETHER if path.stem in each), [path.stem])
    files = {f"{stem}.csv": path.with_stem(stem).read_text(encoding="utf-8") for stem in stems}
    route, part = ROUTES.get(path.stem, ("/import", "request"))
    fields = {"product": "GW-310"} if stems == COMPANY else {}
    again = files | {path.name: resaved(files[path.name], **form)}
    assert api.upload(route, again, **fields)[part] == api.upload(route, files, **fields)[part]

"""However an upload is disguised, the answer is the truth or a refusal, and a refusal's choices lead to the truth."""

import csv
import io
import json
import zlib
from collections import deque
from dataclasses import dataclass

import numpy as np
import pytest

from tests.intake.truths import DETAILS, MONTHS, UPLOADS, cells, measure, whole
from tests.intake.writers import When, month, pick

SEEDS, MOST_QUESTIONS, MOST_TRIES = range(3), 16, 120
DECOYS = {
    "Due date": lambda random, _: month(whole(random, 1, MONTHS + 2), whole(random, 13, 29)),
    "Unit price": lambda random, _: measure(random, 10, 500),
    "Line no": lambda _, row: row + 1,
    "Priority": lambda random, _: whole(random, 1, 4),
    "Taxable": lambda random, _: pick(random, "YN"),
    "Printed": lambda random, _: whole(random, 0, 2),
}


@dataclass
class Locale:
    separator: str = ","
    decimal: str = "."
    thousands: str = ""
    month: str = "%Y-%m"
    day: str = "%Y-%m-%d"
    encoding: str = "utf-8"
    title: str = ""

    def spell(self, cell):
        if isinstance(cell, When):
            return cell.day.strftime(self.month if cell.is_month else self.day)
        if isinstance(cell, int | float):
            return f"{cell:,}".translate({ord(","): self.thousands, ord("."): self.decimal})
        return cell

    def write(self, columns):
        out, rows = io.StringIO(), [[self.title]] * bool(self.title) + list(zip(*columns, strict=True))
        csv.writer(out, delimiter=self.separator, lineterminator="\n").writerows(map(self.spell, row) for row in rows)
        return out.getvalue()


class Case:
    """An upload after one change. A table is a list of columns, and a column is its header and then its cells."""

    def __init__(self, layout, change, seed):
        self.name = f"{layout}, {change.__name__}, seed {seed}"
        self.random = np.random.default_rng([seed, zlib.crc32(self.name.encode())])
        upload = UPLOADS[layout](self.random)
        self.truth, self.fields, self.locale, self.old_names = cells(upload.truth), upload.fields, Locale(), {}
        self.tables = [
            [[name, *(row[i] if i < len(row) else None for row in rows)] for i, name in enumerate(header)]
            for header, rows in upload.tables
        ]
        self.plain = self.texts()
        change(self)

    def texts(self):
        return {f"table{i}.csv": self.locale.write(table) for i, table in enumerate(self.tables)}

    def files(self):
        return {name: text.encode(self.locale.encoding) for name, text in self.texts().items()}

    def nonsense(self, old_name=None):
        name = f"Zq{whole(self.random, 2, 10)}x{'bcdfghjklmnpqrstvwxz'[len(self.old_names) % 20]}"
        name += "j" * (len(self.old_names) // 20)
        self.old_names[name] = old_name
        return name

    def shuffled(self, things):
        return [things[i] for i in self.random.permutation(len(things))]

    def is_true(self, answer):
        """A cost or a warranty under a nonsense header may go unread, but is never read wrongly."""
        found = cells(answer["request"])
        unread = DETAILS - {cell[0] for cell in found} if any(self.old_names.values()) else ()
        return found == {cell: total for cell, total in self.truth.items() if cell[0] not in unread}

    def explain(self, what):
        heads = [f"--- {name}\n" + "\n".join(text.splitlines()[:5]) for name, text in self.texts().items()]
        return "\n".join([f"{self.name}: {what}", f"{self.locale}, {self.fields}, were {self.old_names}", *heads])


def rename(case, how_many):
    """Periods and ages in a header are data, and stay."""
    columns = [c for table in case.tables for c in table if isinstance(c[0], str) and not any(map(str.isdigit, c[0]))]
    for column in case.shuffled(columns)[: how_many(len(columns))]:
        column[0] = case.nonsense(column[0])


def add_decoys(case, name_of):
    for table in case.tables:
        for name in case.shuffled(list(DECOYS))[: whole(case.random, 1, 4)]:
            column = [name_of(name), *(DECOYS[name](case.random, row) for row in range(len(table[0]) - 1))]
            table.insert(whole(case.random, 0, len(table) + 1), column)


def unchanged(case):
    pass


def one_header_renamed(case):
    rename(case, lambda _: 1)


def some_headers_renamed(case):
    rename(case, lambda count: max(2, count // 2))


def all_headers_renamed(case):
    rename(case, lambda count: count)


def columns_shuffled(case):
    case.tables = [case.shuffled(table) for table in case.tables]


def realistic_decoys(case):
    add_decoys(case, str)


def nonsense_decoys(case):
    add_decoys(case, lambda _: case.nonsense())


def plain_locale(case):
    """Every upload with days has one past the 12th, and no number has three decimals, so nothing reads two ways."""
    case.locale = Locale(
        *pick(case.random, [",.", ";,", ";.", "\t,", "\t.", "|."]),
        month=pick(case.random, ["%m.%Y", "%m/%Y", "%b %Y", "%B %Y", "%Y/%m", "%b-%y"]),
        day=pick(case.random, ["%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y", "%d-%b-%Y", "%b %d, %Y"]),
        encoding=pick(case.random, ["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        title="Données synthétiques",
    )


def doubtful_locale(case):
    marks = pick(case.random, [";,.", ";.,", "\t,.", ",.,", ";, ", ";.'"])
    day = pick(case.random, ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%y/%m/%d", "%Y%m%d"])
    case.locale = Locale(*marks, month=day, day=day)


HARMLESS = [unchanged, columns_shuffled, realistic_decoys, plain_locale]
DOUBTFUL = [one_header_renamed, some_headers_renamed, all_headers_renamed, nonsense_decoys, doubtful_locale]


def send(api, case, fields):
    """An answer whose books balance, or else a refusal's first error."""
    sent = {name: value for name, value in fields.items() if name != "columns"}
    if "columns" in fields:
        sent["options"] = json.dumps({"columns": fields["columns"]})
    response = api.send("/import", case.files(), **sent)
    assert response.status_code in (200, 422), case.explain(f"{fields} gave {response.text}")
    if response.status_code == 422:
        return None, response.json()["errors"][0]
    answer, texts = response.json(), case.texts()
    for table in answer["reading"]["tables"]:
        lines = table["rows"] + sum(each["count"] for each in table["skipped"]) + table.get("header_rows", 1)
        assert lines == len(texts[table["file"]].splitlines()), case.explain(f"lines are unaccounted for in {table}")
    return answer, None


def answered(fields, option, choice):
    if option.startswith("columns."):
        return fields | {"columns": fields.get("columns", {}) | {option.removeprefix("columns."): choice or None}}
    return fields | {option: [choice] if option in ("layout", "sheet", "product") else choice}


def likely_choices(api, case):
    """What the unchanged files were taken for. Trying these first only shortens the search."""
    tables = api.send("/import", case.plain, **case.fields).json().get("reading", {"tables": []})["tables"]
    roles = {pair for table in tables for pair in table["columns"].items()}
    roles |= {(role, new) for role, header in roles for new, old in case.old_names.items() if old == header}
    return (
        {("layout", table["layout"]) for table in tables}
        | {(f"columns.{role}", header) for role, header in roles}
        | {(f"columns.{header}", role) for role, header in roles}
    )


def follow(api, case, error):
    """The true answer at the end of some path through the choices, depth first."""
    likely, paths, tried = likely_choices(api, case), deque(), []

    def branch(fields, error, depth):
        option = error.get("option")
        if option and depth < MOST_QUESTIONS:
            choices = sorted(error.get("choices") or [], key=lambda c: ((option, c) not in likely, bool(c)))
            paths.extendleft((answered(fields, option, choice), depth + 1) for choice in reversed(choices))

    branch(case.fields, error, 0)
    while paths and len(tried) < MOST_TRIES:
        fields, depth = paths.popleft()
        if any(fields == earlier for earlier, _ in tried):
            continue
        answer, refusal = send(api, case, fields)
        if answer and case.is_true(answer):
            return answer
        tried.append((fields, refusal["message"] if refusal else "other numbers"))
        branch(fields, refusal or {}, depth)
    ends = "\n".join(f"{fields}: {end}" for fields, end in tried[:10])
    pytest.fail(case.explain(f"none of {len(tried)} tries gives the truth after {error}\n{ends}"), pytrace=False)


def read(api, case, may_refuse):
    """The true answer; None after a refusal that offers no choices."""
    answer, error = send(api, case, case.fields)
    if error:
        assert may_refuse, case.explain(f"refused with {error}")
        return follow(api, case, error) if error.get("option") and error.get("choices") else None
    if not case.is_true(answer):
        found, truth = cells(answer["request"]).items(), case.truth.items()
        wrong, lost = (sorted(difference, key=str)[:5] for difference in (found - truth, truth - found))
        pytest.fail(case.explain(f"read {wrong}\nin place of {lost}"), pytrace=False)
    return answer


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("change", HARMLESS)
@pytest.mark.parametrize("layout", UPLOADS)
def test_a_harmless_change_gives_the_truth(api, layout, change, seed):
    read(api, Case(layout, change, seed), may_refuse=False)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("change", DOUBTFUL)
@pytest.mark.parametrize("layout", UPLOADS)
def test_a_doubtful_change_gives_the_truth_or_a_refusal(api, layout, change, seed):
    read(api, Case(layout, change, seed), may_refuse=True)


@pytest.mark.parametrize("change", HARMLESS + DOUBTFUL)
@pytest.mark.parametrize("layout", UPLOADS)
def test_a_mapping_reads_the_files_again_under_other_names_and_in_reverse(api, layout, change):
    """The mapping alone stands for the answers to any questions."""
    case = Case(layout, change, seed=0)
    if answer := read(api, case, may_refuse=change in DOUBTFUL):
        assert answer["reading"].get("mapping"), case.explain("the reading has no mapping")
        files = {f"next{i}.csv": content for i, content in enumerate(reversed(case.files().values()))}
        again = api.send("/import", files, options=json.dumps({"mapping": answer["reading"]["mapping"]}), **case.fields)
        assert again.json().get("request") == answer["request"], case.explain(again.text[:500])

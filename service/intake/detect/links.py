"""Columns that are known by the values that they share with another table, or with the option `product`."""

from functools import cache
from itertools import permutations

import numpy as np
import pandas as pd

from service.intake.cells.cell import as_text, clean
from service.intake.cells.codes import codes_in, plain_code
from service.intake.detect.choice import Rivals
from service.intake.detect.evidence import LAST_RESORT, SHOWN, Evidence
from service.intake.detect.survey import Survey
from service.intake.profile import Profile, go_together
from service.intake.roles import DATE_ROLES, Tier

MOST_TRIED = 12  # columns of one table
MOST_TABLES = 40
MOST_ROWS, MOST_NAMES = 50_000, 3000  # that are compared
_BORNE_OUT = Evidence(Tier.SYSTEM, precedence=1)  # a header's word, or a system's, that the values confirm


def link(tables: list[Rivals], products: list[str], left_out: frozenset[str]) -> None:
    """It adds to the surveys' evidence."""
    surveys = [each.survey for each in tables[:MOST_TABLES]]
    if "product" not in left_out:
        link_products(surveys, products)
        for own, other in permutations(surveys, 2):
            _link_by_header(own, other)
    for own, other in permutations(surveys, 2) if "serial" not in left_out else ():
        _link_serials(own, other)


def _open_columns(survey: Survey, *roles: str) -> list[Profile]:
    """Those named for the roles, and words or identifiers under an unknown header."""
    named = [survey.profiles[i] for role in roles for i in survey.named(role)]
    unknown = [
        each
        for each in survey.profiles
        if survey.role(each.index) is None
        and each.index not in survey.left_out
        and (survey.is_free(each.index) or each.says("<goods>|heading|name|code"))
        and (each.numbers < 0.5 or each.is_identifier or each.says("<goods>|heading"))
        and not each.says("<money>|<qty>")
        and not each.has_plain_dates
    ]
    return [each for each in named + unknown if each.cells][:MOST_TRIED]


def _prove(survey: Survey, column: Profile, role: str) -> None:
    own = survey.evidence[column.index]
    own[role] = max(own[role], _BORNE_OUT) if role in own and not own[role].is_guess else SHOWN


def link_products(surveys: list[Survey], asked_for: list[str]) -> None:
    """A table's product is the column that most other tables share. One with the same rows is its description."""

    @cache
    def names(column: Profile) -> list[set[str]]:
        table = column.table
        rows = np.setdiff1d(np.arange(min(table.height, MOST_ROWS)), table.headings)
        cells = pd.unique(table.cells(column.index)[rows])[:MOST_NAMES].tolist()
        return [codes_in(text) for cell in cells if (text := as_text(clean(cell)))]

    @cache
    def codes(column: Profile) -> set[str]:
        return set().union(*names(column))

    def shares(first: Profile, second: Profile) -> bool:
        fewer, more = sorted((first, second), key=lambda each: len(names(each)))
        return 2 * sum(not codes(more).isdisjoint(each) for each in names(fewer)) > len(names(fewer))

    if len(surveys) < 2 and not asked_for:
        return
    goods = {column for survey in surveys for column in _goods(survey)}
    candidates = {each: _candidates(each) for each in surveys}
    for survey, own in candidates.items():
        others = [columns for other, columns in candidates.items() if other is not survey]
        links = {}
        for column in own:
            partners = ([each for each in columns if goods & {column, each}] for columns in others)
            links[column] = sum(any(shares(column, each) for each in columns) for columns in partners)
            if asked_for and not codes(column).isdisjoint(map(plain_code, asked_for)):
                links[column] += len(surveys)
        _choose_product(survey, {column: count for column, count in links.items() if count})


def _candidates(survey: Survey) -> list[Profile]:
    serials = [survey.profiles[i] for i in survey.named("serial")]
    barcodes = [each for each in serials if 0 < 2 * len(each.keys) < len(each.cells) and each.says("barcode")]
    named = _open_columns(survey, "product", "part", "description", "id")
    return list(dict.fromkeys([*named, *barcodes, *_twins_of_product(survey)]))


def _goods(survey: Survey) -> list[Profile]:
    """Those that surely name goods, as one of two linked columns must."""
    parts = [i for i in survey.named("part") if survey.profiles[i].says("<goods>|p n|pn|mpn")]
    return [survey.profiles[i] for i in survey.named("product") + parts] + _twins_of_product(survey)


def _twins_of_product(survey: Survey) -> list[Profile]:
    """Further names and codes of the same goods, such as a marketplace's."""
    products = [survey.profiles[i] for i in survey.named("product")[:1] if len(survey.profiles[i].keys) > 1]
    others = [each for each in survey.profiles if survey.role(each.index) in (None, "id", "description", "part")]
    texts = [each for each in others if _may_be_codes(each) and each.index not in survey.left_out]
    return [each for each in texts for product in products if len(each.keys) > 1 and go_together(each, product)]


def _may_be_codes(column: Profile) -> bool:
    return not column.dates and (column.numbers < 0.5 or column.share(lambda cell: len(as_text(cell)) > 7) > 0.9)


def _choose_product(survey: Survey, links: dict[Profile, int]) -> None:
    if not links or any(survey.is_told(i) for i in survey.named("product")):
        return

    def merit(column: Profile) -> tuple[object, ...]:
        own = survey.evidence[column.index].get("product", LAST_RESORT)
        is_code = survey.role(column.index) != "description"
        return not own.is_guess, links[column], own, is_code

    best = [each for each in links if merit(each) == max(map(merit, links))]
    named = [survey.profiles[i] for i in survey.named("product") if survey.profiles[i].cells]
    if named and not set(named) & set(best) and go_together(named[0], best[0]):
        best = named[:1]
    elif named and not set(named) & set(best) and not best[0].says("<goods>|description|heading"):
        return
    for column in best:
        survey.evidence[column.index].pop("serial", None)
        survey.evidence[column.index]["product"] = _BORNE_OUT
    for column in links.keys() | named:
        if column is not best[0] and go_together(column, best[0]):
            survey.evidence[column.index].setdefault("description", SHOWN)


def _link_by_header(own: Survey, other: Survey) -> None:
    """Dated tables name their products under one header, even where they share no product."""
    if own.named("product") or not (own.named(*DATE_ROLES) and other.named(*DATE_ROLES)):
        return
    goods = other.named("product") or [i for i in other.named("part") if other.profiles[i].says("<goods>")]
    for partner in (other.profiles[i] for i in goods):
        for column in own.profiles:
            is_open = column.index not in own.left_out and not own.is_told(column.index)
            if is_open and column.cells and partner.cells and column.words == partner.words != "":
                _prove(own, column, "product")
                _prove(other, partner, "product")


def _link_serials(sold: Survey, back: Survey) -> None:
    """A key with a row for each unit sold, by which a return with no shipping date finds its own."""
    if back.named("shipped") or sold.named("units", "count") or (sold.named("serial") and back.named("serial")):
        return
    for key in _keys(sold) if back.table.height < sold.table.height else ():
        if len(set(key.cells)) < 0.9 * len(key.cells):
            continue
        for column in _keys(back):
            is_named_alike = column.words == key.words and column.words not in ("id", "no", "nr")
            is_sure = is_named_alike or column.numbers < 0.5 or sold.role(key.index) == "serial"
            if is_sure and _texts(column).isin(_texts(key)).mean() > 0.5:
                _prove(sold, key, "serial")
                _prove(back, column, "serial")
                return


def _keys(survey: Survey) -> list[Profile]:
    return [survey.profiles[i] for i in survey.named("serial")] or _open_columns(survey, "id")


def _texts(column: Profile) -> pd.Index:
    distinct = column.table.column(column.index).distinct
    return pd.Index([cell if type(cell) is str else as_text(cell) for cell in distinct if cell != ""], dtype=object)

"""Columns that are known by what they share with another table, or with the option `product`."""

from itertools import permutations

import pandas as pd

from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text
from service.intake.detect.profile import Profile
from service.intake.detect.search import Survey
from service.intake.detect.suggestions import NAMED, PROVED, best_role

MOST_TRIED = 6  # columns of one table
MOST_TABLES = 12


def link(surveys: list[Survey], products: list[str], left_out: frozenset[str]) -> None:
    """It adds to the surveys' suggestions."""
    for survey in surveys if products and "product" not in left_out else []:
        for column in _open_columns(survey, "product", "part"):
            if _codes(column).isin([each.lstrip("0") for each in products]).any():
                _prove(survey, column, "product")
    for own, other in permutations(surveys[:MOST_TABLES], 2):
        if "product" not in left_out:
            _link_products(own, other)
        if "serial" not in left_out:
            _link_serials(own, other)
    for own, other in permutations(surveys[:MOST_TABLES], 2) if "product" not in left_out else ():
        _link_by_header(own, other)


def _open_columns(survey: Survey, role: str, *others: str) -> list[Profile]:
    """Those named for the role. With none, those named for the others, and words under an unknown header."""
    indices = survey.named(role) or survey.named(*others) + [
        each.index
        for each in survey.profiles
        if (survey.is_free(each.index) or (role == "product" and _names_goods(survey, each)))
        and each.cells
        and each.dates < 0.5
        and (each.numbers < 0.5 or each.is_identifier)
    ]
    return [survey.profiles[i] for i in indices[:MOST_TRIED]]


def _names_goods(survey: Survey, column: Profile) -> bool:
    """As `Returned Item` does."""
    is_open = column.index not in survey.left_out and best_role(survey.suggestions[column.index]) is None
    return is_open and bool(v.GOODS.fullmatch(column.words.rpartition(" ")[2]))


def _texts(column: Profile) -> pd.Index:
    distinct = column.table.column(column.index).distinct
    return pd.Index([cell if type(cell) is str else as_text(cell) for cell in distinct if cell != ""], dtype=object)


def _codes(column: Profile) -> pd.Index:
    """A spreadsheet may have taken one table's leading zeros."""
    return pd.Index([text.lstrip("0") for text in _texts(column)], dtype=object)


def _overlap(part: pd.Index, whole: pd.Index) -> float:
    return float(part.isin(whole).mean()) if len(part) else 0.0


def _prove(survey: Survey, column: Profile, role: str) -> None:
    """Of columns that are named for the role, the one that is borne out comes first."""
    suggested = survey.suggestions[column.index]
    suggested[role] = max(suggested[role], NAMED + 0.5) if role in suggested else PROVED


def _link_products(own: Survey, other: Survey) -> None:
    if len(own.named("product")) == len(other.named("product")) == 1:
        return
    for column in _open_columns(own, "product", "part", "id"):
        for partner in (other.profiles[i] for i in other.named("product") or other.named("part")):
            repeats = len(column.keys) < 0.95 * len(column.cells)
            may_be_product = repeats or len(column.cells) < 50 or own.table.height < 20_000
            if may_be_product and _overlap(_codes(column), _codes(partner)) > 0.5:
                _prove(own, column, "product")
                _prove(other, partner, "product")


def _link_by_header(own: Survey, other: Survey) -> None:
    """Dated tables name their products under one header, even where they share no product."""

    def products(survey: Survey) -> list[int]:
        return [i for i, each in enumerate(survey.suggestions) if "product" in each]

    if products(own) or not (own.named(*v.DATE_ROLES) and other.named(*v.DATE_ROLES)):
        return
    goods = [i for i in other.named("part") if v.GOODS.search(other.table.words(i))]
    for partner in (other.profiles[i] for i in products(other) or goods):
        for column in own.profiles:
            is_open = column.index not in own.left_out and not own.is_told(column.index)
            if is_open and column.cells and partner.cells and column.words == partner.words != "":
                _prove(own, column, "product")
                _prove(other, partner, "product")


def _link_serials(sold: Survey, back: Survey) -> None:
    """A key with a row for each unit sold, by which a return with no shipping date finds its own."""
    if back.named("shipped") or sold.named("units", "count") or (sold.named("serial") and back.named("serial")):
        return
    for key in _open_columns(sold, "serial", "id"):
        if len(set(key.cells)) < 0.9 * len(key.cells):
            continue
        for column in _open_columns(back, "serial", "id"):
            is_named_alike = column.words == key.words and column.words not in ("id", "no", "nr")
            is_sure = is_named_alike or column.numbers < 0.5 or best_role(sold.suggestions[key.index]) == "serial"
            if is_sure and back.table.height < sold.table.height and _overlap(_texts(column), _texts(key)) > 0.5:
                _prove(sold, key, "serial")
                _prove(back, column, "serial")
                return

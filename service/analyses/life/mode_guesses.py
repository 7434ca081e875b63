"""Codes for the failures that have none, from their notes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from schemas.field_data import Return
from schemas.modes import ModesRequest
from service.analyses.common.labels import MISSING
from service.analyses.fleet.build import read_checked_rows
from service.analyses.notes.reading import LEAST_CODED, ReadNotes, is_code, read_notes
from service.base.notices import Notices, plural, setting
from service.base.warnings import Warn
from service.core.numerics.arrays import Array

_MANY = 0.1  # of the returns
_BANDS = 5  # of age, and of cost
_PRIOR_FAILURES = 10  # by which a band is drawn to the mix of all


@dataclass(frozen=True)
class Filled:
    request: ModesRequest
    is_guessed: Array  # by row of its returns


def _is_open(row: Return, request: ModesRequest) -> bool:
    """It has a note, and no code that a person gave or that the request leaves out."""
    has_note = bool((row.get("note") or "").strip())
    return has_note and not is_code(row.get("code")) and row.get("code") not in request.exclude_codes


def fill_codes(request: ModesRequest, notices: Notices) -> Filled:
    """A row whose units get several codes is split. Its further parts go last, so that every row keeps its number."""
    rows = request.returns
    counts = np.array([row.get("count", 1) for row in rows], dtype=float)
    is_open = np.array([_is_open(row, request) for row in rows], dtype=bool) & (counts > 0)
    unfilled = Filled(request, np.zeros(len(rows), dtype=bool))
    if not request.fill_codes:
        _offer_to_fill(request, counts, is_open, notices)
        return unfilled
    if not is_open.any():
        notices.add(Warn.OPTION_IGNORED, "No return has a note and lacks a code, so no code is guessed.")
        return unfilled
    returns = read_checked_rows(request).returns
    read = read_notes([row.get("note") for row in rows], [row.get("code") for row in rows], counts)
    if read.coding is None:
        message = f"Guessing codes takes {LEAST_CODED} coded returns with notes, and two codes. So none is guessed."
        notices.add(Warn.FEW_CODES, message)
        return unfilled

    ages = np.where(returns.shipped == MISSING, -1, returns.period - returns.shipped)
    # A vague note on an old or a dear return is likelier to be of such a mode. Else all would age and cost alike.
    chances = read.coding.chances[read.note_of_rows]
    for values in (ages, np.nan_to_num(returns.cost, nan=-1)):
        chances = chances * _lift(read, read.coding.codes, values)
    chances /= chances.sum(1, keepdims=True)
    # Like rows stand together, in an order that their contents alone decide.
    likeliest = chances.argmax(1)
    order = sorted(
        np.flatnonzero(is_open).tolist(), key=lambda i: (likeliest[i], ages[i], sorted(map(str, rows[i].items())))
    )
    filled, further = list(rows), list[Return]()
    for i, shares in zip(order, _apportion(chances[order], counts[order]), strict=True):
        codes = [(read.codes[read.coding.codes[place]], int(shares[place])) for place in np.flatnonzero(shares)]
        parts: list[Return] = [{**rows[i], "code": code, "count": count} for code, count in codes]
        filled[i] = parts[0]
        further += parts[1:]
    message = (
        f"The codes of {plural(counts[is_open].sum(), 'return')} are guessed from their notes. Where a person's code "
        f"was hidden, the likeliest was right for {read.coding.accuracy:.0%}. The bounds take the guesses as known, so "
        "they are too narrow."
    )
    notices.add(Warn.CODES_GUESSED, message)
    return Filled(request.model_copy(update={"returns": filled + further}), np.r_[is_open, np.ones(len(further), bool)])


def _offer_to_fill(request: ModesRequest, counts: Array, is_open: Array, notices: Notices) -> None:
    if not is_open.any() or counts[is_open].sum() < _MANY * counts.sum():
        return
    coded = [row for row in request.returns if row.get("note") and is_code(row.get("code"))]
    message = f"Of {plural(counts.sum(), 'return')}, {counts[is_open].sum():,.0f} have a note and no code of a mode."
    if sum(row.get("count", 1) for row in coded) < LEAST_CODED or len({row["code"] for row in coded}) < 2:
        notices.add(Warn.FAILURES_WITHOUT_CODE, f"{message} /analyse-notes groups them by what they say.")
        return
    remedy = setting("Guess the missing codes from the notes", fill_codes=True)
    notices.add(Warn.FAILURES_WITHOUT_CODE, f"{message} Set fill_codes to guess theirs.", remedy)


def _lift(read: ReadNotes, codes: Array, values: Array) -> Array:
    """By row and code: how much commoner the code is among coded returns of like value. A value below 0 is unknown."""
    coded = np.isin(read.code_of_rows, codes) & (values >= 0) & (read.counts > 0)
    if not coded.any():
        return np.ones((len(values), len(codes)))
    distinct, places = np.unique(values[coded], return_inverse=True)
    running = np.bincount(places, read.counts[coded]).cumsum()
    edges = distinct[np.searchsorted(running, running[-1] * np.arange(1, _BANDS) / _BANDS)]
    bands, table = np.searchsorted(edges, values), np.zeros((_BANDS, len(codes)))
    np.add.at(table, (bands[coded], np.searchsorted(codes, read.code_of_rows[coded])), read.counts[coded])
    mix = (table.sum(0) + 1) / (table.sum() + len(codes))
    lift = (table / mix + _PRIOR_FAILURES) / (table.sum(1, keepdims=True) + _PRIOR_FAILURES)
    return np.where(values[:, None] >= 0, lift[bands], 1)


def _apportion(chances: Array, counts: Array) -> Iterator[Array]:
    """Each row's whole units by code. What rounding owes a code is carried to the next row, so the totals hold."""
    owed = np.zeros(chances.shape[1])
    for own, count in zip(chances, counts, strict=True):
        shares = np.floor(own * count)
        owed += own * count - shares
        largest = np.argsort(-owed, kind="stable")[: max(int(count - shares.sum()), 0)]
        shares[largest] += 1
        owed[largest] -= 1
        yield shares

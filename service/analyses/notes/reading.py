"""Rows of notes, read once for each distinct text. Texts are put in order, so the order of the rows changes nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schemas.notes import SURE
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.notes.coding import Coding, learn_codes
from service.core.notes.features import Features, features_of
from service.core.notes.symptoms import Groups, group_notes
from service.core.numerics.arrays import Array

NO_CODE = -1
LEAST_NOTES = 20  # for symptoms
LEAST_CODED = 10
MOST_CODES_GUESSED = 100  # the commonest
_NO_CODES = {"", "other", "others", "unknown", "misc", "miscellaneous", "n/a", "none", "-", "?", "unspecified"}
_NO_CODES |= {"sonstige", "sonstiges", "unbekannt", "overig", "onbekend", "autre", "inconnu", "otro", "altro"}


def is_code(code: str | None) -> bool:
    return code is not None and code.strip().casefold() not in _NO_CODES


@dataclass(frozen=True)
class ReadNotes:
    texts: list[str]  # distinct
    codes: list[str]  # distinct
    note_of_rows: Array
    code_of_rows: Array  # NO_CODE where no person gave one
    counts: Array  # by row

    @cached_property
    def notes(self) -> Array:
        """How many each text stands for."""
        return np.bincount(self.note_of_rows, self.counts, len(self.texts))

    @cached_property
    def features(self) -> Features:
        return features_of(self.texts, self.notes)

    @cached_property
    def coding(self) -> Coding | None:
        """Its chances are by distinct text and code. None where too few notes have both words and a code."""
        used = (self.code_of_rows != NO_CODE) & (self.counts > 0) & self.features.has_words[self.note_of_rows]
        by_code = np.bincount(self.code_of_rows[used], self.counts[used], len(self.codes))
        learnt = np.sort(np.argsort(-by_code, kind="stable")[: min(np.count_nonzero(by_code), MOST_CODES_GUESSED)])
        if by_code.sum() < LEAST_CODED or len(learnt) < 2:
            return None
        used &= np.isin(self.code_of_rows, learnt)
        keys = self.note_of_rows[used] * len(learnt) + np.searchsorted(learnt, self.code_of_rows[used])
        distinct, places = np.unique(keys, return_inverse=True)
        found = learn_codes(self.features, *np.divmod(distinct, len(learnt)), np.bincount(places, self.counts[used]))
        return replace(found, codes=learnt)

    def groups(self, most: int) -> Groups:
        has_enough = self.notes @ self.features.has_words >= LEAST_NOTES
        return group_notes(self.features, self.notes, most if has_enough else 0)

    def shared_out(self, weights: Array) -> Array:
        """By code: the weights of the rows that have none, by their chances, or else as the coded rows are."""
        uncoded = np.bincount(self.note_of_rows, weights * (self.code_of_rows == NO_CODE), len(self.texts))
        if not uncoded.any() or self.coding is None:
            coded = self.given(self.counts)
            return np.asarray(uncoded.sum() * coded / max(coded.sum(), 1e-300))
        shares = uncoded @ self.coding.chances
        return np.bincount(self.coding.codes, shares * uncoded.sum() / shares.sum(), len(self.codes))

    def given(self, weights: Array) -> Array:
        """By code: the weights of the rows to which a person gave it."""
        return np.bincount(self.code_of_rows + 1, weights, len(self.codes) + 1)[1:]


def read_notes(texts: Sequence[str | None], codes: Sequence[str | None], counts: Array | None = None) -> ReadNotes:
    distinct = sorted({text or "" for text in texts})
    names = sorted({code for code in set(codes) if code and is_code(code)})
    note_places = {text: i for i, text in enumerate(distinct)}
    code_places: dict[str | None, int] = {code: i for i, code in enumerate(names)}
    return ReadNotes(
        distinct,
        names,
        np.array([note_places[text or ""] for text in texts], dtype=int),
        np.array([code_places.get(code, NO_CODE) for code in codes], dtype=int),
        np.ones(len(texts)) if counts is None else counts,
    )


def remark_on_reading(read: ReadNotes, notices: Notices) -> None:
    if cut := read.features.cut_notes:
        notices.add(Warn.NOTES_SHORTENED, f"Only the first part of {plural(cut, 'long note')} was read.")
    uncoded = read.counts * (read.code_of_rows == NO_CODE)
    if not read.codes or not uncoded.any():
        return
    if read.coding is None:
        message = (
            f"Guessing codes takes {LEAST_CODED} coded notes with words, and two codes. So none is guessed, and the "
            "Pareto takes the uncoded notes to be like the coded ones. Code some more."
        )
        notices.add(Warn.FEW_CODES, message)
    elif (sure := uncoded @ (read.coding.chances.max(1) >= SURE)[read.note_of_rows] / uncoded.sum()) < 0.25:
        message = f"Only {sure:.0%} of the guesses are sure. The other notes say too little, or are like no coded one."
        notices.add(Warn.FEW_CODES, message)
    if read.coding and len(read.codes) > MOST_CODES_GUESSED:
        message = f"Of {len(read.codes):,} codes, only the commonest {MOST_CODES_GUESSED} are ever guessed."
        notices.add(Warn.FEW_CODES, message)

"""Notes as vectors of their phrases and runs of letters, weighted by rarity.

The runs are kept by word and never multiplied out, so a note costs its words and not its letters.
"""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from service.core.notes.words import letter_runs, words_of
from service.core.numerics.arrays import Array, divide

MOST_WORDS = 400  # of one note
MOST_WORDS_IN_ALL = 2_000_000
LEAST_WORDS = 10
MOST_PHRASES, MOST_RUNS = 40_000, 60_000  # the commonest are kept
OF_RUNS = 0.6  # their share of a note's squared length
CHUNK = 5000  # notes


@dataclass(frozen=True)
class Features:
    """Rows are distinct notes, of length 1 or 0."""

    phrases: list[str]
    has_phrase: csr_array  # (notes, phrases), of ones
    by_phrase: csr_array
    by_word: csr_array  # (notes, words)
    runs: csr_array  # (words, runs)
    cut_notes: int

    @property
    def has_words(self) -> Array:
        return np.asarray(np.diff(self.by_word.indptr) > 0)

    def of(self, notes: Array) -> "Features":
        return replace(
            self, has_phrase=self.has_phrase[notes], by_phrase=self.by_phrase[notes], by_word=self.by_word[notes]
        )

    def times(self, weights: Array) -> Array:
        """X · weights, which are (features, n)."""
        split = len(self.phrases)
        return np.asarray(self.by_phrase @ weights[:split] + self.by_word @ (self.runs @ weights[split:]))

    def summed(self, weights: Array) -> Array:
        """Xᵀ · weights, which are (notes, n)."""
        weights = weights.astype(np.float32)
        return np.vstack([self.by_phrase.T @ weights, self.runs.T @ (self.by_word.T @ weights)])


class _Table:
    """Which rows have which terms, gathered a row at a time."""

    def __init__(self) -> None:
        self.terms: dict[str, int] = {}
        self.columns, self.ends = array("i"), array("i", [0])

    def add(self, terms: Iterable[str]) -> None:
        self.columns.extend([self.terms.setdefault(term, len(self.terms)) for term in terms])
        self.ends.append(len(self.columns))

    def matrix(self) -> csr_array:
        ones = np.ones(len(self.columns), dtype=np.float32)
        return csr_array((ones, self.columns, self.ends), shape=(len(self.ends) - 1, len(self.terms)))


def features_of(texts: Sequence[str], counts: Array) -> Features:
    """`texts` are distinct and in order, and `counts` says how many notes each stands for."""
    most = _words_allowed(texts)
    phrases, words, cut_notes = _Table(), _Table(), 0
    for text, count in zip(texts, counts.tolist(), strict=True):
        found = words_of(text, most)
        words.add(dict.fromkeys(found.words))
        phrases.add(dict.fromkeys(found.words + found.pairs))
        cut_notes += round(count) * found.is_cut
    has_phrase, has_word = phrases.matrix(), words.matrix()
    kept = _commonest(counts @ has_phrase, MOST_PHRASES)
    has_phrase, names = has_phrase[:, kept], list(phrases.terms)
    by_phrase = _scaled_columns(has_phrase, _rarity(counts @ has_phrase, counts.sum()))
    lengths = np.sqrt(by_phrase.power(2).sum(1))
    runs = _runs_by_word(list(words.terms), counts @ has_word, counts.sum())
    chunks = (has_word[start : start + CHUNK] @ runs for start in range(0, len(texts), CHUNK))
    run_lengths = np.sqrt(np.concatenate([each.power(2).sum(1) for each in chunks]))
    return Features(
        [names[i] for i in kept.tolist()],
        has_phrase,
        _scaled_rows(by_phrase, divide(np.sqrt(1 - OF_RUNS), lengths)),
        _scaled_rows(has_word, divide(np.sqrt(OF_RUNS), run_lengths)),
        runs,
        cut_notes,
    )


def _words_allowed(texts: Sequence[str]) -> int:
    """For each note, so that all together stay within bounds."""
    lengths = np.array([len(text) // (6 if text.isascii() else 3) + 1 for text in texts])
    most = MOST_WORDS
    while most > LEAST_WORDS and np.minimum(lengths, most).sum() > MOST_WORDS_IN_ALL:
        most = int(most * 0.8)
    return most


def _commonest(notes: Array, most: int) -> Array:
    """A term of one note alone links it to no other."""
    order = np.argsort(-notes, kind="stable")[:most]
    return np.sort(order[notes[order] >= 2])


def _rarity(notes: Array, total: float) -> Array:
    return np.asarray(1 + np.log((1 + total) / (1 + np.minimum(notes, total))))


def _runs_by_word(words: Sequence[str], notes: Array, total: float) -> csr_array:
    table, is_spelled = _Table(), np.zeros(len(words), dtype=bool)
    is_spelled[np.argsort(-notes, kind="stable")[:MOST_RUNS]] = True
    for word, is_used in zip(words, is_spelled.tolist(), strict=True):
        table.add(sorted(letter_runs(word)) if is_used else ())
    runs = table.matrix()
    runs = runs[:, _commonest(notes @ runs, MOST_RUNS)]
    return _scaled_columns(runs, _rarity(notes @ runs, total))


def _scaled_columns(matrix: csr_array, scales: Array) -> csr_array:
    return csr_array((scales[matrix.indices].astype(np.float32), matrix.indices, matrix.indptr), shape=matrix.shape)


def _scaled_rows(matrix: csr_array, scales: Array) -> csr_array:
    values = matrix.data * np.repeat(scales, np.diff(matrix.indptr)).astype(np.float32)
    return csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)

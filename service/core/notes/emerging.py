"""Phrases and groups that are far more common in the latest notes than in those before."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack
from scipy.special import betainc

from service.core.notes.features import Features
from service.core.notes.symptoms import Groups
from service.core.numerics.arrays import Array, divide

RECENT_MONTHS, EARLIER_MONTHS = 2, 12
FALSE_ALARMS = 0.02  # the chance of any, over all that are tried
LARGE, NULL_RATIO = 2.0, 1.2  # the least ratio to report, and the one that it must surely exceed
LEAST_NOTES = 4
SAME_NOTES = 0.5  # a finding with this share of its notes in surer ones says nothing new
MOST_FINDINGS = 10


@dataclass(frozen=True)
class Emerging:
    name: str
    is_marked: Array  # by distinct note
    notes: float
    earlier_notes: float
    ratio: float
    log_error: float


@dataclass(frozen=True)
class Dated:
    """By row."""

    note: Array  # its place among the distinct ones
    count: Array
    months_ago: Array
    day: Array  # below 0 where it is dated by month alone

    @property
    def is_recent(self) -> Array:
        return np.asarray((self.months_ago >= 0) & (self.months_ago < RECENT_MONTHS))

    @property
    def is_earlier(self) -> Array:
        return np.asarray((self.months_ago >= RECENT_MONTHS) & (self.months_ago < RECENT_MONTHS + EARLIER_MONTHS))


def find_emerging(features: Features, groups: Groups, rows: Dated) -> list[Emerging]:
    """The surest first. Shares are of the notes that have words, so a shop that starts to write them raises nothing."""
    size = len(groups.of_notes)
    in_group = csr_array((groups.of_notes[:, None] == np.arange(len(groups.names))).astype(np.float32))
    marks, names = csr_array(hstack([features.has_phrase, in_group])), features.phrases + groups.names
    counts = rows.count * features.has_words[rows.note]
    recent, earlier = (np.bincount(rows.note, counts * each, size) for each in (rows.is_recent, rows.is_earlier))
    if not recent.any() or not earlier.any():
        return []
    seen, before = recent @ marks, earlier @ marks
    odds = recent.sum() / earlier.sum()
    ratios = seen / np.maximum(before, 0.5) / odds
    chance = NULL_RATIO * odds / (1 + NULL_RATIO * odds)
    threshold = _threshold(seen + before, chance)
    p_values = _at_least(seen, before, chance)
    sure = np.flatnonzero((p_values <= threshold) & (ratios >= LARGE) & (seen >= LEAST_NOTES)).tolist()
    found: list[Emerging] = []
    explained, columns = np.zeros(size, dtype=bool), marks.tocsc()
    for place in sorted(sure, key=lambda place: (p_values[place], -len(names[place].split()), names[place]))[:500]:
        is_marked = columns[:, [place]].toarray()[:, 0] > 0
        if recent @ (is_marked & explained) >= SAME_NOTES * seen[place]:
            continue
        spread_out = _without_lumps(rows, counts * rows.is_recent, is_marked[rows.note])
        if _at_least(spread_out, before[place], chance) <= threshold and len(found) < MOST_FINDINGS:
            error = np.sqrt(1 / spread_out + 1 / max(before[place], 0.5))
            found.append(Emerging(names[place], is_marked, seen[place], before[place], ratios[place], error))
            explained |= is_marked
    return found


def _at_least(seen: Array | float, others: Array | float, chance: float) -> Array:
    """The binomial chance of so many among the two."""
    return np.asarray(betainc(np.maximum(seen, 1e-9), np.add(others, 1), chance))


def _threshold(totals: Array, chance: float) -> float:
    """Bonferroni's, over those that are common enough to reach it at all (Tarone, Biometrics 46, 1990)."""
    least = np.sort(chance**totals)
    tried = np.count_nonzero(least <= FALSE_ALARMS / np.arange(1, len(least) + 1))
    return float(FALSE_ALARMS / max(int(tried), 1))


def _without_lumps(rows: Dated, counts: Array, is_marked: Array) -> float:
    """The marked notes, where no day counts for much more than its share of those of the other days."""
    has_day = (rows.day >= 0) & (counts > 0)
    _, days = np.unique(rows.day[has_day], return_inverse=True)
    notes, marked = np.bincount(days, counts[has_day]), np.bincount(days, (counts * is_marked)[has_day])
    if len(notes) <= RECENT_MONTHS:  # months that are written as their first or last day
        return float(counts @ is_marked)
    due = notes * divide(marked.sum() - marked, notes.sum() - notes)
    return float(np.minimum(marked, 1 + due + np.sqrt(due)).sum() + (counts * ~has_day) @ is_marked)

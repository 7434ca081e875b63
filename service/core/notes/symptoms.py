"""Groups of like notes: seeded by key phrases, settled by spherical k-means, and named by what marks them."""

from dataclasses import dataclass

import numpy as np

from service.core.notes.features import Features
from service.core.numerics.arrays import Array, divide

UNGROUPED = -1
ROUNDS = 3
NEAR = 0.1  # the least cosine from a note to its group's centre
LEAST_NOTES = 3
MOST_IN_A_NAME = 3


@dataclass(frozen=True)
class Groups:
    names: list[str]  # the commonest first
    of_notes: Array  # UNGROUPED, or a place among the names
    nearness: Array  # of each note to its centre


def group_notes(features: Features, counts: Array, most: int) -> Groups:
    of_notes, nearness = _seeded(features, counts, most), np.zeros(len(counts))
    size = int(of_notes.max(initial=UNGROUPED)) + 1
    for _ in range(ROUNDS if size else 0):
        centres = features.summed(_members(of_notes, counts, size))
        cosines = features.times(divide(centres, np.linalg.norm(centres, axis=0)).astype(np.float32))
        nearness = cosines.max(1)
        of_notes = np.where(nearness >= NEAR, cosines.argmax(1), UNGROUPED)
    sizes = np.bincount(of_notes + 1, counts, size + 1)[1:]
    order = np.argsort(-sizes, kind="stable")
    order = order[sizes[order] >= LEAST_NOTES]
    places = np.full(size + 1, UNGROUPED)
    places[order] = np.arange(len(order))
    of_notes = places[of_notes]
    return Groups(_names(features, _members(of_notes, counts, len(order)), counts), of_notes, nearness)


def _members(of_notes: Array, counts: Array, size: int) -> Array:
    """(notes, groups)."""
    return np.asarray((of_notes[:, None] == np.arange(size)) * counts[:, None].astype(np.float32))


def _seeded(features: Features, counts: Array, most: int) -> Array:
    """Each key phrase takes the notes that no earlier one has. It is the one that makes up most of those notes."""
    of_notes, left = np.full(len(counts), UNGROUPED), counts.astype(float)
    shares = features.by_phrase.power(2)
    for group in range(most if features.phrases else 0):
        worth = (left @ shares) * (left @ features.has_phrase >= LEAST_NOTES)
        if not worth.any():
            break
        is_taken = (features.has_phrase[:, [worth.argmax()]].toarray()[:, 0] > 0) & (left > 0)
        of_notes[is_taken] = group
        left[is_taken] = 0
    return of_notes


def _names(features: Features, members: Array, counts: Array) -> list[str]:
    """A phrase marks a group where most of its notes have it, and few others do."""
    inside, everywhere = features.has_phrase.T @ members, counts @ features.has_phrase
    names: list[str] = []
    for own, size in zip(inside.T, members.sum(0).tolist(), strict=True):
        marks = 2 * own / (everywhere + size)
        chosen: list[str] = []
        for place in np.argsort(-marks, kind="stable")[:30].tolist():
            phrase = features.phrases[place]
            if chosen and marks[place] < 0.25 * marks.max():
                break
            if _says_more(phrase, chosen) and marks[place] >= 0.7 * marks.max():
                chosen = [each for each in chosen if each not in phrase] + [phrase]
            elif len(chosen) < MOST_IN_A_NAME and not any(_overlap(phrase, each) for each in chosen):
                chosen.append(phrase)
        name = ", ".join(chosen)
        names.append(f"{name} ({len(names) + 1})" if name in names else name)
    return names


def _says_more(phrase: str, chosen: list[str]) -> bool:
    """As "no power" does than "power"."""
    overlapping = [each for each in chosen if _overlap(phrase, each)]
    return bool(overlapping) and all(each in phrase and len(phrase.split()) > len(each.split()) for each in overlapping)


def _overlap(first: str, second: str) -> bool:
    return any(one[:5] in other or other[:5] in one for one in first.split() for other in second.split())

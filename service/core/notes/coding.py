"""Each note's chance of each code: ridge regression, with a softmax whose temperature is set on notes left out."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_softmax, softmax

from service.core.notes.features import Features
from service.core.numerics.arrays import Array, divide

RIDGE = 1.0
FOLDS = 5
ENOUGH_LEFT_OUT = 3000  # notes, after which more folds would not move the temperature
MOST_STEPS = 30
SHARPNESS = np.geomspace(0.5, 40, 25)  # the inverse of the temperature
PRIOR_NOTES = 1.0  # of each code, which keep a rare one's offset near its share


@dataclass(frozen=True)
class Coding:
    chances: Array  # (notes, codes)
    accuracy: float  # on the notes left out
    codes: Array  # the number of each column's


def learn_codes(features: Features, notes: Array, codes: Array, counts: Array) -> Coding:
    """`notes`, `codes` and `counts` list the coded ones, in an order that does not depend on the request's."""
    size = int(codes.max()) + 1
    coded, rows = np.unique(notes, return_inverse=True)
    own = features.of(coded)

    def table(weights: Array) -> Array:
        return np.bincount(rows * size + codes, weights, len(coded) * size).reshape(-1, size)

    everything = table(counts)
    log_shares = np.log(everything.sum(0) / counts.sum())
    ends, scores, hidden = counts.cumsum(), [], []
    for fold in range(FOLDS):  # every fifth note, also among like ones
        held = table((ends + fold) // FOLDS - (ends - counts + fold) // FOLDS)
        is_held = held.any(1)
        scores.append(own.times(_ridge(own, everything - held))[is_held])
        hidden.append(held[is_held])
        if sum(len(each) for each in hidden) >= ENOUGH_LEFT_OUT:
            break
    left_out, truth = np.vstack(scores), np.vstack(hidden)
    sharpness, offsets = _calibrated(left_out, truth, log_shares)
    guesses = (sharpness * left_out + offsets).argmax(1)
    chances = softmax(sharpness * features.times(_ridge(own, everything)) + offsets.astype(np.float32), 1)
    chances[~features.has_words] = np.exp(log_shares)
    return Coding(chances, float(truth[np.arange(len(truth)), guesses].sum() / truth.sum()), np.arange(size))


def _calibrated(scores: Array, truth: Array, log_shares: Array) -> tuple[float, Array]:
    """The sharpness, and an offset for each code that makes its chances add up to its notes, as a Pareto needs."""
    notes, by_code = truth.sum(1), truth.sum(0)
    offsets = start = log_shares / 2

    def likelihood(sharpness: float) -> float:
        return float((truth * log_softmax(sharpness * scores + offsets, 1)).sum())

    for _ in range(3):
        sharpness = max(SHARPNESS.tolist(), key=likelihood)
        for _ in range(8):
            expected = notes @ softmax(sharpness * scores + offsets, 1)
            offsets = offsets + np.log((by_code + PRIOR_NOTES) / (expected + PRIOR_NOTES * np.exp(offsets - start)))
    return sharpness, offsets


def _ridge(features: Features, counts: Array) -> Array:
    """The weights (features, codes), from counts by note and code.

    The dual is solved by conjugate gradients, for all codes at once: a dense solve is cubic in the notes.
    """
    notes = counts.sum(1, keepdims=True)
    roots = np.sqrt(notes).astype(np.float32)
    target = (divide(counts, notes) - counts.sum(0) / counts.sum()).astype(np.float32) * roots
    scale = 1 / (notes.astype(np.float32) + RIDGE)  # the diagonal's inverse
    solution, residual = np.zeros_like(target), target
    direction = scale * residual
    size = first = (residual * direction).sum(0)
    for _ in range(MOST_STEPS):
        pushed = roots * features.times(features.summed(roots * direction)) + RIDGE * direction
        step = divide(size, (direction * pushed).sum(0)).astype(np.float32)
        solution += step * direction
        residual = residual - step * pushed
        size, before = (residual * scale * residual).sum(0), size
        if size.sum() < 1e-5 * first.sum():
            break
        direction = scale * residual + divide(size, before).astype(np.float32) * direction
    return features.summed(roots * solution)

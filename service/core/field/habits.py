"""Two delays that claims' own dates show. Both are seen short, so both allow for what cannot have been seen yet."""

import numpy as np

from service.core.numerics.arrays import Array, divide

LEAST_CLAIMS = 30
NEGLIGIBLE = 0.003  # a share of the claims


def reported_shares(periods: Array, delays: Array, counts: Array, as_of: int) -> list[float]:
    """The cumulative shares of a period's claims that are on record after 0, 1, 2… periods; none if all are at once.

    A delay is weighed against the shorter ones in the periods that are old enough to show it (Lagakos, Barraj and
    De Gruttola, 1988).
    """
    if counts.sum() < LEAST_CLAIMS or not delays.any():
        return []
    size = int(delays.max()) + 1
    oldest = np.minimum(as_of - periods, size - 1)
    began, ended = np.bincount(delays, counts, size), np.bincount(oldest + 1, counts, size + 1)[:size]
    at_most = (began - ended).cumsum()
    kept = 1 - divide(began, at_most)
    shares = np.append(np.cumprod(kept[:0:-1])[::-1], 1.0)
    is_short = shares < 1 - NEGLIGIBLE
    return [*shares[is_short].tolist(), 1.0] if is_short.any() else []


def wait_shares(waits: Array, counts: Array, longest_age: float, cohort_ages: Array, units: Array) -> Array:
    """The shares of units whose cover begins 0, 1, 2… periods after they ship.

    Each wait's claims are set against the time in service that units with that wait could have had.
    """
    if counts.sum() < LEAST_CLAIMS or not waits.any():
        return np.ones(1)
    claims = np.bincount(waits, counts)
    served = np.clip(cohort_ages + 0.5 - np.arange(len(claims))[:, None], 0, longest_age + 0.5) @ units
    shares = divide(claims, served)
    shares = shares[: np.searchsorted(shares.cumsum(), (1 - NEGLIGIBLE) * shares.sum()) + 1]
    return np.asarray(shares / shares.sum()) if shares.any() else np.ones(1)

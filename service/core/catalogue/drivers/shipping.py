"""When built units were shipped. Build records seldom say, so the wait is learnt from the claims that have both."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import block_diag, csr_array

from service.core.catalogue.drivers.study import UNKNOWN, Population, place_among
from service.core.field.fleet import Fleet
from service.core.numerics.arrays import Array, divide

USUAL_MONTHS = 1.0  # from building to shipping, where few claims show it
LONGEST_MONTHS = 24
PRIOR_CLAIMS = 3.0
ROUNDS = 30


def wait_shares(waits: Array, counts: Array, period_months: float) -> Array:
    """By whole periods from building to shipping."""
    longest = max(int(LONGEST_MONTHS / period_months), 2)
    usual = np.exp(-np.arange(longest + 1) * period_months / USUAL_MONTHS)
    is_plausible = (waits >= 0) & (waits <= longest)
    seen = np.bincount(waits[is_plausible], counts[is_plausible], longest + 1) + PRIOR_CLAIMS * usual / usual.sum()
    return np.asarray(seen / seen.sum())


def shipped_shares(built_at: Array, built: Array, shipped_at: Array, shipped: Array, waits: Array, now: int) -> Array:
    """(periods of building, cohorts). No cohort takes more than it shipped, and only a surplus stays in stock."""
    lags = shipped_at - built_at[:, None]
    flow = np.append(waits, 0)[np.where((lags >= 0) & (lags < len(waits)), lags, -1)] * shipped / shipped.mean()
    still_waiting = np.r_[waits[::-1].cumsum()[::-1], 0][np.clip(now + 1 - built_at, 0, len(waits))]
    flow = np.column_stack([flow, still_waiting + 1e-6])
    in_stock = max(built.sum() - shipped[shipped_at >= built_at.min()].sum(), 0)
    room = np.append(shipped, in_stock)
    for _ in range(ROUNDS):
        flow *= divide(built, flow.sum(1))[:, None]
        flow *= np.minimum(divide(room, flow.sum(0), 1), 1)
    return np.asarray(divide(flow[:, :-1], built[:, None]))


def populate(
    fleets: Sequence[Fleet], rows: tuple[Array, Array, Array], claims: tuple[Array, Array], waits: Array | None
) -> Population:
    """`rows` are products, periods and units, and `claims` products and periods. Sales have no `waits`."""
    products, periods, units = rows
    first, span = int(periods.min()), int(np.ptp(periods)) + 1
    keys, slot = np.unique(products * span + periods - first, return_inverse=True)
    slot_product, slot_period = keys // span, keys % span + first
    slot_units = np.bincount(slot, units)
    bounds = np.searchsorted(slot_product, np.arange(len(fleets) + 1))
    blocks = []
    for fleet, start, stop in zip(fleets, bounds[:-1], bounds[1:], strict=True):
        dates, shipped_at = slot_period[start:stop], fleet.start.number + fleet.shipped_at
        is_past = shipped_at <= fleet.as_of
        if waits is None or start == stop:
            shares = 1.0 * (dates[:, None] == shipped_at) * is_past
        else:
            shares = shipped_shares(
                dates, slot_units[start:stop], shipped_at, fleet.units * is_past, waits, fleet.as_of
            )
        blocks.append(csr_array(shares * (shares > 1e-6)))
    claim_products, claim_periods = claims
    is_within = (claim_periods >= first) & (claim_periods < first + span)
    claim_slot = place_among(keys, np.where(is_within, claim_products * span + claim_periods - first, UNKNOWN))
    months = ((slot_period - first) * fleets[0].period_months + 1e-6).astype(int)
    _, batches = np.unique(slot_product * (months.max() + 1) + months, return_inverse=True)
    return Population(slot, units, slot_product, batches, csr_array(block_diag(blocks)), claim_slot, waits is None)

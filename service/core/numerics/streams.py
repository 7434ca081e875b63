"""Random numbers that are the same on every run."""

from enum import IntEnum, unique

import numpy as np

SEED = 20251


@unique
class Stream(IntEnum):
    """One for each use, so that one use's size never shifts another's numbers. A new value changes the answers."""

    MODEL_PARAMETERS = 0
    PERIOD_COUNTS = 1
    COHORT_COUNTS = 2
    SPARE_STOCK = 3
    BURSTS = 5
    COSTS = 6
    REPAIR_POOL = 7
    UNREPORTED_CLAIMS = 8
    UNRECORDED_RETURNS = 9
    COEFFICIENTS = 10
    VINTAGE_START = 12
    CALENDAR_START = 13
    AGE_DRIFT = 14
    VINTAGE_DRIFT = 15
    CALENDAR_DRIFT = 16
    VINTAGE_NOISE = 18
    CALENDAR_NOISE = 19
    PATH_ORDER = 20
    SHARED_SHOCKS = 21
    EARLY_RETURNS = 22
    ACCRUAL = 23
    DRIVERS = 24
    ALERTS = 25
    MODE_SAVINGS = 40
    LEVEL_EFFECTS = 41


def generator(stream: Stream, seed: int = 0) -> np.random.Generator:
    """`seed` is a fleet's own."""
    return np.random.default_rng([SEED, stream.value, seed])

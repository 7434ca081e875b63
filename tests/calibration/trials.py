"""Many trials without HTTP, and the limits that their number sets."""

import numpy as np
from scipy import stats

from benchmarks.trials import holds, run

__all__ = ["assert_share", "holds", "run"]

CHANCE = 0.005  # that a calibrated method falls beyond one limit


def assert_share(outcomes, least, most=None):
    """Independent outcomes agree with a true share from `least` to `most`, or with exactly `least`.

    The limits are binomial quantiles: for 90%, about ±4 points on 400 trials and ±2.5 on 1,000.
    """
    count, trials = int(np.sum(outcomes)), len(outcomes)
    low, high = stats.binom.ppf([CHANCE, 1 - CHANCE], trials, [least, least if most is None else most])
    assert low <= count <= high, f"{count} of {trials} ({count / trials:.1%}) is outside {low:.0f} to {high:.0f}"

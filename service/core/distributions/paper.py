"""Probability paper: the scale of failed shares on which a family is a straight line."""

import numpy as np
from scipy.special import logit, ndtri

from service.core.numerics.arrays import Array

_SCALES = {"lognormal": ndtri, "normal": ndtri, "loglogistic": logit}


def on_paper(family: str, shares: Array) -> Array:
    """A family with no paper of its own gets the Weibull's."""
    shares = np.clip(shares, 1e-13, 1 - 1e-9)
    return np.asarray(_SCALES[family](shares) if family in _SCALES else np.log(-np.log1p(-shares)))

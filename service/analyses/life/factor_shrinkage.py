"""A fit with a shrunk category: the choice of family, and what the answer says of the shrinking."""

import numpy as np

from schemas.factors import Shrinkage
from service.analyses.common.estimates import estimates
from service.analyses.life.factor_data import FactorData
from service.analyses.life.factor_design import Design
from service.analyses.life.factor_effects import Families, Fitted
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.life.averaging import weighty_fits
from service.core.life.model import Structure
from service.core.life.ranking import Ranking
from service.core.life.shrinking import FIRST_SPREAD, ShrunkProfiles, ShrunkStart, start_shrunk

_MOST_FAMILIES = 3  # that have a say in the bounds; each costs a search over the spread


def fit_shrunk(data: FactorData, structures: list[Structure], confidence: float) -> tuple[Families | None, list[str]]:
    """With the names of the families that have no best fit. All are compared at the spread that the first learns."""
    assert data.design.shrunk
    factor, column = data.design.shrunk
    spread, fitted, starts, failed = FIRST_SPREAD, list[ShrunkProfiles](), list[ShrunkStart](), []
    for structure in structures:
        start = start_shrunk(data.whole, data.searched, column, len(factor.levels), structure, spread)
        if start is None:
            failed.append(structure.distributions[0].name)
            continue
        fitted.append(ShrunkProfiles(start, column, confidence))
        if not starts:
            start = fitted[0].likeliest()
            spread = start.spread
        starts.append(start)
    if not starts:
        return None, failed
    dispersion = min(start.likelihood.dispersion for start in starts)
    scores = np.array([start.bic(dispersion) for start in starts])
    order = np.argsort(scores.round(6), kind="stable")[:_MOST_FAMILIES]
    _, weights = weighty_fits(Ranking([starts[i].pooled for i in order], scores[order], None), confidence)
    return Families([fitted[i] for i in order[: len(weights)]], weights), failed


def describe_shrinkage(design: Design, fitted: Fitted, notices: Notices) -> Shrinkage | None:
    if not design.shrunk or not isinstance(fitted, ShrunkProfiles):
        return None
    factor, _ = design.shrunk
    levels = len(factor.levels)
    without = levels - len(np.unique(factor.values[design.failures > 0]))
    notices.add(
        Warn.LEVELS_SHRUNK,
        f"{factor.name!r} has {levels:,} levels, {without:,} of them with no failures. Each is compared with the "
        "typical level, and drawn towards it: the less data a level has, the further.",
    )
    spread = estimates(fitted.spread())[0]
    return Shrinkage(factor=factor.name, levels=levels, levels_without_failures=without, spread=spread)

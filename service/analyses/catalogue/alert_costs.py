"""What an alert's excess will still cost under cover: its share of the product's own forecast."""

import numpy as np

from schemas.catalogue import Alert
from schemas.common import Estimate
from service.analyses.catalogue.alerts import periods_concerned
from service.analyses.common.estimates import estimates
from service.analyses.forecast.forecaster import Forecaster
from service.analyses.forecast.reserve import claims_to_come, periods_of_cover
from service.core.forecast.amounts import Amounts, Price
from service.core.forecast.paths import balanced_normals
from service.core.numerics.arrays import divide
from service.core.numerics.bounded import normal_reach
from service.core.numerics.streams import Stream, generator


def cost_to_come(alert: Alert, forecaster: Forecaster, price: Price, confidence: float) -> Estimate:
    fleet, to_come = forecaster.fleet, claims_to_come(forecaster, price)
    cohorts = np.asarray(periods_concerned(alert, fleet).any(1))
    claims = float((to_come.future + to_come.unreported)[cohorts].sum())
    levels = np.ones(forecaster.usual_paths)
    if periods := periods_of_cover(fleet):
        spread = forecaster.run(periods, (1 - confidence) / 2, covered=True).expected.by_cohort
        levels = divide(spread @ cohorts[fleet.scope(True)[1]], to_come.future[cohorts].sum(), 1)
    ratio = alert.ratio
    log_error = np.log((ratio.upper or ratio.value) / ratio.value) / normal_reach(confidence)
    ratios = ratio.value * np.exp(log_error * balanced_normals(len(levels), 1, fleet.seed)[:, 0])
    means = np.clip(claims * levels * (1 - 1 / ratios), 0, 1e17)
    counts = generator(Stream.ALERTS, fleet.seed).poisson(means)[:, None].astype(float)
    excess = Amounts(np.array([claims * (1 - 1 / ratio.value)]), counts)
    each = Price(float(divide(to_come.cost[cohorts].sum(), np.asarray(claims))), price.scatter, price.error)
    return estimates(each.of(excess, fleet.seed).bounded(confidence))[0]

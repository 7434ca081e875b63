"""The table of life distributions. To add one, write its file and list it here and in `DistributionName`."""

from service.core.distributions.base import Distribution
from service.core.distributions.exponential import EXPONENTIAL
from service.core.distributions.gamma import GAMMA
from service.core.distributions.loglogistic import LOGLOGISTIC
from service.core.distributions.lognormal import LOGNORMAL
from service.core.distributions.normal import NORMAL
from service.core.distributions.weibull import WEIBULL

DISTRIBUTIONS = {each.name: each for each in (EXPONENTIAL, WEIBULL, LOGNORMAL, NORMAL, GAMMA, LOGLOGISTIC)}

__all__ = ["DISTRIBUTIONS", "EXPONENTIAL", "WEIBULL", "Distribution"]

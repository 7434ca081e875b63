"""Running a pure function over many tasks: in a loop, on this machine's cores, or on a cluster."""

from service.base.cores.errors import CannotSpread
from service.base.cores.spread import Spread, spreading

__all__ = ["CannotSpread", "Spread", "spreading"]

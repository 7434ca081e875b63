"""A request's test yields as PredIT's curve and levels, for the yield prediction and for a forecast's prior."""

import numpy as np

from schemas.yields import TestYields, YieldConstants
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.prelaunch.yields import RateCurve


def remark_on_yields(yields: TestYields, notices: Notices) -> None:
    if max(yields.board_test_percent or 0, yields.system_test_percent or 0) > 50:
        notices.add(
            Warn.PASS_YIELD_SUSPECTED,
            "The test percentages are those rejected, and one is above 50. If it is a pass yield, give 100 less it.",
        )


def rate_curve(constants: YieldConstants) -> RateCurve:
    return RateCurve(np.array(constants.maturity), constants.decay_years, constants.floor)


def levels_of(yields: TestYields, constants: YieldConstants, location: str) -> tuple[float, float | None]:
    """C by equation 3, unless it is given, and the five-year level by equation 2 where that is positive."""
    board, system = yields.board_test_percent, yields.system_test_percent
    if board is None or system is None:
        if yields.base_rate_fit is None or board is not None or system is not None:
            missing = "board_test_percent" if board is None else "system_test_percent"
            raise Refusal("invalid_request", location + missing, "Give both rejection rates, or base_rate_fit alone.")
        return yields.base_rate_fit, None
    index = constants.board_weight * board + system
    base_rate = yields.base_rate_fit or constants.rate_slope * index + constants.rate_offset
    if base_rate <= 0:
        message = (
            f"Yields this good give a base rate of {base_rate:.4g} FIT, since they lie outside the range of the "
            f"constants. "
            "Give base_rate_fit, or constants of your own."
        )
        raise Refusal("insufficient_data", location + "system_test_percent", message)
    five_year_percent = constants.level_slope * (index + constants.level_shift) + constants.level_offset
    return base_rate, five_year_percent if five_year_percent > 0 else None

"""Whether a step belongs to production or to the calendar.

Later cohorts serve in later periods, so a step on either axis casts a shadow on the other. A step counts only if it
is still there when the other axis has its own steps.
"""

from dataclasses import dataclass
from functools import cache

from service.core.adaptive.priors import RatePrior
from service.core.changes.steps import Step, StepAxis, StepFits, StepTable, find_steps, tabulate
from service.core.field.fleet import Fleet

OTHER_AXIS: dict[StepAxis, StepAxis] = {"shipped": "calendar", "calendar": "shipped"}
LEAST_ALLOWED_FOR = 2  # steps on the other axis: a passing spell takes two
ROUNDS = 2  # the first allows for steps that may be shadows, and the second for those that stood


@dataclass(frozen=True)
class AxisSteps:
    table: StepTable
    steps: list[Step]
    fits: StepFits

    @property
    def periods(self) -> tuple[int, ...]:
        return tuple(int(self.table.firsts[step.cut]) for step in self.steps)


@dataclass(frozen=True)
class Attribution:
    own: AxisSteps
    other_periods: tuple[int, ...]  # at which the other axis steps
    confounded: bool = False  # either axis explains the data, so each is given as if the other had no step


def attribute_steps(
    fleet: Fleet, prior: RatePrior, axis: StepAxis, most: int, significance: float, confidence: float
) -> Attribution:
    """The steps along `axis`, which must have returns, with those along the other axis allowed for."""

    @cache
    def along_own(allowed_for: tuple[int, ...]) -> AxisSteps:
        table = tabulate(fleet, prior, axis, allowed_for)
        return AxisSteps(table, *find_steps(table, most, significance, confidence))

    @cache
    def along_other(allowed_for: tuple[int, ...]) -> tuple[int, ...]:
        table = tabulate(fleet, prior, OTHER_AXIS[axis], allowed_for)
        if not table.observed.any():
            return ()
        return AxisSteps(table, *find_steps(table, max(most, LEAST_ALLOWED_FOR), significance, confidence)).periods

    if not fleet.returns.any():  # totals have no shipping axis
        return Attribution(along_own(()), ())
    own, other = along_own(()), along_other(())
    for _ in range(ROUNDS):
        own_left, other_left = along_own(other), along_other(own.periods)
        if own.steps and other and not own_left.steps and not other_left:
            return Attribution(along_own(()), along_other(()), confounded=True)
        own, other = own_left, other_left
    return Attribution(own, other)

"""The period that a ranking is of, and the signs that it is not over."""

from collections.abc import Sequence

from schemas.qmp import QmpRankingRequest
from service.analyses.common.labels import read_period
from service.analyses.fleet.as_of import remark_on_part_period
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.field.observed import stops_early
from service.core.numerics.arrays import Array
from service.core.periods import Period, Resolution, period_label


def ranked_period(request: QmpRankingRequest, resolution: Resolution, latest: int) -> int:
    """`period`, or else `as_of`, or else that of the latest row."""
    as_of = _last_observed(request, resolution, latest)
    if request.period is None:
        return as_of
    period = read_period(request.period, "period").span(resolution)[1]
    if request.as_of is not None and period > as_of:
        message = (
            f"{period_label(resolution, period)} is after as_of ({period_label(resolution, as_of)}), so it is not "
            "fully observed. Rank an earlier period, or move as_of."
        )
        raise Refusal("invalid_request", "period", message)
    return period


def _last_observed(request: QmpRankingRequest, resolution: Resolution, latest: int) -> int:
    return latest if request.as_of is None else read_period(request.as_of, "as_of").span(resolution)[1]


def remark_on_later_returns(
    request: QmpRankingRequest, resolution: Resolution, periods: Array, counts: Array, notices: Notices
) -> None:
    if later := counts[periods > _last_observed(request, resolution, periods.max(initial=0))].sum():
        notices.add(Warn.RETURNS_AFTER_AS_OF, f"Left out: {plural(later, 'return')} after as_of.")


def remark_on_incomplete(
    request: QmpRankingRequest, ranked: Period, latest: int, labels: Sequence[Period | None], notices: Notices
) -> None:
    """`labels` are the returns' distinct ones. One or two dates may stand for their whole period."""
    if ranked.number != _last_observed(request, ranked.resolution, latest):
        return
    if request.as_of is None:
        last_day = stops_early(list(filter(None, labels)), ranked)
    else:
        last_day = Period("day", read_period(request.as_of, "as_of").last_day.toordinal())
    has_earlier = any(each.span(ranked.resolution)[1] < ranked.number for each in labels if each)
    remark_on_part_period(ranked, last_day, request.period is None and has_earlier, notices)

"""/qmp-ranking."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from schemas.qmp import GROUP_KEYS, Difference, QmpGroup, QmpRankingRequest, QmpRankingResponse
from service.analyses.common.estimates import finite_list, open_estimates
from service.analyses.monitoring.qmp_average import predict_from_average
from service.analyses.monitoring.qmp_changes import remark_on_changed_groups
from service.analyses.monitoring.qmp_costs import excess_costs
from service.analyses.monitoring.qmp_groups import gather_windows, number_groups
from service.analyses.monitoring.qmp_records import Records, read_catalogue
from service.analyses.monitoring.qmp_rows import Windows, remark_on_unpredicted
from service.analyses.monitoring.qmp_shipments import derive_records
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.monitoring.differences import find_differences
from service.core.monitoring.exposure import made_whole
from service.core.numerics.arrays import Array, divide
from service.core.numerics.counts import binomial_share, false_discovery_rates, poisson_at_least
from service.core.periods import period_label

MOST_ROWS = 10_000  # without a limit


@dataclass(frozen=True)
class Groups:
    names: dict[str, list[str | None]]
    examples: Array  # one record of each
    windows: Windows
    units: Array
    excess_costs: Array


def qmp_ranking(request: QmpRankingRequest) -> QmpRankingResponse:
    """Rank a catalogue by the Quality Measurement Plan: which products, customers or process classes come back more
    often than predicted? Gives the composite, each group with its action flag, and who differs from the rest."""
    notices = Notices()
    if bool(request.records) == bool(request.shipments) or (request.records and request.returns):
        raise Refusal("invalid_request", "records", "Give either records, or shipments and returns.")
    records, now = (read_catalogue if request.records else derive_records)(request, notices)
    recent = (records.periods <= now) & (records.periods > now - request.window)
    filters = _filters(records, request)
    chosen = np.flatnonzero(np.logical_and.reduce([recent, *filters.values()]))
    if not (records.periods[chosen] == now).any():
        chosen_by = "as_of" if request.as_of and not request.period else "period"
        location = "where" if filters and (records.periods == now).any() else chosen_by
        raise Refusal("insufficient_data", location, "No record of the period is left to rank. Choose another.")
    for key in request.group_by:
        if records.names[key][0] == [None]:
            raise Refusal("invalid_request", "group_by", f"No row has a {key}. Add it, or group by something else.")

    records, average_rate_fit = predict_from_average(records, recent, request, notices)
    groups = _gather(records, chosen, list(dict.fromkeys(request.group_by)), now, request)
    remark_on_unpredicted(groups.windows.returns[:, -1], groups.windows.predicted[:, -1], notices)
    _remark_on_gaps(records, groups, chosen, now, request, notices)
    order = _rank(groups, records, request)[: request.limit or MOST_ROWS]
    if request.limit is None and len(groups.units) > MOST_ROWS:
        notices.add(Warn.RANKING_CUT, f"Only the first {MOST_ROWS:,} groups are listed. Set limit, or narrow `where`.")
    differences = _differences(records, recent, filters, request)
    if any(each.ratio.value is None for each in differences):
        notices.add(
            Warn.UNBOUNDED_ESTIMATE, "Where the rest of a product has no returns, a difference has only a lower bound."
        )
    composite = _describe(_gather(records, chosen, [], now, request), records, np.zeros(1, dtype=int))[0]
    ranking = _describe(groups, records, order)
    remark_on_changed_groups(composite, ranking, groups.windows.change_p_values, order, notices)
    return QmpRankingResponse(
        period=period_label(records.resolution, now),
        groups=len(groups.units),
        groups_above_one=(groups.windows.measures.best_measure > 1).sum(),
        groups_with_action=groups.windows.actions.sum(),
        composite=composite,
        ranking=ranking,
        differences=differences,
        average_rate_fit=average_rate_fit,
        confidence=request.confidence,
        warnings=notices.all(),
    )


def _remark_on_gaps(
    records: Records, groups: Groups, chosen: Array, now: int, request: QmpRankingRequest, notices: Notices
) -> None:
    present = len(number_groups(records, chosen[records.periods[chosen] == now], list(groups.names))[1])
    if absent := len(groups.units) - present:
        warranted = request.shipments and (request.warranty or any(row.get("warranty") for row in request.shipments))
        lacking = "units under warranty" if warranted else "row"
        notices.add(
            Warn.PERIODS_MISSING,
            f"{period_label(records.resolution, now)} has no {lacking} for {plural(absent, 'group')}, whose indices "
            f"are null.",
        )
    if not (request.period or request.as_of) and request.returns and not records.returns[records.periods == now].any():
        notices.add(
            Warn.QUIET_PERIODS,
            f"The latest row is in {period_label(records.resolution, now)}, which has no returns at all. If it "
            f"is a plan or a "
            f"slip, set period.",
        )


def _filters(records: Records, request: QmpRankingRequest) -> dict[str, Array]:
    filters = {}
    for key in GROUP_KEYS:
        if (wanted := getattr(request.where, key)) is None:
            continue
        wanted, (names, places) = {wanted} if isinstance(wanted, str) else set(wanted), records.names[key]
        if unknown := sorted(wanted - set(names)):
            raise Refusal(
                "insufficient_data", f"where.{key}", f"No row has {unknown[0]!r}. Check its spelling and case."
            )
        filters[key] = np.array([name in wanted for name in names])[places]
    return filters


def _gather(records: Records, chosen: Array, keys: Sequence[str], now: int, request: QmpRankingRequest) -> Groups:
    group, examples = number_groups(records, chosen, keys)
    windows, current = gather_windows(records, chosen, group, now, request), records.periods[chosen] == now
    return Groups(
        names={key: records.names[key][0] for key in keys},
        examples=examples,
        windows=windows,
        units=np.bincount(group[current], records.units[chosen[current]], len(examples)),
        excess_costs=np.where(np.isnan(windows.excess), np.nan, excess_costs(records, chosen, group, now, request)),
    )


def _rank(groups: Groups, records: Records, request: QmpRankingRequest) -> Array:
    """Ties go by name, so that the order of the rows does not matter."""
    figure = {
        "best_measure": groups.windows.measures.best_measure,
        "excess_returns": groups.windows.excess,
        "excess_cost": groups.excess_costs,
    }[request.sort_by]
    if request.sort_by == "excess_cost" and (np.isnan(figure) & ~np.isnan(groups.windows.excess)).any():
        raise Refusal("invalid_request", "sort_by", "It needs a cost_per_return, for all or on every row.")
    by_name = [
        np.argsort(sorted(range(len(names)), key=[name or "" for name in names].__getitem__))[
            records.names[key][1][groups.examples]
        ]
        for key, names in groups.names.items()
    ]
    return np.lexsort([*reversed(by_name), -np.nan_to_num(figure, nan=-np.inf).round(9)])


def _describe(groups: Groups, records: Records, order: Array) -> list[QmpGroup]:
    windows = groups.windows
    tested = ~np.isnan(windows.measures.best_measure)
    chances = np.minimum(
        poisson_at_least(*windows.sums), poisson_at_least(windows.returns[:, -1], windows.predicted[:, -1])
    )
    discoveries = np.full(len(tested), np.nan)
    discoveries[tested] = false_discovery_rates(np.minimum(2 * chances[tested], 1))
    more = {"units": groups.units, "excess_returns": groups.windows.excess, "excess_cost": groups.excess_costs}
    columns = {name: finite_list(each[order]) for name, each in (more | {"false_discovery_rate": discoveries}).items()}
    rows: list[dict[str, Any]] = windows[order].figures()
    for i, (row, record) in enumerate(zip(rows, groups.examples[order].tolist(), strict=True)):
        row |= {name: column[i] for name, column in columns.items()}
        row["group"] = {key: names[records.names[key][1][record]] for key, names in groups.names.items()}
    return [QmpGroup(**row) for row in rows]


def _differences(
    records: Records, recent: Array, filters: dict[str, Array], request: QmpRankingRequest
) -> list[Difference]:
    """`where` narrows who is listed, but the rest that they are set against stays whole."""
    listed: list[Difference] = []
    keys: list[Literal["customer", "process"]] = ["customer", "process"]
    for key in (key for key in keys if len(records.names[key][0]) > 1):
        chosen = np.flatnonzero(np.logical_and.reduce([recent, *(f for k, f in filters.items() if k != key)]))
        member, examples = number_groups(records, chosen, ["product", key])
        returns, predicted = (np.bincount(member, each[chosen]) for each in (records.returns, records.predicted))
        returns = made_whole(returns)
        found = find_differences(records.names["product"][1][examples], returns, predicted)
        shown = np.flatnonzero(filters.get(key, recent)[examples[found.members]])
        shown = shown[np.argsort(found.p_values[shown], kind="stable")[: request.limit or MOST_ROWS]]
        own, odds = found.members[shown], found.rest_predicted[shown] / predicted[found.members[shown]]
        shares = binomial_share(returns[own], returns[own] + found.rest_returns[shown], request.confidence)
        ratios = open_estimates(shares.map(lambda share: divide(share, 1 - share, np.inf)).times(odds))
        for i, ratio, p_value in zip(own.tolist(), ratios, found.p_values[shown].tolist(), strict=True):
            group = {name: records.names[name][0][records.names[name][1][examples[i]]] for name in ("product", key)}
            listed.append(
                Difference(group=group, returns=returns[i], predicted=predicted[i], ratio=ratio, p_value=p_value)
            )
    return sorted(listed, key=lambda each: (each.p_value, str(each.group)))

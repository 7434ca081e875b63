"""Products ranked against their predictions."""

from schemas.qmp import Difference, QmpGroup, QmpRankingResponse
from schemas.views import View, ViewTable
from service.reports.views.parts import Column, Line, about, asked_for, bars, figure, table
from service.reports.words import clipped, number


def view(response: QmpRankingResponse) -> View:
    measure: Line = ("Best measure; 1 is as predicted", "best_measure.value", "estimate")
    return View(
        title="Products ranked against their predictions",
        sentence=_sentence(response),
        facts=about(response, asked_for(response, "as_of") or response.period),
        figures=[
            *figure("Groups ranked", response.groups),
            *figure("Groups worse than predicted", response.groups_above_one),
            *figure("Groups for action", response.groups_with_action),
            *figure("All together ÷ predicted", response.composite.best_measure),
            *figure("Average rate (FIT)", response.average_rate_fit),
        ],
        tables=_differences(response) + _ranking(response),
        charts=bars(f"Returns ÷ predicted, {response.period}", response.ranking, _name, measure),
        main_table="ranking",
    )


def _name(row: QmpGroup | Difference) -> str:
    return ", ".join(filter(None, row.group.values())) or "(all)"


def _sentence(response: QmpRankingResponse) -> str:
    text = (
        f"{response.period}: {response.groups_above_one:,} of {response.groups:,} groups above 1, "
        f"{response.groups_with_action:,} for action"
    )
    if response.ranking and response.groups > 1:
        text += f". {_worst(response)}"
    if response.differences and (ratio := response.differences[0].ratio.value) is not None:
        name = clipped(_name(response.differences[0]), 60)
        text += f". The strongest difference: {name} at {number(ratio)} times the rest of its product"
    return text


def _worst(response: QmpRankingResponse) -> str:
    worst = response.ranking[0]
    order = asked_for(response, "sort_by") or "best_measure"
    by = "" if order == "best_measure" else f" by {order.replace('_', ' ')}"
    text = f"The worst{by} is {clipped(_name(worst), 60)}"
    return f"{text}, at {number(worst.best_measure.value)} times predicted" if worst.best_measure else text


def _differences(response: QmpRankingResponse) -> list[ViewTable]:
    title = "Customers and classes that differ from the rest of their product"
    columns: list[Column] = [("Group", _name), ("Times the rest", "ratio"), ("Returns", "returns")]
    return table("differences", title, response.differences, *columns, ("p-value", "p_value"))


def _ranking(response: QmpRankingResponse) -> list[ViewTable]:
    """The column that it is sorted by comes first."""
    measures: dict[str, Column] = {
        "best_measure": ("Best measure", "best_measure"),
        "excess_cost": ("Excess cost", "excess_cost", "money"),
        "excess_returns": ("Excess returns", "excess_returns"),
    }
    first = measures.pop(asked_for(response, "sort_by") or "best_measure")
    columns: list[Column] = [("Group", _name), first, ("Action", "action"), *measures.values()]
    columns += [("Returns", "returns"), ("Predicted", "predicted")]
    return table("ranking", f"The ranking, by {first[0].lower()}", response.ranking, *columns)

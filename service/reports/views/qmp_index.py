"""A product against its prediction."""

from schemas.qmp import QmpIndexResponse
from schemas.views import View
from service.reports.views.parts import Column, about, asked_for, chart, figure, table, with_bounds
from service.reports.words import number


def view(response: QmpIndexResponse) -> View:
    last = response.periods[-1]
    columns: list[Column] = [("Period", "period"), ("Best measure", "best_measure"), ("Action", "action")]
    columns += [("Returns", "returns"), ("Predicted", "predicted"), ("The period alone", "current_index")]
    lines = with_bounds("Best measure", "best_measure", response.confidence)
    lines += [("The period alone", "current_index", "points"), ("As predicted", lambda _: 1, "other")]
    return View(
        title="A product against its prediction",
        sentence=_sentence(response),
        facts=about(response, asked_for(response, "as_of") or last.period),
        figures=[
            *figure(f"Returns ÷ predicted, {last.period}", last.best_measure),
            *figure("Chance that it is above 1", last.probability_worse, "share"),
        ],
        tables=table("periods", "Each period, the latest first", response.periods[::-1], *columns),
        charts=chart("Returns ÷ predicted", response.periods, "period", lines),
        main_table="periods",
    )


def _sentence(response: QmpIndexResponse) -> str:
    if (last := response.periods[-1]).best_measure is None:
        return "QMP trend"
    action = "; action is needed" * last.action
    return f"Best measure in {last.period}: {number(last.best_measure.value)} times predicted{action}"

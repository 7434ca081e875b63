"""What the forecast of one product and the month-end both show."""

from dataclasses import dataclass

from schemas.catalogue import CatalogueResponse
from schemas.common import Estimate
from schemas.forecast import ForecastResponse
from schemas.reserve import CauseName, Reserve
from schemas.views import Figure, ViewChart, ViewTable
from service.reports.views.parts import Column, chart, figure, table, with_bounds
from service.reports.words import periods_ahead

Forecast = CatalogueResponse | ForecastResponse
ROLL_FORWARD = {
    "opening": "Opening reserve",
    "paid": "Less claims paid",
    "new_sales": "Plus cover of new sales",
    "change_in_estimate": "Plus change in estimate",
    "closing": "Closing reserve",
}
CAUSES: dict[CauseName, str] = {
    "experience": "claims against those expected",
    "rates": "the rate of claims to come",
    "costs": "the cost of a claim",
    "adjustments": "adjustments",
    "other": "corrections to the opening or to earlier sales",
}


@dataclass(frozen=True)
class Moment:
    period: str
    actual: float | None = None
    fitted: float | None = None
    forecast: Estimate | None = None


def ahead(response: Forecast) -> str:
    return periods_ahead(len(response.forecast), response.basis.resolution or "period")


def movements(reserve: Reserve | None) -> dict[str, float | str]:
    """From the last close to this one; empty where the reserve is not in money."""
    if reserve is None or reserve.cost is None:
        return {}
    if (rolled := reserve.roll_forward) is None:
        return {"closing": reserve.cost.value}
    causes: dict[str, float] = {each.cause: each.amount for each in rolled.causes}
    return rolled.model_dump(exclude={"causes"}) | {"closing": reserve.cost.value} | causes


def shown_reserve(response: Forecast) -> Reserve | None:
    """With nothing shipped, a reserve of 0 is no news."""
    return response.reserve if response.basis.units else None


def reserve_figures(response: Forecast) -> list[Figure]:
    figures = []
    if reserve := shown_reserve(response):
        figures += figure("Warranty reserve to book", reserve.cost, "money")
        figures += figure("Its present value", reserve.present_value, "money")
        figures += figure("Claims still to come (units)", reserve.claims)
        if reserve.open.claims or reserve.unreported.value:
            future = reserve.claims.value - reserve.open.claims - reserve.unreported.value
            figures += figure("Of those, open", reserve.open.claims)
            figures += figure("Of those, not yet reported", reserve.unreported.value)
            figures += figure("Of those, yet to happen", max(future, 0))
    figures += figure(f"Returns, next {ahead(response)} (units)", response.total)
    return figures + figure("Cost of those returns", response.cost, "money")


def reserve_note(response: Forecast) -> str:
    if not response.basis.units:
        return "There is no reserve, because nothing is shipped yet."
    if response.reserve is None:
        return "There is no reserve, because no warranty is given."
    if response.reserve.cost is None:
        return "The reserve is in claims only, because no cost is known."
    return "The reserve covers the units shipped so far. The coming returns also cover any planned sales."


def with_learnt(sentence: str, response: Forecast) -> str:
    return ". ".join([sentence, *(each.removesuffix(".") for each in response.learnt)])


def roll_forward(response: Forecast) -> list[ViewTable]:
    moved = movements(shown_reserve(response))
    if "since" not in moved:
        return []
    title = f"The reserve from {moved['since']} to {response.basis.as_of}"
    [found] = table("roll_forward", title, list(ROLL_FORWARD), ("", ROLL_FORWARD.get), ("Amount", moved.get, "money"))
    causes = [name for name in CAUSES if abs(float(moved.get(name, 0))) >= 0.005]
    columns: list[Column] = [("From", lambda name: CAUSES[name].capitalize()), ("Amount", moved.get, "money")]
    return [
        found.model_copy(update={"ends_in_total": True}),
        *table("causes", "The change in estimate", causes, *columns),
    ]


def timeline(response: Forecast) -> list[Moment]:
    past = [Moment(row.period, row.actual, row.fitted) for row in response.history]
    return past + [Moment(row.period, forecast=row.returns) for row in response.forecast]


def timeline_chart(response: Forecast, whose: str = "") -> list[ViewChart]:
    title = f"Returns a {response.basis.resolution or 'period'}{whose} (units)"
    forecast = with_bounds("Forecast", "forecast", response.confidence)
    return chart(title, timeline(response), "period", [("Actual", "actual", "actual"), *forecast])

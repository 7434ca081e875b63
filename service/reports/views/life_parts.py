"""What the views of life distributions share."""

from schemas.common import Response
from schemas.fit import BLife, CurvePoint
from schemas.views import ViewChart, ViewTable
from service.reports.views.parts import Column, Line, asked_for, by_age, table, with_bounds
from service.reports.words import age_in_words, age_label, in_words


def b_life_in_words(b_lives: list[BLife], unit: str | None, confidence: float) -> str:
    if not b_lives or not (age := b_lives[0].age):
        return ""
    return f"{b_lives[0].percent:g}% fail by {age_in_words(age.value, unit)}; {in_words(age, confidence)}"


def b_lives_table(b_lives: list[BLife] | None, unit: str | None, title: str, name: str = "b_lives") -> list[ViewTable]:
    return table(name, title, b_lives, ("Share failed", lambda row: f"{row.percent:g}%"), (age_label(unit), "age"))


def shares_table(response: Response, curve: list[CurvePoint], unit: str | None) -> list[ViewTable]:
    """Where ages were asked for."""
    rows = curve if asked_for(response, "ages") else []
    columns: list[Column] = [(age_label(unit), "age"), ("Share failed", "failed_share", "share")]
    return table("curve", "Failed by each age", rows, *columns, ("Failure rate (FIT)", "hazard_fit"))


def curve_chart(title: str, curve: list[CurvePoint], unit: str | None, confidence: float) -> list[ViewChart]:
    lines: list[Line] = [*with_bounds("Fitted", "failed_share", confidence), ("Observed", "observed", "points")]
    return by_age(title, curve, lines, unit, format="share")

"""Failure modes."""

from schemas.modes import ModesResponse
from schemas.views import View
from service.reports.views.life_parts import b_life_in_words, b_lives_table, shares_table
from service.reports.views.parts import Column, about, bars, table
from service.reports.words import age_in_words, clipped, mode_name, percent


def view(response: ModesResponse) -> View:
    unit, is_fixed = response.model.time_unit, response.b_lives_before_fix is not None
    return View(
        title="Failure modes",
        sentence=_sentence(response),
        facts=about(response),
        tables=[
            *table("modes", "Modes, commonest first", response.modes, *_columns(response)),
            *b_lives_table(response.b_lives_before_fix, unit, "All modes", "b_lives_before_fix"),
            *b_lives_table(response.b_lives, unit, "After the fix" if is_fixed else "All modes"),
            *shares_table(response, response.curve, unit),
        ],
        charts=bars("Failures by mode", response.modes, mode_name, ("Failures (units)", "failures", "estimate")),
        main_table="modes",
    )


def _columns(response: ModesResponse) -> list[Column]:
    first_life = f"B{response.b_lives[0].percent:g}" if response.b_lives else ""
    return [
        ("Mode", mode_name),
        ("Failures", "failures"),
        ("Share", "share", "share"),
        (f"{first_life} life", lambda mode: mode.b_lives[0].age if mode.b_lives else None),
        ("Shape", lambda mode: next((each for each in mode.parameters if each.name == "shape"), None)),
        ("Family", "distribution"),
        ("Fixed", lambda mode: mode.fixed or None),
        ("Too few", lambda mode: mode.too_few_failures or None),
    ]


def _sentence(response: ModesResponse) -> str:
    first, count = response.modes[0], len(response.modes)
    name = clipped(mode_name(first), 30)
    text = f"The commonest of {count} modes is {name}, with {percent(first.share)} of the failures"
    text = text if count > 1 else f"The only mode is {name}"
    if not (life := b_life_in_words(response.b_lives, response.model.time_unit, response.confidence)):
        return text
    if not (fixed := [mode for mode in response.modes if mode.fixed]):
        return f"{text}. In all, {life}"
    which = clipped(mode_name(fixed[0]), 30) if len(fixed) == 1 else f"{len(fixed)} modes"
    before = next((each.age for each in response.b_lives_before_fix or []), None)
    unfixed = f". With no fix, by {age_in_words(before.value, response.model.time_unit)}" if before else ""
    return f"{text}. With {which} fixed, {life}{unfixed}"

"""Failure modes."""

from schemas.modes import ModesResponse
from schemas.views import View, ViewChart, ViewTable
from service.reports.views.life_parts import b_life_in_words, b_lives_table, shares_table
from service.reports.views.parts import Column, Line, about, bars, table
from service.reports.words import age_in_words, by_saving, clipped, in_words, mode_name, number, percent, saving_of


def view(response: ModesResponse) -> View:
    unit, is_fixed = response.model.time_unit, response.b_lives_before_fix is not None
    return View(
        title="Failure modes",
        sentence=_saving_in_words(response) or _sentence(response),
        facts=about(response),
        tables=[
            *_savings_table(response),
            *table("modes", "Modes, commonest first", response.modes, *_columns(response)),
            *b_lives_table(response.b_lives_before_fix, unit, "All modes", "b_lives_before_fix"),
            *b_lives_table(response.b_lives, unit, "After the fix" if is_fixed else "All modes"),
            *shares_table(response, response.curve, unit),
        ],
        charts=[
            *_savings_chart(response),
            *bars("Failures by mode", response.modes, mode_name, ("Failures (units)", "failures", "estimate")),
        ],
        main_table="modes",
    )


def _savings_table(response: ModesResponse) -> list[ViewTable]:
    if response.warranty is None:
        return []
    columns: list[Column] = [
        ("Mode", mode_name),
        ("Money saved", "warranty_cost"),
        ("Returns saved", "warranty_returns"),
        ("Cost of a return", "cost_per_return"),
    ]
    note = (
        f"Over a cover of {age_in_words(response.warranty, response.model.time_unit)}, with one mode fixed at a time."
    )
    if not response.modes[0].warranty_cost:
        note += " To rank the modes by money, give the cost of their returns."
    return table("savings", "What a fix saves on one new unit", by_saving(response.modes), *columns, note=note)


def _savings_chart(response: ModesResponse) -> list[ViewChart]:
    field, label = ("warranty_cost", "Money") if response.modes[0].warranty_cost else ("warranty_returns", "Returns")
    line: Line = (f"{label} saved on one new unit", f"{field}.value", "estimate")
    return bars("What a fix saves", by_saving(response.modes), mode_name, line)


def _saving_in_words(response: ModesResponse) -> str:
    """Empty with no warranty, or where the request asks about a fix of its own."""
    first = by_saving(response.modes)[0]
    if not (saving := saving_of(first)) or response.b_lives_before_fix is not None:
        return ""
    amount = number(saving.value) + ("" if first.warranty_cost else " returns")
    most = " the most:" if len(response.modes) > 1 else ""
    name = clipped(mode_name(first), 30)
    return f"Designing out {name} saves{most} {amount} on each new unit; {in_words(saving, response.confidence)}"


def _columns(response: ModesResponse) -> list[Column]:
    first_life = f"B{response.b_lives[0].percent:g}" if response.b_lives else ""
    return [
        ("Mode", mode_name),
        ("Failures", "failures"),
        ("Of which guessed", "guessed"),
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

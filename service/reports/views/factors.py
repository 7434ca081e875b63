"""What bears on life."""

from schemas.factors import Effect, FactorsResponse
from schemas.views import View
from service.reports.views.life_parts import b_life_in_words, b_lives_table, curve_chart, shares_table
from service.reports.views.parts import Column, about, figure, table
from service.reports.words import clearest_first, clipped, in_words, level_in_words, number

_MOST_LEVELS = 10  # of a shrunk category


def view(response: FactorsResponse) -> View:
    unit = response.model.time_unit
    heat = [each for each in response.effects if each.relation == "arrhenius"]
    columns: list[Column] = [("Factor", "factor"), ("Level", "level"), ("Life ratio", "life_ratio")]
    columns += [("Coefficient", "coefficient"), ("p-value", "p_value")]
    effects, note = _shown(response)
    return View(
        title="What bears on life",
        sentence=_sentence(response),
        facts=about(response),
        figures=[own for each in heat for own in figure(f"Activation energy of {each.factor} (eV)", each.coefficient)],
        tables=[
            *table("findings", "Effects", effects, ("Factor", "factor"), ("Finding", "summary"), note=note),
            *table("effects", "In numbers", effects, *columns),
            *b_lives_table(response.b_lives, unit, "At the conditions of use"),
            *shares_table(response, response.curve, unit),
        ],
        charts=curve_chart("Share failed, by age, at the conditions of use", response.curve, unit, response.confidence),
        main_table="effects",
    )


def _shown(response: FactorsResponse) -> tuple[list[Effect], str]:
    """The effects to list, and a note on those that are shrunk."""
    levels = clearest_first([each for each in response.effects if each.shrunk])
    if not levels:
        return response.effects, ""
    note = f"The levels of {clipped(levels[0].factor, 30)} are shrunk towards the rest."
    if len(levels) > _MOST_LEVELS:
        note += f" These are the clearest {_MOST_LEVELS} of {len(levels):,}; the CSV and the workbook have them all."
    return [each for each in response.effects if not each.shrunk] + levels[:_MOST_LEVELS], note


def _sentence(response: FactorsResponse) -> str:
    best = min(clearest_first(response.effects), key=lambda effect: effect.factor_p_value)
    if best.factor_p_value < 1 - response.confidence:
        compared, baseline = (clipped(level_in_words(each), 30) for each in (best.compared, best.baseline))
        text = (
            f"With {clipped(best.factor, 30)} {compared}, units last {number(best.life_ratio.value)} times as long as "
            f"with {baseline}; {in_words(best.life_ratio, response.confidence)}"
        )
    else:
        text = "No factor is shown to bear on life"
    at = ", ".join(f"{name} {level_in_words(level)}" for name, level in response.at.items())
    life = b_life_in_words(response.b_lives, response.model.time_unit, response.confidence)
    return f"{text}. At {at if len(at) <= 50 else 'the conditions of use'}, {life}" if life else text

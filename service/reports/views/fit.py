"""A life distribution."""

from schemas.fit import FitResponse
from schemas.views import View
from service.reports.views.life_parts import b_life_in_words, b_lives_table, curve_chart, shares_table
from service.reports.views.parts import FIT_NOTE, about, figure, table
from service.reports.words import number, usage_in_words


def view(response: FitResponse) -> View:
    unit = response.model.time_unit
    families = response.candidates if len(response.candidates) > 1 else []
    return View(
        title="Life distribution",
        sentence=_sentence(response),
        facts=about(response),
        figures=[
            *(each for row in response.parameters for each in figure(_name(response, row.name, row.component), row)),
            *figure("Mean life", response.mean_life),
            *figure("Average rate (FIT)", response.average_rate_fit),
        ],
        note=" ".join([FIT_NOTE] * bool(response.average_rate_fit) + [f"The unit of age is the {unit}."] * bool(unit)),
        tables=[
            *b_lives_table(response.b_lives, unit, "The age by which each share fails"),
            *shares_table(response, response.curve, unit),
            *table(
                "candidates",
                "Families, best first",
                families,
                ("Family", "distribution"),
                ("Weight", "weight", "share"),
                ("BIC", "bic"),
            ),
        ],
        charts=curve_chart("Share failed, by age", response.curve, unit, response.confidence),
        main_table="curve",
    )


def _name(response: FitResponse, parameter: str, component: int) -> str:
    name = parameter.replace("_", " ").capitalize()
    return f"{name} of part {component + 1}" if len(response.model.components or ()) > 1 else name


def _sentence(response: FitResponse) -> str:
    parts, described = response.model.components or [], []
    for part in parts:
        values = part.parameters | ({"share": part.share} if part.share < 1 else {})
        described.append(", ".join(f"{name} {number(value)}" for name, value in values.items()))
    unit = f" (ages in {response.usage.unit})" if response.usage and response.usage.unit else ""
    text = f"{parts[0].distribution.capitalize()}: {'; '.join(described)}{unit}"
    if len(response.candidates) > 1:
        text += f". It is the best fit of {len(response.candidates)} families"
    life = b_life_in_words(response.b_lives, response.model.time_unit, response.confidence)
    usage = usage_in_words(response.usage, response.basis.resolution) if response.usage else ""
    return ". ".join(filter(None, [text, life, usage]))

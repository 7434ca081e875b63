"""Technicians' notes."""

from schemas.notes import SURE, NotesResponse, ReadNote
from schemas.views import Figure, View, ViewChart, ViewTable
from service.base.notices import plural
from service.reports.views.note_parts import (
    by_cost,
    emerging_in_words,
    emerging_table,
    examples,
    pareto_tables,
    products,
    quoted,
)
from service.reports.views.parts import Line, about, bars, figure, table
from service.reports.words import clipped, percent

_MOST_NAMED = 3


def view(response: NotesResponse) -> View:
    sentences = [_symptoms_in_words(response), *_codes_in_words(response), *emerging_in_words(response.emerging)]
    return View(
        title="Technicians' notes",
        sentence=". ".join(sentences),
        facts=about(response, covers=plural(len(response.notes), "note")),
        figures=_figures(response),
        tables=[
            *_symptoms_table(response),
            *table("examples", "Typical notes", response.symptoms, ("Symptom", "name"), ("Examples", examples)),
            *pareto_tables(response.codes, "notes"),
            *emerging_table(response.emerging),
        ],
        charts=_charts(response),
        main_table="notes",
    )


def _symptoms_in_words(response: NotesResponse) -> str:
    if not response.symptoms:
        return f"No symptom stands out in {plural(len(response.notes), 'note')}"
    first, *rest = response.symptoms[:_MOST_NAMED]
    words = f"The commonest symptom is {quoted(first.name)}, in {percent(first.share)} of the notes"
    if rest:
        words += ", then " + " and ".join(f"{quoted(each.name)} ({percent(each.share)})" for each in rest)
    return words


def _guesses(response: NotesResponse) -> list[ReadNote]:
    return [each for each in response.notes if each.is_guessed and each.code is not None]


def _codes_in_words(response: NotesResponse) -> list[str]:
    if not response.codes:
        return []
    first = response.codes[0]
    words = f"The commonest code is {clipped(first.code, 30)}, with {percent(first.share)}"
    if guesses := _guesses(response):
        words += f", counting guesses for {plural(len(guesses), 'note')} with no code"
    elif first.guessed:
        words += ", if the notes with no code are like the rest"
    return [words]


def _figures(response: NotesResponse) -> list[Figure]:
    if not (guesses := _guesses(response)):
        return []
    unsure = [each for each in guesses if (each.probability or 0) < SURE]
    return [
        *figure("Codes guessed (notes)", len(guesses)),
        *figure("Of those, unsure", len(unsure)),
        *figure("Hidden codes guessed right", response.accuracy, "share"),
    ]


def _symptoms_table(response: NotesResponse) -> list[ViewTable]:
    ungrouped = sum(each.symptom is None for each in response.notes)
    return table(
        "symptoms",
        "Symptoms, commonest first",
        response.symptoms,
        ("Symptom", "name"),
        ("Notes", "notes"),
        ("Share", "share", "share"),
        ("Cost", "cost", "money"),
        ("Products", products),
        note=f"These leave out {plural(ungrouped, 'note')} with no symptom." if ungrouped else "",
    )


def _charts(response: NotesResponse) -> list[ViewChart]:
    parts: list[Line] = [("Coded by people", "coded", "estimate")]
    cost = "Cost"
    if any(each.guessed for each in response.codes):
        parts.append(("Guessed", "guessed", "other"))
        cost = "Cost, with that of guessed codes"
    return [
        *bars("Notes by symptom", response.symptoms, "name", ("Notes", "notes", "estimate")),
        *bars("Notes by code", response.codes, "code", *parts),
        *bars("Cost by code", by_cost(response.codes), "code", (cost, "cost", "estimate")),
    ] or _nothing_found(response)


def _nothing_found(response: NotesResponse) -> list[ViewChart]:
    """So that a picture is never blank."""
    return bars(
        "Notes by symptom", [response], lambda _: "(no symptom)", ("Notes", lambda _: len(response.notes), "estimate")
    )

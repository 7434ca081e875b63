"""What the notes' view shares with the month-end's."""

from collections.abc import Sequence

from schemas.notes import CodeShare, EmergingPhrase, Symptom
from schemas.views import ViewTable
from service.base.notices import plural
from service.reports.views.parts import Column, table
from service.reports.words import clipped

_MOST_NAMED = 3


def quoted(text: str) -> str:
    return f"“{clipped(text, 50)}”"


def examples(row: Symptom | EmergingPhrase) -> str:
    return " ".join(f"“{each}”" for each in row.examples)


def products(row: Symptom | EmergingPhrase) -> str:
    return ", ".join(clipped(each, 40) for each in row.products)


def by_cost(codes: Sequence[CodeShare]) -> list[CodeShare]:
    """Empty where nothing has a cost."""
    priced = [each for each in codes if each.cost is not None]
    return sorted(priced, key=lambda each: -(each.cost or 0))


def _guessed_share(row: CodeShare) -> float | None:
    return row.guessed / (row.coded + row.guessed) if row.coded + row.guessed else None


def pareto_tables(codes: Sequence[CodeShare]) -> list[ViewTable]:
    by_count: list[Column] = [("Share", "share", "share"), ("Coded by people", "coded"), ("Guessed", "guessed")]
    note = "Guessed is what the notes with no code add: each is shared out among the codes by how likely they are."
    costs: list[Column] = [("Cost", "cost", "money"), ("Share of cost", "cost_share", "share")]
    costs += [("Share of its notes guessed", _guessed_share, "share")]
    return [
        *table("codes", "Codes, commonest first", codes, ("Code", "code"), *by_count, note=note),
        *table("codes_by_cost", "Codes, dearest first", by_cost(codes), ("Code", "code"), *costs),
    ]


def emerging_table(emerging: Sequence[EmergingPhrase]) -> list[ViewTable]:
    return table(
        "emerging",
        "Watch list: phrases that are emerging",
        emerging,
        ("Phrase", "phrase"),
        ("Since", "start"),
        ("Last 2 months", "notes"),
        ("12 before", "earlier_notes"),
        ("Times as common", "ratio"),
        ("Products", products),
        ("Examples", examples),
        note="These count notes, and are not costed. Read the examples: a change of wording can look like a fault.",
    )


def emerging_in_words(emerging: Sequence[EmergingPhrase]) -> list[str]:
    if not emerging:
        return []
    names = [quoted(each.phrase) for each in emerging[:_MOST_NAMED]]
    if len(emerging) > len(names):
        names.append(f"and {len(emerging) - len(names):,} more")
    verb = "is" if len(emerging) == 1 else "are"
    return [f"{plural(len(emerging), 'phrase')} {verb} emerging in the notes: {', '.join(names)}"]

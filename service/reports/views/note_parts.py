"""What the notes' view shares with the month-end's."""

from collections.abc import Sequence

from schemas.notes import EmergingPhrase, ParetoBar, Symptom
from schemas.views import ViewTable
from service.base.notices import plural
from service.reports.views.parts import Column, table
from service.reports.words import clipped, number

_MOST_NAMED = 3


def quoted(text: str) -> str:
    return f"“{clipped(text, 50)}”"


def examples(row: Symptom | EmergingPhrase) -> str:
    """On one line."""
    return " ".join(f"“{' '.join(each.split())}”" for each in row.examples)


def products(row: Symptom | EmergingPhrase) -> str:
    return ", ".join(clipped(each, 40) for each in row.products)


def by_cost(codes: Sequence[ParetoBar]) -> list[ParetoBar]:
    """Empty where nothing has a cost."""
    priced = [each for each in codes if each.cost is not None]
    return sorted(priced, key=lambda each: -(each.cost or 0))


def _guessed_share(row: ParetoBar) -> float | None:
    return row.guessed / (row.coded + row.guessed) if row.coded + row.guessed else None


def pareto_tables(codes: Sequence[ParetoBar], noun: str) -> list[ViewTable]:
    """`noun` is what has the codes."""
    counts: list[Column] = [("Share", "share", "share"), ("Coded by people", "coded")]
    costs: list[Column] = [("Cost", "cost", "money"), ("Share of cost", "cost_share", "share")]
    note = ""
    if any(each.guessed for each in codes):
        counts.append(("Guessed", "guessed"))
        costs.append((f"Share of its {noun} guessed", _guessed_share, "share"))
        note = f"Guessed is what the {noun} with no code add. Each is shared out among the codes by what its words "
        note += "suggest, or else as the coded ones are."
    return [
        *table("codes", "Codes, commonest first", codes, ("Code", "code"), *counts, note=note),
        *table("codes_by_cost", "Codes, dearest first", by_cost(codes), ("Code", "code"), *costs),
    ]


def _rise_in_words(row: EmergingPhrase) -> str:
    words = f"Raised in {row.start}. It is in {plural(round(row.notes), 'note')} of the last two months, "
    words += f"against {number(row.earlier_notes) if row.earlier_notes else 'none'} in the twelve before"
    if row.earlier_notes:
        words += f": {number(row.ratio.value)} times as common"
    if row.products:
        words += f". Products with the most: {products(row)}"
    return f"{words}. {examples(row)}".rstrip()


def emerging_table(emerging: Sequence[EmergingPhrase]) -> list[ViewTable]:
    columns: list[Column] = [("Phrase", "phrase"), ("Finding", _rise_in_words)]
    note = "These are not costed. Read the examples, since a change of wording can look like a new fault."
    return table("emerging", "Watch list: phrases that are emerging", emerging, *columns, note=note)


def emerging_in_words(emerging: Sequence[EmergingPhrase]) -> list[str]:
    if not emerging:
        return []
    names = [quoted(each.phrase) for each in emerging[:_MOST_NAMED]]
    if len(emerging) > len(names):
        names.append(f"and {len(emerging) - len(names):,} more")
    verb = "is" if len(emerging) == 1 else "are"
    return [f"{plural(len(emerging), 'phrase')} {verb} emerging in the notes: {', '.join(names)}"]

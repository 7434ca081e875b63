"""/analyse-notes."""

from collections.abc import Sequence

import numpy as np

from schemas.notes import NotesRequest, NotesResponse, ReadNote, Symptom
from service.analyses.common.columns import Columns
from service.analyses.notes.reading import LEAST_NOTES, NO_CODE, ReadNotes, read_notes, remark_on_reading
from service.analyses.notes.summaries import EXAMPLES, commonest_products, emerging_phrases, pareto, rounded, shortened
from service.base.limits import check_limit
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.notes.symptoms import UNGROUPED, Groups
from service.core.numerics.arrays import Array


def analyse_notes(request: NotesRequest) -> NotesResponse:
    """Group technicians' notes into named symptoms, give each uncoded note its likeliest code and how sure that is,
    draw the Pareto of codes by count and by cost, and list the phrases that are emerging. A person's code stands."""
    check_limit("max_notes", len(request.notes), "notes", "notes", "Send the latest, or one product line at a time.")
    if not request.notes:
        raise Refusal("insufficient_data", "notes", "There are none. Give notes as [{text, period, code}].")
    notices, table = Notices(), Columns(request.notes, "notes")
    periods, products, costs = table.labels("period"), table.values("product"), table.numbers("cost")
    read = read_notes(table.values("text"), table.values("code"))
    groups = read.groups(request.most_symptoms)
    if not groups.names:
        message = f"No symptom was found. That takes {LEAST_NOTES} notes with words, of which some share a phrase."
        notices.add(Warn.FEW_NOTES, message)
    remark_on_reading(read, notices)
    if 0 < (unpriced := np.isnan(costs).sum()) < len(costs):
        notices.add(Warn.FEW_COSTS, f"The sums of costs lack {plural(unpriced, 'note')} with no cost.")
    coding = read.coding if (read.code_of_rows == NO_CODE).any() else None
    return NotesResponse(
        symptoms=[_symptom(place, groups, read, products, costs) for place in range(len(groups.names))],
        notes=_notes(read, groups),
        codes=pareto(read, costs),
        emerging=emerging_phrases(read, groups, periods, products, request.confidence, notices),
        accuracy=coding.accuracy if coding else None,
        confidence=request.confidence,
        warnings=notices.all(),
    )


def _symptom(place: int, groups: Groups, read: ReadNotes, products: Sequence[str | None], costs: Array) -> Symptom:
    members = np.flatnonzero(groups.of_notes == place)
    rows = groups.of_notes[read.note_of_rows] == place
    examples: dict[str, str] = {}
    for note in members[np.argsort(-groups.nearness[members], kind="stable")][:100].tolist():
        examples.setdefault(read.texts[note].casefold().strip(" ."), shortened(read.texts[note]))
    return Symptom(
        name=groups.names[place],
        notes=rows.sum(),
        share=rows.mean(),
        cost=None if np.isnan(costs).all() else rounded(np.nansum(costs[rows])),
        examples=list(examples.values())[:EXAMPLES],
        products=commonest_products(products, rows),
    )


def _notes(read: ReadNotes, groups: Groups) -> list[ReadNote]:
    guesses: list[tuple[str | None, float | None]] = [(None, None)] * len(read.texts)
    if (read.code_of_rows == NO_CODE).any() and (coding := read.coding):
        codes, chances = coding.codes[coding.chances.argmax(1)].tolist(), coding.chances.max(1).tolist()
        guesses = [(read.codes[code], round(chance, 4)) for code, chance in zip(codes, chances, strict=True)]
    symptoms = [None if place == UNGROUPED else groups.names[place] for place in groups.of_notes.tolist()]
    notes = []
    for note, given in zip(read.note_of_rows.tolist(), read.code_of_rows.tolist(), strict=True):
        code, probability = guesses[note] if given == NO_CODE else (read.codes[given], 1.0)
        is_guessed = given == NO_CODE and code is not None
        text = shortened(read.texts[note])
        notes.append(
            ReadNote(symptom=symptoms[note], code=code, probability=probability, is_guessed=is_guessed, text=text)
        )
    return notes

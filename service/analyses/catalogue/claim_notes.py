"""The claims' codes and notes: the month-end's Pareto, its watch list, and each claim's symptom."""

from dataclasses import dataclass, field

import numpy as np

from schemas.catalogue import CatalogueRequest
from schemas.notes import EmergingPhrase, ParetoBar
from service.analyses.catalogue.previous import closing_day
from service.analyses.catalogue.products import Catalogue
from service.analyses.common.labels import Labels
from service.analyses.forecast.claims import claim_counts
from service.analyses.notes.reading import is_code, read_notes, remark_on_reading
from service.analyses.notes.summaries import emerging_phrases, pareto
from service.base.notices import Notices
from service.base.progress import announce
from service.base.settings import settings
from service.base.warnings import Warn
from service.core.notes.symptoms import UNGROUPED
from service.core.numerics.arrays import Array

MOST_SYMPTOMS = 30


@dataclass(frozen=True)
class ClaimNotes:
    """`codes` and `symptoms` have an entry for each of the request's returns."""

    codes: list[str | None]  # as people gave them
    symptoms: list[str | None]
    pareto: list[ParetoBar] = field(default_factory=list)
    emerging: list[EmergingPhrase] = field(default_factory=list)


def read_claim_notes(request: CatalogueRequest, catalogue: Catalogue, notices: Notices) -> ClaimNotes:
    returns = request.returns
    given = [row.get("code") for row in returns]
    real = {code: code if is_code(code) else None for code in set(given)}
    codes = [real[code] for code in given]
    texts = [row.get("note") for row in returns]
    symptoms: list[str | None] = [None] * len(returns)
    if not any(codes) and not any(texts):
        return ClaimNotes(codes, symptoms)
    counts, costs, periods = np.zeros(len(returns)), np.full(len(returns), np.nan), np.zeros(len(returns), dtype=int)
    for product in catalogue.products:
        rows = list(product.places["returns"])
        counts[rows] = claim_counts(product.rows, product.fleet)
        costs[rows] = product.rows.returns.cost
        periods[rows] = product.rows.returns.period
    is_read = _latest(counts * np.fromiter(map(bool, texts), bool, len(texts)) > 0, periods, notices)
    read = read_notes([text if is_kept else "" for text, is_kept in zip(texts, is_read, strict=True)], codes, counts)
    if not any(is_read):
        return ClaimNotes(codes, symptoms, pareto(read, costs))
    announce("Read the notes")
    remark_on_reading(read, notices)
    groups = read.groups(MOST_SYMPTOMS)
    symptoms = [
        None if each == UNGROUPED else groups.names[each] for each in groups.of_notes[read.note_of_rows].tolist()
    ]
    dates = Labels.read([row["period"] for row in returns], "returns[{}].period")
    products = [row["product"] for row in returns]
    emerging = emerging_phrases(read, groups, dates, products, request.confidence, notices, closing_day(catalogue))
    return ClaimNotes(codes, symptoms, pareto(read, costs), emerging)


def _latest(has_note: Array, periods: Array, notices: Notices) -> list[bool]:
    """Past the limit, the notes of as many whole periods as fit within it."""
    most = settings().max_notes
    if has_note.sum() > most:
        has_note = has_note & (periods > np.sort(periods[has_note])[-most - 1])
        message = f"Only the latest {has_note.sum():,} notes were read: the limit is {most:,} (FIELDCAST_MAX_NOTES)."
        notices.add(Warn.NOTES_SHORTENED, message)
    flags: list[bool] = has_note.tolist()
    return flags

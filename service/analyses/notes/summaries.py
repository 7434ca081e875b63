"""What read notes add up to: the Pareto of codes, and the emerging phrases."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

import numpy as np

from schemas.notes import EmergingPhrase, ParetoBar
from service.analyses.common.estimates import estimates
from service.analyses.common.labels import MISSING, Labels
from service.analyses.notes.reading import LEAST_NOTES, ReadNotes
from service.base.notices import Notices
from service.base.warnings import Warn
from service.core.notes.emerging import EARLIER_MONTHS, RECENT_MONTHS, Dated, Emerging, find_emerging
from service.core.notes.symptoms import Groups
from service.core.numerics.arrays import Array
from service.core.numerics.bounded import around_log, normal_reach
from service.core.periods import Period, period_label

LONGEST_EXAMPLE = 200
EXAMPLES = 3
LEAST_RECENT_NOTES = 4


def shortened(text: str) -> str:
    return text if len(text) <= LONGEST_EXAMPLE else text[: LONGEST_EXAMPLE - 1] + "…"


def rounded(amount: float) -> float:
    """It hides the order in which rows were added up."""
    return float(f"{amount:.10g}")


def pareto(read: ReadNotes, costs: Array) -> list[ParetoBar]:
    """`costs` are of one note of each row, and NaN where unknown."""
    coded, guessed = read.given(read.counts), read.shared_out(read.counts)
    amounts = np.nan_to_num(costs) * read.counts
    by_cost, has_costs = read.given(amounts) + read.shared_out(amounts), amounts.any()
    rows = [
        ParetoBar(
            code=code,
            coded=coded[i],
            share=rounded((coded[i] + guessed[i]) / read.counts.sum()),
            guessed=rounded(guessed[i]),
            cost=rounded(by_cost[i]) if has_costs else None,
            cost_share=rounded(by_cost[i] / amounts.sum()) if has_costs else None,
        )
        for i, code in enumerate(read.codes)
        if coded[i]
    ]
    return sorted(rows, key=lambda each: -each.share)


def commonest_products(products: Sequence[str | None], counts: Array) -> list[str]:
    """Of the rows that have a count."""
    tally: Counter[str] = Counter()
    for row in np.flatnonzero(counts).tolist():
        if product := products[row]:
            tally[product] += counts[row]
    return sorted(tally, key=lambda name: (-tally[name], name))[:EXAMPLES]


def emerging_phrases(
    read: ReadNotes,
    groups: Groups,
    periods: Labels,
    products: Sequence[str | None],
    confidence: float,
    notices: Notices,
    last_day: date | None = None,
) -> list[EmergingPhrase]:
    """Up to `last_day`, or else to the latest note."""
    months = periods.map(lambda each: MISSING if each.is_coarser_than("month") else each.within("month").number)
    if (months == MISSING).all():
        return []
    last = Period.holding(last_day, "month").number if last_day else int(months.max())
    rows = Dated(read.note_of_rows, read.counts, np.where(months == MISSING, -1, last - months), periods.days())
    worded = read.counts * read.features.has_words[read.note_of_rows]
    if worded @ rows.is_recent < LEAST_RECENT_NOTES:
        message = (
            f"No phrase can be called emerging: the {RECENT_MONTHS} months to {period_label('month', last)} have "
            f"under {LEAST_RECENT_NOTES} notes. Look for a mistyped date."
        )
        notices.add(Warn.FEW_NOTES, message)
        return []
    if worded @ rows.is_earlier < LEAST_NOTES:
        message = (
            f"No phrase can be called emerging: that takes {LEAST_NOTES} notes, dated by day or month, in the "
            f"{EARLIER_MONTHS} months before the last {RECENT_MONTHS}."
        )
        notices.add(Warn.FEW_NOTES, message)
        return []
    return [
        _phrase(each, read, rows, last, products, confidence) for each in find_emerging(read.features, groups, rows)
    ]


def _phrase(
    found: Emerging, read: ReadNotes, rows: Dated, last: int, products: Sequence[str | None], confidence: float
) -> EmergingPhrase:
    recent = rows.count * rows.is_recent
    marked = recent * found.is_marked[rows.note]
    is_first = rows.months_ago == RECENT_MONTHS - 1
    began_then = marked @ is_first > 0.5 * (recent @ is_first) * marked.sum() / recent.sum()
    by_text = np.bincount(rows.note, marked)
    texts = [read.texts[i] for i in np.argsort(-by_text, kind="stable")[:EXAMPLES].tolist() if by_text[i]]
    return EmergingPhrase(
        phrase=found.name,
        start=period_label("month", last - (RECENT_MONTHS - 1 if began_then else 0)),
        ratio=estimates(around_log(np.log(found.ratio), normal_reach(confidence) * found.log_error))[0],
        notes=found.notes,
        earlier_notes=found.earlier_notes,
        examples=list(map(shortened, texts)),
        products=commonest_products(products, marked),
    )

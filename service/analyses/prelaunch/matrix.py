"""/reliability-matrix. The paper names the columns; the formulae are ours, and are in docs/before-launch.md."""

import numpy as np

from schemas.matrix import ComponentIndices, ComponentRow, MatrixRequest, MatrixResponse
from service.analyses.common.estimates import finite
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.prelaunch.components import failed_in_series, overstatement


def reliability_matrix(request: MatrixRequest) -> MatrixResponse:
    """Rank components by criticality from whatever is known of each (handbook, life test, line and field returns),
    and give the risk factor of a new product against an established one."""
    notices = Notices()
    overall = _overall_kr(request.reference)
    if overall is None and any(_measured(row) is None for row in request.new + request.reference):
        notices.add(
            Warn.UNCORRECTED,
            "No reference component has both a handbook value and field failures, so handbook values stand as given.",
        )
    new, reference = (
        _describe(table, getattr(request, table), overall, request, notices) for table in ("new", "reference")
    )
    new_share, reference_share = (
        failed_in_series([(row.failed_share, row.quantity) for row in rows]) for rows in (new, reference)
    )
    if not reference_share:
        notices.add(
            Warn.NO_REFERENCE, "The risk factor is null: it needs a reference product with some chance of failure."
        )
    return MatrixResponse(
        risk_factor=_ratio(new_share, reference_share),
        new_failed_share=new_share,
        reference_failed_share=reference_share if reference else None,
        reference_kr=overall,
        new=new,
        reference=reference,
        warnings=notices.all(),
    )


def _overall_kr(reference: list[ComponentRow]) -> float | None:
    paired = [
        (predicted, row.field_return_share, row.quantity)
        for row in reference
        if (predicted := _predicted(row)) and row.field_return_share is not None and row.quantity
    ]
    if not any(field for _, field, _ in paired):
        return None
    return finite(overstatement(*np.array(paired, dtype=float).T))


def _ratio(top: float | None, bottom: float | None) -> float | None:
    return finite(top / bottom) if top is not None and bottom else None


def _predicted(row: ComponentRow) -> float | None:
    return row.parts_count_share if row.handbook_share is None else row.handbook_share


def _measured(row: ComponentRow) -> float | None:
    return max(
        (each for each in (row.life_test_share, row.line_return_share, row.field_return_share) if each is not None),
        default=None,
    )


def _describe(
    table: str, rows: list[ComponentRow], overall: float | None, request: MatrixRequest, notices: Notices
) -> list[ComponentIndices]:
    described = []
    for row in rows:
        predicted, measured = _predicted(row), _measured(row)
        sources = {"field": row.field_return_share, "measured": measured, "handbook": _ratio(predicted, overall or 1)}
        source, best = next(((name, share) for name, share in sources.items() if share is not None), (None, None))
        defects = [each for each in (row.assembly_failure_share, row.process_defect_share) if each is not None]
        share = None if best is None and not defects else min((best or 0) + request.escape_share * sum(defects), 1)
        indices = {"ic": measured, "kc": _ratio(predicted, measured), "kr": _ratio(predicted, row.field_return_share)}
        described.append(
            ComponentIndices.model_validate(row.model_dump() | indices | {"failed_share": share, "source": source})
        )
    if unknown := [row.component for row in described if row.source is None]:
        if all(row.failed_share is None for row in described):
            raise Refusal("insufficient_data", table, "No component has a handbook value or a measurement. Give some.")
        notices.add(
            Warn.COMPONENTS_UNKNOWN,
            f"In {table}, {plural(len(unknown), 'component')} such as {unknown[0]!r} have no handbook value or "
            f"measurement, so that product's risk is understated.",
        )
    return sorted(described, key=lambda row: (-max(row.ic or 0, row.failed_share or 0), row.component))

"""Beside a bill of materials, shipments and returns are the similar product's record in the field."""

from service.intake.detect.choice import SIDES, Rivals
from service.intake.detect.layouts import ASIDE, subject_of
from service.intake.wanted import Wanted

_TYPED_RECORD = ("failure_rate_fit", "failures", "unit_hours", "shipments")


def similar_record(tables: list[Rivals], wanted: Wanted) -> list[Rivals]:
    """A workbook's other sheets count only where they make a whole record, and the options give none."""
    if not wanted.needs.similar:
        return []
    record = [each for each in tables if _is_field_data(each)]
    if len(record) == len(tables):
        return []
    if any(each.survey.table.grid.sheet is None for each in record):
        return record
    sides = {side for each in record for candidate in each.firm for side in candidate.gives}
    is_typed = any(wanted.similar_field.get(name) is not None for name in _TYPED_RECORD)
    return record if sides >= SIDES and not is_typed else []


def _is_field_data(table: Rivals) -> bool:
    layouts = {each.layout for each in table.firm}
    if "parts" in layouts:
        return False
    return any(subject_of(each) in ("field", "qmp") and each not in ASIDE for each in layouts)

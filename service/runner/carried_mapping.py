"""Reading by the last close's mapping. Nobody asked for it, so it must allow for tables that come and go."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from schemas.mapping import UploadMapping
from schemas.uploads import ReadOptions
from service.base.needs import Needs
from service.base.notices import Notices, listed
from service.base.warnings import Warn
from service.core.errors import Fault, Refusal
from service.intake.assemble.requests import Upload
from service.intake.detect.carried import loosened
from service.intake.files.file import File
from service.intake.uploads import read_upload


def read_as_last_month(files: Sequence[File], reading: ReadOptions, needs: Needs, given: dict[str, Any]) -> Upload:
    mapping = reading.mapping
    assert mapping is not None
    if reading.columns or reading.layout:
        return _read_anew(files, reading, mapping, needs, given)
    try:
        upload = read_upload(files, reading, needs, given)
    except Refusal as refusal:
        if refusal.faults[0].option != "mapping":
            raise
        return _read_anew(files, reading, mapping, needs, given)
    unused = upload.reading.mapping.unused_sheets if upload.reading else []
    if new := [sheet for sheet in unused if sheet not in mapping.unused_sheets]:
        try:
            return _read_anew(files, reading, mapping, needs, given)
        except Refusal as refusal:
            if refusal.code != "unknown_layout":  # a sheet of notes stops nothing
                raise
            message = f"The last close had no sheet {listed(new)}. It is not read: check whether it has data."
            upload.notices.add(Warn.FILES_CHANGED, message)
    return upload


def _read_anew(
    files: Sequence[File], reading: ReadOptions, mapping: UploadMapping, needs: Needs, given: dict[str, Any]
) -> Upload:
    try:
        anew = loosened(files, reading, mapping, notices := Notices())
    except Refusal as refusal:
        raise Refusal.of(refusal.code, list(map(_with_remedy, refusal.faults))) from None
    upload = read_upload(files, anew, needs, given)
    upload.notices.take(notices, Warn.FILES_CHANGED)
    return upload


def _with_remedy(fault: Fault) -> Fault:
    """Leaving the mapping out, as the reader advises, would only carry it again."""
    if fault.option != "mapping":
        return fault
    cause = fault.message.partition(" Export it as before")[0]
    remedy = "The mapping is the last close's. Export the files as before, or give mapping as null to read them anew."
    return replace(fault, message=f"{cause} {remedy}", choices=["null"])

"""Zip and gzip: archives of files, and the one around an xlsx or ods workbook."""

import gzip
import io
import re
import zlib
from collections.abc import Collection, Iterator, Sequence
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from service.base.settings import settings
from service.core.errors import Refusal
from service.intake.files.file import File

MOST_FILES = 100
ZIP, _GZIP = b"PK\x03\x04", b"\x1f\x8b"
_WORKBOOK_PART = re.compile(r"(?i)content\.xml|\[Content_Types]\.xml|(.*[/\\])?workbook\.(xml\.rels|bin)")
_HIDDEN = re.compile(r"(^|/)(__MACOSX/|\.[^./]|~\$)|/$")
_NOTES = re.compile(r"(?i)(read.?me|licen[cs]e|notes?|changelog)(\.txt|\.html?)?")
# Archives are among these so that they are refused: to pass over one could lose data.
_DATA = re.compile(r"(?i)[^.]*|.*\.(csv|tsv|tab|txt|dat|prn|xls[xmb]?|ods|xml|m?html?|mht|parquet|zip|gz)")
_DAMAGE = (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)


def open_archives(files: Sequence[File]) -> tuple[list[File], list[str]]:
    """The files, with each archive's tables in its place; and the names of the members that are no tables."""
    opened, passed_over, size = list[File](), list[str](), 0
    for file in files:
        try:
            for member in _members(file, size, passed_over) if _is_archive(file.content) else [file]:
                if member.archive:
                    if _is_archive(member.content):
                        message = f"It holds another archive, {member.name}. Unpack that, and send its files."
                        raise Refusal("unreadable_file", file.name, message)
                    size += _unpacked_size(member.content)
                    check_unpacked_size(file.name, size)
                opened.append(member)
                if len(opened) > MOST_FILES:
                    raise Refusal("limit_exceeded", file.name, f"An upload may have {MOST_FILES} files. Send fewer.")
        except _DAMAGE:
            message = "It is damaged, has a password or is packed in a rare way. Save it again, or send its files."
            raise Refusal("unreadable_file", file.name, message) from None
    return opened, passed_over[:MOST_FILES]


def _is_archive(content: bytes) -> bool:
    if not content.startswith(ZIP):
        return content.startswith(_GZIP)
    with ZipFile(io.BytesIO(content)) as archive:
        return not any(map(_WORKBOOK_PART.fullmatch, archive.namelist()))


def _unpacked_size(content: bytes) -> int:
    """A workbook will be unpacked in its turn."""
    if not content.startswith(ZIP):
        return len(content)
    with ZipFile(io.BytesIO(content)) as archive:
        return max(sum(each.file_size for each in archive.infolist()), len(content))


def _members(file: File, size: int, passed_over: list[str]) -> Iterator[File]:
    """One at a time, so that the caller can stop at a limit. `size` is what the upload has unpacked so far."""
    if file.content.startswith(_GZIP):
        with gzip.open(io.BytesIO(file.content)) as stream, io.BytesIO() as content:
            while piece := stream.read(2**20):
                check_unpacked_size(file.name, size := size + content.write(piece))
            yield File(re.sub(r"(?i)\.gz$", "", file.name), content.getvalue(), file.name)
        return
    with ZipFile(io.BytesIO(file.content)) as archive:
        names = {path: File.at(path, b"").name for path in archive.namelist() if not _HIDDEN.search(path)}
        tables = [path for path, name in names.items() if _DATA.fullmatch(name) and not _NOTES.fullmatch(name)]
        if len(set(archive.namelist())) < len(archive.namelist()):
            raise BadZipFile("Only the last of two members with one name could be read.")
        passed_over += [names[path] for path in sorted(names.keys() - set(tables))]
        check_unpacked_size(file.name, size + sum(archive.getinfo(path).file_size for path in tables))
        are_distinct = len({names[path] for path in tables}) == len(tables)
        for path in tables:
            yield File(names[path] if are_distinct else path[-120:], unpack(archive, path), file.name)


def check_unpacked(name: str, archive: ZipFile, unread: Collection[str] = ()) -> None:
    size = sum(each.file_size for each in archive.infolist() if each.filename not in unread)
    check_unpacked_size(name, size, "Save it as CSV.")


def check_unpacked_size(
    name: str, size: int, remedy: str = "That is for all of an upload's archives. Send less."
) -> None:
    if size > (limit := settings().max_unpacked_bytes):
        message = f"It unpacks to more than the limit of {limit:,} bytes (FIELDCAST_MAX_UNPACKED_BYTES). {remedy}"
        raise Refusal("body_too_large", name, message)


def unpack(archive: ZipFile, part: str) -> bytes:
    """No more than its stated size, which the checksum then bears out."""
    if archive.getinfo(part).compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise BadZipFile("Other methods cannot be stopped at the stated size.")
    with archive.open(part) as stream:
        return stream.read(archive.getinfo(part).file_size + 1)


def pack(parts: dict[str, bytes]) -> bytes:
    with ZipFile(packed := io.BytesIO(), "w") as archive:
        for part, text in parts.items():
            archive.writestr(part, text)
    return packed.getvalue()

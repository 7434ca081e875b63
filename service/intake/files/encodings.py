"""Text as UTF-8. An upload's files are weighed together, so that a name is spelt alike in all of them."""

import codecs
import re
from collections.abc import Sequence

from charset_normalizer import from_bytes

from service.core.errors import Refusal
from service.intake.files.file import File

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [f"cp{number}" for number in (1252, *range(1250, 1259), 932, 936, 949, 950, 874, 850, 852, 866)]
_DECLARED = re.compile(rb"""(?:<meta[^<>]+charset|<\?xml[^<>]+encoding)\s*=\s*["']?([\w-]+)""", re.I)
_SAMPLE = 4_000_000
_ENOUGH_WORDS = 30  # different ones that are not ASCII, for a file to show its own code page


def as_utf8(files: Sequence[File], given: str | None) -> dict[File, tuple[bytes, str]]:
    """Each file's text, and the encoding that it had."""
    texts, legacy = {}, []
    for file in files:
        content = file.content.removeprefix(codecs.BOM_UTF8)
        if encoding := given or _wide_encoding(content):
            texts[file] = _recode(file.name, content, encoding)
        elif content.isascii() or _fits(content, "utf-8"):
            texts[file] = content, "utf-8"
        elif encoding := _declared_encoding(content):
            texts[file] = _recode(file.name, content, encoding)
        else:
            legacy.append(file)
    if not legacy:
        return texts
    known = {word.decode(errors="ignore") for text, _ in texts.values() for word in _words(_sample(text))}
    samples = {file: _sample(file.content) for file in legacy}
    telling = {file: sample for file, sample in samples.items() if len(_words(sample)) >= _ENOUGH_WORDS}
    # Each word counts once, so that a name on every row does not outweigh the rest.
    words = set(re.split(rb'[\s,;"]', b" ".join(samples.values())))
    pooled = b" ".join(sorted(word for word in words if not word.isascii()))
    shared = max(telling.values(), key=len, default=pooled)
    for file in legacy:
        encoding = _spelling_alike(file.content, known) or _code_page(file.content, telling.get(file, shared))
        texts[file] = _recode(file.name, file.content.removeprefix(codecs.BOM_UTF8), encoding)
    return texts


def _recode(name: str, content: bytes, encoding: str) -> tuple[bytes, str]:
    try:
        return content.decode(encoding).removeprefix("\ufeff").encode(), encoding
    except (LookupError, ValueError):
        message = f"It is not text in the encoding {encoding}: it may be cut off. Save it as UTF-8, or set encoding."
        raise Refusal("unreadable_file", name, message) from None


def _fits(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except (LookupError, ValueError):
        return False
    return True


def _wide_encoding(content: bytes) -> str | None:
    marked = next((each for mark, each in _MARKS.items() if content.startswith(mark)), None)
    if marked is None and (head := content[:2000]).count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return marked


def _declared_encoding(content: bytes) -> str | None:
    head = content[:4000].lstrip()
    if not head.startswith(b"<") or not (found := _DECLARED.search(head)):
        return None
    encoding = found[1].decode().lower()
    if encoding == "iso-8859-1":  # as browsers read it
        encoding = "cp1252"
    is_legacy = not encoding.startswith(("utf", "unicode"))  # the bytes have shown that it is none of those
    return encoding if is_legacy and _fits(content, encoding) else None


def _sample(content: bytes) -> bytes:
    lines = [line for line in content[:_SAMPLE].splitlines() if not line.isascii()]
    pieces = re.findall(rb"[^\n\x80-\xff]{0,40}[\x80-\xff][^\n]{0,200}", b"\n".join(lines[:300]))
    return b"\n".join(pieces[:300])


def _words(sample: bytes) -> set[bytes]:
    return {word for word in re.findall(rb"[A-Za-z\x80-\xff]{3,}", sample) if not word.isascii()}


def _spelling_alike(content: bytes, known: set[str]) -> str | None:
    """The code page in which it has most words of the files whose encoding is sure."""
    words = _words(_sample(content))
    matches = {page: sum(word.decode(page, "replace") in known for word in words) for page in _CODE_PAGES}
    best = max(matches, key=matches.__getitem__)
    return best if matches[best] and _fits(content, best) else None


def _code_page(content: bytes, sample: bytes) -> str:
    """Western text has its accents one at a time. Detectors mistake short samples of it for other code pages."""
    runs = re.findall(rb"[\x80-\xff]+", sample)
    guess = from_bytes(sample).best() if sum(len(run) > 2 for run in runs) > len(runs) / 4 else None
    if guess and _fits(content, guess.encoding):
        return guess.encoding
    return "cp1252" if _fits(content, "cp1252") else "latin-1"

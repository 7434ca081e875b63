"""One name for each product, where the tables spell it differently."""

import pandas as pd

from service.base.notices import Notices
from service.base.warnings import Warn
from service.intake.assemble.joining import Frames
from service.intake.cells.cell import as_text
from service.intake.cells.codes import codes_in, plain_code
from service.intake.read.pieces import Piece


def join_product_names(frames: Frames, pieces: list[Piece], wanted: list[str], notices: Notices) -> list[str]:
    """It renames the frames' products, and gives `wanted` in their spelling."""
    labelled = [frame for frame in frames.values() if "product" in frame]
    names: dict[int, set[str]] = {}
    for frame in labelled:
        for table, own in frame.groupby("table")["product"].unique().items():
            names.setdefault(table, set()).update(filter(None, own))
    renamed = _with_leading_zeros(names)
    names = {table: {renamed.get(name, name) for name in own} for table, own in names.items() if own}
    if joined := _by_code(names, pieces):
        _remark_on_joined(joined, notices)
        renamed = {name: joined.get(full, full) for name, full in renamed.items()} | joined
    for frame in labelled if renamed else ():
        frame["product"] = frame["product"].map(lambda name: renamed.get(name, name)).astype(object)
    return [renamed.get(name, name) for name in wanted]


def as_in_tables(names: set[str], known: set[str], pieces: list[Piece], notices: Notices) -> dict[str, str]:
    """The known product that each other name means. No known product is renamed."""
    if not (strange := names - known - {""}):
        return {}
    meant = _one_each([(part, name) for name in known for part in codes_in(name)])
    meant |= _one_each([(plain_code(name), name) for name in known])
    described = [(plain_code(text), plain_code(name)) for piece in pieces for name, text in _descriptions(piece)]
    meant = _one_each([(text, meant[code]) for text, code in described if code in meant]) | meant
    joined = _one_each([(name, meant[part]) for name in strange for part in codes_in(name) if part in meant])
    if joined:
        _remark_on_joined(joined, notices)
    return joined


def _remark_on_joined(joined: dict[str, str], notices: Notices) -> None:
    pairs = ", ".join(f"{name[:60]!r} as {code[:60]!r}" for name, code in sorted(joined.items())[:3])
    notices.add(Warn.PRODUCTS_JOINED, f"The tables name their products differently, and are read alike: {pairs}.")


def _with_leading_zeros(names: dict[int, set[str]]) -> dict[str, str]:
    """Codes that differ only in leading zeros are one, unless a table has both."""
    spellings: dict[str, list[tuple[int, str]]] = {}
    for table, own in names.items():
        for name in own:
            spellings.setdefault(name.lstrip("0"), []).append((table, name))
    renamed: dict[str, str] = {}
    for alike in spellings.values():
        fullest = max((name for _, name in alike), key=len)
        if len({table for table, _ in alike}) == len(alike):
            renamed |= {name: fullest for _, name in alike if name != fullest}
    return renamed


def _by_code(names: dict[int, set[str]], pieces: list[Piece]) -> dict[str, str]:
    """For the tables that share no name with those that have the codes: by a code within the name, or a description."""
    if len(names) < 2:
        return {}
    plainest = min(names.values(), key=_wordiness)
    codes = {name for own in names.values() if own & plainest for name in own}
    others = [own for own in names.values() if not own & codes]
    if not others:
        return {}
    described = [pair for table in names for pair in _descriptions(pieces[table])]
    meant = _one_each([(part, name) for name, text in described if name in codes for part in codes_in(text)])
    meant |= _one_each([(plain_code(code), code) for code in codes])
    joined: dict[str, str] = {}
    for own in others:
        spellings = [(name, part) for name in own for part in codes_in(name)]
        spellings += [(name, plain_code(text)) for name, text in described if name in own]
        found = _one_each([(name, meant[text]) for name, text in spellings if text in meant])
        if len(set(found.values())) >= len(set(map(_without_frills, found))):
            joined |= found
    return joined


def _without_frills(name: str) -> str:
    """Two names that are told apart only outside their code, as `AX-1 red` and `AX-1 blue` are, stay two products."""
    return min(codes_in(name), key=len) if name.startswith("[") or ":" in name else name


def _wordiness(names: set[str]) -> tuple[float, ...]:
    has_digits = sum(any(map(str.isdigit, name)) for name in names) / len(names)
    return sum(" " in name or ":" in name for name in names) / len(names), -has_digits, max(map(len, names))


def _one_each(pairs: list[tuple[str, str]]) -> dict[str, str]:
    """The keys that have just one value."""
    values: dict[str, set[str]] = {}
    for key, value in pairs:
        values.setdefault(key, set()).add(value)
    return {key: min(own) for key, own in values.items() if len(own) == 1}


def _descriptions(piece: Piece) -> list[tuple[str, str]]:
    table = piece.table
    found: list[tuple[str, str]] = []
    for index, each in table.columns.items():
        if each.role == "description" and "product" in table.roles:
            products, texts = table.source.column(table.roles["product"]), table.source.column(index)
            pairs = pd.DataFrame({"product": products.places, "text": texts.places})[table.live].drop_duplicates()
            found += [(as_text(products.distinct[i]), as_text(texts.distinct[j])) for i, j in pairs.to_numpy().tolist()]
    return [(name, text) for name, text in found if name and text]

"""Documents and their lines in two tables, as a database keeps them."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd

from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text
from service.intake.cells.dates import read_date
from service.intake.files.grid import Grid
from service.intake.source import SourceTable

_MOST_TABLES = 12


def with_documents(grids: list[Grid], notices: Notices) -> list[Grid]:
    """Lines with no date get their document's columns, and the table of documents is not read by itself."""
    tables = [SourceTable(grid, 1) for grid in grids[:_MOST_TABLES] if grid.height > 2]
    for lines, documents in permutations(tables, 2):
        if _says(lines, "<qty>") and not _says(lines, "<date>") and (joined := _joined(lines, documents, notices)):
            return [joined if grid is lines.grid else grid for grid in grids if grid is not documents.grid]
    return grids


def _says(table: SourceTable, pattern: str) -> bool:
    return any(v.has(pattern, table.words(i)) for i in range(min(table.width, 300)))


def _joined(lines: SourceTable, documents: SourceTable, notices: Notices) -> Grid | None:
    has_dates = _says(documents, "<date>") and any(map(read_date, documents.row(0)))
    if not has_dates or _says(documents, "<qty>|<returning>|<goods>|serial"):
        return None
    own = [lines.words(i) for i in range(lines.width)]
    for key in range(documents.width):
        words = documents.words(key)
        if words not in own or not v.is_all("<identifier>", words) or not v.has("<document>|order", words):
            continue
        numbers = pd.Index([as_text(cell) for cell in documents.column(key).distinct])
        asked = lines.column(own.index(words))
        if len(numbers) < documents.height:
            continue
        places = asked.spread(numbers.get_indexer([as_text(cell) for cell in asked.distinct]), int)
        if (places >= 0).mean() > 0.9:
            more = [i for i in range(documents.width) if documents.words(i) not in own]
            cells = [
                np.append(documents.grid.columns[i], "")[np.r_[0, np.where(places < 0, -1, places + 1)]] for i in more
            ]
            message = f"{lines.grid.name} gets its dates from {documents.grid.name}, by {documents.title(key)!r}."
            if unused := len(numbers) - len(np.unique(places[places >= 0])):
                message += f" It has {plural(unused, 'document')} with no lines."
            notices.add(Warn.LAYOUT_ASSUMED, message)
            return replace(lines.grid, columns=[*lines.grid.columns, *cells], line_widths=[])
    return None

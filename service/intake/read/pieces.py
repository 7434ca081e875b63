"""What one table comes to: rows of a request, each of which remembers where it stood."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from service.core.numerics.arrays import Array
from service.intake.read.table import TableReader


@dataclass
class Piece:
    """A frame has the request's fields, with "" or NaN for none, and `row`, `column`, `product` and factors."""

    table: TableReader
    frames: list[tuple[str, pd.DataFrame]] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)  # such as as_of

    def add(self, name: str, rows: Array | bool, column: int = -1, /, **fields: Array) -> None:
        """Every field is given for all the table's rows."""
        chosen = np.flatnonzero(self.table.live & rows)
        self.add_cells(
            name, chosen, np.full(len(chosen), column), **{key: values[chosen] for key, values in fields.items()}
        )

    def add_cells(self, name: str, rows: Array, columns: Array, /, **fields: Array) -> None:
        if "product" not in fields and (product := self.table.find("product")) is not None:
            fields["product"] = self.table.texts(product)[rows]
        fields |= {name: values[rows] for name, values in self.table.factor_values.items()}
        series = {key: pd.Series(values, dtype=values.dtype, copy=False) for key, values in fields.items()}
        self.frames.append((name, pd.DataFrame(series | {"row": rows, "column": columns}, copy=False)))

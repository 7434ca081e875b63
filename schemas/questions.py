"""What a refusal and a warning both say of a question that the user can settle."""

from schemas.base import Result


class Concern(Result):
    """The rows that ride on a question."""

    value: str | None
    """For the option `values`: the value in doubt, as that option takes it. Otherwise null."""
    count: int
    """How many rows."""
    rows: list[int]
    """The first five, numbered as a spreadsheet shows them."""
    examples: list[str]
    """The cells of each of those, joined by ` | `."""

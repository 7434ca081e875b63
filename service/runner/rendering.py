"""A response as bytes."""

from schemas.common import Response
from service.core.errors import Refusal
from service.reports.tables import ResultTable, tables_of
from service.runner.run import computing


@computing()
def render(response: Response, kind: str, table: str | None = None) -> bytes:
    """`kind` is one of MEDIA_TYPES. The libraries behind the others are slow to load, and JSON needs none."""
    if kind == "json":
        return response.model_dump_json().encode()
    if kind in ("svg", "png"):
        from service.reports.charts import as_picture

        return as_picture(response, kind)
    from service.reports.spreadsheets import as_csv, as_xlsx

    tables = tables_of(response)
    chosen = choose_table(tables, table)
    return as_xlsx(tables) if kind == "xlsx" else as_csv(chosen)


def choose_table(tables: dict[str, ResultTable], name: str | None) -> ResultTable:
    if name is not None and name not in tables:
        raise Refusal("invalid_request", "table", f"Use one of: {', '.join(tables)}.")
    return tables[name or next(iter(tables))]

"""A response as bytes."""

from schemas.catalogue import CatalogueResponse
from schemas.common import Response
from service.core.errors import Refusal
from service.reports.asked import Asked
from service.reports.catalogue_tables import catalogue_tables
from service.reports.tables import ResultTable, flat_tables
from service.runner.run import computing


@computing()
def render(
    response: Response, kind: str, table: str | None = None, width: int | None = None, asked: Asked | None = None
) -> bytes:
    """`kind` is one of MEDIA_TYPES. The libraries behind the others are slow to load, and JSON needs none."""
    if kind == "json":
        return response.model_dump_json().encode()
    if kind in ("svg", "png"):
        from service.reports.charts import as_picture

        return as_picture(response, kind, width)
    from service.reports.spreadsheets import as_csv
    from service.reports.workbooks import as_workbook

    tables = tables_of(response)
    chosen = choose_table(tables, table)
    return as_workbook(response, tables, asked or Asked()) if kind == "xlsx" else as_csv(chosen)


def tables_of(response: Response) -> dict[str, ResultTable]:
    """The main table first."""
    return catalogue_tables(response) if isinstance(response, CatalogueResponse) else flat_tables(response)


def choose_table(tables: dict[str, ResultTable], name: str | None) -> ResultTable:
    if name is not None and name not in tables:
        raise Refusal("invalid_request", "table", f"Use one of: {', '.join(tables)}.")
    return tables[name or next(iter(tables))]

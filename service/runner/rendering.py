"""A response as bytes."""

from schemas.catalogue import CatalogueResponse
from schemas.common import Response
from schemas.views import View
from service.base.tuning import computing
from service.core.errors import Refusal
from service.reports.render.tables.csv_text import as_csv
from service.reports.render.tables.flat import ResultTable, flat_tables
from service.reports.render.tables.month_end import catalogue_tables
from service.reports.views import imported
from service.reports.views.whole import completed
from service.runner.packed_close import pack_close
from service.runner.registry import ANALYSES


@computing()
def render(response: Response, kind: str, table: str | None = None, width: int | None = None) -> bytes:
    """`kind` is one of MEDIA_TYPES. The libraries behind pictures and workbooks are slow to load."""
    if kind == "json":
        return response.model_dump_json().encode()
    view = view_of(response)
    if kind == "view":
        return view.model_dump_json().encode()
    if kind in ("svg", "png"):
        from service.reports.render.pictures.drawing import as_picture

        return as_picture(view, response, kind, width)
    tables = tables_of(response, view)
    chosen = choose_table(tables, table)
    if kind == "csv":
        return as_csv(chosen)
    from service.reports.render.workbook.sheets import as_xlsx

    if isinstance(response, CatalogueResponse):
        close = pack_close(response.close) if response.close else []
        return as_xlsx({"alerts": tables["alerts"]} | tables, view, overview_first=True, close=close)
    return as_xlsx(tables, view, overview_first=False)


def view_of(response: Response) -> View:
    name = type(response).__name__
    path = response.asked.analysis if response.asked else None
    # An answer that names its analysis spares loading the others.
    analyses = sorted(ANALYSES.values(), key=lambda each: each.path != path)
    make = next((each.make_view for each in analyses if each.response.__name__ == name), imported.view)
    return completed(make(response), response)  # type: ignore[arg-type]


def tables_of(response: Response, view: View | None = None) -> dict[str, ResultTable]:
    """The main table first."""
    if isinstance(response, CatalogueResponse):
        return catalogue_tables(response)
    return flat_tables(response, (view or view_of(response)).main_table)


def choose_table(tables: dict[str, ResultTable], name: str | None) -> ResultTable:
    if name is not None and name not in tables:
        raise Refusal("invalid_request", "table", f"Use one of: {', '.join(tables)}.")
    return tables[name or next(iter(tables))]

"""Each response's workbook. Importing this loads xlsxwriter."""

from schemas.catalogue import CatalogueBacktestResponse, CatalogueResponse
from schemas.common import Response
from service.reports.catalogue_overviews import backtest_overview, month_end_overview
from service.reports.spreadsheets import as_xlsx
from service.reports.tables import ResultTable


def as_workbook(response: Response, tables: dict[str, ResultTable]) -> bytes:
    if isinstance(response, CatalogueResponse):
        return as_xlsx({"alerts": tables["alerts"]} | tables, month_end_overview(response))
    return as_xlsx(tables, backtest_overview(response) if isinstance(response, CatalogueBacktestResponse) else None)

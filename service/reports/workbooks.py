"""Each response's workbook. Importing this loads xlsxwriter."""

from schemas.catalogue import CatalogueBacktestResponse, CatalogueResponse
from schemas.common import Response
from service.base.notices import plural
from service.reports.asked import Asked
from service.reports.catalogue_overviews import backtest_overview, month_end_overview
from service.reports.headlines import headline
from service.reports.key_figures import key_figures
from service.reports.native_charts import Chart
from service.reports.overview import Overview, Section, about, options_of, warnings_of
from service.reports.spreadsheets import as_xlsx
from service.reports.tables import ResultTable
from service.reports.workbook_charts import chart_of

_TITLES = {
    "ForecastResponse": "Forecast of returns",
    "BacktestResponse": "The forecast, checked on past data",
    "FitResponse": "Life distribution",
    "ModesResponse": "Failure modes",
    "FactorsResponse": "What bears on life",
    "RepairRateResponse": "Repeated repairs",
    "ScreeningResponse": "Screening for bad data",
    "ChangePointResponse": "Change points",
    "QmpIndexResponse": "A product against its prediction",
    "QmpRankingResponse": "Products ranked against their predictions",
    "CohortResponse": "Vintages compared",
    "MetricsResponse": "Return rates",
    "YieldResponse": "Returns predicted from test yields",
    "HandbookResponse": "Handbook prediction, corrected",
    "MatrixResponse": "A new product's risk",
}


def as_workbook(response: Response, tables: dict[str, ResultTable], asked: Asked) -> bytes:
    if isinstance(response, CatalogueResponse):
        return as_xlsx({"alerts": tables["alerts"]} | tables, month_end_overview(response, asked))
    if isinstance(response, CatalogueBacktestResponse):
        return as_xlsx(tables, backtest_overview(response, asked))
    parts: list[Section | Chart] = [
        about(response, asked, *_facts(response, asked)),
        key_figures(response, tables),
        chart_of(response, tables),
        warnings_of(response),
        options_of(asked),
    ]
    return as_xlsx(tables, Overview(_TITLES[type(response).__name__], headline(response), parts))


def _facts(response: Response, asked: Asked) -> list[tuple[str, str | None]]:
    if basis := getattr(response, "basis", None):
        returns = plural(basis.returns, "failure" if basis.data == "life" else "return")
        counts = f"{plural(basis.units, 'unit')} and {returns}"
        return [("As of", basis.as_of or asked.options.get("as_of")), ("Covers", counts)]
    periods = getattr(response, "periods", None)
    last = periods[-1].period if periods else getattr(response, "period", None)
    return [("As of", asked.options.get("as_of", last))]

"""A new product's risk."""

from schemas.matrix import MatrixResponse
from schemas.views import View
from service.reports.views.parts import Column, Line, about, bars, figure, table
from service.reports.words import number


def view(response: MatrixResponse) -> View:
    title = "New components, most critical first"
    columns: list[Column] = [("Component", "component"), ("Share failing", "failed_share", "share")]
    columns += [("Quantity", "quantity"), ("Known from", "source"), ("Description", "description")]
    line: Line = ("Share of one component failing over the mission", "failed_share", "estimate")
    return View(
        title="A new product's risk",
        sentence=_sentence(response),
        facts=about(response),
        figures=[
            *figure("New product failing", response.new_failed_share, "share"),
            *figure("Reference failing", response.reference_failed_share, "share"),
            *figure("Risk factor", response.risk_factor),
        ],
        tables=table("components", title, response.new, *columns),
        charts=bars(title, response.new, "component", line, format="share"),
        main_table="components",
    )


def _sentence(response: MatrixResponse) -> str:
    risk = "" if response.risk_factor is None else f"; risk factor {number(response.risk_factor)}"
    return f"{number(100 * response.new_failed_share)}% of the new product fails over the mission{risk}"

"""Tables that describe the sales, and are no sales themselves: terms of cover, and records of building."""

from dataclasses import replace

from service.intake.cells import vocabulary as v
from service.intake.detect.decided import Decided
from service.intake.detect.survey import Survey
from service.intake.roles import COUNT_ROLES

VALID_FROM = r"((valid|effective|sold|shipped|sales|gultig) )?(from|since|start(ing)?|ab|von)( date)?|effective( date)?"
VALID_TO = (
    r"((valid|effective|sold|shipped|sales|gultig) )?(to|until|through|thru|end(ing)?|bis)( date)?|expir\w+( date)?"
)
_MARKET = "^(sales )?(region|market|territory|channel|country)$"
BUILDING = r"buil[dt]|manufactur\w*|mf[gd]|produc(ed|tion)|prod|assembl\w*|made|herstell\w*|fertigung\w*"


def lists_terms(survey: Survey) -> bool:
    """Lengths of cover, by something other than the product alone, with nothing that counts or names units."""
    if not survey.named("warranty") or survey.named("serial", "cost_per_return", "failure_rate_fit", *COUNT_ROLES):
        return False
    bounds = [each for each in survey.profiles if v.is_all(f"{VALID_FROM}|{VALID_TO}", each.words)]
    if any(each.has_plain_dates for each in survey.profiles if each not in bounds):
        return False
    if survey.named("product", "part") and survey.named("product_line", "description"):
        return False  # an item list
    is_by_line = bool(survey.named("product_line")) and survey.table.width == 2
    return bool(bounds or survey.named("customer") or is_by_line or any(each.says(_MARKET) for each in survey.profiles))


def with_builds_apart(tables: list[Decided]) -> list[Decided]:
    """Serial numbers with the dates of their building are sales only where no other table is."""
    if all(_lists_builds(each) for each in tables if each.layout == "shipments"):
        return tables
    return [replace(each, layout="builds", roles=_serial(each)) if _lists_builds(each) else each for each in tables]


def _lists_builds(table: Decided) -> bool:
    dates = [table.survey.profiles[i] for i in table.columns("shipped")]
    return table.layout == "shipments" and bool(table.columns("serial")) and any(each.says(BUILDING) for each in dates)


def _serial(table: Decided) -> dict[int, str]:
    return dict.fromkeys(table.columns("serial"), "serial")

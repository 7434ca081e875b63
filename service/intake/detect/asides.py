"""Tables that describe the sales, and are no sales themselves: terms of cover, and records of building."""

from dataclasses import replace

from service.intake.cells import vocabulary as v
from service.intake.detect.choice import SIDES, Rivals
from service.intake.detect.decided import Decided
from service.intake.detect.search import search
from service.intake.detect.survey import Survey
from service.intake.roles import COUNT_ROLES, Tier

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


def with_plain_builds(tables: list[Rivals]) -> list[Rivals]:
    """Beside sales and claims, nothing is asked of build records: a date of testing is no return."""
    others = [each for each in tables if not _says_only_built(each.survey)]
    if not {side for each in others for side in each.surely_gives} >= SIDES:
        return tables
    return [each if each in others else _as_builds(each) for each in tables]


def _says_only_built(survey: Survey) -> bool:
    dates = [survey.profiles[i] for i in survey.named("shipped")]
    if not dates or not all(each.says(BUILDING) for each in dates) or not survey.named("serial"):
        return False
    if any(each.says("<returning>|<removing>|<opening>|rma|claim|complaint") for each in survey.profiles):
        return False
    events = survey.named("returned", "removed", "period", "returns", "removals", "code")
    return all((survey.tier(i, survey.role(i) or "") or 0) < Tier.NAMED for i in events)


def _as_builds(table: Rivals) -> Rivals:
    candidates = search(table.survey, "builds")
    return Rivals(table.survey, candidates[:1], True) if candidates else table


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

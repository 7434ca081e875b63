"""Refusing a request that is past a limit, by the limit's name."""

from service.base.settings import settings
from service.core.errors import Refusal


def check_limit(setting: str, amount: float, location: str, what: str, remedy: str) -> None:
    limit = getattr(settings(), setting)
    if amount > limit:
        message = f"{amount:,.0f} {what} is past the limit of {limit:,} (FIELDCAST_{setting.upper()}). {remedy}"
        raise Refusal("limit_exceeded", location, message)


def check_rows(rows: int, location: str) -> None:
    check_limit("max_rows", rows, location, "rows", "Add up rows that share their periods.")


def check_horizon(periods: float, location: str) -> None:
    check_limit("max_horizon", periods, location, "periods", "Shorten it, or use a coarser resolution.")


def check_fit_work(ages: int, families: int, populations: int = 1) -> None:
    remedy = "Name fewer distributions or subpopulations, round the intervals' ends, or use a coarser resolution."
    check_limit(
        "max_fit_work",
        ages * families * populations**5,
        "distributions",
        "for ages × families × subpopulations⁵",
        remedy,
    )

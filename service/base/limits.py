"""Refusing a request that is past a limit, by the limit's name."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from service.base.settings import settings
from service.core.errors import Refusal

# These only keep one request from holding up a shared service.
_SHARING = ("max_products", "max_rows", "max_values", "max_seconds", "max_memory_bytes")
# A stray cell far down a sheet would still fill the memory, so cells keep a limit.
_COMMAND_LIMITS = dict.fromkeys(_SHARING, sys.maxsize) | {"max_file_cells": 100_000_000}


def is_set(setting: str) -> bool:
    return setting in settings().model_fields_set


@contextmanager
def command_limits() -> Iterator[None]:
    """The command's defaults, for the limits that the user has not set."""
    values = vars(settings())  # assigning to a field would count as setting it
    usual = {name: values[name] for name in _COMMAND_LIMITS if not is_set(name)}
    values.update({name: _COMMAND_LIMITS[name] for name in usual})
    try:
        yield
    finally:
        values.update(usual)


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

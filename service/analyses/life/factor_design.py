"""A request's factors as columns of numbers, and the reasons why some cannot be fitted."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from schemas.factors import FactorsRequest, Relation
from service.analyses.common.labels import factorise
from service.base.notices import Notices, listed
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.numerics.arrays import Array, tally, weighted_quantiles

MOST_FACTORS = 8
MOST_LEVELS = 30
MOST_EFFECTS = 40
KELVIN_PER_EV = 11_605.0
ZERO_CELSIUS = 273.15
_SAME = 1e-4  # of a factor's variance that the others leave unexplained
_ENTANGLED = 0.05

Locate = Callable[[int], str]  # a row's place in the request


@dataclass(frozen=True)
class Factor:
    name: str
    relation: Relation
    values: Array  # by row: the number, or the level's place
    levels: list[str]  # of a category, sorted

    def measure(self, values: Array) -> Array:
        """(values, effects): what the coefficients multiply."""
        if self.levels:
            return np.asarray(1.0 * (values[:, None] == np.arange(1, len(self.levels))))
        if self.relation == "arrhenius":
            return KELVIN_PER_EV / (values[:, None] + ZERO_CELSIUS)
        return np.log(values[:, None]) if self.relation == "power" else values[:, None]

    def shown(self, value: float) -> float | str:
        return self.levels[int(value)] if self.levels else float(value)

    def words(self, value: float) -> str:
        return f"{self.name} {self.levels[int(value)] if self.levels else format(value, '.6g')}"

    def typical(self, units: Array) -> float:
        values, counts = tally(self.values, units)
        return float(values[counts.argmax()] if self.levels else weighted_quantiles(values, counts, np.array([0.5]))[0])


@dataclass(frozen=True)
class Design:
    """The columns are centred on the failures and scaled, which keeps a search well conditioned."""

    factors: list[Factor]
    units: Array  # by row
    failures: Array

    @cached_property
    def values(self) -> Array:
        return np.column_stack([each.values for each in self.factors])

    @cached_property
    def columns(self) -> list[Array]:
        """Each factor's."""
        sizes = [max(len(each.levels) - 1, 1) for each in self.factors]
        return np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])

    @cached_property
    def scales(self) -> Array:
        return np.concatenate(
            [np.ones(len(f.levels) - 1) if f.levels else f.measure(f.values).std(0) for f in self.factors]
        )

    @cached_property
    def matrix(self) -> Array:
        return self.encode(self.values)

    def encode(self, values: Array) -> Array:
        return np.asarray((self._measure(values) - self._centre) / self.scales)

    @cached_property
    def _centre(self) -> Array:
        return np.asarray(self.failures @ self._measure(self.values) / self.failures.sum())

    def _measure(self, values: Array) -> Array:
        return np.hstack([each.measure(values[:, i]) for i, each in enumerate(self.factors)])


def read_factors(request: FactorsRequest, by_row: list[Any], locate: Locate, notices: Notices) -> list[Factor]:
    given = [factors or {} for factors in by_row]
    names = list(request.relations or sorted(set[str]().union(*given)))
    if not names:
        message = 'No row has factors. Give each row some, such as {"supplier": "B"}.'
        raise Refusal("insufficient_data", f"{locate(0)}.factors", message)
    refuse_past(MOST_FACTORS, len(names), "factors", "Name fewer in relations.")
    factors = []
    for name in names:
        factor = _read_factor(name, (request.relations or {}).get(name), [row.get(name) for row in given], locate)
        if np.ptp(factor.measure(factor.values), axis=0).any():
            factors.append(factor)
            continue
        fact = f"Every unit has {factor.words(factor.values[0])}, so the data cannot show what {name!r} does."
        if request.relations or (name == names[-1] and not factors):
            raise Refusal("insufficient_data", f"relations.{name}", f"{fact} Leave it out, or add units that differ.")
        notices.add(Warn.OPTION_IGNORED, f"{fact} It is left out.")
    refuse_past(MOST_EFFECTS, sum(max(len(f.levels) - 1, 1) for f in factors), "effects", "Merge some levels.")
    if not request.relations:
        kinds = ", ".join(f"{each.name!r} as {each.relation}" for each in factors)
        notices.add(Warn.RELATIONS_ASSUMED, f"The fit takes {kinds}. Give relations to choose otherwise.")
    return factors


def refuse_past(limit: int, amount: int, what: str, remedy: str, location: str = "relations") -> None:
    if amount > limit:
        raise Refusal("limit_exceeded", location, f"{amount:,} {what} is past the limit of {limit}. {remedy}")


def _read_factor(name: str, relation: Relation | None, given: list[Any], locate: Locate) -> Factor:
    kinds = set(map(type, given))
    if type(None) in kinds or (str in kinds and "" in given):
        row = next(i for i, value in enumerate(given) if value in (None, ""))
        message = f"It has no value for {name!r}. Give every row one, or name only other factors in relations."
        raise Refusal("invalid_request", f"{locate(row)}.factors", message)
    relation = relation or ("category" if str in kinds else "linear")
    if relation != "category":
        return Factor(name, relation, _numbers(given, relation, lambda row: f"{locate(row)}.factors.{name}"), [])
    distinct, places = factorise(given)
    labels = list(map(_label, distinct))
    remedy = "Merge them into a few, or leave it out if it names single units."
    refuse_past(MOST_LEVELS, len(set(labels)), f"levels of {name!r}", remedy, f"relations.{name}")
    levels = sorted(set(labels))
    if all(math.isfinite(_number(level)) for level in levels):
        levels.sort(key=float)
    return Factor(name, relation, np.array([levels.index(each) for each in labels], dtype=float)[places], levels)


def _label(value: float | str) -> str:
    return value if isinstance(value, str) else repr(float(value)).removesuffix(".0")


def _number(value: float | str) -> float:
    with suppress(ValueError):
        return float(value)
    return math.nan


def _numbers(given: list[Any], relation: Relation, locate: Locate) -> Array:
    try:
        values = np.array(given, dtype=float)
    except ValueError:
        values = np.array(list(map(_number, given)))
    floor, remedy = {
        "arrhenius": (-ZERO_CELSIUS, "is not above absolute zero. Give the temperature in °C."),
        "power": (0.0, "has no logarithm, which `power` needs. Give a value above 0, or use `linear`."),
    }.get(relation, (-np.inf, ""))
    no_number = f"is not a number that `{relation}` can use. Correct it, or use `category`."
    for bad, message in ((~(np.abs(values) <= 1e18), no_number), (values <= floor, remedy)):
        if bad.any():
            raise Refusal("invalid_request", locate(int(bad.argmax())), f"{given[bad.argmax()]!r} {message}")
    return values


def read_conditions(request: FactorsRequest, design: Design, notices: Notices) -> Array:
    """The value of each factor in use."""
    names = [each.name for each in design.factors]
    if unknown := sorted(set(request.at) - set(names)):
        message = f"It is not among the factors fitted ({listed(names, MOST_FACTORS)}). Correct it, or leave it out."
        raise Refusal("invalid_request", f"at.{unknown[0]}", message)
    values = [
        _in_use(f, request.at[f.name]) if f.name in request.at else f.typical(design.units) for f in design.factors
    ]
    if assumed := [f.words(value) for f, value in zip(design.factors, values, strict=True) if f.name not in request.at]:
        notices.add(
            Warn.CONDITIONS_ASSUMED,
            f"The life is given at {', '.join(assumed)}, which is typical of the data. Give the values in use as at.",
        )
    return np.array(values)


def _in_use(factor: Factor, value: float | str) -> float:
    location = f"at.{factor.name}"
    if not factor.levels:
        return float(_numbers([value], factor.relation, lambda _: location)[0])
    if _label(value) not in factor.levels:
        message = f"No unit has the level {_label(value)!r}. Give one of {listed(factor.levels)}."
        raise Refusal("invalid_request", location, message)
    return float(factor.levels.index(_label(value)))


def require_separable(design: Design, notices: Notices) -> None:
    """The failures themselves must differ in every factor: survivors alone push a coefficient out without end."""
    failed = design.failures > 0
    for factor in design.factors:
        seen, location = np.unique(factor.values[failed]), f"relations.{factor.name}"
        if none := [level for i, level in enumerate(factor.levels) if i not in seen]:
            message = (
                f"No unit has failed with {factor.name} {listed(none)}, so there is no telling how much longer they "
                "last. Merge that level with another, leave its rows out, or wait for a failure."
            )
            raise Refusal("insufficient_data", location, message)
        if len(seen) == 1:
            message = (
                f"Every failure is at {factor.words(seen[0])}, so the data cannot size its effect. Leave the factor "
                "out, or wait for a failure at another value."
            )
            raise Refusal("insufficient_data", location, message)
    for rows, among in ((design.matrix, "the data"), (design.matrix[failed], "the failures")):
        if names := _entangled(design, rows, _SAME):
            message = (
                f"{listed(names, MOST_FACTORS)} move together in {among}, so their effects cannot be told apart. "
                "Leave one out, or add units in which they differ."
            )
            raise Refusal("insufficient_data", "relations", message)
    if names := _entangled(design, design.matrix, _ENTANGLED):
        notices.add(
            Warn.FACTORS_CONFOUNDED,
            f"{listed(names, MOST_FACTORS)} nearly move together, so one may be blamed for what another does.",
        )


def _entangled(design: Design, rows: Array, least: float) -> list[str]:
    """The factors of which the others explain all but the share `least`, in some direction."""
    if len(design.factors) < 2:
        return []
    spread, names = np.corrcoef(rows.T), []
    for factor, own in zip(design.factors, design.columns, strict=True):
        rest = np.delete(np.arange(len(spread)), own)
        across = spread[np.ix_(own, rest)]
        explained = across @ np.linalg.pinv(spread[np.ix_(rest, rest)], 1e-10, hermitian=True) @ across.T
        if np.linalg.eigvals(np.linalg.solve(spread[np.ix_(own, own)], explained)).real.max() > 1 - least:
            names.append(factor.name)
    return names

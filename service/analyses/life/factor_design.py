"""A request's factors as columns of numbers, and the reasons why some cannot be fitted."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from schemas.factors import FactorsRequest, Relation
from service.analyses.common.labels import factorise
from service.analyses.common.letter_case import as_in_data, keyed_as_in_data
from service.base.notices import Notices, listed
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.numerics.arrays import Array, tally, weighted_quantiles

MOST_FACTORS = 8
MOST_LEVELS = 1000
MOST_UNSHRUNK_LEVELS = 30
MOST_EFFECTS = 40
KELVIN_PER_EV = 11_605.0
ZERO_CELSIUS = 273.15
_NEARLY_EVERY_UNIT = 0.8  # levels ÷ units
_SAME = 1e-4  # of a factor's variance that the others leave unexplained
_ENTANGLED = 0.05

Locate = Callable[[int], str]  # a row's place in the request


@dataclass(frozen=True)
class Factor:
    name: str
    relation: Relation
    values: Array  # by row: the number, or the level's place
    levels: list[str]  # of a category, sorted
    is_shrunk: bool = False

    @property
    def width(self) -> int:
        """Its columns in a design."""
        return 1 if self.is_shrunk else max(len(self.levels) - 1, 1)

    def measure(self, values: Array) -> Array:
        """(values, effects): what the coefficients multiply. A shrunk category has just the level's place."""
        if self.is_shrunk:
            return values[:, None]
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
        sizes = [each.width for each in self.factors]
        return np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])

    @cached_property
    def scales(self) -> Array:
        return np.concatenate([np.ones(f.width) if f.levels else f.measure(f.values).std(0) for f in self.factors])

    @cached_property
    def matrix(self) -> Array:
        return self.encode(self.values)

    def encode(self, values: Array) -> Array:
        return np.asarray((self._measure(values) - self._centre) / self.scales)

    @cached_property
    def _centre(self) -> Array:
        centre = np.asarray(self.failures @ self._measure(self.values) / self.failures.sum())
        if self.shrunk:
            centre[self.shrunk[1]] = 0
        return centre

    @property
    def shrunk(self) -> tuple[Factor, int] | None:
        """The shrunk category, and its column."""
        pairs = zip(self.factors, self.columns, strict=True)
        return next(((factor, int(columns[0])) for factor, columns in pairs if factor.is_shrunk), None)

    def _measure(self, values: Array) -> Array:
        return np.hstack([each.measure(values[:, i]) for i, each in enumerate(self.factors)])


def read_factors(
    request: FactorsRequest, by_row: list[Any], units: float, locate: Locate, notices: Notices
) -> list[Factor]:
    given = [factors or {} for factors in by_row]
    in_rows = set[str]().union(*given)
    relations = keyed_as_in_data(request.relations or {}, in_rows)
    names = list(relations or sorted(in_rows))
    if not names:
        message = 'No row has factors. Give each row some, such as {"supplier": "B"}.'
        raise Refusal("insufficient_data", f"{locate(0)}.factors", message)
    refuse_past(MOST_FACTORS, len(names), "factors", "Name fewer in relations.")
    factors: list[Factor] = []
    for name in names:
        factor = _read_factor(name, relations.get(name), [row.get(name) for row in given], locate)
        levels, location = f"levels of {name!r}", f"relations.{name}"
        if len(factor.levels) > max(MOST_UNSHRUNK_LEVELS, _NEARLY_EVERY_UNIT * units):
            fact = f"{len(factor.levels):,} {levels} is one for nearly every unit, so it is no factor."
            if name == names[-1] and not factors:
                raise Refusal("limit_exceeded", location, f"{fact} Give one that units share, such as their lot.")
            notices.add(Warn.FACTOR_NAMES_UNITS, f"{fact} It is left out.")
            continue
        refuse_past(MOST_LEVELS, len(factor.levels), levels, "Merge some of them, or leave it out.", location)
        if len(factor.levels) > 1 or np.ptp(factor.measure(factor.values), axis=0).any():
            factors.append(factor)
            continue
        fact = f"Every unit has {factor.words(factor.values[0])}, so the data cannot show what {name!r} does."
        if request.relations or (name == names[-1] and not factors):
            raise Refusal("insufficient_data", f"relations.{name}", f"{fact} Leave it out, or add units that differ.")
        notices.add(Warn.OPTION_IGNORED, f"{fact} It is left out.")
    if not request.relations:
        kinds = ", ".join(f"{each.name!r} as {each.relation}" for each in factors)
        notices.add(Warn.RELATIONS_ASSUMED, f"The fit takes {kinds}. Give relations to choose otherwise.")
    return factors


def choose_shrunk(factors: list[Factor], failures: Array, is_crowded: bool = False) -> list[Factor]:
    """A category is shrunk only where it could not be fitted level by level. `failures` are by row."""

    def needs_it(factor: Factor) -> bool:
        return len(factor.levels) > min(MOST_UNSHRUNK_LEVELS, len(np.unique(factor.values[failures > 0])))

    categories = [each for each in factors if each.levels]
    needy = [each for each in categories if needs_it(each)]
    if len(needy) > 1:
        message = (
            f"{listed([each.name for each in needy], MOST_FACTORS)} each have over {MOST_UNSHRUNK_LEVELS} levels, or "
            "levels with no failures, and one fit can shrink only one such factor. Fit them one at a time, or merge "
            "the levels of the others."
        )
        raise Refusal("limit_exceeded", "relations", message)
    if not needy and (is_crowded or sum(each.width for each in factors) > MOST_EFFECTS):
        needy = sorted(categories, key=lambda each: -len(each.levels))[:1]
    factors = [replace(each, is_shrunk=True) if needy and each is needy[0] else each for each in factors]
    refuse_past(MOST_EFFECTS, sum(each.width for each in factors), "effects", "Merge some levels.")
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
    levels = sorted(set(labels))
    if all(math.isfinite(_number(level)) for level in levels):
        levels.sort(key=float)
    place_of = {level: i for i, level in enumerate(levels)}
    return Factor(name, relation, np.array([place_of[each] for each in labels], dtype=float)[places], levels)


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
    at = keyed_as_in_data(request.at, names)
    if unknown := sorted(set(at) - set(names)):
        message = f"It is not among the factors fitted ({listed(names, MOST_FACTORS)}). Correct it, or leave it out."
        raise Refusal("invalid_request", f"at.{unknown[0]}", message)
    values = [_in_use(f, at[f.name]) if f.name in at else f.typical(design.units) for f in design.factors]
    if assumed := [f.words(value) for f, value in zip(design.factors, values, strict=True) if f.name not in at]:
        notices.add(
            Warn.CONDITIONS_ASSUMED,
            f"The life is given at {', '.join(assumed)}, which is typical of the data. Give the values in use as at.",
        )
    return np.array(values)


def _in_use(factor: Factor, value: float | str) -> float:
    location = f"at.{factor.name}"
    if not factor.levels:
        return float(_numbers([value], factor.relation, lambda _: location)[0])
    level = as_in_data(_label(value), factor.levels)
    if level not in factor.levels:
        message = f"No unit has the level {level!r}. Give one of {listed(factor.levels)}."
        raise Refusal("invalid_request", location, message)
    return float(factor.levels.index(level))


def require_separable(design: Design, notices: Notices) -> None:
    """The failures themselves must differ in every factor: survivors alone push a coefficient out without end."""
    design = replace(design, factors=[each for each in design.factors if not each.is_shrunk])
    if not design.factors:
        return
    failed = design.failures > 0
    for factor in design.factors:
        seen, location = np.unique(factor.values[failed]), f"relations.{factor.name}"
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

"""The columns that the names in `relations` pick."""

import re
from dataclasses import replace

from service.core.errors import Fault, Refusal
from service.intake.cells import vocabulary as v
from service.intake.detect.decided import Decided
from service.intake.detect.survey import Survey
from service.intake.files.grid import column_letter
from service.intake.roles import Tier
from service.intake.source import SourceTable
from service.intake.wanted import Relation, Wanted

_KEPT = ("product", "code", "serial")  # roles that a factor's column plays as well


def find_factor(table: SourceTable, name: str, is_alone: bool) -> int | None:
    """By its header, with or without a unit in brackets; or, in an upload of one table, by its letter."""
    bare = [v.words_of(re.sub(r"[(\[].*?[)\]]", " ", title)) for title in table.titles]
    words = v.words_of(name) or None
    for spellings, wanted in (
        (table.titles, name),
        (list(map(v.words_of, table.titles)), words),
        (bare, words),
        (list(map(column_letter, range(table.width * is_alone))), name),
    ):
        found = [i for i, each in enumerate(spellings) if each == wanted]
        if len(found) > 1:
            message = f"In {table.grid.name}, {len(found)} columns are {name!r}. Give each a header of its own."
            raise Refusal("ambiguous_file", f"relations.{name}", message)
        if found:
            return found[0]
    return None


def without_factors(survey: Survey, wanted: Wanted, is_alone: bool) -> Survey:
    """The search does not see them, so that a temperature is never taken for an age or a count."""
    found = {find_factor(survey.table, name, is_alone) for name in wanted.relations}
    untold = {i for i in found if i is not None and not survey.is_told(i)}
    hidden = {i for i in untold if all((survey.tier(i, role) or 0) < Tier.NAMED for role in _KEPT)}
    evidence = [{} if i in hidden else each for i, each in enumerate(survey.evidence)]
    return replace(survey, evidence=evidence, left_out=survey.left_out | hidden)


def with_factors(tables: list[Decided], wanted: Wanted, is_alone: bool) -> list[Decided]:
    """With no `relations`, those of a saved mapping stand."""
    if not wanted.needs.factors:
        return tables
    if wanted.relations:
        tables = [replace(each, factors=_named(each, wanted, is_alone)) for each in tables]
    found = {name for each in tables for name, _ in each.factors.values()}
    headers = list(dict.fromkeys(title for each in tables for title in each.table.titles if title))
    listed = ", ".join(map(repr, headers[:30]))
    for name in wanted.relations:
        if name not in found:
            message = f"No column is {name!r}. The headers are {listed}. Use one of them."
            raise Refusal("invalid_request", f"relations.{name}", message)
    if not found and not wanted.needs.anything:
        message = f'Name the factors\' columns, as in {{"supplier": "category"}}. The headers are {listed}.'
        raise Refusal.of("invalid_request", [Fault("relations", message, "relations")])
    return tables


def _named(decided: Decided, wanted: Wanted, is_alone: bool) -> dict[int, tuple[str, Relation]]:
    saved = {name: column for column, (name, _) in decided.factors.items()}
    factors: dict[int, tuple[str, Relation]] = {}
    for name, relation in wanted.relations.items():
        column = saved.get(name, find_factor(decided.table, name, is_alone))
        if column in factors:
            message = f"It picks the same column as {factors[column][0]!r}. Leave one of them out."
            raise Refusal("invalid_request", f"relations.{name}", message)
        if column is not None and decided.layout not in ("items", "terms", "builds", "plan"):
            factors[column] = name, relation
    return factors

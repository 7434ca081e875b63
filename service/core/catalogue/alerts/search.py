"""Every test on every product, at one false-discovery rate, with one finding for one fault."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field, replace

import numpy as np

from service.core.catalogue.alerts.finding import LARGE, STILL_LARGE, Finding, Known
from service.core.catalogue.alerts.peers import (
    Level,
    Shape,
    above_peers,
    above_prediction,
    peer_shapes,
    usual_level,
)
from service.core.catalogue.alerts.runs import cells_of, look_again, rise_in_totals, worst_run
from service.core.catalogue.alerts.table import Table, live_cohorts, tabulate
from service.core.catalogue.alerts.wear import wearing_out
from service.core.catalogue.teachers import LEAST_IN_LINE
from service.core.field.fleet import Fleet
from service.core.numerics.counts import false_discovery_rates
from service.core.periods import FIT_HOURS

FALSE_DISCOVERIES = 0.05  # half for runs, and half for wear and high rates
_MOST_RUNS = 3  # of one product


@dataclass(frozen=True)
class Subject:
    fleet: Fleet
    line: str | None
    predicted_fit: float | None
    known: Sequence[Known] = ()

    def raises(self, finding: Finding, threshold: float) -> bool:
        is_sure = finding.is_large and finding.p_value <= threshold
        return is_sure or any(each.is_upheld_by(finding) for each in self.known)


@dataclass
class Case:
    """A product under examination."""

    subject: Subject
    table: Table  # less the runs found so far
    shape: Shape
    catalogue_shape: Shape  # the same, unless its line stands alone
    peers: list[int]  # places among the subjects, with its own
    line: str | None  # of its peers; None for the whole catalogue
    findings: list[Finding] = field(default_factory=list)


def examine(subjects: Sequence[Subject]) -> list[Case]:
    """The fleets must share their last period, and each must have a past."""
    cases = _cases(subjects)
    live = [case for case in cases if len(live_cohorts(case.subject.fleet))]
    runs = [worst_run(case.table, case.shape.rates) for case in live]
    threshold = _threshold(runs, 2 * len(live))
    for case, run in zip(live, runs, strict=True):
        _take_out_runs(case, run, threshold)

    groups = {case.line: case.peers for case in live}
    levels = {line: _level([cases[i] for i in peers], line) for line, peers in groups.items()}
    pairs = [(wearing_out(case.table, case.shape.rates), _high_rate(case, levels[case.line])) for case in live]
    threshold = _threshold([each for pair in pairs for each in pair], 2 * len(live))
    for case, pair in zip(live, pairs, strict=True):
        case.findings += [each for each in pair if each and case.subject.raises(each, threshold)][:1]
        if case.findings and not case.table.is_traced:  # totals cannot tell two faults from one
            case.findings = [max(case.findings, key=lambda each: each.excess)]
    _look_at_totals(live)
    return cases


def _look_at_totals(live: Sequence[Case]) -> None:
    """Where few cohorts make age and the calendar one, no comparison at equal age can see what the totals show."""
    quiet = [case for case in live if not case.findings and case.table.is_traced and not case.table.unassigned.any()]
    rises = [rise_in_totals(case.table, case.shape.rates) for case in quiet]
    threshold = _threshold(rises, 2 * len(live))
    for case, rise in zip(quiet, rises, strict=True):
        if rise and case.subject.raises(rise, threshold):
            case.findings.append(rise)


def _cases(subjects: Sequence[Subject]) -> list[Case]:
    tables = [tabulate(copy(each.fleet)) for each in subjects]  # a fleet keeps what it works out, which would add up
    lines: dict[str | None, list[int]] = {None: list(range(len(subjects)))}
    for i, subject in enumerate(subjects):
        if subject.line is not None:
            lines.setdefault(subject.line, []).append(i)
    cases: dict[int, Case] = {}
    for line, peers in lines.items():  # a line that is large enough replaces the catalogue
        if len(peers) >= (1 if line is None else LEAST_IN_LINE):
            for i, shape in zip(peers, peer_shapes([tables[i] for i in peers]), strict=True):
                cases[i] = Case(subjects[i], tables[i], shape, cases[i].shape if i in cases else shape, peers, line)
    return list(cases.values())


def _threshold(findings: Sequence[Finding | None], tests: int) -> float:
    """The greatest p-value that passes. A finding that is not large makes it no easier for the others."""
    p_values, found = np.ones(tests), [min(each.p_value, 1) for each in findings if each and each.is_large]
    p_values[: len(found)] = found
    passed = np.count_nonzero(false_discovery_rates(p_values) <= FALSE_DISCOVERIES / 2) if found else 0
    return float(FALSE_DISCOVERIES / 2 * max(int(passed), 1) / max(tests, 1))


def _take_out_runs(case: Case, run: Finding | None, threshold: float) -> None:
    for _ in range(_MOST_RUNS):
        if not (run and case.subject.raises(run, threshold)):
            break
        _take_out(case, run)
        run = worst_run(case.table, case.shape.rates)
    for known in case.subject.known:  # what is left of a run that was found again has nothing more to show
        if (run := look_again(known, case.table)) and known.is_upheld_by(run):
            _take_out(case, run)


def _take_out(case: Case, run: Finding) -> None:
    live = live_cohorts(case.subject.fleet)
    is_over = run.kind == "bad_batch" and not ((live >= run.first) & (live <= run.last)).any()
    if not is_over and not any(_is_part_of(run, each) for each in case.findings):
        case.findings.append(run)
    case.table = case.table.without(cells_of(run, case.table), run.ratio)


def _is_part_of(run: Finding, earlier: Finding) -> bool:
    return run.kind == earlier.kind and run.first <= earlier.last + 1 and run.last >= earlier.first - 1


def _level(peers: Sequence[Case], line: str | None) -> Level | None:
    shapes = [each.catalogue_shape if line is None else each.shape for each in peers]
    return usual_level([each.table for each in peers], shapes)


def _high_rate(case: Case, level: Level | None) -> Finding | None:
    """A known one has a lower bar to clear."""
    eased = STILL_LARGE / LARGE if any(each.kind == "high_rate" for each in case.subject.known) else 1
    if fit := case.subject.predicted_fit:
        return above_prediction(case.table, fit * case.subject.fleet.period_hours / FIT_HOURS, LARGE * eased)
    return above_peers(case.table, case.shape, replace(level, bar=level.bar * eased)) if level else None

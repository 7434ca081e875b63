"""Fleets with like rules and lags as one table, so that hundreds cost little more than their arithmetic."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from service.core.field.likelihood import CountEvidence, SurvivalEvidence
from service.core.life.evidence import Evidence
from service.core.life.strata import Stack


def stack_alike(fleets: Sequence[Evidence]) -> list[Stack]:
    """A fleet whose returns include totals is in no stack."""
    alike: dict[object, list[tuple[int, SurvivalEvidence | CountEvidence]]] = {}
    for i, each in enumerate(fleets):
        if isinstance(each, SurvivalEvidence) or (isinstance(each, CountEvidence) and each.mixed_exposure is None):
            alike.setdefault((type(each), each.grid.rules, len(each.returns)), []).append((i, each))
    stacks = []
    for members in alike.values():
        returns = np.array([each.returns for _, each in members])
        exposure = np.array([each.exposure for _, each in members])
        table = replace(members[0][1], returns=returns, exposure=exposure)
        stacks.append(Stack([i for i, _ in members], table.terms))
    return stacks

"""A fault tree's exact probability, through a binary decision diagram, so that a shared part is one event."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from service.core.errors import Refusal
from service.core.numerics.arrays import Array

MOST_STEPS = 400_000
SAFE, FAILED = 0, 1


@dataclass(frozen=True)
class Gate:
    needed: int  # how many of its inputs must fail
    inputs: Sequence[str]


@dataclass(frozen=True)
class Evaluation:
    log_survival: float
    criticality: dict[str, float]  # of each part in the tree: the chance, given failure, that it was decisive


class _Diagram:
    """A node asks whether one part has failed. Children come before their parents."""

    def __init__(self, parts: int, location: str) -> None:
        self.nodes = [(parts, SAFE, SAFE), (parts, FAILED, FAILED)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._joined: dict[int, dict[tuple[int, int], int]] = {SAFE: {}, FAILED: {}}
        self._steps, self._location = 0, location

    def node(self, part: int, working: int, failed: int) -> int:
        if working == failed:
            return working
        if (key := (part, working, failed)) not in self._numbers:
            self._numbers[key] = len(self.nodes)
            self.nodes.append(key)
        return self._numbers[key]

    def join(self, first: int, second: int, decisive: int) -> int:
        """OR where FAILED is decisive, AND where SAFE is."""
        known, pending = self._joined[decisive], [(first, second)]
        while pending:
            self._steps += 1
            if self._steps > MOST_STEPS:
                message = (
                    f"The tree takes more than the limit of {MOST_STEPS:,} steps to work out exactly. Share fewer "
                    f"parts between gates, or split it."
                )
                raise Refusal("limit_exceeded", self._location, message)
            left, right = pair = pending[-1]
            if pair in known:
                pending.pop()
            elif min(pair) <= FAILED or left == right:
                known[pending.pop()] = decisive if decisive in pair else max(pair)
            else:
                part = min(self.nodes[left][0], self.nodes[right][0])
                sides = [self.nodes[each][1:] if self.nodes[each][0] == part else (each, each) for each in pair]
                working, failed = zip(*sides, strict=True)
                if working in known and failed in known:
                    known[pending.pop()] = self.node(part, known[working], known[failed])
                else:
                    pending += [working, failed]
        return known[first, second]

    def at_least(self, needed: int, inputs: list[int]) -> int:
        reached = [FAILED] + [SAFE] * needed
        for done, each in enumerate(sorted(inputs, key=lambda node: -self.nodes[node][0]), 1):
            for count in range(min(done, needed), max(needed - len(inputs) + done, 1) - 1, -1):
                reached[count] = self.join(reached[count], self.join(each, reached[count - 1], SAFE), FAILED)
        return reached[needed]


def walk(tops: Sequence[str], gates: Mapping[str, Gate], location: str) -> list[str]:
    """Every gate and part under the tops, each after its inputs. A gate's parts come first, which keeps diagrams
    small."""
    done: dict[str, None] = {}
    path, inputs = dict[str, None](), [iter(tops)]
    while inputs:
        if (name := next(inputs[-1], None)) is None:
            inputs.pop()
            done.update([path.popitem()] if path else [])
        elif name in path:
            loop = " → ".join([*list(path)[list(path).index(name) :][:8], name])
            raise Refusal("invalid_request", location, f"The gates form a cycle: {loop}. Remove one of its links.")
        elif name not in done:
            path[name] = None
            inputs.append(iter(sorted(gates[name].inputs, key=gates.__contains__) if name in gates else ()))
    return list(done)


def evaluate(top: str, gates: Mapping[str, Gate], hazards: Mapping[str, float], location: str) -> Evaluation:
    """`hazards` has each part's cumulative hazard over the mission."""
    order = walk([top], gates, location)
    parts = [name for name in order if name not in gates]
    diagram = _Diagram(len(parts), location)
    roots = {name: diagram.node(i, SAFE, FAILED) for i, name in enumerate(parts)}
    for name in (name for name in order if name in gates):
        roots[name] = diagram.at_least(gates[name].needed, [roots[each] for each in gates[name].inputs])

    levels: Array = np.array([hazards[name] for name in parts])
    fails, works = (-np.expm1(-levels)).tolist(), np.exp(-levels).tolist()
    nodes, failure, survival = diagram.nodes[: roots[top] + 1], [0.0, 1.0], [1.0, 0.0]
    for part, working, failed in nodes[2:]:
        failure.append(works[part] * failure[working] + fails[part] * failure[failed])
        survival.append(works[part] * survival[working] + fails[part] * survival[failed])
    reach, decisive = [0.0] * (len(nodes) - 1) + [1.0], [0.0] * len(parts)
    for i in range(len(nodes) - 1, FAILED, -1):
        part, working, failed = nodes[i]
        decisive[part] += reach[i] * fails[part] * (failure[failed] - failure[working])
        reach[working] += reach[i] * works[part]
        reach[failed] += reach[i] * fails[part]
    log_survival = np.log1p(-failure[-1]) if failure[-1] < 0.5 else np.log(survival[-1])
    shares = np.clip(np.array(decisive) / max(failure[-1], 1e-300), 0, 1)
    return Evaluation(float(log_survival), dict(zip(parts, shares.tolist(), strict=True)))

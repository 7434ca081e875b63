from itertools import product

import numpy as np
import pytest
from pytest import approx

from service.core.errors import Refusal
from service.core.prelaunch.fault_tree import Gate, evaluate


def chance_by_enumeration(gates, chances):
    total = 0
    for states in product([False, True], repeat=len(chances)):
        failed = dict(zip(chances, states, strict=True))
        for name, gate in gates.items():
            failed[name] = sum(failed[each] for each in gate.inputs) >= gate.needed
        total += failed["top"] * np.prod([p if failed[part] else 1 - p for part, p in chances.items()])
    return total


@pytest.mark.parametrize("seed", range(10))
def test_a_tree_with_shared_parts_equals_enumeration(seed):
    random, gates = np.random.default_rng(seed), {}
    chances = dict(zip("abcdef", random.uniform(0.05, 0.9, 6), strict=True))
    for name in ("x", "y", "z"):
        gates[name] = Gate(int(random.integers(1, 4)), random.choice([*chances, *gates], 3, replace=False).tolist())
    gates["top"] = Gate(int(random.integers(1, 4)), ["x", "y", "z"])
    found = evaluate("top", gates, {part: -np.log1p(-p) for part, p in chances.items()}, "tree")
    want = chance_by_enumeration(gates, chances)
    assert -np.expm1(found.log_survival) == approx(want)
    for part in chances:
        spared = chance_by_enumeration(gates, chances | {part: 0})
        assert found.criticality.get(part, 0) == approx(1 - spared / want, abs=1e-9)


def test_a_cycle_is_spelt_out():
    with pytest.raises(Refusal, match="x → y → x"):
        evaluate("x", {"x": Gate(1, ["a", "y"]), "y": Gate(1, ["x"])}, {"a": 1}, "tree")

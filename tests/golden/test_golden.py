"""Answers against those that were kept. After a change that is meant, run `make golden` and read the diff."""

import json
import math
import os

import pytest

from tests.golden.cases import ANSWERS, CASES, answer_to

RELATIVE, ABSOLUTE = 2e-6, 1e-9  # another processor can tip one simulated draw, which moves a mean by 1e-6
WIDTH = 400  # a row of a table fits on one line


def differences(kept, new, place="answer"):
    """A field that only the new answer has is no difference."""
    if isinstance(kept, dict) and isinstance(new, dict):
        for key, value in kept.items():
            if key in new:
                yield from differences(value, new[key], f"{place}.{key}")
            else:
                yield f"{place}.{key} has gone"
    elif isinstance(kept, list) and isinstance(new, list) and len(kept) == len(new):
        for i, pair in enumerate(zip(kept, new, strict=True)):
            yield from differences(*pair, f"{place}[{i}]")
    elif not is_same(kept, new):
        yield f"{place} was {kept!r:.200} and is {new!r:.200}"


def is_same(kept, new):
    if {type(kept), type(new)} <= {int, float}:
        return math.isclose(kept, new, rel_tol=RELATIVE, abs_tol=ABSOLUTE)
    return type(kept) is type(new) and kept == new


def written(node, indent=""):
    line = json.dumps(node, ensure_ascii=False)
    if len(line) <= WIDTH or not isinstance(node, dict | list):
        return line
    inner = indent + " "
    if isinstance(node, dict):
        lines = [f"{inner}{json.dumps(key)}: {written(value, inner)}" for key, value in node.items()]
    else:
        lines = [inner + written(value, inner) for value in node]
    return line[0] + "\n" + ",\n".join(lines) + "\n" + indent + line[-1]


def rounded(answer):
    """To eight digits, which is well within the tolerance."""
    return json.loads(json.dumps(answer), parse_float=lambda text: float(f"{float(text):.8g}"))


@pytest.mark.parametrize("case", CASES)
def test_the_answer_is_as_it_was(api, case):
    answer, path = answer_to(api, case), ANSWERS / f"{case}.json"
    if os.environ.get("RENEW_GOLDEN"):
        path.write_text(written(rounded(answer)) + "\n", encoding="utf-8")
    found = list(differences(json.loads(path.read_text(encoding="utf-8")), answer))
    assert not found, "\n".join([f"{len(found)} differences. If they are meant, run `make golden`.", *found[:20]])


@pytest.mark.parametrize(
    ("new", "count"),
    [
        ({"rows": [1.0000001, "a"], "gained": 1}, 0),
        ({"rows": [1.00001, "b"]}, 2),
        ({"rows": [True, "a"]}, 1),
        ({"rows": [1.0]}, 1),
        ({}, 1),
    ],
)
def test_what_counts_as_a_difference(new, count):
    assert len(list(differences({"rows": [1.0, "a"]}, new))) == count

"""Small helpers that many tests share."""

import pytest

from benchmarks.public_data import DATA

WEIBULL = {"distributions": ["weibull"]}
EXPONENTIAL = {"distributions": ["exponential"]}
FAMILIES = ["exponential", "weibull", "lognormal", "normal", "gamma", "loglogistic"]

needs_public_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public data is not in ../shared/data")


def failures(*times):
    return [{"time": time, "failed": True} for time in times]


def running(time, count=1):
    return [{"time": time, "failed": False, "count": count}]


def parameters(answer):
    return answer["model"]["components"][0]["parameters"]


def warned(answer):
    return {warning["code"] for warning in answer["warnings"]}


def holds(estimate, truth):
    return estimate["lower"] <= truth <= estimate["upper"]


def typed_model(distribution, time_unit="month", **values):
    return {"time_unit": time_unit, "components": [{"distribution": distribution, "parameters": values}]}


def estimates_in(node):
    """Every estimate anywhere in a response."""
    if isinstance(node, dict) and {"value", "lower", "upper"} <= node.keys():
        yield node
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from estimates_in(child)


def assert_ordered(answer):
    for each in estimates_in(answer):
        known = [each[key] for key in ("lower", "value", "upper") if each[key] is not None]
        assert known == sorted(known), each

"""The requests whose answers are kept, so that a refactoring is seen to change nothing."""

import json
from collections import Counter
from pathlib import Path

from service.runner.registry import ANALYSES

ANSWERS = Path(__file__).parent / "answers"
EXAMPLES = Path(__file__).parents[2] / "examples"
CASES = ["forecast-by-cohort", "forecast-by-totals", "month-end", *(f"example-{path[1:]}" for path in ANALYSES)]


def answer_to(api, case):
    """Without what may change freely: how the files were read, and the words of warnings."""
    answer = _ask(api, case)
    if reading := answer.pop("reading", None):
        answer["reading"] = {"units": reading["units"], "returns": reading["returns"]}
    return _with_codes_alone(answer)


def _ask(api, case):
    if case == "month-end":
        files = {path.name: path.read_bytes() for path in sorted(EXAMPLES.glob("company/*.csv"))}
        return api.upload("/predict-catalogue/upload", files)
    if case.startswith("example-"):
        path = "/" + case.removeprefix("example-")
        [example] = ANALYSES[path].request.model_json_schema()["examples"]
        return api.post(path, example)
    fleet = json.loads((EXAMPLES / "fleet.json").read_text())
    if case == "forecast-by-totals":
        fleet["returns"] = _totals(fleet["returns"])
    return api.post("/predict-returns", fleet | {"warranty": 24, "cost_per_return": 85})


def _totals(returns):
    counts = Counter()
    for row in returns:
        counts[row["period"]] += row["count"]
    return [{"period": period, "count": count} for period, count in sorted(counts.items())]


def _with_codes_alone(node):
    if isinstance(node, list):
        return [_with_codes_alone(each) for each in node]
    if not isinstance(node, dict):
        return node
    kept = {key: _with_codes_alone(value) for key, value in node.items()}
    if kept.get("warnings"):
        kept["warnings"] = sorted({warning["code"] for warning in kept["warnings"]})
    return kept

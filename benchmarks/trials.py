"""Running an analysis without HTTP, and setting its bounds against the truth."""

from typing import Any

import numpy as np

from service.runner.registry import ANALYSES


def run(path: str, body: dict[str, Any]) -> Any:
    analysis = ANALYSES[path]
    with np.errstate(all="ignore"):
        return analysis.run(analysis.request.model_validate(body))


def holds(estimate: Any, truth: float) -> bool:
    return bool(estimate.lower <= truth <= estimate.upper)

"""The work of one request, from bytes to bytes. Nothing here touches the event loop."""

import numpy as np

from service.api.catalogue import ANALYSES
from service.api.replies import Reply, problem_reply
from service.api.tuning import collector_paused
from service.api.validation import parse_json
from service.core.errors import Refusal


def answer(path: str, body: bytes) -> Reply:
    analysis = ANALYSES[path]
    try:
        # Searches pass through overflow on their way. A response's schema refuses any value that is not finite.
        with np.errstate(all="ignore"), collector_paused():
            return Reply(analysis.run(parse_json(analysis.request, body)).model_dump_json().encode())
    except Refusal as refusal:
        return problem_reply(refusal)

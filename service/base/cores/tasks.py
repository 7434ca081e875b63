"""A task and its result as bytes, and what another process does between the two."""

import gc
import pickle
import traceback
import warnings
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

from service.base.settings import settings
from service.base.tuning import computing, tune_process
from service.core.errors import Refusal

_MODULE_OF_THE_WORK = "service.analyses.catalogue.close_product"


def pack_task(function: Callable[[Any], Any], task: object) -> bytes:
    """With the caller's limits, but no key. Its work is not spread again."""
    given = settings().model_dump(exclude={"api_keys"}) | {"jobs": 1, "cluster": None}
    return pickle.dumps((given, function, task), pickle.HIGHEST_PROTOCOL)


def unpack_result(packed: bytes) -> Any:
    kind, content = pickle.loads(packed)
    if kind == "refusal":
        raise Refusal.of(*content)
    if kind == "memory":
        raise MemoryError
    if kind == "fault":
        raise RuntimeError(f"A task failed in another process:\n{content}")
    return content


@cache
def prepare() -> None:
    with computing():
        tune_process()
        import_module(_MODULE_OF_THE_WORK)
        gc.freeze()


def run_task(packed: bytes) -> bytes:
    """It raises nothing, since Dask would log the error, and with it the user's data."""
    try:
        with warnings.catch_warnings(action="ignore"), computing():
            prepare()
            given, function, task = pickle.loads(packed)
            vars(settings()).update(given)
            return pickle.dumps(("result", function(task)), pickle.HIGHEST_PROTOCOL)
    except Refusal as refusal:
        return pickle.dumps(("refusal", (refusal.code, refusal.faults)))
    except MemoryError:
        return pickle.dumps(("memory", None))
    except Exception as error:
        return pickle.dumps(("fault", "".join(traceback.format_exception(error))))

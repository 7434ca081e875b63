import numpy as np
import pytest


@pytest.fixture(autouse=True)
def _quiet_floats():
    """As the runner calls the core."""
    with np.errstate(all="ignore"):
        yield

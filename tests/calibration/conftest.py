import pytest

from service.base.tuning import tune_process


@pytest.fixture(scope="session", autouse=True)
def _tuned():
    tune_process()

import pytest
from fastapi.testclient import TestClient

from benchmarks.server import serving
from service.api.app import create_app
from service.base.settings import settings
from service.base.tuning import tune_process


class Api:
    def __init__(self, http):
        self.http = http

    def post(self, path, body):
        response = self.http.post(path, json=body)
        assert response.status_code == 200, response.text
        return response.json()

    def send(self, path, files, **fields):
        parts = [("file", (name, text.encode() if isinstance(text, str) else text)) for name, text in files.items()]
        return self.http.post(path, files=parts, data=fields)

    def upload(self, path, files, **fields):
        response = self.send(path, files, **fields)
        assert response.status_code == 200, response.text
        return response.json()

    def refuse(self, path, body, code, location=None):
        return self.problem(self.http.post(path, json=body), code, location)

    @staticmethod
    def problem(response, code, location=None):
        """The first error's message, once the response is seen to be this problem."""
        assert response.headers["content-type"] == "application/problem+json", response.text[:300]
        problem = response.json()
        assert (problem["code"], problem["status"]) == (code, response.status_code), problem
        assert location in (None, problem["errors"][0]["location"]), problem
        return problem["errors"][0]["message"]


@pytest.fixture(scope="session")
def api():
    tune_process()
    with TestClient(create_app()) as http:
        yield Api(http)


@pytest.fixture(scope="session")
def address():
    with serving() as server:
        yield server.address


@pytest.fixture
def environment(monkeypatch):
    """Gives settings as an operator would, so that they count as set."""

    def give(**values):
        for name, value in values.items():
            monkeypatch.setenv(f"FIELDCAST_{name.upper()}", str(value))
        settings.cache_clear()

    yield give
    settings.cache_clear()

import json

import pytest

from service import __version__
from service.cli import main


def test_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"fieldcast {__version__}\n"


def test_openapi_prints_the_specification(capsys):
    main(["openapi"])
    assert "/predict-returns" in json.loads(capsys.readouterr().out)["paths"]

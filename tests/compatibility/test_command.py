"""The released commands, flags and settings. Add to these lists; take nothing from them."""

import os
import re

import pytest

from service.base.settings import Settings
from service.cli.main import main

COMMANDS = {
    "": ["serve", "openapi", "--version"],
    "serve": ["--host", "--port", "--workers"],
    "openapi": ["--openapi-version"],
}
NUMBERS = [
    "FIELDCAST_PORT",
    "FIELDCAST_WORKERS",
    "FIELDCAST_MAX_QUEUE",
    "FIELDCAST_MAX_BODY_BYTES",
    "FIELDCAST_MAX_UNPACKED_BYTES",
    "FIELDCAST_MAX_VALUES",
    "FIELDCAST_MAX_ROWS",
    "FIELDCAST_MAX_COLUMNS",
    "FIELDCAST_MAX_FILE_CELLS",
    "FIELDCAST_MAX_COUNT",
    "FIELDCAST_MAX_YEARS",
    "FIELDCAST_MAX_PERIODS",
    "FIELDCAST_MAX_HORIZON",
    "FIELDCAST_MAX_CELLS",
    "FIELDCAST_MAX_FIT_WORK",
    "FIELDCAST_MAX_PRODUCTS",
    "FIELDCAST_MAX_SECONDS",
    "FIELDCAST_MAX_SILENT_SECONDS",
    "FIELDCAST_MAX_MEMORY_BYTES",
]


@pytest.mark.parametrize("command", COMMANDS)
def test_commands_keep_their_flags(command, capsys, monkeypatch):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    with pytest.raises(SystemExit) as stop:
        main([*command.split(), "--help"])
    assert stop.value.code == 0
    assert set(COMMANDS[command]) <= set(re.findall(r"[\w-]+", capsys.readouterr().out))


@pytest.mark.parametrize("variable", NUMBERS)
def test_numeric_settings_are_read(variable, monkeypatch):
    monkeypatch.setenv(variable, "7")
    assert getattr(Settings(), variable.removeprefix("FIELDCAST_").lower()) == 7


def test_the_host_and_the_keys_are_read(monkeypatch):
    monkeypatch.setenv("FIELDCAST_HOST", "::1")
    monkeypatch.setenv("FIELDCAST_API_KEYS", "old, new")
    assert (Settings().host, Settings().keys) == ("::1", [b"old", b"new"])

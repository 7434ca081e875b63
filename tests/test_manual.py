import json
import re

import pytest

from schemas.problems import ERRORS
from service.base.settings import Settings
from tests.manual import PAGES, ROOT, examples_in


def pieces(text):
    """Words, and the numbers between them."""
    parts = re.split(r"(?<![\w-])(\d+(?:\.\d+)?)(?![\w-])", " ".join(text.split()))
    return [json.loads(part) if i % 2 else part for i, part in enumerate(parts)]


def assert_shortens(shown, real):
    if isinstance(shown, dict):
        for key, value in shown.items():
            assert_shortens(value, real[key])
    elif isinstance(shown, list):
        assert len(real) >= len(shown)
        assert bool(real) == bool(shown)
        for pair in zip(shown, real, strict=False):
            assert_shortens(*pair)
    elif type(shown) in (int, float):  # on another kind of processor, a simulated count may differ by one
        assert real == pytest.approx(shown, rel=0.02, abs=1 if type(shown) is int and shown > 1 else 0.006)
    else:
        assert real == shown


@pytest.mark.parametrize("example", [each for page in PAGES for each in examples_in(page)], ids=lambda e: e.page.name)
def test_examples_give_what_the_manual_shows(example, address, tmp_path):
    output = example.run(address, tmp_path)
    assert '"errors":' not in output or '"errors"' in example.shown[2]
    if example.shown and example.shown[1] == "json":
        assert_shortens(json.loads(example.shown[2]), json.loads(output))
    elif example.shown:
        assert len(pieces(output)) == len(pieces(example.shown[2]))
        assert_shortens(pieces(example.shown[2]), pieces(output))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_code_is_listed():
    source = "".join(path.read_text() for path in (ROOT / "service").rglob("*.py"))
    codes = set(re.findall(r'notices\.add\(\s*"(\w+)"', source)) | set(ERRORS)
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs/warnings-and-errors.md").read_text()))
    assert len(codes) > len(ERRORS)
    assert codes - listed == set()


def test_every_setting_is_listed_with_its_default():
    listed = dict(re.findall(r"^\| `FIELDCAST_(\w+)` \|([^|]*)\|", (ROOT / "docs/operations.md").read_text(), re.M))
    defaults = {name.upper(): str(field.default) for name, field in Settings.model_fields.items()}
    assert {name: shown.strip().replace(",", "") for name, shown in listed.items()} == defaults


def test_the_architecture_names_every_folder_and_only_paths_that_exist():
    named = set(re.findall(r"`([\w/]+(?:/|\.py))`", (ROOT / "docs/architecture.md").read_text()))
    tops = [ROOT, ROOT / "service", *(ROOT / "service").iterdir()]
    assert [name for name in named if not any((top / name).exists() for top in tops)] == []
    assert {f"service/{each.parent.name}/" for each in (ROOT / "service").glob("*/__init__.py")} <= named

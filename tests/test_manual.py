import json
import re

import pytest

from schemas.problems import ERRORS
from service.base.settings import Settings
from tests.manual import PAGES, ROOT, blocks_in, examples_in

NUMBER = r"(?<![\w-])(\d+(?:,\d{3})*(?:\.\d+)?)(?![\w-])"


def pieces(text):
    """Words, and the numbers between them. A table's rule may have any length."""
    parts = re.split(NUMBER, " ".join(text.replace("─", "").split()))
    return [json.loads(part.replace(",", "")) if i % 2 else part for i, part in enumerate(parts)]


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


def assert_has_passages(shown, real):
    """Each passage between lines of ... is in the output, in order, with the same words and nearly the same numbers."""
    rest = " ".join(real.replace("─", "").split())
    for passage in re.split(r"^ *\.\.\.$", shown, flags=re.M):
        expected = pieces(passage)
        found = re.search(NUMBER.join(map(re.escape, expected[::2])), rest)
        assert found, f"{passage}\nis not in\n{real}"
        assert_shortens(expected, pieces(found[0]))
        rest = rest[found.end() :]


def assert_is_part(shown, real):
    if isinstance(shown, dict):
        for key, value in shown.items():
            assert_is_part(value, real[key])
    elif isinstance(shown, list):
        assert [row for row in shown if row not in real] == []
    else:
        assert shown == real


@pytest.mark.parametrize("page", [page for page in PAGES if examples_in(page)], ids=lambda page: page.name)
def test_examples_give_what_the_manual_shows(page, address, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    for example in examples_in(page):
        output, shown = example.run(address, tmp_path), example.shown
        assert '"errors":' not in output or '"errors"' in shown.text
        if shown and shown.language == "json":
            assert_shortens(json.loads(shown.text), json.loads(output))
        elif shown and shown.label == "terminal":
            assert_has_passages(shown.text, output)
        elif shown:
            assert len(pieces(output)) == len(pieces(shown.text))
            assert_shortens(pieces(shown.text), pieces(output))


@pytest.mark.parametrize(
    "block", [block for page in PAGES for block in blocks_in(page) if block.is_input], ids=lambda block: block.label
)
def test_inputs_are_shown_as_their_files_have_them(block):
    read = json.loads if block.language == "json" else str.splitlines
    assert_is_part(read(block.text), read((ROOT / block.label).read_text()))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_to_sections_name_a_heading(page):
    for target, section in re.findall(r"\]\(([^)#:]*)#([^)]+)\)", page.read_text()):
        headings = re.findall(r"^#+ (.*)", (page.parent / (target or page.name)).read_text(), re.M)
        assert section in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_every_error_is_listed():
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs/warnings-and-errors.md").read_text()))
    assert set(ERRORS) - listed == set()


def test_every_setting_is_listed_with_its_default():
    listed = dict(re.findall(r"^\| `FIELDCAST_(\w+)` \|([^|]*)\|", (ROOT / "docs/operations.md").read_text(), re.M))
    defaults = {name.upper(): str(field.default) for name, field in Settings.model_fields.items()}
    defaults = {name: "" if default == "None" else default for name, default in defaults.items()}
    assert {name: shown.strip().replace(",", "") for name, shown in listed.items()} == defaults


def test_the_architecture_names_every_folder_and_only_paths_that_exist():
    named = set(re.findall(r"`([\w/]+(?:/|\.py))`", (ROOT / "docs/architecture.md").read_text()))
    tops = [ROOT, ROOT / "service", *(ROOT / "service").iterdir()]
    assert [name for name in named if not any((top / name).exists() for top in tops)] == []
    assert {f"service/{each.parent.name}/" for each in (ROOT / "service").glob("*/__init__.py")} <= named

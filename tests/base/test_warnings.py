import ast
from pathlib import Path

import pytest

from service.base.warnings import Warn, in_plain_words, title_of
from tests.base.warnings_table import PAGE, with_current_table

SERVICE = Path(__file__).parents[2] / "service"


def entries_raised(source: str) -> set[str]:
    """The entries that it names, other than to compare, take over or drop a warning."""
    raised, waiting = set(), [ast.parse(source)]
    while waiting:
        match node := waiting.pop():
            case ast.Compare() | ast.Call(func=ast.Attribute(attr="take" | "pop")):
                pass
            case ast.Attribute(value=ast.Name(id="Warn"), attr=name):
                raised.add(name)
            case _:
                waiting.extend(ast.iter_child_nodes(node))
    return raised


def test_every_entry_is_raised_somewhere():
    raised = set()
    for path in SERVICE.rglob("*.py"):
        raised |= entries_raised(path.read_text(encoding="utf-8"))
    assert set(Warn.__members__) - raised == set()


def test_the_manual_has_the_current_table():
    page = PAGE.read_text(encoding="utf-8")
    assert page == with_current_table(page), "Run python -m tests.base.warnings_table"


def test_each_entry_is_named_for_its_code():
    assert [name.lower() for name in Warn.__members__] == [each.code for each in Warn]


@pytest.mark.parametrize(
    ("code", "title"),
    [("poor_fit", "The fit is poor"), ("from_a_later_version", "From a later version"), ("_", "Warning")],
)
def test_every_code_has_a_title(code, title):
    assert title_of(code) == title


@pytest.mark.parametrize(
    ("message", "plain"),
    [
        ("If it is not, set as_of.", "If it is not, set “Last complete period”."),
        ("Its age is past the service_life.", "Its age is past the “Service life”."),
        ("The unit's as_of and the fleet's", "The unit's “Last complete period” and the fleet's"),
        ("For 'as_of': see left_out.", "For 'as_of': see the products left out."),
        ("That of 'A' is: \"Set as_of for 'as_of'.\"", "That of 'A' is: \"Set “Last complete period” for 'as_of'.\""),
    ],
)
def test_names_of_fields_become_plain_words(message, plain):
    assert in_plain_words(message) == plain


@pytest.mark.parametrize(
    "message",
    [
        "The column 'product_line' is new.",
        'The column "Jo\'s as_of date" is new.',
        "The column 'Jo\\'s \"x\" as_of' is new.",
        "In planned_shipments.csv, and in my-as_of",
        "In book.xlsx, sheet planned_shipments, some_name is not known.",
    ],
)
def test_the_names_that_a_user_gave_stay(message):
    assert in_plain_words(message) == message

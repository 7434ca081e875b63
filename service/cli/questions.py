"""Asking a person at a terminal the reader's open questions, and saving the answers as a mapping."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import click
from rich.columns import Columns
from rich.padding import Padding
from rich.text import Text

from schemas.common import Notice, Response
from schemas.mapping import UploadMapping
from schemas.questions import Concern
from schemas.reading import Reading
from service.base.notices import plural
from service.cli import INTERRUPTED
from service.cli.hints import Question, quoted, values_column, with_entry, with_meaning
from service.cli.outputs import STANDARD_OUTPUT, write_outputs
from service.cli.progress import showing_progress
from service.cli.summary import plain_console
from service.cli.terminal import printable
from service.core.errors import Refusal, RowsInDoubt
from service.intake.files.file import File
from service.runner.run import run_files

MAPPING_FILE = "fieldcast-mapping.json"
MOST_EXAMPLES = 3
MOST_IN_ONE_COLUMN = 12
SKIP = "s"
_REPEATABLE = ("sheet", "product")
_PROMPTS = {
    "date_order": "How are the dates written?",
    "decimal": "Which is the decimal mark?",
    "cumulative": "Are the returns running totals?",
    "layout": "What does this table hold?",
    "sheet": "Which sheets should be read?",
    "product": "Which products should be taken?",
}
_CHOICE_NAMES = {
    "date_order": {
        "day_first": "Day first (31/12/2025)",
        "month_first": "Month first (12/31/2025)",
        "year_first": "Year first (25/12/31)",
    },
    "decimal": {".": "A point (1.5)", ",": "A comma (1,5)"},
    "cumulative": {"true": "Yes, running totals", "false": "No, each period's own count"},
    "values": {
        "counts": "They count, as ordinary sales or claims",
        "credit": "They are credits, which take units off",
        "left_out": "They do not count: leave them out",
        "open": "They are claims that are still open",
        "not_warranty": "They are not under warranty",
    },
}
_ROLE_NAMES = {
    "shipped": "the shipping date",
    "returned": "the return date",
    "removed": "the date of removal",
    "period": "the period",
    "units": "the number of units",
    "returns": "the number of returns",
    "count": "the quantity",
    "product": "the product",
    "document": "the type of document",
    "status": "the status",
    "serial": "the serial number",
    "claim": "the claim number",
    "code": "the failure code",
    "cost": "the cost of the whole row",
    "cost_per_return": "the cost of one unit",
}

Topic = tuple[str, str | None]  # an option, and for `values` the value in doubt
Rows = Concern | RowsInDoubt


def can_ask(files: Sequence[str]) -> bool:
    if "-" in files:
        return False
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stderr))


class _Doubts(Exception):
    """Holds the analysis back until its reading is settled, so that it is worked out once."""

    def __init__(self, warnings: list[Notice]) -> None:
        self.warnings = warnings


class Interview:
    """Reads the files, asks what is open, and reads them again with the answers."""

    def __init__(self) -> None:
        self.options: dict[str, Any] = {}  # those that were given, and the answers so far
        self._answered: list[Topic] = []
        self._settled: set[Topic] = set()  # a warning is asked about once, even if it is skipped
        self._mapping: UploadMapping | None = None
        self._console = plain_console(stderr=True)

    def run(self, path: str, files: Sequence[File]) -> Response:
        while True:
            self._mapping = None
            try:
                with showing_progress():
                    return run_files(path, files, self.options, self._on_read)
            except _Doubts as doubts:
                self._ask_round(doubts.warnings)
            except Refusal as refusal:
                # The first fault is one that blocks. While it stands, no other answer helps.
                if not _topics(refusal.faults[0]):
                    raise
                if not self._ask_round(refusal.faults):
                    raise

    def _on_read(self, reading: Reading, warnings: list[Notice]) -> None:
        self._mapping = reading.mapping
        doubts = [each for each in warnings if not self._settled.issuperset(_topics(each))]
        if doubts:
            raise _Doubts(doubts)

    def _ask_round(self, questions: Sequence[Question]) -> bool:
        """Whether anything was answered."""
        seen: set[Topic] = set()
        pending = []
        for question in questions:
            topics = [topic for topic in _topics(question) if topic not in seen]
            if isinstance(question, Notice):
                topics = [topic for topic in topics if topic not in self._settled]
            seen.update(topics)
            if topics:
                pending.append((question, topics))
        answered_before = len(self._answered)
        try:
            for number, (question, topics) in enumerate(pending, start=1):
                self._say(f"Question {number} of {len(pending)}", style="bold", spaced=True)
                self._ask(question, topics)
        except EOFError:
            sys.exit(INTERRUPTED)
        self._console.print()
        return len(self._answered) > answered_before

    def _ask(self, question: Question, topics: list[Topic]) -> None:
        if isinstance(question, Notice):
            self._say(question.message[:1000])
        else:
            self._say(f"{question.location}: {question.message}"[:1000])
        for topic in topics:
            value = topic[1]
            self._say(_prompt(question, value), style="bold", spaced=True)
            for rows in question.concerns:
                if value is None or rows.value == value:
                    self._show_rows(rows)
            picked = self._pick(question)
            if picked:
                self.options = _with_answer(self.options, topic, picked)
                self._answered.append(topic)
            if picked or isinstance(question, Notice):
                self._settled.add(topic)

    def _show_rows(self, rows: Rows) -> None:
        shown = list(zip(rows.rows, rows.examples, strict=False))[:MOST_EXAMPLES]
        ending = ", such as:" if shown else "."
        self._say(f"  This affects {plural(rows.count, 'row')}{ending}")
        for number, cells in shown:
            line = Text(printable(f"    row {number}: {cells}"), style="dim")
            self._console.print(line, no_wrap=True, overflow="ellipsis")

    def _pick(self, question: Question) -> list[str]:
        """The choices that were picked; none where the question is skipped."""
        choices = list(dict.fromkeys(question.choices))
        self._show_choices(question, choices)
        takes_several = question.option in _REPEATABLE
        wanted = "Type a number, or several" if takes_several else "Type a number"
        if isinstance(question, Notice):
            default = "1"
            prompt = f"{wanted} (Enter for 1, {SKIP} to skip): "
        else:
            default = SKIP
            prompt = f"{wanted} ({SKIP} to skip): "
        by_number = {str(number): choice for number, choice in enumerate(choices, start=1)}
        while True:
            typed = self._read(prompt).lower() or default
            if typed == SKIP:
                return []
            numbers = list(dict.fromkeys(typed.replace(",", " ").split()))
            is_right_count = len(numbers) == 1 or (takes_several and len(numbers) > 1)
            if is_right_count and all(number in by_number for number in numbers):
                return [by_number[number] for number in numbers]
            self._say(f"That is not one of the choices, which run from 1 to {len(choices)}.")

    def _show_choices(self, question: Question, choices: list[str]) -> None:
        lines = [f"{number}. {_choice_name(question, choice)}" for number, choice in enumerate(choices, start=1)]
        if isinstance(question, Notice):
            lines[0] += " (assumed)"
        if len(lines) > MOST_IN_ONE_COLUMN:
            columns = Columns([Text(printable(line)) for line in lines], padding=(0, 3), column_first=True)
            self._console.print(Padding.indent(columns, 2))
            return
        for line in lines:
            self._say(f"  {line}")

    def offer_to_save(self) -> None:
        """The end of input is a no, since the work is done by now."""
        if not self._answered or self._mapping is None:
            return
        with suppress(EOFError):
            self._console.print()
            if self._agrees("Save your answers, so that you are not asked again?", by_default=True):
                self._say_how_to_use(self._save(self._mapping))

    def _save(self, mapping: UploadMapping) -> str:
        content = mapping.model_dump_json(indent=2).encode() + b"\n"
        while True:
            name = os.path.expanduser(self._read(f"File name (Enter for {MAPPING_FILE}): ") or MAPPING_FILE)
            if name == STANDARD_OUTPUT or not name.isprintable():
                self._say("That cannot be a file's name.")
                continue
            if os.path.lexists(name) and not self._agrees(f"{name} exists. Overwrite it?", by_default=False):
                continue
            try:
                write_outputs({name: content})
            except click.ClickException as error:
                self._say(error.message)
                continue
            return name

    def _say_how_to_use(self, name: str) -> None:
        flags = [f"--mapping {quoted('@' + name)}"]
        if ("product", None) in self._answered:  # a mapping does not hold it
            flags += [f"--product {quoted(product)}" for product in self.options["product"]]
        self._console.print(printable(f"Saved. Next time, add {' '.join(flags)}"), soft_wrap=True)

    def _agrees(self, question: str, *, by_default: bool) -> bool:
        keys = "Y/n" if by_default else "y/N"
        replies = {"": by_default, "y": True, "yes": True, "n": False, "no": False}
        while True:
            typed = self._read(f"{question} [{keys}]: ").lower()
            if typed in replies:
                return replies[typed]

    def _say(self, text: str, *, style: str = "", spaced: bool = False) -> None:
        if spaced:
            self._console.print()
        self._console.print(Text(printable(text), style=style))

    def _read(self, prompt: str) -> str:
        self._console.print(Text(printable(prompt)), end="", soft_wrap=True)
        try:
            line = sys.stdin.buffer.readline()
            if not line:
                raise EOFError
        except (EOFError, KeyboardInterrupt):
            self._console.print()  # so that the shell's prompt starts a line
            raise
        return line.decode(sys.stdin.encoding, "replace").strip()


def _topics(question: Question) -> list[Topic]:
    """What it asks; nothing where no choice can answer it."""
    if not question.option or not question.choices:
        return []
    if values_column(question):
        values = [rows.value for rows in question.concerns if rows.value is not None]
        return [(question.option, value) for value in dict.fromkeys(values)]
    if question.option in _PROMPTS or question.option.startswith("columns."):
        return [(question.option, None)]
    return []


def _with_answer(options: dict[str, Any], topic: Topic, picked: list[str]) -> dict[str, Any]:
    asked, value = topic
    option, _, key = asked.partition(".")
    answer: Any = picked[0]
    if value is not None:
        answer = with_meaning(options.get("values"), key, value, picked[0])
    elif option == "columns":
        answer = with_entry(options.get("columns"), key, picked[0] or None)
    elif option in (*_REPEATABLE, "layout"):
        answer = picked
    return options | {option: answer}


def _prompt(question: Question, value: str | None) -> str:
    option, _, key = (question.option or "").partition(".")
    if value is not None:
        return f"What are {_rows_with(key, value)}?"
    if option != "columns":
        return _PROMPTS[option]
    if key in _ROLE_NAMES:
        return f"Which column holds {_ROLE_NAMES[key]}?"
    if "" in question.choices:
        return f"What does the column '{key}' hold?"
    return f"Which is right for '{key}'?"


def _rows_with(column: str, value: str) -> str:
    if value == "*":
        return f"the rows of '{column}'"
    conditions = {"": "is blank", "-*": "is below 0", "+*": "is above 0"}
    if value in conditions:
        return f"the rows where '{column}' {conditions[value]}"
    if value.endswith("*"):
        return f"the rows where '{column}' starts with '{value[:-1]}'"
    return f"the rows where '{column}' is '{value}'"


def _choice_name(question: Question, choice: str) -> str:
    option, _, key = (question.option or "").partition(".")
    if option == "layout":
        return choice.replace("_", " ")
    if option != "columns":
        return _CHOICE_NAMES.get(option, {}).get(choice, choice)
    if key in _ROLE_NAMES:
        return choice or "None of them"
    if not choice:
        return "Nothing that is needed: leave it out"
    if choice in _ROLE_NAMES:
        return f"{_ROLE_NAMES[choice].capitalize()} ({choice})"
    return choice

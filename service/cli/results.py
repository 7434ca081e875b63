"""Where a command's answer goes, and in which formats."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass

import click

from schemas.common import Response
from service.base.progress import announce
from service.cli.outputs import STANDARD_OUTPUT, plan_outputs, write_outputs
from service.cli.progress import showing_progress
from service.cli.summary import plain_console, print_headline, print_summary
from service.runner.rendering import render
from service.runner.widths import NARROWEST, WIDEST, WIDTH_DESCRIPTION

REFUSED = 1  # the exit status of a refusal
WARNED = 3  # the exit status under --strict


def output_flags(kinds: list[str]) -> list[click.Option]:
    return [
        click.Option(
            ["-o", "--output"],
            multiple=True,
            metavar="FILE",
            help=f"Write the result, in the format of the extension: {', '.join(kinds)}. It may repeat. Without it, "
            "a terminal gets a summary, and a pipe gets JSON.",
        ),
        click.Option(["--format"], type=click.Choice(kinds), help="The format for standard output."),
        click.Option(["--table"], help="For csv and the summary: the table to give, by its xlsx sheet's name."),
        click.Option(["--strict"], is_flag=True, help=f"Exit with status {WARNED} where there is any warning."),
        click.Option(["--width"], type=click.IntRange(NARROWEST, WIDEST), metavar="PIXELS", help=WIDTH_DESCRIPTION),
    ]


@dataclass(frozen=True)
class Delivery:
    plan: dict[str, str]  # each place's format; empty for a summary on the terminal
    table: str | None
    width: int | None

    @classmethod
    def of(
        cls,
        output: Sequence[str],
        format: str | None,
        table: str | None,
        width: int | None,
        kinds: list[str],
        files: Sequence[str],
    ) -> "Delivery":
        for_a_person = not output and format is None and sys.stdout is not None and sys.stdout.isatty()
        plan = plan_outputs(output or ([] if for_a_person else [STANDARD_OUTPUT]), format, kinds, files)
        if table and not for_a_person and "csv" not in plan.values():
            raise click.UsageError("--table picks the table of a CSV, and none is written.")
        if width and not {"svg", "png"} & set(plan.values()):
            raise click.UsageError("--width sets the width of a chart, and none is written.")
        return cls(plan, table, width)

    def deliver(self, response: Response) -> None:
        with showing_progress():
            announce("Write the result")
            contents = {place: render(response, kind, self.table, self.width) for place, kind in self.plan.items()}
        if not self.plan:
            print_summary(response, self.table)
        write_outputs(contents)
        if self.plan and STANDARD_OUTPUT not in self.plan and sys.stderr.isatty():
            print_headline(response, plain_console(stderr=True))

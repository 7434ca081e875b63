"""The command of an analysis: it writes the bytes that the route would."""

import json
import re
import shlex
import sys
from collections.abc import Sequence
from functools import partial
from typing import Any

import click

from schemas.uploads import ReadOptions
from service.base.progress import announce
from service.cli.flags import JsonText, flag_of, schema_flags, without_truth_values
from service.cli.inputs import is_json, json_request, read_bytes
from service.cli.outputs import STANDARD_OUTPUT, plan_outputs, write_outputs
from service.cli.progress import showing_progress
from service.cli.summary import plain_console, print_headline, print_summary, printable
from service.core.errors import Fault, Refusal
from service.intake.files.file import File
from service.runner.answers import Answer
from service.runner.formats import MEDIA_TYPES
from service.runner.options import Texts, read_options
from service.runner.registry import ANALYSES, IMPORT_DESCRIPTION, IMPORT_PATH, options_schema
from service.runner.rendering import render
from service.runner.run import run_files, run_json
from service.runner.tuning import tune_process
from service.runner.widths import NARROWEST, WIDEST, WIDTH_DESCRIPTION

WARNED = 3  # the exit status under --strict


class _AnalysisCommand(click.Command):
    sections: dict[str, list[click.Option]]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        return super().parse_args(ctx, without_truth_values(args, self.params))

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, flags in self.sections.items():
            with formatter.section(title):
                formatter.write_dl([record for flag in flags if (record := flag.get_help_record(ctx))])


def _formats(path: str) -> list[str]:
    return ["json"] if path == IMPORT_PATH else list(MEDIA_TYPES)


def analysis_command(path: str) -> click.Command:
    kinds = _formats(path)
    output = [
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
    rest = click.Option(["--options"], type=JsonText(), multiple=True, help="Any fields of the request, as an object.")
    sections = {
        "Output": output,
        "Request": [*schema_flags(options_schema(path)), rest],
        "Reading the files": schema_flags(ReadOptions),
    }
    takes = "CSV or Excel tables" + ("" if path == IMPORT_PATH else ", or one JSON request")
    description = IMPORT_DESCRIPTION if path == IMPORT_PATH else ANALYSES[path].description.replace("`", "")
    command = _AnalysisCommand(
        path[1:],
        callback=partial(_analyse, path),
        params=[click.Argument(["files"], nargs=-1), *(flag for flags in sections.values() for flag in flags)],
        help=f"{description}\n\nFILES are {takes}; - is standard input.",
    )
    command.sections = sections
    return command


def _analyse(
    path: str,
    /,
    files: Sequence[str],
    output: Sequence[str],
    format: str | None,
    table: str | None,
    strict: bool,
    width: int | None,
    **flags: Any,
) -> None:
    texts: Texts = {
        name: [str(each).strip() for each in (value if isinstance(value, tuple) else [value])]
        for name, value in flags.items()
        if value not in (None, ())
    }
    for_a_person = not output and format is None and sys.stdout is not None and sys.stdout.isatty()
    plan = plan_outputs(output or ([] if for_a_person else [STANDARD_OUTPUT]), format, _formats(path), files)
    if table and not for_a_person and "csv" not in plan.values():
        raise click.UsageError("--table picks the table of a CSV, and none is written.")
    if width and not {"svg", "png"} & set(plan.values()):
        raise click.UsageError("--width sets the width of a chart, and none is written.")
    tune_process()
    try:
        with showing_progress():
            answer = _run(path, [File.at(each, read_bytes(each)) for each in files], texts)
            response = answer.response
            announce("Write the result")
            contents = {place: render(response, kind, table, width, answer.asked) for place, kind in plan.items()}
        if for_a_person:
            print_summary(response, table)
    except Refusal as refusal:
        raise click.ClickException(_explained(refusal.faults[:20])) from None
    except MemoryError:
        raise click.ClickException("There is not enough memory for this. Give it less at once.") from None
    write_outputs(contents)
    if output and STANDARD_OUTPUT not in output and sys.stderr.isatty():
        print_headline(response, plain_console(stderr=True))
    for warning in response.warnings:
        click.echo(printable(f"Warning ({warning.code}): {warning.message}"), err=True)
    if strict and response.warnings:
        sys.exit(WARNED)


def _run(path: str, files: list[File], texts: Texts) -> Answer:
    options = read_options(texts, options_schema(path))
    if not files and (path == IMPORT_PATH or not options):
        raise click.UsageError("Name the files to read.")
    if files and not any(map(is_json, files)):
        return run_files(path, files, options)
    if len(files) > 1 or path == IMPORT_PATH:
        request = next(filter(is_json, files)).name
        raise click.UsageError(f"{request} is JSON, not a table. Beside tables, give it as --options @{request}.")
    if reading := [name for name in options if name in ReadOptions.model_fields]:
        raise click.UsageError(f"{flag_of(reading[0])} is for reading tables, and there are none.")
    return run_json(path, json_request(files[0] if files else File("request", b"{}"), options))


def _explained(faults: Sequence[Fault]) -> str:
    """A line for each fault. Where several have the same hint, the last one gives it."""
    hints = list(map(_in_flags, faults))
    return "\n".join(
        printable(f"{fault.location}: {fault.message}"[:1000] + ("" if hint in hints[i + 1 :] else hint))
        for i, (fault, hint) in enumerate(zip(faults, hints, strict=True))
    )


def _in_flags(fault: Fault) -> str:
    """The option that settles it, spelled as a flag."""
    if fault.option == "mapping":
        return " Here: run it without --mapping."
    if fault.option == "statuses":
        return " Here: give such an object, with your own codes, as --statuses '{…}' or --statuses @file."
    if fault.option and fault.choices:
        option, _, key = fault.option.partition(".")
        shown = [each for i, each in enumerate(fault.choices) if i < 4 or not each]
        flags = [f"{flag_of(option)} {_quoted(_assignment(key, each) if key else each)}" for each in shown]
        return f" Here: {' or '.join(flags)}{' …' * (len(fault.choices) > len(shown))}"
    return ""


def _assignment(key: str, value: str) -> str:
    """One entry of `columns`. A key that `key=value` cannot spell needs JSON."""
    if "=" in key or key.startswith(("{", "@")):
        return json.dumps({key: value or None}, ensure_ascii=False)
    return f"{key}={value}"


def _quoted(word: str) -> str:
    """In double quotes, which every shell takes, unless a Unix shell would expand what is between them."""
    if re.search(r'[!$`"\\]', word):
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w.,-]+", word) else f'"{word}"'

"""The command of an analysis: it writes the bytes that the route would."""

import sys
from collections.abc import Sequence
from functools import partial
from typing import Any

import click

from schemas.common import Response
from schemas.uploads import ReadOptions
from service.base.cores import CannotSpread
from service.base.limits import command_limits
from service.base.settings import settings
from service.base.tuning import tune_process
from service.cli.cores import cores_flags
from service.cli.flags import JsonText, flag_of, schema_flags, without_truth_values
from service.cli.hints import explain_refusal, explain_warnings
from service.cli.inputs import is_json, json_request, read_bytes
from service.cli.previous import close_as_text, not_to_overwrite, with_close_as_option
from service.cli.progress import showing_progress
from service.cli.questions import Interview, can_ask
from service.cli.results import REFUSED, WARNED, Delivery, output_flags
from service.core.errors import Refusal
from service.intake.files.file import File
from service.runner.closes import MONTH_END_PATH
from service.runner.formats import MEDIA_TYPES
from service.runner.options import Texts, read_options
from service.runner.registry import ANALYSES, IMPORT_DESCRIPTION, IMPORT_PATH, options_schema
from service.runner.run import run_files, run_json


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
    output = output_flags(kinds)
    rest = click.Option(["--options"], type=JsonText(), multiple=True, help="Any fields of the request, as an object.")
    no_questions = click.Option(
        ["--no-questions"], is_flag=True, help="Never ask about the files on a terminal: refuse or warn, as in a pipe."
    )
    sections = {
        "Output": output,
        "Request": [*schema_flags(options_schema(path)), rest],
        "Reading the files": [*schema_flags(ReadOptions), no_questions],
        "Cores": cores_flags(),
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


@command_limits()
def _analyse(
    path: str,
    /,
    files: Sequence[str],
    output: Sequence[str],
    format: str | None,
    table: str | None,
    strict: bool,
    width: int | None,
    no_questions: bool,
    **flags: Any,
) -> None:
    texts: Texts = {
        name: [str(each).strip() for each in (value if isinstance(value, tuple) else [value])]
        for name, value in flags.items()
        if value not in (None, ())
    }
    kept = not_to_overwrite(files, output) if path == MONTH_END_PATH else files
    delivery = Delivery.of(output, format, table, width, _formats(path), kept)
    tune_process()
    interview = Interview()
    may_ask = not no_questions and can_ask(files)
    try:
        inputs = [File.at(each, read_bytes(each)) for each in files]
        if "previous" in texts:
            texts["previous"] = list(map(close_as_text, texts["previous"]))
        interview.options = read_options(texts, options_schema(path))
        if path == MONTH_END_PATH:
            inputs, interview.options = with_close_as_option(inputs, interview.options)
        if may_ask and _are_tables(inputs):
            response = interview.run(path, inputs)
        else:
            with showing_progress():
                response = _run(path, inputs, interview.options)
        delivery.deliver(response)
    except Refusal as refusal:
        click.ClickException(explain_refusal(refusal.faults[:20], interview.options)).show()
        interview.offer_to_save()
        sys.exit(REFUSED)
    except CannotSpread as error:
        place = f"{settings().cluster}: " if settings().cluster else ""
        raise click.ClickException(f"{place}{error}") from None
    except MemoryError:
        raise click.ClickException("There is not enough memory for this. Give it less at once.") from None
    for line in explain_warnings(response.warnings, interview.options):
        click.echo(line, err=True)
    interview.offer_to_save()
    if strict and response.warnings:
        sys.exit(WARNED)


def _are_tables(files: list[File]) -> bool:
    return bool(files) and not any(map(is_json, files))


def _run(path: str, files: list[File], options: dict[str, Any]) -> Response:
    if not files and (path == IMPORT_PATH or not options):
        raise click.UsageError("Name the files to read.")
    if _are_tables(files):
        return run_files(path, files, options)
    if len(files) > 1 or path == IMPORT_PATH:
        request = next(filter(is_json, files)).name
        raise click.UsageError(f"{request} is JSON, not a table. Beside tables, give it as --options @{request}.")
    if reading := [name for name in options if name in ReadOptions.model_fields]:
        raise click.UsageError(f"{flag_of(reading[0])} is for reading tables, and there are none.")
    return run_json(path, json_request(files[0] if files else File("request", b"{}"), options))

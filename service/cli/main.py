"""The list of commands. What one needs is loaded when it is chosen, so that --help and --version answer at once."""

import io
import json
import sys
from collections.abc import Sequence
from difflib import get_close_matches

import click
from pydantic import ValidationError

from service import __version__
from service.base.settings import Settings, settings
from service.cli import INTERRUPTED
from service.cli.outputs import write_standard_output
from service.runner.registry import ANALYSES, IMPORT_PATH, IMPORT_SUMMARY

_SUMMARIES = {path[1:]: each.summary for path, each in ANALYSES.items()}
_SUMMARIES |= {IMPORT_PATH[1:]: IMPORT_SUMMARY, "render": "Draw a saved answer"}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*_SUMMARIES, *self.commands]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _SUMMARIES:
            return self.commands.get(cmd_name)
        if cmd_name == "render":
            from service.cli.render import render_command

            return render_command
        from service.cli.analyse import analysis_command

        return analysis_command(f"/{cmd_name}")

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:  # which click would give the status of a refusal
            ctx.exit(INTERRUPTED)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if not args[0].startswith("-") and args[0] not in (names := self.list_commands(ctx)):
            [nearest] = get_close_matches(args[0], names, n=1, cutoff=0)
            ctx.fail(f"No such command {args[0]!r}. Did you mean {nearest!r}?")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Analyses"):
            formatter.write_dl(list(_SUMMARIES.items()))
        with formatter.section("The service"):
            formatter.write_dl([(name, each.get_short_help_str(70)) for name, each in self.commands.items()])


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, message="fieldcast %(version)s")
def fieldcast() -> None:
    """How many units will come back, when, and which products are going wrong.

    \b
    An analysis takes CSV or Excel files, or one JSON request, and needs no server:
      fieldcast predict-returns returns.xlsx --horizon 12 -o forecast.xlsx
    """
    try:
        settings()
    except ValidationError as error:
        faults = [f"FIELDCAST_{str(each['loc'][0]).upper()}: {each['msg']}" for each in error.errors()]
        raise click.UsageError("; ".join(faults)) from None


def _default(setting: str) -> str:
    return f"[default: FIELDCAST_{setting.upper()}, or {Settings.model_fields[setting].default}]"


@fieldcast.command()
@click.option("--host", help=f"The address to listen on.  {_default('host')}")
@click.option("--port", type=click.IntRange(0, 65535), help=f"The port to listen on.  {_default('port')}")
@click.option("--workers", type=click.IntRange(1), help=f"The number of worker processes.  {_default('workers')}")
def serve(host: str | None, port: int | None, workers: int | None) -> None:
    """Run the service."""
    from service.api.server import serve_forever

    given = settings()
    serve_forever(given.host if host is None else host, given.port if port is None else port, workers or given.workers)


@fieldcast.command()
@click.option(
    "--openapi-version",
    type=click.Choice(["3.1", "3.0"]),
    default="3.1",
    show_default=True,
    help="3.0 is for gateways and generators that take nothing later.",
)
def openapi(openapi_version: str) -> None:
    """Print the OpenAPI specification."""
    from service.api.app import create_app
    from service.api.specification_3_0 import as_openapi_3_0

    specification = create_app().openapi()
    if openapi_version == "3.0":
        specification = as_openapi_3_0(specification)
    write_standard_output(json.dumps(specification, indent=1).encode() + b"\n")


def main(arguments: Sequence[str] | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a code page on Windows lacks most letters and signs
    fieldcast.main(arguments, "fieldcast")

"""`fieldcast render`: a saved answer in another format."""

import sys
from collections.abc import Sequence

import click

from service.cli.hints import explain_refusal, explain_warnings
from service.cli.inputs import read_bytes
from service.cli.results import WARNED, Delivery, output_flags
from service.core.errors import Refusal
from service.runner.formats import MEDIA_TYPES
from service.runner.saved_answers import drawing_a_saved_answer, read_any_answer


def _render(
    answer: str, output: Sequence[str], format: str | None, table: str | None, strict: bool, width: int | None
) -> None:
    delivery = Delivery.of(output, format, table, width, list(MEDIA_TYPES), [answer])
    try:
        response = read_any_answer(answer, read_bytes(answer))
        with drawing_a_saved_answer(click.ClickException, OSError):
            delivery.deliver(response)
    except Refusal as refusal:
        raise click.ClickException(explain_refusal(refusal.faults, {})) from None
    for line in explain_warnings(response.warnings, {}):
        click.echo(line, err=True)
    if strict and response.warnings:
        sys.exit(WARNED)


render_command = click.Command(
    "render",
    callback=_render,
    params=[click.Argument(["answer"]), *output_flags(list(MEDIA_TYPES))],
    help="Draw a saved answer again, with nothing computed.\n\nANSWER is the JSON that an analysis wrote; - is "
    "standard input.",
)

"""The flags that say where a large catalogue's work is done."""

import click

from service.base.settings import settings


def _set(context: click.Context, flag: click.Parameter, value: object) -> None:
    """They are settings, and no part of the request, so no answer or close records them."""
    if value:
        setattr(settings(), str(flag.name), value)


def cores_flags() -> list[click.Option]:
    jobs = click.Option(
        ["--jobs"],
        type=click.IntRange(1),
        metavar="N",
        callback=_set,
        expose_value=False,
        help="The processes that share a large catalogue.  [default: FIELDCAST_JOBS, or one for each core]",
    )
    cluster = click.Option(
        ["--cluster"],
        metavar="ADDRESS",
        callback=_set,
        expose_value=False,
        help="A Dask scheduler, such as tcp://host:8786, whose workers do so instead.  [default: FIELDCAST_CLUSTER]",
    )
    return [jobs, cluster]

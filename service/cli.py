"""The command line: fieldcast serve, fieldcast openapi."""

import argparse
import json
from collections.abc import Sequence

from pydantic import ValidationError

from service import __version__
from service.base.settings import settings


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="fieldcast", description="Forecast hardware returns from field data.")
    try:
        defaults = settings()
    except ValidationError as error:
        parser.error("; ".join(f"FIELDCAST_{str(each['loc'][0]).upper()}: {each['msg']}" for each in error.errors()))
    parser.add_argument("--version", action="version", version=f"fieldcast {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    serve = commands.add_parser("serve", help="run the service", formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    serve.add_argument("--host", default=defaults.host, help="the address to listen on")
    serve.add_argument("--port", type=int, default=defaults.port, help="the port to listen on")
    serve.add_argument("--workers", type=int, default=defaults.workers, help="the number of worker processes")
    commands.add_parser("openapi", help="print the OpenAPI specification")
    options = parser.parse_args(arguments)

    # Imported late, so that --version and --help answer at once.
    if options.command == "openapi":
        from service.api.app import create_app

        print(json.dumps(create_app().openapi(), indent=1))
    elif options.workers < 1:
        parser.error("--workers must be at least 1")
    else:
        from service.api.server import serve_forever

        serve_forever(options.host, options.port, options.workers)

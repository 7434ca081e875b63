"""The command line: fieldcast serve, fieldcast openapi."""

import argparse
import json
from collections.abc import Sequence

from service import __version__
from service.settings import settings


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="fieldcast", description="Forecast hardware returns from field data.")
    parser.add_argument("--version", action="version", version=f"fieldcast {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    serve = commands.add_parser("serve", help="run the service", formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    serve.add_argument("--host", default=settings().host, help="the address to listen on")
    serve.add_argument("--port", type=int, default=settings().port, help="the port to listen on")
    serve.add_argument("--workers", type=int, default=settings().workers, help="the number of worker processes")
    commands.add_parser("openapi", help="print the OpenAPI specification")
    options = parser.parse_args(arguments)

    # Imported late, so that --version and --help answer at once.
    if options.command == "openapi":
        from service.api.app import create_app

        print(json.dumps(create_app().openapi(), indent=1))
    else:
        import uvicorn

        uvicorn.run(
            "service.api.app:create_app", factory=True, host=options.host, port=options.port, workers=options.workers
        )

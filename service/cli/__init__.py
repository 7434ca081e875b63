"""The command line: serve, openapi, and a command for each analysis."""

import sys

INTERRUPTED = 130  # the exit status, as shells give it


def start() -> None:
    """The entry point. It loads nothing first, so that Ctrl-C is as quiet at the start as later."""
    try:
        from service.cli.main import main

        main()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)

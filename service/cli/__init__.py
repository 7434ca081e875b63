"""The command line: serve, openapi, and a command for each analysis."""

import gc
import sys

INTERRUPTED = 130  # the exit status, as shells give it


def start() -> None:
    """The entry point. It loads nothing first, so that Ctrl-C is as quiet at the start as later."""
    # Where pyarrow is installed, pandas would spend a sixth of a second on loading it. The Parquet reader undoes this.
    sys.modules.setdefault("pyarrow", None)  # type: ignore[arg-type]
    if "serve" not in sys.argv[1:3]:
        gc.disable()  # an analysis pauses it anyway, and loading modules makes next to no garbage
    try:
        from service.cli.main import main

        main()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    finally:
        gc.freeze()  # or Python searches every object for cycles as it exits

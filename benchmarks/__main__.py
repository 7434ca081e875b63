"""Run every benchmark, or those named: python -m benchmarks [name...]."""

import argparse
import os
import platform
import warnings
from importlib import import_module

from service.base.tuning import tune_process

NAMES = [
    "weibull",
    "forecast",
    "factors",
    "screening",
    "ranking",
    "upload",
    "qmp",
    "whole_requests",
    "load",
    "limits",
    "backtests",
    "coverage",
    "reserve",
    "run_off",
    "catalogue_pooling",
    "catalogue_speed",
    "alerts",
    "drivers",
    "notes",
]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(NAMES)}")
    names = parser.parse_args().names or NAMES
    if unknown := set(names) - set(NAMES):
        parser.error(f"no such benchmark: {', '.join(unknown)}")
    warnings.simplefilter("ignore")  # the peers' own
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    for name in names:
        module = import_module(f"benchmarks.{name}")
        print(f"\n## {name}: {module.__doc__}\n", flush=True)
        tune_process()  # for the peers too
        module.run()


if __name__ == "__main__":
    main()

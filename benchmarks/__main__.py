"""Run the benchmarks and print a Markdown table."""

import argparse
import importlib
import os
import platform

from benchmarks.report import HEADER

SUITES = (
    "groups",
    "exact",
    "choosing_k",
    "million",
    "wide",
    "reading",
    "closed_forms",
    "repair",
    "replay",
    "slides",
    "player",
    "app",
    "classroom",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)} (default: all)")
    parser.add_argument(
        "--quick", action="store_true", help="smaller sizes, which the targets were not set for"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(sorted(unknown))}")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print(HEADER, flush=True)
    for suite in arguments.suites or SUITES:
        for row in importlib.import_module(f"benchmarks.{suite}").measure(arguments.quick):
            print(row.as_markdown(), flush=True)


if __name__ == "__main__":
    main()

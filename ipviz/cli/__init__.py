"""The ``ipviz`` command: ``cluster``, ``audit``, ``assign``, ``app`` and ``site``."""

import os
import sys
from collections.abc import Sequence

from ipviz.cli.arguments import parse
from ipviz.cli.flags import remedy_flags
from ipviz.cli.result import one_line
from ipviz.tables import TableError

BAD_INPUT = 2
# What a shell reports for a program that was interrupted, or whose reader went away.
INTERRUPTED, BROKEN_PIPE = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    arguments = parse(argv)
    try:
        arguments.run(arguments)
    except ValueError as error:
        hint = remedy_flags(error) if isinstance(error, TableError) else ""
        return _fail(f"{error}{hint}")
    except MemoryError:
        return _fail("There is not enough memory. Use fewer rows, features or clusters.")
    except KeyboardInterrupt:
        print("ipviz: stopped.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # Otherwise Python complains once more as it flushes on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    return 0


def _fail(message: str) -> int:
    print(f"ipviz: error: {one_line(message)}", file=sys.stderr)
    return BAD_INPUT

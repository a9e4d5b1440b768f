"""The commands, their options and their help."""

import argparse
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn

from ipviz import __version__
from ipviz.cli import assigning, commands, serve
from ipviz.cli.result import one_line
from ipviz.job import settings
from ipviz.job.settings import FIELDS, Field
from ipviz.tables import FORMAT_NAMES

# The shortest abbreviations that earlier scripts may use, and that newer flags also begin with.
_SHORTEST = {
    "--decimal": "--d",
    "--features": "--f",
    "--header": "--hea",
    "--keep-totals": "--k",
    "--labels": "--l",
    "--max-steps": "--max",
    "--missing": "--mi",
    "--pin": "--pi",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"ipviz: error: {one_line(message)}. See '{self.prog} --help'.\n")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = build_parser()
    words = list(sys.argv[1:] if argv is None else argv)
    for at in reversed(range(len(words) - 1)):
        # argparse would take a value such as -99,-999 for another flag.
        if words[at] == "--na" and not words[at + 1].startswith("--"):
            words[at : at + 2] = [f"--na={words[at + 1]}"]
    arguments, unknown = parser.parse_known_args([_spelled_out(word) for word in words])
    if unknown and arguments.run is commands.audit_file:
        flag = unknown[0].partition("=")[0]
        if any(flag == f.flag for f in (*settings.SEARCH, *settings.START, *settings.LIMITS)):
            _Parser(prog="ipviz cluster").error(
                f"an audit changes nothing, so {flag} is an option of 'ipviz cluster'"
            )
    if unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    return arguments


def _spelled_out(word: str) -> str:
    start, equals, value = word.partition("=")
    for flag, shortest in _SHORTEST.items():
        if start.startswith(shortest) and flag.startswith(start):
            return f"{flag}{equals}{value}"
    return word


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ipviz",
        description="Clusterings in which no point is nearer, on average, to another cluster than "
        "to its own.",
        epilog="Example: ipviz cluster towns.csv -k 3 -o result.csv",
    )
    parser.add_argument("--version", action="version", version=f"ipviz {__version__}")
    add = parser.add_subparsers(title="commands", metavar="COMMAND", required=True).add_parser
    _describe_cluster(add("cluster", help="cluster a file's rows, or repair a clustering"))
    _describe_audit(add("audit", help="find the envious rows of a clustering that you bring"))
    _describe_assign(add("assign", help="give new rows their nearest clusters in a saved result"))
    _describe_app(add("app", help="start the web app"))
    _describe_site(add("site", help="write the course as static web pages"))
    return parser


def _describe_cluster(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=commands.cluster_file)
    parser.usage = "ipviz cluster FILE (-k K | --labels COLUMN) [-o OUT] [options]"
    parser.description = (
        "Search for K clusters in which no row is envious, or repair a clustering of yours. Every "
        "row comes back as CSV on standard output, with its cluster and envy; a summary goes to "
        "standard error."
    )
    parser.epilog = "Example: ipviz cluster towns.csv -k 3 --exclude rent -o result.csv"
    _add_files(parser)
    add = parser.add_argument_group("a figure for slides").add_argument
    about = "also draw the run: .svg, .png, .pdf, .gif, or the player as .html"
    add("--figure", metavar="OUT", help=about)
    about = "such as 12, 0-20, 0,5,last or all (default: the last; GIF: all; HTML: the first)"
    add("--figure-steps", metavar="STEPS", help=about)
    _add_flags(parser.add_argument_group("the search").add_argument, settings.SEARCH)
    start = parser.add_argument_group("the start").add_mutually_exclusive_group()
    _add_flags(start.add_argument, settings.START)
    about = (
        "For auto with the mean. They always hold, so some envy may remain. The first three need "
        "--labels."
    )
    _add_flags(parser.add_argument_group("limits", about).add_argument, settings.LIMITS)
    _add_table_options(parser)


def _describe_audit(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=commands.audit_file)
    parser.usage = "ipviz audit FILE --labels COLUMN [-o OUT] [options]"
    parser.description = (
        "Measure the envy in a clustering. Every row comes back as CSV on standard output, with "
        "its envy; a summary goes to standard error."
    )
    parser.epilog = "Example: ipviz audit towns.csv --labels region -o envy.csv"
    _add_files(parser)
    add = parser.add_argument_group("the audit").add_argument
    about = "each row's cluster; not needed for a result of ipviz"
    _add_flags(add, [FIELDS["labels"]], help=about)
    _add_flags(add, [FIELDS["alpha"]], help="the violation allowed (default: 1)")
    _add_flags(add, [FIELDS["aggregate"]])
    add("--estimate", action="store_true", help="sample distances in very large data, to save time")
    _add_table_options(parser)


def _describe_assign(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=assigning.assign_file, labels_file=None)
    parser.usage = "ipviz assign RESULT.csv NEW.csv [-o OUT] [options]"
    parser.description = (
        "Give each new row its nearest cluster in a saved result, by that result's features, "
        "scaling and metric. No old row changes. Close calls are marked, and so are rows that are "
        "far from every cluster."
    )
    parser.epilog = "Example: ipviz assign result.csv june.csv -o june-assigned.csv"
    add = parser.add_argument
    add(
        "result", metavar="RESULT.csv", help="a result of 'ipviz cluster', 'ipviz audit' or the app"
    )
    add("file", metavar="NEW.csv", help="the new rows, with the features under the same names")
    add("-o", "--output", metavar="OUT", help="write the CSV to this file, ready for Excel")
    add("--json", action="store_true", help="print the summary and labels as JSON, in place of CSV")
    add("-q", "--quiet", action="store_true", help="no progress or summary, only warnings")
    reading = [f for f in settings.READING if f.name not in ("matrix", "pairs", "similarity")]
    _add_flags(parser.add_argument_group("reading NEW.csv").add_argument, reading)


def _describe_app(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=serve.serve)
    parser.description = "Start the web app. It sends no usage statistics. Stop it with Ctrl-C."
    parser.epilog = "To serve a class: ipviz app --host 0.0.0.0 --no-browser"
    add = parser.add_argument
    add(
        "--host",
        default="localhost",
        help="the address to listen on (default: localhost, this computer only); with 0.0.0.0, "
        "anyone on your network can use the app",
    )
    add("--port", type=int, help="(default: 8501, or the next that is free)")
    add("--no-browser", action="store_true", help="do not open a browser")


def _describe_site(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=serve.write_course)
    parser.description = (
        "Write the lessons, the replays and the Sandbox as static web pages. They need no server: "
        "open index.html, or copy the folder to any web site."
    )
    parser.epilog = "Example: ipviz site course"
    about = "a folder that is new or empty, or that holds only an earlier site"
    parser.add_argument("folder", metavar="FOLDER", help=about)


def _add_files(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        help=f"a table, a distance matrix or a list of pairs: {', '.join(FORMAT_NAMES[:-1])} or "
        f"{FORMAT_NAMES[-1]}, perhaps zipped or gzipped; - for standard input",
    )
    add(
        "--labels-file",
        metavar="FILE",
        help="a clustering in a file of its own, matched by name if it has names, and otherwise by "
        "position; --labels then picks one of its columns",
    )
    add("-o", "--output", metavar="OUT", help="write the CSV to this file, ready for Excel")
    add("--report", metavar="OUT.html", help="also write a page for a colleague, ready to print")
    add("--json", action="store_true", help="print the summary and labels as JSON, in place of CSV")
    add("-q", "--quiet", action="store_true", help="no progress or summary, only warnings")


def _add_table_options(parser: argparse.ArgumentParser) -> None:
    about = "Give a column by its name, or by its number from 1. COLUMNS are separated by commas."
    _add_flags(parser.add_argument_group("columns", about).add_argument, settings.COLUMNS)
    about = "Each is worked out unless given."
    _add_flags(parser.add_argument_group("reading", about).add_argument, settings.READING)


def _add_flags(add: Callable[..., object], fields: Iterable[Field], **overrides: Any) -> None:
    """A flag that is not given is None, and its setting then keeps its default."""
    for field in fields:
        if field.help is not None:
            options = {"dest": field.name, "help": field.help, **field.flag_options, **overrides}
            add(field.flag, **options)

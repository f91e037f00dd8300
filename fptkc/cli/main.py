"""Pick the subcommand, run it under its budget, and turn errors into exit statuses.

A subcommand is a module with `configure(parser)`, `run(arguments, budget)` and an `EXAMPLE`. Only
the one that is asked for gets imported.
"""

import argparse
import gc
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import NoReturn

import fptkc
from fptkc.budget import Budget
from fptkc.cli import options, streams, watchdog
from fptkc.errors import InputError, LimitError, MemoryLimitError, TimeLimitError
from fptkc.progress import ProgressBar

_HELP_COLUMNS = 80
_LIMITS = {TimeLimitError: "time", MemoryLimitError: "memory"}

COMMANDS = {
    "count": "count the solutions exactly",
    "estimate": "bound and estimate a count that is out of reach",
    "plan": "show how a system would be counted, and what that would take",
    "decompose": "find a tree decomposition of a graph or of a system's incidence graph",
    "encode": "write a CNF that has exactly the same count",
    "compile": "compile a system into a circuit",
    "marginals": "list how often each variable is true",
    "importance": "list how much each event matters to a fault tree's probability",
    "sample": "draw random solutions",
    "models": "list the solutions",
    "optimum": "find the least or greatest value of a cost",
    "explain": "find a minimal set of lines that conflict",
    "diagnose": "explain an observation by the fewest faults",
    "check": "decide which properties a circuit has",
    "convert": "write a system in another format",
}


def program() -> NoReturn:
    """Run the process's own command line, and end the process."""
    _own_the_process()
    try:
        status = main(sys.argv[1:], alone=True)
    except SystemExit as ending:  # After help, or an error of usage.
        status = int(ending.code or 0)
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    # All files are closed by now, and taking the interpreter apart would outlast a small count.
    os._exit(status)


def main(words: Sequence[str], *, alone: bool = False) -> int:
    """Run one command line and return its exit status. `alone` says that it has the process."""
    try:
        return _run(words, alone)
    except InputError as error:
        return _fail(str(error), 2)
    except LimitError as error:
        return _fail(f"fptkc: {error}", 3)
    except KeyboardInterrupt:
        return _fail("fptkc: interrupted", 130)
    except OSError as error:
        return _fail(f"fptkc: {error.strerror or error}", 2)


def _own_the_process() -> None:
    def terminate(number: int, frame: object) -> None:
        # The system repeats this one every second, which would cut the last message short.
        signal.signal(signal.SIGXCPU, signal.SIG_IGN)
        raise LimitError(f"stopped by {signal.Signals(number).name}")

    streams.prepare()
    for number in (signal.SIGTERM, signal.SIGXCPU):
        signal.signal(number, terminate)
    # Large inputs make millions of objects and no cycles; collecting would only rescan them.
    gc.set_threshold(1_000_000, 100, 100)


def _run(words: Sequence[str], alone: bool) -> int:
    if not words or words[0] not in COMMANDS:
        overview = _overview()
        _parsed(overview, words[:1])
        overview.print_help(sys.stderr)
        return 2
    name = words[0]
    command = import_module(f"fptkc.cli.{name}")
    parser = argparse.ArgumentParser(
        prog=f"fptkc {name}",
        description=COMMANDS[name].capitalize() + ".",
        epilog=f"example: {command.EXAMPLE}",
        allow_abbrev=False,
        # Left to find the width itself, the formatter would import shutil on every run.
        formatter_class=partial(argparse.HelpFormatter, width=_HELP_COLUMNS),
    )
    command.configure(parser)
    options.add_limits(parser)
    arguments = _parsed(parser, words[1:])
    options.check_files(arguments)
    shown = not (arguments.quiet or arguments.verbose)
    with closing(ProgressBar(sys.stderr, shown)) as bar, _logging(arguments.verbose):
        arguments.bar = bar
        limits = arguments.timeout, arguments.memory, arguments.jobs
        with _json_at_a_limit(arguments), Budget(*limits, bar.show) as budget:
            if alone and arguments.memory is not None:
                budget.count_whole_process()
            if alone:
                watchdog.start(budget, is_answering=lambda: bar.closed)
            try:
                command.run(arguments, budget)
            except BrokenPipeError:
                # A reader that has what it wanted is no failure, unless a file is still owed.
                if not streams.reader_has_left() or options.writes_files(arguments):
                    raise
    return 0


@contextmanager
def _json_at_a_limit(arguments: argparse.Namespace) -> Iterator[None]:
    """With --json, a program that reads the output is told why there is no answer."""
    try:
        yield
    except LimitError as error:
        if arguments.json:
            import json

            limit = _LIMITS.get(type(error), "other")
            with suppress(OSError):
                options.answer(arguments, [json.dumps({"limit": limit, "error": str(error)})])
        raise


@contextmanager
def _logging(verbose: bool) -> Iterator[None]:
    if not verbose:
        yield
        return
    import logging

    class Teller(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            streams.tell(record.getMessage())

    logger, handler = logging.getLogger("fptkc"), Teller()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _parsed(parser: argparse.ArgumentParser, words: Sequence[str]) -> argparse.Namespace:
    status: str | int | None = 0
    # Most versions of argparse do not say if their help could not be written, so it is flushed.
    with suppress(BrokenPipeError), streams.printing():
        try:
            return parser.parse_args(words)
        except SystemExit as ending:
            status = ending.code
    raise SystemExit(status)


def _overview() -> argparse.ArgumentParser:
    about, example = f"{fptkc.__doc__} {options.FORMATS}", "fptkc count examples/roster.cons"
    parser = argparse.ArgumentParser(prog="fptkc", description=about, epilog=f"example: {example}")
    parser.add_argument("--version", action="version", version=f"fptkc {fptkc.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser


def _fail(message: str, status: int) -> int:
    streams.tell(message)
    return status

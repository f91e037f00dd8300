"""The options that several subcommands share, and their way of talking to the user."""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from fptkc.cli import streams
from fptkc.errors import InputError

FORMATS = (
    "The formats are told by content: .cons, DIMACS (with XORs, weights and projections), KNF, "
    "CNF+, DNF, OPB, Open-PSA, BIF, UAI, UVL, FeatureIDE, Stim's .dem, matrices (text, alist, "
    "MatrixMarket, .npy, .npz), and the compiled forms .nnf, EADT and OBDD[AND]. "
    "Each may be compressed by gzip, bzip2 or xz."
)
_INPUTS = {"file": "FILE", "td": "--td", "vtree": "--vtree", "evidence": "--evidence"}
_OUTPUTS = {
    "output": "the output",
    "td_out": "--td-out",
    "vtree_out": "--vtree-out",
    "plot": "--plot",
}
_SHARED: dict[str, dict[str, Any]] = {
    "assume": {
        "metavar": "CONDITION",
        "action": "append",
        "help": 'keep the solutions with literals, as in "a ~b" or "1 -2", or with a condition, '
        'as in "a + b <= 1"',
    },
    "json": {"action": "store_true", "help": "print the answer as JSON"},
    "td": {"metavar": "F.td", "help": "use this decomposition of the incidence graph"},
    "vars": {"metavar": "N", "type": int, "help": "the number of variables of a d4 circuit"},
    "unweighted": {"action": "store_true", "help": "leave out the file's weights"},
    "unprojected": {"action": "store_true", "help": "leave out the file's projection"},
}


def add_file(parser: ArgumentParser, *shared: str) -> None:
    """Add the input FILE and the named shared options. A command names only those it honours.

    The others, and those of `inputs.add_method`, keep their defaults.
    """
    parser.set_defaults(assume=[], json=False, td=None, vars=None, by_value=False)
    parser.set_defaults(unweighted=False, unprojected=False)
    parser.set_defaults(engine="auto", join="auto", without=[], tune=[])
    parser.add_argument("file", metavar="FILE", help=f"a path, or - for standard input. {FORMATS}")
    for name in shared:
        parser.add_argument(f"--{name}", **_SHARED[name])
    group = parser.add_argument_group("fault trees, matrices and networks")
    group.add_argument("--top", metavar="GATE", help="the top event (default: the unused gate)")
    group.add_argument("--mission-time", metavar="T", help="the time that failure rates act for")
    group.add_argument(
        "--also",
        metavar="FILE",
        action="append",
        help="a further file of the fault tree, such as its data; may be repeated",
    )
    group.add_argument(
        "--generator", action="store_true", help="the rows span the code, and are not its checks"
    )
    group.add_argument("--transpose", action="store_true", help="swap the rows and the columns")
    group.add_argument("--evidence", metavar="FILE", help="a UAI evidence file, as constraints")


def add_scheduler(parser: ArgumentParser) -> None:
    """Add the option that names a cluster."""
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="spread the work over a Dask cluster"
    )


def choices(arguments: Namespace) -> dict[str, Any]:
    """How FILE is to be read, where its format leaves that open."""
    names = ("top", "mission_time", "also", "generator", "transpose", "evidence")
    return {name: getattr(arguments, name) for name in names}


def add_limits(parser: ArgumentParser) -> None:
    """Add the options that every command takes."""
    group = parser.add_argument_group("resources")
    group.add_argument("--timeout", metavar="SECONDS", type=float, help="stop after this long")
    group.add_argument(
        "--memory",
        metavar="SIZE",
        help="use at most this much, as in 4G (default: 3/4 of the free)",
    )
    group.add_argument("--jobs", metavar="N", type=int, help="use N cores (default: all)")
    group.add_argument("--seed", metavar="N", type=int, help="fix the random choices")
    group.add_argument(
        "--verbose",
        action="store_true",
        help="tell on standard error what is tried, and why it wins",
    )
    group.add_argument("--quiet", action="store_true", help="no notes and no progress bar")


def check_files(arguments: Namespace) -> None:
    """Refuse an input without a name, and an output that would replace an input or another one."""
    taken = {os.path.realpath(x): "--also" for x in arguments.also or () if os.path.isfile(x)}
    for key, option in (_INPUTS | _OUTPUTS).items():
        name = getattr(arguments, key, None)
        if name == "" and key in _INPUTS:
            raise InputError(f"{option}: '' is not a file name")
        if not name or "\0" in name or (key in _INPUTS and not os.path.isfile(name)):
            continue
        place = os.path.realpath(name)
        if key in _OUTPUTS and place in taken and place != os.devnull:
            raise InputError(f"{taken[place]} and {option} need a file each, but both are {name}")
        taken[place] = option


def writes_files(arguments: Namespace) -> bool:
    """Whether some output goes elsewhere than to standard output."""
    return any(getattr(arguments, key, None) not in (None, "-", "/dev/stdout") for key in _OUTPUTS)


@contextmanager
def naming_errors(option: str) -> Iterator[None]:
    """Say which option an error is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def note(arguments: Namespace, notes: Iterable[str]) -> None:
    """Print notes on standard error, unless --quiet was given."""
    if not arguments.quiet:
        for text in notes:
            arguments.bar.clear()
            streams.tell(f"note: {text}")


def answer(arguments: Namespace, lines: Iterable[str]) -> None:
    """Print the lines of an answer on standard output, with the progress bar out of the way."""
    arguments.bar.close()
    with streams.printing():
        for line in lines:
            print(line)

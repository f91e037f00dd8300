"""The keyword arguments that every question takes."""

from inspect import Parameter, isfunction, signature
from typing import TYPE_CHECKING, Any, Literal, TypedDict, TypeVar

from fptkc.budget import Budget
from fptkc.errors import InputError

if TYPE_CHECKING:
    from fptkc.td import TreeDecomposition

Class = TypeVar("Class")


class Limits(TypedDict, total=False):
    """What a transformation takes of the `Options`."""

    timeout: float | None
    memory: int | str | None


class Options(Limits, total=False):
    """See `System` for their meanings."""

    assume: object
    show: object
    jobs: int | None
    seed: int | None
    engine: object
    join: Literal["auto", "naive", "transform"]
    decomposition: "TreeDecomposition | None"
    executor: Any
    without: object


_DEFAULTS = {"assume": (), "engine": "auto", "join": "auto", "without": ()}
_INSTEAD = {
    "weights": "this question takes no weights, but weighted_count(weights) does",
    "weight": "write weights=, of weighted_count or another question that takes them",
    "exact": "this answer is always exact; see weighted_count(exact=False)",
    **dict.fromkeys(["assumptions", "given", "evidence"], "write assume="),
    **dict.fromkeys(["project", "projection"], "write show="),
    **dict.fromkeys(["time_limit", "timelimit"], "write timeout="),
    **dict.fromkeys(["threads", "workers", "n_jobs"], "write jobs="),
}


def listing_options(kind: Class) -> Class:
    """Spell out `**options` and `**limits` in a class's signatures, for `help` and for editors."""
    for method in filter(isfunction, vars(kind).values()):
        *named, last = (whole := signature(method)).parameters.values()
        if last.kind == Parameter.VAR_KEYWORD:
            names = (Limits if last.name == "limits" else Options).__annotations__
            named += (Parameter(x, Parameter.KEYWORD_ONLY, default=_DEFAULTS.get(x)) for x in names)
            vars(method)["__signature__"] = whole.replace(parameters=named)
    return kind


def budget_of(options: Options) -> Budget:
    """The limits that the options set. An unknown option is refused."""
    for name in options.keys() - Options.__annotations__:
        fix = _INSTEAD.get(name) or f"there are {', '.join(Options.__annotations__)}"
        raise TypeError(f"there is no option {name!r}; {fix}")
    if (seed := options.get("seed")) is not None and not hasattr(seed, "__index__"):
        raise InputError(f"the seed must be a whole number, not {seed!r}")
    return Budget(options.get("timeout"), options.get("memory"), options.get("jobs"))

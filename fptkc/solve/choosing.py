"""Which engines see a component. Each choice goes by what the engines declare, not by a name."""

from importlib import import_module

from fptkc import engines
from fptkc.budget import Budget
from fptkc.engines.base import Count, Engine
from fptkc.engines.question import Method, Question
from fptkc.errors import InputError

_BY_SUMS = "sums", "gradient", "models"  # Only their routes may subtract, as transforms do.


def check_choice(method: Method) -> None:
    """Refuse an unknown engine, a choice that leaves none, and a join that none would make."""
    if (method.engines, method.without, method.join) == (("auto",), (), "auto"):
        return  # No engine is imported for this.
    for option, given, others in (
        ("engine", method.engines, ("auto", "compile")),
        ("without", method.without, ()),
    ):
        for each in given:
            known = (*others, *engines.MODULES)
            if each not in known and not (isinstance(each, type) and issubclass(each, Engine)):
                raise InputError(
                    f"there is no engine {each!r}; {option} takes {', '.join(known)}, "
                    "or a subclass of fptkc.engines.base.Engine"
                )
    if "compile" in method.engines and len(method.engines) > 1:
        raise InputError("the engine compile counts on a circuit, so it cannot be in a list")
    if not (kinds := _allowed(method)):
        raise InputError("no engine is left to count; allow at least one")
    if method.join != "auto" and not any("joins" in kind.takes for kind in kinds):
        names = "+".join(kind.name for kind in kinds)
        raise InputError(f"the engine {names} has no joins; leave out the join or the engine")


def requiring(question: Question, feature: str) -> Question | None:
    """The question, for only those of its engines that take or read the feature, if any do."""
    kinds = tuple(x for x in _allowed(question.method) if feature in x.takes | x.reads)
    return question.by(engine=kinds) if kinds else None


def engines_for(count: Count, question: Question, budget: Budget) -> list[Engine]:
    """The engines for a component. Those that lack the reading answer by recounting."""
    method, algebra = question.method, question.algebra
    kinds = _allowed(method)
    if question.show is not None:
        fallbacks = [
            x.fallback for x in kinds if x.fallback and not _is_excluded(x.fallback, method)
        ]
        kinds = list(dict.fromkeys(kinds + fallbacks))
    elif method.forest is not None or (method.join != "auto" and algebra.reads in _BY_SUMS):
        kinds = [kind for kind in kinds if "joins" in kind.takes] or kinds
    chosen: list[Engine] = []
    for kind in kinds:
        is_own = algebra.reads in kind.reads or algebra.numbers is None
        if is_own:
            chosen.append(kind(question, budget))
        if not is_own or algebra.reads in kind.recounts:
            from fptkc.engines.recounting import Recounting

            chosen.append(Recounting(kind, count, question, budget))
    return chosen


def _allowed(method: Method) -> list[type[Engine]]:
    kinds: list[type[Engine]] = []
    for each in method.engines:
        if isinstance(each, str):
            names = [each] if each in engines.MODULES else engines.MODULES
            kinds += (import_module(engines.MODULES[name]).ENGINE for name in names)
        else:
            kinds.append(each)
    return [kind for kind in dict.fromkeys(kinds) if not _is_excluded(kind, method)]


def _is_excluded(kind: type[Engine], method: Method) -> bool:
    return kind in method.without or kind.name in method.without

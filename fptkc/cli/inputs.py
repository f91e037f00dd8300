"""From a command's FILE and shared options to a theory or a compiled form, and a question."""

from argparse import Action, ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from fptkc.budget import Budget
from fptkc.cli import options
from fptkc.constraints.theory import IGNORED_OBJECTIVE, Theory
from fptkc.engines import MODULES
from fptkc.engines.question import JOINS, Question
from fptkc.errors import InputError
from fptkc.files import Text, read_text
from fptkc.loading import Compiled, load
from fptkc.solve.asking import ENGINES, question_for
from fptkc.tuning import TUNING

if TYPE_CHECKING:
    from fptkc.compiled import Circuit
    from fptkc.modelling.naming import Naming
    from fptkc.questions.resolver import Resolver
    from fptkc.td import TreeDecomposition


class _Tune(Action):
    def __call__(self, parser: Any, namespace: Namespace, value: Any, option: Any = None) -> None:
        if value == "help":
            from fptkc.cli.tune import listed

            print("\n".join(listed()))
            parser.exit()
        namespace.tune = [*namespace.tune, value]


def add_method(parser: ArgumentParser) -> None:
    """Add the options that force a way of counting."""
    parser.add_argument("--engine", choices=ENGINES, default="auto", help="force an engine")
    parser.add_argument(
        "--without",
        choices=MODULES,
        metavar="ENGINE",
        action="append",
        default=[],
        help="leave out an engine; may be repeated",
    )
    parser.add_argument(
        "--tune",
        metavar="NAME=VALUE",
        action=_Tune,
        default=[],
        help="set a tuning number, or switch a rule off; `--tune help` lists them",
    )
    parser.add_argument(
        "--join",
        choices=JOINS,
        default="auto",
        help="join tables by pairs of rows or by transforms",
    )


def load_input(arguments: Namespace, budget: Budget) -> "Theory | Compiled":
    """Read FILE, and pass on the notes about it, and apply the conditions of --assume."""
    return input_of(read_text(arguments.file, budget), arguments, budget)


def input_of(text: Text, arguments: Namespace, budget: Budget) -> "Theory | Compiled":
    """`load_input`, for a FILE whose text is in hand."""
    variables, unweighted = (
        getattr(arguments, "vars", None),
        getattr(arguments, "unweighted", False),
    )
    found = load(text, variables, budget, unweighted=unweighted, **options.choices(arguments))
    optimizes = hasattr(arguments, "minimize")
    options.note(arguments, (n for n in found.notes if not (optimizes and IGNORED_OBJECTIVE in n)))
    if not isinstance(found, Theory) and getattr(arguments, "td", None):
        raise InputError(f"{arguments.file} is compiled already; leave out --td")
    if isinstance(found, Theory) and found.coding and hasattr(arguments, "by_value"):
        from fptkc.modelling.encoding import encoded, listable

        booleans, rules = found.coding.booleans, found.coding.rules
        if not arguments.td:  # A decomposition is for the formula as it stands.
            found = encoded(booleans, rules, budget, (), listable(rules.domains), found)
    return under_conditions(found, arguments, budget)


def under_conditions(
    found: "Theory | Compiled", arguments: Namespace, budget: Budget
) -> "Theory | Compiled":
    """What meets the conditions of --assume. Only its literals are left in the arguments."""
    if not getattr(arguments, "assume", None):
        return found
    try:
        literals_of("--assume", arguments.assume, naming_of(found))
        return found
    except InputError:
        resolver = resolver_for(found, arguments, budget)
    try:
        for text in arguments.assume:
            resolver.assume(text)
    except InputError as error:
        raise InputError(f"--assume: {error}") from None
    arguments.assume = [f"{'-' * (x < 0)}@{abs(x)}" for x in resolver.assumed]
    if isinstance(found, Theory):
        return narrowed_by(resolver, found, arguments)
    if not hasattr(found, "_as_circuit"):
        raise InputError("--assume: an affine decision tree takes only literals; use the system")
    return as_circuit(found, arguments.file, budget)._narrowed(resolver)


def resolver_for(found: "Theory | Compiled", arguments: Namespace, budget: Budget) -> "Resolver":
    """A resolver for a question about what FILE holds, under its projection if that applies."""
    from fptkc.questions.resolver import Resolver

    theory = declarations_of(found)
    if getattr(arguments, "unprojected", False):
        theory = theory.replace(show=None)
    return Resolver(naming_of(found), theory, budget)


def naming_of(found: "Theory | Compiled") -> "Naming":
    """The variables that the user may name in what FILE holds. Bits are not among them."""
    from fptkc.modelling.naming import Naming

    theory = declarations_of(found)
    return theory.coding.naming() if theory.coding else Naming(theory.visible, theory.names)


def narrowed_by(resolver: "Resolver", theory: Theory, arguments: Namespace) -> Theory:
    """The theory with the constraints that the resolver has collected."""
    from fptkc.questions.subject import narrowed

    return narrowed(theory, resolver, has_decomposition=bool(getattr(arguments, "td", None)))


def load_theory(arguments: Namespace, budget: Budget) -> Theory:
    """Read FILE, which must hold constraints."""
    found = load_input(arguments, budget)
    if not isinstance(found, Theory):
        raise InputError(f"{arguments.file} is compiled already; this command takes constraints")
    return found


def load_constraints(arguments: Namespace, budget: Budget, *, clauses: bool) -> Theory:
    """Read FILE. A circuit gives the definitions of its gates, as `clauses` if that is asked."""
    found = load_input(arguments, budget)
    if isinstance(found, Theory):
        return found
    from fptkc.encode.from_gates import formula_of_gates

    circuit = as_circuit(found, arguments.file, budget)
    formula = formula_of_gates(circuit.gates, budget, clauses=clauses)
    return circuit._declarations().replace(formula=formula, coding=None)


def as_circuit(form: Compiled, name: str, budget: Budget) -> "Circuit":
    """The form as a d-DNNF, for the commands that query one."""
    if not hasattr(form, "_as_circuit"):
        raise InputError(
            f"{name} is an affine decision tree, which only `fptkc count` takes; "
            "give this command the system, or compile it --to d-sdnnf"
        )
    return form._as_circuit(budget)


def declarations_of(found: "Theory | Compiled") -> Theory:
    """A theory with the variables and the weights of what FILE holds."""
    return found if isinstance(found, Theory) else found._declarations()


def assumptions(arguments: Namespace, found: "Theory | Compiled") -> list[int]:
    """The literals of --assume."""
    if not getattr(arguments, "assume", None):
        return []
    from fptkc.modelling.naming import Naming

    theory = declarations_of(found)
    return literals_of("--assume", arguments.assume, Naming(theory.visible, theory.names))


def literals_of(option: str, given: list[str], naming: "Naming") -> list[int]:
    """The literals of an option that may be repeated."""
    try:
        return naming.literals(" ".join(given))
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def decomposition_of(
    theory: Theory, arguments: Namespace, budget: Budget
) -> "TreeDecomposition | None":
    """The one of --td, if that is given."""
    if not getattr(arguments, "td", None):
        return None
    from fptkc.formats.pace import read_decomposition
    from fptkc.td.graphs import BYTES_PER_VERTEX

    budget.afford(BYTES_PER_VERTEX * theory.formula.variables)
    return read_decomposition(read_text(arguments.td, budget), budget, formula=theory.formula)


def question_of(theory: Theory, arguments: Namespace, budget: Budget) -> Question:
    """The plain count under the options that the command has."""
    tuning = TUNING
    if getattr(arguments, "tune", None):
        from fptkc.cli.tune import tuned

        tuning = tuned(arguments.tune)
    return question_for(
        theory,
        budget,
        assumptions=assumptions(arguments, theory),
        show=None if getattr(arguments, "unprojected", False) else theory.show,
        engine=getattr(arguments, "engine", "auto"),
        without=getattr(arguments, "without", ()),
        tuning=tuning,
        join=getattr(arguments, "join", "auto"),
        decomposition=decomposition_of(theory, arguments, budget),
        seed=arguments.seed or 0,
    )

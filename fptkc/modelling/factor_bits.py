"""Factors as weights of literals: each entry gets a variable that is true where it applies."""

from fractions import Fraction
from itertools import chain, product

from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.modelling.definitions import definitions
from fptkc.modelling.domains import Code
from fptkc.modelling.draft import HELPERS, Draft, joined
from fptkc.modelling.expressions import Literal, Reference
from fptkc.modelling.integers import Integer
from fptkc.modelling.naming import Naming
from fptkc.modelling.spelling import quote
from fptkc.modelling.walking import bottom_up


def lowered(theory: Theory, budget: Budget, *, keeps_zeros: bool = True) -> Theory:
    """A theory of the same weighted count without factors. Its further variables come last.

    Unless it `keeps_zeros`, and so the plain count too, an entry of 0 becomes a clause.
    """
    if not theory.has_tables:
        return theory
    require_shown(theory)
    coding, draft, one = theory.coding, Draft(), Fraction(1)
    first = last = theory.formula.variables
    weights = {}
    for factor, axes in zip(coding.rules.factors, coding.axes, strict=True):
        values = (
            map(axis.literals, range(axis.size)) if isinstance(axis, Code) else ([-axis], [axis])
            for axis in axes
        )
        for row, weight in budget.watch(zip(product(*values), factor.entries.exact, strict=True)):
            true = dict.fromkeys(chain(*row))
            if weight == 1 or any(-x in true for x in true):
                continue
            if not weight and not keeps_zeros:
                draft.add_clause(-x for x in true)
                continue
            last += 1
            weights[last], weights[-last] = weight, one
            draft.add_clause([last, *(-x for x in true)])
            for literal in true:
                draft.add_clause([-last, literal])
    added = draft.formula(HELPERS)
    return theory.replace(
        formula=joined(theory.formula, Formula(last, added.scopes, added.others)),
        visible=last,
        weights={**theory.weights, **weights},
        show=None if theory.show is None else theory.show.union(range(first + 1, last + 1)),
        coding=coding.replace(axes=(), factor_weights=weights),
    )


def require_shown(theory: Theory) -> None:
    """Refuse a factor on a variable that the projection hides."""
    if theory.show is None:
        return
    coding, naming = theory.coding, Naming.of(theory)
    defined = definitions(coding.booleans.formula, naming.count)
    pending, seen = list[int](), set[int]()
    operands = (operand for factor in coding.rules.factors for operand in factor.operands)
    for node in chain.from_iterable(map(bottom_up, operands)):
        if isinstance(node, Integer) and not theory.show.issuperset(coding.codes[node.name].bits):
            raise _hidden(quote(node.name))
        if isinstance(node, Literal | Reference):
            given = node.number if isinstance(node, Literal) else node.data
            variable = abs(naming.literal(given) if isinstance(given, str) else given)
            pending.append(variable + (naming.count - HELPERS) * (variable > HELPERS))
    while pending:
        seen.add(variable := pending.pop())
        if variable in defined:
            pending += set(defined[variable][1].variables) - seen
        elif variable > naming.count or variable not in theory.show:
            raise _hidden(naming.spell(variable))


def _hidden(name: str) -> InputError:
    return InputError(
        f"a factor reads {name}, which the projection hides, so an answer has no one weight; "
        "show it too, or leave out the projection to sum over it"
    )

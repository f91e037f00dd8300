"""A CNF with exactly a formula's count, and its merged decomposition (Lemmas 10 and 11)."""

from array import array
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Any

from fptkc import limits
from fptkc.budget import Budget
from fptkc.constraints import Formula, clause
from fptkc.constraints.formula import FormulaLike, as_formula, runs
from fptkc.encode.from_monoid import constraint_sdnnf
from fptkc.encode.tseitin_cnf import tseitin
from fptkc.encode.vtrees import Layout, chosen_forest, lay_out
from fptkc.td.decomposition import TreeDecomposition
from fptkc.td.forests import Forest, forest_of_chains
from fptkc.td.graphs import incidence_graph
from fptkc.td.incidence import of_incidence_graph
from fptkc.td.orders import forest_width

_BYTES_PER_VARIABLE = 300  # for its place in the orders that are tried, and in the layout
_SHORT_CLAUSE = 6


@dataclass(frozen=True)
class Encoding:
    """A `formula` of clauses. Its first `originals` variables are those of the source.

    Each further variable stands for a gate and is a function of the originals, so the models of
    the two formulas correspond one to one.
    """

    formula: Formula
    originals: int
    _layout: Layout = field(repr=False)
    # The step of each gate's clause. A clause of the source has the complement of its step: it
    # is a vertex of the source's decomposition, and so keeps no variable waiting.
    _clause_steps: "array[int]" = field(repr=False)

    @cached_property
    def decomposition(self) -> TreeDecomposition:
        """The merged decomposition of the CNF's incidence graph, built on first use."""
        return merged_decomposition(self, Budget())

    def elimination_forest(self, *, joins: bool = False, budget: Budget | None = None) -> Forest:
        """The shape of `decomposition`, as in `TreeDecomposition.elimination_forest`.

        Each step of the source's decomposition becomes a chain of the clauses that lie there,
        gate after gate, and a variable goes as soon as its last clause has.
        """
        budget = budget or Budget()
        size = self.formula.variables + len(self.formula)
        steps = zip(count(), self._layout.parents, self._chains(budget))
        return forest_of_chains(size, steps, joins, budget)

    def _chains(self, budget: Budget) -> list[list[int]]:
        variables, steps = self.formula.variables, self._clause_steps
        chains: list[list[int]] = [[] for _ in self._layout.forgotten]
        # The step at which each variable goes, and the clause that it follows there, if any.
        last_step, last_clause = [-1] * variables, [-1] * variables
        for step, vertex in enumerate(self._layout.forgotten):
            if 0 <= vertex < self.originals:
                last_step[vertex] = step
        for index, literals in enumerate(budget.watch(runs(self.formula.scopes))):
            step = steps[index]
            if step < 0:
                continue
            for literal in literals:
                if step >= last_step[vertex := abs(literal) - 1]:
                    last_step[vertex], last_clause[vertex] = step, index
        following: dict[int, list[int]] = defaultdict(list)
        for vertex, index in enumerate(budget.watch(last_clause)):
            (chains[last_step[vertex]] if index < 0 else following[index]).append(vertex)
        for index, step in enumerate(budget.watch(steps)):
            chains[step if step >= 0 else ~step] += variables + index, *following.pop(index, ())
        return chains

    def to_pysat(self) -> Any:
        """The clauses as a `pysat.formula.CNF`."""
        from pysat.formula import CNF

        cnf = CNF()
        cnf.clauses = [literals.tolist() for literals in runs(self.formula.scopes)]
        cnf.nv = self.formula.variables
        return cnf


def encode(
    formula: FormulaLike,
    decomposition: TreeDecomposition | None = None,
    *,
    keep_clauses: bool = False,
    budget: Budget | None = None,
) -> Encoding:
    """Encode each constraint by its SDNNF on the vtree that the decomposition gives it.

    The decomposition is of the incidence graph; by default one is chosen that keeps the CNF
    small. Most counters decompose the primal graph, so a clause that no bag could hold is encoded
    too, unless `keep_clauses` is set or the formula has nothing but clauses.

    >>> fptkc.System(fptkc.encode.encode(fptkc.parse("a + b + c + d <= 2")).formula).count()
    11
    """
    formula = as_formula(formula)
    budget = budget or Budget()
    budget.report("encoding")
    budget.afford(_BYTES_PER_VARIABLE * formula.variables)
    originals = variables = formula.variables
    graph = incidence_graph(formula, budget=budget)
    if decomposition is None:
        forest = with_joins = chosen_forest(formula, graph, budget)
    else:
        decomposition = of_incidence_graph(decomposition, formula, budget)
        forest = decomposition.elimination_forest(budget=budget)
        with_joins = decomposition.elimination_forest(joins=True, budget=budget)
    encoded = dict(formula.others)
    if encoded and not keep_clauses:
        longest = max(forest_width(graph, *forest, budget) + 1, _SHORT_CLAUSE)
        for index, literals in enumerate(budget.watch(runs(formula.scopes))):
            is_long = len(literals) > longest and index not in formula.others
            # Literals may repeat, or be opposite.
            if is_long and len((whole := clause(literals)).variables) > longest:
                encoded[index] = whole
    scopes = {index: constraint.variables for index, constraint in encoded.items()}
    layout = lay_out(originals, scopes, with_joins, budget)
    own_step = {vertex: step for step, vertex in enumerate(layout.forgotten)}
    clauses, steps = array("i"), array("i")
    for index, literals in enumerate(budget.watch(runs(formula.scopes))):
        constraint = encoded.get(index)
        if constraint is not None and literals:
            budget.report("encoding", index / len(formula))
            sdnnf = constraint_sdnnf(constraint, layout.vtrees[index], budget=budget)
            part = tseitin(sdnnf, variables=variables, budget=budget)
            variables = part.formula.variables
            limits.require(variables, limits.VARIABLES, "variables in the encoding")
            clauses += part.formula.scopes
            for step, size in zip(layout.places[index], part.sizes, strict=True):
                steps += array("i", [step]) * size
        elif constraint is None or not constraint.holds({}):
            clauses.extend((*literals, 0))
            steps.append(~own_step[originals + index])
    return Encoding(Formula(variables, clauses), originals, layout, steps)


def merged_decomposition(encoding: Encoding, budget: Budget) -> TreeDecomposition:
    """`encoding.decomposition`, under a budget."""
    budget.report("merging the decompositions")
    graph = incidence_graph(encoding.formula, budget=budget)
    forest = encoding.elimination_forest(budget=budget)
    return TreeDecomposition.from_forest(graph, *forest, budget=budget)

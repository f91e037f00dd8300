"""Counting over a nice tree decomposition, in plain Python, as in the proof of Theorem 7.

A row of a node's table gives each variable of the bag a value and each constraint of the bag a
state. Its count is the number of assignments to the variables forgotten below that, with those
values, satisfy the constraints forgotten below and by themselves lead to those states.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from itertools import islice

from fptkc.budget import Budget
from fptkc.constraints import Constraint
from fptkc.constraints.base import State
from fptkc.constraints.formula import FormulaLike, as_formula
from fptkc.dp.plain_joins import Rows, join_by_pairs, join_by_transforms
from fptkc.errors import InputError
from fptkc.record import Named
from fptkc.td import NiceNode, TreeDecomposition, decompose, incidence_graph, nice
from fptkc.td.incidence import of_incidence_graph

_JOINS = {"naive": join_by_pairs, "transform": join_by_transforms}
_MOST_SHOWN = 64


@dataclass(frozen=True)
class NodeTable(Named):
    """The table of a nice `node`. Entry i of a row belongs to the vertex `columns[i]`."""

    node: NiceNode
    columns: tuple[int, ...]
    rows: Rows

    def _repr_html_(self) -> str:
        def line(tag: str, cells: list[object]) -> str:
            return f"<tr>{''.join(f'<{tag}>{escape(str(cell))}</{tag}>' for cell in cells)}</tr>"

        lines = [line("th", [*map(self._name, self.columns), "count"])]
        for row, count in sorted(islice(self.rows.items(), _MOST_SHOWN), key=str):
            lines.append(line("td", [*(int(x) if type(x) is bool else x for x in row), count]))
        title = escape(self.node._does(self._name))
        if len(self.rows) > _MOST_SHOWN:
            title += f", {_MOST_SHOWN} of {len(self.rows):,} rows"
        return f"<div>{title}<table>{''.join(lines)}</table></div>"


def count_plain(
    formula: FormulaLike,
    decomposition: TreeDecomposition | None = None,
    *,
    join: str = "naive",
    budget: Budget | None = None,
) -> int:
    """The number of models, along a decomposition of the incidence graph (by default min-fill's).

    `join` is "naive" (Theorem 7) or "transform" (Theorems 8 and 9).
    """
    for table in plain_tables(formula, decomposition, join=join, budget=budget):
        root = table
    return root.rows.get((), 0)


def plain_tables(
    formula: FormulaLike,
    decomposition: TreeDecomposition | None = None,
    *,
    join: str = "naive",
    budget: Budget | None = None,
) -> Iterator[NodeTable]:
    """The tables that `count_plain` computes, one for each node of the nice form, in order."""
    if join not in _JOINS:
        raise InputError(f"unknown join {join!r}; choose from {', '.join(_JOINS)}")
    budget = budget or Budget()
    graph, formula = incidence_graph(formula, budget=budget), as_formula(formula)
    decomposition = decomposition or decompose(graph, heuristic="min-fill", budget=budget)
    decomposition = of_incidence_graph(decomposition, formula, budget)
    constraints = dict(enumerate(formula, formula.variables))
    tables: dict[int, NodeTable] = {}
    for index, node in enumerate(nice(decomposition, budget=budget).nodes):
        columns = tuple(sorted(node.bag))
        below = [tables.pop(child) for child in node.children]
        rows: Rows = defaultdict(int)
        if node.kind == "leaf":
            rows[()] = 1
        elif node.kind == "join":
            axes = [constraints.get(vertex) for vertex in columns]
            rows = _JOINS[join](below[0].rows, below[1].rows, axes, budget)
        else:
            rule = _introduce if node.kind == "introduce" else _forget
            for row, count in budget.watch(below[0].rows.items()):
                entries = dict(zip(below[0].columns, row, strict=True))
                for result in rule(node.vertex, entries, constraints):
                    rows[tuple(result[vertex] for vertex in columns)] += count
        tables[index] = NodeTable(node, columns, dict(rows))._named(graph._name)
        yield tables[index]


Row = dict[int, State]


def _introduce(vertex: int, row: Row, constraints: dict[int, Constraint]) -> Iterator[Row]:
    """A new variable takes both values; a new constraint is in its start state."""
    for entry in [constraints[vertex].start] if vertex in constraints else [False, True]:
        yield row | {vertex: entry}


def _forget(vertex: int, row: Row, constraints: dict[int, Constraint]) -> Iterator[Row]:
    """The bag's constraints read a variable that goes; a constraint that goes reads the bag."""
    if vertex not in constraints:
        value = {vertex: row[vertex]}
        yield row | {c: _read(constraints[c], row[c], value) for c in row if c in constraints}
    elif constraints[vertex].accepts(_read(constraints[vertex], row[vertex], row)):
        yield row


def _read(constraint: Constraint, state: State, row: Row) -> State:
    """The state after also reading those of the constraint's variables that are in the row."""
    for position, variable in enumerate(constraint.variables):
        if variable - 1 in row:
            state = constraint.combine(state, constraint.element(position, row[variable - 1]))
    return state

"""A user's program for mypy and pyright. Each `type: ignore` is a mistake that mypy must find."""

from fractions import Fraction
from typing import assert_type

import networkx as nx
import numpy as np

import fptkc
from fptkc import td
from fptkc.circuit import Vtree
from fptkc.modelling.arrays import Array
from fptkc.modelling.expressions import Condition, Expression

fptkc.read("a.cons").add("a | b")
fptkc.read("a.cons").add_all()  # type: ignore[union-attr]
if isinstance(stored := fptkc.read("a.nnf"), fptkc.Circuit):
    assert_type(stored.smooth().size, int)

s = fptkc.System()
a, b, n = s.var("a"), s.var("b"), s.integer("n", 0, 9)
colour, x = s.choice("colour", ["red", "green"]), s.vars("x", 4)
assert_type(2 * a + n % 3 - 1, Expression)
assert_type(a + b <= 1, Condition)
assert_type((a == b) | (n != 2) & ~a, Condition)
assert_type(n == 2, Condition)
assert_type(colour == "red", Condition)
assert_type(a.implies(colour != "red"), Condition)
assert_type(n * np.arange(3), Array)
assert_type(x.sum() == 2, Condition)
assert_type(x[0] | ~x[1], Condition)
assert_type(s.choice("size", [1, 2, 4]) + 1, Expression)
(a + b).implies(a)  # type: ignore[attr-defined]
s.add(x[0] | a, (x[1:] >= x[:-1]).implies(a), sum(x) <= 3, np.array([1, 2, 3, 4]) @ x <= n)
s.add((x + 1).between(0, 1), (~x).implies(b), x.sum(axis=0) >= 1, (x == 1).iff(b))

g = s.subgraph("g", graph := nx.path_graph(3))
assert_type(g.degree(0) == 1, Condition)
assert_type(s.count(assume=g.edges.sum() >= 1), int)
assert_type(s.weighted_count({a: 0.5}), Fraction)
assert_type(td.elimination_width(graph, td.min_fill(graph)), int)
assert_type(Vtree.balanced([a, b]), Vtree)

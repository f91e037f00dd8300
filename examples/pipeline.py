"""Each stage of de Colnet, Szeider and Zhang, "Compilation and Fast Model Counting beyond CNF"."""

from math import comb

import fptkc
from fptkc import td
from fptkc.circuit import check_deterministic, check_vtree
from fptkc.dp import count_plain
from fptkc.encode import constraint_sdnnf, constraint_vtrees, encode

# Choose an odd number of 12 seats in a row, at most five, and no two side by side.
SEATS = 12
expected = sum(comb(SEATS - k + 1, k) for k in (1, 3, 5))

system = fptkc.System()
x = system.vars("x", SEATS)
system.add(fptkc.xor(x), x.sum() <= 5, ~x[1:] | ~x[:-1])
formula = system.formula

# The two long constraints make the primal graph complete, but the incidence graph stays narrow.
graph = td.incidence_graph(formula)
decomposition = td.decompose(graph, heuristic="min-fill")
print("primal width:", td.decompose(td.primal_graph(formula), heuristic="min-fill").width)
print("incidence width:", decomposition.width)

# Tables over the nice decomposition count directly (Theorem 7), also with fast joins (8 and 9).
print("nice nodes:", len(td.nice(decomposition).nodes))
for join in ("naive", "transform"):
    assert count_plain(formula, decomposition, join=join) == expected

# The decomposition gives each constraint a vtree (Lemma 9), and its states give an SDNNF on it.
vtrees = constraint_vtrees(formula, decomposition)
for constraint, vtree in list(zip(formula, vtrees, strict=True))[:3]:
    print(f"{constraint.kind}: SDNNF of width {constraint_sdnnf(constraint, vtree).width}")

# Their Tseitin encodings form a CNF with the same count and a bounded width (Lemmas 10 and 11).
encoding = encode(formula, decomposition)
cnf = encoding.formula
print(f"CNF: {cnf.variables} variables, {len(cnf)} clauses, width {encoding.decomposition.width}")
assert fptkc.System.from_clauses(encoding.to_pysat()).count() == expected

# Compiling that CNF and forgetting its gate variables (Lemma 8) gives a d-SDNNF of the system.
circuit = system.compile(via="tseitin", decomposition=decomposition)
assert check_deterministic(circuit.gates) is None
assert check_vtree(circuit.gates, circuit.vtree) is None
print(circuit, "has", circuit.count(), "models")
assert circuit.count() == expected

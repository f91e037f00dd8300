"""An argument that can be read only once gives the same answer as a list."""

import inspect
from collections.abc import Iterator

import pytest

import fptkc
from fptkc.circuit import Vtree, compile_cnf, condition
from fptkc.languages import compile_eadt, compile_obdd_and
from fptkc.reasoning import TruthMaintenance, diagnose

SYSTEM = fptkc.parse("a | b | c\nb -> d\nweight a 1/3")
ARGUMENTS = {
    "assume": [-1, 2],
    "literals": [3, -4],
    "clause": [-2, 4],
    "term": [1, 4],
    "variables": [2, 3],
    "order": [4, 2],
}


def plain(answer):
    if hasattr(answer, "log_count"):
        return answer.weighted_count().tolist()
    if hasattr(answer, "models"):
        return list(answer.models())
    return list(answer) if isinstance(answer, Iterator) else getattr(answer, "total", answer)


@pytest.mark.parametrize(
    "compile", [fptkc.System.compile, compile_obdd_and, lambda s: compile_eadt(s, language="adt")]
)
def test_every_query_of_a_compiled_form_reads_its_literals_once(compile):
    form, asked = compile(SYSTEM), 0
    for name, method in inspect.getmembers(form, inspect.ismethod):
        wanted = set(inspect.signature(method).parameters)
        wanted |= {"assume"} if "options" in wanted else set()
        if name[0] != "_" and (given := wanted & ARGUMENTS.keys()):
            seed = {key: 1 for key in ("event", "cost") if key in wanted}
            seed |= {"seed": 1} if name == "sample" else {}
            listed, once = ({key: kind(ARGUMENTS[key]) for key in given} for kind in (list, iter))
            assert plain(method(**once, **seed)) == plain(method(**listed, **seed)), name
            asked += 1
    assert asked >= 8


def test_reasoning_reads_its_literals_once():
    circuit = SYSTEM.compile()
    assert diagnose(circuit, iter([-1, -4]), assume=iter([2])).cardinality == 1
    assert TruthMaintenance(circuit, assume=iter([2])).entails("d")


def test_conditions_read_their_items_once():
    system = fptkc.System()
    x = system.vars("x", 3)
    system.add(fptkc.table(iter(x), map(iter, ["011", "110", "111"])), x.isin(iter([0, 1])))
    system.add(fptkc.between(iter(x), 1, 2), x.sum().isin(iter([2, 3])))
    assert system.count() == 2


def test_the_stages_read_their_clauses_once():
    clauses = [[1, 2], [-2, 3]]
    gates = compile_cnf(map(iter, clauses), 3, Vtree.balanced(iter([1, 2])))
    assert (
        fptkc.Circuit(gates).count() == fptkc.System.from_clauses(map(iter, clauses)).count() == 4
    )
    assert fptkc.Circuit(condition(gates, iter([2]))).count() == 4
    with pytest.raises(fptkc.InputError, match="both values"):
        condition(gates, iter([2, -2]))

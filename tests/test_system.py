import math
import pickle
import random
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import fptkc
from fptkc import circuit, dp, td
from fptkc.constraints.theory import Theory
from fptkc.languages import compile_eadt
from fptkc.reasoning import TruthMaintenance, revise

from families import dominoes, queens, wide_system
from truth import random_formula, random_literal, value, weight


def random_system(rng, **sizes):
    formula, models = random_formula(rng, **sizes)
    return fptkc.System.from_theory(Theory(formula, formula.variables)), models


@pytest.mark.parametrize("seed", range(10))
def test_every_engine_join_plan_and_the_plain_twin_agree_with_enumeration(seed):
    rng = random.Random(seed)
    for _ in range(12):
        system, models = random_system(rng, variables=8, statements=6)
        given = td.decompose(td.incidence_graph(system.formula), heuristic="min-degree")
        assert dp.count_plain(system.formula, given) == len(models)
        assert (
            dp.count_tables(system.formula, given) == dp.count_tables(system.formula) == len(models)
        )
        assume = [random_literal(rng, len(system.variables)) for _ in range(rng.randint(0, 3))]
        expected = sum(all(value(x, model) for x in assume) for model in models)
        for join in ("auto", "naive", "transform"):
            assert system.count(assume=assume, join=join) == expected
            assert system.count(assume=assume, join=join, decomposition=given) == expected
        for engine in ("dp", "compile", "search"):
            assert system.count(assume=assume, engine=engine) == expected


@pytest.mark.parametrize("engine", ["auto", "compile", "search"])
@pytest.mark.parametrize("seed", range(4))
def test_weights_and_sizes_agree_with_enumeration(seed, engine):
    rng = random.Random(seed)
    for _ in range(15):
        system, models = random_system(rng)
        n, lowest = len(system.variables), rng.choice((0, -3))
        chosen = [sign * v for v in range(1, n + 1) if rng.random() < 0.8 for sign in (1, -1)]
        weights = {x: Fraction(rng.randint(lowest, 9), rng.randint(1, 9)) for x in chosen}
        total = sum(weight(model, weights) for model in models)
        assert system.weighted_count(weights, engine=engine) == total
        rough = system.weighted_count(weights, exact=False, engine=engine)
        assert isinstance(rough, Decimal)
        assert abs(Fraction(rough) - total) <= abs(total) / Fraction(10**13)

        literals = [random_literal(rng, n) for _ in range(rng.randint(0, n))]
        plain, weighed = [0] * (len(literals) + 1), [0] * (len(literals) + 1)
        for model in models:
            size = sum(value(x, model) for x in literals)
            plain[size] += 1
            weighed[size] += weight(model, weights)
        assert system.count_by_size(literals, engine=engine) == plain
        assert system.count_by_size(literals, weights=weights, engine=engine) == weighed


@pytest.mark.parametrize("via", ["direct", "tseitin"])
@pytest.mark.parametrize("seed", range(4))
def test_both_routes_give_a_smooth_d_sdnnf_of_exactly_the_models(seed, via):
    rng = random.Random(seed)
    for _ in range(12):
        system, models = random_system(rng, variables=7)
        compiled = system.compile(via=via)
        found = sorted(tuple(model.values()) for model in compiled.models())
        assert found == sorted(tuple(model.values()) for model in models)
        assert circuit.check_decomposable(compiled.gates) is None
        assert circuit.check_deterministic(compiled.gates) is None
        assert circuit.check_smooth(compiled.gates) is None
        assert circuit.check_vtree(compiled.gates, compiled.vtree) is None


@pytest.mark.parametrize("via", ["direct", "tseitin"])
def test_helpers_never_show_in_a_circuit(via):
    system = fptkc.parse("(a & b) | (c ^ d) | (a + c + e >= 2)")
    assert system.formula.variables > 5
    compiled = system.compile(via=via)
    assert compiled.variables == tuple("abcde")
    assert compiled.count() == system.count() == 25
    assert compiled.count(assume=[system["a"], "~b"]) == system.count(assume="a ~b") == 7


def test_known_combinatorial_numbers():
    assert dominoes(10).count() == 258_584_046_368
    assert queens(9).count() == 352


def test_the_hamming_codes_weight_enumerator():
    code = fptkc.parse("a ^ b ^ d ^ e = 0\na ^ c ^ d ^ f = 0\nb ^ c ^ d ^ g = 0")
    assert str(code.polynomial().as_expr()) == "z**7 + 7*z**4 + 7*z**3 + 1"


def test_pure_xor_systems_of_any_width_are_counted_by_their_rank():
    rng, system = random.Random(1), fptkc.System()
    x = system.vars("x", 600)
    checks = [[x[i], *rng.sample(list(x[300:]), 40)] for i in range(300)]
    system.add(fptkc.xor(check) for check in checks)
    system.add(~fptkc.xor(checks[0] + checks[1]))
    assert system.count(timeout=20) == 2**300
    assert system.plan().engine == "gauss"
    system.add(~fptkc.xor(checks[0] + checks[1] + checks[2]))
    assert system.count(timeout=20) == 0


def test_a_long_chain_meets_no_recursion_limit():
    a, b = 1, 2
    for _ in range(20_000):
        a, b = b, a + b
    chain = fptkc.System.from_clauses([[v, v + 1] for v in range(1, 20_001)])
    assert chain.count() == chain.compile().count() == b


def test_free_variables_give_binomials():
    assert fptkc.System.from_clauses([], variables=40).count_by_size() == [
        math.comb(40, k) for k in range(41)
    ]


def test_binomials_that_cannot_fit_are_refused():
    with pytest.raises(fptkc.LimitError, match="memory limit"):
        fptkc.System.from_clauses([], variables=200_000).count_by_size(memory="1G")


def test_sizes_over_negated_and_repeated_literals_go_with_a_given_decomposition():
    rng = random.Random(5)
    for _ in range(30):
        system, models = random_system(rng, variables=6, statements=4)
        given = td.decompose(td.incidence_graph(system.formula), heuristic="min-degree")
        literals = [random_literal(rng, len(system.variables)) for _ in range(5)]
        sizes = [sum(value(x, model) for x in literals) for model in models]
        assert system.count_by_size(literals, decomposition=given) == list(
            map(sizes.count, range(6))
        )


def test_tiny_weights_do_not_underflow_and_signed_ones_do_not_cancel():
    tiny = fptkc.parse("a\nb\nweight a 1e-200\nweight b 1e-200")
    assert tiny.weighted_count(exact=False) == Decimal("1e-400")
    signed = fptkc.parse("a | b")
    weights = {"a": 10**20, "~a": -(10**20), "b": 1, "~b": 1e-20}
    assert signed.weighted_count(weights, exact=False) == 1


def test_a_system_is_usable_after_each_limit_and_unchanged_by_queries():
    system = wide_system()
    before = pickle.loads(pickle.dumps(system)).theory()
    with pytest.raises(fptkc.LimitError, match="time limit"):
        system.count(timeout=0.2)
    with pytest.raises(fptkc.LimitError, match=r"too wide .*\nTried dp .*width \d+.* memory"):
        system.count(memory="30M", engine="dp", timeout=60)
    assert system.count(assume=list(system.variables)) in (0, 1)
    assert system.theory() == before


def test_the_plan_describes_the_system():
    plan = fptkc.parse("vars a b c d e f\na\nb ^ c ^ d\nb + c + e <= 1").plan()
    assert (plan.variables, plan.fixed, plan.free) == (6, 1, 1)
    assert plan.constraints == {"clause": 1, "xor": 1, "cardinality": 1}
    assert [component.variables for component in plan.components] == [4]
    assert "width" in str(plan)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"engine": "magic"}, "no engine"),
        ({"join": "magic"}, "no join"),
        ({"timeout": -1}, "timeout"),
        ({"timeout": "3"}, "timeout"),
        ({"jobs": 1.5}, "whole number"),
        ({"executor": 2}, "jobs="),
        ({"decomposition": "a.td"}, "TreeDecomposition"),
        ({"memory": "lots"}, "memory size"),
        ({"assume": "zebra"}, "no variable zebra"),
        ({"decomposition": td.TreeDecomposition.of([[0, 1], [1, 2]], [(0, 1)])}, "edge"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(fptkc.InputError, match=message):
        fptkc.parse("a | b").count(**options)


def test_enormous_limits_and_numpy_options_are_taken():
    options = {"timeout": 10**400, "memory": "99999999999T", "jobs": 2**70, "seed": np.int64(3)}
    assert queens(6).count(**options) == 4


def test_a_misspelt_option_is_not_ignored():
    with pytest.raises(TypeError, match="no option 'asume'"):
        fptkc.parse("a | b").count(asume="a")


def test_counting_imports_no_heavy_library():
    program = (
        "import sys, fptkc; assert fptkc.parse('a + b + c <= 1').count() == 4;"
        "print(*sorted({'numpy', 'sympy', 'networkx', 'pysat', 'matplotlib'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-P", "-c", program], capture_output=True, check=True)
    assert not done.stdout.strip()


def test_answers_are_indexed_by_variables_as_well_as_by_names():
    system = fptkc.System()
    a, unnamed = system.var("a"), system.var()
    system.add(a, ~unnamed)
    (model,) = system.compile().models()
    assert model == {"a": True, 2: False}
    assert (model[a], model[unnamed], system.compile().marginals()[a]) == (True, False, 1)
    with pytest.raises(KeyError):
        model[~a]
    for answer in (
        model,
        next(compile_eadt(system).models()),
        revise(system.compile(), [a]).entailed,
        TruthMaintenance(system.compile()).entailed(),
    ):
        assert (a in answer, answer.get(a), answer[unnamed]) == (True, True, False)

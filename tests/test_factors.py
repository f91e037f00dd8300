import math
import pickle
import random
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

import fptkc
from fptkc import Budget, InputError, factor
from fptkc.engines.tables import dense_way
from fptkc.modelling.naming import Naming
from fptkc.questions.factored import Factored
from fptkc.questions.resolver import Resolver
from fptkc.solve.asking import question_for
from fptkc.tuning import TUNING

LABELS = ("red", "green", "blue")
VALUES = {
    "a": (False, True),
    "b": (False, True),
    "c": (False, True),
    "n": range(2, 7),
    "k": LABELS,
    "m": range(2),
}
RULES = (
    (lambda s: s["a"] ^ s["b"] ^ s["c"], lambda v: v["a"] ^ v["b"] ^ v["c"]),
    (
        lambda s: s["a"] + s["b"] + s["c"] + s["n"] + s["m"] <= 6,
        lambda v: v["a"] + v["b"] + v["c"] + v["n"] + v["m"] <= 6,
    ),
    (lambda s: s["k"] != "green", lambda v: v["k"] != "green"),
    (lambda s: (s["k"] == "red") | s["b"], lambda v: v["k"] == "red" or v["b"]),
    (lambda s: s["n"] * s["m"] % 3 == 0, lambda v: v["n"] * v["m"] % 3 == 0),
    (lambda s: ~s["c"], lambda v: not v["c"]),
    (lambda s: s["a"] == s["b"], lambda v: v["a"] == v["b"]),
    (lambda s: s["n"] > 3, lambda v: v["n"] > 3),
)


def mixed(seed, entries=(0, 1, 1, 2, 0.5, 0.1, Fraction(1, 3))):
    """A random system, and each of its solutions with its weight, by enumeration."""
    rng, s = random.Random(seed), fptkc.System()
    a, _, _ = map(s.var, "abc")
    s.integer("n", 2, 6, encoding=rng.choice([None, None, "binary", "order"]))
    k, _ = s.choice("k", LABELS), s.integer("m", 0, 1)
    rows = [[dict(zip(VALUES, row, strict=True)), Fraction(1)] for row in product(*VALUES.values())]
    for rule, holds in rng.sample(RULES, rng.randrange(3)):
        s.add(rule(s))
        rows = [row for row in rows if holds(row[0])]
    for rule, holds in rng.sample(RULES, rng.randrange(3)):
        s.add(factor(rule(s), weight := rng.choice(entries)))
        rows = [[v, w * Fraction(str(weight)) ** bool(holds(v))] for v, w in rows]
    for _ in range(rng.randint(1, 4)):
        names = rng.choices(list(VALUES), k=rng.randrange(4))
        shape = [len(VALUES[name]) for name in names]
        table = np.array(rng.choices(entries, k=math.prod(shape)), object).reshape(shape)
        s.add(factor([s[name] for name in names], table))
        for row in rows:
            row[1] *= Fraction(str(table[tuple(VALUES[x].index(row[0][x]) for x in names)]))
    if rng.random() < 0.5:
        s.set_weights({a: Fraction(1, 4), k: {"red": 2, "green": 3, "blue": 4}})
        rows = [[v, w * Fraction(3 - 2 * v["a"], 4) * (2 + LABELS.index(v["k"]))] for v, w in rows]
    return s, rows


def by(rows, *names):
    sums = defaultdict(Fraction)
    for values, weight in rows:
        sums[tuple(values[name] for name in names)] += weight
    return sums


def check(s, rows, **options):
    total = sum(weight for _, weight in rows)
    assert s.count(**options) == len(rows)
    assert s.weighted_count(**options) == total
    assert float(s.weighted_count(exact=False, **options)) == pytest.approx(float(total), 1e-12)
    best, joint = s.most_probable(**options), by(rows, "b", "k")
    if not total:
        assert s.most_probable(over="b k", **options) is None
        with pytest.raises(InputError, match="impossible"):
            s.marginals(**options)
        return
    assert by(rows, *VALUES)[tuple(map(best.get, VALUES))] == max(weight for _, weight in rows)
    assert joint[tuple(s.most_probable(over="b k", **options).values())] == max(joint.values())
    exact, rounded = s.marginals(**options), s.marginals(exact=False, **options)
    for name in "abc":
        assert exact[name] == by(rows, name)[True,] / total == pytest.approx(rounded[name])
    for name in "nkm":
        assert exact[name] == {x: by(rows, name)[x,] / total for x in VALUES[name]}
        assert rounded[name] == pytest.approx(exact[name])
    assert s.gradient(**options)["~b"] == by(rows, "b")[False,]
    assert s.probability("n > 4", **options) == sum(w for v, w in rows if v["n"] > 4) / total
    for model in s.sample(3, seed=1, **options):
        assert by(rows, *VALUES)[tuple(map(model.get, VALUES))] > 0


@pytest.mark.parametrize("seed", range(20))
def test_dense_tables_answer_every_question(seed):
    s, rows = mixed(seed)
    check(s, rows)
    check(s, [row for row in rows if row[0]["a"] and row[0]["n"] != 3], assume="a, n != 3")


@pytest.mark.parametrize("seed", range(12))
def test_engines_and_circuits_answer_every_question(seed):
    s, rows = mixed(seed)
    check(s, rows, engine=("search", "compile")[seed % 4 == 0])
    check(s.compile(), rows)
    weights = {key: w for key, w in by(rows, "n", "a").items() if w}
    assert s.distribution("n", "a", weights=s.weights) == weights
    assert sum(s.count_by_size(weights=s.weights)) == sum(weights.values())
    assert sum(s.distribution("n").values()) == sum(s.count_by_size()) == len(rows)


@pytest.mark.parametrize("seed", range(8))
def test_factors_are_kept_in_files_and_pickles(seed, tmp_path):
    s, rows = mixed(seed, (0, 1, -2, 0.25, Fraction(1, 3)))
    circuit = s.compile()
    circuit.write(tmp_path / "s.nnf")
    for name in ("s.cons", "s.cnf", "s.opb"):
        s.write(tmp_path / name)
    copies = [fptkc.read(tmp_path / f"s.{kind}") for kind in ("cons", "cnf", "opb", "nnf")]
    for twin in (s, s.copy(), *copies, *pickle.loads(pickle.dumps([s, circuit]))):
        assert (twin.count(), twin.weighted_count()) == (len(rows), sum(w for _, w in rows))
    assert copies[3].weighted_count({}) == s.weighted_count({})


def pair():
    s = fptkc.System()
    a, b, c = map(s.var, "abc")
    s.add(factor([a, b], [[1, 2], [3, 4]]), a | c)
    return s, a, b, c


def test_other_weights_leave_the_factors():
    s, a, _, _ = pair()
    s.set_weights({a: 0.5})
    for subject in (s, s.compile()):
        assert subject.weighted_count() == Fraction(17, 2)
        assert subject.weighted_count({}) == 17
        assert subject.weighted_count({a: 1}) == 14


def test_a_projection_must_show_what_the_factors_read(tmp_path):
    s, a, b, c = pair()
    assert s.weighted_count(show=[a, b]) == s.compile(show=[a, b]).weighted_count() == 10
    assert s.marginals(show=[a, b]) == {"a": Fraction(7, 10), "b": Fraction(6, 10)}
    assert s.most_probable(show=[a, b]) == {"a": True, "b": True}
    assert s.count(show=[a, c]) == 3
    with pytest.raises(InputError, match="reads b, which the projection hides"):
        s.weighted_count(show=[a, c])
    text = "vars a b c\nlet d = a & b\nfactor d: 3\nshow a "
    assert fptkc.parse(text + "b").weighted_count() == 6
    with pytest.raises(InputError, match="reads b"):
        fptkc.parse(text + "c").weighted_count()


def test_a_circuit_as_a_condition_or_in_a_semiring_has_no_factors():
    circuit, other = pair()[0].compile(), fptkc.parse("vars a b c")
    other.add(circuit)
    operations = {"add": int.__add__, "multiply": int.__mul__, "zero": 0, "one": 1}
    assert other.weighted_count() == circuit.evaluate(lambda *_: 1, **operations) == 6
    with pytest.raises(InputError, match="takes no factors"):
        fptkc.languages.compile_eadt(pair()[0])


def test_samples_follow_the_weights():
    drawn = Counter((x["a"], x["b"]) for x in pair()[0].sample(3400, seed=1))
    assert [drawn[key] for key in sorted(drawn)] == pytest.approx([200, 400, 1200, 1600], abs=90)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ([[1, 2], [3]], r"weights\[1\] has 1 entries, but b has 2 values"),
        ([1, 2], r"weights\[0\] is one number"),
        (np.ones((2, 2, 1)), "no axis is left"),
        (np.array([[1, 2], [math.nan, 4]]), r"weights\[1\]\[0\]: .*nan"),
        ({False: 1, True: 2}, "nested lists"),
    ],
)
def test_a_wrong_table_is_refused_by_place(table, cause):
    _, a, b, _ = pair()
    with pytest.raises(InputError, match=cause):
        factor([a, b], table)


def test_a_factor_is_no_condition_and_takes_no_sum_or_foreign_variable():
    s, a, b, _ = pair()
    for wrong in (
        lambda: factor(a + b, 2),
        lambda: s.count(assume=factor(a, 2)),
        lambda: pair()[0].add(factor(a, 2)),
    ):
        with pytest.raises(InputError):
            wrong()


def ring(length, table):
    s = fptkc.System()
    x = s.integers("x", length, 0, len(table) - 1)
    s.add(factor([x[i - 1], x[i]], table) for i in range(length))
    return s, x


@pytest.mark.parametrize("small", ["1e-3", "1e-200", "1e-400"])
def test_floats_neither_underflow_nor_overflow(small):
    """The one solution of weight is a product of the smallest entries."""
    s, x = ring(100, [[1, 0], [0, small]])
    s.add(factor([x[0], x[50]], [[0, 0], [0, 1]]))
    assert s.weighted_count(exact=False) == pytest.approx(
        Decimal(small) ** 100, rel=Decimal("1e-12"), abs=0
    )
    assert s.marginals(exact=False)[x[7]] == {0: 0, 1: 1}
    assert set(s.most_probable().values()) == {1}
    assert ring(50, [[1e200, 0], [0, 1e200]])[0].weighted_count(exact=False) == Decimal("2e10000")


def test_weights_that_doubles_cannot_tell_apart_are_compared_exactly():
    for best in range(3):
        table = np.eye(3, dtype=object) * Fraction(1, 3)
        table[best, best] += Fraction(1, 10**30)
        s, x = ring(600, table)
        assert set(s.most_probable().values()) == {best}
        assert s.most_probable(over=x[3]) == {"x[3]": best}


def test_many_ties_are_settled_by_the_kernel():
    s = fptkc.System()
    x = s.vars("x", 12)
    s.add(factor([a, b], [[1, 1], [1, 1]]) for a, b in combinations(x, 2))
    s.add(factor(x[0] & x[11], 1 + Fraction(1, 10**30)))
    assert s.most_probable()[x[[0, 11]]].all()


def complete(states, count):
    """Random tables on a complete graph, and their product by NumPy."""
    rng, s = np.random.default_rng(states), fptkc.System()
    x, joint = s.integers("x", count, 0, states - 1), np.ones([states] * count)
    for i, j in combinations(range(count), 2):
        s.add(factor([x[i], x[j]], table := rng.random((states, states))))
        joint = joint * table.reshape([states if k in (i, j) else 1 for k in range(count)])
    return s, x, joint


def check_marginals(s, x, joint, **options):
    found = s.marginals(exact=False, **options)
    assert float(s.weighted_count(exact=False, **options)) == pytest.approx(joint.sum(), 1e-12, 0)
    for i, variable in enumerate(x):
        sums = np.moveaxis(joint, i, 0).reshape(len(joint), -1).sum(1)
        assert list(found[variable].values()) == pytest.approx(sums / joint.sum(), 1e-11)


@pytest.mark.parametrize(("states", "count"), [(2, 19), (3, 11), (7, 6), (50, 3)])
def test_large_tables_agree_with_numpy_on_every_vector_unit(states, count, monkeypatch):
    s, x, joint = complete(states, count)
    for unit in range(1, dense_way.contraction.dense.UNITS + 1):
        monkeypatch.setattr(dense_way.contraction.dense, "UNITS", unit)
        check_marginals(s, x, joint)
        assert tuple(s.most_probable()[x]) == np.unravel_index(joint.argmax(), joint.shape)
    assert s.weighted_count(exact=False, jobs=1) == s.weighted_count(exact=False, jobs=3)


@pytest.mark.parametrize("seed", range(3))
def test_slices_of_the_engines_add_up_on_an_executor(seed):
    s, rows = mixed(seed)
    theory = s.theory()
    with ThreadPoolExecutor(2) as executor:
        tuning = TUNING.replace(local_work=0, off=frozenset(["dense_tables"]))
        question = question_for(theory, Budget(), executor=executor, tuning=tuning)
        subject = Factored(Resolver(Naming.of(theory), theory, Budget()), theory, question)
        assert subject.total(theory.weights) == sum(weight for _, weight in rows)


def test_a_long_constraint_is_a_chain_beside_the_factors():
    s = fptkc.System()
    x = s.vars("x", 40)
    s.add(factor(a, 2) for a in x)
    s.add(x.sum() <= 7, fptkc.xor(x))
    assert s.weighted_count() == sum(math.comb(40, k) * 2**k for k in (1, 3, 5, 7))


def test_sparse_rows_take_over_where_dense_tables_are_too_wide():
    s = fptkc.System()
    x = s.vars("x", 60)
    s.add(
        factor([x[i], x[j]], [[1, 0], [0, 1 + (i + 1 == j)]]) for j in range(60) for i in range(j)
    )
    assert s.weighted_count(exact=False) == Decimal(f"{2**59 + 1:.14e}")

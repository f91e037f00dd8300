import gzip
import random
from fractions import Fraction

import pytest

from fptkc.budget import Budget
from fptkc.circuit import Vtree, check_smooth, check_vtree, determinism
from fptkc.compiled import Circuit
from fptkc.compiled.storage import read_circuit
from fptkc.errors import InputError, LimitError
from fptkc.files import Text, read_text
from fptkc.formats import vtree as vtree_format

from circuits import from_clauses, models_of, random_structured, random_vtree, scopes_of

# Both are 1 | 2.
C2D = "c a comment\nnnf 5 4 3\nL 1\nL -1\nL 2\nA 2 1 2\nO 1 2 0 3\n"
D4 = "o 1 0\no 7 0\nt 3 0\nf 4 0\n7 3 2 0\n7 4 -2 0\n1 3 1 0\n1 7 -1 0\n"


def parse(content, **options):
    return read_circuit(Text("f.nnf", content), Budget(), **options)


def load(path):
    return read_circuit(read_text(path), Budget())


def test_both_dialects_count_their_unmentioned_variables():
    assert (parse(C2D).count(), parse(C2D).notes) == (6, ())
    assert (parse(D4, variables=5).count(), parse(D4, variables=5).notes) == (24, ())
    assert parse(D4).count() == 3
    assert "--vars" in parse(D4).notes[0]


@pytest.mark.parametrize(
    ("content", "count"),
    [
        ("nnf 1 0 0\nA 0", 1),
        ("nnf 1 0 2\nA 0", 4),
        ("nnf 1 0 2\nO 0 0", 0),
        ("nnf 0 9 2\r\n\r\n L\t-2 \r\n", 2),
        ("t 1 0", 1),
        ("f 1 0", 0),
        ("t 1 0\na 2 0\n2 1 1 -2 3 0", 1),
        ("o 2 0\nt 3 0\n2 3 1 0\n2 3 -1 2 0", 3),
        ("o 1 0\nt 2 0\nf 3 0\n1 2 -2 0", 2),
        ("a 1 0\nt 2 0\n1 2 1 0\n1 2 -3 0", 2),
    ],
)
def test_degenerate_circuits_count(content, count):
    assert parse(content).count() == count


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("nnf 3 2 2\nL 2\nL -2\nA 2 0 1", ":4: .*not decomposable.*variable 2"),
        ("nnf 3 2 2\nL 1\nL 2\nO 0 2 0 1", ":4: .*not deterministic.*under 1 2"),
        ("nnf 3 2 2\nL 1\nL 2\nO 1 2 0 1", "not deterministic"),
        ("o 1 0\nt 2 0\n1 2 1 1 0", ":3: .*not decomposable"),
        ("o 1 0\nt 2 0\n1 2 1 0\n1 2 2 0", ":1: .*not deterministic"),
        ("nnf 1 0\nA 0", ":1: the header"),
        ("nnf 1 0 1\n", "no node"),
        ("nnf 1 0 1\nL 2", ":2: variable 2"),
        ("nnf 1 0 1\nL 0", "not a literal"),
        ("nnf 1 0 10\nL 1_0", "'1_0'"),
        ("nnf 2 1 1\nL 1\nA 1 1", ":3: .*earlier"),
        ("nnf 2 1 1\nL 1\nA 1 -1", "earlier"),
        ("nnf 2 1 1\nL 1\nA 2 0", "announces 2"),
        ("nnf 2 1 1\nL 1\nX 1 0", ":3: expected"),
        (C2D.removesuffix("O 1 2 0 3\n"), "cut short"),
        ("o 1 0\nt 2 0\n", "cut short"),
        ("o 1 0\no 2 0\n1 2 0\n2 1 0", ":4: .*cycle"),
        ("o 1 0\no 2 0\no 3 0\n1 2 0\n2 3 0\n3 2 0", ":6: .*closes a cycle"),
        ("t 1 0\no 2 0\n2 1 0\n2 2 0", "cycle and no root"),
        ("o 1 0\n1 2 0", ":2: .*not declared"),
        ("t 1 0\na 2 0\na 3 0\n2 1 1 0\n3 1 2 0", ":2: .*node 2 or node 3.*root is unclear"),
        ("t 1 0\na 2 0", ":1: .*root is unclear"),
        ("t 1 0\nt 2 0\n1 2 0", "no `o` or `a`"),
        ("t 1 0\nf 1 0", "twice"),
        ("o 1 0\nt 2 0\n1 2 3", ":3: expected"),
    ],
)
def test_faulty_circuits_are_refused_at_their_line(content, message):
    with pytest.raises(InputError, match=message):
        parse(content)


def test_a_last_line_that_may_be_cut_is_noted():
    assert "last line" in parse("nnf 3 1 2\nL 1\nL 2\nA 1 1").notes[0]


def test_variable_counts_are_checked():
    for content, variables in (D4, 1), (D4, -1), (C2D, 4):
        with pytest.raises(InputError):
            parse(content, variables=variables)
    with pytest.raises(LimitError):
        parse(f"nnf 1 0 {10**12}\nA 0")


def test_determinism_that_is_not_proved_is_noted():
    # (1 <-> 2) & (3 <-> 4) | 2 & ~3 & (1 <-> 4): disjoint, but no part excludes another.
    leaves = "".join(f"L {v}\nL {-v}\n" for v in range(1, 5))
    same = "".join(
        f"A 2 {a} {b}\nA 2 {a + 1} {b + 1}\nO 0 2 {first} {first + 1}\n"
        for a, b, first in [(0, 2, 8), (4, 6, 11), (0, 6, 14)]
    )
    content = f"nnf 20 0 4\n{leaves}{same}A 2 10 13\nA 3 2 5 16\nO 0 2 17 18\n"
    assert (parse(content).count(), parse(content).notes) == (6, ())
    with pytest.raises(determinism.UndecidedError):
        determinism.find_overlap(parse(content).gates, Budget(), quick=True, quick_propagations=-1)
    # Conjoined with many more literals, the circuit is too large for the solver to be tried.
    more = 60_000
    large = content.replace("nnf 20 0 4", f"nnf {21 + more} 0 {4 + more}")
    large += "".join(f"L {v}\n" for v in range(5, 5 + more))
    large += f"A {more + 1} {' '.join(map(str, range(19, 20 + more)))}\n"
    assert "determinism is assumed" in parse(large).notes[0]


def test_a_written_circuit_is_smooth_complete_and_on_its_vtree(tmp_path):
    for seed in range(25):
        rng = random.Random(seed)
        vtree = random_vtree(rng, range(1, seed % 7 + 1))
        gates = random_structured(rng, vtree)
        Circuit(gates, vtree=vtree).write(tmp_path / "c.nnf", vtree=tmp_path / "c.vtree")
        back, tree = (
            load(tmp_path / "c.nnf"),
            vtree_format.read(read_text(tmp_path / "c.vtree"), Budget()),
        )
        assert (models_of(back.gates), tree.nested()) == (models_of(gates), vtree.nested())
        assert not (check_smooth(back.gates) or check_vtree(back.gates, tree) or back.notes)
        assert not back.count() or scopes_of(back.gates)[-1] == set(vtree.leaves())


def test_names_weights_and_the_multiplier_travel_beside_the_circuit(tmp_path):
    path, weights = tmp_path / "c.nnf.gz", {1: Fraction(1, 3), -1: Fraction(-2)}
    named = from_clauses([[1, 2]], ["a", "odd name"], weights=weights, multiplier=3**50)
    named.write(path)
    back = load(path)
    assert (back.variables, back.weights, back.count()) == (("a", "odd name"), weights, 3**51)
    with pytest.raises(InputError, match="second file"):
        named.write("-")
    Circuit(named.gates).write(path)
    assert [file.name for file in tmp_path.iterdir()] == ["c.nnf.gz"]


def test_the_weights_are_found_through_a_link_and_after_compression(tmp_path):
    path, packed = tmp_path / "c.nnf", tmp_path / "c.nnf.gz"
    weighted = from_clauses([[1, 2]], "ab", weights={1: Fraction(1, 3), -1: Fraction(2)})
    weighted.write(path)
    (tmp_path / "link").symlink_to(path)
    assert load(tmp_path / "link").weights == weighted.weights
    packed.write_bytes(gzip.compress(path.read_bytes()))
    path.unlink()
    assert load(packed).weights == weighted.weights
    Circuit(weighted.gates).write(packed)
    assert (load(packed).weights, load(packed).count()) == ({}, 3)


@pytest.mark.parametrize("beside", ["vars a b", "vars a b c\na | b", "vars a b c\nshow a"])
def test_a_vars_file_that_does_not_fit_is_refused(beside, tmp_path):
    (tmp_path / "c.nnf").write_text(C2D)
    (tmp_path / "c.nnf.vars").write_text(beside)
    with pytest.raises(InputError, match=r"\.vars"):
        load(tmp_path / "c.nnf")


def test_vtree_ids_are_in_order_positions():
    lines = "".join(vtree_format.write(Vtree.right_linear([3, 1, 2])))
    assert lines == "vtree 5\nL 0 3\nL 2 1\nL 4 2\nI 3 2 4\nI 1 0 3\n"


@pytest.mark.parametrize(
    "body", ["L 0 1\nL 2 2", "L 0 1\nL 2 1\nI 1 0 2", "L 0 1\nL 0 2", "L 0 1\nI 1 0 0", "L 0 0"]
)
def test_faulty_vtrees_are_refused(body):
    with pytest.raises(InputError, match=r"^v:\d"):
        vtree_format.read(Text("v", f"vtree 3\n{body}"), Budget())

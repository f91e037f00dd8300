import random
from fractions import Fraction

import pytest
from theories import read, total

import fptkc
from fptkc._native.text import Lines
from fptkc.budget import Budget
from fptkc.errors import InputError, LimitError, MemoryLimitError
from fptkc.files import Text
from fptkc.formats.dimacs import reader

import truth

AND_GATE = "p cnf 3 4\nc p weight 3 1/5 0\n1 2 0\n-3 1 0\n-3 2 0\n3 -1 -2 0\n"


@pytest.mark.parametrize(
    ("content", "count"),
    [
        ("p cnf 0 0", 1),
        ("P CNF 3 1 7\n1 -3", 6),
        ("c p cnf 9 9\np  cnf\t3 2\n\n1\n-2\n0 2\nc note\n3", 4),
        ("p cnf 3 2\n+1 -2 0 c why\n2 3 0 # and why\n", 4),
        ("p cnf 2 2\n1 1 0 2 -2 0\n", 2),
        ("p cnf 3 2\n1 3 0\n0\n", 0),
        ("p cnf 3 1\n1 3 0\n0\n", 6),
        ("p cnf 3 2\n1 -2 0\n2 3 0\n%\n0\n\n", 4),
        ("p cnf 3 3\n1 -2 0\n2 3 0\n%\n0\n", 4),
        ("p cnf 4 3\nx1 2 3 0\nX -2 4 0\n1 4 0\n", 3),
        ("p cnf 4 1\nx1 2\n3 0\nx-2 4 0 1 4 0\n", 3),
        ("p cnf 2 1\nx 0\n", 0),
        ("p knf 3 1\nk 2 1 2 3 0\n", 4),
        ("p cnf 3 1\nd 2 1 1 -2 0\n", 4),
        ("p cnf+ 3 1\n1 1 2 3 <= 1\n", 3),
        ("p cnf+ 3 2\n1 2 <= 0\n3>=0", 2),
        ("p cnf+ 4 1\nw 2*1 3*-4 >= 3\n", 8),
        ("p cnf 1 0\nc MUST MULTIPLY BY 2**5\n", 64),
        ("p cnf 1 0\nc MUST MULTIPLY BY 0\n", 0),
        ("c must multiply by 12 0\np cnf 1 0\n", 24),
        ("c ind 1 0\np cnf 3 1\n1 2 0\nc p show 3\n", 4),
        ("p cnf 2 1\nc p show 0\n1 2 0\n", 1),
        ("p pcnf 3 1 1\nvp 2 0\n1 2 0\n", 2),
        ("c ind support\nc weights are below\np cnf 2 0\n", 4),
        ("p cnf 2 1\nc p weight 1 0.3 0\n1 2 0\n", "13/10"),
        ("p cnf 1 0\nc p weight 1 -3/10\nc p weight -1 1e1 0\n", "97/10"),
        ("p wcnf 2 1\nw 1 0.3 0\n1 2 0\n", "8/5"),
        ("p wpcnf 2 1 1\nw 1 0.3 0\nvp 1 0\n1 2 0\n", "13/10"),
        ("p cnf 2 1\nw\t1\t0.3\n1 2 0\n", "13/20"),
        ("w 1 0.3\np cnf 2 1\nw 2 -1\n1 2 0\n", "13/10"),
        ("p cnf 1 0\nw 1 2 0\nw -1 3 0\n", 5),
        ("p cnf 2 1\nc weights 2 3 5 7\n1 2 0\n", 39),
        (f"{AND_GATE}c p show 1 2 0\nc p optshow 1 2 3 0\n", "9/5"),
        (f"{AND_GATE}c p show 1 2 0\nc p optshow 1 2 0\n", 3),
        ("p cnf 2 0\nc p optshow 1 0\n", 4),
        ("p cnf 2 1\nc p weight 1 1/4 0\n1 2 0\nc MUST MULTIPLY BY 3/8 0\n", "15/32"),
        ("p cnf 2 0\nc p show 2 0\nc MUST MULTIPLY BY -0.25\n", "-1/2"),
        ("p cnf 0 0\nc MUST MULTIPLY BY 3/8\n", "3/8"),
        ("p dnf 2 1\n1 2 0\nc p show 0\nc MUST MULTIPLY BY 3/8\n", "3/8"),
        ("p cnf 1 0\nc MUST MULTIPLY BY 1.5e1 0\n", 30),
        ("cr 1 2 0\np cnf 3 2\n1 2 0\n-2 3 1 0\n", 3),
        ("p cnf 3 2\nCR 1\ncr\t2\n1 2 0\n-2 3 1 0\n", 3),
        ("created 1 0\ncr 1 was lost\nc ind 1 is the first\np cnf 2 0\n", 4),
        ("c p cnf 5 0\nc p edge 9 0\nc p shows the pigeon\nc p = 0\np cnf 2 0\n", 4),
        ("p dnf 3 2\n1 2 3 0\n-1 -2 0\n", 3),
        ("p dnf 2 0\n", 0),
        ("p dnf 2 2\n1 0\n0\n", 4),
        ("p dnf 2 1\nw 1 2/3\n1 2 0\n", "1/3"),
        ("Pigeonhole 3\np cnf 2 1\n1 2 0\n", 3),
        ("a test\nc note\n\n8 queens\np cnf 2 1\n1 2 0\n", 3),
        ("* problem *\np dnf 2 1\n1 2 0\n", 1),
    ],
)
def test_each_dialect_gives_its_count(content, count):
    assert total(read(content)) == Fraction(count)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("c hello\n1 2 0\n", "2: the header is missing"),
        ("p cnf 2\n", "1: the header must read"),
        ("p cnf -2 1\n", "1: the header must read"),
        ("p sat 3\n*(+(1 -2) +(2 3))", "1: .*SAT format"),
        ("c PyEDA\np satex 2\nxor(1 2)", "2: .*SAT format"),
        ("p max 2 1\n", "1: 'p max' is not read"),
        ("p dnf 2 1\nx1 2 0\n", "2: under `p dnf`"),
        ("p dnf 2 1\n1 2 <= 1\n", "2: under `p dnf`"),
        ("p cnf 2 0\nc p shows 1 0\n", "2: 'p shows' is no known directive; write `p show`"),
        ("p cnf 2 0\nc p wieght 1 0.3\n", "2: .*write `p weight`"),
        ("c p show1 2 0\np cnf 2 0\n", "1: .*write `p show`"),
        ("c p show: 1\np cnf 2 0\n", "1: .*write `p show`"),
        ("p cnf 2 0\nc p ind 1 0\n", "2: 'p ind' is no known directive"),
        ("p cnf 2 0\ncp show 1 0\n", "2: write `c p show`"),
        ("p cnf 2 0\nc pshow 1 0\n", "2: write `p show`"),
        ("p cnf 2 0\nc p optshow 3 0\n", "2: variable 3 is above"),
        ("cr 3 0\np cnf 2 0\n", "1: variable 3 is above"),
        ("p cnf 2 0\nc p weight 1 0+1i 0\n", "2: complex"),
        ("p cnf 2 0\nc p weight 1 0.5 + 2e-1i 0\n", "2: complex"),
        ("p cnf 2 0\nc p weight 1 0.5 0 0\n", "2: complex"),
        ("p cnf 2 0\nc p weight 1 0.5 -0.25\n", "2: complex"),
        ("c t amc-complex\np cnf 2 0\n", "1: complex"),
        ("p cnf 2 0\nc MUST MULTIPLY BY 1+0i 0\n", "2: complex"),
        ("p cnf 2 0\nc MUST MULTIPLY BY 1/0\n", "2: .*divides by zero"),
        ("p cnf 2 0\nc MUST MULTIPLY BY 1,000\n", "2: MUST MULTIPLY BY needs"),
        ("Title\n1 2 0\np cnf 2 0\n", "2: the header is missing"),
        ("show 1 0\np cnf 2 0\n", "1: the header is missing"),
        ("p cnf 2 1\np cnf 2 1\n", "2: a second header"),
        ("p cnf 2 1\n\n1 -3 0\n", "3: variable 3 is above"),
        ("p cnf 2 1\n4294967297 0\n", "2: variable 4294967297 is above"),
        ("c ind 3 0\np cnf 2 0\n", "1: variable 3 is above"),
        ("p cnf 2 1\n1-2 0\n", "2: '1-2' is not a literal"),
        ("p cnf 2 1\n1 - 2 0\n", "2: '-' is not a literal"),
        ("p cnf 2 1\n1 -00 2 0\n", "2: '-00' is not a literal"),
        ("p cnf 3 3\n1 -2\n2 3 0\n-1 3 0\n", "1: the file is ambiguous"),
        ("p cnf 3 2\nx1 2 0\n3 0\n0\n", "1: the file is ambiguous"),
        ("p cnf 3 2\n1 2\nx 3 0\n", "3: the clause before this line needs"),
        ("p cnf 3 2\n1 2 0\n%\n3 0\n", "3: clauses follow"),
        ("p cnf+ 3 1\n1 2 <=\n", "2: write one comparison"),
        ("p wcnf 2 2 9\n9 1 2 0\n", "1: this is MaxSAT"),
        ("p wcnf 2 1\n2 -1 0\n", "1: .*MaxSAT"),
        ("p wcnf 2 1\n9 -1 0\n", "1: .*MaxSAT"),
        ("p wcnf 2 1\n9 -1 0\nw 1 0.5 0\n", "2: variable 9"),
        ("h 1 2 0\n3 -1 0\n", "1: this is MaxSAT"),
        ("p cnf 2 0\ne 1 0\n", "2: this is QDIMACS"),
        ("p cnf 2 0\nw -1 0.3\n", "2: .*no known dialect"),
        ("p cnf 2 0\nc p weight 1 0.3 0\nw 2 0.3\n", "3: .*another dialect"),
        ("p cnf 2 0\nc p weight 1 0.3 0\nc p weight 1 0.4 0\n", "3: .*another weight"),
        ("p cnf 2 0\nc p weight 1\n", "2: a weight line needs"),
        ("p cnf 2 0\nc weights 1 2 3\n", "2: `c weights` needs 4"),
        ("p cnf 2 0\nc p show -1 0\n", "2: a projection lists variables"),
        ("p cnf 2 0\nc MUST MULTIPLY BY 2**-1\n", "2: MUST MULTIPLY BY needs"),
    ],
)
def test_faults_are_named_with_their_line(content, message):
    with pytest.raises(InputError, match=f"^f:{message}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("p cnf 2 2\n1 0\n", "cut short"),
        ("p cnf 2 1\n1 0\n2 0\n", "declares 1 clauses, but the file has 2"),
        ("p cnf 2 0\nc p show 1 0\nc p weight 2 0.5 0\n", "outside the projection"),
        ("p cnf 1 0\nc p weight 1 3 0\n", "gives it '-2'"),
        ("c t pmc\np cnf 1 0\n", "the count is 0 or 1"),
        ("p pcnf 1 0\n", "announced but not given"),
        ("Pigeonhole 3\np cnf 1 0\n", "f:1: skipped 'Pigeonhole 3'"),
        ("p cnf 0 0\nc MUST MULTIPLY BY 1/2\n", "a new variable 1"),
    ],
)
def test_doubtful_files_get_a_note(content, note):
    (given,) = read(content).notes
    assert note in given


@pytest.mark.parametrize(
    "content",
    [
        "p cnf 999999999999 0",
        "p cnf 1 0\nc p weight 1 1e-999999999999 0",
        "p cnf 1 0\nc MUST MULTIPLY BY 2**999999999999",
    ],
)
def test_sizes_past_a_limit_are_refused(content):
    with pytest.raises(LimitError, match=r"^f:\d: too many"):
        read(content)


def test_cachet_defaults_for_many_variables_keep_to_the_memory_limit():
    with pytest.raises(MemoryLimitError):
        reader.read(Text("f", "p cnf 99999999 0\nw 1 0.3\n"), Budget(memory="1G"))


@pytest.mark.parametrize(
    ("comments", "names"),
    [
        ("c 1 Root\nc 3$ _X1\n", {1: "Root", 3: "_X1"}),
        ("c 1 air bag\nc 2 wheels\nc 3 B\n", {1: "air bag", 2: "wheels", 3: "B"}),
        ("c 2 inputs\nc 1 outputs\nc 1 -2 0\nc 1993 DIMACS\n", {}),
        ("c 3 BN nodes, expanded\n", {}),
        ("c 1 A\nc 2 A\n", {1: "A"}),
        ("c 1 CONFIG_X bool\nc 3 CONFIG_Y nonbool 300\n", {1: "CONFIG_X", 3: "CONFIG_Y"}),
        ('c 1 "a bool"\nc 2 boolean variables\n', {1: "a bool"}),
        ("c 1 A\nc varname 1 e(1, 2)\nc varname 2 bits\n", {1: "e(1, 2)", 2: "bits"}),
    ],
)
def test_only_some_numbered_comments_are_names(comments, names):
    assert read(comments + "p cnf 3 0\n").names == names


@pytest.mark.parametrize("comment", ["plain", "é", "∧", "😀"])
def test_any_layout_gives_the_same_numbers_across_batches(comment, monkeypatch):
    monkeypatch.setattr(reader, "Lines", lambda *given: Lines(*given, 20))
    rng = random.Random(1)
    numbers = []
    for _ in range(300):
        numbers += [rng.choice((-1, 1)) * rng.randint(1, 999) for _ in range(rng.randint(1, 5))]
        numbers.append(0)
    gaps = [" ", " ", "\t", "  ", "\n", " \n\n ", f"\nc {comment} 1 0\n"]
    content = "p cnf 999 300\n" + "".join(f"{x}{rng.choice(gaps)}" for x in numbers)
    theory = read(content)
    assert (theory.formula.scopes.tolist(), theory.notes) == (numbers, ())
    with pytest.raises(InputError, match=f"^f:{content.count(chr(10)) + 2}: variable 1000"):
        read(content + "\n1000 0")


def test_a_typed_name_goes_by_its_first_word_and_by_the_whole_text():
    system = fptkc.parse("c 1 CONFIG_DISK bool\nc 2 CONFIG_CACHE hidden_bool\np cnf 2 1\n-2 1 0\n")
    for counter in (system, system.compile()):
        assert counter.count(assume="CONFIG_DISK") == 2
        assert counter.count(assume='"CONFIG_CACHE hidden_bool"') == 1


def test_a_fractional_factor_is_a_weight_and_survives_writing(tmp_path):
    system = fptkc.parse("p cnf 2 1\n1 2 0\nc MUST MULTIPLY BY 3/8 0\n")
    for name in ("f.cons", "f.cnf", "f.opb", "f.nnf"):
        (system.compile() if name == "f.nnf" else system).write(tmp_path / name)
        back = fptkc.read(tmp_path / name)
        assert (back.count(), back.weighted_count()) == (3, Fraction(9, 8))


def test_random_dnfs_have_the_models_of_their_terms():
    rng = random.Random(3)
    for _ in range(200):
        sizes = [rng.randint(1, 4) for _ in range(rng.randint(0, 5))]
        terms = [[truth.random_literal(rng, 4) for _ in range(size)] for size in sizes]
        lines = "".join(f"{' '.join(map(str, term))} 0\n" for term in terms)
        expected = sum(
            any(all(truth.value(x, values) for x in term) for term in terms)
            for values in truth.assignments(4)
        )
        system = fptkc.parse(f"p dnf 4 {len(terms)}\n{lines}")
        assert total(system.theory()) == system.count() == system.compile().count() == expected

"""A conflict names rules as their author knows them, in Python and at the command line."""

import json
import pickle

import pytest

import fptkc
from fptkc.cli.main import main
from fptkc.reasoning import TruthMaintenance

FILES = {
    "f.cons": ("let p = a & b\n# note\nc | d\np | (c & e)\n\n~a\n~e & ~d\n", [4, 6, 7]),
    "n.cons": (
        "integer n in 0..9\nn > 6\na | b\nn % 2 = 0 -> a\n(n != 7) & (n != 9)\n~a\n",
        [2, 4, 5, 6],
    ),
    "f.cnf": ("p cnf 3 5\nc note\n1 2 0\n\n-1 0 3 2\n0\nx 2 3 0\nk 2 -2 -3 0\n", [3, 5, 8]),
    "f.opb": (
        "* #variable= 3 #constraint= 3\n+1 x1 x2 >= 1 ;\n+1 x3 >= 1 ;\n\n-1 x1 >= 0 ;\n",
        [2, 5],
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_is_explained_by_its_lines(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    content, lines = FILES[name]
    (tmp_path / name).write_text(content)
    assert fptkc.read(name).explain() == [f"{name}:{line}" for line in lines]
    assert main(["explain", name]) == 0
    texts = content.splitlines()
    assert capsys.readouterr().out.splitlines() == [f"{name}:{n}: {texts[n - 1]}" for n in lines]
    assert main(["explain", name, "--json"]) == 0
    assert [row["line"] for row in json.loads(capsys.readouterr().out)] == lines


def test_assumptions_hold_and_are_not_listed():
    s = fptkc.System()
    a, b, c = map(s.var, "abc")
    s.add(a | b, b + c + a <= 2, ~b | c)
    assert s.explain() is None
    assert s.explain(assume=[~a, ~c]) == ["a | b", "~b | c"]
    assert s.explain(assume=a + b + c == 3) == ["~b | ~c | ~a"]
    assert s.explain(assume=[a, ~a]) == []


def test_rules_that_share_a_part_are_each_spelt_whole():
    s = fptkc.System()
    a, b, c, d = map(s.var, "abcd")
    both = a & b
    s.add(both | c | d, ~both | c | d, ~both | ~c | d)
    assert s.explain(assume=[a, b, c, ~d]) == ["~(a & b) | ~c | d"]


def test_a_roster_with_two_independent_conflicts_says_so():
    s = fptkc.System()
    x = s.vars("x", (6, 6))
    rules = {f"day {d}": x[:, d].sum() == 3 for d in range(6)}
    rules |= {"few": x[:, 0].sum() <= 2, "many": x[:, 5].sum() >= 4, "fair": x.sum(axis=1) <= 4}
    beliefs = TruthMaintenance.with_constraints(s, rules, timeout=60)
    assert not beliefs.is_consistent() and beliefs.retractions() == []
    with pytest.raises(fptkc.InputError, match='one conflict is "day 0", few'):
        beliefs.entailed()
    beliefs.retract("few")
    assert beliefs.retractions() == ['"day 5"', "many"]
    beliefs.retract("many")
    beliefs.assume(x[:3, 0])
    assert beliefs.entailed() == {f"x[{i},0]": i < 3 for i in range(6)}
    assert beliefs.entails("~few")


def test_named_rules_are_whole_and_survive_copies():
    s = fptkc.parse("vars a b c\na | b")
    n = s.integer("n", 0, 5)
    s.add(s["a"].implies(n > 3), s["b"].implies(s["c"]), name="consequences")
    twin = s.copy()
    twin.add(~s["c"], name="no c")
    twin.add(s["a"] | s["c"] | ~s["b"], name="idle")
    twin.add(n < 2, name="small")
    assert s.explain() is None
    for each in twin, pickle.loads(pickle.dumps(twin)):
        assert each.explain() == ["<string>:2", "consequences", "no c", "small"]

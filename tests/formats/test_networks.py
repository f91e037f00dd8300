from fractions import Fraction

import pytest

import fptkc
from fptkc import InputError
from fptkc.cli.main import main

BIF = """// A lawn.
network "lawn" { property author = "a; b" ; }
variable rain { type discrete [ 2 ] { yes, no }; }
variable hose { type discrete [ 3 ] { <5, >=7.5, Asy/Patchy }; /* litres */ property x = (1, 2); }
variable wet { type discrete [ 2 ] { 1, 0 }; }
probability ( rain ) { table 0.2, 0.8; }
probability ( hose | rain ) { (no) 0.3333333, 0.3333333, 0.3333333; (yes) 1, 0, 0; }
probability ( wet | hose, rain ) {
  (<5, no) 0.0, 1.0;
  default 0.9, 0.1;
}
"""
OLD = """network "old" {}
variable "a b" { type discrete[2] { "true" "false" }; }
variable "c" { type discrete[2] { "true" "false" }; }
probability ( "c" "a b" ) { table 0.6 0.05 0.4 0.95 ; }
probability ( "a b" ) { table 0.15 0.85 ; }
"""
UAI = "MARKOV\n3\n2 3 1\n3\n2 0 1\n1 2\n0\n\n6\n1 2 3\n4 5 6\n1 0.5\n1 1e1\n"


def test_a_bif_network_has_choices_and_scaled_rows():
    s = fptkc.parse(BIF)
    assert (s.count(), s.weighted_count(), len(s.notes)) == (12, 1, 1)
    assert s["hose"].values == ("<5", ">=7.5", "Asy/Patchy")
    assert s.probability(s["wet"] == "1") == Fraction("0.66")
    assert s.marginals(assume={s["wet"]: "1"})["rain"]["yes"] == Fraction(3, 11)
    assert s.most_probable() == {"rain": "no", "hose": "<5", "wet": "0"}
    assert s.most_probable(over=[s["wet"]]) == {"wet": "1"}


def test_in_a_table_with_parents_the_child_changes_slowest():
    assert fptkc.parse(OLD).marginals()["c"]["true"] == Fraction("0.1325")


def test_uai_tables_count_as_written(tmp_path):
    assert fptkc.parse(UAI).weighted_count() == 105
    for evidence, total in {"": 105, "0": 105, "1 1 2": 45, "1\n2 0 1 1 0\n": 20}.items():
        (tmp_path / "e").write_text(evidence)
        assert fptkc.parse(UAI, evidence=tmp_path / "e").weighted_count() == total
    for evidence, cause in {"1\n1 3": "e:2: the value of x1", "2 1 1": "cut short"}.items():
        (tmp_path / "e").write_text(evidence)
        with pytest.raises(InputError, match=cause):
            fptkc.parse(UAI, evidence=tmp_path / "e")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (BIF.replace("0.2, 0.8", "0.2, 0.7"), ":6: this row sums to 0.9"),
        (BIF.replace("0.2, 0.8", "0.2, NaN"), ":6: 'NaN' is not a weight"),
        (BIF.replace("0.2, 0.8", "-0.2, 1.2"), ":6: .* negative"),
        (BIF.replace("0.0, 1.0", "1.0"), ":9: wet needs 2 numbers"),
        (BIF.replace("(<5, no)", "(<5, nay)"), ":9: rain has no value 'nay'"),
        (BIF.replace("(<5, no)", "(<5)"), ":9: this row has 1 labels"),
        (BIF.replace("(no)", "(yes)"), ":7: hose has this row already"),
        (BIF.replace("  default 0.9, 0.1;", ""), r":8: wet has no row for \(<5, yes\)"),
        (BIF.replace("( rain ) { table", "( rain | wet ) { default"), "the parents form a cycle"),
        (BIF.replace("hose | rain", "hose | rian"), ":7: there is no node 'rian'; did you mean"),
        (BIF.replace("[ 3 ]", "[ 4 ]"), ":4: 'hose' has 3 labels"),
        (BIF[:-8], ":8: this block is never closed"),
        (BIF[: BIF.index("probability ( wet")], ":5: 'wet' has no probability block"),
        (UAI[:-5], ":13: the file is cut short at table 2"),
        (UAI.replace("\n6\n", "\n5\n"), ":9: the length of table 0 must be 6"),
        (UAI.replace("4 5", "4 nan"), ":11: table 0: 'nan' is not a weight"),
        (UAI.replace("2 0 1", "2 0 3"), ":5: a variable of scope 0 must be from 0 to 2"),
        (UAI + "7\n", ":14: '7' follows the last table"),
        (
            "a | b\nfactor a, b: 1 2 3",
            ":2: this factor has 3 weights, but its variables need 2 x 2",
        ),
        ("factor a: 0,5", ":1: a comma between digits"),
        ("factor a b", ":1: write a factor like"),
    ],
)
def test_a_fault_is_named_with_its_line(text, cause):
    with pytest.raises(InputError, match=cause):
        fptkc.parse(text)


def test_factor_lines_and_variables_of_such_names():
    text = "choice c in {r, g}\nfactor c, ~a:  # by: rows\n 1 2,\n 3 4\nfactor a & (c = g): 1/3\n"
    assert fptkc.parse(text).weighted_count() == 8
    assert fptkc.parse("factor | a\nfactor or ~a\nfactor != a").count() == 1
    assert fptkc.parse("network in {1}\nvariable | markov").count() == 3


def test_the_commands_take_networks(tmp_path, capsys):
    def run(command, *options):
        assert main([command, str(tmp_path / "net"), *options]) == 0
        return capsys.readouterr()

    (tmp_path / "net").write_text(BIF)
    (tmp_path / "seen").write_text("1 2 0")
    assert run("count", "--evidence", str(tmp_path / "seen")).out == "0.66\n"
    assert run("count", "--unweighted").out == "12\n"
    assert run("count", "--exact", "--assume", "rain=yes").out == "1/5\n"
    assert run("count", "--by-size").out == "0 1\n"
    assert "rain=yes,0.2,0.2" in run("marginals").out
    assert run("optimum").out == 'weight: 0.266666666666667\nmodel: rain=no hose="<5" wet="0"\n'
    impossible = "--assume", 'rain=yes hose=">=7.5"'
    assert "impossible" in run("count", *impossible).err
    assert run("optimum", *impossible).out == "no solution\n"
    assert all('"<5"' in line for line in run("sample", "--assume", "rain=yes").out.splitlines())

import json

import pytest

from fptkc.cli.main import main

MODEL = "vars a b\nchoice c in {red, green}\na | b\nc = red -> a\nweight a 0.25\n"
ANSWER = ["a,b", "1,0.5", "0.4,0.8"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.cons").write_text(MODEL)

    def run(rows, *options, encoding="utf-8", status=0):
        (tmp_path / "rows.csv").write_bytes(rows.encode(encoding))
        assert main(["marginals", "model.cons", "--given", "rows.csv", *options]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out.splitlines()

    return run


def test_each_row_gets_the_variables_that_are_not_given(run):
    assert run("c\nred\ngreen\n") == ANSWER
    assert run("c\ngreen\n", "--unweighted", "--of", "b") == ["b", "0.666666666667"]
    assert run("c\ngreen\n", "--assume", "~b", "--of", "a") == ["a", "1"]
    assert run("b\n1\n") == ["a,c=red,c=green", "0.4,0.2,0.8"]
    assert run("a,b\n") == ["c=red,c=green"]
    found = json.loads(*run("a,c\n0,red\n1,red\n", "--json"))
    assert found == [{"b": None}, {"b": "0.5"}]


@pytest.mark.parametrize(
    ("rows", "encoding"),
    [
        ("a,c\r\nTRUE,red\r\nFALSE,red\r\n,\r\n", "utf-8-sig"),
        ('"a";"c";\n1;"red";\n\n0;"red";', "cp1252"),
        ("a\tc\r\n1\tred\r\n0\tred\r\n", "utf-16"),
        ("sep=|\na|c\n1.00|red\n0E+00|red\n", "utf-8"),
        ("a, c\r1, red\r0, red\r", "utf-8"),
    ],
)
def test_csv_is_read_as_spreadsheets_save_it(run, rows, encoding):
    assert run(rows, encoding=encoding) == ["b", "0.5", "nan"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,d\n1,1\n", "rows.csv:1: there is no variable d"),
        ("a,c\n1,red\n\n1,blue\n", "rows.csv:4: c has no value 'blue'"),
        ("a,c\n,red\n", "rows.csv:2: a is 0 or 1, not ''"),
        ("a,c\n1\n", "rows.csv:2: this row has 1 values, but the header in line 1 names 2"),
        ("a,a\n1,1\n", "lists a twice"),
        ("\n", "empty"),
    ],
)
def test_a_fault_is_named_with_its_line(run, rows, message):
    assert message in run(rows, status=2)

"""Only the low sizes, through `System.count_by_size` and the command line."""

import math

import pytest

import fptkc
from fptkc.cli.main import main

TEXT = "vars a b c d e f\na ^ b ^ c\nc | d | ~e\n"


@pytest.mark.parametrize("engine", ["auto", "codes", "dp", "search", "compile"])
@pytest.mark.parametrize("literals", [None, ["a", "~a", "b", "b", "~e", "f"]])
def test_the_list_is_cut_short(engine, literals):
    system = fptkc.parse(TEXT)
    whole = system.count_by_size(literals)
    for up_to in range(9):
        assert system.count_by_size(literals, up_to=up_to, engine=engine) == whole[: up_to + 1]


def test_many_free_variables_cost_only_their_low_sizes():
    n = 100_000
    sizes = fptkc.parse(f"vars x1..x{n}\n").count_by_size(up_to=3, memory="200M")
    assert sizes == [math.comb(n, k) for k in range(4)]


@pytest.mark.parametrize("up_to", [-1, 1.5, "2"])
def test_a_bad_size_is_refused(up_to):
    with pytest.raises(fptkc.InputError, match="up_to must be a whole number"):
        fptkc.parse(TEXT).count_by_size(up_to=up_to)


def test_the_command_line(tmp_path, capsys):
    (path := tmp_path / "small.cons").write_text(TEXT)
    assert main(["count", str(path), "--by-size", "--up-to", "2"]) == 0
    assert capsys.readouterr().out.split() == ["1", "3", "2", "7"]
    assert main(["count", str(path), "--up-to", "2"]) != 0
    assert "--up-to needs --by-size" in capsys.readouterr().err

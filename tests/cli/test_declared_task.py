import pytest

from fptkc.cli.main import main


@pytest.mark.parametrize(
    ("head", "options", "kind", "value"),
    [
        ("c t wmc\np cnf 2 1", [], "wmc", "arb frac 3/1"),
        ("c t pmc\np cnf 2 1", [], "pmc", "arb int 1"),
        ("c t pmc\np cnf 2 1", ["--unprojected"], "mc", "arb int 3"),
        ("c t wmc\np cnf 2 1\nc p weight 1 0.25 0", [], "wmc", "double prec-sci 1.25e+0"),
        (
            "c t wmc\np cnf 2 1\nc p weight 2 0.5 0\nc p weight 1 0.5 0",
            [],
            "wmc",
            "double prec-sci 7.5e-1",
        ),
        ("c t wpmc\np cnf 2 1", [], "pwmc", "arb frac 1/1"),
        ("p pcnf 2 1", [], "pmc", "arb int 3"),
        ("c t pwmc\np cnf 2 1", ["--unweighted", "--unprojected"], "mc", "arb int 3"),
        ("c t mc\np cnf 2 1\nc p show 1 0", [], "pmc", "arb int 2"),
    ],
)
def test_mcc_answers_with_the_declared_type(head, options, kind, value, tmp_path, capsys):
    (path := tmp_path / "f.cnf").write_text(f"{head}\n1 2 0\n")
    assert main(["count", str(path), "--mcc", *options]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert (lines[1], lines[3]) == (f"c s type {kind}", f"c s exact {value}")

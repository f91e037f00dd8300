import itertools
import json
import subprocess
import sys

import pytest

import fptkc
from fptkc.cli.main import main
from fptkc.languages import Eadt, ObddAnd

SYSTEM = "vars a b c free\na ^ b ^ c\n(a & b) | ~c\nweight a 0.25\n"  # Models: a, b, and a b c.
CHAIN = "nnf 7 6 3\nL -1\nL 2\nO 0 2 0 1\nL -2\nL 3\nO 0 2 3 4\nA 2 2 5\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command line beside the file `system`. Give its output, or its error if it fails."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "system").write_text(SYSTEM)

    def run(line, *more, status=0):
        assert main([*line.split(), *more]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out.splitlines()

    return run


@pytest.mark.parametrize(("language", "kind"), [("eadt", Eadt), ("obdd-and", ObddAnd)])
def test_count_and_read_take_a_compiled_file_back(run, language, kind):
    assert run(f"compile system --to {language} -o out.gz") == []
    assert run("count out.gz --unweighted") == ["6"]
    assert run("count out.gz --unweighted --assume b --assume ~free") == ["2"]
    assert run("count out.gz") == ["2.5"]
    assert run("count out.gz --exact --assume ~a") == ["3/2"]
    assert run("count out.gz --assume a --assume ~a") == ["0"]
    assert json.loads(*run("count out.gz --json"))["engine"] == language
    form = fptkc.read("out.gz")
    assert isinstance(form, kind) and form.count(assume="c") == 2
    form.write("again")
    assert run("count again") == ["2.5"]
    run(f"compile system --to {language} --assume ~c -o fewer")
    assert run("count fewer --unweighted") == ["4"]


def test_the_query_commands_take_a_diagram(run):
    run("compile system --to obdd-and --bound 0 --order c -o out")
    diagram = fptkc.read("out")
    assert (diagram.bound, diagram.order[0]) == (0, "c")
    assert run("count out --by-size --unweighted") == ["1 2", "2 2", "3 1", "4 1"]
    assert run("models out --assume c --assume free") == ["a b c free"]
    assert run("marginals out --unweighted")[1].startswith("a,4,")
    assert run("check out")[:2] == ["decomposable: yes", "deterministic: yes"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("compile system -o x --to eadt --via direct", "--via applies only to --to d-sdnnf"),
        ("compile system -o x --to obdd-and --vtree-out v", "--vtree-out applies only"),
        ("compile system -o x --to obdd-and --td t", "--td applies only"),
        ("compile system -o x --bound 0", "--bound applies only to --to obdd-and"),
        ("compile system -o x --to eadt --order a", "--order applies only"),
        ("compile system -o x --to obdd-and --order z", "no variable z"),
        ("compile tree -o x", "takes constraints"),
        ("count tree --by-size", "cannot be counted by size"),
        ("count tree --engine dp", "leave out --engine"),
        ("count tree --vars 4", "leave out --vars"),
        ("sample tree", "only `fptkc count` takes"),
        ("check tree", "only `fptkc count` takes"),
    ],
)
def test_what_does_not_apply_is_refused(run, tmp_path, line, cause):
    run("compile system --to eadt -o tree")
    assert cause in run(line, status=2)
    assert not (tmp_path / "x").exists()


def test_a_projection_must_be_left_out(run, tmp_path):
    (tmp_path / "shown").write_text("a | b\nshow a\n")
    assert "--unprojected" in run("compile shown --to obdd-and -o out", status=2)
    run("compile shown --to obdd-and --unprojected -o out")
    assert run("count out") == ["3"]


def test_check_reports_separability_with_witnesses(run, tmp_path):
    (tmp_path / "chain").write_text(CHAIN)
    verdicts = json.loads(*run("check chain --json"))
    names = ["co-separable", "ce-separable", "ct-separable", "dual-ct-separable", "lnnf"]
    assert [verdicts[name] for name in names] == [True, False, False, True, False]
    assert verdicts["witnesses"]["ce-separable"].startswith("line 8: this AND entails the clause")


def test_a_hard_separability_test_leaves_the_other_verdicts(run, tmp_path):
    # Thirteen pigeons in twelve holes: line v - 1 is literal v, and line 155 + v its opposite.
    clauses = [range(12 * p, 12 * p + 12) for p in range(13)]
    pairs = itertools.combinations(range(13), 2)
    clauses += [(156 + 12 * p + h, 156 + 12 * q + h) for p, q in pairs for h in range(12)]
    lines = [f"L {sign * v}" for sign in (1, -1) for v in range(1, 157)]
    lines += [f"O 0 {len(c)} {' '.join(map(str, c))}" for c in clauses]
    lines.append(f"A {len(clauses)} {' '.join(map(str, range(312, len(lines))))}")
    edges = sum(map(len, clauses)) + len(clauses)
    (tmp_path / "hard").write_text("\n".join([f"nnf {len(lines)} {edges} 156", *lines, ""]))
    printed = run("check hard --timeout 4")
    assert printed[0].startswith("decomposable: no")
    assert printed[4].startswith("co-separable: undecided")


def test_an_ordinary_count_loads_no_other_language(run):
    script = (
        "import sys; from fptkc.cli.main import main; main(['count', 'system']);"
        "print([m for m in sys.modules if 'fptkc.languages' in m]);"
        "assert 'dataclasses' not in sys.modules"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines() == ["2.5", "[]"]

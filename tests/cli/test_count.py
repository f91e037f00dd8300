import json
import os
import pty
import signal
import subprocess
import sys

import pytest

from fptkc.cli.main import COMMANDS, main

from families import wide_text

FPTKC = [sys.executable, "-P", "-m", "fptkc"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command on a text, saved as `in`; gives the status, the output and the error text."""
    monkeypatch.chdir(tmp_path)

    def run(command, text, *options):
        (tmp_path / "in").write_text(text)
        return main([command, "in", *options]), *capsys.readouterr()

    return run


def test_the_count_stands_alone_and_in_full(run):
    assert run("count", "a + b + c + d + e + f <= 2") == (0, "22\n", "")
    status, out, _ = run("count", "p cnf 20000 0\n")
    assert (status, len(out), int(out[-10:])) == (0, 6022, pow(2, 20000, 10**9))
    assert run("count", "a\n~a") == (0, "0\n", "")


def test_assumptions_go_by_name_or_number(run):
    assert run("count", "a | b | c", "--assume", "~a", "--assume", "~b")[1] == "1\n"
    assert run("count", "p cnf 3 1\n1 2 0\n", "--assume", "-1")[1] == "2\n"
    status, _, err = run("count", "alpha | beta", "--assume", "betta")
    assert status == 2
    assert "--assume" in err
    assert "beta" in err


def test_by_size_lists_the_sizes_that_have_models(run):
    assert run("count", "a ^ b ^ c", "--by-size")[1] == "1 3\n3 1\n"


def test_json_has_the_promised_fields(run):
    answer = json.loads(run("count", "a | b", "--json", "--by-size")[1])
    assert answer.keys() >= {"count", "exact", "type", "engine", "width", "seconds"}
    assert (answer["count"], answer["exact"], answer["type"]) == ("3", True, "mc")
    assert answer["by_size"] == {"1": "2", "2": "1"}


def test_weights_apply_with_one_note(run):
    text = "a | b\nweight a 1/3"
    status, out, err = run("count", text)
    assert (status, out, err.count("\n")) == (0, "1.33333333333333\n", 1)
    assert run("count", text, "--exact", "--quiet") == (0, "4/3\n", "")
    assert run("count", text, "--unweighted") == (0, "3\n", "")
    assert json.loads(run("count", text, "--json")[1])["exact"] is False
    assert run("count", "a\nb\nweight a 1e-200\nweight b 1e-200")[1] == "1e-400\n"


def test_competition_output(run):
    assert run("count", "p cnf 4 1\n1 -3 0\n", "--mcc")[1].splitlines() == [
        "s SATISFIABLE",
        "c s type mc",
        "c s log10-estimate 1.07918124604762",
        "c s exact arb int 12",
    ]
    assert run("count", "a\n~a", "--mcc")[1].startswith(
        "s UNSATISFIABLE\nc s type mc\nc s log10-estimate -inf"
    )
    assert run("count", "a\nweight a 0", "--mcc")[1].startswith("s SATISFIABLE\nc s type wmc")
    negative = run("count", "a\nweight a -100\nweight ~a 1", "--mcc", "--exact")[1]
    assert negative.endswith("c s neglog10-estimate 2\nc s exact arb frac -100/1\n")


def test_a_decomposition_from_decompose_is_used(run):
    text = "a + b + c <= 1\nc ^ d ^ e\n"
    assert run("decompose", text, "-o", "in.td", "--heuristic", "min-fill")[0] == 0
    assert run("count", text, "--td", "in.td", "--assume", "~a")[1] == "6\n"
    assert "given decomposition" in run("plan", text, "--td", "in.td")[1]
    status, _, err = run("count", text + "a | e", "--td", "in.td")
    assert (status, err[:6]) == (2, "in.td:")


def test_the_plan_is_printed_and_has_a_json_form(run):
    assert "1 xor" in run("plan", "a ^ b ^ c\na | d")[1]
    plan = json.loads(run("plan", wide_text(), "--json")[1])
    assert plan["constraints"] == {"clause": 800}
    assert plan["width"] > 50


def test_a_compiled_circuit_keeps_names_and_weights(run, capsys):
    assert run("compile", "a | b\nweight a 0.25", "-o", "c.nnf", "--vtree-out", "c.vtree") == (
        0,
        "",
        "",
    )
    assert main(["count", "c.nnf", "--exact", "--assume", "~b"]) == 0
    assert main(["count", "c.nnf", "--by-size"]) == 0
    assert capsys.readouterr().out == "1/4\n1 1\n2 0.25\n"


@pytest.mark.parametrize(
    "words",
    [
        ["compile", "-o", "in"],
        ["compile", "-o", "c.nnf", "--vtree-out", "./c.nnf"],
        ["decompose", "-o", "in"],
    ],
)
def test_an_output_replaces_no_input_and_no_other_output(run, tmp_path, words):
    status, _, err = run(words[0], "a | b", *words[1:])
    assert (status, "a file each" in err) == (2, True)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"in": "a | b"}


def test_healthy_literals_are_read_as_assumptions_are(run):
    status, out, _ = run("diagnose", "p cnf 2 1\n1 2 0\n", "--healthy", "-1 -2", "--json")
    assert (status, json.loads(out)["faults"]) == (0, 1)


def test_bad_input_names_the_file_and_line(run):
    status, out, err = run("count", "vars alpha beta\nalpha | betta")
    assert (status, out, err[:6]) == (2, "", "in:2: ")


def test_limits_give_status_3_and_no_count(run):
    status, out, err = run(
        "count", wide_text(), "--memory", "30M", "--engine", "dp", "--timeout", "60"
    )
    assert (status, out) == (3, "")
    assert "width" in err
    assert run("count", wide_text(), "--timeout", "0.2", "--mcc")[:2] == (3, "s UNKNOWN\n")


@pytest.mark.parametrize("command", ["count", "marginals"])
def test_json_says_which_limit_was_reached(run, command):
    status, out, err = run(command, wide_text(), "--timeout", "0.2", "--json")
    said = json.loads(out)
    assert (status, said.keys(), said["limit"]) == (3, {"limit", "error"}, "time")
    assert said["error"] in err


@pytest.mark.parametrize("command", COMMANDS)
def test_every_help_has_an_example(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert f"example: fptkc {command}" in capsys.readouterr().out


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 3)])
def test_a_terminal_shows_progress_and_a_signal_stops_the_kernels(tmp_path, sent, status):
    (tmp_path / "wide.cnf").write_text(wide_text())
    ours, theirs = pty.openpty()
    command = [*FPTKC, "count", tmp_path / "wide.cnf", "--timeout", "60"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=theirs,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(theirs)
        shown = b""
        while b"%" not in shown:
            shown += os.read(ours, 1000)
        process.send_signal(sent)
        assert process.communicate(timeout=30) == (b"", None)
        assert process.returncode == status
    assert b"Traceback" not in shown + os.read(ours, 10_000)
    os.close(ours)


def test_standard_input_is_read_and_a_closed_pipe_ends_quietly():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*FPTKC, "models", "-"], **pipes) as process:
        process.stdin.write(b"p cnf 60 0\n")
        process.stdin.close()
        assert len(process.stdout.readline().split()) == 60
        process.stdout.close()
        assert process.stderr.read() == b""
        assert process.wait() == 0

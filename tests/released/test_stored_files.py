"""Files that a release wrote must keep opening. They are never written again."""

import pickle
import re
from fractions import Fraction
from pathlib import Path

import pytest

import fptkc
from fptkc.cli.main import main

FOLDER = Path(__file__).parent / "0.1.0"
KINDS = ["cons", "cnf", "opb", "nnf", "eadt", "obdd-and", "system.pickle", "circuit.pickle"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_stored_file_keeps_its_count_weights_and_names(kind):
    path = FOLDER / f"stored.{kind}"
    stored = pickle.loads(path.read_bytes()) if path.suffix == ".pickle" else fptkc.read(path)
    assert stored.count() == 73
    assert stored.weighted_count() == Fraction(343, 10)
    assert stored.count(assume='b "spare wheel"') == 16


def test_the_stored_circuit_respects_the_stored_vtree(capsys):
    circuit, vtree = FOLDER / "stored.nnf", FOLDER / "stored.vtree"
    assert main(["check", str(circuit), "--vtree", str(vtree)]) == 0
    assert re.search(r"structured\W+yes", capsys.readouterr().out)


def test_a_stored_system_can_be_extended_and_gains_newer_fields():
    system = pickle.loads((FOLDER / "stored.system.pickle").read_bytes())
    system.var("another")
    assert (system.count(), system.theory().task) == (146, None)

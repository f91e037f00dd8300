"""Detector error models mean to fptkc what they mean to Stim."""

import random

import numpy as np
import stim

import fptkc


def block(rng, depth):
    """Random instructions in all the spellings that Stim takes."""
    for _ in range(rng.randint(1, 5)):
        tag, comment = rng.choice(["", "[a #} tag]"]), rng.choice(["", "", " # a {note}"])
        targets = [f"{rng.choice('DDDL')}{rng.randrange(4)}" for _ in range(rng.randint(0, 5))]
        flips = rng.choice([" ", " ^ ", "\t"]).join(targets)
        line = rng.choice(
            [
                *[f"error{tag}({rng.choice(['0.125', '1e-3', '.5', '1', '0'])}) {flips}"] * 4,
                f"detector{tag}(1, -2.5) D{rng.randrange(6)}",
                f"detector D{rng.randrange(6)}",
                f"logical_observable{tag} L{rng.randrange(5)}",
                f"shift_detectors{rng.choice(['', '(0, 1)'])} {rng.randrange(3)}",
            ]
        )
        if depth and rng.random() < 0.3:
            yield from (f"repeat{tag} {rng.randint(1, 3)} {{{comment}", *block(rng, depth - 1), "}")
        else:
            yield " " * rng.randrange(3) + rng.choice([str, str, str.upper])(line) + comment


def check(text):
    model, system = stim.DetectorErrorModel(text), fptkc.parse(text)
    sizes = {"E": model.num_errors, "D": model.num_detectors, "L": model.num_observables}
    names = {kind: [f"{kind}{i}" for i in range(size)] for kind, size in sizes.items()}
    assert list(system.theory().names.values()) == [*names["E"], *names["D"], *names["L"]], text
    chances = [x.args_copy()[0] for x in model.flattened() if x.type == "error"]
    weights = system.weights
    np.testing.assert_allclose([float(weights[e]) for e in names["E"]], chances)
    shots = model.compile_sampler(seed=1).sample(20, return_errors=True)
    for row in np.hstack([shots[2], *shots[:2]]).tolist():
        assert all(xor.holds(dict(enumerate(row, 1))) for xor in system.formula), text


for seed in range(500):
    check("\n".join(block(random.Random(seed), 2)))
for code in "repetition_code:memory", "surface_code:rotated_memory_x", "color_code:memory_xyz":
    circuit = stim.Circuit.generated(
        code, distance=3, rounds=20, after_clifford_depolarization=0.02
    )
    check(str(circuit.detector_error_model(decompose_errors="color" not in code)))
print("Stim agrees")

"""Batches on a prepared model, beside cotengra on decoding and KLay on a semantic loss.

Needs stim, cotengra, klaycircuits and torch. Planning is not timed. cotengra contracts the Fourier
form of the parities, its narrowest, which cancels. KLay gets the circuit that fptkc compiles.
"""

import argparse

import networkx as nx
import numpy as np

import fptkc
from fptkc.circuit.gates import AND

from queries import best_of


def report(name, rows, ours, peer, theirs):
    (seconds, answer), (other, expected) = best_of(3, ours), best_of(2, theirs)
    difference = np.max(abs(answer - expected) / np.maximum(abs(answer), 1e-300))
    print(
        f"{name:24} {rows:6} rows {1e3 * seconds:8.2f} ms  {peer} {1e3 * other:9.1f} ms "
        f"{other / seconds:6.1f}x  differ by {difference:.0e}",
        flush=True,
    )


def contraction(model, shots):
    """The chance that the observable is flipped, by a tensor network with an index a detector."""
    import cotengra

    inputs, arrays = [], []
    for error in (line for line in model.flattened() if line.type == "error"):
        inputs.append([str(target) for target in error.targets_copy()])
        parities = np.indices((2,) * len(inputs[-1])).sum(axis=0) % 2
        arrays.append((1 - 2 * error.args_copy()[0]) ** parities)
    inputs += [["shot", f"D{i}"] for i in range(model.num_detectors)]
    sizes = {index: shots if index == "shot" else 2 for term in inputs for index in term}
    # Its greedy paths are far too wide for many rounds, so a sweep through time competes.
    first = [min((int(x[1:]) for x in term if x[0] == "D"), default=0) for term in inputs]
    order = sorted(range(len(inputs)), key=first.__getitem__)
    sweep = list(zip([order[0], *range(len(order), 2 * len(order) - 2)], order[1:], strict=True))
    greedy = cotengra.RandomGreedyOptimizer(max_repeats=16, seed=1, parallel=False)
    network = cotengra.utils.canonicalize_inputs(inputs, ["shot", "L0"], size_dict=sizes)[:3]
    trees = cotengra.ContractionTree.from_path(*network, ssa_path=sweep), greedy.search(*network)
    tree = min(trees, key=lambda tree: tree.total_flops()).subtree_reconfigure(subtree_size=6)

    def decode(syndromes):
        signs = [np.stack([np.ones(shots), 1 - 2.0 * bits], axis=1) for bits in syndromes.T]
        plain, signed = tree.contract(arrays + signs).T
        return (plain - signed) / (2 * plain)

    return lambda syndromes: np.concatenate(
        [decode(syndromes[i : i + shots]) for i in range(0, len(syndromes), shots)]
    )


def decoding(code, distance, rounds, rows, noise="after_clifford_depolarization"):
    import stim

    noises = {noise: 0.01} | ({"before_measure_flip_probability": 0.01} if rounds > 1 else {})
    circuit = stim.Circuit.generated(code, distance=distance, rounds=rounds, **noises)
    model, syndromes = circuit.detector_error_model(), circuit.compile_detector_sampler(seed=1)
    syndromes = syndromes.sample(rows)
    f = fptkc.parse(str(model)).prepare(given=f"D0..D{model.num_detectors - 1}")
    peer = contraction(model, 128)
    name = f"{code.split('_')[0]} {distance} x {rounds}"
    report(
        name, rows, lambda: f.marginals("L0", given=syndromes), "cotengra", lambda: peer(syndromes)
    )


def loss(name, system, x, rows):
    import klay
    import torch

    circuit, nodes, gates = klay.Circuit(), [], system.compile().gates
    for gate, label in enumerate(gates.labels):
        join = circuit.and_node if gates.kinds[gate] == AND else circuit.or_node
        inputs = [nodes[i] for i in gates.inputs(gate)]
        nodes.append(circuit.literal_node(label) if label else join(inputs))
    circuit.set_root(nodes[-1])
    module = circuit.to_torch_module(semiring="real", compile=False)
    f, p = system.prepare(weights=x), np.random.default_rng(1).uniform(0.05, 0.95, (rows, x.size))

    def theirs():
        tensor = torch.tensor(p, requires_grad=True)
        module(tensor).log().sum().backward()
        return tensor.grad.numpy()

    report(name, rows, lambda: f.gradient(p), "KLay    ", theirs)


def losses():
    for n, rows in (4, 4096), (10, 256):
        s = fptkc.System()
        x = s.vars("x", n * n)
        s.add(x.reshape(n, n).sum(axis=axis) == 1 for axis in (0, 1))
        loss(f"permutations of {n}", s, x, rows)
    s = fptkc.System()
    x = s.vars("x", 100)
    s.add(x.sum() == 10)
    loss("10 of 100", s, x, 1024)


def one_row():
    """The perfect matchings of a grid of 4 by 22, which has 150 edges."""
    s, grid = fptkc.System(), nx.grid_2d_graph(4, 22)
    x = s.vars("x", len(grid.edges))
    s.add(x[[node in edge for edge in grid.edges]].sum() == 1 for node in grid)
    f, p = s.prepare(weights=x), np.full(x.shape, 0.3)
    for method in f.log_count, f.gradient:
        seconds = best_of(1000, lambda method=method: method(p))[0]
        print(f"one row of {method.__name__:10} {1e6 * seconds:5.1f} microseconds  {f}")


def decoders():
    decoding("surface_code:rotated_memory_z", 11, 1, 8192, "before_round_data_depolarization")
    decoding("repetition_code:memory", 9, 9, 512)
    decoding("surface_code:rotated_memory_z", 3, 3, 1024)
    decoding("surface_code:rotated_memory_z", 3, 9, 256)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (decoders, losses, one_row)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    for name in parser.parse_args().parts:
        parts[name]()

"""Maximum-likelihood decoding of a surface code, and its logical error rate beside matching's.

Needs stim and pymatching.
"""

import pymatching
import stim

import fptkc

SHOTS, NOISE = 50_000, 0.008

circuit = stim.Circuit.generated(
    "surface_code:rotated_memory_z",
    distance=3,
    rounds=3,
    after_clifford_depolarization=NOISE,
    after_reset_flip_probability=NOISE,
    before_measure_flip_probability=NOISE,
    before_round_data_depolarization=NOISE,
)
model = circuit.detector_error_model(decompose_errors=True)
sampler = circuit.compile_detector_sampler(seed=1)
syndromes, flips = sampler.sample(SHOTS, separate_observables=True)

decoder = fptkc.parse(str(model)).prepare(given=[f"D{i}" for i in range(model.num_detectors)])
chances = decoder.marginals(["L0"], given=syndromes)
likeliest = ((chances > 0.5) != flips).mean()
matching = pymatching.Matching.from_detector_error_model(model).decode_batch(syndromes)
matched = (matching != flips).mean()
foreseen = (0.5 - abs(chances - 0.5)).mean()

print(f"logical error rate in {SHOTS:,} shots")
print(f"  maximum likelihood  {likeliest:.4f}  (its own posteriors predict {foreseen:.4f})")
print(f"  PyMatching          {matched:.4f}")
assert likeliest < matched and abs(likeliest - foreseen) < 0.004

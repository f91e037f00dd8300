"""Race fptkc against Ganak, TiDiDi, d4 and the BDD package OxiDD, on generated systems.

    pip install ".[benchmark]"
    python benchmarks/peers.py --limit 10 --plot cactus.svg

Times are whole processes. Each CNF counter gets the better of a standard encoding and `fptkc
encode`, and making the encodings is not charged to it. The BDD package gets the sums whole, in
variable order. A peer that misses a family's smaller size is not given the larger. All answers
must agree.
"""

import argparse
import pickle
import statistics
import tempfile
from pathlib import Path

from counters import standard_encoding
from generators import SIZES, as_cons, generate, variables_of
from processes import FPTKC, PEER, run

PEERS = {"Ganak": "ganak", "TiDiDi": "tididi", "d4": "d4", "OxiDD": "oxidd"}


def race(sums, folder, limit, skipped):
    """The seconds of each counter that finishes. All must give the same count."""
    source, standard, ours, whole = (folder / name for name in ("a.cons", "a.cnf", "b.cnf", "a"))
    source.write_text(as_cons(sums))
    standard.write_text(standard_encoding(sums, variables_of(sums)))
    whole.write_bytes(pickle.dumps((variables_of(sums), sums)))
    encodings = [standard]
    if run([*FPTKC, "encode", source, "-o", ours], 6 * limit).answer is not None:
        encodings.append(ours)
    outcomes = {"fptkc": run([*FPTKC, "count", source], limit)}
    for name, peer in PEERS.items():
        for path in [] if name in skipped else [whole] if peer == "oxidd" else encodings:
            outcome = run(
                [*PEER, peer, path], outcomes[name].seconds if name in outcomes else limit
            )
            if outcome.answer:
                outcomes[name] = outcome
    finished = {name: outcome for name, outcome in outcomes.items() if outcome.answer}
    if len({outcome.answer for outcome in finished.values()}) > 1:
        raise SystemExit(f"the counts differ: {finished}")
    return {name: outcome.seconds for name, outcome in finished.items()}


def draw_cactus(results, limit, path):
    import matplotlib
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    for name, marker in zip(["fptkc", *PEERS], "osD^v", strict=True):
        times = sorted(seconds[name] for seconds in results if name in seconds)
        axes.plot(range(1, len(times) + 1), times, marker=marker, markersize=4, label=name)
    axes.set(xlabel=f"systems counted, of {len(results)}", ylabel="seconds", yscale="log")
    axes.set(xlim=(0, len(results) + 1), ylim=(None, limit), xticks=range(0, len(results) + 1, 2))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper right", bbox_to_anchor=(1.25, 1), frameon=False)
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(
            path, metadata={"Date": None, "Creator": None} if path.endswith("svg") else None
        )


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--limit", type=float, default=10, help="seconds for each run")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", default=[""], help="the families with these words")
    parser.add_argument("--plot", help="draw a cactus plot here")
    arguments = parser.parse_args()
    names, results, ratios = ["fptkc", *PEERS], [], []
    print(f"| system | {' | '.join(names)} |\n|---|{'---:|' * len(names)}")
    for family, sizes in SIZES.items():
        skipped = set()  # A peer that misses one size of a family is not given the larger ones.
        for size in sizes if any(word in family.__name__ for word in arguments.only) else ():
            with tempfile.TemporaryDirectory() as folder:
                sums = generate(family, size, arguments.seed)
                seconds = race(sums, Path(folder), arguments.limit, skipped)
            skipped = set(PEERS) - set(seconds)
            results.append(seconds)
            best = min(seconds.get(name, arguments.limit) for name in PEERS)
            ratios.append(best / seconds.get("fptkc", arguments.limit))
            cells = (f"{seconds[name]:.2f}" if name in seconds else "-" for name in names)
            print(
                f"| {family.__name__.replace('_', ' ')} {size} | {' | '.join(cells)} |", flush=True
            )
    print(f"\nSpeed-up over each system's fastest peer, a miss counting as {arguments.limit:g} s:")
    print(f"{statistics.geometric_mean(ratios):.1f}x; slower on {sum(r < 1 for r in ratios)}")
    if arguments.plot:
        draw_cactus(results, arguments.limit, arguments.plot)


if __name__ == "__main__":
    main()

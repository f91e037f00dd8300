"""Switch off each engine, way, rewrite and scheduling rule in turn, and see what is lost.

    python benchmarks/ablation.py FOLDER --limit 10
    python benchmarks/ablation.py a.cnf b.cons --only recovery layers --args="--by-size"

Each input is first counted as it is, on one core, where a count always takes the same route. An
engine or a way is then switched off on the inputs that it won, and a rewrite or a rule on those
where it came into play. A run is stopped, and its input lost, at four times the first run's
processor time and half a second. Any other count ends the benchmark with an error.
"""

import argparse
import contextlib
import io
import json
import logging
import re
import shlex
import signal
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from fptkc.cli.main import main as fptkc
from fptkc.engines import MODULES
from fptkc.switches import REWRITES, RULES, WAYS
from fptkc.tuning import Tuning

from counters import agree
from processes import run

SUFFIXES = {".cons", ".cnf", ".knf", ".opb", ".xml", ".uvl", ".alist", ".xz", ".gz"}
SLOWER = 1.3
KINDS = {"engine": MODULES, "way": WAYS, "rewrite": REWRITES, "rule": RULES}


def count_here(limit, words):
    """Count in this process, and print the answer, the winners and the switches that were asked."""
    signal.setitimer(signal.ITIMER_PROF, limit)
    asked, uses, log = set(), Tuning.uses, io.StringIO()
    Tuning.uses = lambda tuning, name: asked.add(name) or uses(tuning, name)
    logging.basicConfig(level=logging.INFO, stream=log, format="%(message)s")
    started = time.process_time()
    with contextlib.redirect_stdout(io.StringIO()) as out:
        if status := fptkc(["count", *words, "--jobs", "1", "--quiet"]):
            sys.exit(status)
    seconds = time.process_time() - started
    winners = re.findall(r"#\d+ (\w+): won after work \S+, by (.*)", log.getvalue())
    found = {"answer": out.getvalue(), "seconds": seconds, "asked": [*asked], "winners": winners}
    print(json.dumps(found))


def count(limit, *words):
    """What `count_here` prints in a process of its own; None if it does not finish."""
    printed = run([sys.executable, __file__, "--here", limit, *words], 10 * limit + 10).answer
    return printed and json.loads(printed)


def matters(name, first):
    if name in MODULES:
        return any(engine == name for engine, _ in first["winners"])
    if name in WAYS:
        return any(name in re.sub(r"\W+", "_", reason.lower()) for _, reason in first["winners"])
    return name in first["asked"]


def ablated(name, path, words, first):
    """How many times as long the input takes without it, and whether it was stopped."""
    limit = 4 * first["seconds"] + 0.5
    off = ["--without", name] if name in MODULES else ["--tune", f"{name}=off"]
    found = count(limit + 0.1, path, *words, *off)
    answers = {each["answer"].strip() for each in (found, first) if each}
    if len(answers) > 1 and not agree(answers):
        sys.exit(f"{path} has another count without {name}")
    # A start-up's worth is added to both, so that the shortest counts do not give mere noise.
    return ((found["seconds"] if found else limit) + 0.05) / (first["seconds"] + 0.05), not found


def row(kind, name, results):
    ratios = [ratio for ratio, _ in results.values()]
    ranked = sorted(results.items(), key=lambda item: -item[1][0])
    most = [f"{path.name} {'>' * lost}{x:.1f}" for path, (x, lost) in ranked[:3] if x > SLOWER]
    cells = [kind, name, len(ratios), sum(lost for _, lost in results.values())]
    cells += [sum(x > SLOWER for x in ratios), sum(x < 1 / SLOWER for x in ratios)]
    cells += [f"{statistics.geometric_mean(ratios or [1]):.2f}", ", ".join(most)]
    return f"| {' | '.join(map(str, cells))} |"


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("inputs", nargs="+", type=Path, help="files, and folders to search")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each first run")
    parser.add_argument("--args", default="", help="further options of fptkc count")
    parser.add_argument("--side-by-side", type=int, default=1, help="processes at a time")
    names = [name for names in KINDS.values() for name in names]
    parser.add_argument("--only", nargs="+", choices=names, default=names, metavar="NAME")
    arguments = parser.parse_args()
    words, paths = shlex.split(arguments.args), []
    for given in arguments.inputs:
        found = (path for path in given.rglob("*") if path.suffix in SUFFIXES)
        paths += sorted(found) if given.is_dir() else [given]
    with ThreadPoolExecutor(arguments.side_by_side) as pool:
        firsts = pool.map(lambda path: count(arguments.limit, path, *words), paths)
        firsts = {path: first for path, first in zip(paths, firsts, strict=True) if first}
        print(f"{len(firsts)} of {len(paths)} inputs are counted in {arguments.limit:g} s\n")
        print(
            "| Kind | Off | Inputs | Lost | Slower | Faster | Mean | Slowest |\n" + "|---" * 8 + "|"
        )
        for kind, names in KINDS.items():
            for name in filter(arguments.only.__contains__, names):
                runs = {
                    path: pool.submit(ablated, name, path, words, first)
                    for path, first in firsts.items()
                    if matters(name, first)
                }
                print(row(kind, name, {x: runs[x].result() for x in runs}), flush=True)


if __name__ == "__main__":
    count_here(float(sys.argv[2]), sys.argv[3:]) if sys.argv[1:2] == ["--here"] else main()

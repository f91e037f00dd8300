"""Compare top-event probabilities with SCRAM's, on random Open-PSA models or on its examples.

    apt-get install scram
    python benchmarks/fault_trees.py [--models NUMBER] [--seed SEED]
    python benchmarks/fault_trees.py --examples /usr/share/scram/input

The random models hold common-cause groups, deviates, periodic tests and other expressions, and
every second one is in two files. SCRAM prints six digits, so that is how far answers must agree.
SCRAM 0.16.2 differs on a few models with `atleast` gates, and gives fptkc's value once those gates
are written with `and` and `or`.
"""

import argparse
import math
import re
import subprocess
import sys
import tempfile
from collections import Counter
from itertools import combinations
from pathlib import Path
from random import Random

import fptkc

TIME = "<system-mission-time/>"


def xml(opening, *parts):
    inside = "".join(x if isinstance(x, str) else f'<float value="{x:.6g}"/>' for x in parts)
    return f"<{opening}>{inside}</{opening.partition(' ')[0]}>"


def expressions(random):
    """One random probability of each kind, by the kind's name."""
    p, q, rate, test_rate, repair = (random.uniform(0.01, 0.2) / x for x in (1, 1, 300, 30, 3))
    repair = random.choice([repair, repair, rate])
    period, first = random.choice([50, 100, 730]), random.choice([0, 20, 100, 900])
    test = q, random.choice([2, 20, 40]), random.randint(0, 1), random.uniform(0.5, 1), p
    function = random.choice(["sin", "cos", "tan", "asin", "atan", "sinh", "tanh", "sqrt"])
    condition = xml(random.choice(["lt", "gt", "leq", "geq", "eq", "df"]), TIME, 500)
    return {
        "float": f'<float value="{p:.6g}"/>',
        "exponential": xml("exponential", xml("gamma-deviate", 3, rate), TIME),
        "GLM": xml("GLM", p, rate, repair, TIME),
        "Weibull": xml("Weibull", 1 / rate, 0.5 + 9 * p, first, TIME),
        "periodic-test, 4": xml("periodic-test", rate, period, first, TIME),
        "periodic-test, 5": xml("periodic-test", rate, repair, period, first, TIME),
        "periodic-test, 11": xml(
            "periodic-test", rate, test_rate, repair, period, first, *test, TIME
        ),
        "uniform": xml("uniform-deviate", p, p + q),
        "normal": xml("normal-deviate", p, p / 20),
        "lognormal, 2": xml("lognormal-deviate", math.log(p), q),
        "lognormal, 3": xml("lognormal-deviate", p / 4, 1.5 + q, 0.95),
        "beta": xml("exponential", xml("beta-deviate", 1 + p, 9 + q), 1),
        "histogram": xml("histogram", 0, xml("bin", p, 3), xml("bin", p + q, 10 * q)),
        # SCRAM refuses a function whose range is wider than 0 to 1, unless it is clamped.
        "function": xml("min", 1, xml("max", 0, xml(function, p))),
        "mod": xml("div", xml("mod", random.randint(1, 99), 7), xml("mul", 4, "<pi/>")),
        "ite": xml("ite", xml("and", condition, xml("not", 0)), p, q),
        "switch": xml("switch", xml("case", xml("or", condition, 0), p), xml("case", 1, q), 1),
    }


def group(random, name, members, distribution):
    """The model's name, and the definition."""
    kind = random.choice(["beta-factor", "MGL", "alpha-factor", "phi-factor"])
    levels = range(1 + (kind == "MGL"), random.randint(2, len(members)) + 1)
    shares = {k: random.uniform(0.05, 0.9) for k in levels}
    if kind == "beta-factor":
        shares = {len(members): shares[1]}
    elif kind != "MGL":
        shares = {k: share / sum(shares.values()) for k, share in shares.items()}
    return kind, xml(
        f'define-CCF-group name="{name}" model="{kind}"',
        xml("members", *(f'<basic-event name="{x}"/>' for x in members)),
        xml("distribution", distribution),
        xml("factors", *(xml(f'factor level="{k}"', share) for k, share in shares.items())),
    )


def random_model(random):
    """The events' definitions, the gates', and the kinds in use. All lie below the top gate."""
    definitions, kinds, unused = [], set(), []
    for index in range(random.randint(2, 5)):
        kind, value = random.choice(list(expressions(random).items()))
        kinds.add(kind)
        if random.random() < 0.3:
            members = [f"e{index}x{i}" for i in range(random.randint(2, 4))]
            kind, definition = group(random, f"c{index}", members, value)
            kinds.add(kind)
        else:
            members, definition = [f"e{index}"], xml(f'define-basic-event name="e{index}"', value)
        definitions.append(definition)
        unused += members
    events, gates = list(unused), []
    while len(unused) > 1:
        random.shuffle(unused)
        inputs = sorted({unused.pop(), unused.pop(), random.choice(events)})
        connective = random.choice(["and", "or", "or", 'atleast min="2"'][: len(inputs) + 1])
        unused.append(f"g{len(gates)}")
        formula = xml(connective, *(f'<event name="{x}"/>' for x in inputs))
        gates.append(xml(f'define-gate name="{unused[-1]}"', formula))
    return definitions, gates, kinds


def random_cases(options, folder):
    """Each model's files, its mission time, and the kinds that it uses."""
    random = Random(options.seed)
    for number in range(options.models):
        events, gates, kinds = random_model(random)
        parts = [gates, events] if number % 2 else [events + gates]
        paths = [Path(folder, f"{number}-{i}.xml") for i in range(len(parts))]
        for i, (path, part) in enumerate(zip(paths, parts, strict=True)):
            path.write_text(xml("opsa-mef", xml(f'define-fault-tree name="T{i}"', *part)))
        yield paths, random.choice([10, 110, 500, 777, 8760]), {*kinds, f"{len(paths)} files"}


def example_cases(folder):
    """Each file, with that of its basic events if there is one."""
    for path in sorted(folder.rglob("*.xml")):
        yield [path, *path.parent.glob(f"{path.stem}-basic-events.xml")], 8760, set()


def scram(paths, time):
    """The exact probability of each top gate. There is none if SCRAM refuses the model."""
    options = f"--bdd --probability true --ccf true --limit-order 1 --mission-time {time}".split()
    report = subprocess.run(["scram", *options, *paths], capture_output=True, text=True).stdout
    found = re.findall(r'<sum-of-products name="([^"]+)"[^>]* probability="([^"]+)"', report)
    return {gate: float(probability) for gate, probability in found}


def without_votes(path, folder):
    """A copy in which each vote of 2 among 3 events is an OR of ANDs."""

    def pairs(vote):
        return xml("or", *(xml("and", *pair) for pair in combinations(vote.groups(), 2)))

    copy = Path(folder, path.name)
    vote = xml('atleast min="2"', *["(<event [^>]*>)"] * 3)
    copy.write_text(re.sub(vote, pairs, path.read_text()))
    return copy


def outcome(paths, time, gate, theirs):
    try:
        system = fptkc.read(paths[0], top=gate, mission_time=time, also=paths[1:])
    except fptkc.InputError as error:
        print(error)
        return "refused by fptkc"
    if math.isclose(ours := system.weighted_count(exact=False, jobs=1), theirs, rel_tol=6e-6):
        return "agree"
    # SCRAM 0.16.2 gets some votes wrong whose inputs share events, and then contradicts itself.
    with tempfile.TemporaryDirectory() as folder:
        again = scram([without_votes(path, folder) for path in paths], time)
    if math.isclose(ours, again.get(gate, math.nan), rel_tol=6e-6):
        return "agree once SCRAM is given its votes as AND and OR"
    print(f"{gate}: {ours} against {theirs} at time {time}:", *map(Path.read_text, paths))
    return "differ"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--models", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--examples", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    outcomes, agreed = Counter(), Counter()
    with tempfile.TemporaryDirectory() as folder:
        examples = options.examples and example_cases(options.examples)
        for paths, time, kinds in examples or random_cases(options, folder):
            found = [outcome(paths, time, *each) for each in scram(paths, time).items()]
            outcomes.update(found or ["no answer from SCRAM"])
            agreed.update(kinds if found == ["agree"] else ())
    for name, number in (*sorted(agreed.items()), *outcomes.items()):
        print(f"{number:6} {name}")
    return outcomes["differ"] > 0


if __name__ == "__main__":
    sys.exit(main())

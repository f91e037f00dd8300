"""The native scanner reads a line as the readers in Python do, or leaves it to them."""

import pickle
import random
import re
from collections import Counter
from importlib import import_module

import pytest

from fptkc import InputError, LimitError
from fptkc._native.text import Lines
from fptkc.budget import Budget
from fptkc.constraints.sums import TRUE, Clause
from fptkc.files import Text

RELATIONS = ["<", "<=", "<=", "=", "=", "==", "!=", ">=", ">=", ">"]
STRAY = [*"0123-+*~|^=<>!;#%,.[]@xkwc( \t\né∧😀", "->", "mod", "true", "let", "\n0\n", "9" * 18]


class Declining(Lines):
    def dimacs(self, *arguments):
        return None

    opb = cons = dimacs


def terms(rng):
    """Coefficients and literals, which often repeat, cancel, share a factor or near 2^60."""
    variables, scale = rng.choice([3, 40]), rng.choice([1, 1, 1, 2, 6, 10**16, 3 * 10**17, 10**19])
    most = rng.choice([1, 3, 20])
    pairs = [
        (rng.randint(-most, most) * scale, rng.choice([-1, 1]) * rng.randint(1, variables))
        for _ in range(rng.choice([1, 2, 2, 3, 3, 4, 6, 20]))
    ]
    return pairs, lambda: sum(c for c, _ in pairs if rng.random() < 0.5) + rng.randint(-1, 1)


def dimacs_line(rng):
    pairs, bound = terms(rng)
    plain, weighted = " ".join(str(x) for _, x in pairs), " ".join(f"{c}*{x}" for c, x in pairs)
    relation, few = rng.choice(RELATIONS), rng.randint(-1, 4)
    return rng.choice(
        [
            *(f"{mark}{plain} 0" for mark in ("", "x", "x ", f"k {few} ")),
            f"{plain} {relation} {few}{rng.choice(['', ' 0'])}",
            f"{rng.choice(['', 'w '])}{weighted} {relation} {bound()}",
        ]
    )


def opb_line(rng):
    pairs, bound = terms(rng)
    left = " ".join(f"{c:{rng.choice('+-')}} {'~' * (x < 0)}x{abs(x)}" for c, x in pairs)
    return f"{left} {rng.choice(RELATIONS)} {bound()}{rng.choice([' ;', ';'])}"


def cons_line(rng):
    pairs, bound = terms(rng)
    name = rng.choice(["x{}", "x{}", "x{}", "g[1,{}]", "é{}", "δ{}", "@{}"]).format
    words = ["~" * (x < 0) + name(abs(x)) for _, x in pairs]
    factors = [rng.choice(["", f"{c} ", f"{c} ", f"{c} * "]) for c, _ in pairs]
    left = "".join(f" {rng.choice('+-')} {c}{x}" for c, x in zip(factors, words, strict=True))[3:]
    modulus = rng.choice([1, 2, 2, 3, 4, 6, 12, 100, 10**18 - 1])
    return rng.choice(
        [
            " | ".join(words),
            " -> ".join(words[:2]),
            " ^ ".join(words) + rng.choice(["", " = 0", " == 1", "  # a remark"]),
            *[f"{left} {rng.choice(RELATIONS)} {bound()}"] * 2,
            f"{bound()} <= {left} <= {bound()}",
            *[f"{left} = {bound()} mod {modulus}"] * 2,
        ]
    )


FORMATS = {
    "dimacs": (dimacs_line, ["p cnf 40 3\n", "p cnf 39 2\n", "p knf 40 1\n", "p dnf 40 1\n"]),
    "opb": (opb_line, ["* #variable= 40 #constraint= 3\n", "* #variable= 38\n", ""]),
    "cons": (cons_line, ["", "", "vars x1..x40\n", "let x1 = a & b\n", "integer x2 in 0..2\n"]),
}


def spoiled(line, rng):
    if rng.random() < 0.15:
        line = re.sub(" ", lambda _: rng.choice(["", " ", "\t "]), line)
    if rng.random() < 0.25:
        at = rng.randint(0, len(line))
        line = line[:at] + rng.choice(["", *STRAY]) + line[at + rng.randint(0, 2) :]
    return line


def outcome(reader, content):
    try:
        theory = reader.read(Text("f", content), Budget(memory="1G", jobs=1))
    except (InputError, LimitError) as error:
        return str(error)
    made = list(theory.formula)
    for constraint in theory.formula.others.values():
        # A copy goes through the constructor, which checks the normal form.
        assert constraint.replace() == constraint == pickle.loads(pickle.dumps(constraint))
        assert getattr(constraint, "total", 0) == getattr(constraint.replace(), "total", 0)
    lines = [
        (rule.label, made[index])
        for rule in theory.origins.rules(len(made))
        for index in rule.constraints
        if made[index] != TRUE
    ]
    return lines, theory.formula.variables, dict(theory.names), theory.notes


@pytest.mark.parametrize("kind", FORMATS)
def test_both_readers_give_the_same_constraints_lines_and_errors(kind, monkeypatch):
    rng, reader = random.Random(1), import_module(f"fptkc.formats.{kind}.reader")
    line, headers = FORMATS[kind]
    texts = [
        rng.choice(headers) + "\n".join(spoiled(line(rng), rng) for _ in range(rng.randint(1, 3)))
        for _ in range(1000)
    ]
    monkeypatch.setattr(reader, "Lines", lambda *given: Lines(*given, rng.choice([1, 30, 1000])))
    fast = [outcome(reader, text) for text in texts]
    monkeypatch.setattr(reader, "Lines", Declining)
    for text, found in zip(texts, fast, strict=True):
        assert found == outcome(reader, text), text
    kinds = Counter(c.kind for found in fast if not isinstance(found, str) for _, c in found[0])
    assert sum(times > 10 for times in kinds.values()) >= 4


@pytest.mark.parametrize(
    ("kind", "line", "arguments"),
    [
        *[
            ("dimacs", line, (3, True, False))
            for line in ("x1 -2 0", "k 2 1 2 3 0", "1 2 3 <= 1", "w 2*1 3*2 2*-3 >= 4")
        ],
        ("opb", "+3 x1 -2 ~x2 2 x3 >= 1;", (3,)),
        *[
            ("cons", line, ({"a": 1, "g[1,2]": 2, "δ": 3},))
            for line in ("a ^ ~δ = 0", "1 <= a+g[1,2]+δ <= 2", "a + 2 * δ = 0 mod 3  # why")
        ],
    ],
)
def test_the_usual_lines_are_taken_natively(kind, line, arguments):
    lines = Lines(f"{line}\n\n{line}\n?\n", Budget())
    taken = getattr(lines, kind)(5, *arguments)
    assert (list(taken.places), list(taken.others), lines.next()) == ([1, 3], [5, 6], "?\n")
    assert not isinstance(taken.others[5], Clause)


@pytest.mark.tight_memory
def test_a_long_sum_keeps_to_the_memory_limit():
    text = "x" + " ".join(map(str, range(1, 400_000))) + " 0"
    with pytest.raises(LimitError, match="memory"):
        Lines(text, Budget(memory="20M")).dimacs(0, 400_000, True, False)

"""The .cons language means what Python's own operators mean, or says what is wrong."""

import random
import re
from fractions import Fraction

import pytest

from fptkc import InputError, LimitError
from fptkc.budget import Budget
from fptkc.files import Text
from fptkc.formats.cons import reader
from fptkc.modelling.model import Model

import trees
import truth


def read(content, budget=None):
    return reader.read(Text("f.cons", content), budget)


def test_random_conditions_keep_their_solutions():
    rng = random.Random(3)
    for _ in range(400):
        pool = trees.leaves(Model(), 4)
        for _ in range(rng.randint(1, 6)):
            pool.append(trees.grow(rng, pool))
        text = pool[-1].text
        assert trees.solutions(read(f"{text}\nvars v1..v4")) == pool[-1].values, text


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("a | b ^ c & ~a", lambda a, b, c: a or (b != (c and not a))),
        ("a -> b -> c", lambda a, b, c: not a or not b or c),
        ("a | b -> c <-> a", lambda a, b, c: ((a or b) <= c) == a),
        ("a -> b + c = 1", lambda a, b, c: not a or b + c == 1),
        ("a ^ b ^ c = 0", lambda a, b, c: not a ^ b ^ c),
        ("a^-b=0", lambda a, b, c: a != b),
        ("0 = a ^ b", lambda a, b, c: a == b),
        ("a ^ b != c ^ 1", lambda a, b, c: a ^ b == c),
        ("a ^ b + c >= 2", lambda a, b, c: a != (b and c)),
        ("-a | -(b & c)", lambda a, b, c: not (a and b and c)),
        ("-a", lambda a, b, c: not a),
        ("-a + b >= 0", lambda a, b, c: b >= a),
        ("-a = 0", lambda a, b, c: not a),
        ("NOT a AND b Or FALSE", lambda a, b, c: not a and b),
        ("+2a+3 ~b−c*2≥2(a+c)-1", lambda a, b, c: 3 * (not b) - 4 * c >= -1),
        ("a = b = c", lambda a, b, c: a == b == c),
        ("a <= b + c < 2", lambda a, b, c: a <= b + c < 2),
        ("a - b - 2 c = 5 MOD 3", lambda a, b, c: (a - b - 2 * c) % 3 == 2),
        ("a + b + c in {}", lambda a, b, c: False),
        ("a + b + c ∈ {0, 2..3,}", lambda a, b, c: a + b + c != 1),
        ("~Table(a, -b: 01 10)", lambda a, b, c: a != b),
        ("a\u00a0| # why\n\n  b or\n c", lambda a, b, c: a or b or c),
        ("(a\n| b\n) & c", lambda a, b, c: (a or b) and c),
        ("let h = a & b\nh | c\nh + c <= 1", lambda a, b, c: (a and b) != c),
        ("let h = ~a\n~h", lambda a, b, c: a),
    ],
)
def test_a_spelling_has_its_meaning(text, holds):
    expected = [holds(*row.values()) for row in truth.assignments(3)]
    assert trees.solutions(read(f"vars a, b c\n{text}\n")) == expected


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("", []),
        ("b | a # c\nweight d 1\nshow e", ["b", "a", "d", "e"]),
        ("b\n  VARS a\nvars b", ["a", "b"]),
        ("vars x08..x10 y[1]..y[2]", ["x08", "x09", "x10", "y[1]", "y[2]"]),
        ("vars g[0,1]..g[1,2]", ["g[0,1]", "g[0,2]", "g[1,1]", "g[1,2]"]),
        ("g[2, 3] | g[2,3] | on[mon][-1]", ["g[2,3]", "on[mon][-1]"]),
        ('"a" | a | A | "#\\"" | "and" | ""', ["a", "A", '#"', "and", ""]),
        ("हिंदी | 変数 | cafe\u0301 | café", ["हिंदी", "変数", "café"]),
        ("let | vars[1] | varsity\nvars[1]\nlet", ["let", "vars[1]", "varsity"]),
    ],
)
def test_variables_are_numbered_by_declaration_or_first_use(text, names):
    theory = read(text)
    assert (theory.visible, dict(theory.names)) == (len(names), dict(enumerate(names, 1)))


def test_weights_and_show_are_read_exactly():
    theory = read("weight a 0,3 # c\nWeight ~b 2/3\nweight c -2\nweight not c 1e3\nshow a\nshow c")
    tenth, third = Fraction(1, 10), Fraction(1, 3)
    assert theory.weights == {1: 3 * tenth, -1: 7 * tenth, 2: third, -2: 2 * third, 3: -2, -3: 1000}
    assert theory.show == {1, 3}
    assert (read("a\nshow").show, read("a").show) == (frozenset(), None)
    assert read("weight x1..x2 1").weights == {1: 1, -1: 0, 2: 1, -2: 0}


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("vars alpha beta\nalpha | betta", 2, "did you mean beta?"),
        ("vars a\n(a |\n zzz\n)", 3, "add it to a vars line"),
        ("vars a\nzzz |\n\na", 2, "zzz is not declared"),
        ("vars x1..x90000\nX77", 2, "did you mean x77?"),
        ("a | b = 0", 1, "parentheses"),
        ("a ^ b = 0 | c", 1, "parentheses"),
        ("a ^ b <= 1", 1, "parentheses"),
        ("a ^ b = 2", 1, "parentheses"),
        ("a <-> b <-> c", 1, "parentheses"),
        ("not a + b >= 1", 1, "parentheses"),
        ("a != b != c", 1, "same way"),
        ("1 <= a + b >= 2", 1, "same way"),
        ("a <- b", 1, "b -> a"),
        ("a => b", 1, "implication"),
        ("a + b <= 1e3", 1, "plain integer"),
        ("a + b <= 1_000", 1, "plain integer"),
        ("0.5 a <= 1", 1, "plain integer"),
        ("a + b", 1, "compare it"),
        ("a + b <= 1\n+ c", 2, "compare it"),
        ("1 | a", 1, "true, false"),
        ("a b", 1, "expected an operator"),
        ("a + b <= 1 mod 3", 1, "follows = or !="),
        ("a + b = 1 mod 0", 1, "positive"),
        ("a + b = 1 mod 3 + c", 1, "to end"),
        ("a + b % 3 = 1", 1, "remainder"),
        ("a\n(a | b\n| d\n", 2, "never closed"),
        ("a\n(a | b\nc | d\n", 3, "continues from line 2"),
        ("a\na |\n\n", 2, "ends after |"),
        ("a | b)", 1, "matches no bracket"),
        ("a | mod", 1, 'write "mod"'),
        ('a | "b', 1, "close the quoted"),
        ('"C:\\data"', 1, "backslash"),
        ("a | b€", 1, "U+20AC"),
        ("table(a, b: 011)", 1, "2 values"),
        ("vars a\nvars a", 2, "twice"),
        ("vars x60000 x1..x90000", 1, "x60000 is declared twice"),
        ("vars x50..x90000 x1..x200000", 1, "twice"),
        ("vars x1..x90000 x5", 1, "twice"),
        ("vars x5..x1", 1, "upwards"),
        ("vars x1..y5", 1, "differ only in numbers"),
        ("vars a @1", 1, "write @2"),
        ("a | @1", 1, "vars @1"),
        ("a\nweight a 2\nb", 2, "give ~a a weight too"),
        ("weight a 0.5\nweight a 0.6", 2, "line 1"),
        ("weight a 1,000", 1, "thousands"),
        ("weight a", 1, "weight a 0.3"),
        ("weight a half", 1, "not a weight"),
        ("h\nlet h = a", 2, "taken"),
        ("let h = a & b\nshow h", 2, "name a variable"),
    ],
)
def test_an_error_names_its_line_and_fix(text, line, message):
    with pytest.raises(InputError, match=rf"^f\.cons:{line}: .*{re.escape(message)}"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "vars x1..x999999999999",
        "vars g[1,1]..g[99999,99999]",
        "vars @1..@999999999999",
        "vars x1..x60000000 y1..y60000000",
        "show x1..x999999999999",
        "weight a 1e-999999999999",
        pytest.param("(" * 200_000, id="brackets"),
        pytest.param("a <= " + "9" * 1_000_001, id="digits"),
    ],
)
def test_input_past_a_limit_is_refused(text):
    with pytest.raises(LimitError, match=r"^f\.cons:1: too many"):
        read(text)


def test_reading_heeds_the_timeout():
    with pytest.raises(LimitError, match="time limit"):
        read("a | b\n" * 1_000_000, Budget(timeout=0.01))


def test_deep_statements_need_no_recursion():
    assert len(read("(a & (b | " * 2500 + "c" + "))" * 2500).formula) == 4999
    assert trees.solutions(read("~" * 5001 + "a\n" + "a -> " * 5000 + "a")) == [1, 0]


def test_a_long_range_takes_no_room():
    theory = read("vars a x1..x50000000 b\nx49999999 | ~b", Budget(memory="64M"))
    assert list(theory.formula.scopes) == [50_000_000, -50_000_002, 0]
    assert (theory.names[50_000_001], len(theory.names)) == ("x50000000", 50_000_002)


def outcome(text):
    try:
        theory = read(text)
    except InputError as error:
        return str(error)
    return dict(theory.names), trees.solutions(theory)


def test_any_run_of_tokens_is_read_or_refused_with_its_line():
    rng = random.Random(5)
    words = [*'ab012~-+*%&|^=<(){},:\n"#', "->", "<->", "..", "@1", "x1", "x3", "mod", "in", "not"]
    words += ["vars", "show", "weight", "let", "table(", "true"]
    for _ in range(4000):
        found = outcome(" ".join(rng.choices(words, k=rng.randint(1, 7))))
        assert found.startswith("f.cons:") if isinstance(found, str) else set(found[1]) <= {0, 1}

import math
import operator
import random
from fractions import Fraction

import pytest
from theories import read, total

import fptkc
from fptkc.errors import InputError, LimitError

import truth

HEADER = "* #variable= 3 #constraint= 1\n"
RELATIONS = {">=": operator.ge, "<=": operator.le, "=": operator.eq, "!=": operator.ne}
RELATIONS |= {"<": operator.lt, ">": operator.gt}
ARROWS = {"==>": operator.le, "<==": operator.ge, "<==>": operator.eq}


@pytest.mark.parametrize(
    ("body", "count"),
    [
        ("2 x1 +3 x2 +4 x3 <= 3 ;", 3),
        ("2x1-3x2+1~x3>=+1;", 3),
        ("+1 x1\n* aside\n+ 1 X2 > - 0\n;", 6),
        ("+1 x1 >= 1 ; +1 x2 >= 1 ; * both", 2),
        ("MIN: 1 x1 ;\n2 x1 ~x3 +1 x2 +1 x2 x3>=2;", 4),
        ("+1 x1 ~x1 +1 x2 x2 = 1 ;", 4),
        ("+1 x-1 +1 x2 >= 2 ;\nw x1 0.25\nw x-1 0.5", 1),
        ("+1 x1 >= 1 ;\n* w -1 0.75", 1),
        ("* w 1 3", 16),
        ("+1 x1 +1 x2 >= 1 ;\n* p show 1 0\n* ind 3 0", 4),
        ("preserved: x1 ;", 2),
        ("* w 3 is the width of the board\n+1 x1 +1 x2 >= 1 ;", 6),
        ("first: +1 x1 +1 x2 >= 1 ;\n@second -1 x2 +1 x3 >= 0 ;\nx9 : 1 x1 >= 0;", 4),
        ("0.5 x1 + 1.25 x2 + 0.75 x3 <= 1.25 ;", 5),
        ("0.1 x1 + 0.2 x2 = 0.3 ;", 2),
        ("min: 0.5 x1 ;\nx1 - .5x2 + ~x3 > - 0.25 ;", 7),
        ("+1e+03 x1 +999 x2 >= 1e3 ;", 4),
        ("+1 x1 >= 1\n+1 x2\n+1 x3 >= 2", 1),
        ("+1 x1 >= 1\n", 4),
        ("preserved: x1 x2 ;", 4),
        ("x3 ==> +1 x1 +1 x2 >= 2 ;", 5),
        ("@if @only_if ~x3 <==> x1 + x2 >= 2\n", 4),
        ("x1 ~x2\n==> >= 1 ;", 6),
        ("* xor x1 x2 x3 1\n+1 x1 >= 1 ;", 2),
        ("+1 x1\n*XOR\tx1 ~x2 0 ;\n+1 x2 >= 2 ;", 0),
        ("* xor x1 x1 1", 0),
        (f"+{'9' * 5000} x1 +1 x2 >= 1{'0' * 5000} ;", 2),
    ],
)
def test_each_dialect_gives_its_count(body, count):
    assert total(read("* made by hand\n" + HEADER + body)) == Fraction(count)


def test_named_variables_are_numbered_by_first_use():
    theory = read('#variable= 4 #constraint= 0\n"a b" >= 1;\n2 * "a b" -1 * "c;*" -x1 = 1;\n')
    assert (theory.names, total(theory)) == ({1: "a b", 2: "c;*", 3: "x1"}, 4)
    assert theory.notes == ("f:1: not all variables are x1, x2, ..., so each is read as a name",)


@pytest.mark.parametrize(
    ("content", "count", "names"),
    [
        ("1 tea 1 milk >= 1 ;\n1 ~milk 1 sugar >= 1 ;\n", 4, ["tea", "milk", "sugar"]),
        ("c1: cake + g[1,2] >= 0.5;\n* a note (or two)\n", 3, ["cake", "g[1,2]"]),
        ("P1:+P1N1+P1N2>=1;\nN1:-P1N1>=0;", 1, ["P1N1", "P1N2"]),
        ("@first +1 x1 >= 1 ;", 1, []),
        ("#variable= 3 #constraint= 2\nr + g + b >= 1\n2 r + b <= 2", 5, ["r", "g", "b"]),
        ("* #variable= 2 #constraint= 0\n* varname x2 left\n", 4, ["left"]),
    ],
)
def test_other_tools_files_give_their_counts_and_names(content, count, names):
    theory = read(content)
    assert (total(theory), list(theory.names.values())) == (count, names)


def test_without_a_header_the_largest_variable_counts_with_a_note():
    theory = read("+1 x1 x4 >= 1 ;")
    assert (theory.visible, total(theory)) == (4, 4)
    assert "4 variables" in theory.notes[0]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("+1 x4 >= 1 ;", "variable x4 is above"),
        ("+1 x1 >= 1", "the final `;` is missing"),
        ("+1 x1 >= 1 +1 x2 >= 1 ;", "one number and then `;`"),
        ("+1 x1 >= x2 ;", "one number and then `;`"),
        ("min: +1 x1\n", "the final `;` is missing"),
        ("+1 x1 a: +1 x2 >= 1 ;", "':' does not belong"),
        ("* w 1 0.5 0.5", "complex"),
        ("* w 1 nan", "a weight line"),
        ("* p shows x1 0", "'p shows' is no known"),
        ("+1 x1 ;", "a constraint needs a bound"),
        ("+1,5 x1 >= 1 ;", ".* does not belong"),
        ("+1O x1 >= 1 ;", ".* does not belong"),
        ("x1 * 3 x2 >= 1 ;", "'3' does not belong"),
        ("+1 x1 +2 >= 1 ;", "a variable must follow"),
        ("x1 x2 >= 1 ;", "some tools read"),
        ("soft: 6 ;", "this is WBO"),
        ("[2] +1 x1 >= 1 ;", "this is WBO"),
        ("* xor x1 x2", "an XOR reads"),
        ("* xor x1 x2 2", "an XOR reads"),
        ("* xor x1 x2 = 1", "an XOR reads"),
        ("* xor x1 x2 true", "an XOR reads"),
        ("* xor x1 y2 1", "an XOR reads"),
        ("* xor x1 x2 1 for the first row", "an XOR reads"),
        ("* xor: x1 x2 1", "an XOR reads"),
        ("* xor 1 -2 0", "an XOR reads"),
        ("* xor 1", "an XOR reads"),
        ("* xor x1 x4 1", "variable x4 is above"),
        ("* ind x1 x2 0", "expected a variable's number, not 'x1'"),
        ("* ind 1,2 0", "expected a variable's number"),
        ("==> +1 x1 >= 1 ;", "only literals stand before `==>`"),
        ("+2 x3 <== +1 x1 >= 1 ;", "only literals stand before `<==`"),
        ("+1 x1 >= 1 ==> x3 ;", "only literals stand before"),
        ("x2 x3 <==> +1 x1 >= 1 ;", "`<==>` takes one literal"),
        ("x2 ==> x3 ==> +1 x1 >= 1 ;", "'==>' does not belong"),
        ("x3 ==> ;", "a constraint needs a bound"),
        ("* w 1", "a weight line"),
        ("* w 4 0.5", "variable 4 is above"),
    ],
)
def test_faults_are_named_with_their_line(body, message):
    with pytest.raises(InputError, match=f"^f:2: {message}"):
        read(HEADER + body)


@pytest.mark.parametrize("content", ["* #variable= 999999999999", "+1 x999999999999 >= 1 ;"])
def test_too_many_variables_are_refused(content):
    with pytest.raises(LimitError):
        read(content)


def test_random_polynomials_have_their_models_and_defined_helpers():
    rng = random.Random(2)
    for _ in range(200):
        terms = [
            (rng.randint(-4, 4), [truth.random_literal(rng, 3) for _ in range(rng.randint(1, 3))])
            for _ in range(rng.randint(1, 4))
        ]
        relation, bound = rng.choice(list(RELATIONS)), rng.randint(-3, 3)
        left = " ".join(
            f"{c:+} " + " ".join(f"{'~' * (x < 0)}x{abs(x)}" for x in factors)
            for c, factors in terms
        )
        sums = [
            sum(c * math.prod(truth.value(x, values) for x in factors) for c, factors in terms)
            for values in truth.assignments(3)
        ]
        expected = sum(RELATIONS[relation](value, bound) for value in sums)
        assert total(read(f"{HEADER}{left} {relation} {bound} ;")) == expected


def test_products_convert_to_the_language(tmp_path):
    fptkc.parse(HEADER + "+2 x1 x2 +1 x2 ~x3 >= 1 ;").write(tmp_path / "f.cons")
    assert fptkc.read(tmp_path / "f.cons").count() == 3


def test_a_usual_line_may_end_an_earlier_statement():
    assert total(read("* #variable= 2 #constraint= 1\n+1 x1\n+1 x2 >= 1 ;\n")) == 3


@pytest.mark.parametrize("declared", [1, 3])
def test_xor_lines_are_native_and_the_header_may_count_them(declared):
    theory = read(
        f"* #variable= 4 #constraint= {declared}\n* xor x1 x2 1\n* xor x3 x4 0\n"
        "+1 x1 +1 x2 +1 x3 +1 x4 >= 1;\n"
    )
    assert (total(theory), theory.notes) == (4, ())
    assert [each.kind for each in theory.formula.others.values()] == ["xor", "xor"]


@pytest.mark.parametrize(
    "rest", ["", " constraints", " gate 1", " x1 and x2", " of x1 and x2 is 1", ": x1 ^ x2", " ---"]
)
def test_a_sentence_that_begins_with_xor_is_a_comment(rest):
    assert total(read(f"{HEADER}* xor{rest}\n+1 x1 >= 1 ;")) == 4


def test_xors_and_arrows_take_names():
    assert total(read("* xor tea milk 1\n* xor gate 1\n~tea ==> +1 milk +1 sugar >= 2 ;")) == 3


def test_explain_names_the_lines_of_xors_and_arrows():
    text = HEADER + "* xor x1 x2 0\n+1 x3 >= 0 ;\nx1 x2 ==> >= 1 ;\nx1 <==> x1 + x2 < 1 ;"
    assert fptkc.parse(text).explain() == [f"<string>:{line}" for line in (2, 5)]
    assert read(text.replace("#constraint= 1", "#constraint= 3")).notes == ()


def spelled(literals):
    return " ".join(f"{'~' * (x < 0)}x{abs(x)}" for x in literals)


def random_line(rng):
    """An XOR or a reified constraint over four variables, and its truth as a function."""

    def literals(most):
        return [truth.random_literal(rng, 4) for _ in range(rng.randint(1, most))]

    def product(factors, values):
        return all(truth.value(x, values) for x in factors)

    if rng.random() < 0.25:
        scope, odd = literals(5), rng.randint(0, 1)
        line = f"* xor {spelled(scope)} {odd}"
        return line, lambda values: sum(truth.value(x, values) for x in scope) % 2 == odd
    arrow, relation, bound = rng.choice([*ARROWS]), rng.choice([*RELATIONS]), rng.randint(-2, 3)
    guards = literals(3 if arrow == "==>" else 1)
    terms = [(rng.randint(-3, 3), literals(2)) for _ in range(rng.randint(0, 3))]
    left = " ".join(f"{c:+} {spelled(factors)}" for c, factors in terms)

    def holds(values):
        value = sum(c * product(factors, values) for c, factors in terms)
        return ARROWS[arrow](product(guards, values), RELATIONS[relation](value, bound))

    return f"{spelled(guards)} {arrow} {left} {relation} {bound} ;", holds


def test_random_xors_and_reifications_agree_with_enumeration():
    rng = random.Random(5)
    for _ in range(400):
        lines, rules = zip(*(random_line(rng) for _ in range(rng.randint(1, 2))), strict=True)
        expected = sum(all(rule(values) for rule in rules) for values in truth.assignments(4))
        assert total(read("\n".join(["* #variable= 4", *lines]))) == expected, lines


def test_a_reified_sum_is_one_constraint():
    formula = read(HEADER + "x3 <==> +1 x1 +1 x2 = 1 ;\nx3 ==> +1 x1 +1 x2 >= 2 ;").formula
    assert (formula.variables, len(formula)) == (3, 2)

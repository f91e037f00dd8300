import math
import pickle
from fractions import Fraction
from itertools import combinations
from random import Random

import pytest
from fault_trees import MEANINGS, TIME, RandomTree, call, event, gate, model, number, single, tag

import fptkc
from fptkc import InputError, LimitError, limits

PLAIN = model(gate("top", "or", "a", "b"), event("a", 0.1), event("b", 0.2))


@pytest.mark.parametrize("connectives", [tuple(MEANINGS), ("and", "or"), ("and", "or", "nor")])
def test_random_trees_agree_with_enumeration(connectives):
    random = Random(1)
    for _ in range(200):
        tree = RandomTree(random, connectives)
        system = fptkc.parse(tree.text, top=tree.top)
        found = sorted(sorted(each.items()) for each in system.models(jobs=1))
        assert found == sorted(sorted(each.items()) for each in tree.failures()), tree.text
        assert system.weighted_count(jobs=1) == tree.probability()


def test_a_voting_gate_is_one_constraint():
    names = [f"e{i}" for i in range(60)]
    text = model(gate("top", 'atleast min="20"', *names), *(event(x, 0.5) for x in names))
    system = fptkc.parse(text)
    assert len(system.formula.others) == 1
    assert system.weighted_count() * 2**60 == sum(math.comb(60, k) for k in range(20, 61))


def test_common_causes_become_one_gate():
    causes = [f"c{i}" for i in range(30)]
    trains = [gate(f"t{i}", "or", f"own{i}", *causes[i % 2 :]) for i in range(30)]
    system = fptkc.parse(
        model(gate("top", 'atleast min="9"', *(f"t{i}" for i in range(30))), *trains)
    )
    assert len(system.formula.scopes) < 250
    assert system.count() == 2**60 - sum(math.comb(30, k) for k in range(9))


def test_cut_sets_that_overlap_in_every_way_keep_their_count():
    names = [f"e{i}" for i in range(9)]
    cuts = [tag("and", *(f'<event name="{x}"/>' for x in cut)) for cut in combinations(names, 4)]
    assert fptkc.parse(model(gate("top", "or", *cuts))).count() == 2**9 - 1 - 9 - 36 - 84


def test_the_top_is_the_unused_gate_or_the_users_choice():
    text = model(
        gate("x", "and", "a", "inner"), gate("y", "or", "a", "b"), gate("inner", "or", "c")
    )
    with pytest.raises(InputError, match=r":3: there are 2 top gates: 'x', 'y'; .*--top"):
        fptkc.parse(text)
    assert [fptkc.parse(text, top=name).count() for name in ("x", "T.y", "inner")] == [1, 3, 1]
    with pytest.raises(InputError, match="no gate is called 'a'"):
        fptkc.parse(text, top="a")


def test_private_names_go_by_their_paths():
    def train(name, p):
        inside = gate("fails", "or", "pump", "power"), event("pump", p)
        return tag(f'define-component name="{name}" role="private"', *inside)

    parts = train("A", 0.5), train("B", 0.25), event("power", 0), event("pump", 1)
    system = fptkc.parse(model(gate("top", "and", "A.fails", "T.B.fails", "pump"), *parts))
    assert {v.name for v in system.variables} == {"T.A.pump", "T.B.pump", "power", "pump"}
    assert system.weighted_count() == Fraction(1, 8)
    with pytest.raises(InputError, match=r":2: 'fails' is private; write 'T\.B\.fails'"):
        fptkc.parse(model(gate("top", "or", "fails"), *parts))
    inner = tag('define-component name="C"', gate("top", "or", "pump"))
    outer = tag('define-component name="A" role="private"', event("pump", 0.5), inner)
    with pytest.raises(InputError, match=":2: several definitions are called 'pump'"):
        fptkc.parse(model(outer, event("pump", 1)))


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        (call("sub", 1, 0.25, "1e-1"), "0.65"),
        (call("div", call("add", 1, 2), 4, 3), "1/4"),
        (call("mul", '<parameter name="a"/>', TIME), "0.024"),
        (call("mean", call("min", 1, 0.2), call("max", 0.1, call("abs", call("neg", 0.6)))), "0.4"),
        (call("pow", call("add", call("floor", 1.5), call("ceil", 0.5)), -3), "1/8"),
        ('<bool value="true"/>', "1"),
        (call("exponential", 0, TIME), "0"),
    ],
)
def test_arithmetic_is_exact(expression, value):
    parameter = tag('define-parameter name="a"', number(0.01))
    assert single(expression, parameter, mission_time=2.4).weighted_count() == Fraction(value)


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        *((call("exponential", r, TIME), -math.expm1(-r * 10)) for r in (1e-99, 1e-25, 1e-3, 9)),
        (call("sub", 1, call("exp", -1e-20)), 1e-20),
        (call("GLM", 0.1, 0.02, 0.08, TIME), 0.2 - 0.1 * math.exp(-1)),
        (call("Weibull", 4, 1.5, 2, TIME), 1 - math.exp(-(2**1.5))),
        (call("mul", call("sqrt", 0.5), call("log", 2)), 0.5**0.5 * math.log(2)),
        (call("log10", 2), math.log10(2)),
    ],
)
def test_functions_are_rounded_closely(expression, value):
    system = single(expression, mission_time=10)
    assert float(system.weighted_count(exact=False)) == pytest.approx(value, rel=1e-13, abs=0)
    assert "is rounded" in system.notes[0]


def test_a_probability_near_one_keeps_its_distance_from_one():
    system = fptkc.parse(model(gate("top", "not", "a"), event("a", call("exponential", 2, 100))))
    assert float(system.weighted_count(exact=False)) == pytest.approx(math.exp(-200), 1e-13, 0)


def test_a_rounded_probability_gives_no_exact_answer():
    text = PLAIN.replace(number(0.1), call("exponential", 0.1, 1))
    system = fptkc.parse(text)
    for ask in (
        system.weighted_count,
        system.marginals,
        system.gradient,
        system.compile().weighted_count,
        fptkc.languages.compile_eadt(system).weighted_count,
        pickle.loads(pickle.dumps(system)).weighted_count,
        lambda: system.probability("b"),
        lambda: system.weighted_count(system.weights | {"b": 0.5}),
        lambda: system.count_by_size(weights=system.weights),
        lambda: system.distribution("a", weights=system.weights),
    ):
        with pytest.raises(InputError, match="no exact answer"):
            ask()
    assert system.weighted_count(system.weights | {"a": 0.1}) == Fraction(7, 25)
    assert system.marginals(exact=False)["b"] == pytest.approx(0.2 / (1 - 0.8 * math.exp(-0.1)))
    assert all(state["a"] or state["b"] for state in system.sample(5, seed=1))


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        (['<define-CCF-group name="c"/>'], "3: a group needs <members>"),
        (["<define-substitution/>"], "3: .*substitutions"),
        (['<xi:include href="more.xml"/>'], "3: .*includes"),
        (['<define-alignment name="x"/>'], "3: <define-alignment>: phases are not read"),
        (['<define-thing name="x"/>'], "3: <define-thing> is not read"),
        ([gate("a", "or", "Power.outage")], "3: the event 'Power.outage' is not defined"),
        ([gate("a", "or", '<basic-event name="T.b"/>')], "3: the basic-event 'T.b' is not defined"),
        ([gate("x", "or", "y"), gate("y", "or", "x")], "3: .* cycle: 'x' -> 'y' -> 'x'"),
        ([gate("a", "priority-and", "b")], "3: <priority-and> is not read"),
        ([gate("a", "not", "b", "c")], "3: <not> holds 2 elements, but takes 1"),
        ([gate("a", "and")], "3: <and> holds 0"),
        ([gate("a", "atleast", "b")], "3: <atleast> needs min"),
        ([gate("a", 'atleast min="1.5"', "b")], "3: min is a whole number"),
        ([gate("a", 'cardinality min="2" max="1"', "b")], "3: min is above max"),
        ([gate("a", "or", '<gate name="lost"/>')], "3: the gate 'lost' is not defined"),
        ([gate("a", "or", '<basic-event name="top"/>')], "3: 'top' is a gate on line 2"),
        ([gate("a", "or", "b", "c"), event("b", 0.1)], "3: .*'c' has no probability"),
        ([event("top", 0.1)], "3: 'top' is defined on line 2 too"),
        ([event("a", 1.5)], "3: the probability of 'a' is above 1"),
        ([event("a", "NaN")], "3: 'NaN' is not"),
        ([event("a", call("div", 1, "1,000"))], "3: write 1,000 with a decimal point"),
        ([event("a", call("div", 1, 0))], "3: <div> has no value"),
        ([event("a", call("sqrt", -1))], "3: <sqrt> has no value"),
        ([event("a", call("exponential", 1, TIME))], "3: .*--mission-time"),
        ([event("a", tag('extern-function name="f"'))], "3: <extern-function> is not read"),
        ([event("a", '<parameter name="p"/>')], "3: the parameter 'p' is not defined"),
        (['<define-basic-event name="a">0.1</define-basic-event>'], "3: the text '0.1'"),
        ([event("a", "&p;")], "3: XML entities"),
        (['<define-gate name="a">'], "4: .*not well-formed.* line 3 is still open"),
    ],
)
def test_faults_are_named_with_their_line(definitions, message):
    with pytest.raises(InputError, match=f"^<string>:{message}"):
        fptkc.parse(model(gate("top", "or", "a"), *definitions))


def test_a_declared_entity_is_refused():
    with pytest.raises(InputError, match=":2: XML entities"):
        fptkc.parse(f'<!DOCTYPE opsa-mef [\n<!ENTITY p "0.1">]>{PLAIN}')


def test_notes_tell_of_missing_probabilities_and_of_units():
    assert "no basic event has" in fptkc.parse(model(gate("top", "or", "a"))).notes[0]
    parameter = tag('define-parameter name="p" unit="fit"', number(1))
    assert "no unit is converted" in single('<parameter name="p"/>', parameter).notes[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_tree_as_windows_saves_it(encoding, tmp_path):
    prose = (
        '<label>p ≤ 5 ＆ “x”</label><!-- a —— b --><attributes><attribute name="k"/></attributes>'
    )
    opening = f'\n<?xml version="1.0" encoding="{encoding[:6]}"?>\n<!DOCTYPE opsa-mef>\n'
    text = opening + PLAIN.replace("<or>", prose + "<OR>").replace("</or>", "</OR>")
    (tmp_path / "f").write_text(
        text.replace("0.", "0,", 2).replace("1,", "1."), encoding, newline="\r\n"
    )
    assert fptkc.read(tmp_path / "f").weighted_count() == Fraction(7, 25)


def test_depth_takes_no_recursion_and_has_a_limit():
    def nested(depth):
        return model(gate("top", "or", "<not>" * depth + '<event name="a"/>' + "</not>" * depth))

    assert list(fptkc.parse(nested(5001)).models()) == [{"a": False}]
    with pytest.raises(LimitError, match=":2: too many elements open"):
        fptkc.parse(nested(limits.NESTING))
    chain = [gate(f"g{i}", "or", f"e{i}", f"g{i + 1}") for i in range(3000)]
    assert fptkc.parse(model(*chain)).count() == 2**3001 - 1


def test_numbers_cannot_grow_without_limit():
    squares = [
        tag(f'define-parameter name="p{i}"', call("mul", *[f'<parameter name="p{i + 1}"/>'] * 2))
        for i in range(60)
    ]
    with pytest.raises(LimitError, match=r":\d+: too many digits"):
        single('<parameter name="p0"/>', *squares, tag('define-parameter name="p60"', number(0.5)))
    for expression in (call("pow", 2, "1e30"), call("exp", "1e30"), call("sinh", "-1e30")):
        with pytest.raises(LimitError, match=":3: too many"):
            single(expression)


EVENT_TREE = (
    '<define-initiating-event name="fire" event-tree="E"/><define-event-tree name="E">'
    '<define-sequence name="s"/><initial-state><collect-formula><gate name="top"/>'
    '</collect-formula><sequence name="s"/></initial-state></define-event-tree>'
)


def test_the_spellings_of_xfta():
    text = PLAIN.replace("opsa-mef", "open-psa").replace(number(0.1), "<mission-time/>")
    text = f'<?xml version="1.0"?>\n<!DOCTYPE open-psa>\n{text}'
    assert fptkc.parse(text, mission_time=0.1).weighted_count() == Fraction(7, 25)


@pytest.mark.parametrize("name", ["p\u20131", "a\xa0b", "x≤y", "\uff50"])
def test_a_name_does_not_depend_on_its_kind_of_quote(name):
    system = fptkc.parse(model(gate("top", "xor", name, f"<event name='{name}'/>")))
    assert [v.name for v in system.variables] == [name]
    assert system.count() == 0


@pytest.mark.parametrize("quote", "\"'")
def test_pasted_signs_in_numbers(quote):
    text = model(gate("top", 'atleast min="\uff11"', "a"), event("a", "\xa02.5e\u22123"))
    assert fptkc.parse(text.replace('"', quote)).weighted_count() == Fraction(1, 400)


@pytest.fixture
def read_both(tmp_path):
    def read(first, second):
        for name, text in (("one.xml", first), ("two.xml", second)):
            (tmp_path / name).write_text(text)
        return fptkc.read(tmp_path / "one.xml", also=[tmp_path / "two.xml"])

    return read


def test_a_model_in_two_files_in_either_order(read_both):
    tree, data = model(gate("top", "or", "a", "b")), model(event("a", 0.1), event("b", 0.2))
    assert read_both(tree, data).weighted_count() == Fraction(7, 25)
    assert read_both(data, tree).weighted_count() == Fraction(7, 25)


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (model("", event("a", 2)), r"two\.xml:3: the probability of 'a' is above 1"),
        (model("", event("top", 0.1)), r"two\.xml:3: 'top' is defined at .*one\.xml:2 too"),
        (model(gate("a", "or", "P.x")), r"two\.xml:2: the event 'P\.x' is not defined"),
        ("<scram/>", r"two\.xml:1: an Open-PSA file opens with"),
        ("a | b", r"two\.xml:1: this is not well-formed XML"),
    ],
)
def test_a_fault_in_a_further_file_names_that_file(read_both, second, message):
    with pytest.raises(InputError, match=message):
        read_both(model(gate("top", "or", "a")), second)


@pytest.mark.parametrize("top", [None, "top"])
def test_event_trees_are_skipped_with_a_note(top):
    system = fptkc.parse(PLAIN.replace("<opsa-mef>", f"<opsa-mef>{EVENT_TREE}"), top=top)
    assert system.weighted_count() == Fraction(7, 25)
    assert "<define-event-tree> is skipped" in system.notes[0]


@pytest.mark.parametrize(
    "beside",
    [
        gate("x", "or", '<gate name="lost"/>'),
        gate("x", "priority-and", "a"),
        gate("x", "or", "x"),
        '<define-gate name="x"/>',
        gate("x", "or", "a") + event("x", 0.1),
    ],
)
def test_only_what_lies_below_a_named_top_matters(beside):
    text = model(gate("top", "or", "a"), event("a", 0.25), beside)
    assert fptkc.parse(text, top="top").weighted_count() == Fraction(1, 4)
    for top in (None, "x"):
        with pytest.raises(InputError, match=":4: "):
            fptkc.parse(text, top=top)


def test_a_private_gate_needs_no_path_as_the_top_unless_it_has_a_namesake():
    def part(name, *inside):
        return tag(f'define-component name="{name}" role="private"', *inside)

    first = part("A", gate("root", "or", "a"), gate("own", "or", "a", "b"))
    text = model(first, part("B", gate("root", "or", "b")))
    assert fptkc.parse(text, top="own").count() == 3
    with pytest.raises(InputError, match=r"2 private gates .*'T\.A\.root', 'T\.B\.root'"):
        fptkc.parse(text, top="root")


def substitution(connective, *names):
    formula = tag(connective, *(f'<basic-event name="{x}"/>' for x in names))
    target = tag("target", '<constant value="false"/>')
    return tag('define-substitution name="s"', tag("hypothesis", formula), target)


def alignment(house):
    setting = tag(f'set-house-event name="{house}"', '<constant value="true"/>')
    return tag('define-alignment name="m"', tag('define-phase name="p" time-fraction="1"', setting))


@pytest.mark.parametrize(
    ("rule", "value", "is_refused"),
    [
        (substitution("and", "b", "c"), 0.25, False),
        (substitution("and", "a", "c"), 0.25, True),
        (substitution("not", "b"), 0.25, True),
        (alignment("far"), 0.25, False),
        (alignment("far"), TIME, True),
        (alignment("near"), 0.25, True),
    ],
)
def test_a_rule_that_bears_on_the_top_is_refused(rule, value, is_refused):
    houses = (f'<define-house-event name="{x}"/>' for x in ("near", "far"))
    text = model(gate("top", "or", "a", "near"), rule, event("a", value), *houses)
    for top in (None, "top") if is_refused else (None,):
        with pytest.raises(InputError, match=r":3: <define-\w+>: \w+ are not read"):
            fptkc.parse(text, top=top, mission_time=0.25)
    if not is_refused:
        system = fptkc.parse(text, top="top")
        assert system.weighted_count() == Fraction(1, 4)
        assert "is skipped" in system.notes[0]

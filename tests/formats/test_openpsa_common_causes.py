from fractions import Fraction
from itertools import combinations
from random import Random

import pytest
from fault_trees import call, event, gate, group, model, tag

import fptkc
from fptkc import InputError, LimitError

FANS = group("fans", "beta-factor", "ab", 0.1, {2: 0.2})


def test_the_causes_are_the_variables():
    system = fptkc.parse(model(gate("top", "and", "a", "b"), FANS))
    assert {v.name for v in system.variables} == {"fans[a]", "fans[b]", "fans[a,b]"}
    assert system.weighted_count() == Fraction("0.026272")
    assert system.probability("fans[a,b]") == Fraction("0.02") / Fraction("0.026272")
    assert len(fptkc.parse(model(gate("top", "or", "a"), FANS)).variables) == 2


@pytest.mark.parametrize(
    ("kind", "factors", "by_size"),
    [
        ("beta-factor", {4: 0.25}, ["3/20", 0, 0, "1/20"]),
        ("MGL", {2: 0.5, 3: 0.4, 4: 0.25}, ["1/10", "1/50", "1/100", "1/100"]),
        ("MGL", {3: 0.4, 2: 0.5}, ["1/10", "1/50", "1/75", 0]),
        ("alpha-factor", {1: 0.4, 2: 0.3, 3: 0.2, 4: 0.1}, ["1/25", "1/50", "1/50", "1/25"]),
        ("phi-factor", {1: 0.7, 2: 0.2, 3: 0.1}, ["7/50", "1/25", "1/50", 0]),
    ],
)
def test_each_model_agrees_with_enumeration(kind, factors, by_size):
    chances = {frozenset(): Fraction(1)}
    for size, p in enumerate(map(Fraction, by_size), 1):
        for hit in combinations("abcd", size):
            before, chances = chances, {failed: w * (1 - p) for failed, w in chances.items()}
            for failed, w in before.items():
                chances[failed.union(hit)] = chances.get(failed.union(hit), 0) + w * p
    random = Random(1)
    for _ in range(6):
        used = random.sample("abcd", random.randint(1, 4))
        k = random.randint(1, len(used))
        top = gate("top", f'cardinality min="{k}" max="{k}"', *used)
        found = fptkc.parse(model(top, group("g", kind, "abcd", 0.2, factors))).weighted_count()
        assert found == sum(w for failed, w in chances.items() if len(failed & set(used)) == k)


def test_members_may_be_private_or_declared_and_levels_may_be_left_out():
    rate = tag('define-parameter name="q"', call("uniform-deviate", 0, 0.2))
    fans = group("fans", "beta-factor", "ab", '<parameter name="q"/>', {2: 0.2})
    fans = fans.replace(' level="2"', "").replace("<factors>", "").replace("</factors>", "")
    inside = gate("hot", "and", "a", "b"), fans, rate, '<define-basic-event name="a"/>'
    rooms = (tag(f'define-component name="{x}" role="private"', *inside) for x in "AB")
    system = fptkc.parse(model(gate("top", "and", "A.hot", "B.hot"), *rooms))
    assert system.weighted_count() == Fraction("0.026272") ** 2


def test_a_large_group_is_cheap_under_the_beta_factor_and_limited_otherwise():
    names = [f"e{i}" for i in range(200)]
    top = gate("top", "and", *names)
    system = fptkc.parse(model(top, group("g", "beta-factor", names, 0.5, {200: 0.5})))
    assert system.weighted_count() == Fraction(1, 4) + Fraction(3, 4) / 4**200
    with pytest.raises(LimitError, match=":3: too many events in a common-cause group"):
        fptkc.parse(model(top, group("g", "MGL", names, 0.5, {2: 0.1, 3: 0.1})))


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        ([FANS.replace("beta-factor", "gamma")], "3: the model of a group is"),
        ([FANS.replace("distribution", "law")], "3: a group holds"),
        ([FANS, event("a", 0.1)], "3: the member 'a' has a probability on line 4 too"),
        ([FANS, FANS.replace("fans", "more")], "4: the member 'a' has a probability on line 3"),
        ([FANS, gate("b", "or", "c")], "3: 'b' is defined on line 4 too"),
        ([group("g", "MGL", "a", 0.1, {2: 0.1})], "3: a group needs two members"),
        ([group("g", "MGL", ["a", "P.b"], 0.1, {2: 0.1})], "3: .*'P.b' is not defined"),
        ([group("g", "MGL", "abc", 0.1, {3: 0.1})], "3: the levels run from 2"),
        ([group("g", "MGL", "ab", 0.1, {2: 0.1, 3: 0.1})], "3: the levels run from 2"),
        ([group("g", "beta-factor", "abc", 0.1, {2: 0.1, 3: 0.1})], "3: .* takes one factor"),
        ([group("g", "MGL", "ab", 0.1, {2: 1.5})], "3: .*a factor lies outside 0 to 1"),
        ([group("g", "phi-factor", "ab", 0.1, {1: 0.5, 2: 0.1})], "3: .*do not sum to 1"),
    ],
)
def test_faults_in_a_group_are_named_with_their_line(definitions, message):
    with pytest.raises(InputError, match=f"^<string>:{message}"):
        fptkc.parse(model(gate("top", "or", "a"), *definitions))

from itertools import product
from random import Random

import pytest

import fptkc
from fptkc import InputError

GROUPS = {"and": lambda k: True, "or": lambda k: k >= 1, "alt": lambda k: k == 1}
CONNECTIVES = {
    "not": ([1], lambda x: not x[0]),
    "imp": ([2], lambda x: x[0] <= x[1]),
    "eq": ([2], lambda x: x[0] == x[1]),
    "conj": ([1, 2, 3], all),
    "disj": ([1, 2, 3], any),
    "atmost1": ([1, 2, 3], lambda x: sum(x) <= 1),
}
PAIR = '<and name="R"><feature name="A"/><feature name="B"/></and>'


def model(tree=PAIR, *rules, more=""):
    """The tree opens on line 2, and after a tree of one line the rules are on lines 4, 5, ..."""
    listed = "".join(f"<rule>{rule}</rule>\n" for rule in rules)
    parts = f"<struct>\n{tree}\n</struct><constraints>\n{listed}</constraints>{more}"
    return f"<featureModel>{parts}</featureModel>"


def random_feature(rng, names, checks, parent=None, parent_tag=None):
    """A subtree's root and text. Its names, and checks on the selected set, are appended."""
    names.append(name := f"F{len(names)}")
    tag, mandatory = rng.choice(list(GROUPS)), rng.random() < 0.3
    children = {}
    while len(names) < 8 and rng.random() < (0.45 if parent else 0.9):
        children.update([random_feature(rng, names, checks, name, tag)])
    if parent is None or (mandatory and parent_tag == "and"):
        checks.append(lambda chosen: name in chosen or (parent and parent not in chosen))
    if children:
        members = set(children)
        checks.append(lambda c: GROUPS[tag](len(members & c)) if name in c else not members & c)
    shown = tag if children else rng.choice([tag, "feature"])
    attributes = f'mandatory="{str(mandatory).lower()}" name="{name}"'
    return name, f"<{shown} {attributes}>{''.join(children.values())}</{shown}>"


def random_rule(rng, names, depth):
    if not depth or rng.random() < 0.2:
        name = rng.choice(names)
        return f"<var>{name}</var>", lambda chosen: name in chosen
    tag, (sizes, holds) = rng.choice(list(CONNECTIVES.items()))
    parts = [random_rule(rng, names, depth - 1) for _ in range(rng.choice(sizes))]
    text = f"<{tag}>{''.join(text for text, _ in parts)}</{tag}>"
    return text, lambda chosen: holds([check(chosen) for _, check in parts])


def test_random_models_agree_with_enumeration():
    rng, satisfiable = Random(4), 0
    for _ in range(300):
        names, checks = [], []
        _, tree = random_feature(rng, names, checks)
        rules = [random_rule(rng, names, 3) for _ in range(rng.randint(0, 2))]
        checks += (check for _, check in rules)
        subsets = ({x for x in xs if x} for xs in product(*(("", name) for name in names)))
        expected = sorted(sorted(c) for c in subsets if all(check(c) for check in checks))
        system = fptkc.parse(text := model(tree, *(text for text, _ in rules)))
        found = [sorted(x for x, value in each.items() if value) for each in system.models(jobs=1)]
        assert sorted(found) == expected, text
        assert system.count(jobs=1) == len(expected)
        satisfiable += len(expected) > 1
    assert satisfiable > 100


def test_what_changes_no_count_is_skipped():
    text = """<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<extendedFeatureModel chosenLayoutAlgorithm="1">
  <properties><graphics key="legendhidden" value="false"/></properties>
  <struct>
    <and abstract="true" mandatory="true" name="Tent">
      <description>Sleeps ≤ 3 &amp; is light</description>
      <feature hidden="true" name="Porch \u2013 2\u00d72"><attribute name="kg" value="1"/></feature>
      <alt mandatory="true" name="Poles">
        <graphics key="collapsed" value="false"/>
        <feature name="Steel &amp; tin"/><feature name="Fibre"/>
      </alt>
    </and>
  </struct>
  <constraints><rule><description>Wind</description><tags>a,b</tags>
    <imp><var>Porch \u2013 2\u00d72</var><var> Steel &amp; tin </var></imp>
  </rule></constraints>
  <calculations Auto="true"/><comments><c>Draft</c></comments>
  <featureOrder userDefined="true"><feature name="Fibre"/></featureOrder>
</extendedFeatureModel>"""
    system = fptkc.parse(text)
    assert system.count() == 3
    assert system.theory().names[2] == "Porch \u2013 2\u00d72"


def test_explain_names_lines():
    tree = '<alt name="R">\n<feature name="A"/>\n<feature name="B"/></alt>'
    text = model(tree, "<var>A</var>", "<var>R</var>", "<eq><var>A</var><var>B</var></eq>")
    assert {"<string>:2", "<string>:8"} <= set(fptkc.parse(text).explain())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (model(""), "1: a model has one root"),
        (model(PAIR + '<feature name="S"/>'), "2: a model has one root"),
        (model(more="<imports/>"), "4: <imports> is not read"),
        (model('<xor name="R"/>'), "2: <xor> is not read"),
        (model(f'<feature name="S">{PAIR}</feature>'), "2: <and> is not read inside <feature>"),
        (model('<feature name="R" max="3"/>'), "2: the attribute 'max' is not read"),
        (model("<feature/>"), "2: <feature> needs name"),
        (model(PAIR.replace("B", "A")), "2: 'A' is a feature on line 2 too"),
        (model(PAIR.replace('"B"', '"B" mandatory="yes"')), "2: 'yes' is neither"),
        (model(PAIR, "<var>a</var>"), "4: 'a' is not a feature; did you mean A"),
        (model(PAIR, "<choose1><var>A</var></choose1>"), "4: <choose1> is not read"),
        (model(PAIR, "<imp><var>A</var></imp>"), "4: <imp> holds 1 elements, but takes 2"),
        (model(PAIR, "<var>A</var><var>B</var>"), "4: <rule> holds 2"),
        (model(PAIR, "<disj/>"), "4: <disj> holds 0"),
        (model(PAIR, "A"), "4: the text 'A' has no meaning"),
        (
            model(PAIR.replace("A", "a-b").replace("B", "a\u2013b"), "<var>a\u2013b</var>"),
            "4: several features look like",
        ),
    ],
)
def test_faults_are_named_with_their_line(text, message):
    with pytest.raises(InputError, match=f"^<string>:{message}"):
        fptkc.parse(text)


def test_depth_takes_no_recursion():
    chain = "".join(f'<and name="F{i}">' for i in range(1100)) + "</and>" * 1100
    rule = "<not>" * 2001 + "<var>F1000</var>" + "</not>" * 2001
    assert fptkc.parse(model(chain, rule)).count() == 1000

import operator
import re
import sys
from fractions import Fraction
from itertools import product
from math import comb
from random import Random

import pytest

import fptkc
from fptkc import InputError, LimitError, limits
from fptkc.budget import Budget
from fptkc.files import Text
from fptkc.formats.uvl import reader

GROUPS = {
    "mandatory": lambda k, n: k == n,
    "optional": lambda k, n: True,
    "or": lambda k, n: k >= 1,
    "alternative": lambda k, n: k == 1,
    "[2]": lambda k, n: k == 2,
    "[0..1]": lambda k, n: k <= 1,
    "[1..2]": lambda k, n: 1 <= k <= 2,
    "[2..*]": lambda k, n: k >= 2,
}
LOGIC = {"<=>": operator.eq, "=>": operator.le, "|": operator.or_, "&": operator.and_}
RELATIONS = {"<": operator.lt, "<=": operator.le, "==": operator.eq, "!=": operator.ne}
RELATIONS |= {">": operator.gt, ">=": operator.ge}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}
BASE = "features\n\tR\n\t\toptional\n\t\t\tA {cost 2, size {x 3}}\n\t\t\tB {cost -0.5, tag 'b'}\n"


class RandomModel:
    """Text, and `rules` that each take the set of selected features."""

    def __init__(self, random):
        self.random, self.lines, self.costs, self.subtrees = random, ["features"], {}, {}
        self.rules = [lambda chosen: "F0" in chosen]
        self.feature(1)
        self.lines.append("constraints")
        for _ in range(random.randint(0, 2)):
            text, _, rule = self.condition(3)
            self.lines.append(f"\t{text}")
            self.rules.append(rule)

    def feature(self, depth):
        random, first = self.random, len(self.costs)
        name, cost = f"F{first}", random.randint(-4, 9) / 2
        self.costs[name] = Fraction(cost)
        self.lines.append("\t" * depth + f"{name} {{cost {cost}}}")
        for _ in range(random.randint(depth == 1, 2)):
            if len(self.costs) < 6:
                self.group(name, random.choice(list(GROUPS)), depth + 1)
        self.subtrees[name] = list(self.costs)[first:]
        return name

    def group(self, parent, kind, depth):
        self.lines.append("\t" * depth + kind)
        members = {self.feature(depth + 1)}
        while len(self.costs) < 8 and self.random.random() < 0.7:
            members.add(self.feature(depth + 1))

        def rule(chosen):
            k = len(members & chosen)
            return GROUPS[kind](k, len(members)) if parent in chosen else k == 0

        self.rules.append(rule)

    def number(self, depth):
        random, name = self.random, self.random.choice(list(self.costs))
        if depth and random.random() < 0.5:
            (a, f), (b, g) = self.number(depth - 1), self.number(depth - 1)
            sign = random.choice(list(ARITHMETIC))
            by = random.choice([2, -3])
            return f"({a} {sign} {b}) / {by}", lambda c: ARITHMETIC[sign](f(c), g(c)) / Fraction(by)
        if random.random() < 0.3:
            value = random.randint(-2, 6)
            return str(value), lambda chosen: value
        text, names = random.choice(
            [(f"{name}.cost", [name]), ("sum(cost)", self.costs)]
            + [(form, self.subtrees[name]) for form in (f"sum({name}, cost)", f"sum(cost, {name})")]
        )
        return text, lambda chosen: sum(self.costs[x] for x in names if x in chosen)

    def condition(self, depth):
        """With only the brackets that precedence calls for, and how tightly it binds."""
        random, draw = self.random, self.random.random()
        if depth and draw < 0.6:
            level, sign = random.choice(list(enumerate(LOGIC)))
            (a, i, f), (b, j, g) = self.condition(depth - 1), self.condition(depth - 1)
            a, b = a if i >= level else f"({a})", b if j > level else f"({b})"
            return f"{a} {sign} {b}", level, lambda c: LOGIC[sign](f(c), g(c))
        if depth and draw < 0.75:
            a, level, f = self.condition(depth - 1)
            return f"!{a}" if level == 4 else f"!({a})", 4, lambda chosen: not f(chosen)
        if random.random() < 0.3:
            (a, f), (b, g), sign = self.number(3), self.number(1), random.choice(list(RELATIONS))
            return f"{a} {sign} {b}", 4, lambda c: RELATIONS[sign](f(c), g(c))
        name = random.choice(list(self.costs))
        return name, 4, lambda chosen: name in chosen


def selections(system):
    return sorted(sorted(x for x, value in each.items() if value) for each in system.models(jobs=1))


def test_random_models_agree_with_enumeration():
    random, satisfiable = Random(3), 0
    for _ in range(300):
        model = RandomModel(random)
        text, subsets = "\n".join(model.lines), product(*([(), (x,)] for x in model.costs))
        chosen = ({x for part in parts for x in part} for parts in subsets)
        expected = sorted(sorted(c) for c in chosen if all(rule(c) for rule in model.rules))
        system = fptkc.parse(text)
        assert selections(system) == expected, text
        assert system.count(jobs=1) == len(expected)
        satisfiable += len(expected) > 1
    assert satisfiable > 100


def test_groups_and_sums_are_one_constraint_each():
    members = "".join(f"\t\t\tF{i} {{cost 1.5}}\n" for i in range(80))
    system = fptkc.parse(f"features\n\tR\n\t\t[10..50]\n{members}constraints\n\tsum(cost) < 45")
    assert len(system.formula.others) == 2 and system.formula.variables == 81
    assert system.count() == sum(comb(80, k) for k in range(10, 30))


def test_explain_names_lines():
    text = "features\n R\n  alternative\n   A\n   B\n  mandatory\n   C\nconstraints\n C => A & B"
    assert fptkc.parse(text).explain() == [f"<string>:{line}" for line in (2, 3, 7, 9)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_all_the_syntax_as_windows_saves_it(encoding, tmp_path):
    text = """/* A shop,
   and its goods */ namespace shop.v1
include
    Boolean.group-cardinality
    Arithmetic.*
Features // the tree
    Boolean “Café // bar” {abstract, url 'http://a.b', old "it's", list [1, [2], {a 1}]}

        Optional\t
            Größe {size {x 3, y -1}, constraint Größe => 4WD}
            4WD {
                constraints [!"or" | 4WD, true]
            }
            "or"
constraints
\t(Größe.size.x + sum(size.y) == 2
| "or")
"""
    (tmp_path / "f").write_text(text, encoding, newline="\r\n")
    always = ["4WD", "Café // bar"]
    expected = [[*always, "Größe"], [*always, "Größe", "or"], [*always, "or"]]
    assert selections(fptkc.read(tmp_path / "f")) == expected


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("\t\t\tInteger n", "6: features of type Integer"),
        ("\t\t\tC cardinality [1..3]", "6: feature cardinalities"),
        ("imports\n\tparts as p", "7: an import is a file beside the model"),
        ("\t\t\tp.Root", "6: 'p' is no import"),
        ("\t\t\tA", "6: 'A' is a feature on line 4 too"),
        ("\t\t\tair bag", "6: .*a name with spaces"),
        ('\t\t\tC {Constraint "A"}', "6: Constraint may be an attribute or the keyword"),
        ("constraints\nnamespace => A", "7: expected the namespace's name"),
        ("\tS", "6: a model has one root"),
        ("\t\tC", "6: expected a group"),
        ("\t\t\tor", "6: a group belongs under a feature"),
        ("\t\tor", "6: this group has no features"),
        ("\t\t[2..1]\n\t\t\tC", "6: this group's lower bound"),
        ("\t\t    C", "6: this indentation"),
        ("\t\t\tC {cost 1, cost 2}", "6: .*given twice"),
        ("\t\t\tC {cost 1,5}", "6: expected an attribute's name"),
        ("\t\t\tC {cost 1\n\t\t\tD", "6: this { is never closed"),
        ("/* x", "6: this comment is never closed"),
        ("rules\n\tA", "6: expected an indented line"),
        ("constraints\n\ta", "7: 'a' is not a feature; did you mean A"),
        ("constraints\n\tA B", "7: expected an operator"),
        ("constraints\n\tA &", "7: expected a feature"),
        ("constraints\n\tA)", "7: this \\) closes no bracket"),
        ("constraints\n\tA + B < 2", "7: \\+ takes numbers"),
        ("constraints\n\tA.cost", "7: a constraint is a condition"),
        ("constraints\n\tA.tag > 1", "7: 'A' has no attribute 'tag'"),
        ("constraints\n\tsum(tag) > 1", "7: on line 5, 'tag' is not a number"),
        ("constraints\n\tsum(mass) > 1", "7: no feature has the attribute 'mass'"),
        ("constraints\n\tsum(A, B) > 1", "7: .*just one must be the attribute"),
        ("constraints\n\tavg(cost) > 1", "7: the function 'avg' is not read"),
        ("constraints\n\t1 / A.cost > 1", "7: division is read only by a constant"),
        ("constraints\n\t'b' == B.tag", "7: constraints on strings"),
    ],
)
def test_faults_are_named_with_their_line(more, message):
    with pytest.raises(InputError, match=f"^<string>:{message}"):
        fptkc.parse(BASE + more)


def test_depth_takes_no_recursion_and_has_a_limit():
    def nested(depth):
        return f"{BASE}constraints\n\t{'!(B & ' * depth}A{')' * depth}"

    assert fptkc.parse(nested(2000)).count() == 3
    with pytest.raises(LimitError, match=":7: too many open brackets"):
        fptkc.parse(nested(limits.NESTING + 1))
    chain = "".join(f"{' ' * (2 * i + 2)}optional\n{' ' * (2 * i + 3)}F{i}\n" for i in range(1100))
    assert fptkc.parse(f"features\n R\n{chain}").count() == 1101


@pytest.mark.parametrize("name", ["C#", "a%", "ok?", "it's", "a§1", "a;b", "a\\b", "Optional"])
def test_a_bare_name_may_hold_signs_or_be_a_keyword_with_a_capital(name):
    tree = f"features\n\t{name}\n\t\talternative\n\t\t\tMono\n\t\t\tNet\n"
    assert fptkc.parse(tree).count() == 2
    assert selections(fptkc.parse(f"{tree}constraints\n\t{name} => Net")) == [sorted([name, "Net"])]


@pytest.mark.parametrize("indents", [(0, 0, 0, 0), (1, 1, 1, 1), (1, 2, 2, 2), (1, 2, 3, 0)])
def test_lost_indentation_is_named(indents):
    lines = ["\t" * n + word for n, word in zip(indents, ["R", "optional", "A", "B"], strict=True)]
    with pytest.raises(InputError, match="indent"):
        fptkc.parse("\n".join(["features", *lines]))


@pytest.mark.parametrize(
    ("more", "count"),
    [
        (" {Constraint false}", 8),
        (" {Constraint}", 8),
        (" {Constraints [false, -1, 'a'], CONSTRAINT {a 1}}", 8),
        (" {Constraint 2}\nconstraints\n\tInclude.Constraint > 1", 4),
        (" {constraint false}", 0),
        (" {Constraint A => B}", 6),
        (" {Constraints [A, B]}", 2),
        ("\nConstraints\nInclude", 4),
    ],
)
def test_a_word_with_capitals_is_a_keyword_only_where_no_name_can_stand(more, count):
    assert fptkc.parse(f"{BASE}\t\t\tInclude{more}").count() == count


def priced(n, constraints):
    features = "".join(f"\t\t\tF{i} {{p {i + 1}}}\n" for i in range(n))
    return f"features\n\tR\n\t\toptional\n{features}constraints\n{constraints}"


def nested(n, opening):
    return priced(n, "".join(f"F{i}.p {opening}" for i in range(n)) + "0" + ")" * n + " < 5")


def lines_run(content):
    """How many lines of Python it takes to read the model."""
    count, before = 0, sys.gettrace()

    def trace(*_):
        nonlocal count
        count += 1
        return trace

    sys.settrace(trace)
    try:
        reader.read(Text("f", content), Budget())
    finally:
        sys.settrace(before)
    return count


@pytest.mark.parametrize(
    "model",
    [
        lambda n: priced(n, "".join(f"\tsum(F{i}, p) < 9\n" for i in range(n))),
        lambda n: nested(n, "+ ("),
        lambda n: nested(n, "- ("),
        lambda n: nested(n, "+ 1 * -("),
    ],
)
def test_sums_are_read_in_linear_time(model):
    assert lines_run(model(400)) < 11 * lines_run(model(40))


def test_a_nested_difference_alternates_its_signs():
    sums = [sum(x) for x in product(*((0, (i + 1) * (-1) ** i) for i in range(7)))]
    assert fptkc.parse(nested(7, "- (")).count() == sum(total < 5 for total in sums)


POLES = "features\n Poles\n  alternative\n   Steel {kg 2}\n   Fibre {kg 1}\n"


def tent(imports="Poles as p", part="p.Poles", constraint="Porch => p.Steel"):
    tree = f"features\n Tent\n  mandatory\n   {part}\n  optional\n   Porch {{kg 3}}\n"
    return f"imports\n {imports}\n{tree}constraints\n {constraint}\n"


def saved(folder, **files):
    """The system of the first file. Two underscores in a name stand for a slash."""
    paths = [folder / f"{name.replace('__', '/')}.uvl" for name in files]
    for path, content in zip(paths, files.values(), strict=True):
        path.parent.mkdir(exist_ok=True)
        path.write_text(content)
    return fptkc.read(paths[0])


def test_imported_features_take_the_alias_as_a_prefix(tmp_path):
    assert selections(saved(tmp_path, Tent=tent(), Poles=POLES)) == [
        ["Porch", "Tent", "p.Poles", "p.Steel"],
        ["Tent", "p.Fibre", "p.Poles"],
        ["Tent", "p.Poles", "p.Steel"],
    ]


@pytest.mark.parametrize(
    ("main", "count"),
    [
        (tent("Poles", "Poles.Poles", "Poles.Steel"), 2),
        (tent("parts.Poles", "parts.Poles.Poles", "parts.Poles.Steel.kg > 1 | Porch"), 3),
        (tent("Poles as p\n Poles as q", "p.Poles\n   q.Poles", "p.Steel => q.Steel"), 6),
        (tent(part="p.Poles {kg 1}", constraint="sum(kg) < 6 & sum(p.Poles, kg) > 2"), 1),
        (tent(part="p.Poles\n    optional\n     Bag"), 6),
        (tent("parts.Tent as t", "t.Tent", "t.p.Fibre => Porch"), 5),
    ],
)
def test_imports_may_be_dotted_repeated_and_nested(tmp_path, main, count):
    files = {"Poles": POLES, "parts__Poles": POLES, "parts__Tent": tent()}
    assert saved(tmp_path, Main=main, **files).count() == count


def test_an_unused_import_adds_nothing_but_a_note(tmp_path):
    theory = saved(tmp_path, Tent=tent(part="Pegs", constraint="true"), Poles=POLES).theory()
    assert theory.visible == 3 and "Tent.uvl:2: the tree does not use" in theory.notes[0]


def test_explain_names_lines_in_imported_files(tmp_path):
    poles = POLES + "constraints\n Fibre"
    found = saved(tmp_path, Tent=tent(constraint="p.Steel"), Poles=poles).explain()
    lines = {"Tent.uvl:10", "Poles.uvl:3", "Poles.uvl:7"}
    assert {str(tmp_path / line) for line in lines} < set(found) and len(found) <= 5


@pytest.mark.parametrize(
    ("main", "poles", "message"),
    [
        (tent("Pegs as p"), POLES, "Tent.uvl:2: the imported file .*Pegs.uvl is missing"),
        (tent('"..".Poles as p'), POLES, "Tent.uvl:2: an import lies in the model's folder"),
        (tent("Poles as p\n Poles as p"), POLES, "Tent.uvl:3: two imports are called 'p'"),
        (tent(part="p.Steel"), POLES, "Tent.uvl:6: only the root of .* that is 'Poles'"),
        (tent(part="p.Poles\n   p.Poles"), POLES, "Tent.uvl:7: .* in the tree already"),
        (tent(constraint="p.Steal"), POLES, "Tent.uvl:10: 'p.Steal' is not a feature; .*p.Steel"),
        (tent(part="p.Poles\n   p {Steel 1}"), POLES, "Tent.uvl:11: 'p.Steel' may be an attribute"),
        (tent(), POLES + "constraints\n Porch", "Poles.uvl:7: 'p.Porch' is not a feature"),
        (tent(), POLES + "constraints\n sum(kg) > 1", "Poles.uvl:7: features outside this"),
        (tent(), POLES + "   Integer n", "Poles.uvl:6: features of type Integer"),
        (tent(), POLES + " Pegs", "Poles.uvl:6: a model has one root"),
        (tent(), f"imports\n Tent\n{POLES}   Tent.Tent", "Poles.uvl:2: the imports form a cycle"),
    ],
)
def test_faults_of_imports_are_named_with_their_file_and_line(tmp_path, main, poles, message):
    with pytest.raises(InputError, match=message):
        saved(tmp_path, Tent=main, Poles=poles)


def test_a_random_model_keeps_its_configurations_when_a_subtree_is_imported(tmp_path):
    random = Random(8)
    for _ in range(60):
        model = RandomModel(random)
        root = random.choice(list(model.costs))
        moved = re.compile(rf"\b({'|'.join(model.subtrees[root])})\b")
        start = next(i for i, line in enumerate(model.lines) if line.split()[0] == root)
        indent = "\t" * model.lines[start].count("\t")
        end = start + 1
        while model.lines[end].startswith(indent + "\t"):
            end += 1
        rest = "\n".join([*model.lines[:start], indent + root, *model.lines[end:]])
        main = "imports\n\tPart as p\n" + moved.sub(r"p.\1", rest)
        split = saved(tmp_path, Main=main, Part="\n".join(["features", *model.lines[start:end]]))
        whole = fptkc.parse(moved.sub(r'"p.\1"', "\n".join(model.lines)))
        assert selections(split) == selections(whole), main

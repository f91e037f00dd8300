"""Feature models in FeatureIDE's XML: a tree under `struct`, and rules under `constraints`."""

from collections.abc import Callable

from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.files.text import Text, excerpt, tidied
from fptkc.formats.feature_tree import FeatureTree, Group, Place
from fptkc.formats.xml_elements import Element, parse
from fptkc.modelling.expressions import And, Condition, Or, Reference, compare, weighted_sum
from fptkc.modelling.spelling import composed

_PROSE = ("description", "comments", "tags")
_SETTINGS = ("graphics", "properties", "property", "calculations", "featureorder", "attribute")
_GROUPS = {"feature": (0, None), "and": (0, None), "or": (1, None), "alt": (1, 1)}
_ATTRIBUTES = ("name", "mandatory", "abstract", "hidden", "coordinates")
# The numbers of operands, with none for one or more, and the condition on them.
_CONNECTIVES: dict[str, tuple[tuple[int, ...], Callable[[tuple[Condition, ...]], Condition]]] = {
    "not": ((1,), lambda x: ~x[0]),
    "imp": ((2,), lambda x: x[0].implies(x[1])),
    "eq": ((2,), lambda x: x[0].iff(x[1])),
    "conj": ((), And),
    "disj": ((), Or),
    "atmost1": ((), lambda x: compare(weighted_sum(*((1, each) for each in x)), "<=", 1)),
}


def read(text: Text, budget: Budget) -> Theory:
    """Read a model. Each feature is a variable, whether it is abstract or hidden or neither."""
    model = parse(text, budget, _PROSE + _SETTINGS, with_data=("var",))
    _require_among(model, "struct", "constraints")
    roots = [x for part in model.children if part.tag == "struct" for x in part.children]
    if len(roots) != 1:
        raise (roots or [model])[-1].error("a model has one root feature, inside <struct>")
    rules: list[Element] = []
    for part in model.children:
        _require_among(part, *(_GROUPS if part.tag == "struct" else ["rule"]))
        rules += part.children if part.tag == "constraints" else []
    tree = _tree(roots[0], budget)
    # Look-alike signs were replaced in character data, but not in the quotes around a name.
    features: dict[str, list[int]] = {}
    for feature, name in budget.watch(tree.names.items()):
        features.setdefault(tidied(name), []).append(feature)
    conditions = ((Place(text, x.line), _condition(x, tree, features, budget)) for x in rules)
    return tree.theory(conditions, budget)


def _require_among(element: Element, *tags: str) -> None:
    for child in element.children:
        if child.tag not in tags:
            known = f"only {', '.join(tags)}" if tags else "nor is any other element"
            raise child.error(f"<{child.tag}> is not read inside <{element.tag}>; {known}")


def _tree(root: Element, budget: Budget) -> FeatureTree:
    """The features in the order of the text."""
    tree = FeatureTree()
    stack: list[tuple[Element, list[int], bool]] = [(root, [], False)]
    while stack:
        budget.check()
        element, siblings, is_below_and = stack.pop()
        _require_among(element, *(() if element.tag == "feature" else _GROUPS))
        for key in element.attributes:
            if key not in _ATTRIBUTES:
                known = ", ".join(_ATTRIBUTES)
                raise element.error(f"the attribute {excerpt(key)} is not read; only {known}")
        place = Place(element.text, element.line)
        siblings.append(feature := tree.add(composed(element["name"]), place))
        if is_below_and and "mandatory" in element.attributes and element.truth("mandatory"):
            tree.mandatory.add(feature)
        if element.children:
            tree.groups.append(group := Group(feature, place, [], *_GROUPS[element.tag]))
            stack += ((x, group.members, element.tag == "and") for x in reversed(element.children))
    return tree


def _condition(
    rule: Element, tree: FeatureTree, features: dict[str, list[int]], budget: Budget
) -> Condition:
    """A rule's formula, built from its leaves up without recursion."""
    rule.require_children(1)
    elements = [rule]
    for element in budget.watch(elements):
        _require_among(element, *(() if element.tag == "var" else ("var", *_CONNECTIVES)))
        elements += element.children
    made: dict[Element, Condition] = {}
    for element in budget.watch(reversed(elements[1:])):
        if element.tag == "var":
            found = features.get(name := tidied(composed(element.data)))
            if not found:
                raise element.error(tree.unknown(name))
            if len(found) > 1:
                raise element.error(f"several features look like {excerpt(name)}; rename one")
            made[element] = Reference((), found[0])
        else:
            operands, build = _CONNECTIVES[element.tag]
            element.require_children(*operands)
            made[element] = build(tuple(map(made.pop, element.children)))
    return made[rule.children[0]]

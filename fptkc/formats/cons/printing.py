"""Single expressions and constraints in the .cons language, for people to read."""

from fptkc.constraints.theory import Theory
from fptkc.formats.cons.rules import Statements
from fptkc.formats.cons.writer import Words, over_texts, statements
from fptkc.modelling.expressions import And, Expression, Literal
from fptkc.modelling.spelling import label_of, quote
from fptkc.modelling.walking import bottom_up


def expression_text(root: Expression) -> str:
    """Its line, after a `let` line for each part that is deep or is used twice."""

    def leaf(node: Expression) -> str:
        if isinstance(node, Literal):
            return repr(node)
        if isinstance(node.data, int):
            return f"{'~' * (node.data < 0)}@{abs(node.data)}"
        return f"~{quote(node.data[1:])}" if node.data.startswith("~") else quote(node.data)

    names = [node.name for node in bottom_up(root) if hasattr(node, "name")]
    stem = Words({}, 0, names).stem
    return "".join(Statements(stem, leaf, over_texts).lines(And((root,)))).rstrip()


def vertex_name(theory: Theory, vertex: int) -> str:
    """A vertex of the incidence graph: a variable, or in brackets a constraint's name or text."""
    formula, names = theory.formula, theory.captioned()
    words = Words({}, theory.visible, names.values())
    if (index := vertex - formula.variables) < 0:
        return names.get(vertex + 1) or words[vertex + 1]
    coding = theory.coding
    for rule in theory.origins.rules(len(formula)):
        if index in rule.constraints and isinstance(rule.label, str):
            return f"[{rule.label}]"
    for place, indices in enumerate(coding.stated if coding else ()):
        if index in indices:
            label, _ = coding.rules.places.get(place, (None, ""))
            stated = And((coding.rules.condition.operands[place],))
            *_, line = statements(coding.booleans, coding.rules, stated)
            return f"[{label if isinstance(label, str) else line.rstrip()}]"
    constraint = list(formula)[index]
    words.update(
        (x, label_of(x, names)) for v in constraint.variables if v in names for x in (v, -v)
    )
    return f"[{words.readable(constraint)}]"

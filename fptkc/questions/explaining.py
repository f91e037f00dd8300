"""Why a system has no solution: the fewest of its author's rules that already leave none."""

import math

from fptkc.budget import Budget
from fptkc.constraints.origins import Rule
from fptkc.constraints.sums import TRUE
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Question
from fptkc.errors import InputError
from fptkc.modelling.draft import definitions
from fptkc.modelling.expressions import And
from fptkc.solve.conflicts import minimal_conflict


def conflict(theory: Theory, own: int, question: Question, budget: Budget) -> list[Rule] | None:
    """A minimal conflict among the first `own` constraints. The others are assumptions.

    A helper's definition rules nothing out, and several rules may share it, so it always holds.
    """
    if question.method.forest is not None or question.method.compiles:
        raise InputError("explain tests many systems; leave out the decomposition or the engine")
    has_helpers = theory.formula.variables > theory.visible
    stated, valued = theory.origins.stated, list[Rule]()
    if coding := theory.coding:
        own, places = len(coding.booleans.formula), coding.rules.places
        valued = [Rule(tuple(c), *places.get(i, (None, ""))) for i, c in enumerate(coding.stated)]
    candidates = (each if stated <= i < own else TRUE for i, each in enumerate(theory.formula))
    defined = definitions(budget.watch(candidates), theory.visible) if has_helpers else {}
    always = {index for index, _ in defined.values()}
    named: dict[object, list[int]] = {}
    first: dict[object, Rule] = {}
    for rule in budget.watch([*theory.origins.rules(own), *valued]):
        if kept := [index for index in rule.constraints if index not in always]:
            key = rule if rule.label is None else (rule.label, rule.file)
            first.setdefault(key, rule.replace(constraints=kept))
            named.setdefault(key, []).extend(kept)
    found = minimal_conflict(theory.formula, list(named.values()), question, budget)
    rules = list(first.values())
    if found is None:
        return None
    # Lines over integers were lowered after all the others.
    return sorted(
        (rules[i] for i in found),
        key=lambda rule: rule.label if isinstance(rule.label, int) else math.inf,
    )


def called(rules: list[Rule], theory: Theory) -> list[str]:
    """Each rule's name, else its place as FILE:LINE, else its text."""
    return [
        text_of(rule, theory)
        if rule.label is None
        else rule.label
        if isinstance(rule.label, str)
        else f"{rule.file}:{rule.label}"
        for rule in rules
    ]


def text_of(rule: Rule, theory: Theory) -> str:
    """The rule in the .cons language."""
    from fptkc.formats.cons.writer import spelled, statements

    if (coding := theory.coding) and list(rule.constraints) in coding.stated:
        condition = coding.rules.condition.operands[coding.stated.index(list(rule.constraints))]
        lines = statements(coding.booleans, coding.rules, And((condition,)))
        return "; ".join(line.strip() for line in lines)
    return spelled(theory, rule.constraints)

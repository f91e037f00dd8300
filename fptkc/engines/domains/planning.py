"""Offers to branch on the user's own variables, in one order after another."""

from collections.abc import Hashable, Iterator
from functools import partial
from typing import Any

from fptkc._native.domains import Tree
from fptkc.budget import Budget
from fptkc.engines.base import Form, Offer, Proposal, Refusal
from fptkc.engines.domains.branching import Choices, offers
from fptkc.engines.domains.model import ValueModel, Variable
from fptkc.engines.domains.orders import interchangeable, orders
from fptkc.engines.domains.program import Compiler
from fptkc.engines.domains.terms import UnsuitedError
from fptkc.engines.question import Question
from fptkc.errors import MemoryLimitError

_MOST_LITERALS = 1 << 23  # in the weights of all values


class Planner:
    """No rewrite applies to the user's rules, so their attempts get a form without steps."""

    def __init__(self, form: Form, question: Question, budget: Budget) -> None:
        self._form, self._question = Form(form.formula, question.show), question
        algebra, self._budget = question.algebra, budget
        self._kinds = algebra.weights, algebra.degrees, algebra.costs, algebra.gains
        self._has_gradient = algebra.reads == "gradient"
        weighed = (abs(x) for kind in self._kinds for x in kind)
        self._weighed = set(algebra.marked() if self._has_gradient else weighed)
        self._orders = self._each_order()

    def next_order(self) -> list[Offer]:
        """The offers for one more order, with a proposal for the next; or why there are none."""
        try:
            return next(self._orders, [])
        except UnsuitedError as error:
            return [Refusal("domains", str(error))]
        except (RecursionError, MemoryLimitError):
            return [Refusal("domains", "the model is too deeply nested, or too large")]

    def _each_order(self) -> Iterator[list[Offer]]:
        question, budget, tuning = self._question, self._budget, self._question.method.tuning
        source, show = question.source, question.show
        assert source and source.loose
        model = ValueModel(source.coding, source.formula, source.variables, source.loose, budget)
        variables = model.variables
        shown = {x.term for x in variables if any(x.bits if show is None else show & {*x.bits})}
        sizes = (len(x.positions) * len(self._weighed.intersection(x.bits)) for x in variables)
        if sum(sizes) > _MOST_LITERALS:
            raise UnsuitedError("too many values have weights")
        has_classes = tuning.uses("interchangeable_values")
        groups = list(interchangeable(model, self._trait)) if has_classes else []
        classes = [(x, each) for members, own in groups for x in members for each in own]
        alike = [self._bits(x, *own) for x, own in classes if self._has_gradient and x.is_one_hot]
        note = f", up to {max(len(x) for _, x in classes):,} interchangeable" if classes else ""
        masks, tried = dict[Any, Any](), []
        for numbers in orders(model, budget):
            order = sorted((variables[i] for i in numbers), key=lambda x: x.term not in shown)
            if order in tried:
                continue
            tried.append(order)
            compiler = Compiler(model, order, groups, masks)
            program = compiler.program(len(shown), tuning.uses("implied_equations"), budget)
            names = ", ".join([x.name for x in order[:4]] + ["..."] * (len(order) > 4))
            options = [(x, p) for x in order for p in range(x.term.high + 1)]
            tree, literals = Tree(program, budget), partial(self._literals, options)
            reason = f"branching on values of {names}{note}"
            choices = Choices(tree, self._form, reason, len(options) + 1, literals, alike)
            price = tuning.branching_per_step * sum(len(x.instructions) + 5 for x in program.levels)
            made = offers(choices, tuning.domains_beam, question, budget)
            yield [*made, Proposal(price, self.next_order)]

    def _bits(self, variable: Variable, *positions: int) -> tuple[int, ...]:
        """The weighed bits that positions make true."""
        return tuple(v for p in positions for v in variable.true_bits(p) if v in self._weighed)

    def _trait(self, variable: Variable, position: int) -> Hashable:
        """What tells values apart. Only one-hot bits can share out their derivatives."""
        bits = self._bits(variable, position)
        weights = (kind.get(x) for v in bits for x in (v, -v) for kind in self._kinds)
        return tuple(weights) if variable.is_one_hot else bits

    def _literals(self, options: list[tuple[Variable, int]], option: int) -> list[int]:
        """The true bits and the false ones that are weighed. Option 0 is the root's."""
        if not option:
            return []
        variable, position = options[option - 1]
        true = variable.true_bits(position)
        weighed = self._weighed.intersection(variable.bits) if self._weighed else set()
        return true + [-v for v in weighed.difference(true)]

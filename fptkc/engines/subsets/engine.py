"""The engine of projected forms. Most counts have none, so the rest is imported only for one."""

from collections.abc import Iterable

from fptkc.engines.base import EVERY_READING, Engine, Form, Offer


class Subsets(Engine):
    """Takes what is projected. It takes the rest only if forced, since the tables are faster."""

    takes = frozenset({"weights", "degrees", "projection"})
    reads = EVERY_READING | {"vtree"}
    _is_needed = True  # until a form comes that has no projection

    def propose(self, form: Form) -> Iterable[Offer]:
        self._is_needed &= form.show is not None or self.alone
        if not self._is_needed:
            return [self.refusal("it leaves what is not projected to other engines")]
        from fptkc.engines.subsets.planning import Planner

        return Planner(form, self.question, self.budget).first()


ENGINE = Subsets

"""The engine of projected forms. Most counts have none, so the rest is imported only for one."""

from collections.abc import Iterable

from fptkc.engines.base import EVERY_READING, Attempt, Engine, Form, Proposal


class Subsets(Engine):
    """Takes what is projected. It takes the rest only if forced, since the tables are faster."""

    reads = EVERY_READING
    _is_needed = True  # until a form comes that has no projection

    def propose(self, form: Form) -> Iterable[Attempt | Proposal]:
        if form.show is None and self.question.method.engine != "subsets":
            self._is_needed = False
        if not self._is_needed:
            return ()
        from fptkc.engines.subsets.planning import Planner

        return Planner(form, self.question, self.budget).first()


ENGINE = Subsets

"""The name `modular`, for the engine `codes` on moduli above 2."""

from collections.abc import Iterator

from fptkc.engines.base import Form, Offer
from fptkc.engines.codes.engine import Codes, has_modulo


class Modular(Codes):
    """Runs only when it is named, since `codes` makes the same attempts."""

    takes = frozenset({"weights", "degrees"})

    def propose(self, form: Form) -> Iterator[Offer]:
        if {self.name, Modular}.isdisjoint(self.question.method.engines):
            return
        yield self._modulo_m(form) if has_modulo(form) else self.refusal("it needs a modulus m > 2")


ENGINE = Modular

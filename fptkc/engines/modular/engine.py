"""The proposals for a system of congruences: read it, reduce its rows, and list the fewer words."""

from collections.abc import Iterator
from functools import partial

from fptkc.algebra.base import Sums
from fptkc.arithmetic.wire import whole_weights
from fptkc.budget import Budget
from fptkc.constraints import Modulo
from fptkc.engines.base import Attempt, Engine, Form, Proposal
from fptkc.engines.modular.jobs import Compositions, Products, Setting
from fptkc.engines.modular.listing import Reduced
from fptkc.engines.modular.points import Grid, bits_needed, ring_for
from fptkc.engines.modular.symbols import Congruences, Reader
from fptkc.engines.pieces import InPieces, Pieces, Totals

_MOST_WORDS = 1 << 62  # The kernel counts them in 64 bits.
_MOST_POINTS = 1 << 24  # They must differ modulo each prime, and their values are all held.


class Modular(Engine):
    """Takes modulo constraints, with XORs, small groups of variables and a few other sums."""

    takes = frozenset({"weights", "degrees"})

    def propose(self, form: Form) -> Iterator[Proposal]:
        congruent = any(isinstance(c, Modulo) for c in form.formula.others.values())
        if congruent and form.show is None and not form.variant:
            steps = 5 * len(form.formula.scopes) + 100 * form.formula.variables
            yield Proposal(steps * self.tuning.modular_step, partial(self._read, form))

    def _read(self, form: Form) -> Iterator[Proposal]:
        weights, heavier = whole_weights(self.algebra.weights, self.budget)
        system = Reader(weights, self.algebra.degrees, self.tuning, self.budget).read(form.formula)
        if system is None or (grid := Grid(system)).size > _MOST_POINTS:
            return
        m, letters = system.modulus, sum(len(s.basis) for s in system.symbols)
        tables = {(len(s.basis), s.values) for s in system.symbols if not s.even}
        steps = system.rows * min(system.rows, letters) * letters / 2 + 20 * bits_needed(system)
        steps += sum(m**width * len(values) for width, values in tables) * 5
        price = steps * self.tuning.modular_step
        yield Proposal(price, partial(self._list, system, grid, heavier))

    def _list(self, system: Congruences, grid: Grid, heavier: int) -> Iterator[Attempt]:
        budget, m = self.budget, system.modulus
        reduced = Reduced(system, budget) if all(s.values for s in system.symbols) else None
        if reduced is None or not reduced.solvable:
            yield InPieces("modular", f"no solution modulo {m}", _Nothing(), budget)
            return
        words = min(reduced.duals, reduced.solutions)
        if words > _MOST_WORDS or not (ring := ring_for(bits_needed(system), m, budget)):
            return
        setting = Setting(reduced.listing(ring, budget), ring, grid, heavier, self.tuning)
        what = "combinations of rows" if setting.listing.dual else "solutions"
        reason = f"{words:,} {what} modulo {m}" if words > 1 else f"the rank modulo {m}"
        yield InPieces("modular", reason + ", by products" * (words > 1), Products(setting), budget)
        if words > 1 and (job := Compositions.of(setting, budget)):
            yield InPieces("modular", f"{reason}, by compositions", job, budget)


class _Nothing(Pieces):
    pieces, work_per_piece = 1, 1

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        return {}

    def sums(self, totals: Totals, budget: Budget) -> Sums:
        return {}


ENGINE = Modular

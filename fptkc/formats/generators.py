"""From the rows of a generator matrix to the parity checks of the code that they span."""

from fptkc.budget import Budget
from fptkc.constraints import Formula, xor
from fptkc.constraints.sums import TRUE
from fptkc.constraints.theory import Theory
from fptkc.simplify.gauss import echelon


def spanned(checks: Theory, budget: Budget) -> Theory:
    """The dual of a code: all sums of its checks, each once however many ways lead to it.

    In the reduced echelon form each row has a pivot column to itself. Every other column is then
    the sum of the pivots of the rows that have a 1 in it.
    """
    width = checks.visible
    columns = range(width, 0, -1)  # The pivots are the last of these, so the first variables.
    rows = echelon(
        Formula.of(width, (c for c in checks.formula if c != TRUE)), columns, True, budget
    )
    assert rows is not None, "even XORs have a solution"
    budget.afford(len(rows) * width // 4 + 200 * width)
    reduced: dict[int, int] = {}
    for places, _ in sorted(rows, key=lambda row: row[0][-1]):
        budget.check()
        reduced[places[-1]] = 0
        for place in places[:-1]:
            reduced[places[-1]] ^= reduced.get(place, 1 << place)
    sums = {place: [columns[place]] for place in budget.watch(range(width)) if place not in reduced}
    for pivot, others in reduced.items():
        budget.check()
        for place, digit in enumerate(reversed(f"{others:b}")):
            if digit == "1":
                sums[place].append(columns[pivot])
    made = (xor(sorted(each), odd=False) for each in budget.watch(reversed(sums.values())))
    return checks.replace(formula=Formula.of(width, made))

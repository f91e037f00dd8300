"""A constraint kind of your own, "not all equal", put to work on van der Waerden's theorem.

Give the kind as a state transition system, and every question takes it. The engines that need
only states, such as the tables and the search, count it; those that need sums or XORs refuse it.
"""

import fptkc
from fptkc.constraints import state_system

# The state is the set of the values seen so far. Their order does not matter, as is required.
mixed = state_system(
    start=frozenset(),
    step=lambda seen, value: seen | {value},
    accepting=lambda seen: len(seen) == 2,
    name="not all equal",
)


def colourings(n):
    """The ways to colour 1..n red and blue with no three evenly spaced numbers of one colour."""
    system = fptkc.System()
    red = system.vars("red", n)
    for step in range(1, n):
        for first in range(n - 2 * step):
            system.add(fptkc.accepted_by(red[first::step][:3], mixed))
    return system.count()


counts = {n: colourings(n) for n in range(3, 10)}
for n, count in counts.items():
    print(f"1..{n}: {count} colourings")

# Nine numbers are too many: van der Waerden's number W(2, 3) is 9.
assert counts[8] == 6 and counts[9] == 0

"""Find the machines that are down from noisy probes, when the pager says that at most two are.

The machines and probes form a Bayesian network. The pager's count is a constraint beside it.
"""

from fractions import Fraction
from itertools import product
from math import prod

import fptkc

MACHINES = 8
ROUTES = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (6, 7), (0, 4), (2, 6)]
FAILED = [True, True, False, False, True, True, False, False, False]

COOLING = [0.9, 0.1]  # It works, or the room is hot.
DOWN = [[0.98, 0.02], [0.7, 0.3]]  # in a cool room, and in a hot one
PROBE = [[0.95, 0.05], [0.1, 0.9]]  # over machines that are up, and over one that is down

room = fptkc.System()
hot, down, failed = room.var("hot"), room.vars("down", MACHINES), room.vars("failed", len(ROUTES))
room.add(fptkc.factor(hot, COOLING))
room.add(fptkc.factor([hot, machine], DOWN) for machine in down)
for (a, b), probe in zip(ROUTES, failed, strict=True):
    room.add(fptkc.factor([down[a] | down[b], probe], PROBE))

seen = [dict(zip(failed, FAILED, strict=True)), down.sum() <= 2]
print("chances of being down:", room.marginals(assume=seen, exact=False)[down].round(3))
print("the likeliest to be down:", room.most_probable(over=down, assume=seen)[down].nonzero()[0])
chance = room.probability(hot, given=seen)
print(f"the room is hot with a chance of {float(chance):.3f}")


def weight(is_hot, machines):
    probes = (PROBE[machines[a] | machines[b]][x] for (a, b), x in zip(ROUTES, FAILED, strict=True))
    chances = COOLING[is_hot], *(DOWN[is_hot][x] for x in machines), *probes
    return prod(Fraction(str(p)) for p in chances)


few = [machines for machines in product((0, 1), repeat=MACHINES) if sum(machines) <= 2]
cool, warm = (sum(weight(is_hot, machines) for machines in few) for is_hot in (0, 1))
assert chance == warm / (cool + warm)

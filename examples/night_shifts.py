"""Count the rosters for two weeks of night shifts, and draw one of them without bias."""

from itertools import pairwise
from math import factorial

import fptkc

NURSES, NIGHTS = ["Ann", "Bob", "Cat", "Dev"], 14

roster = fptkc.System()
on_duty = roster.choices("on_duty", NIGHTS, NURSES)
load = roster.integers("load", len(NURSES), 3, 4)
roster.add(load == [(on_duty == nurse).sum() for nurse in NURSES])

# Two of the four nurses work four nights, and the other two work three.
fair = roster.count()
print(f"{fair:,} rosters share the nights fairly")
assert fair == 6 * factorial(NIGHTS) // (factorial(4) * factorial(3)) ** 2

rest = {("rested", False): "rested", ("rested", True): "tired", ("tired", False): "rested"}
roster.add(fptkc.automaton(on_duty == n, rest, "rested", ["rested", "tired"]) for n in NURSES)
rested = roster.compile()
print(f"{rested.count():,} of them give nobody two nights in a row")

holiday = on_duty[:5] != "Ann"
print(f"{rested.count(assume=holiday):,} of those let Ann be away for the first five nights")

[drawn] = rested.sample(1, seed=1, assume=holiday)
print(*drawn[on_duty])
assert "Ann" not in drawn[on_duty[:5]] and all(a != b for a, b in pairwise(drawn[on_duty]))
assert sorted(drawn[load]) == [3, 3, 4, 4]

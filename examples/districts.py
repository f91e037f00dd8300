"""Split a map into two connected districts of about equal population, uniformly at random.

Ensembles of districting plans usually come from a Markov chain, whose mixing nobody can vouch for.
Here the number of plans, the chance of each precinct and the samples are exact.
"""

import random

import networkx as nx

import fptkc

SIDE = 6
precincts = nx.grid_2d_graph(SIDE, SIDE)
rng = random.Random(1)
people = {precinct: rng.randint(1, 5) for precinct in precincts}
total = sum(people.values())

s = fptkc.System()
west = s.subgraph("west", precincts, induced=True)
east = s.subgraph("east", precincts, induced=True)
s.add(west.nodes != east.nodes, west.connected(), east.connected())
s.add(west.node((0, 0)))  # Or else each plan would count twice.
s.add((west.nodes @ list(people.values())).between(total // 2 - 1, total // 2 + 1))

print(f"{s.count():,} plans")
chance = s.probability(west.node((SIDE - 1, SIDE - 1)))
print(f"Opposite corners share a district in {float(chance):.1%} of them.")

for plan in s.sample(2, seed=1):
    district = plan[west]
    print()
    for row in range(SIDE):
        print(*("#" if (row, column) in district else "." for column in range(SIDE)))
    assert nx.is_connected(district) and nx.is_connected(plan[east])
    assert abs(sum(people[precinct] for precinct in district) - total // 2) <= 1

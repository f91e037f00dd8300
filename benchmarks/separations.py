"""Measure the papers' separations between languages, as tables of sizes.

Equation (1) of Lai, Liu and Yin, n interleaved chains of <-> over j + 2 variables each, is linear
as an OBDD[AND] of bound j + 1 and exponential at j. The circular shift of Koriche et al. is
polynomial as an ADT and exponential as an ROBDD.

Usage: python benchmarks/separations.py [LARGEST_N [LARGEST_M]]
It exits with status 1 if a count is wrong or a size does not grow as its paper says.
"""

import sys
from itertools import pairwise

import fptkc
from fptkc import constraints as c
from fptkc.languages import compile_eadt, compile_obdd_and


def equation_one(n, j):
    """Lai, Liu and Yin: n interleaved chains of equivalences, of j + 2 variables each."""
    chains = (c.xor(range(k, k + (j + 2) * n, n), odd=j % 2 == 1) for k in range(1, n + 1))
    return c.Formula.of((j + 2) * n, chains)


def circular_shift(m):
    """Koriche et al.: the 2^m bits y are the bits x, rotated by the m-bit number i."""
    system, length = fptkc.System(), 2**m
    i, x, y = system.vars("i", m), system.vars("x", length), system.vars("y", length)
    for shift in range(length):
        chosen = sum(2**k * i[k] for k in range(m)) == shift
        system.add(chosen.implies(~(x[k] ^ y[(k + shift) % length])) for k in range(length))
    return system


def bounds_table(largest):
    print("Equation (1), in edges of its ROBDD[AND_i] under the order x1, x2, ...")
    print(" j   n  variables  bound j  bound j + 1")
    holds = True
    for j in range(3):
        rows = []
        for n in range(2, largest + 1, 2):
            formula = equation_one(n, j)
            above = compile_obdd_and(formula, bound=j + 1, order=range(1, formula.variables + 1))
            below = above.convert_down(j)
            holds &= below.count() == above.count() == 2 ** ((j + 1) * n)
            holds &= below.size >= 2**n
            rows.append(above.size)
            print(f"{j:2} {n:3} {formula.variables:10} {below.size:8,} {above.size:12,}")
        holds &= len({after - before for before, after in pairwise(rows)}) <= 1
    return holds


def shift_table(largest):
    print("\nThe circular bit shift: an ADT, and the ROBDD under three orders")
    print(" m  variables      ADT  i, x, y  i, interleaved  min-fill")
    holds = True
    for m in range(1, largest + 1):
        system, length = circular_shift(m), 2**m
        tree = compile_eadt(system, language="adt")
        numbers = range(1, m + 2 * length + 1)
        mixed = [*numbers[:m], *(v + side for v in numbers[m:-length] for side in (0, length))]
        plain = [compile_obdd_and(system, bound=0, order=order) for order in (numbers, mixed, ())]
        holds &= {form.count() for form in (tree, *plain)} == {length * 2**length}
        holds &= tree.size <= 3 * len(numbers) ** 2
        apart, together, min_fill = (diagram.size for diagram in plain)
        holds &= min(apart, together, min_fill) >= 2**length
        print(f"{m:2} {len(numbers):10} {tree.size:8,} {apart:8,} {together:15,} {min_fill:9,}")
    return holds


def main(largest_n=12, largest_m=3):
    return 0 if bounds_table(largest_n) & shift_table(largest_m) else 1


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))

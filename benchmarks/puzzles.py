"""Puzzles and sequences over integers, each written as one would first write it."""

from itertools import combinations

import numpy as np

from fptkc import all_different, element


def magic_squares(s, n=4):
    cells, line = s.integers("cell", (n, n), 1, n * n), (n**3 + n) // 2
    s.add(all_different(cells))
    s.add(x.sum() == line for x in [*cells, *cells.T, cells.diagonal(), cells[::-1].diagonal()])


def magic_hexagons(s):
    cells = [(a, b, -a - b) for a in range(-2, 3) for b in range(-2, 3) if abs(a + b) <= 2]
    x = s.integers("x", 19, 1, 19)
    s.add(all_different(x))
    s.add(x[np.array(cells)[:, axis] == k].sum() == 38 for axis in range(3) for k in range(-2, 3))


def costas_arrays(s, n=11):
    row = s.integers("row", n, 1, n)
    s.add(all_different(row), (all_different(row[gap:] - row[:-gap]) for gap in range(1, n - 1)))


def all_interval_series(s, n=13):
    pitch = s.integers("pitch", n, 1, n)
    s.add(all_different(pitch), all_different(abs(pitch[1:] - pitch[:-1])))


def golomb_rulers(s, marks=9, length=50):
    x = s.integers("x", marks, 0, length)
    s.add(x[0] == 0, x[:-1] < x[1:], all_different(b - a for a, b in combinations(x, 2)))


def langford_pairs(s, n=11):
    first = s.integers("first", n, 1, 2 * n)
    second = first + np.arange(2, n + 2)
    s.add(second <= 2 * n, all_different(first, second))


def prime_circles(s, n=18):
    p = s.integers("p", n, 1, n)
    primes = [k for k in range(3, 2 * n) if all(k % d for d in range(2, k))]
    s.add(all_different(p), p[0] == 1, (x.isin(primes) for x in p + np.roll(p, 1)))


def self_avoiding_walks(s, n=12):
    at = s.integers("at", (n + 1, 2), -n, n)
    s.add(at[0] == 0, abs(at[1:] - at[:-1]).sum(axis=1) == 1)
    s.add((a != b).any() for a, b in combinations(at, 2))


def avoiding_2413(s, n=9):
    p = s.integers("p", n, 1, n)
    s.add(all_different(p), ((c > a) | (a > d) | (d > b) for a, b, c, d in combinations(p, 4)))


def squarefree_words(s, n=36):
    w = s.integers("w", n, 0, 2)
    halves = ((i, k) for k in range(1, n // 2 + 1) for i in range(n - 2 * k + 1))
    s.add((w[i : i + k] != w[i + k : i + 2 * k]).any() for i, k in halves)


def ascent_sequences(s, n=16):
    x = s.integers("x", n, 0, n - 1)
    s.add(x[0] == 0, (x[i] <= 1 + (x[1:i] > x[: i - 1]).sum() for i in range(1, n)))


def young_tableaux(s, rows=4, columns=5):
    t = s.integers("t", (rows, columns), 1, rows * columns)
    s.add(all_different(t), t[1:] > t[:-1], t[:, 1:] > t[:, :-1])


def diagonal_latin_squares(s, n=7):
    c = s.integers("c", (n, n), 1, n)
    s.add(map(all_different, [*c, *c.T, c.diagonal(), c[::-1].diagonal()]))


def involutions(s, n=14):
    p = s.integers("p", n, 0, n - 1)
    s.add(p[p] == np.arange(n))


def grid_colourings(s, n=8, colours=20):
    c = s.integers("c", (n, n), 1, colours)
    s.add(c[1:] != c[:-1], c[:, 1:] != c[:, :-1])


def pairs_from_a_price_list(s, n=3000):
    prices, (i, j) = np.random.default_rng(1).integers(0, 10**4, n), s.integers("i", 2, 0, n - 1)
    s.add(element(prices, i) + element(prices, j) <= 9000)


MODELS = [
    magic_squares,
    magic_hexagons,
    costas_arrays,
    all_interval_series,
    golomb_rulers,
    langford_pairs,
    prime_circles,
    self_avoiding_walks,
    avoiding_2413,
    squarefree_words,
    ascent_sequences,
    young_tableaux,
    diagonal_latin_squares,
    involutions,
    grid_colourings,
    pairs_from_a_price_list,
]

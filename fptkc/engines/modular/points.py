"""Exact polynomials from their values at a grid of points, modulo primes with roots of unity."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count, product
from math import prod

from fptkc.budget import Budget
from fptkc.constraints import Linear
from fptkc.constraints.ranges import contains
from fptkc.engines.modular.symbols import Congruences, Polynomial

Point = tuple[int, ...]


class Ring:
    """The integers modulo a product of `primes` that is above twice any coefficient of the answer.

    `roots` are the powers of an m-th root of unity that is primitive modulo each prime.
    """

    def __init__(self, primes: Sequence[int], m: int) -> None:
        self.primes, self.size = primes, prod(primes)
        self._units = [self.size // p * pow(self.size // p, -1, p) for p in primes]
        root, self.roots = self.united([_root(m, p) for p in primes]), [1]
        while len(self.roots) < m:
            self.roots.append(self.roots[-1] * root % self.size)

    def united(self, residues: Sequence[int]) -> int:
        """The Chinese remainder theorem."""
        return sum(r * unit for r, unit in zip(residues, self._units, strict=True)) % self.size

    def signed(self, number: int) -> int:
        """The representative that is nearest to 0."""
        return (number + self.size // 2) % self.size - self.size // 2


def bits_needed(system: Congruences) -> int:
    """No coefficient exceeds the total magnitude of all the choices of all the symbols."""
    totals = (sum(abs(c) for _, value in s.values for _, c in value) for s in system.symbols)
    return 1 + sum(n * (total**8).bit_length() for total, n in Counter(totals).items()) // 8 + 1


def ring_for(bits: int, m: int, budget: Budget) -> Ring | None:
    """A ring of at least that many bits, if there are enough primes from 2^30 to 2^31."""
    primes = []
    for candidate in budget.watch(range((2**31 - 2) // (2 * m) * 2 * m + 1, 2**30, -2 * m)):
        if _is_prime(candidate):
            primes.append(candidate)
            if 30 * len(primes) >= bits:
                return Ring(primes, m)
    return None


def _is_prime(n: int) -> bool:
    """Miller and Rabin's test, whose bases 2, 3, 5 and 7 prove an odd number below 2^31."""
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    return all(
        pow(base, n >> twos, n) == 1
        or any(pow(base, n >> i, n) == n - 1 for i in range(1, twos + 1))
        for base in (2, 3, 5, 7)
    )


def _root(m: int, prime: int) -> int:
    candidates = (pow(base, (prime - 1) // m, prime) for base in count(2))
    divisors = [d for d in range(1, m) if m % d == 0]
    return next(x for x in candidates if all(pow(x, d, prime) != 1 for d in divisors))


def value_at(polynomial: Polynomial, point: Point, modulus: int) -> int:
    """Its value there."""
    total = 0
    for exponents, term in polynomial:
        for x, exponent in zip(point, exponents, strict=True):
            term = term * pow(x, exponent, modulus) if exponent else term
        total += term
    return total % modulus


class Grid:
    """The points 0, 1, ... up to the highest exponent, for the degree and for each side sum."""

    def __init__(self, system: Congruences) -> None:
        self._sides: Sequence[Linear] = system.sides
        terms = [[e for _, value in s.values for e, _ in value] for s in system.symbols]
        self.lengths = [
            1 + sum(max((e[axis] for e in exponents), default=0) for exponents in terms)
            for axis in range(1 + len(system.sides))
        ]
        self.size = prod(self.lengths)

    def __iter__(self) -> Iterator[Point]:
        return product(*map(range, self.lengths))

    def point(self, number: int) -> Point:
        """The point that has this place in the grid's order."""
        return tuple(
            number // prod(self.lengths[axis + 1 :]) % length
            for axis, length in enumerate(self.lengths)
        )

    def coefficients(self, values: list[int], ring: Ring, budget: Budget) -> list[int]:
        """By degree, the total of the terms whose side sums are allowed."""
        for side, n in reversed([*zip(self._sides, self.lengths[1:], strict=True)]):
            allowed = [total for total in range(n) if contains(side.ranges, total)]
            shares = [sum(basis[t] for t in allowed) for basis in _lagrange(n, ring.size, budget)]
            values = [
                sum(share * values[at + x] for x, share in enumerate(shares)) % ring.size
                for at in budget.watch(range(0, len(values), n))
            ]
        found = [0] * len(values)
        for value, basis in zip(values, _lagrange(len(values), ring.size, budget), strict=True):
            found = [total + value * c for total, c in zip(found, basis, strict=True)]
        return [ring.signed(total) for total in found]


def _lagrange(n: int, modulus: int, budget: Budget) -> Iterator[list[int]]:
    """For each point below n, the polynomial that is 1 there and 0 at the others."""
    whole, factorials = [1], [1]
    for x in range(n):
        budget.check()
        whole = [(a - x * b) % modulus for a, b in zip([0, *whole], [*whole, 0], strict=True)]
        factorials.append(factorials[-1] * (x + 1) % modulus)
    for x in range(n):
        budget.check()
        scale = pow((-1) ** (n - 1 - x) * factorials[x] * factorials[n - 1 - x], -1, modulus)
        quotient = [0]
        for c in whole[:0:-1]:
            quotient.append((c * scale + x * quotient[-1]) % modulus)
        yield quotient[:0:-1]

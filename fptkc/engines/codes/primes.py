"""Primes from 2^30 to 2^31 that have m-th roots of unity, and integers from their residues."""

from collections.abc import Iterable, Iterator
from itertools import count

from fptkc.budget import Budget


def most_primes(m: int) -> int:
    """So many exist: the range has 50 million primes, shared by at most m classes modulo 2m."""
    return (1 << 25) // m


def primes(m: int, budget: Budget) -> Iterator[int]:
    """Those that are 1 modulo m, from the largest down."""
    candidates = range((2**31 - 2) // (2 * m) * 2 * m + 1, 2**30, -2 * m)
    return filter(_is_prime, budget.watch(candidates))


def _is_prime(n: int) -> bool:
    """Miller and Rabin's test, whose bases 2, 3, 5 and 7 prove an odd number below 2^31."""
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    return all(
        pow(base, n >> twos, n) == 1
        or any(pow(base, n >> i, n) == n - 1 for i in range(1, twos + 1))
        for base in (2, 3, 5, 7)
    )


def root_of_unity(m: int, prime: int) -> int:
    """A primitive m-th one."""
    candidates = (pow(base, (prime - 1) // m, prime) for base in count(2))
    divisors = [d for d in range(1, m) if m % d == 0]
    return next(x for x in candidates if all(pow(x, d, prime) != 1 for d in divisors))


def united(residues: Iterable[tuple[int, int]], budget: Budget) -> tuple[int, int]:
    """The Chinese remainder theorem: from pairs of a prime and a residue, one such pair."""
    modulus, number = 1, 0
    for prime, residue in residues:
        budget.check()
        number += (residue - number) % prime * pow(modulus, -1, prime) % prime * modulus
        modulus *= prime
    return modulus, number

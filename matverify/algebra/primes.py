"""Checking a user's prime, and drawing one at random."""

import random
from collections.abc import Iterator
from functools import lru_cache
from itertools import count
from typing import Any

from matverify.errors import InputError, whole

DEFAULT_PRIME = 2**31 - 1
"""The largest prime for which two products still add up within 64 bits."""
WORD = 2**64
"""A prime below this has arithmetic in machine words. A larger one is *wide*."""
_WITNESSES = 42  # of Miller–Rabin; each lets a composite through with a chance of at most 1/4
COMPOSITE_CHANCE = 2.0**-64
"""That a wide random prime is none: 4^−42 for each candidate, of which it takes under 2^20 on average."""


def is_prime(number: int) -> bool:
    """Whether the number is prime; FLINT's test is a proof."""
    from flint import fmpz

    return bool(fmpz(number).is_prime())


def check_prime(prime: object) -> int:
    """Return ``prime``, or raise :class:`InputError`. FLINT may abort the process on a composite modulus."""
    number = whole("the prime", prime, 2)
    if number >= WORD:
        raise InputError(f"the prime must be below 2^64; try {2**61 - 1}")
    if not is_prime(number):
        raise InputError(f"{number} is not prime; try {prime_below(number)} or {DEFAULT_PRIME}")
    return number


def prime_below(number: int) -> int:
    """The largest prime below a number that is at least 3."""
    return next(candidate for candidate in range(number - 1, 1, -1) if is_prime(candidate))


@lru_cache(16)
def random_prime(bits: int, entropy: str) -> int:
    """A prime of exactly this many bits, each as likely as any other; the same for the same entropy.

    A wide one is not proved prime, which takes seconds at a thousand bits: see :data:`COMPOSITE_CHANCE`.
    """
    from flint import fmpz

    generator = random.Random(entropy)
    candidates: Iterator[int] = (generator.getrandbits(bits) | 1 << (bits - 1) | 1 for _ in count())
    if 2**bits <= WORD:
        return next(filter(is_prime, candidates))
    for limit in (bits, bits**2 // 64):  # a gcd is far cheaper than a test, and a small one cheaper still
        candidates = _coprime_to(fmpz.primorial_ui(limit), candidates)
    return next(number for number in candidates if passes_miller_rabin(number, generator))


def _coprime_to(product: Any, numbers: Iterator[int]) -> Iterator[int]:
    return (number for number in numbers if product.gcd(number) == 1)


def passes_miller_rabin(odd: int, generator: random.Random) -> bool:
    """Whether random witnesses fail to show that an odd number, 5 or more, is composite."""
    from flint import fmpz

    twos = ((odd - 1) & (1 - odd)).bit_length() - 1
    for _ in range(_WITNESSES):
        power = pow(fmpz(generator.randrange(2, odd - 1)), (odd - 1) >> twos, odd)
        if power != 1:
            for _ in range(twos):
                if power == odd - 1:
                    break
                power = power * power % odd
            else:
                return False
    return True


def reciprocal(number: int, prime: int) -> int:
    """1/number mod a prime. Modulo a wide one, FLINT is many times faster than Python."""
    if prime < WORD:
        return pow(number, -1, prime)
    return int(wide_field(prime)(number).inverse())


@lru_cache(4)
def wide_field(prime: int) -> Any:
    """FLINT's integers modulo a wide prime, which it tests each time that they are set up."""
    from flint import fmpz_mod_ctx

    return fmpz_mod_ctx(prime)

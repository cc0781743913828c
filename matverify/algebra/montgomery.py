"""Products mod p without division, for compiled loops. Importing this file loads numba.

Montgomery's reduction takes t to t/R mod p, where R is a power of two: add or subtract the multiple of p
that clears the low bits of t, and shift them out. The stray factor 1/R scales a whole row or matrix alike,
so no rank notices it.

The *narrow* functions have R = 2³² and take odd primes below 2³¹. They multiply 32 bits by 32, which
vector instructions do many at a time. The others have R = 2⁶⁴ and take any prime below 2⁶⁴; for the prime 2,
which divides R, they work with R = 1. Every number is a ``uint64``: numba makes a float of a mixed sum.

numba notices a change only in the file of the loop that it cached. After editing this one, delete the cache.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import types
from numba.extending import intrinsic, register_jitable

Word = Any
"""A ``uint64`` in compiled code."""
ZERO, ONE, TWO = np.uint64(0), np.uint64(1), np.uint64(2)
_HALF, _LOW_HALF = np.uint64(32), np.uint64(2**32 - 1)
_F = TypeVar("_F", bound=Callable[..., Any])


def helper(function: _F) -> _F:
    """Let compiled loops call this function."""
    return cast(_F, register_jitable(function))


def _high_word_code(context: Any, a: Any, b: Any) -> tuple[Any, Any]:
    """The upper 64 bits of a 128-bit product, which Python's operators cannot ask of numba."""

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = arguments[0].type
        double = type(word)(128)
        product = builder.mul(*(builder.zext(argument, double) for argument in arguments))
        return builder.trunc(builder.lshr(product, double(64)), word)

    return types.uint64(types.uint64, types.uint64), write


_high_word = intrinsic(_high_word_code)


@helper
def word_inverse(prime: Word) -> Word:
    """1/p mod 2⁶⁴, which the functions below take as ``inverse``. Newton's step doubles the right bits."""
    inverse = prime
    for _ in range(5):
        inverse *= TWO - prime * inverse
    return inverse


@helper
def narrow_reduce(word: Word, prime: Word, inverse: Word) -> Word:
    """word/2³² mod p. The result is below p if ``word`` is below p·2³², and below 2³² in any case."""
    multiple = ((word & _LOW_HALF) * (inverse & _LOW_HALF) & _LOW_HALF) * (prime & _LOW_HALF)
    difference = (word >> _HALF) - (multiple >> _HALF)
    return min(difference, difference + prime)  # a negative difference has wrapped round, and is the larger


@helper
def narrow_cross(a: Word, b: Word, c: Word, d: Word, prime: Word, inverse: Word) -> Word:
    """(a·b − c·d)/2³² mod p, for numbers below p. The masks tell the compiler that 32 bits are enough."""
    total = (a & _LOW_HALF) * (b & _LOW_HALF) + ((prime - c) & _LOW_HALF) * (d & _LOW_HALF)
    return narrow_reduce(total, prime, inverse)


@helper
def subtract(a: Word, b: Word, prime: Word) -> Word:
    """a − b mod p, for numbers below p."""
    return a - b + (prime if a < b else ZERO)


@helper
def multiply(a: Word, b: Word, prime: Word, inverse: Word) -> Word:
    """a·b/R mod p, where at least one of the two is below p."""
    if prime == TWO:
        return a & b & ONE
    return subtract(_high_word(a, b), _high_word(a * b * inverse, prime), prime)


@helper
def reciprocal(a: Word, prime: Word) -> Word:
    """1/a mod p for 0 < a < p, by Euclid's algorithm. Its coefficients alternate in sign; sizes are kept."""
    larger, smaller, previous, current, negative = prime, a, ZERO, ONE, False
    while smaller > ONE:
        quotient = larger // smaller
        larger, smaller = smaller, larger - quotient * smaller
        previous, current, negative = current, previous + quotient * current, not negative
    return prime - current if negative else current

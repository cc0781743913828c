"""Random field elements as a function of their identity, so that none need be stored."""

from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256, shake_256
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matverify.algebra.primes import WORD

Words = NDArray[np.uint64]
Numbers = NDArray[np.signedinteger[Any]]
GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def scramble(words: Words) -> Words:
    """The finaliser of SplitMix64, in place."""
    words ^= words >> np.uint64(30)
    words *= np.uint64(0xBF58476D1CE4E5B9)
    words ^= words >> np.uint64(27)
    words *= np.uint64(0x94D049BB133111EB)
    words ^= words >> np.uint64(31)
    return words


def reduce(words: Words, prime: int) -> Words:
    """``words % prime``, in place. NumPy divides by a constant much faster than it takes remainders."""
    multiples = words // np.uint64(prime)
    multiples *= np.uint64(prime)
    words -= multiples
    return words


@lru_cache(256)
def _start(seed: int, index: int, stream: str) -> int:
    return int.from_bytes(sha256(f"{seed} {index} {stream}".encode()).digest()[:8], "big")


@dataclass(frozen=True)
class Draw:
    """One point mod ``prime``: an element for each (stream, row, position). recheck.py derives the same."""

    prime: int
    seed: int
    index: int = 0

    def keys(self, stream: str, rows: NDArray[Any]) -> Words:
        """A key for each of these rows of a stream."""
        return scramble(rows.astype(np.uint64) * GOLDEN + np.uint64(_start(self.seed, self.index, stream)))

    def elements(self, keys: Words, positions: NDArray[Any]) -> Words:
        """The elements at these positions of the rows with these keys; the two arrays broadcast."""
        return reduce(scramble(keys + (positions.astype(np.uint64) + np.uint64(1)) * GOLDEN), self.prime)

    def element(self, stream: str, row: int, position: int) -> int:
        """One element, as :meth:`elements` gives it, without NumPy's overhead. The prime may be wide."""
        if self.prime > WORD:  # 64 bits to spare make the remainder all but uniform
            identity = f"{self.seed} {self.index} {stream} {row} {position}".encode()
            return int.from_bytes(shake_256(identity).digest(self.prime.bit_length() // 8 + 9)) % self.prime
        word = _start(self.seed, self.index, stream)
        for count in (row, position + 1):
            word = (word + count * 0x9E3779B97F4A7C15) % 2**64
            word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
            word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
            word ^= word >> 31
        return word % self.prime

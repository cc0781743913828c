"""The elimination of invertible.py, compiled. Importing this file loads numba.

Matrices have the axes (row, column, lane). They are eliminated side by side, one in each lane of the vector
instructions.
"""

import numpy as np
from numpy.typing import NDArray

from matverify.algebra import draws
from matverify.algebra.draws import GOLDEN, Words
from matverify.algebra.montgomery import (
    ONE,
    ZERO,
    Word,
    helper,
    multiply,
    narrow_cross,
    narrow_reduce,
    subtract,
    word_inverse,
)

LANES = 32

_scramble = helper(draws.scramble)


@helper
def _is_narrow(prime: Word) -> bool:
    return bool(np.uint64(2) < prime < np.uint64(2**31))


@helper
def _cross(a: Word, b: Word, c: Word, d: Word, prime: Word, inverse: Word, narrow: bool) -> Word:
    """a·b − c·d mod p, times a constant."""
    if narrow:
        return narrow_cross(a, b, c, d, prime, inverse)
    return subtract(multiply(a, b, prime, inverse), multiply(c, d, prime, inverse), prime)


@helper
def _element(word: Word, prime: Word, inverse: Word, narrow: bool) -> Word:
    """The element that a draw makes of this word, times a constant."""
    if narrow:
        return narrow_reduce(narrow_reduce(_scramble(word), prime, inverse), prime, inverse)
    return multiply(_scramble(word), ONE, prime, inverse)


@helper
def _eliminate(matrices: Words, prime: Word, fine: NDArray[np.bool_]) -> None:
    """Eliminate ``LANES`` matrices, and say of the first ``len(fine)`` whether no pivot is zero."""
    n, inverse, narrow = len(matrices), word_inverse(prime), _is_narrow(prime)
    # In copies of their own these provably overlap nothing, which lets the compiler use vectors.
    pivot, below = np.empty(LANES, np.uint64), np.empty(LANES, np.uint64)
    for k in range(n - 1):
        for lane in range(LANES):
            pivot[lane] = matrices[k, k, lane]
        for i in range(k + 1, n):
            for lane in range(LANES):
                below[lane] = matrices[i, k, lane]
            for j in range(k + 1, n):
                target, above = matrices[i, j], matrices[k, j]
                for lane in range(len(target)):
                    target[lane] = _cross(
                        target[lane], pivot[lane], below[lane], above[lane], prime, inverse, narrow
                    )
    for lane in range(len(fine)):
        fine[lane] = True
        for k in range(n):
            fine[lane] &= matrices[k, k, lane] != ZERO


def check_given(given: Words, prime: Word, fine: NDArray[np.bool_]) -> int:
    """Set ``fine[m]`` if ``given[:, :, m]`` has no zero pivot."""
    n, _, count = given.shape
    matrices = np.zeros((n, n, LANES), np.uint64)
    for first in range(0, count, LANES):
        lanes = min(LANES, count - first)
        for i in range(n):
            for j in range(n):
                for lane in range(lanes):
                    matrices[i, j, lane] = given[i, j, first + lane]
        _eliminate(matrices, prime, fine[first : first + lanes])
    return 0


def check_drawn(keys: Words, positions: Words, prime: Word, fine: NDArray[np.bool_]) -> int:
    """Set ``fine[m]`` if matrix m, drawn from ``keys[m]`` and ``positions[m]``, has no zero pivot."""
    count, n = keys.shape
    inverse, narrow = word_inverse(prime), _is_narrow(prime)
    matrices = np.empty((n, n, LANES), np.uint64)
    row_words, column_words = np.zeros((n, LANES), np.uint64), np.zeros((n, LANES), np.uint64)
    for first in range(0, count, LANES):
        lanes = min(LANES, count - first)
        for lane in range(lanes):
            for i in range(n):
                row_words[i, lane] = keys[first + lane, i]
                column_words[i, lane] = (positions[first + lane, i] + ONE) * GOLDEN
        for i in range(n):
            for j in range(n):
                entries, rows, columns = matrices[i, j], row_words[i], column_words[j]
                for lane in range(len(entries)):
                    entries[lane] = _element(rows[lane] + columns[lane], prime, inverse, narrow)
        _eliminate(matrices, prime, fine[first : first + lanes])
    return 0

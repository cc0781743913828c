"""Showing that square matrices are invertible mod p: many small ones at once, or one that is large.

Small ones go through Gaussian elimination without division.

To clear the entry c below the pivot a, row i becomes a·(row i) − c·(pivot row). That needs no inverse mod p,
and with no rows swapped every matrix takes the same steps, so a whole batch goes through together. It only
scales rows by earlier pivots, so the first zero pivot marks the first leading minor that is zero.

Mod 7, for example:

    2 1 1       2 1 1       2 1 1
    1 3 2   →   0 5 3   →   0 5 3       5 = 2·3 − 1·1, and in the end 0 = 5·3 − 5·3
    1 3 2       0 5 3       0 0 0

The pivots are 2, 5 and 0. With a 4 in the corner they are 2, 5 and 6:

>>> singular, invertible = [[2, 1, 1], [1, 3, 2], [1, 3, 2]], [[2, 1, 1], [1, 3, 2], [1, 3, 4]]
>>> leading_minors_nonzero(np.stack([singular, invertible], axis=-1).astype(np.uint64), 7).tolist()
[False, True]
"""

import numpy as np
from numpy.typing import NDArray

from matverify.algebra.draws import Draw, Numbers, Words, reduce
from matverify.algebra.elimination import eliminate
from matverify.runtime import compiled

CHUNK = 1 << 17
"""Entries per call that keep the work in cache and NumPy's overhead small."""
LARGEST_BATCHED = 128
"""A matrix with more rows than this is better eliminated on its own."""
_FEWEST_COMPILED = 8  # fewer matrices leave too many lanes of the vector instructions idle
_UPDATES_PER_ELEMENT = 150  # NumPy updates so many entries while Python takes one element through a loop
_OBJECT_UPDATES_PER_ELEMENT = 4  # the same for a larger prime, whose entries are Python's integers
_CORNER = 64
_PIECE_BITS, _PIECES = 11, 3  # a sum has 3·64 < 2⁸ products, each below 2³¹·2¹¹


def leading_minors_nonzero(matrices: Words, prime: int) -> NDArray[np.bool_]:
    """For each ``matrices[:, :, i]`` with entries below ``prime``: is every leading minor non-zero mod p?

    True proves that the matrix is invertible. False proves nothing, since rows are never swapped; it is
    rare for a random matrix, and the caller then takes the rank.
    """
    n, _, count = matrices.shape
    fine = np.ones(count, bool)
    if count >= _FEWEST_COMPILED and worth_compiling(count, n, prime):
        from matverify.algebra.invertible_kernels import check_given

        compiled.run_compiled(check_given, np.ascontiguousarray(matrices, np.uint64), np.uint64(prime), fine)
        return fine

    small = prime < 2**31  # two products then add up within 64 bits
    rest = matrices if small else matrices.astype(object)
    while len(rest):
        pivot, pivot_row, below = rest[0, 0], rest[:1, 1:], rest[1:, :1]
        fine &= pivot != 0
        crossed = (prime - below) * pivot_row
        crossed += pivot * rest[1:, 1:]
        rest = reduce(crossed, prime) if small else crossed % prime
    return fine


def worth_compiling(count: int, n: int, prime: int) -> bool:
    """Whether so many matrices of n rows should go to the compiled loops, which load numba."""
    eliminating, drawing = n // 3, 4  # for each entry, in updates
    updates = count * n * n * (eliminating + drawing)
    elements = updates // (_UPDATES_PER_ELEMENT if prime < 2**31 else _OBJECT_UPDATES_PER_ELEMENT)
    return n <= LARGEST_BATCHED and compiled.worth_it(elements)


def drawn_minors_nonzero(draw: Draw, keys: Words, positions: Numbers) -> NDArray[np.bool_]:
    """:func:`leading_minors_nonzero` of matrices that are drawn as they are needed, in compiled loops.

    Entry (i, j) of matrix m is ``draw.elements(keys[m, i], positions[m, j])``.
    """
    from matverify.algebra.invertible_kernels import check_drawn

    fine = np.zeros(len(keys), bool)
    compiled.run_compiled(check_drawn, keys, positions.astype(np.uint64), np.uint64(draw.prime), fine)
    return fine


def product(left: Words, right: Words, prime: int) -> Words:
    """``left @ right`` mod a prime below 2³¹, for entries below it and at most 64 columns on the left.

    BLAS takes it in floating point, on pieces of the entries so short that every sum is an integer below 2⁵³,
    and so exact in whatever order it is added.

    >>> product(np.array([[3, 4]], np.uint64), np.array([[5], [6]], np.uint64), 7).tolist()
    [[4]]
    """
    # With right = Σ 2^s · piece, the product is Σ (2^s · left mod p) @ piece.
    shifts = [np.uint64(_PIECE_BITS * n) for n in range(_PIECES)]
    scaled = np.hstack([reduce(left << shift, prime) for shift in shifts], dtype=np.float64)
    pieces = np.vstack([right >> shift & np.uint64(2**_PIECE_BITS - 1) for shift in shifts], dtype=np.float64)
    return reduce((scaled @ pieces).astype(np.int64).view(np.uint64), prime)


def shown_invertible(matrix: Words, prime: int) -> bool:
    """True proves that one large matrix, which is consumed, is invertible. False is rare for a random one.

        | A B |
        | C D |    is invertible if the small corner A is, and D − C·A⁻¹·B is too.

    FLINT inverts the corner, and most of the work is in the products.
    """
    from flint import nmod_mat

    if prime >= 2**31:
        rows: list[list[int]] = matrix.tolist()
        return eliminate(rows, prime).rank == len(rows)
    while len(matrix):
        n = min(len(matrix), _CORNER)
        try:
            inverse = [list(map(int, row)) for row in nmod_mat(matrix[:n, :n].tolist(), prime).inv().tolist()]
        except ZeroDivisionError:
            return False
        solved = product(np.array(inverse, np.uint64), matrix[:n, n:], prime)
        below, matrix = matrix[n:, :n], matrix[n:, n:]
        matrix += np.uint64(prime)
        matrix -= product(below, solved, prime)
        reduce(matrix, prime)
    return True

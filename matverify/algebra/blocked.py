"""Showing that one large dense matrix is invertible mod p, with most of the work in BLAS.

    | A B |
    | C D |    is invertible if the small corner A is, and D − C·A⁻¹·B is too.

FLINT inverts the corner. The products are taken in floating point, on pieces of the entries so short that
every sum is an integer below 2⁵³, and so exact in whatever order it is added.
"""

import numpy as np

from matverify.algebra.dense import DenseEchelon
from matverify.algebra.draws import Words, reduce

_CORNER = 64
_PIECE_BITS, _PIECES = 11, 3  # a sum has 3·64 < 2⁸ products, each below 2³¹·2¹¹


def product(left: Words, right: Words, prime: int) -> Words:
    """``left @ right`` mod a prime below 2³¹, for entries below it and at most 64 columns on the left.

    >>> product(np.array([[3, 4]], np.uint64), np.array([[5], [6]], np.uint64), 7).tolist()
    [[4]]
    """
    # With right = Σ 2^s · piece, the product is Σ (2^s · left mod p) @ piece.
    shifts = [np.uint64(_PIECE_BITS * n) for n in range(_PIECES)]
    scaled = np.hstack([reduce(left << shift, prime) for shift in shifts], dtype=np.float64)
    pieces = np.vstack([right >> shift & np.uint64(2**_PIECE_BITS - 1) for shift in shifts], dtype=np.float64)
    return reduce((scaled @ pieces).astype(np.int64).view(np.uint64), prime)


def shown_invertible(matrix: Words, prime: int) -> bool:
    """True proves that the matrix, which is consumed, is invertible. False is rare for a random one."""
    from flint import nmod_mat

    if prime >= 2**31:
        return DenseEchelon(matrix.tolist(), prime).rank == len(matrix)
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

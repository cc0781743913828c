"""Linear algebra modulo a prime so small that a product of matrices is exact in floating point."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

PRIME = 1_048_573
"""Up to 8,192 products of two residues add up to less than 2⁵³, and no row here is that long."""
Residues = NDArray[np.int64]


def times(left: NDArray[Any], right: NDArray[Any]) -> Residues:
    """The product of two matrices or vectors of residues."""
    product = np.asarray(left, np.float64) @ np.asarray(right, np.float64)
    return np.asarray(product).astype(np.int64) % PRIME


def reduce(matrix: Residues, columns: int) -> list[int]:
    """Bring a matrix to reduced echelon form in place, and return the pivots, all in the first ``columns``.

    >>> matrix = np.array([[0, 2, 6], [0, 1, 3]])
    >>> reduce(matrix, 2), matrix.tolist()
    ([1], [[0, 1, 3], [0, 0, 0]])
    """
    pivots: list[int] = []
    for column in np.flatnonzero(matrix[:, :columns].any(axis=0)).tolist():
        top, rows = len(pivots), matrix[:, column].nonzero()[0]
        if top == len(matrix):
            break
        if (chosen := rows[-1]) < top:
            continue
        pivot_row = matrix[chosen] * pow(int(matrix[chosen, column]), -1, PRIME) % PRIME
        matrix[rows] = (matrix[rows] - matrix[rows, column, None] * pivot_row) % PRIME
        matrix[chosen] = matrix[top]
        matrix[top] = pivot_row
        pivots.append(column)
    return pivots


def rank(matrix: Residues) -> int:
    """The rank of a matrix."""
    return len(reduce(matrix.copy(), matrix.shape[1]))

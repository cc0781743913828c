"""The way in to Gaussian elimination mod p: :func:`eliminate` picks the method that suits the matrix.

Two jobs have ways of their own: basis.py takes rows one at a time, and invertible.py only shows that
matrices are invertible.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, overload

import numpy as np

from matverify.algebra.dense import ArrayEchelon, DenseEchelon, Residues, Row
from matverify.algebra.draws import Numbers, Words
from matverify.algebra.primes import WORD
from matverify.algebra.sparse import SparseEchelon
from matverify.runtime import compiled

Time = Callable[[int], int]
_ELEMENTS_PER_TERM = 2  # at this rate numba is loaded about when dictionaries would take more memory than it


class SparseMatrix(NamedTuple):
    """A sparse matrix: term t adds ``entry[t]``, which is below the prime, at ``row[t], column[t]``."""

    row: Numbers
    column: Numbers
    entry: Words

    def rows(self, count: int, prime: int) -> list[Row]:
        """Add up the terms into so many rows of non-zero entries."""
        matrix: list[Row] = [{} for _ in range(count)]
        for i, j, term in zip(self.row.tolist(), self.column.tolist(), self.entry.tolist(), strict=True):
            if total := (matrix[i].pop(j, 0) + term) % prime:
                matrix[i][j] = total
        return matrix


class Echelon(Protocol):
    """A sparse matrix after elimination."""

    @property
    def rank(self) -> int:
        """The rank of the rows."""

    def random_solution(self, columns: Iterable[int], seed: int) -> Row:
        """The non-zero entries, in these columns, of a random solution of the homogeneous system."""


@overload
def eliminate(matrix: Residues, prime: int, columns: range | None = None) -> ArrayEchelon: ...
@overload
def eliminate(matrix: SparseMatrix | list[Row], prime: int, *, time: Time | None = int) -> Echelon: ...
@overload
def eliminate(matrix: Sequence[Sequence[int]], prime: int) -> DenseEchelon: ...
@overload
def eliminate(matrix: Sequence[Mapping[Any, int]], prime: int, columns: Sequence[Any]) -> DenseEchelon: ...
def eliminate(matrix: Any, prime: int, columns: Any = None, *, time: Time | None = int) -> Any:
    """Bring a matrix to echelon form mod a prime.

    - Rows as lists, or as dictionaries of which only ``columns`` count, go to FLINT. The form is reduced, and
      its pivots are the earliest columns that will do.
    - An array gives the same form as an array, on NumPy. The prime must be below 2³¹. If ``columns`` is the
      range of the first few, the rest are carried along and are never pivots.
    - :class:`SparseMatrix`, or dictionaries with no ``columns``, which are then consumed, stay sparse. Many
      terms go to compiled loops. Pivots are chosen to keep the rows short: ``time`` gives each column's place
      in the scheme, and ``None`` says that the columns have no such order.

    >>> eliminate([[0, 2, 1], [0, 1, 3]], 5).pivots
    [1]
    >>> eliminate([{"x": 1, "y": 2}, {"y": 4}], 5, columns=["y"]).rank
    1
    >>> terms = SparseMatrix(np.array([0, 0, 1]), np.array([4, 4, 9]), np.array([2, 3, 1], np.uint64))
    >>> eliminate(terms, 5).rank
    1
    """
    if isinstance(matrix, np.ndarray):
        return ArrayEchelon(matrix, prime, matrix.shape[1] if columns is None else len(columns))
    if isinstance(matrix, SparseMatrix):
        is_large = len(matrix.row) and compiled.worth_it(_ELEMENTS_PER_TERM * len(matrix.row))
        if is_large and time and prime < WORD:
            from matverify.algebra.sparse_kernels import CompiledEchelon

            return CompiledEchelon(*matrix, prime, time)
        matrix = matrix.rows(int(matrix.row.max(initial=0)) + 1, prime)
    if columns is None and (not matrix or isinstance(matrix[0], dict)):
        return SparseEchelon(matrix, prime, time)
    return DenseEchelon(matrix, prime, columns)

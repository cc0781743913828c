"""Reduced echelon forms of dense matrices mod p: on FLINT, and on NumPy for arrays of small residues."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matverify.algebra.primes import WORD, wide_field
from matverify.runtime.memory import check_memory

Row = dict[int, int]
"""The entries of a row by column; a column left out holds 0."""
Residues = NDArray[np.int64]


class DenseEchelon:
    """The rows are lists; or they are dictionaries, of which only ``columns`` count, in that order."""

    def __init__(self, rows: Sequence[Any], prime: int, columns: Sequence[Any] | None = None) -> None:
        self._columns = range(len(rows[0])) if columns is None else columns
        entry_bytes = 8 if prime < WORD else 32 + prime.bit_length() // 4
        copies = 3  # the matrix, the one that is reduced, and working space
        needed = copies * entry_bytes * len(rows) * len(self._columns)
        # FLINT aborts the process when an allocation fails.
        check_memory(f"a dense rank of {len(rows):,} equations", needed, "try a smaller scheme")

        self._prime = prime
        self._matrix = self._on_flint(rows) if columns is None else self._on_flint(len(rows), len(columns))
        if columns is not None:
            place = {column: index for index, column in enumerate(columns)}
            for index, row in enumerate(rows):
                for column, entry in row.items():
                    if column in place:
                        self._matrix[index, place[column]] = entry

    def _on_flint(self, *rows_or_shape: Any) -> Any:
        from flint import fmpz_mod_mat, nmod_mat

        if self._prime < WORD:
            return nmod_mat(*rows_or_shape, self._prime)
        return fmpz_mod_mat(*rows_or_shape, wide_field(self._prime))

    @cached_property
    def rank(self) -> int:
        """The rank of the rows."""
        return int(self._matrix.rank())

    @cached_property
    def _reduced(self) -> tuple[Any, list[int]]:
        """The reduced form, and the place of each row's pivot."""
        reduced, rank = self._matrix.rref()
        places = iter(range(len(self._columns)))  # each row goes on from where the last one stopped
        return reduced, [next(c for c in places if reduced[row, c] != 0) for row in range(rank)]

    @property
    def pivots(self) -> list[Any]:
        """The columns that do not depend on earlier ones."""
        return [self._columns[place] for place in self._reduced[1]]

    @property
    def rows(self) -> list[tuple[Any, Row]]:
        """Each pivot column, where its row has 1, with the entries of that row in the other columns."""
        (reduced, pivots), columns = self._reduced, self._columns
        free = sorted(set(range(len(columns))).difference(pivots))
        return [(columns[p], {columns[c]: int(reduced[i, c]) for c in free}) for i, p in enumerate(pivots)]

    def solution(self, values: Sequence[int]) -> list[int]:
        """The solution of the homogeneous system that has these values in the columns that are no pivot."""
        (reduced, pivots), solution = self._reduced, list(values)
        if pivots:
            excess = reduced * self._on_flint([[value] for value in values])
            for row, pivot in enumerate(pivots):
                solution[pivot] = int(values[pivot] - excess[row, 0])
        return solution


class ArrayEchelon:
    """``matrix`` is the reduced form of an array, with its ``pivots`` all among the first ``columns``.

    Many small arrays take less time here than it would take to hand them to FLINT.
    """

    def __init__(self, given: Residues, prime: int, columns: int) -> None:
        self.matrix = matrix = given.copy()
        self.pivots: list[int] = []
        for column in np.flatnonzero(matrix[:, :columns].any(axis=0)).tolist():
            top, rows = len(self.pivots), matrix[:, column].nonzero()[0]
            if top == len(matrix):
                break
            if (chosen := rows[-1]) < top:
                continue
            pivot_row = matrix[chosen] * pow(int(matrix[chosen, column]), -1, prime) % prime
            matrix[rows] = (matrix[rows] - matrix[rows, column, None] * pivot_row) % prime
            matrix[chosen] = matrix[top]
            matrix[top] = pivot_row
            self.pivots.append(column)
        self.rank = len(self.pivots)

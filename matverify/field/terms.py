"""The echelon form of a matrix that is given term by term, at any size.

A small one goes to sparse.py. A large one is eliminated in the same order by compiled loops.
"""

from collections.abc import Callable, Iterable
from typing import Protocol

import numpy as np

from matverify import compiled
from matverify.field.dense import Row
from matverify.field.draws import Draw, Numbers, Words
from matverify.field.primes import WORD
from matverify.field.sparse import Elimination
from matverify.memory import check_memory

_ELEMENTS_PER_TERM = 2  # at this rate numba is loaded about when dictionaries would take more memory than it


def renumber(numbers: Numbers) -> tuple[Numbers, Numbers]:
    """The distinct numbers, ascending, and the place of each number among them. None may be negative.

    >>> [part.tolist() for part in renumber(np.array([7, 2, 7]))]
    [[2, 7], [1, 0, 1]]
    """
    span = int(numbers.max(initial=0)) + 1
    if span > 32 * len(numbers):  # sorting is then quicker than a table
        return np.unique(numbers, return_inverse=True)
    present, place = np.zeros(span, bool), np.empty(span, np.int32)
    present[numbers] = True
    distinct = np.flatnonzero(present)
    place[distinct] = np.arange(len(distinct))
    return distinct, place[numbers]


def as_rows(row: Numbers, column: Numbers, entry: Words, rows: int, prime: int) -> list[Row]:
    """Add up the terms into rows of non-zero entries."""
    matrix: list[Row] = [{} for _ in range(rows)]
    for i, j, term in zip(row.tolist(), column.tolist(), entry.tolist(), strict=True):
        if total := (matrix[i].pop(j, 0) + term) % prime:
            matrix[i][j] = total
    return matrix


class Echelon(Protocol):
    """A matrix after elimination."""

    @property
    def rank(self) -> int:
        """The rank of the rows."""

    def random_solution(self, columns: Iterable[int], seed: int) -> Row:
        """The non-zero entries, in these columns, of a random solution of the homogeneous system."""


def eliminate(
    row: Numbers, column: Numbers, entry: Words, prime: int, time: Callable[[int], int] = int
) -> Echelon:
    """Eliminate the matrix in which term t adds ``entry[t]``, below ``prime``, at ``row[t], column[t]``.

    ``time`` is as for :class:`Elimination`.

    >>> eliminate(np.array([0, 0, 1]), np.array([4, 4, 9]), np.array([2, 3, 1], np.uint64), 5).rank
    1
    """
    if len(row) and prime < WORD and compiled.worth_it(_ELEMENTS_PER_TERM * len(row)):
        return LargeElimination(row, column, entry, prime, time)
    return Elimination(as_rows(row, column, entry, int(row.max(initial=0)) + 1, prime), prime, time)


class LargeElimination:
    """The :class:`Echelon` of the arguments of :func:`eliminate`. It loads numba."""

    def __init__(
        self, row: Numbers, column: Numbers, entry: Words, prime: int, time: Callable[[int], int] = int
    ) -> None:
        from matverify.field import sparse_kernels as kernels

        self._prime = prime
        self._columns, column = renumber(column)
        times = self._columns if time is int else np.array([time(c) for c in self._columns.tolist()])
        row, column = _in_order(row, times[column]), column.astype(np.int32, copy=False)
        start = np.append(0, np.cumsum(np.bincount(row)))
        matrix = start, np.empty_like(column), np.empty(len(row), np.uint64)
        rows, width = len(start) - 1, len(self._columns)
        holding = np.full(width, rows), np.zeros(width, np.int64), np.zeros(width, np.int64)
        compiled.run_compiled(kernels.sort_terms, row, column, np.ascontiguousarray(entry), matrix, holding)

        self._pivot, pivot_row = np.full(rows, -1, np.int32), np.full(width, -1, np.int32)
        self._echelon = np.zeros(rows + 1, np.int64), np.empty(0, np.int32), np.empty(0, np.uint64)
        field, done = (np.uint64(prime), np.uint64(1 if prime == 2 else pow(2, 3 * 64, prime))), 0
        while done < rows:
            if (needed := int(self._echelon[0][done]) + width) > len(self._echelon[1]):
                self._make_room(2 * max(needed, len(row)))
            state = self._echelon, holding, self._pivot, pivot_row
            done = compiled.run_compiled(kernels.eliminate, matrix, *state, *field, done)

    def _make_room(self, terms: int) -> None:
        check_memory(f"a rank of {len(self._pivot):,} equations", 12 * terms, "try a smaller scheme")
        start, old_columns, old_entries = self._echelon
        columns, entries = np.empty(terms, np.int32), np.empty(terms, np.uint64)
        columns[: len(old_columns)], entries[: len(old_entries)] = old_columns, old_entries
        self._echelon = start, columns, entries

    @property
    def rank(self) -> int:
        """The rank of the rows."""
        return int(np.count_nonzero(self._pivot >= 0))

    def random_solution(self, columns: Iterable[int], seed: int) -> Row:
        """The non-zero entries, in these columns, of a random solution of the homogeneous system."""
        from matverify.field import sparse_kernels as kernels

        def drawn(columns: Numbers) -> Words:
            below_prime = Draw(self._prime - 1, seed)  # a draw reduces by any modulus
            return below_prime.elements(below_prime.keys("solution", columns), np.zeros(1, int)) + np.uint64(
                1
            )

        held, asked = drawn(self._columns), np.fromiter(columns, np.int64)
        compiled.run_compiled(
            kernels.substitute_back, self._echelon, self._pivot, np.uint64(self._prime), held
        )
        place = self._columns.searchsorted(asked).clip(max=len(held) - 1)
        solution = np.where(self._columns[place] == asked, held[place], drawn(asked))
        return dict(zip(asked[solution != 0].tolist(), solution[solution != 0].tolist(), strict=True))


def _in_order(row: Numbers, time: Numbers) -> Numbers:
    """Number the rows afresh, in the order of the latest time among each one's terms."""
    latest = np.zeros(int(row.max()) + 1, time.dtype)
    np.maximum.at(latest, row, time)
    place = np.empty(len(latest), np.int32)
    place[np.argsort(latest, kind="stable")] = np.arange(len(latest))
    return place[row]

"""The elimination of sparse.py for large matrices, compiled. Importing this file loads numba.

Rows are stored one after another: row i has the entries ``entries[start[i] : start[i + 1]]``, in the columns
``columns[start[i] : start[i + 1]]``. The echelon form has the same rows, each reduced by those above it. Its
row i says that the column ``pivot[i]``, plus the entries stored, is 0; a dependent row has the pivot −1.
Those entries are stored times R (see montgomery.py), so that a product with one is exact.
"""

from collections.abc import Callable, Iterable
from heapq import heappop, heappush

import numpy as np

from matverify.algebra.dense import Row
from matverify.algebra.draws import Draw, Numbers, Words
from matverify.algebra.graphs import renumber
from matverify.algebra.montgomery import ZERO, Word, helper, multiply, reciprocal, subtract, word_inverse
from matverify.runtime import compiled
from matverify.runtime.memory import check_memory

_TERM_BYTES = 12  # a column and an entry
_WORK_PER_CALL = 10**8  # a compiled loop cannot be interrupted, so it comes back now and then

Matrix = tuple[Numbers, Numbers, Words]
"""``start``, ``columns`` and ``entries``."""
Holding = tuple[Numbers, Numbers, Numbers]
"""For each column: the first row that holds it, the last, and how many do."""


class CompiledEchelon:
    """The echelon form of a matrix that is given term by term, as for ``eliminate``."""

    def __init__(
        self, row: Numbers, column: Numbers, entry: Words, prime: int, time: Callable[[int], int] = int
    ) -> None:
        self._prime = prime
        self._columns, column = renumber(column)
        times = self._columns if time is int else np.array([time(c) for c in self._columns.tolist()])
        row, column = _in_order(row, times[column]), column.astype(np.int32, copy=False)
        start = np.append(0, np.cumsum(np.bincount(row)))
        matrix = start, np.empty_like(column), np.empty(len(row), np.uint64)
        rows, width = len(start) - 1, len(self._columns)
        holding = np.full(width, rows), np.zeros(width, np.int64), np.zeros(width, np.int64)
        compiled.run_compiled(_sort_terms, row, column, np.ascontiguousarray(entry), matrix, holding)

        self._pivot, pivot_row = np.full(rows, -1, np.int32), np.full(width, -1, np.int32)
        self._echelon = np.zeros(rows + 1, np.int64), np.empty(0, np.int32), np.empty(0, np.uint64)
        field, done = (np.uint64(prime), np.uint64(1 if prime == 2 else pow(2, 3 * 64, prime))), 0
        while done < rows:
            if (needed := int(self._echelon[0][done]) + width) > len(self._echelon[1]):
                self._make_room(2 * max(needed, len(row)))
            state = self._echelon, holding, self._pivot, pivot_row
            done = compiled.run_compiled(_eliminate, matrix, *state, *field, done)

    def _make_room(self, terms: int) -> None:
        check_memory(f"a rank of {len(self._pivot):,} equations", _TERM_BYTES * terms, "try a smaller scheme")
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

        def drawn(columns: Numbers) -> Words:
            draw = Draw(self._prime - 1, seed)  # a draw reduces by any modulus; adding 1 then avoids 0
            return draw.elements(draw.keys("solution", columns), np.zeros(1, int)) + np.uint64(1)

        held, asked = drawn(self._columns), np.fromiter(columns, np.int64)
        compiled.run_compiled(_substitute_back, self._echelon, self._pivot, np.uint64(self._prime), held)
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


def _sort_terms(row: Numbers, column: Numbers, entry: Words, matrix: Matrix, holding: Holding) -> int:
    """Given ``start``, store the terms, which come in any order, row after row, and fill in ``holding``."""
    start, columns, entries = matrix
    first_holder, last_holder, holders = holding
    free = start.copy()
    for term in range(len(row)):
        i, j = row[term], column[term]
        columns[free[i]], entries[free[i]] = j, entry[term]
        free[i] += 1
        first_holder[j], last_holder[j] = min(first_holder[j], i), max(last_holder[j], i)
        holders[j] += 1
    return 0


@helper
def _choose_pivot(candidates: Numbers, row: int, holding: Holding) -> int:
    """The column that later rows need the least long, unless one that is new here is far rarer."""
    first_holder, last_holder, holders = holding
    best = candidates[0]
    for column in candidates:
        if last_holder[column] < last_holder[best]:
            best = column
    if last_holder[best] > row:
        for column in candidates:
            if first_holder[column] == row and 4 * holders[column] < holders[best]:
                return int(column)
    return int(best)


def _eliminate(
    matrix: Matrix,
    echelon: Matrix,
    holding: Holding,
    pivot: Numbers,
    pivot_row: Numbers,
    prime: Word,
    r_cubed: Word,
    done: int,
) -> int:
    """Go on from row ``done`` while there is surely room in ``echelon``; return how many rows are done."""
    start, columns, entries = matrix
    rest_start, rest_columns, rest_entries = echelon
    width, inverse, work = len(pivot_row), word_inverse(prime), 0
    current = np.zeros(width, np.uint64)  # the row in hand, written out
    met_in = np.full(width, -1)
    unpivoted = np.empty(width, np.int32)  # those of its columns that are no row's pivot
    above = [np.int32(0) for _ in range(0)]  # a heap of the rows whose pivots it has

    def take_away(row: int, column: int, amount: Word, count: int) -> int:
        current[column] = subtract(current[column], amount, prime)
        if met_in[column] != row:
            met_in[column] = row
            if pivot_row[column] >= 0:
                heappush(above, pivot_row[column])
            else:
                unpivoted[count] = column
                count += 1
        return count

    for row in range(done, len(pivot)):
        end = rest_start[row]
        if end + width > len(rest_columns) or work > _WORK_PER_CALL:
            return row
        count = 0
        for term in range(start[row], start[row + 1]):  # this negates the row, which changes nothing
            count = take_away(row, columns[term], entries[term], count)
        while above:
            other = heappop(above)
            factor, current[pivot[other]] = current[pivot[other]], ZERO
            if factor != ZERO:
                for term in range(rest_start[other], rest_start[other + 1]):
                    amount = multiply(factor, rest_entries[term], prime, inverse)
                    count = take_away(row, rest_columns[term], amount, count)
                work += rest_start[other + 1] - rest_start[other]

        nonzero = 0
        for column in unpivoted[:count]:
            if current[column] != ZERO:
                unpivoted[nonzero] = column
                nonzero += 1
        if nonzero:
            chosen = _choose_pivot(unpivoted[:nonzero], row, holding)
            pivot[row], pivot_row[chosen] = chosen, row
            scale = multiply(reciprocal(current[chosen], prime), r_cubed, prime, inverse)
            for column in unpivoted[:nonzero]:
                if column != chosen:
                    rest_columns[end] = column
                    rest_entries[end] = multiply(current[column], scale, prime, inverse)
                    end += 1
                current[column] = ZERO
        rest_start[row + 1] = end
    return len(pivot)


def _substitute_back(echelon: Matrix, pivot: Numbers, prime: Word, solution: Words) -> int:
    """Given the solution in the columns that are no pivot, fill in the others."""
    rest_start, rest_columns, rest_entries = echelon
    inverse = word_inverse(prime)
    for row in range(len(pivot) - 1, -1, -1):
        if pivot[row] >= 0:
            total = ZERO
            for term in range(rest_start[row], rest_start[row + 1]):
                product = multiply(solution[rest_columns[term]], rest_entries[term], prime, inverse)
                total = subtract(total, product, prime)
            solution[pivot[row]] = total
    return 0

"""Gaussian elimination that stays sparse while it can, and hands dense pieces to FLINT."""

import random
from collections import defaultdict
from collections.abc import Callable, Iterable

from matverify.field.dense import Row, echelon
from matverify.field.primes import reciprocal
from matverify.memory import check_memory

_DENSE_FROM = 24  # the length of a row at which its piece is first tried as a dense matrix
_DENSE_SHARE = 32  # it is taken if at least one entry in so many is non-zero


class Elimination:
    """The echelon form mod ``prime`` of the rows, which it consumes.

    Rows are taken in the order of their last columns, and each is pivoted on the column that later rows
    need the least long. On a scheme's relations that follows time, and fill stays within an operation.
    ``time`` gives each column's place in that order, where it is not its number.

    >>> Elimination([{0: 1, 1: 2}, {0: 3, 1: 1}, {7: 4}], 5).rank
    2
    """

    def __init__(self, rows: list[Row], prime: int, time: Callable[[int], int] = int) -> None:
        self._prime = prime
        self._rows = dict(enumerate(sorted(filter(None, rows), key=lambda row: max(map(time, row)))))
        self._holders: dict[int, set[int]] = defaultdict(set)
        for index, row in self._rows.items():
            for column in row:
                self._holders[column].add(index)
        self._last_holder = {column: max(holders) for column, holders in self._holders.items()}
        self._pivots: list[tuple[int, Row]] = []  # column + rest = 0
        dense_from = _DENSE_FROM
        for index in range(len(self._rows)):
            if len(self._rows.get(index, ())) >= dense_from and not self._pivot_densely(index):
                dense_from *= 2
            if self._rows.get(index):
                self._pivot(index)

    @property
    def rank(self) -> int:
        """The rank of the rows."""
        return len(self._pivots)

    def _pivot(self, index: int) -> None:
        prime, holders = self._prime, self._holders
        row = self._rows.pop(index)
        for column in row:
            holders[column].remove(index)
        pivot = min(row, key=self._last_holder.__getitem__)
        inverse = reciprocal(row.pop(pivot), prime)
        rest = {column: entry * inverse % prime for column, entry in row.items()}
        self._pivots.append((pivot, rest))
        for other in holders.pop(pivot):
            target = self._rows[other]
            factor = prime - target.pop(pivot)
            for column, entry in rest.items():
                if column not in target:
                    target[column] = factor * entry % prime
                    holders[column].add(other)
                elif updated := (target[column] + factor * entry) % prime:
                    target[column] = updated
                else:
                    del target[column]
                    holders[column].remove(other)

    def _pivot_densely(self, index: int) -> bool:
        """Finish the connected piece around a row, if it is dense enough."""
        piece, pending = {index}, [index]
        columns: set[int] = set()
        while pending:
            for column in self._rows[pending.pop()].keys() - columns:
                columns.add(column)
                pending += self._holders[column] - piece
                piece |= self._holders[column]
        entries = len(piece) * len(columns)
        if _DENSE_SHARE * sum(len(self._rows[i]) for i in piece) < entries:
            return False
        check_memory(f"a dense rank of {len(piece):,} equations", 100 * entries, "try a smaller scheme")
        self._pivots += echelon([self._rows.pop(i) for i in sorted(piece)], sorted(columns), self._prime)
        return True

    def random_solution(self, columns: Iterable[int], seed: int) -> Row:
        """The non-zero entries, in these columns, of a random solution of the homogeneous system."""
        generator, asked = random.Random(seed), list(columns)
        solution = {column: generator.randrange(1, self._prime) for column in (*asked, *self._last_holder)}
        for pivot, rest in reversed(self._pivots):
            solution[pivot] = -sum(entry * solution[column] for column, entry in rest.items()) % self._prime
        return {column: solution[column] for column in asked if solution[column]}

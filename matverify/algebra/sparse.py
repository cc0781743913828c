"""Gaussian elimination that stays sparse while it can, and hands dense pieces to FLINT."""

import random
from collections import defaultdict
from collections.abc import Callable, Iterable
from heapq import heappop, heappush

from matverify.algebra.dense import DenseEchelon, Row
from matverify.algebra.primes import reciprocal
from matverify.runtime.memory import check_memory

_DENSE_FROM = 24  # the length of a row at which its piece is first tried as a dense matrix
_ENTRY_BYTES = 100  # of a dense piece, once its reduced rows are dictionaries again
_DENSE_SHARE = 32  # it is taken if at least one entry in so many is non-zero


class SparseEchelon:
    """The echelon form mod ``prime`` of the rows, which it consumes. ``time`` is as for ``eliminate``."""

    def __init__(self, rows: list[Row], prime: int, time: Callable[[int], int] | None = int) -> None:
        rows = list(filter(None, rows))
        if time:
            rows.sort(key=lambda row: max(map(time, row)))
        self._prime, self._rows = prime, dict(enumerate(rows))
        self._holders: dict[int, set[int]] = defaultdict(set)
        for index, row in self._rows.items():
            for column in row:
                self._holders[column].add(index)
        self._last_holder = {column: max(holders) for column, holders in self._holders.items()}
        self._pivots: list[tuple[int, Row]] = []  # column + rest = 0
        if time:
            self._in_order_of_time()
        else:
            self._shortest_first()

    def _in_order_of_time(self) -> None:
        """Take the rows in the order of their last columns, each on the column that is needed least long.

        On a scheme's relations, fill then stays within an operation.
        """
        dense_from = _DENSE_FROM
        for index in range(len(self._rows)):
            if len(self._rows.get(index, ())) >= dense_from and not self._pivot_densely(index):
                dense_from *= 2
            if row := self._rows.get(index):
                self._pivot(index, min(row, key=self._last_holder.__getitem__))

    def _shortest_first(self) -> None:
        """Markowitz's rule: always take the shortest row, on the column that the fewest others hold."""
        by_length = sorted((len(row), index) for index, row in self._rows.items())  # a heap
        while by_length:
            length, index = heappop(by_length)
            if length and length == len(self._rows.get(index, ())):  # or else it has changed since
                pivot = min(self._rows[index], key=lambda column: len(self._holders[column]))
                for changed in self._pivot(index, pivot):
                    heappush(by_length, (len(self._rows[changed]), changed))

    @property
    def rank(self) -> int:
        """The rank of the rows."""
        return len(self._pivots)

    def _pivot(self, index: int, pivot: int) -> set[int]:
        """Clear this column of all other rows, and return those that it changed."""
        prime, holders = self._prime, self._holders
        row = self._rows.pop(index)
        for column in row:
            holders[column].remove(index)
        inverse = reciprocal(row.pop(pivot), prime)
        rest = {column: entry * inverse % prime for column, entry in row.items()}
        self._pivots.append((pivot, rest))
        for other in (changed := holders.pop(pivot)):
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
        return changed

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
        check_memory(
            f"a dense rank of {len(piece):,} equations", _ENTRY_BYTES * entries, "try a smaller scheme"
        )
        rows = [self._rows.pop(i) for i in sorted(piece)]
        self._pivots += DenseEchelon(rows, self._prime, sorted(columns)).rows
        return True

    def random_solution(self, columns: Iterable[int], seed: int) -> Row:
        """The non-zero entries, in these columns, of a random solution of the homogeneous system."""
        generator, asked = random.Random(seed), list(columns)
        solution = {column: generator.randrange(1, self._prime) for column in (*asked, *self._last_holder)}
        for pivot, rest in reversed(self._pivots):
            solution[pivot] = -sum(entry * solution[column] for column, entry in rest.items()) % self._prime
        return {column: solution[column] for column in asked if solution[column]}

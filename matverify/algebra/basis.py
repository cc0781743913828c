"""A basis mod p that grows row by row, and says how a dependent row follows from the others."""

from collections.abc import Callable, Hashable, Mapping
from heapq import heapify, heappop, heappush
from typing import Any, Generic, TypeVar

L = TypeVar("L", bound=Hashable)
SparseRow = Mapping[Any, int]


class Basis(Generic[L]):
    """Sparse Gaussian elimination. Each row has a label, and is pivoted on its column of least ``order``.

    >>> basis = Basis(7)
    >>> basis.add("a", {0: 1, 1: 1}), basis.add("b", {1: 2}), basis.add("c", {0: 1})
    (True, True, False)
    >>> basis.dependency("c", {0: 1})  # c − a + b/2 = 0
    {'c': 1, 'b': 4, 'a': 6}
    """

    def __init__(self, prime: int, order: Callable[[Any], Any] = int) -> None:
        self._prime, self._order = prime, order
        self.labels: list[L] = []
        self.pivots: dict[Any, int] = {}  # each pivot column, with its row's place
        self._reduced: list[tuple[Any, int, dict[Any, int]]] = []  # pivot column, 1/its entry, the rest
        self._taken: list[dict[int, int]] = []  # the multiples of earlier reduced rows taken from each

    def _reduce(self, row: SparseRow) -> tuple[dict[Any, int], dict[int, int]]:
        prime, left, taken = self._prime, dict(row), {}
        queue = [self.pivots[column] for column in left if column in self.pivots]
        heapify(queue)
        while queue:
            pivot, inverse, rest = self._reduced[place := heappop(queue)]
            if factor := left.pop(pivot) * inverse % prime:
                taken[place] = factor
                for column, entry in rest.items():
                    if column not in left and column in self.pivots:
                        heappush(queue, self.pivots[column])
                    left[column] = (left.get(column, 0) - factor * entry) % prime
        return {column: entry for column, entry in left.items() if entry % prime}, taken

    def spans(self, row: SparseRow) -> bool:
        """Whether the row depends on those of the basis."""
        return not self._reduce(row)[0]

    def add(self, label: L, row: SparseRow) -> bool:
        """Take the row into the basis if it is independent, and say whether it was."""
        left, taken = self._reduce(row)
        if not left:
            return False
        pivot = min(left, key=self._order)
        self.pivots[pivot] = len(self.labels)
        self.labels.append(label)
        self._reduced.append((pivot, pow(left.pop(pivot), -1, self._prime), left))
        self._taken.append(taken)
        return True

    def dependency(self, label: L, row: SparseRow) -> dict[L, int]:
        """For a row that the basis spans: the multiples of it, first, and of the fewest others that add up to
        0.
        """
        weights = self._reduce(row)[1]
        latest_first = [-place for place in weights]
        heapify(latest_first)
        multiples = {label: 1}
        while latest_first:
            place = -heappop(latest_first)
            if weight := weights[place] % self._prime:
                multiples[self.labels[place]] = self._prime - weight
                for earlier, factor in self._taken[place].items():
                    if earlier not in weights:
                        heappush(latest_first, -earlier)
                    weights[earlier] = weights.get(earlier, 0) - weight * factor
        return multiples

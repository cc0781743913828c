"""Which edits are the likeliest to undo a slip. This only orders them: a lower cost is tried sooner."""

from collections import Counter, defaultdict
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from matverify.locating.edits import Change, Edits, Pool
from matverify.locating.sketch import ZERO, Form, Sketch

Costs = NDArray[np.float64]

_COST = {
    Change.VALUE: 2.0,
    Change.CHANNEL: 2.0,
    Change.SIGN: 2.0,
    Change.REMOVAL: 3.0,
    Change.ENTRY: 5.0,
    Change.PLUS: 5.5,
    Change.MINUS: 6.5,
}
_UNLIKE, _OTHER_SORT = (
    1.5,
    4.0,
)  # the new value is spelt unlike the old; a name for an equation, or the reverse
_UNUSED = 2.5  # gained by using a name that nothing uses, and lost by leaving one so
_FAMILIAR = 1.0  # gained for each neighbour beside which the new value stands elsewhere in the file


class Likelihood:
    """Judges an edit by its kind, by spelling, and by how the rest of the file uses the values."""

    def __init__(self, sketch: Sketch, pool: Pool) -> None:
        self._sketch, self._pool = sketch, pool
        place = {node: index for index, node in enumerate(pool.nodes)}
        self._place = {  # in the pool, of what each use stands for, in the order of the file
            number: place[node.terms[0][1] if node.terms else ZERO]
            for number, node in enumerate(sketch.nodes)
            if node.form in (Form.NAME, Form.HEARD)
        }
        self._uses = np.bincount(list(self._place.values()), minlength=len(pool.nodes))
        self._beside: dict[int, list[tuple[int, int]]] = defaultdict(list)  # (side, neighbour) of each use
        self._seen: dict[tuple[int, int], Counter[int]] = defaultdict(Counter)
        for (left, first), (right, second) in pairwise(self._place.items()):
            if sketch.nodes[left].statement is sketch.nodes[right].statement:
                for use, value, context in ((left, first, (1, second)), (right, second, (-1, first))):
                    self._beside[use].append(context)
                    self._seen[context][value] += 1
        self._spelling = cache(self._spelling_costs)

    def costs(self, edits: Edits) -> Costs:
        """The cost of the edit for each value of the pool."""
        pool, node = self._pool, self._sketch.nodes[edits.node]
        costs: Costs = np.full(len(pool.nodes), _COST[edits.change])
        if edits.scale:
            costs[1:] -= np.where(pool.is_heard, _UNUSED / 5, _UNUSED)[1:] * (self._uses[1:] == 0)
        if edits.change is not Change.VALUE:
            return costs
        old = self._place[edits.node]
        if node.channel:
            differences = (pool.channels != node.channel).sum(axis=1)
            costs += np.where(pool.is_heard, np.where(differences > 1, 2 * _UNLIKE, 0), _OTHER_SORT)
        else:
            costs += self._spelling(old)
        for context in self._beside[edits.node]:
            costs[list(self._seen[context])] -= _FAMILIAR
        return costs + self.settledness(edits.node)

    def settledness(self, node: int) -> float:
        """How much speaks against changing a use: the file has it so elsewhere, or nothing else uses it."""
        if node not in self._place:
            return 0.0
        old = self._place[node]
        alone = self._uses[old] == 1 and old and not self._pool.is_heard[old]
        familiar = sum(self._seen[context][old] > 1 for context in self._beside[node])
        return (_UNUSED if alone else 0) + _FAMILIAR * familiar

    def _spelling_costs(self, old: int) -> Costs:
        pool = self._pool
        costs = np.full(len(pool.nodes), _OTHER_SORT)
        for index in range(1, len(pool.nodes) - int(pool.is_heard.sum())):
            costs[index] = 0 if _are_alike(pool.texts[old], pool.texts[index]) else _UNLIKE
        return costs


def _are_alike(one: str, other: str) -> bool:
    """Whether two names differ in one character, or only in their last digits."""
    if len(one) == len(other) and sum(a != b for a, b in zip(one, other, strict=True)) == 1:
        return True
    return one.rstrip("0123456789'") == other.rstrip("0123456789'")

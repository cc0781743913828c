"""Exact vertex enumeration by the double description method. It knows nothing of the paper."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

Vector = tuple[Fraction, ...]


def enumerate_vertices(rows: Sequence[Vector], limits: Sequence[Fraction] | None = None) -> set[Vector]:
    """Return the vertices of {d ≥ 0 : row · d ≤ its limit for every row}.

    The limits are 1 unless given. The first row and its limit must be positive.

    >>> len(enumerate_vertices([(Fraction(1), Fraction(1, 2)), (Fraction(1, 2), Fraction(1))]))
    4
    """
    size, limits = len(rows[0]), limits or [Fraction(1)] * len(rows)
    # Each vertex, with the inequalities tight at it: 0 … size − 1 for the signs, then the rows.
    tight = {(Fraction(0),) * size: frozenset(range(size))}
    for axis, weight in enumerate(rows[0]):
        on_axis = tuple(limits[0] / weight if i == axis else Fraction(0) for i in range(size))
        tight[on_axis] = frozenset(range(size + 1)) - {axis}
    for number, (row, limit) in enumerate(zip(rows[1:], limits[1:], strict=True), size + 1):
        slack = {v: limit - sum(a * d for a, d in zip(row, v, strict=True)) for v in tight}
        cut = {v: at | {number} if slack[v] == 0 else at for v, at in tight.items() if slack[v] >= 0}
        kept = [item for item in tight.items() if slack[item[0]] > 0]
        lost = [item for item in tight.items() if slack[item[0]] < 0]
        for (u, at_u), (v, at_v) in product(kept, lost):
            shared = at_u & at_v
            # Two vertices span an edge when no third lies on every face that they share.
            if len(shared) >= size - 1 and sum(shared <= at for at in tight.values()) == 2:
                along = Fraction(slack[u]) / (slack[u] - slack[v])
                cut[tuple(a + along * (b - a) for a, b in zip(u, v, strict=True))] = shared | {number}
        tight = cut
    return set(tight)

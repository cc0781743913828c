"""The DoF region of Theorem 3: its vertices, and how a point is reached or why it is not."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import accumulate, combinations

from matverify.errors import whole
from matverify.theory.points import Coordinates, read_point

MOST_RECEIVERS = 2_000
MOST_LISTED = 12


@dataclass(frozen=True)
class Share:
    """The paper's scheme for ``receivers`` (numbered from 1), run for this share of the time."""

    receivers: tuple[int, ...]
    share: Fraction


@dataclass(frozen=True)
class Inequality:
    """Σ d[order[i]] / i ≤ 1 over i = 1 … K, with the ``value`` that its left side takes at the point."""

    order: tuple[int, ...]
    value: Fraction

    def _terms(self) -> list[str]:
        return [f"d{receiver}/{i}" if i > 1 else f"d{receiver}" for i, receiver in enumerate(self.order, 1)]

    def __str__(self) -> str:
        return " + ".join(self._terms()) + " <= 1"


@dataclass(frozen=True)
class Region:
    """The region for M = K and, if a point was given, where it lies.

    Each set of k receivers is a vertex, at which they get ``levels[k − 1]`` = 1/H_k each and the others 0.
    ``vertices`` lists all 2^K of them, and is None above K = 12. A point inside has ``time_sharing``,
    whose shares add up to at most 1 (the rest is idle); a point outside has ``violated``.
    """

    K: int
    levels: tuple[Fraction, ...] = field(repr=False)
    vertices: tuple[tuple[Fraction, ...], ...] | None = field(repr=False)
    point: tuple[Fraction, ...] | None = None
    inside: bool | None = None
    time_sharing: tuple[Share, ...] | None = None
    violated: Inequality | None = None


def _vertices(levels: tuple[Fraction, ...]) -> tuple[tuple[Fraction, ...], ...]:
    K = len(levels)
    return tuple(
        tuple(levels[k - 1] if receiver in served else Fraction(0) for receiver in range(K))
        for k in range(K + 1)
        for served in combinations(range(K), k)
    )


def region(K: int, point: Coordinates | None = None) -> Region:
    """Return the region {d ≥ 0 : Σ d_π(i) / i ≤ 1 for every permutation π}, and place ``point`` in it.

    Sorting d downwards gives the largest of the K! sums. Serving the k most demanding receivers for a
    share (d_k − d_{k+1}) H_k of the time gives each exactly its d, and the shares add up to that same sum.
    That no scheme reaches a point outside is the paper's converse, which is assumed.

    ``point`` is text such as ``"1/2,0.25"`` or a list of numbers; decimals are read exactly.
    Raises :class:`InputError` unless 1 ≤ K ≤ 2,000 and the point has K non-negative coordinates.

    >>> region(2, "3/4,1/2").time_sharing
    (Share(receivers=(1,), share=Fraction(1, 4)), Share(receivers=(1, 2), share=Fraction(3, 4)))
    >>> print(region(2, [0.6, 0.8]).violated)
    d2 + d1/2 <= 1
    """
    K = whole("K", K, 1, MOST_RECEIVERS)
    levels = tuple(1 / harmonic for harmonic in accumulate(Fraction(1, k) for k in range(1, K + 1)))
    result = Region(K, levels, _vertices(levels) if K <= MOST_LISTED else None)
    if point is None:
        return result
    d = read_point(K, point)
    order = tuple(sorted(range(1, K + 1), key=lambda receiver: -d[receiver - 1]))
    falling = [*(d[receiver - 1] for receiver in order), Fraction(0)]
    largest = sum((value / i for i, value in enumerate(falling, 1)), Fraction(0))
    if largest > 1:
        return replace(result, point=d, inside=False, violated=Inequality(order, largest))
    shares = tuple(
        Share(tuple(sorted(order[:k])), (falling[k - 1] - falling[k]) / levels[k - 1])
        for k in range(1, K + 1)
        if falling[k - 1] > falling[k]
    )
    return replace(result, point=d, inside=True, time_sharing=shares)

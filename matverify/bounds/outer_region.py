"""The outer region of two or three messages, as the half-spaces that bounds on weighted sums give."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from operator import mul

import numpy as np

from matverify.bounds.entropy.prover import Prover
from matverify.bounds.network import Network
from matverify.bounds.request import MOST_WEIGHT
from matverify.bounds.result import Bound
from matverify.errors import InputError
from matverify.theory.polytope import enumerate_vertices

Point = tuple[Fraction, ...]
_MOST_ROUNDS = 20


def check_drawable(network: Network) -> None:
    """Raise :class:`InputError` unless the region has two or three dimensions."""
    if (count := len(network.wanted_messages)) not in (2, 3):
        raise InputError(f"a region can be drawn for two or three messages, and this setting has {count}")


def _face_normals(points: Sequence[Sequence[float]]) -> Iterator[Point]:
    """The weights that belong to the faces of all that lies below the points' convex hull."""
    from scipy.spatial import ConvexHull

    # Copies with coordinates at -1 close the hull downwards, and keep it from being flat.
    lowered = [corner for point in points for corner in product(*((value, -1.0) for value in point))]
    for *normal, _ in ConvexHull(np.round(lowered, 10)).equations:
        if min(normal) > -1e-7:
            largest = round(MOST_WEIGHT ** (1 / 2))
            yield tuple(Fraction(max(value, 0) / max(normal)).limit_denominator(largest) for value in normal)


def proved_half_spaces(network: Network, linear: bool) -> dict[Point, Bound]:
    """Weights, each with its confirmed bound, that together cut out all that the program allows.

    Each bound comes with a point that reaches it. The faces of those points' hull give the next weights to
    try, until they give no new ones.
    """
    check_drawable(network)
    size = len(network.wanted_messages)
    prover = Prover(network, [Fraction(m + 1) for m in range(size)], linear)  # unequal, so no two are alike
    bounds: dict[Point, Bound] = {}
    points = []
    wanted = {tuple(Fraction(m == axis) for m in range(size)) for axis in range(size)}
    for _ in range(_MOST_ROUNDS):
        for weights in sorted(wanted):
            bounds[weights], point = prover.prove(weights)
            points.append(point)
        if not (wanted := set(_face_normals(points)) - set(bounds)):
            break
    return bounds


def half_spaces(network: Network, linear: bool) -> dict[Point, Fraction]:
    """The same, with only each bound's value."""
    return {weights: bound.upper_bound for weights, bound in proved_half_spaces(network, linear).items()}


def faces(bounds: dict[Point, Fraction]) -> dict[Point, set[Point]]:
    """The exact corners of the region on each half-space's boundary, and under the key () all corners."""
    size = len(next(iter(bounds)))
    # The bounds on single messages are among them, so this first half-space cuts nothing off.
    corners = enumerate_vertices(
        [(Fraction(1),) * size, *bounds], [sum(bounds.values(), Fraction(1)), *bounds.values()]
    )
    on_planes = {
        weights: {corner for corner in corners if sum(map(mul, weights, corner)) == limit}
        for weights, limit in bounds.items()
    }
    return {(): corners, **on_planes}

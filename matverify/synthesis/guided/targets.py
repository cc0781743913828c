"""Which numbers of symbols and slots to try for: whole points of the bound's region, near its best face."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
from numpy.typing import NDArray

from matverify.algebra.highs import Floats
from matverify.synthesis.guided.guide import TOLERANCE, Guide
from matverify.synthesis.guided.moves import Target
from matverify.synthesis.guided.problem import as_fraction

_MOST_SLOTS, _MOST_SYMBOLS = 64, 256
_MOST_OFFSETS = 256
_TILT = 1e-3
_EVEN = 0.3


class Targets:
    """The guide's ``bound``, and *anchors*: the centre and some corners of the face on which it is met."""

    def __init__(self, guide: Guide, random: Random) -> None:
        self._guide, self._problem = guide, guide.problem
        problem = self._problem
        self._weights = weights = np.array(problem.weights, float)
        corners = [guide.best_point(weights)]
        self.bound = as_fraction(float(weights @ corners[0]))
        wanted = problem.wanted
        for m, sign in product(wanted[:6] if len(wanted) > 1 else [], (1, -1)):
            corners.append(guide.best_point(weights + sign * _TILT * (np.arange(len(weights)) == m)))
        corners += [c[list(renaming.messages)] for c in corners for renaming in problem.symmetries]
        distinct = np.unique(np.round(corners, 9), axis=0)
        self._anchors: list[Floats] = [distinct.mean(axis=0), *distinct[:12]]
        steps = (-1, 0, 1, 2)
        if len(steps) ** len(wanted) <= _MOST_OFFSETS:
            offsets = list(product(steps, repeat=len(wanted)))
        else:
            offsets = [(0,) * len(wanted), (1,) * len(wanted)]
            offsets += [tuple(random.choices((0, 1), k=len(wanted))) for _ in range(_MOST_OFFSETS)]
        self._offsets = np.zeros((len(offsets), len(weights)))
        self._offsets[:, wanted] = offsets

    def _is_even(self, points: Floats) -> NDArray[np.bool_]:
        """Whether the problem's symmetries, if it has any, keep each point. Moves can then follow orbits."""
        orders = [renaming.messages for renaming in self._problem.symmetries]
        is_kept: NDArray[np.bool_] = (points[:, orders] == points[:, None]).all(axis=(1, 2))
        return is_kept & (len(orders) > 1)

    def _near(
        self, slots: tuple[int, ...], worth: int, anchors: list[Floats]
    ) -> Iterator[tuple[Target, float]]:
        """Near each anchor, a point with the least worth from ``worth`` up, and how unlikely it is.

        The centre also gives such a point among the even ones.
        """
        guide, weights, first = self._guide, self._weights, len(self._guide.pasts)
        of_symbols, of_slots = np.split(guide.planes[:, first:], [len(weights)], axis=1)
        for number, anchor in enumerate(anchors):
            ideal = anchor * worth / (weights @ anchor)
            points = np.floor(ideal + TOLERANCE) + self._offsets
            possible = (points @ of_symbols.T + of_slots @ slots <= TOLERANCE).all(axis=1)
            points = points[possible & (points >= 0).all(axis=1) & (points @ weights >= worth)]
            kinds = [(points, 1.3)] if number else [(points[self._is_even(points)], _EVEN), (points, 1)]
            for chosen, cost in kinds:
                if len(chosen):
                    best = np.lexsort((abs(chosen - ideal).sum(axis=1), chosen @ weights))[0]
                    target = Target(tuple(map(int, chosen[best])), slots)
                    yield max(map(target.renamed, self._problem.symmetries)), cost

    def above(self, value: Fraction, hint: Floats | None = None, equal: bool = False) -> dict[Target, float]:
        """For each length, the targets that just pass this value or ``equal`` it, and their likely cost."""
        problem = self._problem
        found: dict[Target, float] = {}
        period = sum(problem.shares)
        anchors = self._anchors if hint is None or not self._weights @ hint else [*self._anchors, hint]
        for periods in range(1, _MOST_SLOTS // period + 1):
            length, slots = periods * period, tuple(periods * share for share in problem.shares)
            worth = -(-value * length // 1) if equal else value * length // 1 + 1
            if worth > self.bound * length:
                continue
            for target, cost in self._near(slots, max(worth, 1), anchors):
                if sum(target.symbols) <= _MOST_SYMBOLS:
                    gain = Fraction(problem.worth(target.symbols), length) - value
                    ambition = 0 if equal else float(gain / (self.bound - value))
                    found.setdefault(target, length**0.6 * cost * (1 + 3 * ambition))
        return found

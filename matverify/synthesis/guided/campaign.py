"""The work on one problem: which target to try next, and in which style."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from matverify.synthesis.guided.attempt import Attempt
from matverify.synthesis.guided.moves import Piece, Target
from matverify.synthesis.guided.sharing import Mixture
from matverify.synthesis.guided.styles import Style, style_of
from matverify.synthesis.guided.targets import Targets
from matverify.synthesis.guided.workshop import Workshop

_WORK_OF_A_STEP = 1_000
_WORK_WHILE_HOPEFUL = 2_000_000


class Campaign:
    """Attempts at a problem. At first ``at_top`` of their work goes to meeting the ``bound``, and less later.

    The rest goes to targets that are just better than the best so far.
    """

    def __init__(self, shop: Workshop, pattern: list[int], at_top: float) -> None:
        self.shop, self._problem, self._random, self._at_top = shop, shop.problem, shop.random, at_top
        self._pattern = [state for state in pattern if shop.problem.shares[state]]
        self._targets = Targets(shop.guide, shop.random)
        self.bound = self._targets.bound
        self._lists: dict[tuple[Fraction, bool], dict[Target, float]] = {}
        self._tries: Counter[Target] = Counter()
        self._stale: Counter[Target] = Counter()
        self._charged: dict[Target, float] = {}
        self._spent = {True: 0.0, False: 0.0}
        self._successes: list[Style] = []

    def _cheapest(self, costs: dict[Target, float]) -> Target:
        """The target that has had the least work for its cost. A long one starts as if it had had some."""
        return min(
            costs, key=lambda t: (self._charged.get(t, 0) + _WORK_OF_A_STEP * sum(t.slots) ** 1.5) * costs[t]
        )

    def choose(self, best: Fraction, mixture: Mixture, ceiling: Fraction) -> tuple[Target, bool] | None:
        """A target above the best, if there is one, and whether it meets the ceiling."""
        share = self._at_top if self._spent[True] < _WORK_WHILE_HOPEFUL else self._at_top / 2
        at_top = self._spent[True] * (1 - share) <= self._spent[False] * share
        for top in (at_top, not at_top):
            value = ceiling if top else best
            if (value, top) not in self._lists:
                symbols = np.sum(
                    [np.multiply(piece.symbols, copies) for piece, copies in mixture.copies], axis=0
                )
                hint = None if top else symbols * np.sign(self._problem.weights)
                self._lists[value, top] = self._targets.above(value, hint, equal=top)
            if costs := self._lists[value, top]:
                return self._cheapest(costs), top
        return None

    def shorter(self, value: Fraction, slots: int) -> Target | None:
        """A target with this value in fewer slots, if there is one. Those that divide them are likelier."""
        if (value, True) not in self._lists:
            self._lists[value, True] = self._targets.above(value, equal=True)
        costs = {
            target: cost * (4 if slots % sum(target.slots) else 1) / sum(target.slots)
            for target, cost in self._lists[value, True].items()
            if sum(target.slots) < slots
        }
        return self._cheapest(costs) if costs else None

    def attempt(self, target: Target, at_top: bool) -> Iterator[Piece | None]:
        """Yield ``None`` after each step, and last the piece if one is found."""
        self._tries[target] += 1
        style = style_of(self._problem, self._tries[target], self._successes, self._random)
        attempt, started = Attempt(self.shop, target, self._pattern, style), self.shop.work
        self.shop.player.work += _WORK_OF_A_STEP / 2
        yield None
        for piece in attempt.run():
            if piece is not None and style not in self._successes:
                self._successes.append(style)
            yield piece
        work = self.shop.work - started
        # Work counts for more if attempts have long met no new position, or this one ended far from the end.
        self._stale[target] = 0 if attempt.novel else self._stale[target] + 1
        shortfall = (sum(target.slots) - attempt.deepest) / sum(target.slots)
        self._spent[at_top] += work * (1 + 2 * shortfall)
        self._charged[target] = self._charged.get(target, 0) + work * (1 + self._stale[target]) * (
            1 + 4 * shortfall
        )

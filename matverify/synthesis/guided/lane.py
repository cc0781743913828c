"""One core's search: campaigns on the setting and on smaller ones, which take turns.

Every choice follows from the seed and from counted work, never from a clock.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import NamedTuple

import numpy as np

from matverify.synthesis.guided import program
from matverify.synthesis.guided.campaign import Campaign
from matverify.synthesis.guided.moves import Piece
from matverify.synthesis.guided.problem import Problem
from matverify.synthesis.guided.sharing import Pool, one_slot

ROUND = 200_000
"""The counted work, in about microseconds, between two exchanges of pieces."""
_WORK_TO_BUILD_A_ROW = 50
_WORK_BEFORE_BRANCHING = 150_000
_MOST_MESSAGES_KEPT = 8


class Orders(NamedTuple):
    """What a lane is to do. Values are in the problem's whole weights.

    ``pattern`` is the setting's order of states, and a piece may have several only if it ``mixes_states``.
    ``at_top`` is the share of work for targets that meet a bound.
    """

    problem: Problem
    pattern: list[int]
    mixes_states: bool
    floor: Fraction
    ceiling: Fraction | None
    seed: int
    at_top: float


@dataclass
class _Entry:
    """A problem and what is known of its bound. Its ``work`` counts ``weight`` times in taking turns."""

    problem: Problem
    bound: Fraction | None
    weight: float
    work: float
    campaign: Campaign | None = None
    has_branched: bool = False


class Lane:
    """A search with its own random numbers and guides. ``check`` is called between steps, and may raise.

    ``pool`` has the pieces that it knows, and ``found`` those that it has found since that was last emptied.
    """

    def __init__(self, orders: Orders, check: Callable[[], None]) -> None:
        self._orders, self._check, self._random = orders, check, Random(orders.seed)
        self.ceiling = orders.ceiling
        self.pool = Pool(orders.problem)
        self.found: list[Piece] = []
        self._entries: list[_Entry] = []
        self._seen: set[Problem] = set()
        self._steps, self._credit = self._run(), 0.0
        rng = np.random.default_rng(self._random.getrandbits(64))
        for state in orders.problem.used_states:
            if (piece := one_slot(orders.problem, state, rng)) is not None:
                self.pool.add(piece)

    def _open(self, problem: Problem, bound: Fraction | None, weight: float) -> None:
        """Plan a campaign, unless a renaming of the problem has one. If it is too large, take parts of it."""
        if problem in self._seen:
            return
        self._seen |= {problem.renamed(renaming) for renaming in self._orders.problem.symmetries}
        has_several = len(problem.used_states) > 1
        size = None if has_several and not self._orders.mixes_states else program.size(problem)
        if size is not None:
            self._entries.append(_Entry(problem, bound, weight, size * _WORK_TO_BUILD_A_ROW))
        elif has_several:
            for state in problem.used_states:
                self._open(problem.in_states([state]), None, weight)
        elif len(problem.wanted) > 1:
            kept = sorted(problem.wanted, key=problem.promise, reverse=True)[:-1]
            self._open(problem.keeping(kept[:_MOST_MESSAGES_KEPT]), bound, weight)

    def _branch(self, entry: _Entry) -> None:
        entry.has_branched = True
        for smaller in entry.problem.smaller():
            if smaller.shares == entry.problem.shares:
                self._open(smaller, entry.bound, 3 * entry.weight)
            else:
                self._open(smaller, None, 1.5 * entry.weight)

    def _best(self, problem: Problem) -> Fraction:
        value = self.pool.best(problem.shares).value
        return max(value, self._orders.floor) if problem.shares == self._orders.problem.shares else value

    def _is_at_ceiling(self) -> bool:
        return self.ceiling is not None and self._best(self._orders.problem) >= self.ceiling

    def _prepare(self, entry: _Entry) -> Campaign:
        orders, problem = self._orders, entry.problem
        campaign = Campaign(
            problem, program.build(problem, self._check), orders.pattern, orders.at_top, self._random
        )
        entry.bound = campaign.bound if entry.bound is None else min(entry.bound, campaign.bound)
        entry.work += campaign.shop.work
        if problem == orders.problem:
            self.ceiling = entry.bound
        return campaign

    def _attempt(self, entry: _Entry, campaign: Campaign) -> Iterator[float]:
        """Make the campaign's next attempt, or end it if it has no target left."""
        problem, before = entry.problem, campaign.shop.work
        assert entry.bound is not None, "a campaign knows its bound"
        chosen = campaign.choose(self._best(problem), self.pool.best(problem.shares), entry.bound)
        if chosen is None:
            self._branch(entry)
            self._entries.remove(entry)
            return
        last = before
        for piece in campaign.attempt(*chosen):
            if piece is not None:
                self.pool.add(piece)
                self.found.append(piece)
            yield campaign.shop.work - last
            last = campaign.shop.work
        entry.work += campaign.shop.work - before
        yield campaign.shop.work - last

    def _run(self) -> Iterator[float]:
        """Yield the work of each small step, until no campaign could improve the best."""
        self._open(self._orders.problem, self.ceiling, 1)
        while entries := [e for e in self._entries if e.bound is None or e.bound > self._best(e.problem)]:
            self._entries, entry = entries, min(entries, key=lambda e: e.work * e.weight)
            if not entry.has_branched and entry.work > _WORK_BEFORE_BRANCHING:
                self._branch(entry)
            elif entry.campaign is None:
                entry.campaign = self._prepare(entry)
                yield entry.work
            else:
                yield from self._attempt(entry, entry.campaign)

    def advance(self) -> bool:
        """Work for a round. Say whether the search is over: the ceiling is met, or nothing is left to try."""
        self._credit += ROUND
        while self._credit > 0 and not self._is_at_ceiling():
            self._check()
            if (work := next(self._steps, None)) is None:
                return True
            self._credit -= work
        return self._is_at_ceiling()

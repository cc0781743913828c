"""One core's search: campaigns on the setting and on smaller ones, which take turns.

Every choice follows from the seed and from counted work, never from a clock.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from random import Random
from typing import NamedTuple

import numpy as np

from matverify.synthesis.guided import program
from matverify.synthesis.guided.campaign import Campaign
from matverify.synthesis.guided.moves import Piece, Target
from matverify.synthesis.guided.problem import Problem
from matverify.synthesis.guided.sharing import Pool, one_slot
from matverify.synthesis.guided.workshop import Workshop

ROUND = 200_000
"""The counted work, in about microseconds, between two exchanges of pieces."""
_WORK_TO_BUILD_A_ROW = 40
_WORK_BEFORE_BRANCHING = 150_000
_WORK_BEFORE_REFINING = 300_000
_MOST_WORK_TO_SHORTEN = 1_000_000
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
    """A problem with one of its programs, by number. Its work counts ``weight`` times."""

    problem: Problem
    weight: float
    number: int
    size: int
    work: float
    campaign: Campaign | None = None
    has_branched: bool = False

    @property
    def is_hard(self) -> bool:
        """Whether smaller problems are worth a share: it has had some work, or is a large part itself."""
        return self.work > _WORK_BEFORE_BRANCHING or (self.weight > 1 and len(self.problem.receivers) > 2)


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
        self._bounds: dict[Problem, Fraction] = {}
        self._open(orders.problem, self.ceiling, 1)
        self._steps, self._credit = chain(self._improve(), self._shorten()), 0.0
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
        if sizes := [] if has_several and not self._orders.mixes_states else program.sizes(problem):
            self._bounds[problem] = min(problem.most, bound or problem.most)
            for number, size in enumerate(sizes):
                work_of_first_solves = size**2.5 / 20_000
                work = _WORK_TO_BUILD_A_ROW * size + work_of_first_solves + number * _WORK_BEFORE_REFINING
                self._entries.append(_Entry(problem, weight * (1 + number), number, size, work))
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
                self._open(smaller, self._bounds[entry.problem], 3 * entry.weight)
            else:
                self._open(smaller, None, 1.5 * entry.weight)

    def _best(self, problem: Problem) -> Fraction:
        value = self.pool.best(problem.shares).value
        return max(value, self._orders.floor) if problem.shares == self._orders.problem.shares else value

    def _is_at_ceiling(self) -> bool:
        return self.ceiling is not None and self._best(self._orders.problem) >= self.ceiling

    def _prepare(self, entry: _Entry) -> Campaign:
        orders, problem = self._orders, entry.problem
        shop = Workshop(problem, program.build(problem, entry.number, self._check), self._random, self._check)
        campaign = Campaign(shop, orders.pattern, orders.at_top)
        self._bounds[problem] = min(self._bounds[problem], campaign.bound)
        if problem == orders.problem:
            self.ceiling = self._bounds[problem]
        return campaign

    def _attempt(self, entry: _Entry, campaign: Campaign, target: Target, at_top: bool) -> Iterator[float]:
        """Make an attempt. It is dropped if a piece from elsewhere meets the ceiling."""
        last, was_at_ceiling = campaign.shop.work, self._is_at_ceiling()
        for piece in campaign.attempt(target, at_top):
            if piece is not None:
                self.pool.add(piece)
                self.found.append(piece)
            work, last = campaign.shop.work - last, campaign.shop.work
            entry.work += work
            yield work
            if self._is_at_ceiling() != was_at_ceiling:
                return

    def _improve(self) -> Iterator[float]:
        """Let the campaigns take turns, until the ceiling is met or none could improve the best."""
        while not self._is_at_ceiling():
            if not (live := [e for e in self._entries if self._bounds[e.problem] > self._best(e.problem)]):
                return
            self._entries, entry = live, min(live, key=lambda e: e.work * e.weight)
            problem, campaign = entry.problem, entry.campaign
            if not entry.has_branched and entry.is_hard:
                self._branch(entry)
            elif campaign is None:
                entry.campaign = self._prepare(entry)
                yield _WORK_TO_BUILD_A_ROW * entry.size + entry.campaign.shop.work
            elif chosen := campaign.choose(
                self._best(problem), self.pool.best(problem.shares), self._bounds[problem]
            ):
                yield from self._attempt(entry, campaign, *chosen)
            else:
                self._branch(entry)
                self._entries.remove(entry)

    def _shorten(self) -> Iterator[float]:
        """Look for a shorter scheme that is as good, for about as long again as the first one took."""
        whole = self._orders.problem
        for entry in self._entries:
            if entry.problem == whole and entry.campaign is not None:
                limit = entry.work + min(_MOST_WORK_TO_SHORTEN, entry.work)
                while (
                    entry.work < limit and (best := self.pool.best(whole.shares)).value > self._orders.floor
                ):
                    if (target := entry.campaign.shorter(best.value, best.slots)) is None:
                        return
                    yield from self._attempt(entry, entry.campaign, target, True)
                return

    def advance(self) -> bool:
        """Work for a round, and say whether the search is over."""
        self._credit += ROUND
        while self._credit > 0:
            self._check()
            if (work := next(self._steps, None)) is None:
                return True
            self._credit -= work
        return False

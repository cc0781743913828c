"""One core's share of the search: which problem and target to try next, and for how long.

Every choice follows from the seed and from counted work, never from a clock.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from random import Random

import numpy as np

from matverify.synthesis.guided import program
from matverify.synthesis.guided.attempt import Attempt, Workshop
from matverify.synthesis.guided.moves import Piece, Target
from matverify.synthesis.guided.problem import Problem
from matverify.synthesis.guided.program import Program
from matverify.synthesis.guided.reading import Reading
from matverify.synthesis.guided.sharing import Pool
from matverify.synthesis.guided.styles import style_of
from matverify.synthesis.guided.targets import Targets

_WORK_TO_BUILD_A_ROW = 60
_MOST_RECEIVERS_KEPT = 5
import os

DEBUG = os.environ.get("DEBUG")


class _Campaign:
    """The work on one problem, which is the setting itself or a smaller one. ``weight`` slows it down."""

    def __init__(self, problem: Problem, size: int, weight: float, bound: Fraction | None) -> None:
        self.problem, self.weight, self.bound = problem, weight, bound
        self.building = size * _WORK_TO_BUILD_A_ROW
        self.shop: Workshop | None = None
        self.targets: Targets | None = None
        self.spent: Counter[Target] = Counter()
        self.tries: Counter[Target] = Counter()
        self.spent_at_top = self.spent_below = 0.0
        self.lists: dict[tuple[Fraction, bool], dict[Target, float]] = {}
        self.has_branched = False

    @property
    def work(self) -> float:
        return self.building + (self.shop.work if self.shop else 0)


class Lane:
    """A search with its own random numbers and guides. It gives ``at_top`` of its time to meeting bounds."""

    def __init__(
        self,
        reading: Reading,
        programs: Callable[[Problem], Program],
        ceiling: Fraction | None,
        floor: Fraction,
        at_top: float,
        random: Random,
    ) -> None:
        self._reading, self._programs, self._floor = reading, programs, floor
        self._at_top, self._random = at_top, random
        self.pool = Pool(reading.problem)
        self.found: list[Piece] = []
        self._campaigns: list[_Campaign] = []
        self._seen: set[Problem] = set()
        self._ceiling = ceiling
        self._steps = self._run()
        self._goal = 0.0

    def _open(self, problem: Problem, weight: float, bound: Fraction | None) -> None:
        """Plan a campaign, unless a renaming of it has one. If it is too large, take parts of it."""
        if problem in self._seen:
            return
        self._seen |= {problem.renamed(renaming) for renaming in self._reading.problem.symmetries}
        mixes_states = len(problem.used_states) > 1
        size = None if mixes_states and self._reading.setting.repeats else program.size(problem)
        if size is not None:
            self._campaigns.append(_Campaign(problem, size, weight, bound))
        elif mixes_states:
            for state in problem.used_states:
                self._open(problem.in_states([state]), weight, None)
        elif len(problem.wanted) > 1:
            best_first = sorted(problem.wanted, key=lambda m: -problem.weights[m])
            self._open(problem.keeping(best_first[: min(len(best_first) - 1, 8)]), weight, bound)

    def _best(self, problem: Problem) -> Fraction:
        value = self.pool.best(problem.shares).value
        return max(value, self._floor) if problem.shares == self._reading.problem.shares else value

    @property
    def is_done(self) -> bool:
        """Whether the best mixture meets the bound, or nothing is left that could improve it."""
        whole = self._reading.problem
        return not self._campaigns or (self._ceiling is not None and self._best(whole) >= self._ceiling)

    def _branch(self, campaign: _Campaign) -> None:
        campaign.has_branched = True
        problem = campaign.problem
        for smaller in problem.smaller():
            same = smaller.shares == problem.shares
            self._open(smaller, campaign.weight * (3 if same else 1.5), campaign.bound if same else None)

    def _prepare(self, campaign: _Campaign) -> None:
        problem = campaign.problem
        campaign.shop = Workshop(problem, self._programs(problem), self._random)
        campaign.targets = Targets(campaign.shop.guide, self._random)
        campaign.bound = min(campaign.targets.bound, campaign.bound or campaign.targets.bound)
        if problem == self._reading.problem:
            self._ceiling = campaign.bound
        if DEBUG:
            print(
                "prepared",
                problem.sending,
                problem.receiving,
                problem.weights,
                problem.shares,
                campaign.bound,
                campaign.work,
                len(campaign.shop.guide.planes),
                len(campaign.shop.guide.pasts),
            )

    def _choose(self, campaign: _Campaign) -> tuple[Target, bool] | None:
        """The target that has had the least work for its cost, at the bound or just above the best."""
        assert campaign.targets is not None and campaign.bound is not None, "it has been prepared"
        problem = campaign.problem
        at_top = campaign.spent_at_top * (1 - self._at_top) <= campaign.spent_below * self._at_top
        mixture = self.pool.best(problem.shares)
        hint = np.sum([np.multiply(piece.symbols, count) for piece, count in mixture.copies], axis=0)
        for top in (at_top, not at_top):
            key = (campaign.bound if top else self._best(problem), top)
            if key not in campaign.lists:
                usable = hint * np.sign(problem.weights)
                campaign.lists[key] = campaign.targets.above(key[0], None if top else usable, equal=top)
            if costs := campaign.lists[key]:
                return min(
                    costs, key=lambda t: (campaign.spent[t] + 2_000 * sum(t.slots) ** 1.5) * costs[t]
                ), top
        return None

    def _attempt(self, campaign: _Campaign, target: Target, at_top: bool) -> Iterator[float]:
        shop, problem = campaign.shop, campaign.problem
        assert shop is not None, "it has been prepared"
        tries = campaign.tries[target] = campaign.tries[target] + 1
        pattern = [state for state in self._reading.pattern if problem.shares[state]]
        parts = max(len(problem.receivers), len(problem.sending)) + 1 + (problem.usable != problem.wanted)
        attempt = Attempt(shop, target, pattern, style_of(tries, parts, self._random))
        length, value = sum(target.slots), Fraction(problem.worth(target.symbols), sum(target.slots))
        started = last = shop.work
        piece = None
        for piece in attempt.run():
            yield shop.work - last
            last = shop.work
            if piece is not None:
                self.pool.add(piece)
                self.found.append(piece)
            if self._best(problem) >= value:
                break
        work = shop.work - started + 1_000
        yield shop.work - last + 1_000
        if DEBUG:
            print(
                problem.sending,
                problem.receiving,
                problem.shares,
                target.symbols,
                target.slots,
                value,
                "try",
                tries,
                "deep",
                attempt.deepest,
                "novel",
                attempt.novel,
                attempt.steps,
                "work",
                int(work / 1000),
                "lp",
                int(shop.guide.work / 1000),
                "planes",
                len(shop.guide.planes),
                tuple(attempt._style),
                "FOUND" if piece else "",
            )
        campaign.spent[target] += work * (attempt.steps + 1) / (attempt.novel + 0.1 * attempt.steps + 0.1)
        campaign.spent_at_top += work * at_top
        campaign.spent_below += work * (not at_top)

    def _run(self) -> Iterator[float]:
        """Yield the work of each small step."""
        self._open(self._reading.problem, 1, self._ceiling)
        while True:
            self._campaigns = [
                c for c in self._campaigns if c.bound is None or c.bound > self._best(c.problem)
            ]
            if self.is_done:
                return
            campaign = min(self._campaigns, key=lambda c: c.work * c.weight)
            if not campaign.has_branched and campaign.work > 200_000:
                self._branch(campaign)
            elif campaign.shop is None:
                self._prepare(campaign)
                yield campaign.work
            elif chosen := self._choose(campaign):
                yield from self._attempt(campaign, *chosen)
            else:
                self._branch(campaign)
                self._campaigns.remove(campaign)

    def advance(self, work: float, check: Callable[[], None]) -> bool:
        """Do about so much more work, calling ``check`` between steps. Say whether the search is over."""
        self._goal -= work
        while self._goal < 0:
            check()
            if (done := next(self._steps, None)) is None:
                return True
            self._goal += done
        return False

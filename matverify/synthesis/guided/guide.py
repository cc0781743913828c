"""The guide: how much more time than it has a scheme that has begun must take.

That *excess* is the value of ``program.py``'s linear program. It is convex in the question, and each solve
gives a plane through 0 that lies under it. Moves are scored by the planes alone, so few solves are needed.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from matverify.algebra.highs import Floats, Solver
from matverify.errors import InternalError
from matverify.synthesis.guided.problem import Problem
from matverify.synthesis.guided.program import Program
from matverify.synthesis.guided.relaxation import Relaxation

TOLERANCE = 1e-6
_PRICE_OF_A_MISS = 256


class Guide:
    """The ``planes`` found so far. A question holds g for each of the ``pasts``, symbols, and slots left."""

    def __init__(self, problem: Problem, program: Program, check: Callable[[], None]) -> None:
        self.problem, self.pasts = problem, program.pasts
        self._relaxation = Relaxation(program, check)
        self._asked: set[bytes] = set()
        self._known: set[bytes] = set()
        self.planes: Floats = np.zeros((0, program.given))
        place, first_state = (
            {past: c for c, past in enumerate(self.pasts)},
            program.given - len(problem.states),
        )
        self.renamings = [
            [place[renaming.past(past)] for past in self.pasts]
            + [len(self.pasts) + m for m in renaming.messages]
            + [first_state + s for s in renaming.states]
            for renaming in problem.symmetries
        ]

    @property
    def work(self) -> float:
        """An estimate of the microseconds spent on solves, which does not depend on the machine."""
        return self._relaxation.work

    def question(
        self, symbols: Sequence[float], left: Sequence[float], gained: Floats | None = None
    ) -> Floats:
        """The question for so many symbols of each message in all, and so many slots left in each state."""
        return np.concatenate([np.zeros(len(self.pasts)) if gained is None else gained, symbols, left])

    def excess(self, question: Floats) -> float:
        """What the planes know of the excess. Above 0, no linear scheme can finish in time."""
        return float((self.planes @ question).max(initial=-np.inf))

    def learn(self, question: Floats) -> bool:
        """Solve the program, and say whether that gave a plane that is higher here than those known."""
        if (key := question.tobytes()) in self._asked:
            return False
        self._asked.add(key)
        solution = self._relaxation.solve(question, time=1, miss=_PRICE_OF_A_MISS)
        if solution.optimal and solution.point[len(question) + 1] > TOLERANCE:
            # No time will do. A plane under the miss alone says so, however much time is left.
            solution = self._relaxation.solve(question, time=0, miss=1)
        if not solution.optimal or solution.value <= self.excess(question) + TOLERANCE:
            return False
        plane = solution.column_prices[: len(question)]
        self.add(np.where(abs(plane) < 1e-9, 0, plane)[self.renamings])
        return True

    def add(self, planes: Floats) -> None:
        """Keep those of these planes that are new."""
        new = {key: plane for plane in planes if (key := (plane.round(7) + 0).tobytes()) not in self._known}
        self._known |= new.keys()
        self.planes = np.vstack([self.planes, *new.values()])

    def best_point(self, weights: Floats) -> Floats:
        """DoF for each message that make this weighted sum as large as the program allows."""
        problem, first = self.problem, len(self.pasts)
        shares = np.array(problem.shares) / sum(problem.shares)
        solver = Solver(len(weights), upper=np.where(problem.weights, sum(problem.sending), 0))
        added = 0
        while True:
            planes, added = self.planes[added:], len(self.planes)
            rows = [list(enumerate(plane[first : first + len(weights)])) for plane in planes]
            solver.add_rows(rows, upper=-planes[:, first + len(weights) :] @ shares)
            solution = solver.minimise(-weights)
            if not solution.optimal:
                raise InternalError(f"the guide's planes have no best point (HiGHS says: {solution.status})")
            point = solution.point
            question = self.question(list(point.round(12)), list(shares))
            if not self.learn(question) or self.excess(question) <= TOLERANCE:
                return point

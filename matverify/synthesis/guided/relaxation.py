"""Solving a guide's program with few of its rows: those that some solution has broken so far."""

from __future__ import annotations

from collections.abc import Callable
from math import inf

import numpy as np

from matverify.algebra.highs import Floats, Solution, Solver
from matverify.synthesis.guided.program import Program

_STRETCHES = (20, 40, 100, 250, *[500] * 100)
_MOST_TAKEN_WHOLE = 500
_ROWS_A_ROUND = 500
_BROKEN = 1e-7


class Relaxation:
    """A program, of which the solver has only some rows. ``check`` is called now and then, and may raise.

    ``work`` is an estimate of the microseconds spent, which does not depend on the machine.
    """

    def __init__(self, program: Program, check: Callable[[], None]) -> None:
        self._program, self._check, self.work = program, check, 0.0
        rows = program.rows
        self._starts = np.cumsum([0, *map(len, rows[:-1])])
        self._columns = np.array([column for row in rows for column, _ in row])
        self._values = np.array([value for row in rows for _, value in row], float)
        self._is_out = np.ones(len(rows), bool)
        self._solver = Solver(program.columns, presolve="off")
        self._solver.set_column_limits([program.given], lower=-inf)
        self._solver.add_rows(program.equations, lower=0, upper=0)
        # The rows that name the question, the extra time or the miss keep the least cost finite.
        is_small = len(rows) <= _MOST_TAKEN_WHOLE
        self._take([n for n, row in enumerate(rows) if is_small or row[0][0] < program.given + 2])

    def _take(self, numbers: list[int]) -> None:
        self._solver.add_rows([self._program.rows[n] for n in numbers], upper=0)
        self._is_out[numbers] = False

    def _minimise(self, costs: list[float] | None) -> Solution:
        """Solve a few iterations at a time, which counts the work and lets it stop."""
        rows = len(self._is_out) - np.count_nonzero(self._is_out)
        for iterations in _STRETCHES:
            self._check()
            solution = self._solver.minimise(costs, simplex_iteration_limit=iterations)
            self.work += 300 + rows * (0.5 + iterations / 25)
            if solution.optimal or solution.infeasible:
                break
            costs = None
        return solution

    def _most_broken(self, point: Floats) -> list[int]:
        sums = np.add.reduceat(self._values * point[self._columns], self._starts)
        broken = np.flatnonzero(self._is_out & (sums > _BROKEN))
        return list(broken[np.argsort(-sums[broken].round(6), kind="stable")[:_ROWS_A_ROUND]].tolist())

    def solve(self, question: Floats, time: float, miss: float) -> Solution:
        """The whole program's solution for this question, if the extra time and the miss have these costs."""
        given, columns = self._program.given, self._program.columns
        self._solver.set_column_limits(range(given), question, question)
        solution = self._minimise([0.0] * given + [time, miss] + [0.0] * (columns - given - 2))
        while solution.optimal and (broken := self._most_broken(solution.point)):
            self._take(broken)
            solution = self._minimise(None)
        if not solution.optimal:
            self._solver.forget_basis()
        return solution

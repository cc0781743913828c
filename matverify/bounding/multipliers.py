"""Exact multipliers for: maximise c·x subject to Ax ≤ b and x ≥ 0.

Multipliers y ≥ 0 with yA ≥ c prove that c·x ≤ y·b. HiGHS finds them in floating point, which says which rows
they use and which columns they cancel. Those equations are then solved again in fractions.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from matverify.errors import InternalError

Floats = NDArray[np.float64]
_NEGLIGIBLE = 1e-8
_MOST_FOR_SIMPLEX = 2_000


class Row(NamedTuple):
    """An inequality: the sum of coefficient times unknown, over the ``entries``, is at most ``limit``."""

    entries: tuple[tuple[int, int], ...]
    limit: Fraction | int


class Solver:
    """A set of rows, for any number of objectives."""

    def __init__(self, rows: Sequence[Row], columns: int) -> None:
        from scipy.sparse import csr_array

        self._rows = rows
        indices, values = np.array([entry for row in rows for entry in row.entries]).T
        starts = np.cumsum([0, *(len(row.entries) for row in rows)])
        self._matrix = csr_array((values.astype(float), indices, starts), shape=(len(rows), columns))
        self._limits = np.array([float(row.limit) for row in rows])

    def solve(self, objective: Mapping[int, Fraction]) -> tuple[dict[int, Fraction], Floats]:
        """Return the multipliers that are not 0, by row, and a point at which the maximum is reached."""
        # With whole numbers in the objective, a multiplier that is not 0 is well clear of 0.
        values = objective.values()
        scale = Fraction(lcm(*(v.denominator for v in values)), gcd(*(v.numerator for v in values)))
        whole = {column: int(value * scale) for column, value in objective.items()}
        costs = np.zeros(self._matrix.shape[1])
        costs[list(whole)] = list(whole.values())
        for method in (
            ("highs-ds", "highs-ipm") if len(self._rows) <= _MOST_FOR_SIMPLEX else ("highs-ipm", "highs-ds")
        ):
            found = _linprog(-costs, A_ub=self._matrix, b_ub=self._limits, method=method)
            if found.status != 0:
                continue
            for guess in (self._shortest(costs, found.x), -found.ineqlin.marginals):
                if guess is not None and (exact := self._made_exact(guess, costs, whole)) is not None:
                    return {row: times / scale for row, times in exact.items()}, found.x
        raise InternalError(f"no exact multipliers were found for a bound (the solver says: {found.message})")

    def _shortest(self, costs: Floats, point: Floats) -> Floats | None:
        """Of all optimal multipliers, those with the least sum, which tend to use few rows.

        They are optimal if they use only rows that are tight at the point, and cancel its positive columns.
        """
        if len(self._rows) > 5 * _MOST_FOR_SIMPLEX:
            return None
        tight = np.flatnonzero(self._limits - self._matrix @ point < _NEGLIGIBLE)
        columns, positive = self._matrix[tight].T.tocsr(), point > _NEGLIGIBLE
        found = _linprog(
            np.ones(len(tight)),
            A_eq=columns[positive],
            b_eq=costs[positive],
            A_ub=-columns[~positive],
            b_ub=-costs[~positive],
            method="highs-ds",
        )
        if found.status != 0:
            return None
        guess = np.zeros(len(self._rows))
        guess[tight] = found.x
        return guess

    def _made_exact(
        self, guess: Floats, costs: Floats, whole: Mapping[int, int]
    ) -> dict[int, Fraction] | None:
        """Exact multipliers on the rows that the guess uses, if there are any."""
        from flint import fmpz_mat

        used = np.flatnonzero(guess > _NEGLIGIBLE)
        block = self._matrix[used]
        spare = block.T @ guess[used] - costs
        cancelled = [column for column in np.unique(block.indices) if spare[column] < 100 * _NEGLIGIBLE]
        system = np.column_stack([block[:, cancelled].T.toarray(), costs[cancelled]])
        echelon, denominator, rank = fmpz_mat(system.astype(np.int64).tolist()).rref()
        # At a vertex the rows used are independent, so the equations have just one solution.
        if rank != len(used) or echelon[rank - 1, rank - 1] == 0:
            return None
        exact = {int(row): Fraction(int(echelon[i, rank]), int(denominator)) for i, row in enumerate(used)}
        total: dict[int, Fraction] = defaultdict(
            Fraction, {column: Fraction(-c) for column, c in whole.items()}
        )
        for row, times in exact.items():
            for column, value in self._rows[row].entries:
                total[column] += times * value
        if min(*exact.values(), *total.values()) < 0:
            return None
        return {row: times for row, times in exact.items() if times}


def _linprog(costs: Floats, **arguments: Any) -> Any:
    from scipy.optimize import linprog

    return linprog(costs, **arguments)

"""Solve the program in floating point, and then make the multipliers of its proof exact."""

from __future__ import annotations

from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple

import flint
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

from matverify.bounding.typed_slots.program import Program, Row
from matverify.bounding.typed_slots.spaces import EVERY_SLOT
from matverify.bounding.typed_slots.unknowns import Rank
from matverify.errors import InternalError

_NEGLIGIBLE = 1e-12


class Proof(NamedTuple):
    """Rows whose multiples add up to: ``scale`` · (``upper_bound`` · slots − all symbols) ≥ 0."""

    upper_bound: Fraction
    rows: tuple[tuple[int, Row], ...]
    scale: Fraction


def prove(program: Program) -> Proof:
    """The lowest bound that the program's rows give, with whole multipliers."""
    matrix, equations, numbers = program.matrix()
    symbols, slots = 0, program.unknowns.columns[Rank(EVERY_SLOT, ())]
    estimates = _estimates(matrix, equations, slots)
    used = np.flatnonzero(abs(estimates) > _NEGLIGIBLE)
    by_column = matrix[used].T.tocsr()
    cancelling = [c for c in np.flatnonzero(np.diff(by_column.indptr)) if c not in (symbols, slots)]
    multipliers = _null_vector(by_column[cancelling].toarray(), estimates[used])

    def total(column: int) -> int:
        return sum(m * n for m, n in zip(multipliers, by_column[[column]].toarray()[0].tolist(), strict=True))

    scale = Fraction(-total(symbols), program.channel.K)
    if scale <= 0:
        raise InternalError("the solver's proof of a bound for linear schemes could not be made exact")
    rows = [(m, program.row(number)) for m, number in zip(multipliers, numbers[used].tolist(), strict=True)]
    return Proof(total(slots) / scale, tuple(row for row in rows if row[0]), scale)


def _estimates(matrix: Any, equations: NDArray[np.bool_], slots: int) -> NDArray[np.float64]:
    """The rows' multipliers at the optimum: most symbols, which are column 0, in one slot."""
    cost = np.zeros(matrix.shape[1])
    cost[0] = -1
    ranges = np.full((matrix.shape[1], 2), [-np.inf, np.inf])
    ranges[slots] = 1
    at_most, equal = -matrix[~equations], -matrix[equations]
    zeros = np.zeros(len(equations))
    result = linprog(cost, at_most, zeros[~equations], equal, zeros[equations], ranges, method="highs-ipm")
    if result.status != 0:
        raise InternalError(f"the program for linear schemes was not solved: {result.message}")
    estimates = np.zeros(len(equations))
    estimates[~equations], estimates[equations] = -result.ineqlin.marginals, -result.eqlin.marginals
    return estimates


def _null_vector(matrix: NDArray[np.int64], near: NDArray[np.float64]) -> list[int]:
    """Whole numbers that the matrix takes exactly to zero, in nearly the proportions of ``near``.

    At a vertex there is only one such direction. Any further freedom is settled by the estimates.
    """
    echelon, rank = flint.fmpq_mat(flint.fmpz_mat(matrix.tolist())).rref()
    reduced = echelon.tolist()[:rank]
    pivots = [next(column for column, entry in enumerate(row) if entry) for row in reduced]
    free = sorted(set(range(len(near))) - set(pivots))
    vector = [Fraction(0)] * len(near)
    for column in free:
        vector[column] = Fraction(near[column] / abs(near[free[0]])).limit_denominator(10**9)
        for pivot, row in zip(pivots, reduced, strict=True):
            vector[pivot] -= Fraction(int(row[column].p), int(row[column].q)) * vector[column]
    denominator = lcm(*(entry.denominator for entry in vector))
    return [int(entry * denominator) for entry in vector]

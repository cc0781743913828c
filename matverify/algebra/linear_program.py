"""Linear programs with exact answers: maximise c·x subject to Ax ≤ b and x ≥ 0.

HiGHS finds a vertex in floating point, which tells which numbers are not 0 and which inequalities are tight.
Those equations are solved again in fractions, and the solution is tested against every inequality.

>>> program = LinearProgram([Constraint(((0, 2), (1, 1)), 2), Constraint(((0, 1), (1, 2)), 2)])
>>> best = program.maximise({0: 1, 1: 1})
>>> best.point()
{0: Fraction(2, 3), 1: Fraction(2, 3)}
>>> best.multipliers()
{0: Fraction(1, 3), 1: Fraction(1, 3)}
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from heapq import heapify, heappop, heappush
from math import gcd, inf, lcm
from typing import NamedTuple

import numpy as np

from matverify.algebra.highs import Floats, Solution, Solver
from matverify.errors import InternalError

Number = Fraction | int
_ZERO = 1e-11  # a float below this is taken for 0
_TIGHT = 1e-8  # an inequality with less slack is taken for an equation
_MOST_FOR_SIMPLEX = 2_000  # new constraints; for more, the interior-point method is faster
_MOST_TIGHT_FOR_SIMPLEX = 10_000  # the same, where the least multipliers are sought


class Constraint(NamedTuple):
    """The sum of coefficient times unknown, over the ``entries``, is at most ``limit``, or equals it."""

    entries: tuple[tuple[int, Number], ...]
    limit: Number = 0
    equation: bool = False


class NoOptimum(InternalError):
    """The program is ``infeasible`` or unbounded, as far as floating point can tell, or HiGHS failed."""

    def __init__(self, message: str, infeasible: bool = False) -> None:
        super().__init__(message)
        self.infeasible = infeasible


class LinearProgram:
    """Constraints on unknowns that are numbered from 0, and are not negative unless ``signed``.

    It serves any number of objectives, and can grow between them.
    """

    def __init__(self, constraints: Iterable[Constraint] = (), signed: bool = False) -> None:
        self.constraints: list[Constraint] = []
        self.signed = signed
        self._solver = Solver()
        self._solved = 0  # how many of the constraints the solver's basis knows
        self.add(constraints)

    def add(self, constraints: Iterable[Constraint]) -> None:
        """Add constraints, which are numbered on from the last."""
        new = list(constraints)
        self._have_columns(column for constraint in new for column, _ in constraint.entries)
        limits = [float(constraint.limit) for constraint in new]
        lower = [
            limit if constraint.equation else -inf for constraint, limit in zip(new, limits, strict=True)
        ]
        self._solver.add_rows([constraint.entries for constraint in new], lower, limits)
        self.constraints += new

    def _have_columns(self, columns: Iterable[int]) -> None:
        if (missing := max(columns, default=-1) + 1 - self._solver.columns) > 0:
            self._solver.add_columns(missing, -inf if self.signed else 0)

    def maximise(self, objective: Mapping[int, Number]) -> Optimum:
        """Solve for the objective, which maps unknowns to their weights. Raises :class:`NoOptimum`."""
        self._have_columns(objective)
        # With whole numbers in the objective, a multiplier that is not 0 is well clear of 0.
        weights = objective.values()
        scale = Fraction(lcm(*(w.denominator for w in weights)), gcd(*(w.numerator for w in weights)) or 1)
        costs = np.zeros(self._solver.columns)
        costs[list(objective)] = [-weight * scale for weight in weights]
        is_quick = len(self.constraints) - self._solved <= _MOST_FOR_SIMPLEX
        for method in ("simplex", "ipx") if is_quick else ("ipx", "simplex"):
            found = self._solver.minimise(costs, solver=method)
            self._solved = len(self.constraints) if found.optimal else 0
            if found.optimal:
                return Optimum(self, objective, found, scale)
            self._solver.forget_basis()
        raise NoOptimum(f"a linear program has no optimum (HiGHS says: {found.status})", found.infeasible)


class Optimum:
    """A program's optimum. ``value``, the point ``estimate`` and each constraint's ``prices`` are floats.

    The methods give exact numbers, and leave out those that are 0. Each raises :class:`InternalError` if the
    floats were too far off for that.
    """

    def __init__(
        self, program: LinearProgram, objective: Mapping[int, Number], found: Solution, scale: Fraction
    ) -> None:
        self._constraints, self._signed = list(program.constraints), program.signed
        self._objective, self._found, self._scale = objective, found, scale
        self.value = -found.value / float(scale)
        self.estimate = found.point
        self.prices = -found.row_prices / float(scale)

    def point(self) -> dict[int, Fraction]:
        """A point that meets every constraint, so the maximum is at least its value."""
        return _made_exact(
            self._constraints, self.estimate, range(len(self.estimate)) if self._signed else ()
        )

    def multipliers(self, few: bool = False, avoiding: Sequence[int] = ()) -> dict[int, Fraction]:
        """Multipliers y, by constraint, with yA ≥ c; they prove that the maximum is at most y·b.

        Only an equation's can be negative. With ``few``, a second program seeks those with the least sum,
        which tend to make a short proof. The constraints in ``avoiding`` are left out if that can be done.
        """
        guess = self._least_multipliers(avoiding) if avoiding else None
        if guess is None and few:
            guess = self._least_multipliers()
        if guess is None:
            guess = -self._found.row_prices
        used = np.flatnonzero(abs(guess) > _ZERO).tolist()
        equations = [place for place, row in enumerate(used) if self._constraints[row].equation]
        exact = _made_exact(list(self._dual(used).values()), guess[used], equations)
        return {used[place]: times / self._scale for place, times in exact.items()}

    def _dual(self, rows: Sequence[int]) -> dict[int, Constraint]:
        """For each unknown, what it asks of the multipliers of these rows, which are numbered from 0."""
        entries: dict[int, list[tuple[int, Number]]] = defaultdict(list, {c: [] for c in self._objective})
        for place, row in enumerate(rows):
            for column, value in self._constraints[row].entries:
                entries[column].append((place, -value))
        limits = {column: -weight * self._scale for column, weight in self._objective.items()}
        return {
            column: Constraint(tuple(pairs), limits.get(column, 0), self._signed)
            for column, pairs in entries.items()
        }

    def _least_multipliers(self, barred: Sequence[int] = ()) -> Floats | None:
        """Multipliers are optimal if they use only tight constraints, and cancel the positive unknowns."""
        limits = np.array([float(constraint.limit) for constraint in self._constraints])
        tight = np.setdiff1d(np.flatnonzero(limits - self._found.activities < _TIGHT), barred).tolist()
        reversible = [place for place, row in enumerate(tight) if self._constraints[row].equation]
        backwards = {place: len(tight) + number for number, place in enumerate(reversible)}
        solver, dual = Solver(len(tight) + len(backwards)), self._dual(tight)
        upper = np.array([float(constraint.limit) for constraint in dual.values()])
        cancelled = self._signed | (self.estimate[list(dual)] > _TIGHT)
        rows = [
            [*entries, *((backwards[place], -value) for place, value in entries if place in backwards)]
            for entries, _, _ in dual.values()
        ]
        solver.add_rows(rows, np.where(cancelled, upper, -inf), upper)
        found = solver.minimise(1, solver="simplex" if len(tight) <= _MOST_TIGHT_FOR_SIMPLEX else "ipx")
        if not found.optimal:
            return None
        guess = np.zeros(len(limits))
        guess[tight] = found.point[: len(tight)]
        guess[[tight[place] for place in reversible]] -= found.point[len(tight) :]
        return guess


def cheapest_point(
    constraints: Sequence[Constraint], costs: Mapping[int, Number]
) -> dict[int, Fraction] | None:
    """The x ≥ 0 of least cost, or ``None`` if none meets the constraints. No cost may be negative.

    This is the dual simplex method in fractions, with Bland's rule against cycling. It is for small programs
    whose numbers span more than floating point can hold.

    >>> cheapest_point([Constraint(((0, -1),), -1), Constraint(((0, 1), (1, -(2**99))))], {0: 1, 1: 1})
    {0: Fraction(1, 1), 1: Fraction(1, 633825300114114700748351602688)}
    """
    sides = [(sign, row) for row in constraints for sign in ((1, -1) if row.equation else (1,))]
    # A row says that its terms add up to its value. Each has one basic unknown, at first its own slack,
    # which is numbered below 0.
    rows = [
        {~n: Fraction(1)} | {c: Fraction(sign * v) for c, v in row.entries if v}
        for n, (sign, row) in enumerate(sides)
    ]
    values, basic = [Fraction(sign * row.limit) for sign, row in sides], [~n for n in range(len(rows))]
    reduced_costs = {column: Fraction(cost) for column, cost in costs.items()}
    while negative := [n for n, value in enumerate(values) if value < 0]:
        leaving = min(negative, key=basic.__getitem__)
        row = rows[leaving]
        ratios = [
            (reduced_costs.get(column, 0) / -value, column) for column, value in row.items() if value < 0
        ]
        if not ratios:
            return None
        basic[leaving] = pivot = min(ratios)[1]
        _subtract(reduced_costs, row, reduced_costs.get(pivot, 0) / row[pivot])
        for n, other in enumerate(rows):
            if n != leaving and pivot in other:
                factor = other[pivot] / row[pivot]
                values[n] -= factor * values[leaving]
                _subtract(other, row, factor)
        values[leaving] /= row[pivot]
        rows[leaving] = {column: value / row[pivot] for column, value in row.items()}
    return {
        column: value for column, value in sorted(zip(basic, values, strict=True)) if column >= 0 and value
    }


def _subtract(row: dict[int, Fraction], other: Mapping[int, Fraction], factor: Fraction) -> None:
    """Take a multiple of the other row from this one, and keep no 0."""
    for column, value in other.items():
        if left := row.pop(column, 0) - factor * value:
            row[column] = left


def _made_exact(
    constraints: Sequence[Constraint], guess: Floats, signed: Iterable[int]
) -> dict[int, Fraction]:
    """The exact point near the guess. It meets the constraints, and only ``signed`` unknowns are negative."""
    near = {column: value for column, value in enumerate(guess.tolist()) if abs(value) > _ZERO}
    tight = []
    for entries, limit, equation in constraints:
        terms = [value * near[column] for column, value in entries if column in near]
        if equation or limit - sum(terms) < _TIGHT * max(map(abs, terms), default=0) + _ZERO:
            tight.append(({column: Fraction(value) for column, value in entries if column in near}, limit))
    exact = {column: value for column, value in sorted(_solution(tight, near).items()) if value}
    holds = all(exact[column] > 0 for column in exact.keys() - signed)
    for entries, limit, equation in constraints:
        total = sum(value * exact[column] for column, value in entries if column in exact)
        holds = holds and (total == limit if equation else total <= limit)
    if not holds:
        raise InternalError("the solution of a linear program did not hold in exact arithmetic")
    return exact


def _solution(
    equations: Sequence[tuple[dict[int, Fraction], Number]], near: Mapping[int, float]
) -> dict[int, Fraction]:
    """Solve sparse equations by elimination, the shortest first so that they stay sparse.

    An unknown that they leave free is rounded from ``near``. One that contradicts the others is passed over.
    """
    rows, limits = [row for row, _ in equations], [Fraction(limit) for _, limit in equations]
    rows_with: dict[int, set[int]] = defaultdict(set)
    for number, row in enumerate(rows):
        for column in row:
            rows_with[column].add(number)
    heapify(waiting := [(len(row), number) for number, row in enumerate(rows)])
    pivots: dict[int, int] = {}  # the column that each row was used to eliminate
    while waiting:
        length, number = heappop(waiting)
        row = rows[number]
        if number in pivots or length != len(row) or not row:
            continue
        for column in row:
            rows_with[column].remove(number)
        pivots[number] = pivot = min(row, key=lambda column: len(rows_with[column]))
        for other in list(rows_with[pivot]):
            factor = rows[other][pivot] / row[pivot]
            limits[other] -= factor * limits[number]
            _subtract(rows[other], row, factor)
            for column in row:
                if column in rows[other]:
                    rows_with[column].add(other)
                else:
                    rows_with[column].discard(other)
            heappush(waiting, (len(rows[other]), other))
    free = near.keys() - pivots.values()
    values = {column: Fraction(near[column]).limit_denominator(10**9) for column in free}
    for number, pivot in reversed(pivots.items()):
        others = sum(value * values[column] for column, value in rows[number].items() if column != pivot)
        values[pivot] = (limits[number] - others) / rows[number][pivot]
    return values

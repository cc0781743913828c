"""A written scheme at one random point: each value as a row of coefficients of the symbols."""

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from matverify.algebra.dense import Residues
from matverify.algebra.draws import Draw
from matverify.algebra.elimination import eliminate
from matverify.diagnosis.budget import Budget
from matverify.diagnosis.written_scheme import ONE, ZERO, LetOrSlot, Summand, WrittenScheme
from matverify.model.coefficients import Monomial
from matverify.model.evaluation import CONSTANT, combination, equations
from matverify.model.scheme import Scheme, Where
from matverify.verifier.point import Point

Edited = Mapping[int, list[Summand]]
"""The terms of some nodes."""
PRIME = 1_048_573
"""Up to 8,192 products of two residues add up to less than 2⁵³, and no row here is that long."""


def times(left: NDArray[Any], right: NDArray[Any]) -> Residues:
    """The product of two matrices or vectors of residues, which is exact in floating point."""
    return np.asarray(np.asarray(left, float) @ np.asarray(right, float)).astype(np.int64) % PRIME


class RankGap(NamedTuple):
    """In the ``rows`` that a receiver hears, the columns ``whole`` must have ``gap`` more rank than ``part``.

    To decode, ``part`` is the interference and ``gap`` the symbols wanted. To keep a secret, ``part`` is all
    that is not secret and ``gap`` is 0.
    """

    rows: list[int]
    whole: list[int]
    part: list[int]
    gap: int


def _goals(scheme: Scheme) -> Iterator[RankGap]:
    symbols = scheme.symbol_values()
    for receiver in range(len(scheme.receivers)):
        known, wanted, secret = (
            np.isin(symbols, of(receiver)) for of in (scheme.known, scheme.wanted, scheme.secret)
        )
        rows, whole = scheme.heard(receiver).tolist(), np.flatnonzero(~known).tolist()
        if gap := int((wanted & ~known).sum()):
            yield RankGap(rows, whole, np.flatnonzero(~known & ~wanted).tolist(), gap)
        if secret.any():
            yield RankGap(rows, whole, np.flatnonzero(~known & ~secret).tolist(), 0)


class Evaluation:
    """``of`` has the row of each value. It is also the ring in which the scheme's evaluator combines rows.

    ``broken`` lists each ``where`` with no solution, or none but zero. ``idle`` are the entries of chosen
    mixes that can only get the coefficient 0.
    """

    def __init__(self, written: WrittenScheme, seed: int, budget: Budget) -> None:
        self.written, self._budget = written, budget
        self.point, self.goals = Point(Draw(PRIME, seed)), list(_goals(written.scheme))
        symbols = written.scheme.symbol_values().tolist()
        self.of: dict[int, Residues] = dict(zip(symbols, np.eye(len(symbols), dtype=np.int64), strict=True))
        self.of[ZERO] = np.zeros(len(symbols), np.int64)
        self.broken = [statement for statement in written.statements if not self._evaluate(statement, {})]
        chosen = (written.nodes[mix] for where in written.scheme.wheres for mix in where.mixes)
        self.idle = {
            entry for mix in chosen for factor, entry in mix.terms if not self.point.monomial(factor)
        }
        self._reads = {
            statement: {operand for value in statement.nodes for _, operand in written.nodes[value].terms}
            for statement in written.statements
        }

    def combine(self, terms: list[tuple[Monomial, Residues]]) -> Residues:
        """The sum of coefficient · row."""
        if len(terms) == 1 and terms[0][0] == ONE:
            return terms[0][1]
        total = self.of[ZERO]
        for factor, row in terms:
            total = total + self.point.monomial(factor) * row
        return total % PRIME

    def holds(self) -> bool:
        """Whether every goal is met."""
        for index, goal in enumerate(self.goals):
            self._budget.charge(steps=35 * len(goal.rows), entries=len(goal.rows) ** 2 * len(goal.whole))
            heard = np.array([self.of[row] for row in goal.rows])
            whole, part = (eliminate(heard[:, columns], PRIME).rank for columns in (goal.whole, goal.part))
            if whole - part != goal.gap:
                self.goals.insert(0, self.goals.pop(index))  # it is the likeliest to fail the next time
                return False
        return True

    def holds_with(self, edited: Edited) -> bool:
        """Whether all is well once these nodes, all of one statement, have these terms."""
        self._budget.charge(steps=10, entries=8 * len(self.of))
        trial, changed = copy(self), set[int]()
        trial.of, trial.point = dict(self.of), copy(self.point)
        trial.point.chosen = dict(self.point.chosen)
        first = self.written.nodes[min(edited)].statement
        for statement in self.written.statements:
            if statement is first or not changed.isdisjoint(self._reads[statement]):
                if not trial._evaluate(statement, edited):
                    return False
                changed.update(statement.nodes)
            elif statement in self.broken:
                return False
        return trial.holds()

    def _evaluate(self, statement: LetOrSlot, edited: Edited) -> bool:
        """Fill in a statement's values, and say whether its conditions have a solution other than zero."""
        terms = {value: edited.get(value, self.written.nodes[value].terms) for value in statement.nodes}
        if not (where := statement.where):
            self._fill_in(terms)
            return True
        chosen = {}  # the values that wait for the unknowns
        for value, its_terms in terms.items():
            if value in where.mixes or value in where.conditions or any(v in chosen for _, v in its_terms):
                chosen[value] = its_terms
        self._fill_in({value: terms[value] for value in terms if value not in chosen})
        is_solved = self._solve(replace(where, values=tuple(chosen)), chosen)
        self._fill_in(chosen)
        return is_solved and (not where.mixes or any(self.of[mix].any() for mix in where.mixes))

    def _fill_in(self, terms: Edited) -> None:
        count = sum(map(len, terms.values()))
        self._budget.charge(steps=2 * count, entries=count * len(self.of[ZERO]))
        for value in terms:
            self.of[value] = combination(self.written.scheme, self, self.of, value, lambda _, v: terms[v])

    def _solve(self, where: Where, terms: Edited) -> bool:
        """Choose the unknowns, and say whether the conditions can hold."""
        point = self.point
        unknowns = [variables[0] for mix in where.mixes for (_, variables), _ in terms[mix]]
        self._budget.charge(
            steps=100 + 40 * len(unknowns) + 4 * len(terms),
            entries=len(unknowns) * len(terms) * len(self.of[ZERO]),
        )
        # With a whole row as the one entry of each form, an equation stands for one for each symbol.
        read = {operand for its in terms.values() for _, operand in its if operand not in terms}
        known = {value: {None: self.of[value]} for value in read}
        found = equations(self.written.scheme, point.ring, where, known, lambda _, value: terms[value])
        columns = [*unknowns, CONSTANT]
        blocks = [[equation.get(column, self.of[ZERO]) for column in columns] for equation in found.values()]
        matrix = np.hstack(blocks).T
        echelon = eliminate(matrix[matrix.any(axis=1)], PRIME, range(len(unknowns)))
        solution = np.array([*(point.draw.element(*unknown) for unknown in unknowns), 1])
        solution[echelon.pivots] = 0
        solution[echelon.pivots] = -times(echelon.matrix[: echelon.rank], solution) % PRIME
        point.chosen.update(zip(unknowns, solution.tolist(), strict=False))
        return not echelon.matrix[echelon.rank :].any()

"""Testing every edit of one node at once.

If a node's value changes by the row d, then the matrix M that a receiver hears becomes M + g·d, where the
column g says how strongly the node shows in each equation. Such a change moves the rank by at most one:

- up, if g is outside the span of M's columns and d is outside the span of its rows;
- down, if both are inside, and 1 + d·w = 0 for a w with M·w = g.

So one elimination of M serves for all edits. This fails for a node that a ``where`` depends on.
"""

import numpy as np

from matverify.algebra.dense import Residues
from matverify.algebra.elimination import eliminate
from matverify.diagnosis.budget import Budget
from matverify.diagnosis.edits import Edits, Replacements
from matverify.diagnosis.random_point import PRIME, Evaluation, RankGap, times
from matverify.model.scheme import Indices


class _Eliminated:
    """Some columns of what a receiver hears, and what tells how their rank moves."""

    def __init__(self, evaluation: Evaluation, rows: list[int], columns: list[int], pool: Residues) -> None:
        heard = np.array([evaluation.of[row] for row in rows])[:, columns]
        echelon = eliminate(np.hstack([heard, np.eye(len(rows), dtype=np.int64)]), PRIME, range(len(columns)))
        self.rank = rank = echelon.rank
        pivots = echelon.pivots
        reduced, steps = echelon.matrix[:rank, : len(columns)], echelon.matrix[:, len(columns) :]
        self._pivots, self._steps = np.array(columns, int)[pivots], steps[:rank].astype(float)

        # A vector lies in a span iff a random vector that annuls the span annuls it too.
        random = np.random.default_rng(evaluation.point.draw.seed)
        weights = random.integers(PRIME, size=len(rows) - rank)
        self._annuls_columns = times(weights, steps[rank:]).astype(float)
        null = random.integers(PRIME, size=len(columns))
        null[pivots] = 0
        null[pivots] = -times(reduced, null) % PRIME
        self._annuls_rows = np.zeros(pool.shape[1])
        self._annuls_rows[columns] = null
        self._pool_outside = times(pool, self._annuls_rows)
        self._pool_at_pivots = pool[:, self._pivots].astype(float)

    def spans(self, shows: Residues) -> bool:
        """Whether this column g lies in the span of the columns."""
        return not times(self._annuls_columns, shows)

    def moves(self, shows: Residues, base: Residues, scale: int, chosen: Indices) -> Residues:
        """How the rank moves for each d = base + scale · x, where x is one of the pool's chosen values."""
        outside = (times(base, self._annuls_rows) + scale * self._pool_outside[chosen]) % PRIME != 0
        if not self.spans(shows):
            return np.asarray(outside, np.int64)
        moves = np.zeros(len(chosen), np.int64)
        if len(inside := np.flatnonzero(~outside)):
            w = times(self._steps, shows)
            products = times(base[self._pivots], w) + scale * times(self._pool_at_pivots[chosen[inside]], w)
            moves[inside[(1 + products) % PRIME == 0]] = -1
        return moves


class _GoalCheck:
    """One goal's two matrices. The gap between their ranks is ``short`` of what it must be by so much."""

    def __init__(self, goal: RankGap, evaluation: Evaluation, pool: Residues, budget: Budget) -> None:
        rows = len(goal.rows)
        budget.charge(steps=200 + 50 * rows, entries=rows**2 * (rows + len(goal.whole)) + 2 * pool.size)
        self.places = np.searchsorted(list(evaluation.written.heard.values()), goal.rows)
        self.whole = _Eliminated(evaluation, goal.rows, goal.whole, pool)
        self.part = _Eliminated(evaluation, goal.rows, goal.part, pool)
        self.short = goal.gap - (self.whole.rank - self.part.rank)

    def may_mend(self, shows: Residues) -> bool:
        """Whether any change to a node that shows so could meet the goal, which is not met now."""
        rises, falls = (self.whole, self.part) if self.short > 0 else (self.part, self.whole)
        is_in_reach = abs(self.short) <= 2 and bool(shows.any())  # each of two ranks moves by one at most
        return is_in_reach and (not rises.spans(shows) or falls.spans(shows))


class EditFilter:
    """Finds the edits after which every goal is met at the random point."""

    def __init__(self, evaluation: Evaluation, pool: Replacements, budget: Budget) -> None:
        self._evaluation, self._budget = evaluation, budget
        rows = np.array([evaluation.of[node] for node in pool.nodes], float)
        tests = [_GoalCheck(goal, evaluation, rows, budget) for goal in evaluation.goals]
        self._failing = [test for test in tests if test.short]
        self._tests = self._failing + [test for test in tests if not test.short]
        self._shows = self._how_nodes_show()

    def _how_nodes_show(self) -> dict[int, Residues]:
        """For each node, its coefficient in each equation heard: the chain rule, run backwards."""
        evaluation, heard = self._evaluation, self._evaluation.written.heard.values()
        shows = dict(zip(heard, np.eye(len(heard), dtype=np.int64), strict=True))
        for statement in reversed(evaluation.written.statements):
            for node in reversed(statement.nodes):
                if node in shows:
                    terms = evaluation.written.nodes[node].terms
                    self._budget.charge(steps=3 * len(terms), entries=len(terms) * len(heard))
                    for factor, operand in terms:
                        coefficient = evaluation.point.monomial(factor)
                        if coefficient == 1 and operand not in shows:
                            shows[operand] = shows[node]
                        else:
                            shows[operand] = (shows.get(operand, 0) + coefficient * shows[node]) % PRIME
        return shows

    def may_mend(self, node: int) -> bool:
        """Whether some change to this node could meet each goal that is not met now."""
        self._budget.charge(steps=25)
        if node not in self._shows:
            return False
        return all(test.may_mend(self._shows[node][test.places]) for test in self._failing)

    def passing(self, edits: Edits) -> Indices:
        """Those of the edits' choices from the pool that meet every goal."""
        evaluation, chosen = self._evaluation, edits.choices
        kept = evaluation.combine([(factor, evaluation.of[operand]) for factor, operand in edits.kept])
        base, scale = (kept - evaluation.of[edits.node]) % PRIME, evaluation.point.monomial(edits.scale)
        for test in self._tests:
            self._budget.charge(steps=80, entries=15 * (len(chosen) + len(base)))
            change = (self._shows[edits.node][test.places], base, scale, chosen)
            chosen = chosen[test.whole.moves(*change) - test.part.moves(*change) == test.short]
            if not len(chosen):
                break
        return chosen

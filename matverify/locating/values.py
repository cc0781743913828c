"""The value of each node of a sketch, as a row of coefficients of the symbols, and what receivers need."""

from collections.abc import Iterator, Mapping, MutableSequence, Sequence
from typing import NamedTuple

import numpy as np

from matverify.locating.budget import Budget
from matverify.locating.modular import PRIME, Residues, rank, reduce, times
from matverify.locating.sketch import Sketch, Statement, Term


class Goal(NamedTuple):
    """In the ``rows`` that a receiver hears, the columns ``whole`` must have ``gap`` more rank than ``part``.

    To decode, ``part`` is the interference and ``gap`` the symbols wanted. To keep a secret, ``part`` is all
    that is not secret and ``gap`` is 0.
    """

    rows: list[int]
    whole: list[int]
    part: list[int]
    gap: int


def _goals(sketch: Sketch) -> Iterator[Goal]:
    scheme, symbols = sketch.scheme, sketch.scheme.symbol_values()
    for receiver in range(len(scheme.receivers)):
        rows = [node for channel, node in sketch.heard.items() if channel.receiver == receiver]
        known, wanted, secret = (
            np.isin(symbols, of(receiver)) for of in (scheme.known, scheme.wanted, scheme.secret)
        )
        whole = np.flatnonzero(~known).tolist()
        if gap := int((wanted & ~known).sum()):
            yield Goal(rows, whole, np.flatnonzero(~known & ~wanted).tolist(), gap)
        if secret.any():
            yield Goal(rows, whole, np.flatnonzero(~known & ~secret).tolist(), 0)


def combined(terms: Sequence[Term], values: Sequence[Residues] | Mapping[int, Residues]) -> Residues:
    """The sum of coefficient · value over some terms."""
    if len(terms) == 1 and terms[0][0] == 1:
        return values[terms[0][1]]
    total = values[0]
    for coefficient, node in terms:
        total = total + coefficient * values[node]
    return total % PRIME


class Values:
    """A sketch evaluated. ``broken`` lists each ``where`` with no solution, or none but zero."""

    def __init__(self, sketch: Sketch, budget: Budget) -> None:
        self.sketch, self._budget = sketch, budget
        self.goals = list(_goals(sketch))
        count = len(sketch.symbols)
        self._term_cost = 2 + count / 200
        self.of: list[Residues] = [np.zeros(count, np.int64)] * len(sketch.nodes)
        self.of[1 : count + 1] = np.eye(count, dtype=np.int64)
        self.chosen: dict[int, list[Term]] = {}  # the terms of each mix that a where chooses
        self.broken = [s for s in sketch.statements if not self._evaluate(s, self.of, {}, self.chosen)]
        self._reads = {
            statement: {node for n in statement.nodes for _, node in sketch.nodes[n].terms}
            for statement in sketch.statements
        }
        # The entries of such mixes that can only get the coefficient 0.
        self.idle = {node for terms in self.chosen.values() for coefficient, node in terms if not coefficient}

    def terms(self, node: int) -> list[Term]:
        """A node's terms, with the coefficients that its ``where`` chose."""
        return self.chosen.get(node, self.sketch.nodes[node].terms)

    def hold(self, values: Sequence[Residues] | None = None) -> bool:
        """Whether every goal is met: by these values, or by the sketch's own."""
        for index, goal in enumerate(self.goals):
            self._budget.charge(len(goal.rows) * (35 + len(goal.rows) * len(goal.whole) / 400))
            heard = np.array([(values or self.of)[row] for row in goal.rows])
            if rank(heard[:, goal.whole]) - rank(heard[:, goal.part]) != goal.gap:
                self.goals.insert(0, self.goals.pop(index))  # it is the likeliest to fail the next time
                return False
        return True

    def hold_with(self, edited: Mapping[int, list[Term]]) -> bool:
        """Whether all is well once these nodes, all of one statement, have these terms."""
        values, changed, node = list(self.of), set[int](), min(edited)
        self._budget.charge(10 + len(values) / 40)
        for statement in self.sketch.statements:
            if node in statement.nodes or not changed.isdisjoint(self._reads[statement]):
                if not self._evaluate(statement, values, edited, {}):
                    return False
                changed.update(statement.nodes)
            elif statement in self.broken:
                return False
        return self.hold(values)

    def _evaluate(
        self,
        statement: Statement,
        values: MutableSequence[Residues],
        edited: Mapping[int, list[Term]],
        chosen: dict[int, list[Term]],
    ) -> bool:
        """Fill in a statement's values, and say whether its conditions have a solution other than zero."""
        terms = {node: edited.get(node, self.sketch.nodes[node].terms) for node in statement.nodes}
        self._budget.charge(self._term_cost * sum(map(len, terms.values())))
        solved = True
        if statement.conditions:
            solution, solved = self._solve(statement, terms, values)
            terms |= solution
            chosen |= solution
        for node, its_terms in terms.items():
            values[node] = combined(its_terms, values)
        return solved and (not statement.unknown or any(values[mix].any() for mix in statement.unknown))

    def _solve(
        self, statement: Statement, terms: Mapping[int, list[Term]], values: Sequence[Residues]
    ) -> tuple[dict[int, list[Term]], bool]:
        """Choose the unknowns. Here a value has a row for each unknown, and a last one for the rest."""
        unknowns = [(mix, operand) for mix in statement.unknown for _, operand in terms[mix]]
        count, symbols = len(unknowns), len(values[0])
        self._budget.charge(40 + 20 * count + (4 + count * symbols / 200) * len(terms))
        split = {0: np.zeros((count + 1, symbols), np.int64)}
        for node, its_terms in terms.items():
            for _, operand in its_terms:
                if operand not in split:
                    split[operand] = split[0].copy()
                    split[operand][-1] = values[operand]
            if node in statement.unknown:
                split[node] = split[0].copy()
                for row, (mix, operand) in enumerate(unknowns):
                    if mix == node:
                        split[node][row] = split[operand][-1]
            else:
                split[node] = combined(its_terms, split)

        equations = np.hstack([split[condition] for condition in statement.conditions]).T
        equations = equations[equations.any(axis=1)]
        pivots = reduce(equations, count)
        solution = np.array([*(self.sketch.draw() for _ in unknowns), 1])
        solution[pivots] = 0
        solution[pivots] = -times(equations[: len(pivots)], solution) % PRIME
        chosen: dict[int, list[Term]] = {mix: [] for mix in statement.unknown}
        for (mix, operand), coefficient in zip(unknowns, solution.tolist(), strict=False):
            chosen[mix].append((coefficient, operand))
        return chosen, not equations[len(pivots) :].any()

"""The linear program: from the inequalities to a proof, as steps with exact multipliers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction

from matverify.algebra.linear_program import Constraint, LinearProgram
from matverify.bounds.entropy import rules
from matverify.bounds.entropy.pasts import Family
from matverify.bounds.entropy.rules import EQUALITIES, ONE, Inference, Term, Terms
from matverify.errors import InternalError

_MOST_TO_SHORTEN = 10_000  # rows; with more, seeking a short proof takes longer than finding one

Proof = list[tuple[Inference, Fraction]]
"""Steps, each with its multiplier."""


class Program:
    """The steps as rows over the standard terms of a family, with each distinct row once."""

    def __init__(self, family: Family, steps: Iterable[Inference]) -> None:
        self.family = family
        self._columns: dict[Term, int] = {}
        self._column_of: dict[Term, int | None] = {ONE: None}
        rows: dict[Constraint, tuple[Inference, int]] = {}
        for step in steps:
            entries = self._entries(step.form)
            if entries:
                limit = -step.form[-1][1] if step.form[-1][0] == ONE else 0
                rows.setdefault(Constraint(entries, limit), (step, 1))
                if step.rule in EQUALITIES:
                    rows.setdefault(
                        Constraint(tuple((column, -value) for column, value in entries)), (step, -1)
                    )
        self._steps = list(rows.values())
        self._rates = rules.rates(family.network, family.network.all_messages)
        self._rate_columns = [self._column(rate) for rate in self._rates]
        self._program = LinearProgram(rows)

    def _column(self, term: Term) -> int | None:
        """The unknown that stands for a term; none does for a constant."""
        if term not in self._column_of:
            standard = self.family.standard(term)
            self._column_of[term] = (
                None if standard.is_zero else self._columns.setdefault(standard, len(self._columns))
            )
        return self._column_of[term]

    def _entries(self, form: Terms) -> tuple[tuple[int, int], ...]:
        entries: dict[int, int] = {}
        for term, coefficient in form:
            if (column := self._column(term)) is not None:
                entries[column] = entries.get(column, 0) + int(coefficient)
        return tuple(sorted(entry for entry in entries.items() if entry[1]))

    def prove(self, weights: Sequence[Fraction]) -> tuple[Fraction, Proof, list[float]]:
        """Return the least bound on this weighted sum, its proof, and DoF at which the program reaches it."""
        objective: dict[int, Fraction] = defaultdict(Fraction)
        for column, weight in zip(self._rate_columns, weights, strict=True):
            assert column is not None, "a DoF is never a constant"
            objective[column] += weight
        best = self._program.maximise(objective)
        multipliers, point = best.multipliers(few=len(self._steps) <= _MOST_TO_SHORTEN), best.estimate
        proof = [(self._steps[row][0], times * self._steps[row][1]) for row, times in multipliers.items()]
        claim: Terms = [(rate, -weight) for rate, weight in zip(self._rates, weights, strict=True)]
        bound, closing = self._closing(proof, claim)
        return bound, proof + closing, [point[column or 0] for column in self._rate_columns]

    def _closing(self, proof: Proof, claim: Terms) -> tuple[Fraction, Proof]:
        """The bound, and the steps that the rows took for granted: rule 4, symmetry, and terms ≥ 0."""
        left: dict[Term, Fraction] = defaultdict(Fraction)
        for form, times in [(claim, Fraction(1)), *((step.form, times) for step, times in proof)]:
            for term, coefficient in form:
                left[term] += times * coefficient
        bound = -left.pop(ONE, Fraction(0))
        closing: Proof = []
        spare: dict[Term, Fraction] = defaultdict(Fraction)
        for term, value in left.items():
            if value and not term.is_zero:
                closing += [(step, -value) for step in self.family.steps_to_standard(term)]
                spare[self.family.standard(term)] += value
        for term, value in spare.items():
            if value and not term.is_zero:
                if value < 0:
                    raise InternalError("the exact multipliers of a bound do not add up")
                closing.append((rules.nonnegative(self.family.network, term), value))
        return bound, closing

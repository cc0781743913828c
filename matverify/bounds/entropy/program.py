"""The linear program: from the inequalities to a proof, as steps with exact multipliers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction

from matverify.algebra.linear_program import Constraint, LinearProgram, Optimum
from matverify.bounds.entropy import rules
from matverify.bounds.entropy.naming import Naming
from matverify.bounds.entropy.rules import EQUALITIES, ONE, Inference, Term, Terms
from matverify.errors import InternalError

_MOST_TO_SHORTEN = 10_000  # rows; with more, seeking a short proof takes longer than finding one

Proof = list[tuple[Inference, Fraction]]
"""Steps, each with its multiplier."""


class EntropyProgram:
    """The steps as rows over the standard terms, with each distinct row once. It can grow."""

    def __init__(self, naming: Naming, steps: Iterable[Inference] = ()) -> None:
        self.naming = naming
        self._columns: dict[Term, int] = {}
        self._column_of: dict[Term, int | None] = {ONE: None}
        self._rows: set[Constraint] = set()
        self._steps: list[Inference] = []
        self._rates = rules.rates(naming.network, naming.network.all_messages)
        self._rate_columns = [self._column(rate) or 0 for rate in self._rates]
        self._program = LinearProgram()
        self.add(steps)

    def __len__(self) -> int:
        return len(self._steps)

    def add(self, steps: Iterable[Inference]) -> None:
        """Add the steps that say something new."""
        new = []
        for step in steps:
            limit = -step.form[-1][1] if step.form[-1][0] == ONE else 0
            row = Constraint(self._entries(step.form), limit, step.rule in EQUALITIES)
            if row.entries and row not in self._rows:
                self._rows.add(row)
                self._steps.append(step)
                new.append(row)
        self._program.add(new)

    def _column(self, term: Term) -> int | None:
        """The unknown that stands for a term; none does for a constant."""
        if term not in self._column_of:
            standard = self.naming.standard(term)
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

    def maximise(self, weights: Sequence[Fraction]) -> Optimum:
        """The largest weighted sum that the rows allow."""
        objective: dict[int, Fraction] = defaultdict(Fraction)
        for column, weight in zip(self._rate_columns, weights, strict=True):
            objective[column] += weight
        return self._program.maximise(objective)

    def dofs(self, best: Optimum) -> list[float]:
        """Each message's DoF at an optimum."""
        return [float(best.estimate[column]) for column in self._rate_columns]

    def prove(self, weights: Sequence[Fraction], best: Optimum) -> tuple[Fraction, Proof]:
        """The exact bound at this optimum, and its proof, which uses rule 7 at a price only if it must."""
        priced = [row for row, step in enumerate(self._steps) if "slots" in step.where]
        multipliers = best.multipliers(few=len(self) <= _MOST_TO_SHORTEN, avoiding=priced)
        proof = [(self._steps[row], times) for row, times in multipliers.items()]
        claim: Terms = [(rate, -weight) for rate, weight in zip(self._rates, weights, strict=True)]
        bound, closing = self._closing(proof, claim)
        return bound, proof + closing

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
                closing += [(step, -value) for step in self.naming.steps_to_standard(term)]
                spare[self.naming.standard(term)] += value
        for term, value in spare.items():
            if value and not term.is_zero:
                if value < 0:
                    raise InternalError("the exact multipliers of a bound do not add up")
                closing.append((rules.nonnegative(self.naming.network, term), value))
        return bound, closing

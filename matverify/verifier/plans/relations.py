"""A scheme's definitions as linear relations, and their coefficients at one draw.

The relation of a value v is  Σ coefficient · operand − v = 0.  It holds whatever the symbols are.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from matverify.algebra.dense import Row
from matverify.algebra.draws import Draw, Words
from matverify.algebra.elimination import SparseMatrix
from matverify.algebra.primes import WORD
from matverify.model.coefficients import ROWS_PER_SLOT, coefficient
from matverify.model.scheme import MIX, SUM, Indices, Mask, Scheme, ranges
from matverify.verifier.conditions import Conditions

ITSELF = -1
"""The position of v in its own relation."""


def nonzero_operands(scheme: Scheme) -> Indices:
    """The scheme's operands, with the value zero in place of each one that is multiplied by 0."""
    vanishes = np.array([integer == 0 for integer, _ in scheme.scalars])
    if not vanishes.any():
        return scheme.operands
    sums = np.flatnonzero(scheme.kind == SUM)
    factors = scheme.factors[ranges(scheme.param[sums], scheme.widths[sums])]
    operands = scheme.operands.copy()
    operands[ranges(scheme.start[sums], scheme.widths[sums])[vanishes[factors]]] = 0
    return operands


@dataclass(frozen=True)
class System:
    """The terms of some relations: term i is in ``relations[row[i]]``, on the value ``column[i]``."""

    relations: Indices
    row: Indices
    column: Indices
    position: Indices

    @classmethod
    def of(cls, scheme: Scheme, operands: Indices, relations: Indices) -> System:
        """All terms of the relations of these values, but those on absent links."""
        ops, rows = scheme.op_of[relations], np.arange(len(relations))
        widths = scheme.widths[ops]
        system = cls(
            relations,
            np.concatenate([np.repeat(rows, widths), rows]),
            np.concatenate([operands[ranges(scheme.start[ops], widths)], relations]),
            np.concatenate([ranges(np.zeros_like(widths), widths), np.full(len(rows), ITSELF)]),
        )
        if scheme.setting.all_linked:
            return system
        keep = ~np.isin(ops, scheme.irregular)[system.row] | (system.position == ITSELF)
        asked = zip(relations[system.row[~keep]].tolist(), system.position[~keep].tolist(), strict=True)
        keep[~keep] = [coefficient(scheme, *entry)[0] != 0 for entry in asked]
        return system.where(keep)

    def where(self, keep: Mask) -> System:
        """The same relations with only these terms."""
        return System(self.relations, self.row[keep], self.column[keep], self.position[keep])


class Coefficients:
    """A scheme's coefficients at one point, many at a time: the vectorised form of model/coefficients.py."""

    def __init__(self, scheme: Scheme, conditions: Conditions, draw: Draw) -> None:
        self.scheme, self._conditions, self.draw, self.prime = scheme, conditions, draw, draw.prime
        self.point = conditions.point(draw)
        self._redrawn: dict[int, Coefficients] = {}  # never itself: a cycle would keep the scheme in memory

    def redrawn(self, index: int) -> Coefficients:
        """The same at another draw of the same prime and seed."""
        if index == self.draw.index:
            return self
        if index not in self._redrawn:
            self._redrawn[index] = Coefficients(
                self.scheme, self._conditions, replace(self.draw, index=index)
            )
        return self._redrawn[index]

    @cached_property
    def _scalars(self) -> Words:
        monomials = ((n, tuple(("named", c, 0) for c in named)) for n, named in self.scheme.scalars)
        return np.array([self.point.monomial(monomial) for monomial in monomials], np.uint64)

    def keys(self, ops: Indices, values: Indices) -> Words:
        """The key that the draw gives each value's row, if its operation in ``ops`` is a mix or a channel."""
        scheme = self.scheme
        is_mix, params = scheme.kind[ops] == MIX, scheme.param[ops].astype(np.int64)
        rows = np.where(is_mix, params, params * ROWS_PER_SLOT) - scheme.first[ops] + values
        if is_mix.all() or not is_mix.any():
            return self.draw.keys("mix" if is_mix.any() else "channel", rows)
        return np.where(is_mix, self.draw.keys("mix", rows), self.draw.keys("channel", rows))

    def entries(self, values: Indices, positions: Indices) -> Words:
        """The coefficient of the operand at each position in each value's definition; they broadcast."""
        scheme = self.scheme
        ops = scheme.op_of[values]
        kinds, params = scheme.kind[ops], scheme.param[ops].astype(np.int64)
        entries = self.draw.elements(self.keys(ops, values), positions)
        if (sums := kinds == SUM).any():
            factors = scheme.factors[np.where(sums, params + positions, 0)]
            entries = np.where(sums, self._scalars[factors], entries)
        if len(scheme.irregular) and (irregular := np.isin(ops, scheme.irregular)).any():
            irregular, values, positions = np.broadcast_arrays(irregular, values, positions)
            asked = zip(values[irregular].tolist(), positions[irregular].tolist(), strict=True)
            entries[irregular] = [self.point.monomial(coefficient(scheme, *entry)) for entry in asked]
        return entries

    def of_terms(self, system: System) -> Words:
        """The coefficient of each term; modulo a wide prime, as Python's integers."""
        if self.prime > WORD:
            asked = zip(system.relations[system.row].tolist(), system.position.tolist(), strict=True)
            monomials = ((-1, ()) if at == ITSELF else coefficient(self.scheme, v, at) for v, at in asked)
            return np.array([self.point.monomial(monomial) for monomial in monomials], object)
        scheme, positions = self.scheme, np.maximum(system.position, 0)
        ops = scheme.op_of[system.relations]
        entries = self.draw.elements(self.keys(ops, system.relations)[system.row], positions)
        if (not_drawn := (scheme.kind[ops] == SUM) | np.isin(ops, scheme.irregular)).any():
            terms = np.flatnonzero(not_drawn[system.row])
            entries[terms] = self.entries(system.relations[system.row[terms]], positions[terms])
        entries[system.position == ITSELF] = self.prime - 1
        return entries

    def rows(self, system: System) -> list[Row]:
        """The non-zero coefficients of each relation, by value."""
        return self.matrix(system).rows(len(system.relations), self.prime)

    def matrix(self, system: System) -> SparseMatrix:
        """The system with these coefficients."""
        return SparseMatrix(system.row, system.column, self.of_terms(system))

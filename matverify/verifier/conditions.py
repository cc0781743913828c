"""The conditions of each ``where`` as linear equations in its unknowns, and points that solve them.

A condition must hold whatever the symbols are. Write it over a *cut*: earlier values that are independent. It
then holds iff the coefficient of each of them is zero, and that is one equation. The nearest such cut is
taken, so the equations stay local.

At a special point the equations lose rank and have more solutions, which say nothing of a random channel. A
point is *generic* if the equations that are kept have full row rank there, and each of the others is shown to
follow. The solution is then a rational function of the draw, and the point one value of it.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from matverify.algebra.basis import Basis
from matverify.algebra.draws import Draw
from matverify.algebra.elimination import eliminate
from matverify.model.coefficients import definition
from matverify.model.evaluation import CONSTANT, Form, Forms, behind, equations, evaluate, unknowns
from matverify.model.scheme import SYMBOL, Indices, Scheme, Where
from matverify.verifier.plans.polynomials import TOTAL, Polynomials, TooLong, variables_in
from matverify.verifier.point import Point, Polynomial

EquationKey = tuple[int, int]
"""A condition, and the value of the cut whose coefficient in it must be zero."""
Implication = dict[EquationKey, Polynomial]
"""Multiples of equations that add up to zero. The first equation follows from the others."""


@dataclass(eq=False)
class WhereOverCut:
    """One ``where`` over its cut. ``local`` holds the values from the cut, exclusive, to the conditions."""

    where: Where
    cut: list[int]
    local: list[int]
    kept: list[EquationKey] = field(default_factory=list)
    implied: list[Implication] = field(default_factory=list)


class _Samples:
    """What values come to for some random choices of all symbols. If these are independent, so are the
    values.
    """

    def __init__(self, scheme: Scheme, point: Point) -> None:
        self._scheme, self._point, self._count = scheme, point, 0
        self._forms: dict[int, Form] = {}

    @cached_property
    def _symbols(self) -> Indices:
        return self._scheme.symbol_values()

    def dependent(self, values: Sequence[int]) -> list[int]:
        """Those of the values, which ascend, that depend on the ones before."""
        scheme, point = self._scheme, self._point
        if all(scheme.kind[scheme.op_of[value]] == SYMBOL for value in values):
            return []
        count = min(len(values), len(self._symbols))
        if count > self._count:
            self._count, self._forms = max(count, 2 * self._count), {}
        needed = behind(scheme, values, self._forms)
        for value in needed:
            if value not in self._forms and scheme.kind[scheme.op_of[value]] == SYMBOL:
                number = int(self._symbols.searchsorted(value))
                self._forms[value] = {n: point.draw.element("symbol", number, n) for n in range(self._count)}
        evaluate(scheme, point.ring, self._forms, needed)
        basis = Basis[int](point.prime)
        return [v for v in values if not basis.add(v, {n: x for n, x in self._forms[v].items() if n < count})]


class Conditions:
    """Reads every ``where`` of a scheme at one random draw.

    ``unsolvable`` is the first that has no solution, after which nothing is read. ``certain`` says that all
    that was found has been proved; otherwise it rests on the draw. ``most_work`` lowers the work that
    any one identity may take, here and in the plans that stand on these conditions.
    """

    def __init__(self, scheme: Scheme, draw: Draw, most_work: int | None = None) -> None:
        self.scheme, self.certain, self.most_work = scheme, True, most_work
        self.readings: list[WhereOverCut] = []
        self.unsolvable: Where | None = None
        self.only_zero: list[Where] = []
        self._reading_of: dict[int, int] = {}  # by unknown mix
        self._points: dict[Draw, Point] = {}
        self._symbols = set(scheme.symbol_values().tolist() if scheme.wheres else ())
        point = Point(draw)
        samples = _Samples(scheme, point)
        for where in scheme.wheres:
            self._read(where, point, samples)
            if self.unsolvable:
                break

    def point(self, draw: Draw) -> Point:
        """The draw with every ``where`` solved. Do not use it unless it is ``generic``."""
        if not self.readings:
            return Point(draw)
        if draw not in self._points:
            point = Point(draw)
            point.generic = all(self._solve(r, point, self._equations(r, point.ring)) for r in self.readings)
            self._points[draw] = point
        return self._points[draw]

    def cuts_show_at(self, point: Point) -> bool:
        """Whether this point too shows that each cut is independent, as a certificate needs."""
        samples = _Samples(self.scheme, point)
        return not any(samples.dependent(reading.cut) for reading in self.readings)

    def used_by(self, values: Iterable[int]) -> list[WhereOverCut]:
        """The readings whose unknowns stand in these values' definitions, in order."""
        return [
            self.readings[n] for n in sorted({self._reading_of[v] for v in values if v in self._reading_of})
        ]

    def to_try(self, values: Iterable[int]) -> Iterator[list[WhereOverCut]]:
        """The readings that these values use; then, if those use more, all that they rest on."""
        direct = self.used_by(values)
        yield direct
        found, pending = set(direct), list(direct)
        while pending:
            fresh = set(self.used_by(pending.pop().local)) - found
            found |= fresh
            pending += fresh
        if len(found) > len(direct):
            yield [reading for reading in self.readings if reading in found]

    def polynomials(self, readings: Iterable[WhereOverCut], ring: Polynomials) -> dict[EquationKey, Any]:
        """The equations that these readings keep, each as a polynomial that is zero."""
        found = {}
        for reading in readings:
            rows = self._equations(reading, ring, ring.one)
            found.update({key: _as_polynomial(ring, rows[key]) for key in reading.kept})
        return found

    def _read(self, where: Where, point: Point, samples: _Samples) -> None:
        scheme, opened, symbols = self.scheme, set(where.values), self._symbols
        cut, opening = set[int](), list(where.values)
        while opening:
            opened.update(opening)
            cut = cut.union(operand for value in opening for _, operand in definition(scheme, value)) - opened
            opening = samples.dependent(sorted(cut))
            if not symbols.isdisjoint(opening):  # only by bad luck, and the symbols are always a cut
                opening = list(cut - symbols)
        reading = WhereOverCut(where, sorted(cut), sorted(opened))
        self.readings.append(reading)

        rows = self._equations(reading, point.ring)
        reading.kept = list(rows)
        if not self._solve(reading, point, rows):
            self._drop_dependent(reading, point, rows)
        self._reading_of.update(dict.fromkeys(where.mixes, len(self.readings) - 1))
        if where.mixes and not any(map(point.variable, unknowns(scheme, where))):
            self.only_zero.append(where)

    def _equations(self, reading: WhereOverCut, ring: Forms, one: Any = 1) -> dict[EquationKey, Form]:
        outside = sorted(set(reading.local).difference(reading.where.values))
        known = evaluate(self.scheme, ring, {value: {value: one} for value in reading.cut}, outside)
        return equations(self.scheme, ring, reading.where, known)

    def _solve(self, reading: WhereOverCut, point: Point, rows: dict[EquationKey, Form]) -> bool:
        """Choose the unknowns, if the point is generic: the earliest are solved for, and the rest stay as
        drawn.
        """
        variables = unknowns(self.scheme, reading.where)
        if len(reading.kept) > len(variables):
            return False
        reduced = eliminate([rows[key] for key in reading.kept], point.prime, [*variables, CONSTANT])
        if len(reduced.pivots) < len(reading.kept) or CONSTANT in reduced.pivots:
            return False
        solution = dict(zip(variables, reduced.solution([*map(point.variable, variables), 1]), strict=False))
        point.chosen.update({pivot: solution[pivot] for pivot in reduced.pivots})
        return all(point.polynomial(next(iter(implication.values()))) for implication in reading.implied)

    def _drop_dependent(self, reading: WhereOverCut, point: Point, rows: dict[EquationKey, Form]) -> None:
        """Keep equations that are independent in the unknowns. Each other one follows, or cannot hold."""
        left_sides = {
            key: {u: entry for u, entry in row.items() if u != CONSTANT} for key, row in rows.items()
        }
        basis = Basis[EquationKey](point.prime, order=tuple)
        dependent = [key for key, row in left_sides.items() if not basis.add(key, row)]
        reading.kept = basis.labels
        self._solve(reading, point, rows)
        dependencies = [basis.dependency(key, left_sides[key]) for key in dependent]
        for multiples in dependencies:
            if sum(factor * rows[key].get(CONSTANT, 0) for key, factor in multiples.items()) % point.prime:
                self.unsolvable, dependencies = reading.where, [multiples]
                break
        was_certain, self.certain = self.certain, False
        with suppress(TooLong):
            self.certain = was_certain and self._prove_dependent(reading, point, dependencies)

    def _prove_dependent(
        self, reading: WhereOverCut, point: Point, dependencies: list[dict[EquationKey, int]]
    ) -> bool:
        """Show exactly that these equations are dependent, given those of earlier statements."""
        for earlier in self.to_try(reading.local):
            values = (value for each in (*earlier, reading) for value in each.local)
            ring = Polynomials(variables_in(self.scheme, values), self.most_work)
            rows = self._equations(reading, ring, ring.one)
            found = []
            for keys in dependencies:
                if next(iter(keys)) in rows:  # or else it is 0 = 0
                    multiples = self._combination(
                        ring, {key: rows[key] for key in keys}, reading.where, point
                    )
                    if TOTAL in (multiples := self.reduced(multiples, earlier, ring, point)):
                        break
                    order = (key for key in (*keys, *multiples) if key in multiples)
                    found.append({key: ring.plain(multiples[key]) for key in order})
            else:
                reading.implied = found
                return True
        return False

    def _combination(
        self, ring: Polynomials, rows: dict[EquationKey, Form], where: Where, point: Point
    ) -> Form:
        """Multiples of the equations, the first among them, whose total has no unknown at the point."""
        # A column of its own for each equation records its multiple.
        first, *others = (row | {key: ring.one} for key, row in rows.items())
        left = ring.eliminate([*others, first], set(unknowns(self.scheme, where)), point)
        multiples = {key: left.pop(key) for key in rows if key in left}
        if self.unsolvable:
            left.pop(CONSTANT)
        return multiples | {TOTAL: total} if (total := _as_polynomial(ring, left)) else multiples

    def reduced(self, row: Form, readings: list[WhereOverCut], ring: Polynomials, point: Point) -> Form:
        """Add multiples of these readings' equations to a multiple of the row, so as to clear its total.

        Long division is tried first, as its multiples are small. Substitution fails only if the total is not
        zero for these readings' solutions, or if an earlier reading is needed.
        """
        if TOTAL not in row:
            return row
        if (quotients := ring.quotients(-row[TOTAL], self.polynomials(readings, ring))) is not None:
            return {key: factor for key, factor in row.items() if key != TOTAL} | quotients
        for reading in reversed(readings):
            given = ({TOTAL: p, key: ring.one} for key, p in self.polynomials([reading], ring).items())
            row = ring.substituted(row, given, unknowns(self.scheme, reading.where), point)
        return row


def _as_polynomial(ring: Polynomials, equation: Form) -> Any:
    terms = (entry if u == CONSTANT else entry * ring.scalar((1, (u,))) for u, entry in equation.items())
    return sum(terms, ring.one * 0)

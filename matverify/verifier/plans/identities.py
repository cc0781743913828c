"""Proving cancellation: identities are found at a random point, and made exact on polynomials.

Where a plan stops, the relations that are left determine some unknown values and leave others *open*: the
interference that the receiver never resolves. If the scheme works by nulling or alignment, some relations add
up to one that has no open value in it. Their multiples, as integer polynomials, give an *identity*: Σ
polynomial · value = 0, whatever the symbols and the channel. It involves only the relations that cancel, so a
proof stays local. With enough identities, the determined values follow by rank, as in any other step.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from matverify.algebra.basis import Basis
from matverify.algebra.dense import Row
from matverify.algebra.elimination import eliminate
from matverify.algebra.graphs import components, match
from matverify.model.coefficients import definition
from matverify.model.evaluation import Form, combination, evaluate
from matverify.verifier.conditions import Conditions, EquationKey, WhereOverCut
from matverify.verifier.plans.polynomials import TOTAL, WORK, Polynomials, TooLong, variables_in
from matverify.verifier.plans.relations import Coefficients, System
from matverify.verifier.point import Point, Polynomial

_SMALL = 16  # identities from up to so many relations are tried first, in the scheme's order
_FAILURES = 4  # after so many have proved too long, only small ones are tried


@dataclass(frozen=True, eq=False)
class Identity:
    """Σ polynomial · value over ``terms`` is zero.

    It expands to zero once each (equation of a ``where``) · value · polynomial of ``using`` is added.
    """

    terms: dict[int, Polynomial]
    using: dict[tuple[EquationKey, int], Polynomial] = field(default_factory=dict)


@dataclass(frozen=True)
class PlanStep:
    """The definitions of the values ``relations``, and the ``identities``, give the values ``unknowns``.

    Their rank was shown at this ``draw``. A step whose one relation is its one unknown just computes that
    value.
    """

    relations: tuple[int, ...]
    unknowns: tuple[int, ...]
    draw: int = 0
    identities: tuple[Identity, ...] = ()


def cancelling_steps(
    coefficients: Coefficients, conditions: Conditions, system: System, targets: Sequence[int]
) -> list[PlanStep]:
    """Steps, in order, that solve for as much of the system as identities allow; none if a target is open."""
    point = coefficients.point
    unknown = {*system.column.tolist(), *targets}
    rows = dict(zip(system.relations.tolist(), coefficients.rows(system), strict=True))
    elimination = eliminate([dict(row) for row in rows.values()], point.prime)
    is_open = set(elimination.random_solution(sorted(unknown), point.draw.seed))
    if is_open.intersection(targets):
        return []
    search = _IdentitySearch(conditions, point, rows, unknown - is_open, is_open)
    search.add_rows(point if not conditions.readings else Point(point.draw), rows)
    if conditions.readings:  # some identities hold only because the unknowns meet their conditions
        search.add_rows(point, rows)
    return list(search.steps())


class _IdentitySearch:
    """Gathers independent rows in the determined values: definitions with nothing open, and identities."""

    def __init__(
        self,
        conditions: Conditions,
        point: Point,
        rows: dict[int, Row],
        determined: set[int],
        is_open: set[int],
    ) -> None:
        self._conditions, self._scheme, self._point = conditions, conditions.scheme, point
        self._determined, self._open, self._failures = determined, is_open, 0
        # Pivot on the column that later rows need the least long, and elimination stays sparse.
        self._last_use: dict[int, int] = defaultdict(int)
        self._last_use.update({column: relation for relation in sorted(rows) for column in rows[relation]})
        self._basis = Basis[int | Identity](point.prime, self._last_use.__getitem__)

    def _values_in(self, source: int | Identity) -> list[int]:
        if isinstance(source, Identity):
            return list(source.terms)
        return [source, *(operand for _, operand in definition(self._scheme, source))]

    def _row(self, point: Point, relation: int, columns: set[int]) -> Row:
        row = defaultdict(int, {relation: -1} if relation in columns else {})
        for monomial, operand in definition(self._scheme, relation):
            if operand in columns:
                row[operand] += point.monomial(monomial)
        return row

    def add_rows(self, point: Point, relations: Iterable[int]) -> None:
        """Find at this point the sets of relations whose open values cancel, and take those that add rank."""
        among_open, found = Basis[int](point.prime, self._last_use.__getitem__), []
        for relation in sorted(relations):
            if not among_open.add(relation, row := self._row(point, relation, self._open)):
                found.append(among_open.dependency(relation, row))
        for multiples in sorted(found, key=lambda multiples: max(len(multiples), _SMALL)):
            if len(self._basis.labels) == len(self._determined):
                return
            total: Row = defaultdict(int)
            for relation, factor in multiples.items():
                for column, entry in self._row(point, relation, self._determined).items():
                    total[column] += factor * entry
            at_hand = point is self._point
            if self._basis.spans(total) if at_hand else not any(x % point.prime for x in total.values()):
                continue
            relation, *others = multiples
            if not others and self._open.isdisjoint(self._values_in(relation)):
                self._basis.add(relation, self._row(self._point, relation, self._determined))
            elif identity := self._identity(list(multiples), exactly=not (at_hand and point.chosen)):
                terms = identity.terms.items()
                self._basis.add(
                    identity, {v: self._point.polynomial(p) for v, p in terms if v in self._determined}
                )

    def _identity(self, relations: list[int], exactly: bool) -> Identity | None:
        if self._failures >= _FAILURES and len(relations) > _SMALL:
            return None
        try:
            choices = [[]] if exactly else self._conditions.to_try(relations)
            return next(filter(None, (self._expanded(relations, exactly, each) for each in choices)), None)
        except TooLong:
            self._failures += 1
            return None

    def _expanded(self, relations: list[int], exactly: bool, readings: list[WhereOverCut]) -> Identity | None:
        """Redo a dependency on polynomials. Unless ``exactly``, the equations of these readings may help."""
        scheme, conditions = self._scheme, self._conditions
        if len(relations) ** 2 > WORK:
            raise TooLong
        values = [*relations, *(value for reading in readings for value in reading.local)]
        ring = Polynomials(variables_in(scheme, values), conditions.most_work)
        # The open values among them are just substituted; the rest are the rows to combine.
        substituted = sorted(self._open.intersection(relations))
        cut = {value for relation in relations for value in self._values_in(relation)}.difference(substituted)
        forms = evaluate(scheme, ring, {value: {value: ring.one} for value in cut}, substituted)
        rows = [
            combination(scheme, ring, forms, v) | {v: -ring.one} for v in relations if v not in self._open
        ]
        if not rows:
            return None
        left = (
            ring.eliminate(rows, self._open, None if exactly else self._point) if len(rows) > 1 else rows[0]
        )

        using: Form = {}
        for value in sorted(self._open.intersection(left)):
            multiples = conditions.reduced(
                {TOTAL: left.pop(value), value: ring.one}, readings, ring, self._point
            )
            if TOTAL in multiples:
                return None
            if not (scale := multiples.pop(value)).is_one():
                left, using = ring.times(scale, left), ring.times(scale, using)
            using.update({(key, value): -factor for key, factor in multiples.items()})
        terms = {value: ring.plain(entry) for value, entry in left.items()}
        return Identity(terms, {key: ring.plain(factor) for key, factor in using.items()})

    def steps(self) -> Iterator[PlanStep]:
        """Split the rows into the smallest square blocks that can be solved one after another."""
        sources, values = self._basis.labels, sorted(self._determined)
        columns = [self._determined.intersection(self._values_in(source)) for source in sources]
        if not sources:
            return
        row = np.repeat(np.arange(len(sources)), [len(held) for held in columns])
        column = np.searchsorted(values, [value for held in columns for value in held])
        matched = zip(values, match(row, column, len(sources), len(values)).tolist(), strict=True)
        row_of = {value: index for value, index in matched if index >= 0}
        needs = [(value, needed) for value, index in row_of.items() for needed in columns[index]]
        needing, needed = np.searchsorted(values, needs).reshape(-1, 2).T
        blocks, solved = defaultdict[int, set[int]](set), set[int]()
        for value, label in zip(values, components(needing, needed, len(values)).tolist(), strict=True):
            blocks[label].add(value)
        for _, members in sorted(blocks.items()):
            # The rows are independent, so a square block that needs only solved values is invertible.
            if all(v in row_of and columns[row_of[v]] - members <= solved for v in members):
                solved |= members
                taken = [sources[row_of[value]] for value in sorted(members)]
                relations = sorted(source for source in taken if not isinstance(source, Identity))
                identities = tuple(source for source in taken if isinstance(source, Identity))
                yield PlanStep(tuple(relations), tuple(sorted(members)), 0, identities)

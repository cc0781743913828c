"""The ways in which each value of a scheme is a combination of earlier ones.

A value lies in the span of its operands. Conditions give more. After ``v = mix(P) where v = mix(Q)``, v lies
in the span of Q too. A beam that is hidden from a receiver drops out of what that receiver hears, and its
last entry follows from the others. Each such *inclusion* is one step of a plan, which the checker confirms.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from matverify.algebra.elimination import eliminate
from matverify.model.coefficients import Monomial, Variable, coefficient, definition
from matverify.model.evaluation import behind
from matverify.model.scheme import APPLY, SUM, SYMBOL, Scheme, Where
from matverify.verifier.plans.identities import Identity, PlanStep
from matverify.verifier.point import Point

_MOST_HIDDEN = 5  # receivers of one slot whose subsets are tried
SentVector = dict[tuple[int, int], int]
"""What some antennas send: the integer that multiplies each (antenna, value)."""


@dataclass(frozen=True, eq=False)
class Inclusion:
    """By this ``step``, its unknowns lie in the span of the ``inputs``."""

    inputs: tuple[int, ...]
    step: PlanStep


def on_unknowns(scheme: Scheme, where: Where) -> list[int]:
    """The statement's values that depend on its unknowns, and its conditions, ascending."""
    found = {*where.conditions, *(mix for mix in where.mixes if any(definition(scheme, mix)))}  # not mix(0)
    for value in where.values:
        if not found.isdisjoint(operand for _, operand in definition(scheme, value)):
            found.add(value)
    return sorted(found)


class Inclusions:
    """``of`` lists each value's inclusions. Their inputs are earlier in ``place``.

    That is the scheme's order, but that the values ``solved`` by a ``where`` follow the rest of it.
    """

    def __init__(self, scheme: Scheme, point: Point) -> None:
        self._scheme, self._point = scheme, point
        self.solved = {where: on_unknowns(scheme, where) for where in scheme.wheres}
        self.place = {value: (value, 0) for value in range(scheme.size)}
        self._holds_from: dict[int, tuple[int, int]] = {}  # by condition
        for where, values in self.solved.items():
            self.place.update({value: (where.values[-1], value) for value in values})
            self._holds_from.update(dict.fromkeys(where.conditions, self.place[values[0]]))
        self.of: dict[int, list[Inclusion]] = defaultdict(list)
        self._add_definitions()
        for where in scheme.wheres:
            self._add_conditions(where)
        self._add_hidden_beams()

    def _terms(self, source: int | Identity) -> list[tuple[Monomial, int]]:
        """The terms, which add up to 0, of a value's definition or of an identity."""
        if isinstance(source, Identity):
            return [((n, product), v) for v, terms in source.terms.items() for product, n in terms.items()]
        return [*definition(self._scheme, source), ((-1, ()), source)]

    def _add(
        self, sources: Sequence[int | Identity], found: Sequence[int], on_the_way: Iterable[int] = ()
    ) -> None:
        """Keep the step from these relations to the values ``found``, if it looks back and has full rank."""
        unknowns, rows = sorted({*found, *on_the_way}), []
        for source in sources:
            rows.append(row := defaultdict[int, int](int))
            for monomial, value in self._terms(source):
                row[value] += self._point.monomial(monomial) if value in unknowns else 0
        involved, first = set().union(*rows), min(self.place[value] for value in found)
        conditions = involved & self._holds_from.keys()
        inputs = sorted(involved.difference(unknowns, conditions))
        looks_back = all(self.place[value] < first for value in inputs)
        if not looks_back or any(self._holds_from[condition] > first for condition in conditions):
            return
        if eliminate(rows, self._point.prime, unknowns).rank == len(unknowns):
            relations = tuple(source for source in sources if not isinstance(source, Identity))
            identities = tuple(source for source in sources if isinstance(source, Identity))
            inclusion = Inclusion(tuple(inputs), PlanStep(relations, tuple(unknowns), 0, identities))
            for value in found:
                self.of[value].append(inclusion)

    def _add_definitions(self) -> None:
        """Each value follows from its operands, and from an earlier value with the same definition."""
        scheme, first_with = self._scheme, dict[tuple[tuple[Monomial, int], ...], int]()
        used = set(scheme.operands.tolist())  # a channel's other rows are not in the scheme's text
        for value in range(1, scheme.size):
            if scheme.kind[scheme.op_of[value]] != SYMBOL:
                terms = tuple(definition(scheme, value))
                operands = tuple(dict.fromkeys(operand for _, operand in terms))
                self.of[value].append(Inclusion(operands, PlanStep((value,), (value,))))
                if terms in first_with:
                    self._add([Identity({first_with[terms]: {(): 1}, value: {(): -1}})], [value])
                elif terms and value in used:
                    first_with[terms] = value

    def _add_conditions(self, where: Where) -> None:
        """A mix that is a term of a condition follows from what the other terms are made of."""
        scheme, solved = self._scheme, set(self.solved[where])
        for condition in where.conditions:
            terms = {operand for _, operand in definition(scheme, condition)}
            for mix in sorted(terms.intersection(where.mixes)):
                others = [v for v in behind(scheme, terms - {mix}, _Outside(solved)) if v in solved]
                if mix not in others:
                    self._add([condition, *others], [mix], others)

    def _vector(self, value: int) -> SentVector:
        """What a channel row is applied to, with sums of whole multiples opened."""
        scheme, vector = self._scheme, defaultdict[tuple[int, int], int](int)
        for antenna, entry in enumerate(scheme.inputs(scheme.op_of[value]).tolist()):
            if entry and coefficient(scheme, value, antenna)[0]:
                for term, times in self._opened(entry).items():
                    vector[antenna, term] += times
        return {key: times for key, times in vector.items() if times}

    def _opened(self, value: int) -> dict[int, int]:
        scheme, opened, pending = self._scheme, dict[int, int](), {value: 1}
        while pending:
            times = pending.pop(value := max(pending))
            terms = [*definition(scheme, value)]
            if scheme.kind[scheme.op_of[value]] != SUM or any(product for (_, product), _ in terms):
                opened[value] = times
                continue
            for (integer, _), operand in terms:
                pending[operand] = pending.get(operand, 0) + times * integer
        return opened

    def _nulled_by(self, condition: int) -> int:
        """The value ``R[t](x, y)``, if the condition just sets one to zero; else 0."""
        scheme, terms = self._scheme, [*definition(self._scheme, condition)]
        if len(terms) != 1 or terms[0][0] != (1, ()):
            return 0
        return terms[0][1] if scheme.kind[scheme.op_of[terms[0][1]]] == APPLY else 0

    def _add_hidden_beams(self) -> None:
        """Use each condition of the form ``R[t](x, y) = 0``, on the beam itself and in slot t."""
        scheme = self._scheme
        nulled = defaultdict[tuple[int, int], list[int]](list)  # conditions, by slot and channel row
        for where in scheme.wheres:
            beams = defaultdict[tuple[int, ...], dict[int, int]](dict)
            for condition in where.conditions:
                if applied := self._nulled_by(condition):
                    op = scheme.op_of[applied]
                    nulled[int(scheme.param[op]), applied - int(scheme.first[op])].append(condition)
                    self._add([condition], [applied])
                    beams[tuple(x for _, x in definition(scheme, applied))][applied] = condition
            for entries, conditions in beams.items():
                for size in range(1, min(len(entries), len(conditions)) + 1):
                    applied_rows = list(conditions)[:size]
                    relations = [*applied_rows, *(conditions[row] for row in applied_rows)]
                    self._add(relations, sorted(entries)[-size:], applied_rows)
        for slot, op in enumerate(scheme.slot_ops.tolist(), 1):
            rows = enumerate(scheme.outputs(op))
            self._add_slot(op, {output: nulled[slot, row] for row, output in rows if nulled[slot, row]})

    def _add_slot(self, op: int, nulled: dict[int, list[int]]) -> None:
        """``nulled`` gives the conditions on the channel row of each output."""
        scheme, sent = self._scheme, self._scheme.inputs(op).tolist()
        for output, conditions in nulled.items():
            if terms := self._heard_terms(output, conditions, range(len(sent))):
                self._add([Identity({**terms, output: {(): -1}})], [output])
        owners = scheme.setting.antenna_owner
        for transmitter in sorted(set(owners)):
            antennas = [m for m, entry in enumerate(sent) if entry and owners[m] == transmitter]
            by_receiver = defaultdict[int, list[Identity]](list)
            for output, conditions in nulled.items():
                if terms := self._heard_terms(output, conditions, antennas):
                    for m in antennas:
                        self._add_term(terms, sent[m], output, m, -1)
                    by_receiver[int(scheme.row_owner[output - scheme.first[op]])].append(
                        Identity(dict(terms))
                    )
            entries = sorted({sent[m] for m in antennas})
            for groups in _subsets(list(by_receiver.values())[:_MOST_HIDDEN]):
                identities = [identity for group in groups for identity in group][: len(entries)]
                self._add(identities, entries[-len(identities) :])

    def _heard_terms(
        self, output: int, conditions: list[int], antennas: Sequence[int]
    ) -> dict[int, dict[tuple[Variable, ...], int]]:
        """What an output gets from these antennas, with a condition for each hidden beam; if there is one."""
        rest = {key: times for key, times in self._vector(output).items() if key[0] in antennas}
        terms: dict[int, dict[tuple[Variable, ...], int]] = {}
        for condition in conditions:
            beam = self._vector(self._nulled_by(condition))
            if beam and beam.items() <= rest.items():
                rest = {key: times for key, times in rest.items() if key not in beam}
                terms[condition] = {(): 1}
        if terms:
            for (antenna, value), times in rest.items():
                self._add_term(terms, value, output, antenna, times)
        return terms

    def _add_term(
        self,
        terms: dict[int, dict[tuple[Variable, ...], int]],
        value: int,
        output: int,
        antenna: int,
        times: int,
    ) -> None:
        """Add a multiple of a value, times the gain from an antenna to an output."""
        linked, gain = coefficient(self._scheme, output, antenna)
        if linked:
            polynomial = terms.setdefault(value, {})
            polynomial[gain] = polynomial.get(gain, 0) + times


class _Outside:
    """All but these values."""

    def __init__(self, values: set[int]) -> None:
        self._values = values

    def __contains__(self, value: object) -> bool:
        return value not in self._values


def _subsets(items: list[list[Identity]]) -> Iterator[tuple[list[Identity], ...]]:
    return (subset for size in range(1, len(items) + 1) for subset in combinations(items, size))

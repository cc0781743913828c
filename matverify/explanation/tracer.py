"""Reading each slot's description off a scheme."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice

from matverify.explanation.flow import CARRIER
from matverify.explanation.notation import Notation, listed
from matverify.explanation.slots import (
    LEFT_OUT,
    LONE_TRANSMITTER,
    Carrier,
    ChosenMixes,
    Definition,
    MessageGroup,
    Reception,
    Transmission,
)
from matverify.explanation.walks import Walker
from matverify.model.coefficients import definition
from matverify.model.evaluation import Form, behind, evaluate, unknowns
from matverify.model.nodes import deaf_slots
from matverify.model.scheme import APPLY, CHANNELS, SYMBOL, Where
from matverify.model.setting_text import roles
from matverify.verifier.causality import Causality
from matverify.verifier.conditions import Conditions
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.point import Point

_MOST_TOLD = 24  # definitions, and also wheres, in one place
Needs = Mapping[str, set[int]]
"""The values that each receiver's steps use."""


class _Arrivals:
    """Which of a slot's symbols reach each antenna, as found at one random point.

    ``conditions`` are the scheme's, if the verifier has read them already.
    """

    def __init__(self, walker: Walker, conditions: Conditions | None) -> None:
        self._walker, self._scheme, self._conditions = walker, walker.scheme, conditions
        self._written_out: dict[int, Form] = {}

    @cached_property
    def _point(self) -> Point:
        sampler = Sampler(self._scheme, 0, None)
        conditions = self._conditions or sampler.conditions
        point = conditions.point(sampler.draw(0))
        if conditions.unsolvable:  # it nulls nothing, so its mixes stay random
            for unknown in unknowns(self._scheme, conditions.unsolvable):
                point.chosen.pop(unknown, None)
        return point

    def of(self, slot: int) -> Iterator[tuple[list[int], list[int]]]:
        """For each receive antenna: the symbols that arrive, and those that have a link to it but cancel."""
        scheme, walker = self._scheme, self._walker
        heard, symbols = scheme.outputs(scheme.slot_ops[slot - 1]), walker.symbols_in(walker.sent(slot))
        precoding = [v for v in walker.behind(walker.sent(slot), walker.precodes) if walker.precodes(v)]
        ops = scheme.op_of[precoding]
        uses_own_channel = ((scheme.kind[ops] == APPLY) & (scheme.param[ops] == slot)).any()
        if not (uses_own_channel or len(scheme.irregular)):
            yield from [(symbols, [])] * len(heard)
            return
        forms = self._evaluated({symbol: {symbol: 1} for symbol in symbols}, [*precoding, *heard])
        for value in heard:
            linked = walker.symbols_in([operand for _, operand in definition(scheme, value)])
            arriving = [symbol for symbol in linked if forms[value].get(symbol)]
            if scheme.setting.repeats:  # a beam made with an earlier slot's channel passes for a carrier
                arriving = [s for s in arriving if self._messages(s) & self._messages(value)]
            yield arriving, sorted(set(linked) - set(arriving))

    def _messages(self, value: int) -> set[int]:
        """The messages that are in a value once all has cancelled."""
        scheme, forms = self._scheme, self._written_out
        needed = behind(scheme, [value], forms)
        forms.update({v: {v: 1} for v in needed if self._walker.kind(v) == SYMBOL})
        return {symbol for symbol, entry in self._evaluated(forms, needed)[value].items() if entry}

    def _evaluated(self, forms: dict[int, Form], values: list[int]) -> dict[int, Form]:
        scheme, ring = self._scheme, self._point.ring
        for value in values:
            if value not in forms:
                operands = scheme.inputs(scheme.op_of[value]).tolist()
                self._walker.spend(sum(len(forms.get(operand, ())) for operand in operands))
                evaluate(scheme, ring, forms, [value])
        return forms


class Glossary:
    """Defines each name where an explanation first uses it."""

    def __init__(self, notation: Notation, walker: Walker) -> None:
        self._notation, self._walker = notation, walker
        self._defined: set[int] = set()
        wheres = walker.scheme.wheres
        self._statement = {mix: (*where.mixes, *where.conditions) for where in wheres for mix in where.mixes}
        self._conditions = {condition for where in wheres for condition in where.conditions}

    def behind(self, values: Sequence[int]) -> tuple[tuple[Definition, ...], tuple[ChosenMixes, ...]]:
        """Define the new names behind these values: the plain ones, and those that a ``where`` chooses."""
        notation = self._notation

        def is_new(value: int) -> bool:
            return notation.is_defined(value) and value not in self._defined

        untold = {mix: rest for mix, rest in self._statement.items() if mix not in self._defined}
        new = [value for value in self._walker.behind(values, is_new, untold) if is_new(value)]
        wheres = list(dict.fromkeys(notation.where_of[v] for v in new if v in self._statement))
        # What a condition writes out has no name so far.
        new = [value for value in new if value in values or value not in notation.in_conditions]
        self._defined.update(new)
        plain = [value for value in new if value not in self._statement and value not in self._conditions]
        lines = self._lines(values, plain)
        if len(wheres) > _MOST_TOLD and LEFT_OUT not in lines:
            lines += (LEFT_OUT,)
        return lines, tuple(_chosen_mixes(where, notation) for where in wheres[:_MOST_TOLD])

    def _lines(self, values: Sequence[int], new: list[int]) -> tuple[Definition, ...]:
        notation, walker = self._notation, self._walker
        named = list(islice((value for value in new if not notation.is_inline(value)), _MOST_TOLD + 1))
        if len(named) <= _MOST_TOLD:
            return tuple(Definition(notation[value], notation.definition(value)) for value in named)
        lines = []
        for value in sorted(set(values).intersection(new))[:_MOST_TOLD]:
            if notation.is_inline(value):
                continue
            if walker.precodes(value):
                symbols = listed([notation.shown(v) for v in walker.symbols_in([value])])
                lines.append(Definition(notation[value], f"a combination of {symbols}", is_formula=False))
            else:
                lines.append(Definition(notation[value], notation.definition(value)))
        return (*lines, LEFT_OUT)


def _chosen_mixes(where: Where, notation: Notation) -> ChosenMixes:
    """A ``where`` as it is told."""
    mixes = (mix for mix in where.mixes if mix not in notation.in_conditions)
    return ChosenMixes(
        tuple(f"{notation[mix]} = {notation.definition(mix)}" for mix in mixes),
        tuple(map(notation.condition, where.conditions)),
    )


class Tracer:
    """Follows a scheme's definitions back from its slots, through at most ``work`` terms."""

    def __init__(self, notation: Notation, work: float, conditions: Conditions | None = None) -> None:
        self.notation, self.flow, self.scheme = notation, notation.flow, notation.flow.scheme
        self._walker = walker = Walker(self.flow, work)
        self._arrivals, self.definitions = _Arrivals(walker, conditions), Glossary(notation, walker)
        self._compared_with = self.flow.stands_for | self.flow.matched_to
        self._carried: dict[int, dict[tuple[int, bool], list[int]]] = defaultdict(dict)
        for slot in range(1, self.scheme.slots + 1):
            for symbol in walker.behind(walker.sent(slot), walker.precodes):
                sources = self.flow.matched_to.get(symbol, []) if walker.precodes(symbol) else [symbol]
                for equation, part in self._origins(sources):
                    slots = self._carried[equation].setdefault((symbol, part), [])
                    if slot not in slots[-1:]:
                        slots.append(slot)

    @cached_property
    def _deaf(self) -> dict[int, set[int]]:
        """For each half-duplex node, the slots in which it hears nothing."""
        return {receiver: set(slots) for receiver, slots in deaf_slots(self.scheme).items()}

    @cached_property
    def _decoders(self) -> dict[int, set[int]]:
        """For each output, the transmitters that decode from it."""
        found, causality = defaultdict(set), Causality(self.scheme)
        for forwarding in () if causality.violation else causality.forwardings:
            for output in forwarding.outputs:
                found[output].add(forwarding.transmitter)
        return found

    def _origins(self, values: Sequence[int]) -> Iterator[tuple[int, bool]]:
        """The heard equations that values are made from or set equal to, and whether only a part is taken."""
        scheme, walker, flow = self.scheme, self._walker, self.flow

        def is_made_of_operands(value: int) -> bool:
            return walker.kind(value) not in CHANNELS and value not in flow.stands_for

        for value in walker.behind(values, is_made_of_operands, self._compared_with):
            op = int(scheme.op_of[value])
            if walker.kind(value) not in CHANNELS or (slot := int(scheme.param[op])) > scheme.slots:
                continue
            part = walker.kind(value) == APPLY
            if not part or (self.flow.role[op] == CARRIER and self._draws_on(op, slot)):
                yield int(scheme.first[scheme.slot_ops[slot - 1]] + value - scheme.first[op]), part

    def matched_in(self, slot: int) -> Iterator[tuple[int, int]]:
        """Each chosen mix that a slot sends, with each heard equation that its conditions compare it with."""
        walker, matched_to = self._walker, self.flow.matched_to
        for mix in walker.behind(walker.sent(slot), lambda value: walker.kind(value) not in CHANNELS):
            for equation, _ in self._origins(matched_to.get(mix, [])):
                yield mix, equation

    def _draws_on(self, op: int, slot: int) -> bool:
        """Whether R[t](v) holds a symbol of slot t. If not, it only uses an old channel as a precoder."""
        walker = self._walker
        sent = set(walker.symbols_in(walker.sent(slot)))
        return not sent.isdisjoint(walker.symbols_in(self.scheme.inputs(op).tolist()))

    def _audience(self, symbols: Sequence[int]) -> tuple[str, ...]:
        mask = 0
        for symbol in symbols:
            mask |= self.flow.mask(symbol)
        return self.flow.receivers(mask)

    def transmission(self, slot: int, needs: Needs | None) -> Transmission:
        """Describe a slot."""
        scheme, setting, sent = self.scheme, self.scheme.setting, self._walker.sent(slot)
        op, symbols = scheme.slot_ops[slot - 1], self._walker.symbols_in(sent)
        shown = {symbol: self.notation.shown(symbol) for symbol in symbols}
        heard = tuple(
            self._reception(slot, value, [(s, shown[s]) for s in arriving], [shown[s] for s in nulled], needs)
            for value, (arriving, nulled) in zip(scheme.outputs(op), self._arrivals.of(slot), strict=True)
        )
        entries = tuple(map(self.notation.shown, sent))
        definitions, wheres = self.definitions.behind(sent)
        senders = (setting.transmitters[t].name for t in setting.antenna_owner[: len(sent)])
        together = range((slot - 1) % scheme.period + 1, scheme.slots + 1, scheme.period)
        return Transmission(
            slot=slot,
            phase=int(self.flow.depth[op]),
            useful_to=self._audience(symbols),
            sent=entries,
            symbols=tuple(shown.values()),
            heard=heard,
            senders=tuple(filter(None, senders)),
            wheres=wheres,
            _defined=definitions,
            beside=tuple(other for other in together if other != slot),
        )

    def _reception(
        self, slot: int, value: int, arriving: list[tuple[int, str]], nulled: list[str], needs: Needs | None
    ) -> Reception:
        """Describe a heard value, given the symbols that arrive in it, each with its name."""
        scheme, setting, notation = self.scheme, self.scheme.setting, self.notation
        owner = self.flow.held_by(value)
        transmitters = {t: spec.name or LONE_TRANSMITTER for t, spec in enumerate(setting.transmitters)}
        # A node's own link and its own output go without saying, as do the links of one that is sending.
        others = {t: name for t, name in transmitters.items() if t != setting.nodes.get(owner)}
        is_deaf = slot in self._deaf.get(owner, ())
        carriers = tuple(
            Carrier(
                notation.shown(symbol),
                notation.definition(symbol, True) if notation.is_defined(symbol) else notation[symbol],
                tuple(slots),
                part,
            )
            for (symbol, part), slots in self._carried[value].items()
        )
        messages = [(symbol, name) for symbol, name in arriving if self._walker.kind(symbol) == SYMBOL]
        drawn_in = setting.same_channel(owner, slot)[0]
        return Reception(
            name=notation[value],
            formula=notation.equation(value, [name for _, name in arriving]),
            heard_by=scheme.receivers[owner].name,
            useful_to=self._audience([symbol for symbol, _ in arriving]),
            needed_by=None if needs is None else tuple(r for r, used in needs.items() if value in used),
            foreign=tuple(name for symbol, name in arriving if not self.flow.mask(symbol) >> owner & 1),
            nulled=tuple(nulled),
            carriers=carriers,
            known=tuple(name for symbol, name in messages if owner in scheme.message_of(symbol).known_to),
            no_link_from=tuple(
                name for t, name in others.items() if not (is_deaf or setting.linked(owner, t, slot))
            ),
            same_channel_as=drawn_in if drawn_in < slot else None,
            fed_back_to=tuple(name for t, name in others.items() if setting.feedback(owner, t, slot)),
            half_duplex=(scheme.receivers[owner].name,) if is_deaf else (),
            decoded_by=tuple(transmitters[t] for t in sorted(self._decoders.get(value, ()))),
        )


def message_groups(notation: Notation) -> tuple[MessageGroup, ...]:
    """The scheme's symbols and noise, in groups that the setting treats alike."""
    scheme, names = notation.flow.scheme, defaultdict(list)
    for symbol in scheme.symbol_values().tolist():
        names[scheme.message_of(symbol)].append(notation[symbol])
    return tuple(
        MessageGroup(tuple(symbols), **roles(scheme.setting, message)) for message, symbols in names.items()
    )

"""The thermal noise that a node passes on when it sends what it heard.

What is on the air is then a value of the scheme plus a combination of the nodes' noise samples. That
combination depends on who sends the value: a transmitter that works it out from symbols adds none.
"""

from typing import NamedTuple

import numpy as np

from matverify.model.availability import Availability
from matverify.model.coefficients import Monomial, coefficient, definition
from matverify.model.scheme import SLOT, SYMBOL, Indices, Scheme
from matverify.simulation.floats import Complex, Floats, Real, Signal
from matverify.verifier.causality import Causality

AIR, THERMAL = -1, -2
_ONE: Monomial = 1, ()


class Version(NamedTuple):
    """A value at a transmitter or as it arrives over the ``AIR``, or an output's ``THERMAL`` noise."""

    value: int
    holder: int


class RelayNoise:
    """Where noise goes in a scheme. ``sources`` are the outputs whose thermal noise is sent on."""

    def __init__(self, scheme: Scheme) -> None:
        self._scheme, setting = scheme, scheme.setting
        self.sources: list[int] = []
        self._terms: dict[Version, list[tuple[Monomial, Version]]] = {}  # the noisy ones, operands first
        if not setting.nodes:
            return
        self._decoded = [dict[int, int]() for _ in setting.transmitters]
        for forwarding in Causality(scheme).forwardings:
            self._decoded[forwarding.transmitter].update(dict.fromkeys(forwarding.values, forwarding.slot))
        self._held = [
            Availability(scheme, t).with_decoded(decoded).held for t, decoded in enumerate(self._decoded)
        ]
        heard = (Version(value, AIR) for value in scheme.values_of(scheme.slot_ops).tolist())
        self._trace([*heard, *(version for op in scheme.slot_ops for version in self._sent(op))])

    def _sent(self, op: int) -> list[Version]:
        return list(map(Version, self._scheme.inputs(op).tolist(), self._scheme.setting.antenna_owner))

    def _trace(self, wanted: list[Version]) -> None:
        done, pending = set(), wanted[::-1]
        while pending:
            if (version := pending[-1]) in done:
                pending.pop()
                continue
            terms = self._made_of(version)
            if waiting := [operand for _, operand in terms if operand not in done]:
                pending += waiting
                continue
            done.add(version)
            if version.holder == THERMAL:
                self.sources.append(version.value)
                self._terms[version] = []
            elif noisy := [(factor, operand) for factor, operand in terms if operand in self._terms]:
                self._terms[version] = noisy

    def _made_of(self, version: Version) -> list[tuple[Monomial, Version]]:
        """The terms that a version's noise comes from."""
        scheme, setting, (value, holder) = self._scheme, self._scheme.setting, version
        op = scheme.op_of.item(value)
        if holder == THERMAL or not value or scheme.kind[op] == SYMBOL:
            return []
        if holder == AIR:
            gains = (coefficient(scheme, value, position) for position in range(scheme.widths[op]))
            return [(gain, sent) for gain, sent in zip(gains, self._sent(op), strict=True) if gain[0]]
        if value in self._decoded[holder]:
            return []
        if scheme.kind[op] == SLOT:
            receiver, slot = setting.row_owner[value - scheme.first[op]], scheme.param.item(op)
            wait = setting.feedback(receiver, holder, slot)
            if wait and slot + wait <= self._held[holder][value]:
                # A node knows the slots in which no sender reaches it, and passes on nothing of them.
                is_own = setting.nodes.get(receiver) == holder and any(definition(scheme, value))
                return [(_ONE, Version(value, way)) for way in ((AIR, THERMAL) if is_own else (AIR,))]
        return [(factor, Version(operand, holder)) for factor, operand in definition(scheme, value)]

    def _signals(self, ring: Floats, trials: int, levels: dict[int, Real]) -> dict[Version, Signal]:
        """Each noisy version, with a column for each source. A source counts in units of its slot's level."""
        scheme, count, found = self._scheme, len(self.sources), {}
        for source, unit in zip(self.sources, np.eye(count, dtype=complex), strict=True):
            level = levels.get(scheme.param.item(scheme.op_of[source]) - 1, 0.0)
            found[Version(source, THERMAL)] = Signal(
                np.broadcast_to(unit, (2, trials, count)), np.zeros(trials) + level
            )
        for version, terms in self._terms.items():
            if terms:
                found[version] = ring.combine([(factor, found[operand]) for factor, operand in terms])
        return found

    def in_slots(self, ring: Floats, trials: int, levels: dict[int, Real]) -> tuple[Complex, Real]:
        """The noise heard, as (trial, slot, row, source), and the mean power sent, as (slot, source).

        Both are in units of the slot's level.
        """
        scheme, found = self._scheme, self._signals(ring, trials, levels)
        heard = np.zeros((trials, scheme.slots, len(scheme.row_owner), len(self.sources)), complex)
        power = np.zeros((scheme.slots, len(self.sources)))
        for index, op in enumerate(scheme.slot_ops):
            level = levels.get(index, np.zeros(1))
            for row, value in enumerate(scheme.outputs(op)):
                if signal := found.get(Version(value, AIR)):
                    heard[:, index, row] = signal.over(level)[0]
            for signal in filter(None, map(found.get, self._sent(op))):
                power[index] += (abs(signal.over(level)[0]) ** 2).mean(axis=0)
        return heard, power

    @property
    def source_slots(self) -> Indices:
        """The index of the slot in which each source is heard."""
        return self._scheme.param[self._scheme.op_of[self.sources]] - 1

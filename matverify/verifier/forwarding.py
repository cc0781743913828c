"""Decode and forward: what a transmitter holds because it can solve for it.

A transmitter holds a value that it understands, once the value is a combination of its own symbols and of
outputs that it was fed and understands. The factors of that combination depend only on coefficients that it
knows. Ranks at random points say when that is. A plan then proves it, as it does for a receiver.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from matverify.algebra.basis import Basis
from matverify.model.availability import Availability, counted_operands
from matverify.model.evaluation import Form, behind, evaluate
from matverify.model.order import longest_paths
from matverify.verifier.error_bounds import Sampler, weights
from matverify.verifier.plans.planner import Plan, Planner
from matverify.verifier.point import Point


@dataclass(frozen=True)
class Forwarding:
    """From this slot on, the ``values`` follow from the transmitter's own symbols and these ``outputs``."""

    transmitter: int
    slot: int
    values: tuple[int, ...]
    outputs: tuple[int, ...]

    def plan(self, planner: Planner) -> Plan:
        """The steps that show it, as far as any are found."""
        own = planner.scheme.symbol_values(lambda message: self.transmitter in message.held_by)
        given = np.append(own, np.array(self.outputs, np.int32))
        plan = Plan(planner, given, np.array(self.values, np.int32))
        plan.cancel()
        return plan


@dataclass(frozen=True)
class _Measurement:
    """One point's answer. No point gives a better ``quality`` than almost every point does."""

    basis: list[int]  # the outputs that are independent of those before them
    forms: dict[int, Form]  # in the symbols that the transmitter lacks
    sources: dict[int, list[int]]  # for each value in the span, the outputs of the basis that it needs
    quality: tuple[int, int, int, int]


class Decoder:
    """Decodes towards the values that one transmitter ``needs``, each as (slot, value), earliest first.

    ``plain`` is what it holds without decoding, and ``table`` what it holds with it.
    ``error`` is the chance that a measured rank is wrong, or ``None`` if the draws settle nothing.
    """

    def __init__(self, plain: Availability, sampler: Sampler, needs: Iterable[tuple[int, int]]) -> None:
        self._plain, self._scheme, self._sampler = plain, plain.scheme, sampler
        self.table = plain
        self._measured: _Measurement | None = None
        self.error: float | None = 0.0
        # A lone transmitter has every symbol, so it already holds all that it understands.
        self._needs = list(needs) if len(self._scheme.setting.transmitters) > 1 else []
        self._candidates = self._understood_before_held()
        if not self._candidates:
            return
        self._equations = plain.equations()
        points = [] if sampler.conditions.unsolvable else self._points()
        if not points:
            self.table, self.error = plain.with_decoded(self._candidates), None
            return
        self._decode(points)
        if failed := self.table.too_soon:
            # To say when that slot could be sent, rely on nothing that is heard in it or after it.
            sent = self._scheme.first[failed]
            self._equations = {output: slot for output, slot in self._equations.items() if output < sent}
            self._decode(points)

    def _decode(self, points: list[Point]) -> None:
        self._measured = max(map(self._measure, points), key=lambda measured: measured.quality)
        self.table = self._plain.with_decoded(
            {
                value: max([self._candidates[value], *map(self._equations.__getitem__, outputs)])
                for value, outputs in self._measured.sources.items()
            }
        )

    def _understood_before_held(self) -> dict[int, int]:
        """The values that hold a slot up and that decoding might give sooner, each with its slot at best."""
        table, late = self._plain, set()
        for slot, needed in self._needs:
            pending = [needed]
            while pending:
                if (value := pending.pop()) not in late and table.held[value] > slot:
                    late.add(value)
                    pending += counted_operands(self._scheme, value)
        return {v: int(table.understood[v]) for v in sorted(late) if table.understood[v] < table.held[v]}

    def _points(self) -> list[Point]:
        """Enough points that at one of them, very likely, no minor that matters vanishes."""
        scheme, sampler, outputs = self._scheme, self._sampler, len(self._equations)
        minors = (outputs + 1) * (len(self._candidates) + 1)
        rows = outputs + 1
        degree, height = (minors * rows * int(longest_paths(scheme, w).max()) for w in weights(scheme))
        sample, doubt = sampler.sample(degree, height), sampler.doubt_in_conditions()
        if sample is None or doubt is None:
            return []
        self.error = sample.error + doubt
        return [point for point in map(sampler.conditions.point, sample.draws) if point.generic]

    def _measure(self, point: Point) -> _Measurement:
        scheme, transmitter = self._scheme, self._plain.transmitter
        lacking = scheme.symbol_values(lambda message: transmitter not in message.held_by).tolist()
        needed = behind(scheme, [*self._equations, *self._candidates])
        forms = evaluate(scheme, point.ring, {symbol: {symbol: 1} for symbol in lacking}, needed)
        basis = Basis[int](point.prime, order=lambda symbol: -symbol)
        waits = [slot for output, slot in self._equations.items() if basis.add(output, forms[output])]
        # The basis is in the order of the slots, so a value's one expression in it is also its earliest.
        sources = {
            value: [output for output in basis.dependency(-1, forms[value]) if output != -1]
            for value in self._candidates
            if basis.spans(forms[value])
        }
        terms = sum(map(len, sources.values()))
        return _Measurement(basis.labels, forms, sources, (len(waits), -sum(waits), -len(sources), terms))

    def forwardings(self) -> list[Forwarding]:
        """What must be decoded. Where a value's operands can be, they are, so that each is decoded once."""
        if self._measured is None:
            return []
        by_slot, seen = defaultdict(list), set()
        for slot, needed in self._needs:
            pending = [needed]
            while pending:
                if (value := pending.pop()) not in seen and self._plain.held[value] > slot:
                    seen.add(value)
                    operands = counted_operands(self._scheme, value)
                    if operands and self.table.held[operands].max() <= slot:
                        pending += operands
                    else:
                        by_slot[self.table.decoded[value]].append(value)
        sources = self._measured.sources
        return [
            self._forwarding(slot, values, {output for value in values for output in sources[value]})
            for slot, values in by_slot.items()
        ]

    def _forwarding(self, slot: int, values: Iterable[int], outputs: Iterable[int]) -> Forwarding:
        return Forwarding(self._plain.transmitter, slot, tuple(sorted(values)), tuple(sorted(outputs)))

    def surely_fails(self) -> bool:
        """Whether it is proved that the transmitter cannot send the slot that ``table`` names.

        A value outside the outputs' span at one point is outside it at almost all, if the outputs have
        their highest rank there.
        """
        if self._measured is None or self._plain.with_decoded(self._candidates).too_soon:
            return True
        slot, forms = int(self._scheme.param[self.table.too_soon]), self._measured.forms
        outputs = {output for output, since in self._equations.items() if since <= slot and forms[output]}
        basis = outputs.intersection(self._measured.basis)
        if not self._sampler.conditions.certain:
            return False
        if len(basis) in (len(outputs), len({symbol for output in outputs for symbol in forms[output]})):
            return True
        planner = Planner(self._scheme, self._sampler.seed, None, self._sampler.conditions)
        return self._forwarding(slot, outputs - basis, basis).plan(planner).complete

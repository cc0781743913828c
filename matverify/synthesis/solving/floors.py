"""Which known schemes fit a setting, state by state. The best of them is the floor of the search."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product
from math import comb

from matverify.bounds.network import Network
from matverify.synthesis.known import serving
from matverify.synthesis.placement import Placement, shape

_MOST_SLOTS, _MOST_WRITTEN = 100_000, 3_000_000
_Delays = dict[int, int | None]
"""The receivers that hear a transmitter in a slot, each with the slots until it learns their channel."""


class Floors:
    """Ways to give each slot of the setting's period to a known scheme. No secret is sent."""

    def __init__(self, network: Network, weights: Sequence[Fraction]) -> None:
        self._network, self._weights = network, weights
        self.too_large: Fraction | None = None
        """The most that was passed over for its size."""

    def _worth(self, placement: Placement | None) -> Fraction:
        if placement is None:
            return Fraction(0)
        weights = [self._weights[m] for m in placement.messages.values()]
        known, antennas = placement.known, min(self._network.receiving[r] for r in placement.receivers)
        if placement.wait or len(weights) == 1:
            return known.dof * sum(weights) / len(weights)
        each = min(antennas, -(-known.symbols // len(weights)))  # zero-forcing fills the receivers in order
        return each * sum(weights[:-1]) + (known.symbols - each * (len(weights) - 1)) * weights[-1]

    def _groups(
        self, able: list[int], best: dict[tuple[int, ...], int]
    ) -> Iterator[tuple[tuple[int, ...], int]]:
        """Sets of receivers with a message for each j of them: each audience, and ever more of the best."""
        yield from ((audience, len(audience)) for audience in best if set(audience) <= set(able))
        for j in {len(audience) for audience in best}:
            audiences = [audience for audience in best if len(audience) == j and set(audience) <= set(able)]
            ranked = tuple(dict.fromkeys(r for audience in audiences for r in audience))
            for k in range(j + 1, len(ranked) + 1):
                if comb(k, j) <= len(best) and set(combinations(sorted(ranked[:k]), j)) <= set(best):
                    yield ranked[:k], j

    def _placements(self, t: int, delays: _Delays) -> Iterator[Placement]:
        network = self._network
        best: dict[tuple[int, ...], int] = {}  # each audience's weightiest message, and the weightiest first
        for m, message in sorted(
            enumerate(network.wanted_messages), key=lambda pair: -self._weights[pair[0]]
        ):
            if self._weights[m] and t in message.held_by and not message.secret_from:
                best.setdefault(message.wanted_by, m)
        waits = {None, *delays.values(), *([1] if 0 in delays.values() else [])}
        for N, wait in product(sorted(set(network.receiving)), sorted(waits, key=lambda wait: wait or 0)):
            in_time = (r for r, d in delays.items() if wait is None or (d is not None and d <= wait))
            for group, j in self._groups([r for r in in_time if network.receiving[r] >= N], best):
                if (len(group) == j) == (wait is None):
                    audiences = combinations(range(len(group)), j)
                    messages = {own: best[tuple(sorted(group[r] for r in own))] for own in audiences}
                    for known in serving(network.sending[t], len(group), j, N, wait):
                        yield Placement(known, t, group, messages, wait or 0)

    def _state(self, slot: int) -> list[_Delays]:
        setting, receivers = self._network.setting, range(self._network.K)
        return [
            {r: setting.delay(r, t, slot) for r in receivers if setting.linked(r, t, slot)}
            for t in range(self._network.T)
        ]

    def patterns(self) -> Iterator[tuple[Fraction, list[Placement | None]]]:
        """Each way with its value, the best first. The next one does without the longest of its schemes."""
        states = [self._state(slot) for slot in range(1, self._network.period + 1)]
        options: dict[str, list[Placement]] = {}
        for state in states:
            if repr(state) not in options:
                fitting = (each for t, delays in enumerate(state) for each in self._placements(t, delays))
                ranked = sorted(fitting, key=lambda p: (-self._worth(p), p.known.slots * max(p.wait, 1)))
                options[repr(state)] = ranked
        while left := [ranked for ranked in options.values() if ranked]:
            pattern = [next(iter(options[repr(state)]), None) for state in states]
            value = sum(map(self._worth, pattern), Fraction(0)) / len(pattern)
            width, height = shape(pattern)
            names_a_slot = max(Fraction(ranked[0].known.written, ranked[0].known.slots) for ranked in left)
            if width * height <= _MOST_SLOTS and width * height * names_a_slot <= _MOST_WRITTEN:
                yield value, pattern
            elif self.too_large is None:
                self.too_large = value
            max(left, key=lambda ranked: ranked[0].known.slots * max(ranked[0].wait, 1)).pop(0)

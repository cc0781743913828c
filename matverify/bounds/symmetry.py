"""Which receivers are alike: those that can swap names with no change to the setting or the weights."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from matverify.bounds.network import Network, bits, members
from matverify.model.setting import Message

Renaming = Sequence[int]
"""The new name of each receiver, or of each transmitter."""


def paired_transmitters(network: Network) -> list[int] | None:
    """Each receiver's own transmitter, if the network is made of such pairs. It then swaps with it."""
    holders = [{t for m in network.messages if r in m.wanted_by for t in m.held_by} for r in range(network.K)]
    own = [min(held) for held in holders if len(held) == 1]
    return own if network.T == network.K == len(set(own)) else None


class Symmetry:
    """The ``classes`` of receivers that are alike, and what renaming them does to everything else."""

    def __init__(self, network: Network, weights: Sequence[Fraction]) -> None:
        self._network, self._weights = network, weights
        self._places = {message: m for m, message in enumerate(network.messages)}
        self.own = paired_transmitters(network)
        self.classes: list[list[int]] = []
        for r in range(network.K):
            alike = next((group for group in self.classes if self._can_swap(group[0], r)), None)
            if alike is None:
                self.classes.append([r])
            else:
                alike.append(r)

    def transmitters(self, receivers: Renaming) -> list[int]:
        """The renaming of transmitters that goes with this renaming of receivers."""
        renamed = list(range(self._network.T))
        if self.own is not None:
            for r, new in enumerate(receivers):
                renamed[self.own[r]] = self.own[new]
        return renamed

    def message(self, m: int, receivers: Renaming) -> int | None:
        """The message that message m becomes, if there is one."""
        old, transmitters = self._network.messages[m], self.transmitters(receivers)
        wanted, known, secret = (
            tuple(sorted(receivers[r] for r in part))
            for part in (old.wanted_by, old.known_to, old.secret_from)
        )
        return self._places.get(
            Message(wanted, tuple(sorted(transmitters[t] for t in old.held_by)), known, secret)
        )

    def _can_swap(self, first: int, second: int) -> bool:
        network = self._network
        rx = list(range(network.K))
        rx[first], rx[second] = second, first
        tx = self.transmitters(rx)

        def image(receivers: int) -> int:
            return bits(rx[r] for r in members(receivers))

        def heard(hears: tuple[int, ...] | None) -> tuple[int, ...] | None:
            return None if hears is None else tuple(sorted(tx[t] for t in hears))

        images = (self.message(m, rx) for m in range(len(network.messages)))
        return (
            network.receiving[first] == network.receiving[second]
            and [network.sending[t] for t in tx] == network.sending
            and image(network.learnt) == network.learnt
            and all(image(network.fed_back[t]) == network.fed_back[tx[t]] for t in range(network.T))
            and all(heard(s.hears[r]) == s.hears[rx[r]] for s in network.states for r in range(network.K))
            and all(
                new is not None and self._weights[new] == self._weights[m] for m, new in enumerate(images)
            )
        )

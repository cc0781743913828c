"""Which receivers are alike: those that can swap names with no change to the setting or the weights."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction

from matverify.bounds.network import Network, bits, members
from matverify.model.setting import Message

Renaming = Sequence[int]
"""The new name of each receiver, or of each transmitter."""


def _paired_transmitters(network: Network) -> dict[int, int]:
    """Each receiver's own transmitter, if the network is made of such pairs. It then swaps with it."""
    holders = [{t for m in network.messages if r in m.wanted_by for t in m.held_by} for r in range(network.K)]
    own = {r: min(held) for r, held in enumerate(holders) if held}
    return own if sum(map(len, holders)) == len(set(own.values())) else {}


def _image(chosen: Iterable[int], renaming: Renaming) -> tuple[int, ...]:
    return tuple(sorted(renaming[member] for member in chosen))


class Symmetry:
    """The ``classes`` of receivers that are alike, and what renaming them does to everything else.

    With ``moving_states``, a swap may turn one state into another of the same share, as in ``PD,DP``.
    """

    def __init__(self, network: Network, weights: Sequence[Fraction], moving_states: bool = False) -> None:
        self._network, self._weights, self._moving_states = network, weights, moving_states
        self._places = {message: m for m, message in enumerate(network.messages)}
        self._own = _paired_transmitters(network)
        self.held_for = [network.held[self._own[r]] if r in self._own else 0 for r in range(network.K)]
        """For each receiver, the messages of its own transmitter."""
        self._unmoved = self._slots(range(network.K))
        self.classes: list[list[int]] = []
        for r in range(network.K):
            alike = next((group for group in self.classes if self._can_swap(group[0], r)), None)
            if alike is None:
                self.classes.append([r])
            else:
                alike.append(r)

    def swap(self, first: int, second: int) -> list[int]:
        """The renaming that exchanges two receivers."""
        renaming = list(range(self._network.K))
        renaming[first], renaming[second] = second, first
        return renaming

    def transmitters(self, receivers: Renaming) -> list[int]:
        """The renaming of transmitters that goes with this renaming of receivers."""
        renamed = list(range(self._network.T))
        for r, t in self._own.items():
            renamed[t] = self._own[receivers[r]]
        return renamed

    def message(self, m: int, receivers: Renaming) -> int | None:
        """The message that message m becomes, if there is one."""
        old = self._network.messages[m]
        wanted, known, secret = (
            _image(part, receivers) for part in (old.wanted_by, old.known_to, old.secret_from)
        )
        return self._places.get(
            Message(wanted, _image(old.held_by, self.transmitters(receivers)), known, secret)
        )

    def group(self, group: int, receivers: Renaming) -> int:
        """The group of fresh antennas that this one becomes."""
        groups = self._network.groups
        return groups.index(_image(groups[group], self.transmitters(receivers)))

    def _slots(self, receivers: Renaming) -> Counter[object]:
        """All that the rules see of the slots, once renamed. Only rule 7 sees more than their states."""
        network, transmitters = self._network, self.transmitters(receivers)
        slots: Counter[object] = Counter()
        for links, count in network.kinds.items():
            state = [(link.hears, link.fresh) for link in links]
            renamed = frozenset(
                (receivers[r], _image(link.hears, transmitters), link.fresh)
                + ((network.never_learnt(r, link), link.draw) if network.unlearnt else ())
                for r, link in enumerate(links)
            )
            slots[renamed, None if self._moving_states else tuple(state)] += count
        return slots

    def _can_swap(self, first: int, second: int) -> bool:
        network = self._network
        if network.drops_secrets:  # two messages may then look the same to the checker
            return False
        if network.receiving[first] != network.receiving[second] or (first in self._own) != (
            second in self._own
        ):
            return False
        rx = self.swap(first, second)
        tx = self.transmitters(rx)

        def image(receivers: int) -> int:
            return bits(rx[r] for r in members(receivers))

        images = (self.message(m, rx) for m in range(len(network.messages)))
        return (
            [network.sending[t] for t in tx] == network.sending
            and image(network.learnt) == network.learnt
            and all(image(network.fed_back[t]) == network.fed_back[tx[t]] for t in range(network.T))
            and all(
                new is not None and self._weights[new] == self._weights[m] for m, new in enumerate(images)
            )
            and self._slots(rx) == self._unmoved
        )

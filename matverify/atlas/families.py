"""The settings of the atlas, each once up to renaming, and which of them fit into which."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import combinations_with_replacement, permutations, product
from typing import NamedTuple

from matverify.bounds.request import broadcast_setting
from matverify.model.setting import Message, Setting, TransmitterSpec

_LETTERS = "NDP"  # from the least knowledge of a channel to the most
_UP_TO_4 = (1, 2, 3, 4)
_MESSAGES = {
    "secret": (Message((0,), secret_from=(1,)),),
    "secrets": (Message((0,), secret_from=(1,)), Message((1,), secret_from=(0,))),
    "pairs": (Message((0,), (0,)), Message((1,), (1,))),
    "X": tuple(Message((r,), (t,)) for r in (0, 1) for t in (0, 1)),
}


class Embedding(NamedTuple):
    """For each transmitter, receiver and state of one setting, the index of its place in another."""

    transmitters: tuple[int, ...]
    receivers: tuple[int, ...]
    states: tuple[int, ...]

    def message(self, message: Message) -> Message:
        """The message in the other setting."""
        return Message(
            tuple(self.receivers[r] for r in message.wanted_by),
            tuple(self.transmitters[t] for t in message.held_by),
            secret_from=tuple(self.receivers[r] for r in message.secret_from),
        )


@dataclass(frozen=True)
class Case:
    """A setting, by its ``kind`` of messages and each transmitter's and receiver's antennas.

    The slots take turns among the ``states``, which have a letter for each receiver, as in ``--csit``.

    >>> Case("broadcast", (3,), (2, 1), ("PD",)).name
    'broadcast M=3 N=2,1 csit=PD'
    """

    kind: str
    sending: tuple[int, ...]
    receiving: tuple[int, ...]
    states: tuple[str, ...] = ("DD",)

    @cached_property
    def name(self) -> str:
        """What the results call it."""
        M, N, csit = (",".join(map(str, part)) for part in (self.sending, self.receiving, self.states))
        return f"{self.kind} M={M} N={N} csit={csit}"

    @cached_property
    def messages(self) -> tuple[Message, ...]:
        """The messages that someone wants."""
        return _MESSAGES.get(self.kind) or tuple(Message((r,)) for r in range(len(self.receiving)))

    def setting(self) -> Setting:
        """The setting, as a bound or a search takes it."""
        setting = broadcast_setting(sum(self.sending), None, 1, self.receiving, ",".join(self.states))
        if len(self.sending) > 1:
            setting = replace(setting, transmitters=tuple(map(TransmitterSpec, "ST", self.sending)))
        return replace(setting, messages=self.messages)

    @cached_property
    def size(self) -> int:
        """A number that grows with each antenna, each message and each step from N to D to P."""
        knowledge = sum(_LETTERS.index(letter) for letter in self.states[0] + self.states[-1])
        return 2 * (sum(self.sending) + sum(self.receiving) + len(self.messages)) + knowledge

    def embeddings(self, other: Case) -> Iterator[Embedding]:
        """The ways to find this setting in the other, where nodes may be more, larger or better known."""
        if len(self.sending) != len(other.sending) or len(self.states) != len(other.states):
            return
        for transmitters in _places(self.sending, other.sending):
            for receivers in _places(self.receiving, other.receiving):
                for states in permutations(range(len(self.states))):
                    embedding = Embedding(transmitters, receivers, states)
                    if self._has_messages(other, embedding) and self._is_as_well_known(other, embedding):
                        yield embedding

    def _has_messages(self, other: Case, embedding: Embedding) -> bool:
        """Whether the other has each message, and no more antennas where it is a secret."""
        eavesdroppers = (r for message in self.messages for r in message.secret_from)
        if any(other.receiving[embedding.receivers[r]] > self.receiving[r] for r in eavesdroppers):
            return False
        return all(embedding.message(message) in other.messages for message in self.messages)

    def _is_as_well_known(self, other: Case, embedding: Embedding) -> bool:
        return all(
            _LETTERS.index(letter) <= _LETTERS.index(other.states[s][r])
            for state, s in zip(self.states, embedding.states, strict=True)
            for letter, r in zip(state, embedding.receivers, strict=True)
        )


@cache
def _places(antennas: tuple[int, ...], room: tuple[int, ...]) -> list[tuple[int, ...]]:
    """The ways to give each node its own place with at least as many antennas."""
    orders = permutations(range(len(room)), len(antennas))
    return [order for order in orders if all(n <= room[i] for n, i in zip(antennas, order, strict=True))]


def _broadcast(K: int, most_N: int, most_M: int) -> Iterator[Case]:
    receivers = list(product(range(most_N, 0, -1), "PDN"))
    for M, chosen in product(range(1, most_M + 1), combinations_with_replacement(receivers, K)):
        antennas, letters = zip(*chosen, strict=True)
        yield Case("broadcast", (M,), antennas, ("".join(letters),))


def _alternating(K: int) -> Iterator[Case]:
    """Two different states. It makes no difference which comes first."""
    histories = ("PP", "PD", "DP", "DD")  # a receiver's letters in the two states
    for M, chosen in product(_UP_TO_4, combinations_with_replacement(histories, K)):
        if chosen.count("PD") >= max(chosen.count("DP"), 1):
            yield Case("broadcast", (M,), (1,) * K, tuple(map("".join, zip(*chosen, strict=True))))


def _unordered() -> list[tuple[int, int]]:
    return [(first, second) for first in _UP_TO_4 for second in _UP_TO_4 if first >= second]


def _pairs() -> Iterator[Case]:
    for (M2, N2), (M1, N1) in combinations_with_replacement(product(_UP_TO_4, repeat=2), 2):
        yield Case("pairs", (M1, M2), (N1, N2))


class Family(NamedTuple):
    """Some settings, and what to call them in a table."""

    title: str
    cases: list[Case]


FAMILIES = {
    "two": Family("two receivers", [*_broadcast(2, most_N=4, most_M=6)]),
    "secret": Family("one secret", [Case("secret", (M,), (A, B)) for M, A, B in product(_UP_TO_4, repeat=3)]),
    "secrets": Family("two secrets", [Case("secrets", (M,), N) for M in _UP_TO_4 for N in _unordered()]),
    "pairs": Family("two pairs", [*_pairs()]),
    "x": Family("X channel", [Case("X", M, N) for M in _unordered() for N in _unordered()]),
    "three": Family("three receivers", [*_broadcast(3, most_N=2, most_M=4)]),
    "four": Family("four receivers", [*_broadcast(4, most_N=1, most_M=4)]),
    "alternating": Family("alternating states", [*_alternating(2), *_alternating(3)]),
}
CASES = {case.name: case for family in FAMILIES.values() for case in family.cases}

"""A setting as the search sees it: every delay is 0, 1 or never, and every channel is a new draw.

Sets are kept as bits. In a *past*, bit r is all that receiver r has heard, and bit K + m is message m.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations, permutations, product
from math import factorial, gcd
from typing import NamedTuple

from matverify.bounds.network import bits, members
from matverify.model.setting import Message

_MOST_RENAMINGS = 1_000


class State(NamedTuple):
    """A kind of slot. Each field has a set of receivers for each transmitter.

    They are those that hear it, those whose channel it knows at once, those whose channel it knows by the
    next slot, and those whose output it has by then.
    """

    heard_by: tuple[int, ...]
    at_once: tuple[int, ...]
    learnt: tuple[int, ...]
    fed_back: tuple[int, ...]


class Renaming(NamedTuple):
    """The new index of each receiver, transmitter, message and state."""

    receivers: tuple[int, ...]
    transmitters: tuple[int, ...]
    messages: tuple[int, ...]
    states: tuple[int, ...]

    def past(self, past: int) -> int:
        """What a past, or a set of receivers, becomes."""
        K = len(self.receivers)
        return bits(self.receivers[b] if b < K else K + self.messages[b - K] for b in members(past))

    def powers(self) -> list[Renaming]:
        """The renaming made once, twice, and so on until nothing is changed."""
        powers = [self]
        while any(names != tuple(sorted(names)) for names in powers[-1]):
            twice = (tuple(mine[i] for i in last) for mine, last in zip(self, powers[-1], strict=True))
            powers.append(Renaming(*twice))
        return powers


def moved(values: Sequence[int], places: Sequence[int]) -> tuple[int, ...]:
    """The values, with value i at ``places[i]``.

    >>> moved([10, 20, 30], [1, 2, 0])
    (30, 10, 20)
    """
    return tuple(value for _, value in sorted(zip(places, values, strict=True)))


@dataclass(frozen=True)
class Problem:
    """Antennas, messages with their whole ``weights``, and states with their ``shares`` of the slots.

    A smaller problem keeps the indices of the one it came from. What it leaves out has 0 antennas, weight or
    share. ``half_duplex`` has the receiver and the transmitter of each node that cannot hear while it sends.
    """

    sending: tuple[int, ...]
    receiving: tuple[int, ...]
    messages: tuple[Message, ...]
    weights: tuple[int, ...]
    states: tuple[State, ...]
    shares: tuple[int, ...]
    half_duplex: frozenset[tuple[int, int]] = frozenset()

    @cached_property
    def receivers(self) -> list[int]:
        """The receivers that take part."""
        return [r for r, antennas in enumerate(self.receiving) if antennas]

    @cached_property
    def wanted(self) -> list[int]:
        """The messages that count."""
        return [m for m, weight in enumerate(self.weights) if weight]

    @cached_property
    def usable(self) -> list[int]:
        """The messages that count, and the noise if one of them is a secret."""
        if not any(self.messages[m].secret_from for m in self.wanted):
            return self.wanted
        return self.wanted + [m for m, message in enumerate(self.messages) if not message.wanted_by]

    @cached_property
    def used_states(self) -> list[int]:
        """The states that have a share."""
        return [s for s, share in enumerate(self.shares) if share]

    @cached_property
    def echoed(self) -> int:
        """The receivers whose output some transmitter gets."""
        backs = (back for s in self.used_states for back in self.states[s].fed_back)
        return bits(r for back in backs for r in members(back) if self.receiving[r])

    @cached_property
    def most(self) -> Fraction:
        """A plain bound: no more symbols a slot than antennas hear, or without caches than antennas send."""
        has_caches = any(self.messages[m].known_to for m in self.wanted)
        antennas = sum(self.receiving) if has_caches else min(sum(self.receiving), sum(self.sending))
        return Fraction(antennas * max(self.weights))

    def past_of(self, messages: Iterable[int]) -> int:
        """The past of these messages."""
        return bits(len(self.receiving) + m for m in messages)

    def having(self, role: str, index: int) -> int:
        """The past of the messages that name this node in a field of :class:`Message`."""
        return self.past_of(m for m in self.usable if index in getattr(self.messages[m], role))

    def informed(self, receiver: int) -> int:
        """The past of all that the receiver has heard, or knew in advance."""
        return 1 << receiver | self.having("known_to", receiver)

    def decoded(self, receiver: int) -> int:
        """The same, with what it wants."""
        return self.informed(receiver) | self.having("wanted_by", receiver)

    def deaf(self, senders: Iterable[int]) -> int:
        """The receivers that hear nothing while these transmitters send."""
        sending = set(senders)
        return bits(r for r, t in self.half_duplex if t in sending)

    def worth(self, symbols: Sequence[int]) -> int:
        """The weighted sum of so many symbols of each message."""
        return sum(weight * count for weight, count in zip(self.weights, symbols, strict=True))

    def promise(self, m: int) -> tuple[bool, int]:
        """Whether others can be hidden from the message's receiver, and what it is worth in a slot."""
        audience = self.messages[m].wanted_by
        is_known = any(who >> audience[0] & 1 for s in self.used_states for who in self.states[s].at_once)
        return is_known, self.weights[m] * min(self.receiving[r] for r in audience)

    def _judged(self, messages: Iterable[int]) -> set[int]:
        return {r for m in messages for r in self.messages[m].wanted_by + self.messages[m].secret_from}

    def without_helpers(self) -> Problem:
        """The problem without the receivers that only pass on what they hear."""
        judged = self._judged(self.wanted)
        return replace(self, receiving=tuple(n if r in judged else 0 for r, n in enumerate(self.receiving)))

    def keeping(self, messages: Iterable[int]) -> Problem:
        """The problem with only these messages, and only the receivers that still matter."""
        kept = set(messages)
        needed = self._judged(kept) | set(members(self.echoed))
        return replace(
            self,
            weights=tuple(weight if m in kept else 0 for m, weight in enumerate(self.weights)),
            receiving=tuple(antennas if r in needed else 0 for r, antennas in enumerate(self.receiving)),
        )

    def sharing(self, shares: Sequence[int]) -> Problem:
        """The problem with these shares of the states."""
        return replace(self, shares=tuple(share // gcd(*shares) for share in shares))

    def in_states(self, states: Sequence[int]) -> Problem:
        """The problem with only these states."""
        return self.sharing([share if s in states else 0 for s, share in enumerate(self.shares)])

    def _known_later(self) -> Iterator[Problem]:
        """The problems in which one receiver's channel is never known at once, up to renaming."""
        for r in self.receivers:
            states = tuple(
                s._replace(at_once=tuple(who & ~(1 << r) for who in s.at_once)) for s in self.states
            )
            is_first = all(renaming.receivers[r] >= r for renaming in self.symmetries)
            if is_first and states != self.states and len(set(states)) == len(states):
                yield replace(self, states=states)

    def smaller(self) -> Iterator[Problem]:
        """Problems with a state, node, message or antenna less, or later CSIT. Their schemes hold here."""
        if len(self.used_states) > 1:
            for size in sorted({1, len(self.used_states) - 1}):
                yield from map(self.in_states, combinations(self.used_states, size))
        yield self.without_helpers()
        yield from self._known_later()
        for r in self.receivers:
            if others := [m for m in self.wanted if r not in self.messages[m].wanted_by]:
                yield self.keeping(others)
        for t in range(len(self.sending)):
            if others := [m for m in self.wanted if self.messages[m].held_by != (t,)]:
                yield self.keeping(others)
        if len(self.wanted) > 1:
            yield from map(self.keeping, combinations(self.wanted, len(self.wanted) - 1))
        for t, antennas in enumerate(self.sending):
            if fewer := min(antennas, sum(self.receiving)) - 1:  # more than all can hear make no difference
                yield replace(self, sending=(*self.sending[:t], fewer, *self.sending[t + 1 :]))
        for r, antennas in enumerate(self.receiving):
            if antennas > 1 and not self.having("secret_from", r):
                yield replace(self, receiving=(*self.receiving[:r], antennas - 1, *self.receiving[r + 1 :]))

    def renamed(self, renaming: Renaming) -> Problem:
        """The problem under new names."""
        return replace(
            self,
            sending=moved(self.sending, renaming.transmitters),
            receiving=moved(self.receiving, renaming.receivers),
            weights=moved(self.weights, renaming.messages),
            shares=moved(self.shares, renaming.states),
            half_duplex=frozenset(
                (renaming.receivers[r], renaming.transmitters[t]) for r, t in self.half_duplex
            ),
        )

    def _renaming(self, receivers: tuple[int, ...], transmitters: tuple[int, ...]) -> Renaming | None:
        """What these new names do to messages and states, if they turn each into one of the problem's."""

        def message(old: Message) -> Message:
            wanted, known, secret = (
                tuple(sorted(receivers[r] for r in who))
                for who in (old.wanted_by, old.known_to, old.secret_from)
            )
            return Message(wanted, tuple(sorted(transmitters[t] for t in old.held_by)), known, secret)

        def state(old: State) -> State:
            renamed = ([bits(receivers[r] for r in members(who)) for who in field] for field in old)
            return State(*(moved(field, transmitters) for field in renamed))

        try:
            messages = tuple(self.messages.index(message(old)) for old in self.messages)
            states = tuple(self.states.index(state(old)) for old in self.states)
        except ValueError:
            return None
        return Renaming(receivers, transmitters, messages, states)

    @cached_property
    def symmetries(self) -> list[Renaming]:
        """The renamings that change nothing, with the identity first. It is alone if there are many nodes."""
        K, T = len(self.receiving), len(self.sending)
        if factorial(len(self.receivers)) * factorial(T) > _MOST_RENAMINGS:
            return [Renaming(*(tuple(range(n)) for n in (K, T, len(self.messages), len(self.states))))]
        found = []
        for order, transmitters in product(permutations(self.receivers), permutations(range(T))):
            names = dict(zip(self.receivers, order, strict=True))
            renaming = self._renaming(tuple(names.get(r, r) for r in range(K)), transmitters)
            if renaming is not None and self.renamed(renaming) == self:
                found.append(renaming)
        return found


def as_fraction(value: float) -> Fraction:
    """The simple fraction that a linear program's value stands for."""
    return Fraction(value).limit_denominator(5_000)

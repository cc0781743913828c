"""A setting as the rules of a bound see it: its messages, its states, and which hypotheses it meets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from matverify.errors import InputError
from matverify.model.nodes import as_stated
from matverify.model.setting import (
    Message,
    ReceiverSpec,
    Scope,
    Setting,
    TransmitterSpec,
    Wait,
    slots_of_change,
)
from matverify.recheck_bound import MOST_MATCHED

MOST_RECEIVERS = 64
MOST_MESSAGES = 1_000
_MOST_LOOKUPS = 10**8
_DIGIT = 16 * MOST_MATCHED  # above any count of antennas where links are absent
_FIELDS_READ = {
    Setting: {"transmitters", "receivers", "messages", "delays", "feedbacks", "repeats", "absent"}
    | {"half_duplex", "period", "deaf"},
    TransmitterSpec: {"name", "antennas"},
    ReceiverSpec: {"name", "antennas", "delay"},
    Message: {"wanted_by", "held_by", "known_to", "secret_from"},
    Wait: {"slots", "scope"},
    Scope: {"receivers", "transmitters", "slots"},
}


class Link(NamedTuple):
    """One receiver in one slot. ``delay`` and ``feedback`` have an entry for each transmitter.

    If the channel is repeated, ``draw`` is the first slot that has it. It is ``fresh`` if it is a new draw
    that no transmitter knows yet.
    """

    hears: tuple[int, ...]
    delay: tuple[int | None, ...]
    feedback: tuple[int | None, ...]
    draw: int | None
    fresh: bool


class State(NamedTuple):
    """A share of the slots, with whom each receiver ``hears``, and the ``fresh`` receivers as bits."""

    share: Fraction
    hears: tuple[tuple[int, ...], ...]
    fresh: int


class Antennas(NamedTuple):
    """All antennas of the ``named`` receivers (as bits), which are not fresh, and some fresh antennas.

    Those are only counted, in *groups* by whom they hear. ``fresh`` counts group 0, which hears every
    transmitter. ``partial`` holds the counts of groups 1, 2, ... as the digits of one number.

    >>> list(Antennas.of_group(2, 3).plus(Antennas(fresh=1)).counts())
    [(0, 1), (2, 3)]
    """

    named: int = 0
    fresh: int = 0
    partial: int = 0

    @classmethod
    def of_group(cls, group: int, count: int) -> Antennas:
        """So many fresh antennas of one group."""
        return cls(partial=count * _DIGIT ** (group - 1)) if group else cls(fresh=count)

    def plus(self, other: Antennas) -> Antennas:
        """These antennas and the others, whose fresh ones are further ones."""
        return Antennas(self.named | other.named, self.fresh + other.fresh, self.partial + other.partial)

    def beyond(self, fewer: Antennas) -> Antennas:
        """These antennas, less some of them."""
        return Antennas(self.named & ~fewer.named, self.fresh - fewer.fresh, self.partial - fewer.partial)

    def in_group(self, group: int) -> int:
        """How many are fresh antennas of this group."""
        return self.partial // _DIGIT ** (group - 1) % _DIGIT if group else self.fresh

    def counts(self) -> Iterator[tuple[int, int]]:
        """Each group that has some of them, and how many."""
        group, count, rest = 0, self.fresh, self.partial
        while count or rest:
            if count:
                yield group, count
            group, (rest, count) = group + 1, divmod(rest, _DIGIT)


NO_ANTENNAS = Antennas()


def bits(members: Iterable[int]) -> int:
    """A set of small numbers as one number."""
    return sum(1 << member for member in set(members))


def members(mask: int) -> Iterator[int]:
    """The set that :func:`bits` made, in ascending order.

    >>> list(members(bits([3, 0])))
    [0, 3]
    """
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def state_of(links: Sequence[Link]) -> tuple[tuple[tuple[int, ...], ...], int]:
    """A slot's state, without its share."""
    return tuple(link.hears for link in links), bits(r for r, link in enumerate(links) if link.fresh)


def _refuse_unread_fields(setting: Setting) -> None:
    """Raise :class:`InputError` if the setting says something that the rules would pass over."""
    listed = (
        *setting.transmitters,
        *setting.receivers,
        *setting.messages,
        *setting.delays,
        *setting.feedbacks,
    )
    parts: list[Any] = [setting, *listed, *setting.scopes]
    for part in parts:
        read = next(names for kind, names in _FIELDS_READ.items() if isinstance(part, kind))
        for field in fields(part):
            if field.name not in read and getattr(part, field.name) != field.default:
                raise InputError(f"a bound cannot take `{field.name.replace('_', ' ')}` into account")


def lookups(setting: Setting) -> int:
    """About how many times a statement is consulted, to find the state of every slot."""
    statements = as_stated(setting).scopes
    stretches = 1 + 2 * sum(len(scope.slots.runs) for scope in statements if scope.slots is not None)
    return stretches * len(setting.receivers) * len(setting.transmitters) * (1 + len(statements))


def _check_size(setting: Setting) -> None:
    """Raise :class:`InputError` if the setting is too large even to be looked at."""
    sizes = [
        ("receivers", len(setting.receivers), MOST_RECEIVERS),
        ("kinds of message", len(setting.messages), MOST_MESSAGES),
        ("look-ups to sort its slots into states", lookups(setting), _MOST_LOOKUPS),
    ]
    if not setting.all_linked:
        antennas = max(len(setting.antenna_owner), len(setting.row_owner))
        sizes.append(("antennas on one side, with absent links", antennas, MOST_MATCHED))
    for what, size, most in sizes:
        if size > most:
            raise InputError(f"this setting has {size:,} {what}; a bound takes at most {most:,}")


def period(setting: Setting, slots: int) -> int:
    """The slots whose states set the shares: a `period`, or a scheme's own, or up to the last one named."""
    if not setting.varies:
        return 1
    if length := setting.period:
        if any(len({(slot - 1) // length for slot in scope.slots or ()}) > 1 for scope in setting.repeats):
            raise InputError(
                "a bound cannot take into account a `same channel` that reaches from one `period` "
                "into the next"
            )
        return length
    return slots or max((last for s in setting.scopes if s.slots for _, last in s.slots.runs), default=1)


def _link(setting: Setting, receiver: int, slot: int, version: int) -> Link:
    transmitters = range(len(setting.transmitters))
    repeated = any(scope.covers(receiver, 0, slot) for scope in setting.repeats)
    hears = tuple(t for t in transmitters if setting.linked(receiver, t, slot))
    delays = tuple(setting.delay(receiver, t, slot) for t in transmitters)
    hears_enough = len(hears) >= (len(transmitters) if version == 1 else 1)
    return Link(
        hears,
        delays,
        tuple(setting.feedback(receiver, t, slot) for t in transmitters),
        setting.same_channel(receiver, slot)[0] if repeated else None,
        hears_enough and not repeated and 0 not in delays,
    )


def _stretches(setting: Setting, slots: int, version: int) -> Iterator[tuple[range, tuple[Link, ...]]]:
    """Runs of slots, with their links. Nothing changes between the ends of the statements' runs."""
    edges = {edge for edge in slots_of_change(setting.scopes) if edge <= slots} | {slots + 1}
    for first, after in pairwise(sorted(edges)):
        links = tuple(_link(setting, r, first, version) for r in range(len(setting.receivers)))
        yield range(first, after), links


def tidy(message: Message) -> Message:
    """The same message with each of its lists in order."""
    lists = (message.wanted_by, message.held_by, message.known_to, message.secret_from)
    return Message(*(tuple(sorted(set(part))) for part in lists))


def _messages(setting: Setting) -> list[Message]:
    """The distinct messages: the wanted ones by audience, and then the noise.

    Without secrets, noise is left out, since to tell it to every receiver harms none. With secrets, each
    transmitter has noise of its own, whether or not the setting says so. A node knows its own, so it may jam
    and still hear.
    """
    messages = {tidy(message) for message in setting.messages}
    if any(message.secret_from for message in messages):
        messages |= {Message((), (t,)) for t in range(len(setting.transmitters))}
        messages |= {Message((), (t,), (r,)) for r, t in setting.nodes.items()}
    else:
        messages = {message for message in messages if message.wanted_by}
    return sorted(
        messages,
        key=lambda m: (not m.wanted_by, len(m.wanted_by), m.wanted_by, m.held_by, m.known_to, m.secret_from),
    )


class Network:
    """A setting over so many slots (0 if there is no scheme).

    A *past* is a set of outputs and messages, kept as bits: bit r is receiver r's output, and bit K + m is
    message m. ``wanted``, ``known`` and ``secret`` hold such a past for each receiver, and ``held`` one for
    each transmitter.

    A half-duplex node counts as one that always listens. It can then do all that it could, but for keeping
    itself from a secret, so ``secret`` has nothing for it. ``version`` 1 keeps to the rules that a
    certificate of that version has.
    """

    def __init__(self, setting: Setting, slots: int = 0, version: int = 2) -> None:
        setting = as_stated(setting)
        _check_size(setting)
        _refuse_unread_fields(setting)
        self.setting, self.version = setting, version
        self.sending = [spec.antennas for spec in setting.transmitters]
        self.receiving = [spec.antennas for spec in setting.receivers]
        self.K, self.T = len(self.receiving), len(self.sending)
        self.outputs = (1 << self.K) - 1

        self.messages = _messages(setting)
        self.all_messages = ((1 << len(self.messages)) - 1) << self.K
        self.wanted_messages = [message for message in self.messages if message.wanted_by]
        self.wanted, self.known, self.secret = (
            [self._having(role, r) for r in range(self.K)]
            for role in ("wanted_by", "known_to", "secret_from")
        )
        self.drops_secrets = any(self.secret[r] for r in setting.half_duplex_nodes)
        for r in setting.half_duplex_nodes:
            self.secret[r] = 0
        self.held = [self._having("held_by", t) for t in range(self.T)]

        self.period = period(setting, slots)
        self.kinds: Counter[tuple[Link, ...]] = Counter()
        """How many slots have each list of links. ``first`` has the first of them."""
        self.first: dict[tuple[Link, ...], int] = {}
        for stretch, kind in _stretches(setting, self.period, version):
            self.kinds[kind] += len(stretch)
            self.first.setdefault(kind, stretch.start)
        counts: Counter[tuple[tuple[tuple[int, ...], ...], int]] = Counter()
        for kind, count in self.kinds.items():
            counts[state_of(kind)] += count
        self.states = [State(Fraction(count, self.period), *state) for state, count in counts.items()]
        self.named = [self.outputs & ~state.fresh for state in self.states]
        """For each state, the receivers that are not fresh."""
        heard = (state.hears[r] for state in self.states for r in members(state.fresh))
        self.groups = list(dict.fromkeys([tuple(range(self.T)), *heard]))
        """For each group of fresh antennas, the transmitters that it hears."""

        links = [(r, link) for kind in self.kinds for r, link in enumerate(kind)]
        self.fed_back = [bits(r for r, link in links if link.feedback[t] is not None) for t in range(self.T)]
        """For each transmitter, the outputs that it ever gets."""
        self.echoed = bits(r for outputs in self.fed_back for r in members(outputs))
        self.learnt = bits(r for r, link in links if any(delay is not None for delay in link.delay))
        self.always_fresh = self.outputs & ~bits(
            r for r, link in links if not link.fresh or len(link.hears) < self.T
        )
        """The receivers that are in group 0 in every slot."""
        self._told = {(r, link.draw) for r, link in links if set(link.delay) != {None}}
        self.unlearnt = bits(r for r, link in links if self.never_learnt(r, link))
        """The receivers with a slot whose channel no transmitter ever learns."""

    def never_learnt(self, receiver: int, link: Link) -> bool:
        """Whether no transmitter learns any gain of this channel, from this slot or from a repeat of it."""
        return set(link.delay) == {None} if link.draw is None else (receiver, link.draw) not in self._told

    def relaxed_messages(self) -> list[Message]:
        """The messages as a proof states them: none is secret from a half-duplex node."""
        return [
            replace(message, secret_from=tuple(r for r in message.secret_from if self.secret[r]))
            for message in self.messages
        ]

    def _having(self, role: str, index: int) -> int:
        return bits(self.K + m for m, message in enumerate(self.messages) if index in getattr(message, role))

    def antennas_of(self, receivers: int) -> int:
        """How many antennas these receivers have together."""
        return sum(self.receiving[r] for r in members(receivers))

    def count(self, antennas: Antennas) -> int:
        """How many antennas these are."""
        return self.antennas_of(antennas.named) + sum(count for _, count in antennas.counts())

    def own(self, receivers: int, state: int) -> Antennas:
        """The antennas of these receivers, or of the receivers in this past."""
        _, hears, fresh = self.states[state]
        antennas = Antennas(receivers & self.named[state])
        for r in members(receivers & fresh):
            antennas = antennas.plus(Antennas.of_group(self.groups.index(hears[r]), self.receiving[r]))
        return antennas

    def live(self, past: int) -> tuple[int, ...]:
        """The transmitters whose signals the past does not determine."""
        return tuple(t for t in range(self.T) if (self.held[t] | self.fed_back[t]) & ~past)

"""A setting as the rules of a bound see it: its messages, its states, and which hypotheses it meets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, fields
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from matverify.errors import InputError
from matverify.model.setting import Message, ReceiverSpec, Scope, Setting, TransmitterSpec, Wait
from matverify.recheck_bound import MOST_MATCHED

MOST_RECEIVERS = 64
MOST_MESSAGES = 1_000
_MOST_LOOKUPS = 10**8
_FIELDS_READ = {
    Setting: {"transmitters", "receivers", "messages", "delays", "feedbacks", "repeats", "absent"},
    TransmitterSpec: {"name", "antennas"},
    ReceiverSpec: {"name", "antennas", "delay"},
    Message: {"wanted_by", "held_by", "known_to", "secret_from"},
    Wait: {"slots", "scope"},
    Scope: {"receivers", "transmitters", "slots"},
}


class Link(NamedTuple):
    """One receiver in one slot. ``delay`` and ``feedback`` have an entry for each transmitter."""

    hears: tuple[int, ...]
    delay: tuple[int | None, ...]
    feedback: tuple[int | None, ...]
    repeated: bool

    @property
    def fresh(self) -> bool:
        """Whether its channel is a new draw, from every transmitter, that none of them knows yet."""
        return len(self.hears) == len(self.delay) and not self.repeated and 0 not in self.delay


class State(NamedTuple):
    """A share of the slots. ``hears`` is ``None`` for a fresh receiver, and else lists its transmitters."""

    share: Fraction
    hears: tuple[tuple[int, ...] | None, ...]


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


def scopes(setting: Setting) -> list[Scope]:
    """The scope of every statement about the channel."""
    return [*(wait.scope for wait in setting.delays + setting.feedbacks), *setting.repeats, *setting.absent]


def _refuse_unread_fields(setting: Setting) -> None:
    """Raise :class:`InputError` if the setting says something that the rules would pass over."""
    listed = (
        *setting.transmitters,
        *setting.receivers,
        *setting.messages,
        *setting.delays,
        *setting.feedbacks,
    )
    parts: list[Any] = [setting, *listed, *scopes(setting)]
    for part in parts:
        read = next(names for kind, names in _FIELDS_READ.items() if isinstance(part, kind))
        for field in fields(part):
            if field.name not in read and getattr(part, field.name) != field.default:
                raise InputError(f"a bound cannot take `{field.name.replace('_', ' ')}` into account")


def lookups(setting: Setting) -> int:
    """About how many times a statement is consulted, to find the state of every slot."""
    statements = scopes(setting)
    stretches = 1 + 2 * sum(len(scope.slots.runs) for scope in statements if scope.slots is not None)
    return stretches * len(setting.receivers) * len(setting.transmitters) * (1 + len(statements))


def _check_size(setting: Setting) -> None:
    """Raise :class:`InputError` if the setting is too large even to be looked at."""
    sizes = [
        ("receivers", len(setting.receivers), MOST_RECEIVERS),
        ("kinds of message", len(setting.messages), MOST_MESSAGES),
        ("look-ups to sort its slots into states", lookups(setting), _MOST_LOOKUPS),
    ]
    if setting.absent:
        antennas = max(len(setting.antenna_owner), len(setting.row_owner))
        sizes.append(("antennas on one side, with absent links", antennas, MOST_MATCHED))
    for what, size, most in sizes:
        if size > most:
            raise InputError(f"this setting has {size:,} {what}; a bound takes at most {most:,}")


def period(setting: Setting, slots: int) -> int:
    """The slots whose states set the shares: a scheme's own, or if it has none, up to the last one named."""
    if not setting.varies:
        return 1
    return slots or max((last for s in scopes(setting) if s.slots for _, last in s.slots.runs), default=1)


def _link(setting: Setting, receiver: int, slot: int) -> Link:
    transmitters = range(len(setting.transmitters))
    return Link(
        tuple(t for t in transmitters if setting.linked(receiver, t, slot)),
        tuple(setting.delay(receiver, t, slot) for t in transmitters),
        tuple(setting.feedback(receiver, t, slot) for t in transmitters),
        any(scope.covers(receiver, 0, slot) for scope in setting.repeats),
    )


def _kinds_of_slot(setting: Setting, slots: int) -> Counter[tuple[Link, ...]]:
    """Count the slots of each kind. Nothing changes between the ends of the statements' runs."""
    runs = [run for scope in scopes(setting) if scope.slots for run in scope.slots.runs]
    edges = {1, slots + 1} | {edge for first, last in runs for edge in (first, last + 1) if edge <= slots}
    kinds: Counter[tuple[Link, ...]] = Counter()
    for first, after in pairwise(sorted(edges)):
        kinds[tuple(_link(setting, r, first) for r in range(len(setting.receivers)))] += after - first
    return kinds


def tidy(message: Message) -> Message:
    """The same message with each of its lists in order."""
    lists = (message.wanted_by, message.held_by, message.known_to, message.secret_from)
    return Message(*(tuple(sorted(set(part))) for part in lists))


def _messages(setting: Setting) -> list[Message]:
    """The distinct messages: the wanted ones by audience, and then the noise.

    Without secrets, noise is left out, since to tell it to every receiver harms none. With secrets, each
    transmitter has noise of its own, whether or not the setting says so.
    """
    messages = {tidy(message) for message in setting.messages}
    if any(message.secret_from for message in messages):
        messages |= {Message((), (t,)) for t in range(len(setting.transmitters))}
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
    """

    def __init__(self, setting: Setting, slots: int = 0) -> None:
        _check_size(setting)
        _refuse_unread_fields(setting)
        self.setting = setting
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
        self.held = [self._having("held_by", t) for t in range(self.T)]

        self.period = period(setting, slots)
        self.kinds = _kinds_of_slot(setting, self.period)
        counts: Counter[tuple[tuple[int, ...] | None, ...]] = Counter()
        for kind, count in self.kinds.items():
            counts[tuple(None if link.fresh else link.hears for link in kind)] += count
        self.states = [State(Fraction(count, self.period), hears) for hears, count in counts.items()]
        self.named = [bits(r for r in range(self.K) if s.hears[r] is not None) for s in self.states]
        """For each state, the receivers that are not fresh."""

        links = [(r, link) for kind in self.kinds for r, link in enumerate(kind)]
        self.fed_back = [bits(r for r, link in links if link.feedback[t] is not None) for t in range(self.T)]
        """For each transmitter, the outputs that it ever gets."""
        self.echoed = bits(r for outputs in self.fed_back for r in members(outputs))
        self.learnt = bits(r for r, link in links if any(delay is not None for delay in link.delay))
        self.always_fresh = self.outputs & ~bits(r for r, link in links if not link.fresh)

    def _having(self, role: str, index: int) -> int:
        return bits(self.K + m for m, message in enumerate(self.messages) if index in getattr(message, role))

    def antennas_of(self, receivers: int) -> int:
        """How many antennas these receivers have together."""
        return sum(self.receiving[r] for r in members(receivers))

    def live(self, past: int) -> tuple[int, ...]:
        """The transmitters whose signals the past does not determine."""
        return tuple(t for t in range(self.T) if (self.held[t] | self.fed_back[t]) & ~past)

    def described(self) -> dict[str, Any]:
        """The setting as a certificate states it."""
        return {
            "transmitters": [asdict(spec) for spec in self.setting.transmitters],
            "receivers": [{"name": spec.name, "antennas": spec.antennas} for spec in self.setting.receivers],
            "messages": [{role: list(who) for role, who in asdict(m).items()} for m in self.messages],
            "slots": [
                {
                    "count": count,
                    "repeated": [r for r, link in enumerate(kind) if link.repeated],
                    "receivers": [
                        {
                            "hears": list(link.hears),
                            "delay": list(link.delay),
                            "feedback": list(link.feedback),
                        }
                        for link in kind
                    ],
                }
                for kind, count in self.kinds.items()
            ],
        }

"""The setting: who has, hears, knows when, wants and must not learn what. It says nothing of what is sent.

Receivers and transmitters go by their index, from 0. Slots count from 1.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain


@dataclass(frozen=True)
class Slots:
    """A set of slots, as ascending runs (first, last) that do not touch.

    >>> str(Slots.of([(3, 4), (1, 1), (5, 5)]))
    '1 3..5'
    """

    runs: tuple[tuple[int, int], ...]

    @classmethod
    def of(cls, runs: Iterable[tuple[int, int]]) -> Slots:
        """The slots in any of these runs."""
        merged: list[tuple[int, int]] = []
        for first, last in sorted(runs):
            if merged and first <= merged[-1][1] + 1:
                first, previous_last = merged.pop()
                last = max(last, previous_last)
            merged.append((first, last))
        return cls(tuple(merged))

    def __contains__(self, slot: int) -> bool:
        after = bisect_right(self.runs, slot, key=lambda run: run[0])
        return after > 0 and slot <= self.runs[after - 1][1]

    def __iter__(self) -> Iterator[int]:
        return (slot for first, last in self.runs for slot in range(first, last + 1))

    def __len__(self) -> int:
        return sum(last - first + 1 for first, last in self.runs)

    def __str__(self) -> str:
        return " ".join(str(first) if first == last else f"{first}..{last}" for first, last in self.runs)

    def meets(self, other: Slots) -> bool:
        """Whether some slot is in both: one of them then holds the start of a run of the other."""
        return any(first in other for first, _ in self.runs) or any(first in self for first, _ in other.runs)


@dataclass(frozen=True)
class Scope:
    """The receivers, transmitters and slots that a statement is about. ``None`` is all of them."""

    receivers: frozenset[int] | None = None
    transmitters: frozenset[int] | None = None
    slots: Slots | None = None

    @cached_property
    def clauses(self) -> int:
        """How many of the three are given."""
        return sum(part is not None for part in (self.receivers, self.transmitters, self.slots))

    def covers(self, receiver: int, transmitter: int, slot: int) -> bool:
        """Whether the statement is about this receiver, transmitter and slot."""
        return (
            (self.receivers is None or receiver in self.receivers)
            and (self.transmitters is None or transmitter in self.transmitters)
            and (self.slots is None or slot in self.slots)
        )

    def meets(self, other: Scope) -> bool:
        """Whether some receiver, transmitter and slot is covered by both."""
        for mine, theirs in ((self.receivers, other.receivers), (self.transmitters, other.transmitters)):
            if mine is not None and theirs is not None and mine.isdisjoint(theirs):
                return False
        return self.slots is None or other.slots is None or self.slots.meets(other.slots)


@dataclass(frozen=True)
class Wait:
    """A ``delay`` or ``feedback`` statement: so many ``slots``, or ``None`` for never."""

    slots: int | None
    scope: Scope = Scope()


@dataclass(frozen=True)
class TransmitterSpec:
    """A transmitter's name and antennas. The one transmitter of an ``antennas`` statement has the name ""."""

    name: str
    antennas: int


@dataclass(frozen=True)
class ReceiverSpec:
    """A receiver's name, its antennas, and its feedback delay in slots (``None`` for never).

    ``delay`` holds wherever :attr:`Setting.delays` says nothing; :meth:`Setting.delay` takes both into
    account.
    """

    name: str
    antennas: int
    delay: int | None


@dataclass(frozen=True)
class Message:
    """What the symbols of one kind have in common. Nobody wants noise."""

    wanted_by: tuple[int, ...]
    held_by: tuple[int, ...] = (0,)
    known_to: tuple[int, ...] = ()
    secret_from: tuple[int, ...] = ()


@dataclass(frozen=True)
class Setting:
    """A network and its messages.

    ``delays`` holds the ``delay`` statements that a receiver's own delay cannot express, and ``feedbacks``
    all ``feedback`` statements; in both, the scope's transmitters are those that learn. ``repeats`` holds the
    ``same channel`` statements and ``absent`` the ``no link`` statements. ``deaf`` has the links
    that nodes lack though no line says so: their own, and all while a ``half_duplex`` node sends. Ask the
    methods, not these lists.
    """

    transmitters: tuple[TransmitterSpec, ...]
    receivers: tuple[ReceiverSpec, ...]
    messages: tuple[Message, ...]
    delays: tuple[Wait, ...] = ()
    feedbacks: tuple[Wait, ...] = ()
    repeats: tuple[Scope, ...] = ()
    absent: tuple[Scope, ...] = ()
    half_duplex: tuple[Scope, ...] = ()
    period: int | None = None
    deaf: tuple[Scope, ...] = ()

    @cached_property
    def nodes(self) -> dict[int, int]:
        """For each receiver that is a *node*, the transmitter of the same name."""
        senders = {spec.name: t for t, spec in enumerate(self.transmitters)}
        return {r: senders[spec.name] for r, spec in enumerate(self.receivers) if spec.name in senders}

    @cached_property
    def half_duplex_nodes(self) -> tuple[int, ...]:
        """The receivers that hear nothing in a slot in which they send."""
        named = {t for scope in self.half_duplex for t in scope.transmitters or ()}
        return tuple(r for r, t in self.nodes.items() if t in named)

    @cached_property
    def antenna_owner(self) -> tuple[int, ...]:
        """The transmitter that each entry of a slot belongs to."""
        return tuple(t for t, spec in enumerate(self.transmitters) for _ in range(spec.antennas))

    @cached_property
    def row_owner(self) -> tuple[int, ...]:
        """The receiver that each row of a channel matrix belongs to."""
        return tuple(r for r, spec in enumerate(self.receivers) for _ in range(spec.antennas))

    @cached_property
    def format(self) -> int:
        """The first format that can state it. Format 1 has one transmitter and plain messages."""
        if self.nodes or self.period:
            return 3
        plain = all(m.wanted_by and not m.known_to and not m.secret_from for m in self.messages)
        return 1 if plain and not self.transmitters[0].name and not self.scopes else 2

    @cached_property
    def scopes(self) -> tuple[Scope, ...]:
        """The scope of every statement about channels, and about when they are learnt."""
        waits = (wait.scope for wait in self.delays + self.feedbacks)
        return *waits, *self.irregular

    @cached_property
    def irregular(self) -> tuple[Scope, ...]:
        """The scopes in which a channel may be anything but a fresh draw of every gain."""
        return self.repeats + self._unlinked

    @cached_property
    def _unlinked(self) -> tuple[Scope, ...]:
        return self.absent + self.deaf

    @cached_property
    def all_linked(self) -> bool:
        """Whether every receiver hears every transmitter in every slot, so that no gain is 0."""
        return not self._unlinked

    @cached_property
    def varies(self) -> bool:
        """Whether one slot differs from another."""
        return any(scope.slots is not None for scope in self.scopes)

    def delay(self, receiver: int, transmitter: int, slot: int) -> int | None:
        """The slots until the transmitter learns this slot's channel of the receiver, repeats aside."""
        stated = _most_specific(self.delays, receiver, transmitter, slot, self.receivers[receiver].delay)
        return 1 if stated != 0 and self.nodes.get(receiver) == transmitter else stated

    def feedback(self, receiver: int, transmitter: int, slot: int) -> int | None:
        """The slots until the transmitter gets what the receiver heard in this slot."""
        if self.nodes.get(receiver) == transmitter:
            return 1
        return _most_specific(self.feedbacks, receiver, transmitter, slot, None)

    def linked(self, receiver: int, transmitter: int, slot: int) -> bool:
        """Whether the receiver hears the transmitter in this slot."""
        return not any(scope.covers(receiver, transmitter, slot) for scope in self._unlinked)

    def linked_throughout(self, scope: Scope) -> bool:
        """Whether each of these receivers hears each of these transmitters in all of these slots."""
        return not any(scope.meets(absent) for absent in self._unlinked)

    def unheard(self, receiver: int, slot: int) -> frozenset[int]:
        """The transmitters from which the receiver has no link in this slot."""
        everyone = range(len(self.transmitters))
        return frozenset(
            transmitter
            for scope in self._unlinked
            for transmitter in scope.transmitters or everyone
            if scope.covers(receiver, transmitter, slot)
        )

    def same_channel(self, receiver: int, slot: int) -> Sequence[int]:
        """The slots, ascending, in which the receiver's channel is the draw that it is in this one."""
        return self._repeated.get((receiver, slot), (slot,))

    def known_from(self, receiver: int, transmitter: int, slot: int) -> int | None:
        """The first slot, if any, in which the transmitter knows this slot's whole channel of the receiver.

        A repeat tells it only if the repeat has every link that this slot has. So ``None`` does not say that
        no gain is ever learnt.
        """
        reports, absent = self._reports(receiver, transmitter, slot), self.unheard(receiver, slot)
        return min((known for missing, known in reports.items() if missing <= absent), default=None)

    def _reports(self, receiver: int, transmitter: int, slot: int) -> dict[frozenset[int], int]:
        """The slot in which a repeat of this channel is first learnt, by the links that the repeat lacks."""
        slots = self.same_channel(receiver, slot)
        if (key := (receiver, transmitter, slots[0])) not in self._kept_reports:
            reports = self._kept_reports[key] = {}
            for repeat in slots:
                if (delay := self.delay(receiver, transmitter, repeat)) is not None:
                    missing = self.unheard(receiver, repeat)
                    reports[missing] = min(repeat + delay, reports.get(missing, repeat + delay))
        return self._kept_reports[key]

    @cached_property
    def _kept_reports(self) -> dict[tuple[int, int, int], dict[frozenset[int], int]]:
        return {}

    @cached_property
    def _repeated(self) -> dict[tuple[int, int], Sequence[int]]:
        """For each receiver and slot of a ``same channel``, all slots of its draw. Statements may join up."""
        fellows: dict[tuple[int, int], list[int]] = {}  # the slots of a group share one list
        for scope in self.repeats:
            for receiver in range(len(self.receivers)) if scope.receivers is None else scope.receivers:
                met = (fellows.setdefault((receiver, slot), [slot]) for slot in scope.slots or ())
                *smaller, largest = sorted({group[0]: group for group in met}.values(), key=len)
                for slot in chain.from_iterable(smaller):
                    largest.append(slot)
                    fellows[receiver, slot] = largest
        groups = [(r, tuple(sorted(group))) for (r, slot), group in fellows.items() if slot == group[0]]
        return {(receiver, slot): group for receiver, group in groups for slot in group}


def _most_specific(
    waits: Sequence[Wait], receiver: int, transmitter: int, slot: int, default: int | None
) -> int | None:
    """Of the statements that apply, the one with the most clauses wins."""
    applying = (wait for wait in waits if wait.scope.covers(receiver, transmitter, slot))
    return max(applying, key=lambda wait: wait.scope.clauses, default=Wait(default)).slots


def slots_of_change(scopes: Iterable[Scope]) -> set[int]:
    """Slot 1, and each slot in which one of these statements begins or ceases to apply."""
    runs = (run for scope in scopes if scope.slots for run in scope.slots.runs)
    return {1, *(slot for first, last in runs for slot in (first, last + 1))}

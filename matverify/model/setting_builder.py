"""The part of a builder that states the setting."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from matverify.errors import InputError, whole
from matverify.model import limits
from matverify.model.columns import Columns
from matverify.model.names import briefly, check_name, default_receivers, split_names
from matverify.model.nodes import as_stated
from matverify.model.scheme import SYMBOL
from matverify.model.setting import Message, ReceiverSpec, Scope, Setting, Slots, TransmitterSpec, Wait
from matverify.model.setting_text import channel_line
from matverify.model.statement_table import BY_FIELD, CLAUSES
from matverify.model.values import Receiver, Transmitter, Value, own

NameList = str | Iterable[str]
Transmitters = Transmitter | Iterable[Transmitter]
During = int | Iterable[int | range]


class SettingBuilder:
    """Who has, hears, knows when, wants and must not learn what."""

    def __init__(
        self,
        antennas: int | None,
        receivers: int | NameList | Mapping[str, int],
        delay: int | None,
        transmitters: NameList | Mapping[str, int] | None,
    ) -> None:
        self._declared: set[str] = set()
        if transmitters is None:
            senders = {"": whole("the number of antennas", antennas, 1, limits.ANTENNAS)}
        elif antennas is None:
            senders = self._parties("transmitter", transmitters, limits.TRANSMITTERS)
        else:
            raise InputError("give antennas or transmitters, not both")
        if taken := [name for name in senders if name.lower() in CLAUSES]:
            raise InputError(f"{taken[0]!r} begins a clause, so it cannot name a transmitter")
        if not isinstance(receivers, Iterable):
            receivers = default_receivers(whole("the number of receivers", receivers, 1, limits.RECEIVERS))
        self._declared.clear()  # a receiver may have a transmitter's name, and the two are then one node
        hearers = self._parties("receiver", receivers, limits.RECEIVERS)
        self._declared.update(filter(None, senders))

        self.antennas = sum(senders.values())
        self._columns = Columns(sum(hearers.values()))
        self._senders = tuple(TransmitterSpec(name, count) for name, count in senders.items())
        self.transmitters = tuple(
            Transmitter(name, t, self._columns) for t, name in enumerate(senders) if name
        )
        ends = np.cumsum(list(hearers.values())).tolist()
        self.receivers = tuple(
            Receiver(name, range(ends[r] - count, ends[r]), r, self._columns, self.antennas)
            for r, (name, count) in enumerate(hearers.items())
        )
        named = {transmitter.name: transmitter for transmitter in self.transmitters}
        self._nodes = {
            receiver: named[receiver.name] for receiver in self.receivers if receiver.name in named
        }
        self._period: int | None = None
        self._names = self._columns.names
        self._columns.row_names = [
            (r.name, f", {n + 1}" if len(r.rows) > 1 else "")
            for r in self.receivers
            for n in range(len(r.rows))
        ]
        self._messages: list[Message] = []
        self._message_numbers: dict[Message, int] = {}
        self._amended: dict[int, Message] = {}  # the symbols that `known` or `secret` set apart
        self._own_delays: dict[int, int | None] = {}
        self._statements: dict[str, list[Any]] = {field: [] for field in BY_FIELD}
        self._wait_runs = {"delays": array("q"), "feedbacks": array("q")}  # first slot, last slot, statement
        self._repeated = 0  # the pairs of a receiver and a slot in `same channel` statements
        self.delay(delay)

    def _declare(self, names: NameList) -> list[str]:
        listed = [check_name(name) for name in (split_names(names) if isinstance(names, str) else names)]
        new: set[str] = set()
        for name in listed:
            if name in self._declared or name in new:
                raise InputError(f"{name!r} is already declared")
            new.add(name)
        self._declared |= new
        return listed

    def _parties(self, role: str, given: NameList | Mapping[str, int], most: int) -> dict[str, int]:
        """Declare the transmitters or the receivers; return each one's antennas."""
        if not isinstance(given, Iterable):
            raise InputError(f"give the {role}s as names, or as a mapping from names to antennas")
        names = self._declare(given)
        whole(f"the number of {role}s", len(names), 1, most)
        counts = given.values() if isinstance(given, Mapping) else [1] * len(names)
        antennas = [whole(f"a {role}'s antennas", count, 1, limits.ANTENNAS) for count in counts]
        whole(f"the antennas of all {role}s together", sum(antennas), 1, limits.ANTENNAS)
        return dict(zip(names, antennas, strict=True))

    def _indices(self, given: object, role: type[Receiver | Transmitter] = Receiver) -> tuple[int, ...]:
        listed: list[Any] = list(given) if isinstance(given, Iterable) else [given]
        for sides in self._nodes.items():  # either side of a node stands for it
            wanted, other = sides if role is Receiver else sides[::-1]
            listed = [wanted if one is other else one for one in listed]
        if not listed or not all(isinstance(one, role) and one._columns is self._columns for one in listed):
            plural = f"{role.__name__.lower()}s"
            raise InputError(f"expected one or more {plural} from this builder's `{plural}`")
        return tuple(sorted({one._index for one in listed}))

    def _scope(self, receivers: object, at: Transmitters | None, during: During | None) -> Scope:
        return Scope(
            None if receivers == () else frozenset(self._indices(receivers)),
            None if at is None else frozenset(self._indices(at, Transmitter)),
            None if during is None else _slots(during),
        )

    # When the transmitters learn what.

    def delay(
        self,
        slots: int | None,
        *receivers: Receiver,
        at: Transmitters | None = None,
        during: During | None = None,
    ) -> None:
        """Set the slots until the transmitters learn these receivers' channels, or all; ``None`` is never.

        ``at`` narrows it to some transmitters, and ``during`` to the channels of some slots. Of the calls
        that apply, the one narrowed in the most ways wins. Without those two, a later call replaces an
        earlier one.
        """
        slots = None if slots is None else whole("the delay", slots, 0, limits.DELAY)
        wait = Wait(slots, self._scope(receivers, at, during))
        if at is not None or during is not None:
            one_of_each = {delay: receiver for receiver, delay in self._own_delays.items()}
            own_delays = [Wait(delay, Scope(frozenset([r]))) for delay, r in one_of_each.items()]
            self._check_agrees("delays", wait, own_delays)  # only a line with no `for` can tie with these
            self._add_wait("delays", wait)
        elif receivers:
            self._check_agrees("delays", wait, self._statements["delays"])
            self._own_delays.update(dict.fromkeys(self._indices(receivers), slots))
        else:
            self._usual_delay, self._own_delays = slots, {}

    def feedback(
        self,
        slots: int | None,
        *receivers: Receiver,
        at: Transmitters | None = None,
        during: During | None = None,
    ) -> None:
        """Give the transmitters what these receivers heard, or all, after so many slots; ``None`` is never.

        ``at`` and ``during`` narrow it as they do a :meth:`delay`.
        """
        slots = None if slots is None else whole("the slots until feedback comes", slots, 1, limits.DELAY)
        self._add_wait("feedbacks", Wait(slots, self._scope(receivers, at, during)))

    def _add(self, field: str, stated: Scope | Wait) -> None:
        """Add a statement to this field of the setting."""
        if len(self._statements[field]) == limits.SCOPED_LINES:
            most = f"{limits.SCOPED_LINES:,} {BY_FIELD[field].head.removesuffix(' from')} statements"
            raise InputError(f"a scheme may have at most {most}; one can list many slots")
        self._statements[field].append(stated)

    def _add_wait(self, field: str, wait: Wait) -> None:
        """All earlier runs of slots stand in one table, so one search finds the waits that this one meets."""
        earlier = self._statements[field]
        runs = wait.scope.slots.runs if wait.scope.slots else [(1, limits.SLOTS)]
        firsts, lasts, owners = np.array(self._wait_runs[field], np.int64).reshape(-1, 3).T
        new_firsts, new_lasts = np.array(runs).T
        # The new runs ascend, so an old run meets one unless as many end before it as begin by its end.
        meets = new_lasts.searchsorted(firsts) < new_firsts.searchsorted(lasts, side="right")
        self._check_agrees(field, wait, [earlier[index] for index in np.unique(owners[meets]).tolist()])
        self._add(field, wait)
        for run in runs:
            self._wait_runs[field].extend((*run, len(earlier) - 1))

    def _check_agrees(self, field: str, new: Wait, earlier: Iterable[Wait]) -> None:
        for old in earlier:
            if (
                old.slots != new.slots
                and old.scope.clauses == new.scope.clauses
                and old.scope.meets(new.scope)
            ):
                stated = channel_line(Setting(self._senders, self._receiver_specs(), ()), field, old)
                raise InputError(
                    f"this overlaps the earlier {briefly(stated)}, which has as many clauses, "
                    "so neither wins; narrow one with for, at or in"
                )

    # The channel.

    def same_channel(self, *receivers: Receiver, during: During) -> None:
        """Make the channel of each of these receivers, or of all, one draw in these slots."""
        scope = self._scope(receivers, None, during)
        if (count := len(scope.slots or ())) < 2:
            raise InputError("a channel can be the same only in two slots or more")
        repeated = self._repeated + count * len(scope.receivers or self.receivers)
        if repeated > limits.REPEATED:
            raise InputError(
                f"same channel may cover at most {limits.REPEATED:,} pairs of a receiver and a slot"
            )
        self._repeated = repeated
        self._statements["repeats"].append(scope)

    def no_link(self, transmitters: Transmitters, *receivers: Receiver, during: During | None = None) -> None:
        """Make the gains from these transmitters to these receivers 0: always, or in these slots."""
        senders, hearers = self._indices(transmitters, Transmitter), self._indices(receivers)
        slots = None if during is None else _slots(during)
        self._add("absent", Scope(frozenset(hearers), frozenset(senders), slots))

    def half_duplex(self, nodes: Transmitter | Receiver | Iterable[Transmitter | Receiver]) -> None:
        """Let these nodes hear nothing in a slot in which they send. A *node* is a name that is both a
        transmitter's and a receiver's.
        """
        listed = list(nodes) if isinstance(nodes, Iterable) else [nodes]
        names = {receiver.name for receiver in self._nodes}
        for one in listed:
            if isinstance(one, Transmitter | Receiver) and one.name not in names:
                raise InputError(
                    f"{one.name} is not a node, so it cannot be half duplex; "
                    "name it among both the transmitters and the receivers"
                )
        self._add("half_duplex", Scope(transmitters=frozenset(self._indices(listed, Transmitter))))

    def period(self, slots: int) -> None:
        """Start a new copy of the scheme every so many slots. The DoF is then symbols over the period."""
        self._period = whole("the period", slots, 1, limits.SLOTS)

    # Messages.

    def _message(self, wanted_by: tuple[int, ...], at: Transmitters | None) -> Message:
        """The message that these receivers want and these transmitters have."""
        if at is None and len(self.transmitters) > 1:
            raise InputError(
                f"say which transmitter has these symbols, as in 'at {self.transmitters[0].name}'"
            )
        message = Message(wanted_by, held_by=(0,) if at is None else self._indices(at, Transmitter))
        message = self._shared_by_nodes(message)
        if both := set(message.wanted_by).intersection(message.known_to):
            name = self.receivers[min(both)].name
            raise InputError(
                f"the node {name} has these symbols, so it cannot want them: they need no sending"
            )
        return message

    def _shared_by_nodes(self, message: Message) -> Message:
        """What a node has as a transmitter it knows as a receiver, and the other way round."""
        held, known = set(message.held_by), set(message.known_to)
        for receiver, transmitter in self._nodes.items():
            if transmitter._index in held or receiver._index in known:
                held.add(transmitter._index)
                known.add(receiver._index)
        return replace(message, held_by=tuple(sorted(held)), known_to=tuple(sorted(known)))

    def _message_number(self, message: Message) -> int:
        """Where a message stands in the setting, to which it is added if it is new."""
        if message not in self._message_numbers:
            self._message_numbers[message] = len(self._messages)
            self._messages.append(message)
        return self._message_numbers[message]

    def known(self, symbols: Value | Iterable[Value], *receivers: Receiver) -> None:
        """Give these symbols, or this noise, to these receivers in advance, as a cache or a key."""
        self._amend(symbols, known_to=self._indices(receivers))

    def secret(self, symbols: Value | Iterable[Value], *receivers: Receiver) -> None:
        """Require that each of these receivers learns nothing of these symbols."""
        self._amend(symbols, secret_from=self._indices(receivers))

    def _amend(
        self,
        symbols: Value | Iterable[Value],
        known_to: tuple[int, ...] = (),
        secret_from: tuple[int, ...] = (),
    ) -> None:
        columns, amended = self._columns, {}
        becomes: dict[Message, Message] = {}
        for symbol in symbols if isinstance(symbols, Iterable) else [symbols]:
            value = own(columns, symbol)._number()
            op, name = columns.op_of(value), self._names.get(value, "this value")
            if columns.kind[op] != SYMBOL:
                raise InputError(
                    f"{name} is not a symbol or noise, so it cannot be known in advance or secret"
                )
            old = self._amended.get(value, self._messages[columns.param[op]])
            if old not in becomes:
                knowing, barred = sorted({*old.known_to, *known_to}), sorted({*old.secret_from, *secret_from})
                message = replace(old, known_to=tuple(knowing), secret_from=tuple(barred))
                becomes[old] = self._shared_by_nodes(message)
                self._check_roles(becomes[old], name)
            amended[value] = becomes[old]
        self._amended.update(amended)

    def _check_roles(self, message: Message, name: str) -> None:
        """A receiver may want a symbol, or know it in advance, or be kept from it, but only one of these."""
        wanting, knowing, barred = set(message.wanted_by), set(message.known_to), set(message.secret_from)
        for both, clash in (
            (wanting & knowing, f"wants {name}, so cannot know it in advance: it would count as sent"),
            (wanting & barred, f"wants {name}, so it cannot be secret from it"),
            (knowing & barred, f"knows {name} in advance, so it cannot be secret from it"),
        ):
            if both:
                raise InputError(f"{self.receivers[min(both)].name} {clash}")

    def _receiver_specs(self) -> tuple[ReceiverSpec, ...]:
        return tuple(
            ReceiverSpec(r.name, len(r.rows), self._own_delays.get(r._index, self._usual_delay))
            for r in self.receivers
        )

    def _finished(self) -> tuple[Setting, dict[str, Any]]:
        """The setting, and the columns of a scheme with one message to each declaration."""
        columns, messages = self._columns.frozen(), self._messages
        if self._amended:
            messages = _split_symbols(columns, messages, self._amended)
        stated = {field: tuple(statements) for field, statements in self._statements.items()}
        parties = self._senders, self._receiver_specs()
        return as_stated(Setting(*parties, tuple(messages), period=self._period, **stated)), columns


def _slots(during: During) -> Slots:
    """A slot, or slots and ranges of them."""
    runs = []
    for item in during if isinstance(during, Iterable) and not isinstance(during, range) else [during]:
        if isinstance(item, range) and item.step == 1:
            runs += [(item[0], item[-1])] if item else []
        elif isinstance(item, range):
            if item[limits.RANGED :]:
                raise InputError(f"a range of slots with a step may have at most {limits.RANGED:,} of them")
            runs += [(slot, slot) for slot in item]
        else:
            runs.append((item, item))
    if not runs:
        raise InputError("give at least one slot")
    return Slots.of(
        (whole("a slot", a, 1, limits.SLOTS), whole("a slot", b, 1, limits.SLOTS)) for a, b in runs
    )


def _split_symbols(
    columns: dict[str, Any], declared: list[Message], amended: Mapping[int, Message]
) -> list[Message]:
    """Cut declarations wherever the message changes, in place, and return the messages. No value moves."""
    kind, param, first, start = (columns[name] for name in ("kind", "param", "first", "start"))

    def message(value: int) -> Message | None:
        if value in amended:
            return amended[value]
        op = first.searchsorted(value, side="right") - 1
        return declared[param[op]] if op < len(kind) and kind[op] == SYMBOL else None

    # A declaration is one operation. Each cut begins a new one, which copies the operation that it lay in.
    edges = {edge for value in amended for edge in (value, value + 1)}
    cuts = np.union1d(first, np.array([v for v in edges if message(v) != message(v - 1)], np.int32))
    old = first.searchsorted(cuts, side="right") - 1
    columns.update(kind=kind[old[:-1]], param=param[old[:-1]], first=cuts, start=start[old])

    # Number the messages afresh, in the order in which they now appear.
    messages: dict[Any, int] = {}
    for op in np.flatnonzero(columns["kind"] == SYMBOL).tolist():
        columns["param"][op] = messages.setdefault(message(cuts[op]), len(messages))
    return list(messages)

"""From which slot a transmitter can send each value. docs/scheme-files.md has the rules as a table.

A value is *held* once the transmitter can compute it, and *understood* once it knows the value's
coefficients. Both go by what is written: a term that cancels still counts.
"""

from dataclasses import replace

import numpy as np

from matverify import compiled
from matverify.scheme.model import APPLY, CHANNELS, EARLY, SLOT, Indices, Scheme, Where

NEVER = 2**31 - 1


def _propagate(
    kind: Indices,
    param: Indices,
    first: Indices,
    start: Indices,
    operands: Indices,
    pattern: Indices,
    channel_wait: Indices,
    links: Indices,
    owner: Indices,
    output_wait: Indices,
    ready: Indices,
    transmitter: int,
    low: int,
    high: int,
) -> int:
    """Raise ``ready`` to the first slot that has each value of the operations ``low`` to ``high``.

    Return the first slot's operation in which the transmitter sends a value too soon, or 0.
    """
    too_soon = 0
    for op in range(low, high):
        needed = 0
        for position in range(start[op], start[op + 1]):
            needed = max(needed, ready[operands[position]])
        if kind[op] == SLOT and needed > param[op] and not too_soon:
            for position in range(start[op], start[op + 1]):
                if owner[position - start[op]] == transmitter and ready[operands[position]] > param[op]:
                    too_soon = op
        is_heard = kind[op] == SLOT or kind[op] == EARLY
        is_channel = is_heard or kind[op] == APPLY
        for value in range(first[op], first[op + 1]):
            slot = needed
            if is_channel:
                row = pattern[op] + value - first[op]
                if links[row] != -1:  # a bit for each transmitter that this row hears
                    slot = 0
                    for position in range(start[op], start[op + 1]):
                        if links[row] >> owner[position - start[op]] & 1:
                            slot = max(slot, ready[operands[position]])
                slot = max(slot, param[op] + channel_wait[row])
                if is_heard:
                    slot = min(max(slot, param[op] + 1), param[op] + output_wait[row])
            ready[value] = max(ready[value], min(slot, NEVER))
    return too_soon


class Availability:
    """One transmitter's table: ``held`` and ``understood`` give a slot for each value, or ``NEVER``.

    ``understood`` is filled in only where the scheme has a ``where``, which alone needs it. ``too_soon`` is
    the operation of the first slot in which the transmitter sends what it does not hold, or 0.
    """

    def __init__(self, scheme: Scheme, transmitter: int) -> None:
        self.scheme, self.transmitter = scheme, transmitter
        pattern, (channel_wait, output_wait, links) = self._patterns()
        columns = scheme.kind, scheme.param, scheme.first, scheme.start, scheme.operands
        self._arrays = *columns, pattern, channel_wait, links, np.array(scheme.setting.antenna_owner)
        self.held, self.understood = np.zeros(scheme.size, np.int32), np.zeros(scheme.size, np.int32)

        no_outputs, done = np.full_like(output_wait, NEVER), 0
        for where in scheme.wheres:
            low, high = self._span(where)
            self._run(no_outputs, self.understood, done, high)
            values, done = (
                list(where.values),
                low,
            )  # the rest of its span is gone over again
            self.understood[values] = self.held[values] = self.understood[values].max()
        if len(scheme.setting.transmitters) > 1:
            self.held[scheme.symbol_values(lambda message: transmitter not in message.held_by)] = NEVER
        self.too_soon = self._run(output_wait, self.held, 0, len(scheme.kind))

    def _span(self, where: Where) -> tuple[int, int]:
        return int(self.scheme.op_of[where.values[0]]), int(self.scheme.op_of[where.values[-1]]) + 1

    def _run(self, output_wait: Indices, ready: Indices, low: int, high: int) -> int:
        size = int(self.scheme.first[high] - self.scheme.first[low])
        return compiled.run(_propagate, size, *self._arrays, output_wait, ready, self.transmitter, low, high)

    def _patterns(self) -> tuple[Indices, Indices]:
        """Where each operation's columns begin, in a table with one for each row of each kind of slot."""
        scheme = self.scheme
        pattern, found = np.zeros(len(scheme.kind), np.int32), {self._pattern(1): 0}
        if scheme.setting.varies:
            ops = np.flatnonzero(np.isin(scheme.kind, CHANNELS))
            slots, slot_of_op = np.unique(scheme.param[ops], return_inverse=True)
            numbers = np.array([found.setdefault(self._pattern(slot), len(found)) for slot in slots.tolist()])
            pattern[ops] = numbers[slot_of_op] * len(scheme.row_owner)
        by_receiver = np.array(list(found), np.int64)  # as (pattern, receiver, entry)
        return pattern, by_receiver[:, scheme.row_owner].reshape(-1, 3).T.copy()

    def _pattern(self, slot: int) -> tuple[tuple[int, int, int], ...]:
        """For each receiver: the wait for its channel, the wait for its output, and its links as bits."""
        setting, entries = self.scheme.setting, []
        for receiver in range(len(setting.receivers)):
            known = setting.known_from(receiver, self.transmitter, slot)
            output = setting.feedback(receiver, self.transmitter, slot)
            absent = setting.unheard(receiver, slot)
            links = np.bitwise_not(np.uint64(sum(1 << t for t in absent))).view(np.int64)
            entries.append((NEVER if known is None else known - slot, output or NEVER, int(links)))
        return tuple(entries)


def first_too_soon(scheme: Scheme) -> Availability | None:
    """The table of the transmitter that first sends what it does not hold, or ``None`` if the scheme is
    causal.
    """
    tables = (Availability(scheme, t) for t in range(len(scheme.setting.transmitters)))
    found = min((table for table in tables if table.too_soon), key=lambda table: table.too_soon, default=None)
    if found is None and scheme.setting.absent and (scheme.kind == EARLY).any():
        # A slot names what a later one hears, if only on an absent link, so the slots have no order.
        return first_too_soon(replace(scheme, setting=replace(scheme.setting, absent=())))
    return found

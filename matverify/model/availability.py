"""From which slot a transmitter can send each value. docs/scheme-files.md has the rules.

A value is *held* once the transmitter can compute it, and *understood* once it knows the value's
coefficients. Both go by what is written: a term that cancels still counts. What a transmitter holds because
it can decode it is a matter of ranks, which verifier/forwarding.py measures.
"""

from collections.abc import Iterator, Mapping
from copy import copy
from functools import cached_property

import numpy as np

from matverify.model.coefficients import coefficient
from matverify.model.scheme import APPLY, CHANNELS, EARLY, SLOT, Indices, Scheme, Where, ranges
from matverify.runtime import compiled

NEVER = 2**31 - 1
_NONE: Indices = np.zeros(0, np.int32)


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
    decoded: Indices,
    ready: Indices,
    transmitter: int,
    low: int,
    high: int,
) -> int:
    """Raise ``ready`` to the first slot that has each value of the operations ``low`` to ``high``.

    ``decoded`` is empty, or has for each value a slot from which it is ready whatever its operands are.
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
            if len(decoded):
                slot = min(slot, decoded[value])
            ready[value] = max(ready[value], min(slot, NEVER))
    return too_soon


class Availability:
    """One transmitter's table: ``held`` and ``understood`` give a slot for each value, or ``NEVER``.

    ``too_soon`` is the operation of the first slot in which the transmitter sends what it does not hold, or
    0.
    """

    def __init__(self, scheme: Scheme, transmitter: int) -> None:
        self.scheme, self.transmitter = scheme, transmitter
        pattern, (channel_wait, output_wait, links) = self._patterns()
        columns = scheme.kind, scheme.param, scheme.first, scheme.start, scheme.operands
        self._arrays = *columns, pattern, channel_wait, links, np.array(scheme.setting.antenna_owner)
        self.held, self._understood = np.zeros(scheme.size, np.int32), np.zeros(scheme.size, np.int32)
        self._pattern_of, self._output_wait = pattern, output_wait
        self.decoded: Mapping[int, int] = {}

        self._no_outputs, self._done = np.full_like(output_wait, NEVER), 0
        for where in scheme.wheres:
            low, high = self._span(where)
            self._run(self._no_outputs, self._understood, self._done, high)
            values = list(where.values)
            self._understood[values] = self._understood[values].max()
            self._done = low  # what else lies in its span may use these values, and is gone over again
        self._hold()

    @cached_property
    def understood(self) -> Indices:
        """Past the last ``where`` only decoding needs it, so it is finished on demand."""
        self._run(self._no_outputs, self._understood, self._done, len(self.scheme.kind))
        return self._understood

    def with_decoded(self, decoded: Mapping[int, int]) -> "Availability":
        """The table once the transmitter also holds these values from these slots."""
        table = copy(self)
        table.decoded, table.held = decoded, np.zeros_like(self.held)
        table._hold()
        return table

    def _hold(self) -> None:
        scheme = self.scheme
        chosen = [value for where in scheme.wheres for value in where.values]
        self.held[chosen] = self._understood[chosen]
        if len(scheme.setting.transmitters) > 1:
            self.held[scheme.symbol_values(lambda message: self.transmitter not in message.held_by)] = NEVER
        decoded = _NONE
        if self.decoded:
            decoded = np.full(scheme.size, NEVER, np.int32)
            decoded[list(self.decoded)] = list(self.decoded.values())
            np.minimum(self.held, decoded, out=self.held)
        self.too_soon = self._run(self._output_wait, self.held, 0, len(scheme.kind), decoded)

    def sent_too_soon(self) -> Iterator[tuple[int, int]]:
        """Each (slot, value) that the transmitter sends and does not hold, in the order of the slots."""
        scheme, ops = self.scheme, self.scheme.slot_ops
        widths = scheme.widths[ops]
        slots, values = (
            np.repeat(scheme.param[ops], widths),
            scheme.operands[ranges(scheme.start[ops], widths)],
        )
        senders = np.array(scheme.setting.antenna_owner)[ranges(np.zeros_like(widths), widths)]
        late = (senders == self.transmitter) & (self.held[values] > slots)
        yield from zip(slots[late].tolist(), values[late].tolist(), strict=True)

    def equations(self) -> dict[int, int]:
        """The outputs that the transmitter is fed and understands, each with the first slot in which both
        are so, earliest first.
        """
        scheme, ops = self.scheme, self.scheme.slot_ops[:, None]
        rows = np.arange(len(scheme.row_owner))
        outputs = (scheme.first[ops] + rows).ravel()
        fed_back = (scheme.param[ops] + self._output_wait[self._pattern_of[ops] + rows]).ravel()
        slots = np.maximum(fed_back, self.understood[outputs])
        order = np.argsort(slots, kind="stable")[: np.count_nonzero(slots < NEVER)]
        return dict(zip(outputs[order].tolist(), slots[order].tolist(), strict=True))

    def _span(self, where: Where) -> tuple[int, int]:
        return int(self.scheme.op_of[where.values[0]]), int(self.scheme.op_of[where.values[-1]]) + 1

    def _run(
        self, output_wait: Indices, ready: Indices, low: int, high: int, decoded: Indices = _NONE
    ) -> int:
        size = int(self.scheme.first[high] - self.scheme.first[low])
        state = output_wait, decoded, ready, self.transmitter
        return compiled.run(_propagate, size, *self._arrays, *state, low, high)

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


def counted_operands(scheme: Scheme, value: int) -> list[int]:
    """The operands that a value waits for: all but those on absent links."""
    op = scheme.op_of[value]
    operands: list[int] = scheme.inputs(op).tolist()
    if scheme.kind[op] not in CHANNELS:
        return operands
    return [operand for position, operand in enumerate(operands) if coefficient(scheme, value, position)[0]]

"""The part that each value plays in a scheme, read off its structure alone.

A value is *meant for* the receivers that want some symbol in it. A part R[t](v) of an earlier slot is also
meant for R, if that slot was: R needs it to clean what it heard. Whether they can use it is for the
verifier to say. A set of receivers is a bit mask.
"""

from typing import Any

import numpy as np

from matverify.model.coefficients import definition
from matverify.model.scheme import APPLY, CHANNELS, EARLY, SLOT, SUM, SYMBOL, Indices, Scheme, Where
from matverify.runtime import compiled

# The roles of an operation's values.
PRECODING = 0  # only brings symbols to the antennas
MESSAGE = 1  # symbols or noise
EQUATION = 2  # what one receiver heard, or a combination of such: it holds the value
CARRIER = 3  # a higher-order symbol: it joins equations of several receivers, or is a part of one

UNSENT = 2**31 - 1
_NO_ONE, _NO_OPERAND = -1, -2  # in place of the receiver that holds all of an operation's operands


def _assign_roles(
    kind: Indices,
    first: Indices,
    start: Indices,
    operands: Indices,
    op_of: Indices,
    audience: Indices,
    row_audience: Indices,
    rows_differ: Indices,
    role: Indices,
    depth: Indices,
    param: Indices,
    slot_ops: Indices,
    row_owner: Indices,
    holder: Indices,
    low: int,
    high: int,
) -> int:
    """Go forwards over the operations ``low`` to ``high``. :class:`Flow` says what the arrays hold."""
    for op in range(low, high):
        joins = kind[op] == SUM or first[op + 1] - first[op] < start[op + 1] - start[op]
        has_equation, held_by, mask, phase = False, _NO_OPERAND, audience[op], depth[op]
        alike_from = alike_to = 0  # the values that are just like the last operand, and so add nothing
        for position in range(start[op], start[op + 1]):
            value = operands[position]
            if alike_from <= value < alike_to:
                continue
            source = op_of[value]
            mask |= row_audience[value] if rows_differ[source] else audience[source]
            phase = max(phase, depth[source])
            if kind[source] == SLOT or kind[source] == APPLY or kind[source] == EARLY:
                owner = row_owner[value - first[source]]
                has_equation |= joins and role[source] == CARRIER
            else:
                owner, alike_from, alike_to = holder[source], first[source], first[source + 1]
            if role[source] == EQUATION:
                has_equation = True
                held_by = owner if held_by in (_NO_OPERAND, owner) else _NO_ONE
            elif value:
                held_by = _NO_ONE
        if kind[op] == SYMBOL:
            role[op] = MESSAGE
        elif kind[op] == SLOT:
            role[op] = EQUATION
            phase += 1
        elif kind[op] == APPLY:
            if param[op] <= len(slot_ops) and slot_ops[param[op] - 1] < op:
                slot = slot_ops[param[op] - 1]
                role[op], rows_differ[op], phase = CARRIER, 1, max(phase, depth[slot])
                for row in range(len(row_owner)):
                    row_audience[first[op] + row] = mask | (audience[slot] & (1 << row_owner[row]))
        elif has_equation:
            role[op], holder[op] = EQUATION if held_by >= 0 else CARRIER, held_by
        audience[op], depth[op] = mask, phase
    return 0


def _find_payloads(
    kind: Indices,
    first: Indices,
    start: Indices,
    operands: Indices,
    audience: Indices,
    row_audience: Indices,
    rows_differ: Indices,
    role: Indices,
    depth: Indices,
    sent_in: Indices,
    payload: Indices,
    symbols_in: Indices,
    symbols_out: Indices,
    order: Indices,
) -> int:
    """Go backwards from the slots to what they send, and count that by phase."""
    last_mask, last_order = 0, 0
    for op in range(len(kind) - 1, 0, -1):
        phase, passes = (depth[op], 1) if kind[op] == SLOT else (UNSENT, 0)
        for value in range(first[op], first[op + 1]):
            sent = sent_in[value]
            if sent == UNSENT:
                continue
            if kind[op] != SLOT:
                phase = min(phase, sent)
            if role[op] == PRECODING:
                passes, payload[value] = max(passes, payload[value]), 0
            elif role[op] == MESSAGE or payload[value]:
                mask = row_audience[value] if rows_differ[op] else audience[op]
                if mask != last_mask:
                    last_mask, last_order = mask, 0
                    while mask:  # count its bits
                        mask, last_order = mask & (mask - 1), last_order + 1
                payload[value], order[sent] = 1, max(order[sent], last_order)
                symbols_in[sent] += 1
                symbols_out[depth[op]] += 1
        for position in range(start[op], start[op + 1]):
            value = operands[position]
            sent_in[value] = min(sent_in[value], phase)
            if passes and value:
                payload[value] = 1
    return 0


class Flow:
    """Arrays that describe a scheme.

    By operation: ``role``; the ``holder`` of a combination of equations; and ``depth``, which is a slot's
    phase (1 if it uses no earlier slot) and otherwise the last phase that a value draws on.
    By value: ``sent_in``, the first phase that sends it, and ``payload``, true of the message symbols that
    are sent and of the carriers and equations that some slot sends with nothing but precoding in between.
    By phase: the payloads that it sends and makes, ``symbols_in`` and ``symbols_out``, and their ``order``.
    ``stands_for`` gives, for a mix that a ``where`` equates to values from earlier slots, those values.
    ``matched_to`` gives, for any other mix that a ``where`` chooses, the values that its conditions compare
    it with.
    """

    def __init__(self, scheme: Scheme) -> None:
        self.scheme, count = scheme, len(scheme.kind)
        self.role, self.depth = np.zeros(count, np.int8), np.zeros(count, np.int32)
        self.holder = np.full(count, _NO_ONE, np.int32)
        self.stands_for: dict[int, list[int]] = {}
        self.matched_to: dict[int, list[int]] = {}
        # An operation's values share one audience, unless its rows differ.
        self._audience, self._row_audience = self._message_audiences()
        self._rows_differ = np.zeros(count, np.int8)
        self._wiring = scheme.kind, scheme.first, scheme.start, scheme.operands
        self._found = self._audience, self._row_audience, self._rows_differ, self.role, self.depth
        self._go_forwards()

        self.sent_in, payload = np.full(scheme.size, UNSENT, np.int32), np.zeros(scheme.size, np.int8)
        by_phase = self.symbols_in, self.symbols_out, self.order = np.zeros(
            (3, self.depth.max() + 1), np.int64
        )
        compiled.run(
            _find_payloads, scheme.size, *self._wiring, *self._found, self.sent_in, payload, *by_phase
        )
        self.payload = payload.view(bool)

    def _message_audiences(self) -> tuple[Any, Any]:
        """Masks by operation, with only the symbols' filled in, and by value. Wide masks go in lists."""
        scheme = self.scheme
        is_wide = len(scheme.receivers) > 62
        masks = np.array([sum(1 << r for r in a) for a in scheme.audiences], object if is_wide else np.int64)
        audience, symbols = np.zeros(len(scheme.kind), masks.dtype), np.flatnonzero(scheme.kind == SYMBOL)
        audience[symbols] = masks[scheme.param[symbols]]
        return (
            (audience.tolist(), [0] * scheme.size) if is_wide else (audience, np.zeros(scheme.size, np.int64))
        )

    def _go_forwards(self) -> None:
        """Assign the roles, stopping at each ``where`` and irregular channel."""
        scheme, done = self.scheme, 1
        ending = {scheme.op_of.item(where.values[-1]): where for where in scheme.wheres}
        irregular = {op for op in scheme.irregular.tolist() if scheme.kind[op] in CHANNELS}
        for op in sorted(irregular.union(ending)):
            self._run(done, op + 1)
            done = op + 1
            if op in irregular:
                self._find_audience_by_row(op)
            if op in ending:
                self._equate(ending[op])
        self._run(done, len(scheme.kind))

    def _run(self, low: int, high: int) -> None:
        scheme = self.scheme
        rest = scheme.param, scheme.slot_ops, scheme.row_owner, self.holder, low, high
        size = int(scheme.first[high] - scheme.first[low])
        compiled.run(_assign_roles, size, *self._wiring, scheme.op_of, *self._found, *rest)

    def _find_audience_by_row(self, op: int) -> None:
        """A row of a channel is meant only for those whose symbols it does not multiply by 0."""
        for value in self.scheme.outputs(op):
            mask = self._as_part(value)
            for _, operand in definition(self.scheme, value):
                mask |= self.mask(operand)
            self._row_audience[value] = mask
        self._rows_differ[op] = 1

    def _as_part(self, value: int) -> int:
        """R's bit if the value is a part R[t](v) of a slot that was meant for R, and else 0."""
        scheme, op = self.scheme, self.scheme.op_of[value]
        if scheme.kind[op] != APPLY or self.role[op] != CARRIER:
            return 0
        owner = int(scheme.row_owner[value - scheme.first[op]])
        return int(self._audience[scheme.slot_ops[scheme.param[op] - 1]]) & (1 << owner)

    def _equate(self, where: Where) -> None:
        """A mix that is set equal to values from earlier slots takes on their role: it carries them on."""
        scheme, op_of = self.scheme, self.scheme.op_of
        for condition in where.conditions:
            terms = scheme.inputs(op_of[condition]).tolist()
            earlier = [value for value in terms if self.role[op_of[value]] in (EQUATION, CARRIER)]
            if not earlier:
                continue
            ops = op_of[earlier]
            holders = {self.held_by(value) for value in earlier}
            holder = holders.pop() if len(holders) == 1 else _NO_ONE
            for mix in (value for value in terms if value in where.mixes and value not in earlier):
                self.stands_for[mix], op = earlier, op_of[mix]
                self.role[op], self.holder[op] = CARRIER if holder == _NO_ONE else EQUATION, holder
                self.depth[op] = max(self.depth[op], self.depth[ops].max())
                for part in (*where.values, *earlier):
                    self._audience[op] |= self._as_part(part)
        self._run(op_of.item(where.values[0]), op_of.item(where.values[-1]) + 1)
        self.role[op_of[list(where.conditions)]] = PRECODING
        self._match(where)

    def _match(self, where: Where) -> None:
        """Note, for each mix, the terms of its conditions that do not depend on it."""
        scheme = self.scheme
        mixes_in = {mix: {mix} for mix in where.mixes}
        for value in where.values:
            terms = [operand for _, operand in definition(scheme, value)]
            mixes_in.setdefault(value, {mix for term in terms for mix in mixes_in.get(term, ())})
            if value in where.conditions:
                for mix in mixes_in[value].difference(self.stands_for):
                    others = [term for term in terms if mix not in mixes_in.get(term, ())]
                    self.matched_to.setdefault(mix, []).extend(others)

    def held_by(self, value: int) -> int:
        """The receiver that heard a value or all that it is made of, or a negative number."""
        scheme, op = self.scheme, self.scheme.op_of[value]
        return int(scheme.row_owner[value - scheme.first[op]] if scheme.kind[op] == SLOT else self.holder[op])

    def mask(self, value: int) -> int:
        """The receivers that a value is meant for."""
        op = self.scheme.op_of[value]
        return int(self._row_audience[value] if self._rows_differ[op] else self._audience[op])

    def receivers(self, mask: int) -> tuple[str, ...]:
        """The names of the receivers in a mask."""
        return tuple(r.name for index, r in enumerate(self.scheme.receivers) if mask >> index & 1)

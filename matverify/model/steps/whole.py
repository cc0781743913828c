"""Writing a scheme of steps out whole, as the theorem in docs/steps.md does.

This is the one place that lists a step's renamings, so it is for small schemes only.
"""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from math import gcd, lcm

import numpy as np

from matverify.errors import InputError
from matverify.model.availability import NEVER, Availability
from matverify.model.columns import Columns
from matverify.model.names import subset_stem
from matverify.model.scheme import APPLY, EARLY, MIX, SLOT, SUM, SYMBOL, Indices, Scheme, Where
from matverify.model.setting import Message
from matverify.model.steps.kinds import renamed
from matverify.model.steps.scheme import NAMES_SHOWN, Step, Steps
from matverify.runtime.memory import brief

MOST_TERMS = 5_000_000
MOST_VERSIONS = 5_000  # of all steps together


def written_out(scheme: Scheme) -> Scheme:
    """The finite scheme that steps stand for, or any other as it is. Raises :class:`InputError` if it is too
    large.
    """
    return _whole(scheme) if isinstance(scheme, Steps) else scheme


def _whole(steps: Steps) -> Scheme:
    common = gcd(*steps.rates)
    rates = [rate // common for rate in steps.rates]
    used = [place for place in steps.order if rates[place]]
    if not steps.slots:
        raise InputError("the steps cannot be written out whole: their best rates use no slot")
    versions, room = {}, MOST_VERSIONS
    for place in used:
        if (steps.steps[place].scheme.kind == EARLY).any():
            raise InputError(f"{steps.steps[place]} sends what is not yet heard, so its slots have no order")
        versions[place] = list(islice(_versions(steps, steps.steps[place]), room + 1))
        if (room := room - len(versions[place])) < 0:
            raise _too_large(f"its steps have over {MOST_VERSIONS:,} renamings")
    # Each version of a step runs equally often.
    multiple = lcm(*(len(versions[p]) // gcd(len(versions[p]), rates[p]) for p in used))
    copies = _longest_wait(steps) if any(steps.steps[place].passed for place in used) else 1
    each = ((rates[p], steps.steps[p].scheme) for p in used)
    terms = multiple * copies * sum(rate * (scheme.terms + scheme.size) for rate, scheme in each)
    if terms > MOST_TERMS:
        slots = brief(multiple * copies * steps.slots // common)
        raise _too_large(f"it has {slots} slots and {brief(terms)} terms, and the limit is {MOST_TERMS:,}")

    writer = _RunAppender(steps, copies)
    for place in used:
        for renaming in versions[place]:
            for _ in range(multiple * rates[place] // len(versions[place])):
                writer.run(steps.steps[place], renaming)
    _check_can_be_said(scheme := writer.scheme(), writer.taken)
    return scheme


def _check_can_be_said(scheme: Scheme, taken: list[int]) -> None:
    """To solve a ``where`` or to decode, an ordinary scheme needs the coefficients of each value involved."""
    if scheme.wheres or scheme.setting.feedbacks:
        for transmitter, spec in enumerate(scheme.setting.transmitters):
            table = Availability(scheme, transmitter)
            if table.too_soon and (table.understood[taken] == NEVER).any():
                who = spec.name or "the transmitter"
                raise InputError(
                    f"these steps cannot be written out whole: {who} never learns the coefficients of a "
                    "value that is taken, and only a step can treat that value as a symbol"
                )


def _too_large(why: str) -> InputError:
    return InputError(f"the scheme is too large to write out whole: {why}; try fewer receivers")


def _versions(steps: Steps, step: Step) -> Iterator[Indices]:
    """A renaming for each different way in which the step can take, pass and deliver."""
    parts = np.searchsorted([len(step.declared), step.first_passed], np.arange(len(step.roles)), side="right")

    def effect(renaming: Indices) -> frozenset[tuple[tuple[int, bytes], int]]:
        totals = defaultdict[tuple[int, bytes], int](int)
        for part, roles, size in zip(parts, renamed(step.roles, renaming), step.sizes.tolist(), strict=True):
            totals[part, roles.tobytes()] += size
        return frozenset(totals.items())

    identity = np.arange(len(steps.renamings.names))
    return steps.renamings.images(identity, lambda first, then: then[first], effect)


def _longest_wait(steps: Steps) -> int:
    """With so many copies taking turns, whatever a transmitter will learn of a slot comes before the next."""
    setting = steps.renamings.setting
    waits = [r.delay for r in setting.receivers] + [w.slots for w in setting.delays + setting.feedbacks]
    return max(wait or 1 for wait in waits)


class _RunAppender:
    """Appends runs of steps. Each copy has its own queues of the values that wait to be taken."""

    def __init__(self, steps: Steps, copies: int) -> None:
        self._steps, self._setting = steps, steps.renamings.setting
        self._columns = Columns(len(self._setting.row_owner))
        self._waiting = [defaultdict[bytes, deque[int]](deque) for _ in range(copies)]
        self._messages: dict[Message, int] = {}
        self._coefficients: dict[tuple[int, int], int] = {}  # by step, and the number within it
        self._wheres: list[Where] = []
        self._symbols = defaultdict[str, list[int]](list)  # by the stem of their names
        self._comments: dict[int, str] = {}
        self._mixes = 0
        self.taken: list[int] = []

    def run(self, step: Step, renaming: Indices) -> None:
        """Add one run of the step to each copy, slot by slot in turns."""
        scheme, columns, roles = step.scheme, self._columns, renamed(step.roles, renaming)
        self._comments[columns.size] = self._heading(step, renaming)
        receivers, copies = len(self._setting.receivers), len(self._waiting)
        rows = _moved(self._setting.row_owner, renaming[:receivers])
        antennas = _moved(self._setting.antenna_owner, renaming[receivers:] - receivers)
        numbers = np.zeros((copies, scheme.size), np.int64)  # in the whole, of each of the step's values
        for waiting, number in zip(self._waiting, numbers, strict=True):
            for index, batch in enumerate(step.declared + step.taken):
                if index < len(step.declared):
                    number[batch.values] = self._declare(roles[index], len(batch.values))
                else:  # where more is taken than was passed, the rest is 0
                    queue = waiting[roles[index].tobytes()]
                    number[batch.values] = [queue.popleft() if queue else 0 for _ in batch.values]
                    self.taken += number[batch.values].tolist()

        before, ops = len(columns.slot_first), np.flatnonzero(scheme.kind != SYMBOL)[1:]
        for up_to_a_slot in np.split(ops, np.flatnonzero(scheme.kind[ops] == SLOT) + 1):
            for copy, number in enumerate(numbers):
                for op in up_to_a_slot.tolist():
                    operands, values = number[scheme.inputs(op)], scheme.outputs(op)
                    if scheme.kind[op] in (SLOT, APPLY):
                        vector = np.zeros(antennas[: len(operands)].max() + 1, np.int64)
                        vector[antennas[: len(operands)]] = operands
                        slot = before + (int(scheme.param[op]) - 1) * copies + copy + 1
                        number[values] = self._channel(int(scheme.kind[op]), slot, vector.tolist()) + rows
                    else:
                        number[values] = self._combine(step, op, operands.tolist()) + np.arange(len(values))

        for waiting, number in zip(self._waiting, numbers, strict=True):
            for where in scheme.wheres:
                parts = (number[list(p)].tolist() for p in (where.values, where.mixes, where.conditions))
                values_in, mixes, conditions = parts
                self._wheres.append(Where(tuple(sorted(values_in)), tuple(mixes), tuple(conditions)))
            for batch, row in zip(step.passed, roles[step.first_passed :], strict=True):
                waiting[row.tobytes()].extend(number[list(batch.values)].tolist())

    def _heading(self, step: Step, renaming: Indices) -> str:
        renamings = self._steps.renamings
        first = renamings.message(renamed(step.roles[0], renaming))
        return f"{step}, {renamings.clauses(first, NAMES_SHOWN)}" if first.wanted_by else str(step)

    def _declare(self, roles: Indices, count: int) -> range:
        message = self._steps.renamings.message(roles)
        first = self._columns.add(SYMBOL, self._messages.setdefault(message, len(self._messages)), [], count)
        audience = [self._setting.receivers[receiver].name for receiver in message.wanted_by]
        self._symbols[subset_stem(audience) if audience else "n"] += range(first, first + count)
        return range(first, first + count)

    def _channel(self, kind: int, slot: int, vector: list[int]) -> int:
        if kind == APPLY:
            return self._columns.add(APPLY, slot, vector, self._columns.rows)
        self._columns.slot(vector)
        return self._columns.heard(slot)

    def _combine(self, step: Step, op: int, operands: list[int]) -> int:
        """Add a mix or a sum, and return its first value. Each step keeps its own named coefficients."""
        if step.scheme.kind[op] == MIX:
            height = int(step.scheme.heights[op])
            self._mixes += height
            return self._columns.add(MIX, self._mixes - height, operands, height)
        known = self._coefficients
        scalars = [
            (integer, tuple(sorted(known.setdefault((step.number, n), len(known)) for n in named)))
            for integer, named in step.scheme.sum_scalars(op)
        ]
        return self._columns.add(SUM, self._columns.add_factors(scalars), operands, 1)

    def scheme(self) -> Scheme:
        """All that has been added."""
        prefix = "c"
        while any(name.startswith(prefix) for name in self._steps.renamings.names):
            prefix += "_"
        return Scheme(
            setting=replace(self._setting, messages=tuple(self._messages)),
            claim=self._steps.claim,
            coefficients=tuple(f"{prefix}{n}" for n in range(1, len(self._coefficients) + 1)),
            wheres=tuple(sorted(self._wheres, key=lambda where: where.values[0])),
            names={},
            stems=tuple((stem, np.array(values, np.int32)) for stem, values in self._symbols.items()),
            comments=self._comments,
            lines={},
            **self._columns.frozen(),
        )


def _moved(owners: tuple[int, ...], renaming: Indices) -> Indices:
    """Where each antenna goes when its owner is renamed."""
    owner = np.array(owners)
    moved: Indices = np.arange(len(owner)) - owner.searchsorted(owner) + owner.searchsorted(renaming[owner])
    return moved

"""A scheme as data: a straight-line linear program, stored by columns.

An *operation* applies a matrix to earlier values, its operands, and defines one new value per row.
Values are numbered in order of definition, and value 0 is zero. Random matrices are never stored.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matverify.errors import InputError
from matverify.model.setting import Message, ReceiverSpec, Setting, Slots

Indices = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]
Scalar = tuple[int, tuple[int, ...]]
"""An integer times the named coefficients with these numbers."""
Claim = Fraction | tuple[Fraction, ...]
"""A claimed DoF: of the whole, or of each receiver."""


class OpKind(IntEnum):
    """The kinds of operation, each with what ``Scheme.param`` holds for it."""

    SYMBOL = 0  # symbols or noise, no operands; an index into the setting's messages
    SUM = 1  # one combination with given coefficients; where they start in `factors`
    MIX = 2  # combinations with fresh random coefficients; how many mixes came before
    SLOT = 3  # what every receive antenna hears when the operands are sent; the slot
    APPLY = 4  # a slot's channel matrix applied to other operands; the slot
    EARLY = 5  # stands for a slot not yet sent, so no causal slot depends on it; the slot


# NumPy compares with a plain integer many times faster than with a member of an enum.
SYMBOL, SUM, MIX, SLOT, APPLY, EARLY = (kind.value for kind in OpKind)
CHANNELS = (SLOT, APPLY, EARLY)
"""The kinds that define one value for each receive antenna."""


@dataclass(frozen=True)
class Where:
    """A ``let … where``: the coefficients of its ``mixes`` are unknowns, chosen so that the ``conditions``
    are 0.

    ``values`` is all that the statement defines, in order, these included. ``line`` is for people only.
    """

    values: tuple[int, ...]
    mixes: tuple[int, ...]
    conditions: tuple[int, ...]
    line: int | None = None


@dataclass(frozen=True)
class Source:
    """The file that a scheme was read from: its name, and its lines.

    ``name_lines`` has the line that declares each of the scheme's ``names``, in their order.
    """

    name: str
    lines: Sequence[str]
    name_lines: Indices
    claim_line: int | None


@dataclass(frozen=True, eq=False, repr=False)
class Scheme:
    """A setting, and what is sent in every slot. It holds no prime and no numbers drawn.

    Make one with :class:`Builder`, :func:`load`, :func:`parse` or :func:`catalog_scheme`. The public
    attributes are ``antennas``, ``receivers``, ``claim``, ``symbols``, ``slots``, ``period`` and ``dof``.
    """

    setting: Setting
    claim: Claim | None

    kind: NDArray[np.int8]
    param: Indices
    first: Indices  # operation i defines the values first[i] .. first[i + 1] - 1
    start: Indices  # and reads operands[start[i] : start[i + 1]]
    operands: Indices
    factors: Indices  # indices into `scalars`, one for each operand of a SUM
    scalars: tuple[Scalar, ...]
    coefficients: tuple[str, ...]
    wheres: tuple[Where, ...]

    # For people only: no verdict depends on these.
    names: Mapping[int, str]
    stems: tuple[tuple[str, Indices], ...]  # values to be named stem1, stem2, ...
    comments: Mapping[int, str]  # by the first value that follows the comment
    lines: Mapping[int, int]  # the line of the file on which each slot stands
    source: Source | None = None

    def __repr__(self) -> str:
        sizes = f"{self.antennas} antennas, {len(self.receivers)} receivers"
        return f"<Scheme: {sizes}, {self.symbols} symbols in {self.slots} slots>"

    @property
    def antennas(self) -> int:
        """The antennas of all transmitters together."""
        return len(self.setting.antenna_owner)

    @property
    def receivers(self) -> tuple[ReceiverSpec, ...]:
        """Each receiver's ``name``, ``antennas`` and ``delay``."""
        return self.setting.receivers

    @cached_property
    def symbols(self) -> int:
        """The number of symbols that someone wants; a common symbol counts once, and noise not at all."""
        return int(self.heights[self._symbol_ops(lambda message: message.wanted_by)].sum())

    @cached_property
    def audiences(self) -> tuple[tuple[int, ...], ...]:
        """The receivers that want each of the setting's messages."""
        return tuple(message.wanted_by for message in self.setting.messages)

    @property
    def format(self) -> int:
        """The first format of scheme files that can state it."""
        return max(self.setting.format, 2 if self.wheres or isinstance(self.claim, tuple) else 1)

    @property
    def slots(self) -> int:
        """The number of slots."""
        return len(self.slot_ops)

    @property
    def period(self) -> int:
        """The slots from the start of one copy to that of the next: all, unless a ``period`` is stated."""
        return self.setting.period or self.slots

    @property
    def dof(self) -> Fraction:
        """Symbols over slots, or over the period: the degrees of freedom, if the scheme works."""
        return Fraction(self.symbols, self.period)

    def message_dofs(self) -> dict[Message, Fraction]:
        """The symbols of each of the setting's messages, over the slots."""
        declared = self.kind == SYMBOL
        return {
            message: Fraction(int(self.heights[declared & (self.param == index)].sum()), self.period)
            for index, message in enumerate(self.setting.messages)
        }

    @property
    def size(self) -> int:
        """The number of values."""
        return int(self.first[-1])

    @cached_property
    def heights(self) -> Indices:
        """How many values each operation defines."""
        return np.diff(self.first)

    @cached_property
    def widths(self) -> Indices:
        """How many operands each operation reads."""
        return np.diff(self.start)

    @cached_property
    def terms(self) -> int:
        """The number of products, were every definition written out."""
        return int((self.heights.astype(np.int64) * self.widths).sum())

    @cached_property
    def op_of(self) -> Indices:
        """The operation that defines each value."""
        return np.repeat(np.arange(len(self.kind), dtype=np.int32), self.heights)

    @cached_property
    def slot_ops(self) -> Indices:
        """The operation of slot 1, of slot 2, and so on."""
        return np.flatnonzero(self.kind == SLOT)

    @cached_property
    def row_owner(self) -> Indices:
        """The receiver that each row of a channel matrix belongs to."""
        return np.array(self.setting.row_owner)

    def inputs(self, op: int) -> Indices:
        """The operands of an operation."""
        return self.operands[self.start[op] : self.start[op + 1]]

    def outputs(self, op: int) -> range:
        """The values that an operation defines."""
        return range(self.first[op], self.first[op + 1])

    def sum_scalars(self, op: int) -> list[Scalar]:
        """The coefficient of each operand of a SUM."""
        return [self.scalars[f] for f in self.factors[self.param[op] :][: self.widths[op]].tolist()]

    def values_of(self, ops: Indices) -> Indices:
        """The values that these operations define."""
        return ranges(self.first[ops], self.heights[ops])

    def ops_of(self, values: Indices) -> Indices:
        """``op_of[values]`` without that table, which may be far larger than the scheme's file."""
        return self.first.searchsorted(values, side="right") - 1

    def _symbol_ops(self, chosen: Callable[[Message], object]) -> Indices:
        ops = np.flatnonzero(self.kind == SYMBOL)
        is_chosen = np.array([bool(chosen(message)) for message in self.setting.messages], bool)
        return ops.compress(is_chosen[self.param[ops]])

    def message_of(self, symbol: int) -> Message:
        """Who wants, has and knows a symbol, and from whom it is secret."""
        return self.setting.messages[int(self.param[self.op_of[symbol]])]

    def symbol_values(self, chosen: Callable[[Message], object] = bool) -> Indices:
        """The values that are symbols or noise: all, or those of the ``chosen`` messages."""
        return self.values_of(self._symbol_ops(chosen))

    @cached_property
    def conditions(self) -> Indices:
        """The values that a ``where`` makes zero."""
        return np.array([value for where in self.wheres for value in where.conditions], np.int32)

    @cached_property
    def irregular(self) -> Indices:
        """The mixes and channels whose matrix may be anything but fresh random numbers throughout."""
        found = [self.ops_of(np.array([mix for where in self.wheres for mix in where.mixes], np.int32))]
        if scopes := self.setting.irregular:
            ops = np.flatnonzero(np.isin(self.kind, CHANNELS))
            if all(scope.slots for scope in scopes):
                slots = Slots.of(run for scope in scopes if scope.slots for run in scope.slots.runs)
                ops = ops[np.array([slot in slots for slot in self.param[ops].tolist()], bool)]
            found.append(ops)
        return np.unique(np.concatenate(found))

    def heard(self, receiver: int) -> Indices:
        """The values that a receiver hears, slot by slot and antenna by antenna."""
        return (self.first[self.slot_ops, None] + np.flatnonzero(self.row_owner == receiver)).ravel()

    def wanted(self, receiver: int) -> Indices:
        """The message symbols that a receiver wants."""
        return self.symbol_values(lambda message: receiver in message.wanted_by)

    def known(self, receiver: int) -> Indices:
        """The symbols and noise that a receiver has in advance."""
        return self.symbol_values(lambda message: receiver in message.known_to)

    def secret(self, receiver: int) -> Indices:
        """The symbols and noise of which a receiver must learn nothing."""
        return self.symbol_values(lambda message: receiver in message.secret_from)


def check_scheme(function: str, scheme: object) -> None:
    """Raise :class:`InputError` unless this public function was given a :class:`Scheme`."""
    if not isinstance(scheme, Scheme):
        raise InputError(
            f"{function} takes a Scheme, not {type(scheme).__name__}; see Builder.build and load"
        )


def ranges(starts: Indices, lengths: Indices) -> Indices:
    """Join the ranges with these starts and lengths.

    >>> ranges(np.array([5, 1]), np.array([2, 3])).tolist()
    [5, 6, 1, 2, 3]
    """
    ends = np.cumsum(lengths, dtype=np.int64)
    joined: Indices = np.repeat(starts - (ends - lengths), lengths) + np.arange(ends[-1] if len(ends) else 0)
    return joined

"""A scheme as data: a straight-line linear program, stored by columns.

An *operation* applies a matrix to earlier values, its operands, and defines one new value per row.
Values are numbered in order of definition, and value 0 is zero. Random matrices are never stored.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matverify.errors import InputError
from matverify.scheme.setting import ReceiverSpec

Indices = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]
Scalar = tuple[int, tuple[int, ...]]
"""An integer times the named coefficients with these numbers."""

# The kinds of operation, and what `Scheme.param` holds for each.
SYMBOL = 0  # message symbols, no operands; an index into `audiences`
SUM = 1  # one combination with given coefficients; where they start in `factors`
MIX = 2  # combinations with fresh random coefficients; how many mixes came before
SLOT = 3  # what every receive antenna hears when the operands are sent; the slot
APPLY = 4  # a slot's channel matrix applied to other operands; the slot
EARLY = 5  # stands for a slot not yet sent, so no causal slot depends on it; the slot


@dataclass(frozen=True, eq=False, repr=False)
class Scheme:
    """What is sent in every slot, and who wants which symbol. It holds no prime and no numbers drawn.

    Make one with :class:`Builder`, :func:`load`, :func:`parse` or :func:`catalog_scheme`. The public
    attributes are ``antennas``, ``receivers``, ``claim``, ``symbols``, ``slots`` and ``dof``.
    """

    antennas: int
    receivers: tuple[ReceiverSpec, ...]
    claim: Fraction | None

    kind: NDArray[np.int8]
    param: Indices
    first: Indices  # operation i defines the values first[i] .. first[i + 1] - 1
    start: Indices  # and reads operands[start[i] : start[i + 1]]
    operands: Indices
    factors: Indices  # indices into `scalars`, one for each operand of a SUM
    scalars: tuple[Scalar, ...]
    coefficients: tuple[str, ...]
    audiences: tuple[tuple[int, ...], ...]

    # For people only: no verdict depends on these.
    names: Mapping[int, str]
    stems: tuple[tuple[str, Indices], ...]  # values to be named stem1, stem2, ...
    comments: Mapping[int, str]  # by the first value that follows the comment
    lines: Mapping[int, int]  # the line of the file on which each slot stands

    def __repr__(self) -> str:
        sizes = f"{self.antennas} antennas, {len(self.receivers)} receivers"
        return f"<Scheme: {sizes}, {self.symbols} symbols in {self.slots} slots>"

    @cached_property
    def symbols(self) -> int:
        """The number of message symbols; a common symbol counts once."""
        return int(self.heights[self.kind == SYMBOL].sum())

    @property
    def slots(self) -> int:
        """The number of slots."""
        return len(self.slot_ops)

    @property
    def dof(self) -> Fraction:
        """Symbols over slots: the degrees of freedom, if the scheme works."""
        return Fraction(self.symbols, self.slots)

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
        return np.repeat(np.arange(len(self.receivers)), [r.antennas for r in self.receivers])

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

    def messages(self) -> Indices:
        """The values that are message symbols."""
        return self.values_of(np.flatnonzero(self.kind == SYMBOL))

    def heard(self, receiver: int) -> Indices:
        """The values that a receiver hears, slot by slot and antenna by antenna."""
        return (self.first[self.slot_ops, None] + np.flatnonzero(self.row_owner == receiver)).ravel()

    def wanted(self, receiver: int) -> Indices:
        """The message symbols that a receiver wants."""
        ops = np.flatnonzero(self.kind == SYMBOL)
        wants = np.array([receiver in audience for audience in self.audiences])
        return self.values_of(ops[wants[self.param[ops]]])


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

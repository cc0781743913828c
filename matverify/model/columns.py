"""The growing columns of a scheme under construction."""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from matverify.errors import InputError
from matverify.model import limits
from matverify.model.scheme import APPLY, EARLY, MIX, SLOT, SUM, Indices, Scalar, Scheme

Terms = Mapping[tuple[int, tuple[int, ...]], int]
"""A combination: for each (value, named coefficients), the integer that multiplies it."""

_INTEGER_COLUMNS = ("param", "first", "start", "operands", "factors")


class Columns:
    """Appends operations one at a time or in batches of one shape. ``rows`` counts receive antennas."""

    def __init__(self, rows: int) -> None:
        self.rows = rows
        self.kind = array("b")
        self.param, self.operands, self.factors = array("i"), array("i"), array("i")
        self.first, self.start = array("i", [0]), array("i", [0])
        self.scalars: dict[Scalar, int] = {}
        self.slot_first = array("i")
        self._shared: dict[object, int] = {}
        self.boundary = 0  # the first value since a `where` last began or ended
        self.names: dict[int, str] = {}
        self.coefficients: list[str] = []
        self.row_names: list[tuple[str, str]] = []  # for each receive antenna, as ("B", ", 2") or ("A", "")
        self.sum({})

    @classmethod
    def continuing(cls, scheme: Scheme) -> Columns:
        """Return columns that begin as a copy of the scheme's."""
        columns = cls(len(scheme.row_owner))
        columns.kind = array("b", scheme.kind.tobytes())
        for name in _INTEGER_COLUMNS:
            setattr(columns, name, array("i", getattr(scheme, name).tobytes()))
        columns.scalars = {scalar: index for index, scalar in enumerate(scheme.scalars)}
        for op in np.flatnonzero(scheme.kind == APPLY).tolist():
            vector = _trimmed(scheme.inputs(op).tolist())
            columns._shared[APPLY, int(scheme.param[op]), *vector] = int(scheme.first[op])
        return columns

    @property
    def size(self) -> int:
        """The number of values so far."""
        return self.first[-1]

    @property
    def ends_in_mix(self) -> bool:
        """Whether the newest value is a mix, made on this side of any ``where``'s edge."""
        return self.kind[-1] == MIX and self.first[-1] > self.boundary

    def op_of(self, value: int) -> int:
        """The operation that defines a value."""
        return bisect_right(self.first, value) - 1

    def inputs(self, op: int) -> list[int]:
        """The operands of an operation."""
        return self.operands[self.start[op] : self.start[op + 1]].tolist()

    @contextmanager
    def apart(self) -> Iterator[None]:
        """Share none of the operations added in this block with what comes after it."""
        self.boundary, shared = self.size, len(self._shared)
        try:
            yield
        finally:
            self.boundary = self.size
            while len(self._shared) > shared:
                self._shared.popitem()

    def frozen(self) -> dict[str, Any]:
        """Return copies of the columns, as the fields of a :class:`Scheme`."""
        arrays = {name: np.array(getattr(self, name), np.int32) for name in _INTEGER_COLUMNS}
        return {"kind": np.array(self.kind, np.int8), "scalars": tuple(self.scalars), **arrays}

    def _reserve(self, values: int, operands: int) -> None:
        if self.first[-1] + values > limits.INDEX or len(self.operands) + operands > limits.INDEX:
            raise InputError(f"a scheme can hold at most {limits.INDEX:,} values")

    def add(self, kind: int, param: int, operands: Sequence[int], height: int) -> int:
        """Append one operation and return its first value."""
        self._reserve(height, len(operands))
        value = self.first[-1]
        self.kind.append(kind)
        self.param.append(param)
        self.operands.extend(operands)
        self.start.append(len(self.operands))
        self.first.append(value + height)
        return value

    def add_batch(self, kind: int, params: Indices | int, operands: Indices, height: int) -> Indices:
        """Append an operation for each vector on the last axis; return their values on the last axis."""
        *shape, width = operands.shape
        count = int(np.prod(shape))
        self._reserve(count * height, count * width)
        value, steps = self.size, np.arange(1, count + 1)
        self.kind.frombytes(bytes([kind]) * count)
        for column, numbers in (
            (self.param, np.broadcast_to(params, shape)),
            (self.start, len(self.operands) + width * steps),
            (self.first, value + height * steps),
            (self.operands, operands),
        ):
            column.frombytes(numbers.astype(np.int32, copy=False).tobytes())
        return np.arange(value, self.size, dtype=np.int32).reshape(*shape, height)

    def add_factors(self, scalars: Sequence[Scalar]) -> int:
        """Store the coefficients of a SUM and return where they start."""
        if any(abs(integer) >= limits.INTEGER for integer, _ in scalars):
            raise InputError(f"an integer coefficient may have at most {limits.DIGITS:,} digits")
        self.factors.extend(self.scalars.setdefault(scalar, len(self.scalars)) for scalar in scalars)
        return len(self.factors) - len(scalars)

    def new_sum(self, terms: Terms) -> int:
        """Return a new value equal to the combination."""
        terms = terms or {(0, ()): 1}
        factors = self.add_factors([(integer, named) for (_, named), integer in terms.items()])
        return self.add(SUM, factors, [value for value, _ in terms], 1)

    def sum(self, terms: Terms) -> int:
        """Return a value equal to the combination: an old one where there is one."""
        if len(terms) == 1:
            (((value, named), integer),) = terms.items()
            if integer == 1 and not named:
                return value
        key = tuple(sorted(terms.items()))
        if key not in self._shared:
            self._shared[key] = self.new_sum(terms)
        return self._shared[key]

    def mix(self, operands: list[int], count: int = 1) -> int:
        """Return the first of so many fresh random combinations.

        A run of them over the same operands is one operation.
        """
        if self.ends_in_mix and self.operands[self.start[-2] :].tolist() == operands:
            self._reserve(count, 0)
            self.first[-1] += count
            return self.first[-1] - count
        return self.add(MIX, 0, operands, count)

    def slot(self, operands: Sequence[int]) -> None:
        """Send the operands in the next slot."""
        self.slot_first.append(self.add(SLOT, len(self.slot_first) + 1, operands or [0], self.rows))

    def heard(self, slot: int) -> int:
        """Return what the first receive antenna hears in a slot; the others follow it."""
        return self.slot_first[slot - 1] if slot <= len(self.slot_first) else self._channel(EARLY, slot, [])

    def applied(self, slot: int, operands: Sequence[int]) -> int:
        """Return the first row of a slot's channel applied to the operands; the others follow it."""
        return self._channel(APPLY, slot, _trimmed(operands))

    def _channel(self, kind: int, slot: int, operands: Sequence[int]) -> int:
        key = (kind, slot, *operands)
        if key not in self._shared:
            self._shared[key] = self.add(kind, slot, operands, self.rows)
        return self._shared[key]


def _trimmed(vector: Sequence[int]) -> list[int]:
    """The vector without the zeros at its end, so that equal vectors are spelt alike."""
    entries = list(vector) or [0]
    while len(entries) > 1 and entries[-1] == 0:
        entries.pop()
    return entries

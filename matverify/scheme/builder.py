"""The scheme-file language as Python objects."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from numbers import Rational

import numpy as np
from numpy.typing import ArrayLike

from matverify.errors import InputError, whole
from matverify.scheme import limits
from matverify.scheme.columns import Columns
from matverify.scheme.model import APPLY, MIX, SLOT, SUM, SYMBOL, Indices, Scheme
from matverify.scheme.names import check_name, default_receivers, subset_stem
from matverify.scheme.order import settle_early_uses
from matverify.scheme.setting import ReceiverSpec
from matverify.scheme.values import Coefficient, Operand, Receiver, Value, check_width, own, vector

NameList = str | Iterable[str]


class Builder:
    """Writes a :class:`Scheme` statement by statement, as a scheme file does.

    ``receivers`` is a count, names such as ``"A B"``, or a mapping from names to antennas. The methods
    that end in ``_array`` add a whole batch at once; they take and return arrays of value numbers.
    Every method raises :class:`InputError` on a mistake.

    >>> b = Builder(antennas=2, receivers="A B")
    >>> A, B = b.receivers
    >>> b.slot(*b.symbols("uA vA", A))
    1
    >>> b.slot(*b.symbols("uB vB", B))
    2
    >>> b.slot(B[1] + A[2])
    3
    >>> b.build().dof
    Fraction(4, 3)
    """

    def __init__(
        self, antennas: int, receivers: int | NameList | Mapping[str, int], delay: int | None = 1
    ) -> None:
        self.antennas = whole("the number of antennas", antennas, 1, limits.ANTENNAS)
        self._declared: set[str] = set()
        if not isinstance(receivers, Iterable):
            receivers = default_receivers(whole("the number of receivers", receivers, 1, limits.RECEIVERS))
        names = self._declare(receivers)
        whole("the number of receivers", len(names), 1, limits.RECEIVERS)
        counts = list(receivers.values()) if isinstance(receivers, Mapping) else [1] * len(names)
        ends = np.cumsum([whole("a receiver's antennas", count, 1, limits.ANTENNAS) for count in counts])
        self._columns = Columns(whole("the antennas of all receivers together", ends[-1], 1, limits.ANTENNAS))
        self.receivers = tuple(
            Receiver(
                name, range(ends[index] - counts[index], ends[index]), index, self._columns, self.antennas
            )
            for index, name in enumerate(names)
        )
        self._delays: dict[int, int | None] = {}
        self.delay(delay, *self.receivers)
        self._audiences: dict[tuple[int, ...], int] = {}
        self._coefficients: list[str] = []
        self._names: dict[int, str] = {}
        self._stems: list[tuple[str, Indices]] = []
        self._comments: dict[int, str] = {}

    def _declare(self, names: NameList) -> list[str]:
        listed = [
            check_name(n) for n in (names.replace(",", " ").split() if isinstance(names, str) else names)
        ]
        for name in listed:
            if name in self._declared:
                raise InputError(f"{name!r} is already declared")
            self._declared.add(name)
        return listed

    def _indices(self, receivers: Iterable[Receiver]) -> tuple[int, ...]:
        listed = list(receivers)
        if not listed or not all(isinstance(r, Receiver) and r._columns is self._columns for r in listed):
            raise InputError("expected one or more receivers from this builder's `receivers`")
        return tuple(sorted({receiver._index for receiver in listed}))

    def _audience(self, receivers: Iterable[Receiver]) -> int:
        return self._audiences.setdefault(self._indices(receivers), len(self._audiences))

    def delay(self, slots: int | None, *receivers: Receiver) -> None:
        """Set the slots until the transmitter learns these receivers' channels; ``None`` is never."""
        slots = None if slots is None else whole("the delay", slots, 0, limits.DELAY)
        self._delays.update(dict.fromkeys(self._indices(receivers or self.receivers), slots))

    def symbols(self, names: int | NameList, *wanted_by: Receiver) -> tuple[Value, ...]:
        """Declare message symbols, by name or by count, each wanted by all of ``wanted_by``."""
        if isinstance(names, Iterable):
            audience, listed = self._audience(wanted_by), self._declare(names)
            first = self._columns.add(SYMBOL, audience, [], whole("the number of symbols", len(listed), 1))
            self._names.update(enumerate(listed, first))
        else:
            first = int(self.symbol_array([wanted_by], names)[0, 0])
        return tuple(Value(self._columns, number) for number in range(first, self._columns.size))

    def coefficients(self, names: NameList) -> tuple[Coefficient, ...]:
        """Declare named random coefficients, known to everyone in advance."""
        known = len(self._coefficients)
        self._coefficients += self._declare(names)
        return tuple(Coefficient(self._columns, 1, (n,)) for n in range(known, len(self._coefficients)))

    def mix(self, *values: Operand) -> Value:
        """Return a combination with fresh random coefficients, new at each call."""
        if not values:
            raise InputError("mix needs at least one value")
        return Value(self._columns, self._columns.mix([own(self._columns, v)._number() for v in values]))

    def let(self, name: str, value: Operand) -> Value:
        """Name a value, for exports, explanations and refutations."""
        columns, terms = self._columns, own(self._columns, value)._terms()
        (name,) = self._declare([name])
        newest = columns.size - 1
        if not (columns.kind[-1] == MIX and terms == {(newest, ()): 1} and newest not in self._names):
            newest = columns.new_sum(terms)
        self._names[newest] = name
        return Value(columns, newest)

    def slot(self, *values: Operand) -> int:
        """Send one value per antenna in the next slot, and return that slot's number."""
        self._columns.slot(vector(self._columns, values, self.antennas))
        return len(self._columns.slot_first)

    def comment(self, text: str) -> None:
        """Put a comment here in the exported file."""
        self._comments[self._columns.size] = str(text)

    def build(self, claim: Fraction | int | str | None = None) -> Scheme:
        """Return the scheme so far. With a ``claim``, it is refuted unless its DoF is exactly that."""
        scheme = Scheme(
            antennas=self.antennas,
            receivers=tuple(
                ReceiverSpec(r.name, len(r.rows), self._delays[r._index]) for r in self.receivers
            ),
            claim=None if claim is None else _fraction(claim),
            coefficients=tuple(self._coefficients),
            audiences=tuple(self._audiences),
            names=dict(self._names),
            stems=tuple(self._stems),
            comments=dict(self._comments),
            lines={},
            **self._columns.frozen(),
        )
        if not scheme.symbols or not scheme.slots:
            raise InputError(
                f"the scheme has no {'slots' if scheme.symbols else 'symbols'}, so it has no DoF"
            )
        scheme = settle_early_uses(scheme)
        mixes = np.where(scheme.kind == MIX, scheme.heights, 0)
        earlier_mixes = np.cumsum(mixes, dtype=np.int32) - mixes
        return replace(scheme, param=np.where(scheme.kind == MIX, earlier_mixes, scheme.param))

    # Batches. The last axis of an array holds the operands, or the results, of one operation.

    def _batch(self, values: ArrayLike) -> Indices:
        array = np.asarray(values)
        if array.dtype.kind != "i" or not array.ndim or not array.size:
            raise InputError("expected a non-empty array of value numbers")
        if array.min() < 0 or array.max() >= self._columns.size:
            raise InputError("the array holds a number that is no value of this builder")
        return array

    def value(self, number: int) -> Value:
        """Return the value with this number, to use an array's entry in an expression."""
        return Value(self._columns, whole("a value's number", number, 0, self._columns.size - 1))

    def symbol_array(self, subsets: Sequence[Sequence[Receiver]], count: int) -> Indices:
        """Declare ``count`` symbols for each subset of receivers; the result has a row per subset."""
        audiences = np.array([self._audience(subset) for subset in subsets], np.int32)
        count = whole("the number of symbols", count, 1)
        symbols = self._columns.add_batch(SYMBOL, audiences, np.empty((len(subsets), 0), np.int32), count)
        self.name_array(symbols, subsets)
        return symbols

    def name_array(self, values: ArrayLike, subsets: Sequence[Sequence[Receiver]]) -> None:
        """Name the values in ``values[i]`` after ``subsets[i]``: uAB1, uAB2, ..."""
        array = self._batch(values)
        if len(array) != len(subsets):
            raise InputError(f"{len(array)} rows of values, but {len(subsets)} subsets")
        for row, subset in zip(array, subsets, strict=True):
            self._stems.append((subset_stem([receiver.name for receiver in subset]), row.flatten()))

    def mix_array(self, values: ArrayLike, count: int) -> Indices:
        """Return ``count`` fresh random combinations of each vector."""
        return self._columns.add_batch(MIX, 0, self._batch(values), whole("the number of mixes", count, 1))

    def sum_array(self, values: ArrayLike, weights: Sequence[int]) -> Indices:
        """Return each vector's sum with these integer weights; the last axis goes away."""
        array = self._batch(values)
        if len(weights) != array.shape[-1]:
            raise InputError(f"{len(weights)} weights for vectors of {array.shape[-1]} values")
        ordered = np.sort(array)
        if ((ordered[..., 1:] == ordered[..., :-1]) & (ordered[..., 1:] != 0)).any():
            raise InputError("a vector holds the same value twice; give it once, with its weights added")
        factors = self._columns.add_factors([(whole("a weight", w, -limits.INTEGER), ()) for w in weights])
        return self._columns.add_batch(SUM, factors, array, 1)[..., 0]

    def slot_array(self, values: ArrayLike) -> tuple[Indices, Indices]:
        """Send each vector in a slot of its own; return the slots, and what each receive antenna hears."""
        array, columns = self._batch(values), self._columns
        check_width(array.shape[-1], self.antennas)
        slots = len(columns.slot_first) + 1 + np.arange(array[..., 0].size).reshape(array.shape[:-1])
        heard = columns.add_batch(SLOT, slots, array, columns.rows)
        columns.slot_first.frombytes(heard[..., 0].tobytes())
        return slots, heard

    def apply_array(self, slots: ArrayLike, values: ArrayLike) -> Indices:
        """Apply the channel of each slot to its vector, giving one value per receive antenna."""
        array, numbers = self._batch(values), np.asarray(slots)
        check_width(array.shape[-1], self.antennas)
        if numbers.shape not in ((), array.shape[:-1]):
            raise InputError("give one slot, or one slot for each vector")
        for extreme in (numbers.min(), numbers.max()):
            whole("a slot", extreme, 1, limits.SLOTS)
        return self._columns.add_batch(APPLY, numbers, array, self._columns.rows)


def _fraction(claim: object) -> Fraction:
    try:
        if isinstance(claim, Rational) or (isinstance(claim, str) and "e" not in claim.lower()):
            exact = Fraction(claim)
            if exact >= 0 and max(exact.numerator, exact.denominator) <= 10**99:
                return exact
    except (ValueError, ZeroDivisionError):
        pass
    raise InputError("a claimed DoF must be an exact non-negative number, such as 4/3, of at most 99 digits")

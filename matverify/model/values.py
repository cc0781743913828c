"""The objects that a builder hands out, and their arithmetic."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from numbers import Integral
from typing import Literal, TypeAlias, overload

from matverify.errors import InputError, whole
from matverify.model import limits
from matverify.model.columns import Columns, Terms
from matverify.model.names import sum_text
from matverify.model.scheme import APPLY, MIX, SUM, SYMBOL
from matverify.runtime.display import abridged, counted

Operand: TypeAlias = "Value | Literal[0]"
_NAMED_PER_TERM = 16
_DEPTH_SHOWN, _TERMS_SHOWN = 2, 8


class Value:
    """A linear function of the message symbols. Add it, subtract it, or scale it by a coefficient."""

    __slots__ = ("_columns", "_form")
    __array_ufunc__ = None  # a NumPy integer times a value is a value, not an array

    def __init__(self, columns: Columns, form: int | Terms) -> None:
        self._columns = columns
        self._form = form

    def __repr__(self) -> str:
        return f"<Value: {_sum_shown(self._columns, self._terms(), _DEPTH_SHOWN)}>"

    def _terms(self) -> Terms:
        return {(self._form, ()): 1} if isinstance(self._form, int) else self._form

    def _number(self) -> int:
        return self._form if isinstance(self._form, int) else self._columns.sum(self._form)

    def __add__(self, other: Operand) -> Value:
        return total(self._columns, (self, other))

    def __radd__(self, other: int) -> Value:
        """Only 0 is a value, but ``sum`` is typed as starting from any integer."""
        return self + own(self._columns, other)

    def __neg__(self) -> Value:
        return Value(self._columns, {key: -integer for key, integer in self._terms().items()})

    def __sub__(self, other: Operand) -> Value:
        return self + -own(self._columns, other)

    def __rsub__(self, other: Operand) -> Value:
        return -self + other

    def __mul__(self, other: int | Coefficient) -> Value:
        factor = _coefficient(self._columns, other)
        terms = self._terms()
        # A product is folded into one small term or else gets a value of its own, so nothing blows up.
        if len(terms) > 1 or not all(factor._folds_into(n, named) for (_, named), n in terms.items()):
            terms = {(self._number(), ()): 1}
        scaled = {
            (v, tuple(sorted(named + factor._named))): n * factor._integer for (v, named), n in terms.items()
        }
        return Value(self._columns, scaled)

    __rmul__ = __mul__


@dataclass(frozen=True)
class Coefficient:
    """A named random coefficient, or a product of such coefficients and an integer."""

    _columns: Columns
    _integer: int
    _named: tuple[int, ...]
    __array_ufunc__ = None

    def __repr__(self) -> str:
        product = sum_text([(self._integer, self._named)], [""], self._columns.coefficients)
        return f"<Coefficient: {product.removesuffix('*')}>"

    def _folds_into(self, integer: int, named: tuple[int, ...]) -> bool:
        small = integer.bit_length() + self._integer.bit_length() <= 256
        return small and len(named) + len(self._named) <= _NAMED_PER_TERM

    @overload
    def __mul__(self, other: Value) -> Value: ...
    @overload
    def __mul__(self, other: int | Coefficient) -> Coefficient: ...
    def __mul__(self, other: Value | int | Coefficient) -> Value | Coefficient:
        if isinstance(other, Value):
            return other * self
        factor = _coefficient(self._columns, other)
        return Coefficient(self._columns, self._integer * factor._integer, self._named + factor._named)

    def __rmul__(self, other: int) -> Coefficient:
        return self * other

    def __neg__(self) -> Coefficient:
        return self * -1


class Heard(Value):
    """``R[t]``, what a receiver heard. Call it to apply the same channel row to another vector."""

    __slots__ = ("_antennas", "_row", "_slot")

    def __init__(self, columns: Columns, antennas: int, slot: int, row: int) -> None:
        self._columns, self._antennas, self._slot, self._row = columns, antennas, slot, row

    def __repr__(self) -> str:
        return f"<Value: {_row_shown(self._columns, self._slot, self._row)}>"

    def _terms(self) -> Terms:
        return {(self._number(), ()): 1}

    def _number(self) -> int:
        return self._columns.heard(self._slot) + self._row

    def __call__(self, *entries: Operand) -> Value:
        operands = vector(self._columns, entries, self._antennas)
        return Value(self._columns, self._columns.applied(self._slot, operands) + self._row)


@dataclass(frozen=True, eq=False)
class Receiver:
    """A receiver of a builder: ``B[t]`` is what it heard in slot t, and ``B[t, 2]`` on its antenna 2."""

    name: str
    rows: range
    """Where its antennas stand on the last axis of what ``Builder.slot_array`` returns."""
    _index: int
    _columns: Columns
    _transmit_antennas: int
    __iter__ = None  # else Python would iterate over B[0], B[1], ...

    def __repr__(self) -> str:
        return f"<Receiver {self.name}: {counted(len(self.rows), 'antenna')}>"

    def __getitem__(self, key: int | tuple[int, int]) -> Heard:
        slot, antenna = key if isinstance(key, tuple) and len(key) == 2 else (key, 1)
        row = self.rows[whole(f"the antenna of {self.name}", antenna, 1, len(self.rows)) - 1]
        return Heard(self._columns, self._transmit_antennas, whole("a slot", slot, 1, limits.SLOTS), row)


@dataclass(frozen=True, eq=False)
class Transmitter:
    """A transmitter of a builder, to be given as ``at``."""

    name: str
    _index: int
    _columns: Columns

    def __repr__(self) -> str:
        return f"<Transmitter {self.name}>"


def _row_shown(columns: Columns, slot: int, row: int) -> str:
    receiver, antenna = columns.row_names[row]
    return f"{receiver}[{slot}{antenna}]"


def _sum_shown(columns: Columns, terms: Terms, depth: int) -> str:
    if not terms:
        return "0"
    first = list(islice(terms, _TERMS_SHOWN))
    scalars = [(terms[value, named], named) for value, named in first]
    text = sum_text(scalars, [_shown(columns, value, depth) for value, _ in first], columns.coefficients)
    return f"{text} + …" if len(terms) > _TERMS_SHOWN else text


def _shown(columns: Columns, value: int, depth: int) -> str:
    """A value as a file would write it. One that has no name is ``#n``, its number, below this depth."""
    if value == 0 or value in columns.names:
        return columns.names.get(value, "0")
    op = columns.op_of(value)
    kind, param, row = columns.kind[op], columns.param[op], value - columns.first[op]
    if kind not in (SYMBOL, SUM, MIX, APPLY):
        return _row_shown(columns, param, row)
    if kind == SYMBOL or depth == 0:
        return f"#{value}"
    operands = columns.inputs(op)
    if kind == SUM:
        scalars = list(columns.scalars)
        factors = (scalars[factor] for factor in columns.factors[param : param + len(operands)])
        terms = {(v, named): integer for v, (integer, named) in zip(operands, factors, strict=True)}
        return f"({_sum_shown(columns, terms, depth - 1)})"
    entries = [_shown(columns, operand, depth - 1) for operand in operands[:_TERMS_SHOWN]]
    head = "mix" if kind == MIX else _row_shown(columns, param, row)
    return f"{head}({abridged(entries, _TERMS_SHOWN, len(operands))})"


def own(columns: Columns, value: object) -> Value:
    """Return ``value`` if it is a value of this builder, or zero for ``0``; else raise."""
    if isinstance(value, Value):
        if value._columns is not columns:
            raise InputError("this value belongs to another builder, or to an earlier step")
        return value
    if isinstance(value, Integral) and value == 0:
        return Value(columns, {})
    raise InputError(f"expected a value (a symbol, an equation or 0), not {type(value).__name__}")


def total(columns: Columns, values: Iterable[Operand]) -> Value:
    """Add values. A term that cancels stays with coefficient 0, since causality goes by what is written."""
    terms: dict[tuple[int, tuple[int, ...]], int] = {}
    for value in values:
        for key, integer in own(columns, value)._terms().items():
            terms[key] = terms.get(key, 0) + integer
    return Value(columns, terms)


def vector(columns: Columns, entries: Sequence[Operand], antennas: int) -> list[int]:
    """Return the numbers of the values in a vector with at most one entry per antenna."""
    check_width(len(entries), antennas)
    return [own(columns, entry)._number() for entry in entries]


def check_width(entries: int, antennas: int) -> None:
    """Raise :class:`InputError` if a vector has more entries than there are transmit antennas."""
    if entries > antennas:
        raise InputError(f"{entries} entries, but there are only {antennas} transmit antenna(s)")


def _coefficient(columns: Columns, factor: object) -> Coefficient:
    if isinstance(factor, Coefficient):
        if factor._columns is not columns:
            raise InputError("this coefficient belongs to another builder, or to an earlier step")
        return factor
    if isinstance(factor, Integral):
        return Coefficient(columns, int(factor), ())
    if isinstance(factor, Value):
        raise InputError("a value times a value is not linear; multiply by integers or named coefficients")
    raise InputError(f"multiply by integers or named coefficients, not by {type(factor).__name__}")

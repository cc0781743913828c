"""The scheme-file language as Python objects."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from numbers import Rational

import numpy as np
from numpy.typing import ArrayLike

from matverify.errors import InputError, whole
from matverify.model import limits
from matverify.model.columns import Columns
from matverify.model.names import subset_stem
from matverify.model.nodes import check_setting, with_half_duplex
from matverify.model.order import settled
from matverify.model.scheme import APPLY, EARLY, MIX, SLOT, SUM, SYMBOL, Claim, Indices, Scheme, Where
from matverify.model.setting import Message
from matverify.model.setting_builder import NameList, Transmitters
from matverify.model.setting_text import describe
from matverify.model.steps.builder import StepBuilder
from matverify.model.values import Coefficient, Operand, Receiver, Value, check_width, own, vector
from matverify.runtime.display import counted

Exact = Fraction | int | str


class Builder(StepBuilder):
    """Writes a :class:`Scheme` statement by statement, as a scheme file does.

    ``receivers`` is a count, names such as ``"A B"`` or ``"R1..R8"``, or a mapping from names to antennas.
    For a network, give ``transmitters``, as names or a mapping, in place of ``antennas``. A name in both is
    one node, such as a relay, and either of its two objects stands for it in a statement. The methods that
    end in ``_array`` add a whole batch at once; they take and return arrays of value numbers. Every method
    raises :class:`InputError` on a mistake.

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

    Here are two pairs, of which only one hears the other, and has its symbol in a cache:

    >>> b = Builder(transmitters="S T", receivers="A B")
    >>> (S, T), (A, B) = b.transmitters, b.receivers
    >>> b.no_link(T, A)
    >>> (u,), (v,) = b.symbols("u", A, at=S), b.symbols("v", B, at=T)
    >>> b.known(u, B)
    >>> b.slot(u, v)
    1
    >>> from matverify import verify
    >>> verify(b.build(claim=[1, 1])).verdict
    'proved'
    """

    def __init__(
        self,
        antennas: int | None = None,
        receivers: int | NameList | Mapping[str, int] = (),
        delay: int | None = 1,
        *,
        transmitters: NameList | Mapping[str, int] | None = None,
    ) -> None:
        super().__init__(antennas, receivers, delay, transmitters)
        self._coefficients = self._columns.coefficients
        self._stems: list[tuple[str, Indices]] = []
        self._comments: dict[int, str] = {}
        self._wheres: list[Where] = []
        self._open: _OpenWhere | None = None

    def _start_afresh(self) -> None:
        super()._start_afresh()
        self._coefficients, self._stems, self._comments, self._wheres = self._columns.coefficients, [], {}, []

    def __repr__(self) -> str:
        slots = counted(len(self._columns.slot_first), "slot")
        return f"<Builder: {describe(self._finished()[0])}; {slots} so far>"

    def symbols(
        self, names: int | NameList, *wanted_by: Receiver, at: Transmitters | None = None
    ) -> tuple[Value, ...]:
        """Declare message symbols, by name or by count, each wanted by all of ``wanted_by``.

        ``at`` is the transmitter, or the transmitters, that have them.
        """
        return self._new_symbols(names, self._message(self._indices(wanted_by), at), wanted_by)

    def noise(self, names: int | NameList, *, at: Transmitters | None = None) -> tuple[Value, ...]:
        """Declare random symbols that nobody wants. They do not count towards the DoF."""
        return self._new_symbols(names, self._message((), at), ())

    def _new_symbols(
        self, names: int | NameList, message: Message, wanted_by: Sequence[Receiver]
    ) -> tuple[Value, ...]:
        listed = self._declare(names) if isinstance(names, Iterable) else []
        count = whole("the number of symbols", len(listed) if isinstance(names, Iterable) else names, 1)
        first = self._columns.add(SYMBOL, self._message_number(message), [], count)
        self._names.update(enumerate(listed, first))
        if self._step:
            self._step.declared.append((range(first, first + count), self._line))
        if not listed:
            stem = subset_stem([receiver.name for receiver in wanted_by]) if wanted_by else "n"
            self._stems.append((stem, np.arange(first, first + count, dtype=np.int32)))
        return tuple(Value(self._columns, number) for number in range(first, first + count))

    def coefficients(self, names: NameList) -> tuple[Coefficient, ...]:
        """Declare named random coefficients, known to everyone in advance."""
        known = len(self._coefficients)
        self._coefficients += self._declare(names)
        return tuple(Coefficient(self._columns, 1, (n,)) for n in range(known, len(self._coefficients)))

    def mix(self, *values: Operand) -> Value:
        """Return a combination with fresh random coefficients, new at each call."""
        if not values:
            raise InputError("mix needs at least one value")
        mixed = self._columns.mix([own(self._columns, value)._number() for value in values])
        if self._open:
            self._open.check()
        return Value(self._columns, mixed)

    def let(self, name: str, value: Operand) -> Value:
        """Name a value, for exports, explanations and refutations."""
        columns, terms = self._columns, own(self._columns, value)._terms()
        (name,) = self._declare([name])
        newest = columns.size - 1
        if not (columns.ends_in_mix and terms == {(newest, ()): 1} and newest not in self._names):
            newest = columns.new_sum(terms)
        self._names[newest] = name
        if self._open:
            self._open.named.append(newest)
        return Value(columns, newest)

    @contextmanager
    def where(self) -> Iterator[Callable[[Operand, Operand], None]]:
        """Choose the coefficients of every mix made in the block, so that the conditions stated in it hold.

        The block is given a function that states a condition: its two arguments must be equal.

        >>> from matverify import verify
        >>> b = Builder(2, "A B", delay=0)
        >>> A, B = b.receivers
        >>> (u,), (v,) = b.symbols("u", A), b.symbols("v", B)
        >>> with b.where() as equal:
        ...     x, y, p, q = b.mix(u), b.mix(u), b.mix(v), b.mix(v)
        ...     equal(B[1](x, y), 0)
        ...     equal(A[1](p, q), 0)
        >>> b.slot(x + p, y + q)
        1
        >>> verify(b.build()).verdict
        'proved'
        """
        if self._open:
            raise InputError("one where cannot stand inside another")
        with self._columns.apart():
            self._open = statement = _OpenWhere(self._columns)
            try:
                yield statement.equal
                self._wheres.append(statement.closed())
            finally:
                self._open, statement.is_open = None, False

    def slot(self, *values: Operand) -> int:
        """Send one value per antenna in the next slot, and return that slot's number."""
        self._columns.slot(vector(self._columns, values, self.antennas))
        return len(self._columns.slot_first)

    def comment(self, text: str) -> None:
        """Put a comment here in the exported file."""
        self._comments[self._columns.size] = str(text)

    def build(self, claim: Exact | Sequence[Exact] | None = None) -> Scheme:
        """Return the scheme so far. With a ``claim``, it is refuted unless its DoF is exactly that.

        A list or tuple claims a DoF for each receiver: the symbols that it wants, over the slots.
        """
        return self._build(claim)

    def _build(self, claim: Exact | Sequence[Exact] | None, keep_order: bool = False) -> Scheme:
        """With ``keep_order`` no value gets another number, and ``R[t]`` above slot t stays a stand-in."""
        if self._open:
            raise InputError("a scheme cannot be built inside a where")
        exact = None if claim is None else self._claim(claim)
        if self._step:
            return self._all_steps(self._step, exact)
        scheme = self._as_written(exact)
        if not scheme.symbols or not scheme.slots:
            raise InputError(
                f"the scheme has no {'slots' if scheme.symbols else 'symbols'}, so it has no DoF"
            )
        check_setting(scheme.setting, scheme.slots)
        return with_half_duplex(settled(scheme, keep_order))

    def _as_written(self, claim: Claim | None = None) -> Scheme:
        self._check_no_alike()
        setting, columns = self._finished()
        return Scheme(
            setting=setting,
            claim=claim,
            coefficients=tuple(self._coefficients),
            wheres=tuple(self._wheres),
            names=dict(self._names),
            stems=tuple(self._stems),
            comments=dict(self._comments),
            lines={},
            **columns,
        )

    def _claim(self, claim: Exact | Sequence[Exact]) -> Claim:
        if not isinstance(claim, list | tuple):
            return _fraction(claim)
        if len(claim) != len(self.receivers):
            raise InputError(f"claim one DoF in all, or one for each of the {len(self.receivers)} receivers")
        return tuple(map(_fraction, claim)) if len(claim) > 1 else _fraction(claim[0])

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

    def symbol_array(
        self, subsets: Sequence[Sequence[Receiver]], count: int, *, at: Transmitters | None = None
    ) -> Indices:
        """Declare ``count`` symbols for each subset of receivers; the result has a row per subset."""
        count = whole("the number of symbols", count, 1)
        stated = [self._message(self._indices(subset), at) for subset in subsets]
        messages = np.array([self._message_number(message) for message in stated], np.int32)
        symbols = self._columns.add_batch(SYMBOL, messages, np.empty((len(subsets), 0), np.int32), count)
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


class _OpenWhere:
    """A ``let … where`` under construction: it collects conditions, and keeps them linear."""

    def __init__(self, columns: Columns) -> None:
        self._columns, self.is_open = columns, True
        self._first_op = self._checked = len(columns.kind)
        self._on_unknowns: set[int] = set()  # the operations that depend on an unknown
        self._mix_ops: list[int] = []
        self._conditions: list[int] = []
        self.named: list[int] = []

    def equal(self, left: Operand, right: Operand) -> None:
        """State that two values are equal, whatever the symbols are."""
        columns = self._columns
        if not self.is_open:
            raise InputError("this where has ended; state its conditions inside the block")
        if len(self._conditions) == limits.CONDITIONS:
            raise InputError(f"a where may have at most {limits.CONDITIONS:,} conditions")
        self._conditions.append(columns.new_sum((own(columns, left) - right)._terms()))

    def _outputs(self, op: int) -> range:
        return range(self._columns.first[op], self._columns.first[op + 1])

    def check(self) -> None:
        """Raise :class:`InputError` if an operation added so far has no place in a ``where``."""
        kinds = self._columns.kind
        for op in range(self._checked, len(kinds)):
            if kinds[op] in (SYMBOL, SLOT):
                raise InputError("symbols and slots cannot stand inside a where")
            depends = any(
                self._columns.op_of(value) in self._on_unknowns for value in set(self._columns.inputs(op))
            )
            if depends and kinds[op] == MIX:
                raise InputError(
                    "a mix of an unknown mix is not linear in the unknowns; make one in an earlier let"
                )
            if depends or kinds[op] == MIX:
                self._on_unknowns.add(op)
            if kinds[op] == MIX:
                self._mix_ops.append(op)
        self._checked = len(kinds)
        if (
            sum(len(self._columns.inputs(op)) * len(self._outputs(op)) for op in self._mix_ops)
            > limits.UNKNOWNS
        ):
            raise InputError(
                f"a where may have at most {limits.UNKNOWNS} unknowns, one for each entry of a mix"
            )

    def closed(self) -> Where:
        """The finished statement."""
        self.check()
        if not self._conditions:
            raise InputError("a where needs at least one condition")
        mixes = [value for op in self._mix_ops for value in self._outputs(op)]
        # A channel is applied to all rows at once, but only the rows written are part of the statement.
        values, opened, pending = set(), set(), [*mixes, *self.named, *self._conditions]
        while pending:
            op = self._columns.op_of(value := pending.pop())
            if op >= self._first_op and self._columns.kind[op] != EARLY:
                values.add(value)
                if op not in opened:
                    opened.add(op)
                    pending += self._columns.inputs(op)
        return Where(tuple(sorted(values)), tuple(mixes), tuple(self._conditions))


def _fraction(claim: object) -> Fraction:
    try:
        if isinstance(claim, Rational) or (isinstance(claim, str) and "e" not in claim.lower()):
            exact = Fraction(claim)
            if exact >= 0 and max(exact.numerator, exact.denominator) <= 10**99:
                return exact
    except (ValueError, ZeroDivisionError):
        pass
    raise InputError("a claimed DoF must be an exact non-negative number, such as 4/3, of at most 99 digits")

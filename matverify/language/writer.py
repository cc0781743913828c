"""Writing a scheme as a scheme file."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from matverify.errors import InputError
from matverify.model import limits
from matverify.model.names import Names, sum_text
from matverify.model.scheme import APPLY, EARLY, MIX, SLOT, SUM, SYMBOL, Mask, Scheme, Where, check_scheme
from matverify.model.setting_text import header_lines, message_lines
from matverify.model.steps.scheme import Steps
from matverify.model.steps.whole import written_out
from matverify.runtime.memory import brief, check_memory


def export(scheme: Scheme, *, whole: bool = False) -> str:
    """Return the scheme as the text of a scheme file; :func:`parse` reads it back.

    A scheme of steps is written as steps or, with ``whole``, slot by slot as the scheme that they stand for.
    Raises :class:`InputError` if that is too large, or the text would pass the limit on a file's size.

    >>> from matverify import catalog_scheme
    >>> [line for line in export(catalog_scheme(K=2)).splitlines() if "uAB1" in line]
    ['let uAB1 = mix(A[2], B[1])', 'slot 3: uAB1']
    """
    check_scheme("export", scheme)
    if isinstance(scheme, Steps) and not whole:
        from matverify.language.step_writer import steps_text

        text = steps_text(scheme)
    else:
        scheme = written_out(scheme)
        check_file_size(3 * int((scheme.heights.astype(np.int64) * scheme.widths)[scheme.kind == MIX].sum()))
        text = Writer(scheme).text()
    check_file_size(len(text.encode()))
    return text


def check_file_size(size: int) -> None:
    """Raise :class:`InputError` if a file of so many bytes could not be read back."""
    if size > limits.FILE_BYTES:
        most = f"a scheme file may hold {limits.FILE_BYTES >> 20} MiB"
        raise InputError(
            f"the file would have {brief(size >> 20)} MiB or more, and {most}; try a smaller scheme"
        )


class Writer:
    """Spells out a scheme. With ``flat``, every value has a name and no expression holds another."""

    def __init__(self, scheme: Scheme, flat: bool = False) -> None:
        check_memory(f"writing out {scheme.size:,} values", 40 * scheme.size, "try a smaller scheme")
        self.scheme, self._flat = scheme, flat
        self.names = Names(scheme)
        self._uses = np.bincount(scheme.operands, minlength=scheme.size)
        self._where_ending = {scheme.op_of.item(where.values[-1]): where for where in scheme.wheres}
        self._in_where = {value for where in scheme.wheres for value in where.values}
        self._inline = np.zeros(scheme.size, bool) if flat else self._written_in_slots()

    @cached_property
    def _declarations(self) -> list[list[str]]:
        """For each message, the lines that declare it, with ``{}`` in place of the symbols."""
        setting = self.scheme.setting
        return [list(message_lines(setting, message, "{}")) for message in setting.messages]

    def _written_in_slots(self) -> Mask:
        """The unnamed values that one slot alone uses, as it does the rest of their operation."""
        scheme = self.scheme
        # `user` is one operation that reads each value, so the only one where a value is read once.
        user = np.zeros(scheme.size, np.int32)
        user[scheme.operands] = np.repeat(np.arange(len(scheme.kind)), scheme.widths)
        inline: Mask = (self._uses == 1) & (scheme.kind[user] == SLOT)
        inline &= np.isin(scheme.kind, (SUM, MIX, APPLY))[scheme.op_of]
        inline[[0, *scheme.names, *self._in_where]] = False
        for _, values in scheme.stems:
            inline[values] = False
        # The mixes of one operation stay side by side, so that they are read back as one operation.
        slots, firsts = np.where(inline, user, -1), scheme.first[:-1]
        together = np.minimum.reduceat(slots, firsts) == np.maximum.reduceat(slots, firsts)
        inline &= (together | (scheme.kind == APPLY))[scheme.op_of]
        return inline

    def text(self, ops: int | None = None) -> str:
        """The whole file, or the file of the first ``ops`` operations."""
        scheme = self.scheme
        lines = [*self._header(), *self.statements(range(1, len(scheme.kind) if ops is None else ops))]
        if scheme.claim is not None:
            each = scheme.claim if isinstance(scheme.claim, tuple) else [scheme.claim]
            lines += ["", f"claim dof {', '.join(map(str, each))}"]
        return "\n".join(lines) + "\n"

    def _header(self) -> Iterator[str]:
        scheme = self.scheme
        yield f"format {scheme.format}"
        yield from header_lines(scheme.setting, scheme.format)
        if scheme.coefficients:
            yield "coefficients " + " ".join(scheme.coefficients)

    def statements(self, ops: range) -> Iterator[str]:
        """The lines that declare, name and send what these operations define."""
        scheme, names = self.scheme, self.names
        waiting: list[int] = []  # other rows of a channel that a `where` applies: they follow the statement
        for op in ops:
            kind, values = scheme.kind[op], scheme.outputs(op)
            if values[0] in scheme.comments and not self._flat:
                yield ""
                yield from (f"# {line}" for line in scheme.comments[values[0]].splitlines())
            if kind == SYMBOL:
                for at in range(0, len(values), 12):
                    listed = " ".join(names[v] for v in values[at : at + 12])
                    yield from (line.format(listed) for line in self._declarations[scheme.param[op]])
            elif kind == SLOT:
                yield f"slot {scheme.param[op]}: {', '.join(self.sent(op))}"
            elif kind != EARLY:
                if waiting or self._touches_where(op):
                    waiting += values
                else:
                    yield from self._lets(values)
            if op in self._where_ending:
                yield self.where(self._where_ending[op])
                yield from self._lets([value for value in waiting if value not in self._in_where])
                waiting = []

    def _touches_where(self, op: int) -> bool:
        """Whether some value of this operation is part of a ``where``."""
        return bool(self._in_where) and not self._in_where.isdisjoint(self.scheme.outputs(op))

    def _lets(self, values: Sequence[int]) -> Iterator[str]:
        scheme = self.scheme
        # A certificate of format 1 names every row of a channel applied, used or not.
        all_rows = self._flat and scheme.format == 1
        for value in values:
            needed = all_rows or self._uses[value] or scheme.kind[scheme.op_of[value]] != APPLY
            if needed and not self._inline[value]:
                yield f"let {self.names[value]} = {self.definition(value)}"

    def where(self, where: Where) -> str:
        """The whole statement. Unless flat, what has no name and only one condition uses is written there."""
        names, inside = self.names, set() if self._flat else self._written_in_conditions(where)

        def spelt(value: int) -> str:
            return self.definition(value) if value in inside else names[value]

        conditions = [self.definition(c, spelt) if c in inside else names[c] for c in where.conditions]
        lets = [f"{names[value]} = {self.definition(value)}" for value in where.values if value not in inside]
        return f"let {', '.join(lets)} where {', '.join(f'{text} = 0' for text in conditions)}"

    def _written_in_conditions(self, where: Where) -> set[int]:
        """The conditions, and their terms that need no name; or nothing, if that would leave no ``let``."""
        scheme, values = self.scheme, set(where.values)
        terms = {v for c in where.conditions for v in scheme.inputs(scheme.op_of[c]).tolist()} & values
        unnamed = {v for v in terms if self._uses[v] == 1 and not self.names.given(v)}
        inside = {v for v in unnamed if scheme.kind[scheme.op_of[v]] != SUM}.union(where.conditions)
        return set() if inside == values else inside

    def sent(self, op: int) -> list[str]:
        """What each antenna sends in the slot that this operation is."""
        return [
            self.definition(v) if self._inline[v] else self.names[v] for v in self.scheme.inputs(op).tolist()
        ]

    def definition(self, value: int, name: Callable[[int], str] | None = None) -> str:
        """The expression that defines a value, in terms of the names of its operands."""
        scheme = self.scheme
        op = scheme.op_of[value]
        operands = list(map(name or self.names.__getitem__, scheme.inputs(op).tolist()))
        if scheme.kind[op] != SUM:
            return f"{'mix' if scheme.kind[op] == MIX else self.names.row(value)}({', '.join(operands)})"
        return sum_text(scheme.sum_scalars(op), operands, scheme.coefficients)

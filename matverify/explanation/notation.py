"""How an explanation writes values."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from matverify.explanation.flow import PRECODING, UNSENT, Flow
from matverify.language.writer import Writer
from matverify.model.names import Names
from matverify.model.scheme import APPLY, MIX, SLOT, SUM, Indices, Where
from matverify.runtime.display import abridged, clipped

# An expression past these gets a name of its own.
_NESTING, _OPERANDS, _CHARACTERS = 3, 8, 60
_LONGEST_DEFINITION = 200


def listed(items: Sequence[str], most: int = 8) -> str:
    """Join the first few items as a sentence would.

    >>> listed(["A", "B", "C"]), listed(["A", "B", "C"], 2)
    ('A, B and C', 'A, B and 1 more')
    """
    if len(items) > most or len(items) < 2:
        return abridged(items, most)
    return f"{', '.join(items[:-1])} and {items[-1]}"


class Notation(Names):
    """Names that are the same in the text and in the graph; what has none becomes x1, x2, ...

    The values ``in_conditions`` are written out in the conditions of a ``where``. Of those, a mix that is set
    equal to a named value is the ``same_as`` that value, and goes by its name in the steps.
    """

    def __init__(self, flow: Flow) -> None:
        scheme = flow.scheme
        super().__init__(scheme)
        self.flow, self._own = flow, set(self._names)
        self.where_of = {value: where for where in scheme.wheres for value in where.values}
        self.in_conditions: set[int] = set()
        self.same_as: dict[int, int] = {}
        for where in scheme.wheres:
            self._name_mixes(where)
        kind = scheme.kind[scheme.op_of]
        plays_a_part = (flow.role[scheme.op_of] != PRECODING) & ((kind != APPLY) | (flow.sent_in != UNSENT))
        for value in np.flatnonzero(plays_a_part & np.isin(kind, (SUM, MIX, APPLY))).tolist():
            if value not in self._own and value not in self.same_as:
                self._assign(value, "x")

    def _name_mixes(self, where: Where) -> None:
        """A chosen mix gets a name, unless a condition says that it is just another one."""
        scheme = self._scheme
        for condition in where.conditions:
            sides = self._sides(condition)
            for value, other in zip(sides, reversed(sides), strict=True):
                is_spare = value in where.mixes and value not in self._own and self._uses[value] == 1
                if is_spare and other in self._own:
                    self.same_as[value] = other
            for value in scheme.inputs(scheme.op_of[condition]).tolist():
                is_unnamed_row = value not in self._own and self._kind(value) == APPLY
                if value in self.same_as or (is_unnamed_row and value in self.where_of):
                    self.in_conditions.add(value)
        for mix in where.mixes:
            if mix not in self._own and mix not in self.same_as:
                self._assign(mix, "x")
                self._own.add(mix)

    @cached_property
    def named_parts(self) -> dict[int, int]:
        """For a part R[t](v) that a ``let`` gives a name and nothing more, the value with that name."""
        scheme, found = self._scheme, {}
        for value in self._own:
            op = scheme.op_of[value]
            if scheme.kind[op] == SUM and scheme.sum_scalars(op) == [(1, ())]:
                (part,) = scheme.inputs(op).tolist()
                if self._kind(part) == APPLY and part not in self._own:
                    found[part] = value
        return found

    @cached_property
    def _uses(self) -> Indices:
        return np.bincount(self._scheme.operands, minlength=self._scheme.size)

    def _sides(self, condition: int) -> list[int]:
        """The values a and b if a condition is a − b, and else none."""
        op = self._scheme.op_of[condition]
        is_difference = self._scheme.sum_scalars(op) == [(1, ()), (-1, ())]
        return self._scheme.inputs(op).tolist() if is_difference else []

    def condition(self, condition: int) -> str:
        """A condition of a ``where`` as an equation."""
        terms = self._scheme.inputs(self._scheme.op_of[condition]).tolist()
        texts = {v: self.definition(v) if v in self.in_conditions else self.shown(v) for v in terms}
        if sides := self._sides(condition):
            return " = ".join(texts[side] for side in sides)
        return f"{clipped(self._written(condition, texts), _LONGEST_DEFINITION)} = 0"

    def __getitem__(self, value: int) -> str:
        if not self.given(value) and self._kind(value) == APPLY:
            return self._assign(value, "x")  # L1, L2, ... are kept for the paper's numbering of equations
        return super().__getitem__(value)

    @cached_property
    def _writer(self) -> Writer:
        return Writer(self._scheme, flat=True)

    def _kind(self, value: int) -> int:
        return int(self._scheme.kind[self._scheme.op_of[value]])

    def is_defined(self, value: int) -> bool:
        """Whether the value is a combination of others, and not zero, a message or something heard."""
        return value > 0 and self._kind(value) in (SUM, MIX, APPLY)

    def is_inline(self, value: int) -> bool:
        """Whether :meth:`shown` writes the value out, so that it needs no definition."""
        return self.is_defined(value) and self.shown(value) != self._names.get(value)

    def shown(self, value: int) -> str:
        """The value's own name, or else its expression where that is short, or else its x-name."""
        return self._spelled(value, _NESTING, False) or self[value]

    def definition(self, value: int, open_mixes: bool = False) -> str:
        """The expression that defines a value; unnamed mixes in it are written out only if asked for."""
        operands = {
            v: self._spelled(v, _NESTING, open_mixes) or self[v]
            for v in self._scheme.inputs(self._scheme.op_of[value]).tolist()
        }
        return clipped(self._written(value, operands), _LONGEST_DEFINITION)

    def _written(self, value: int, operands: dict[int, str]) -> str:
        if self._kind(value) == SUM:
            sums = [v for v, text in operands.items() if self._kind(v) == SUM and text != self._names.get(v)]
            operands = operands | {v: f"({operands[v]})" for v in sums if v}
        return self._writer.definition(value, operands.__getitem__)

    def _spelled(self, value: int, depth: int, open_mixes: bool) -> str | None:
        op, kind = self._scheme.op_of[value], self._kind(value)
        if value in self._own or not self.is_defined(value):
            return self[value]
        if kind == MIX and not open_mixes and self.flow.role[op] != PRECODING:
            return self[value]  # two mixes of the same values differ, so decoding steps need their names
        if not depth or (kind != MIX and self._scheme.widths[op] > _OPERANDS):
            return None
        operands = {}
        for operand in self._scheme.inputs(op).tolist():
            if (text := self._spelled(operand, depth - 1, open_mixes)) is None:
                return None
            operands[operand] = text
            if len(operands) > _CHARACTERS // 3:
                return None
        text = self._written(value, operands)
        return text if len(text) <= _CHARACTERS else None

    def equation(self, value: int, unknowns: Sequence[str]) -> str:
        """``L₂(uA, vA)``: the paper numbers what is heard slot by slot and receiver by receiver."""
        scheme, op = self._scheme, self._scheme.op_of[value]
        assert scheme.kind[op] == SLOT
        number = (int(scheme.param[op]) - 1) * len(scheme.row_owner) + value - int(scheme.first[op]) + 1
        subscript = str(number).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))
        arguments = unknowns if len(unknowns) <= 6 else [*unknowns[:2], "…", unknowns[-1]]
        return f"L{subscript}({', '.join(arguments)})" if unknowns else "0"

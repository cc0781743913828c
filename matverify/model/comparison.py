"""Are two schemes the same, but for the names of their values and the order in which they are defined?"""

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace

from matverify.model.scheme import APPLY, MIX, SUM, SYMBOL, Scheme
from matverify.model.setting import Message
from matverify.model.steps.scheme import Step, Steps


def difference(one: Scheme, other: Scheme) -> str | None:
    """The first thing in which the schemes differ, or ``None``. Two that only compute the same may differ.

    Which other values a ``where`` names, and so holds back, is not compared.

    >>> from matverify import parse
    >>> head = "antennas 1\\nreceivers A\\nsymbols u v for A\\nslot 1: u\\n"
    >>> difference(parse(head + "slot 2: u + v"), parse(head + "let w = u + v\\nslot 2: w"))
    >>> difference(parse(head + "slot 2: u + v"), parse(head + "slot 2: u - v"))
    'slot 2'
    """
    if isinstance(one, Steps) and isinstance(other, Steps):
        return _of_steps(one, other)
    if isinstance(one, Steps) or isinstance(other, Steps):
        return "that only one has steps"
    shapes: dict[Hashable, int] = {}
    return _of_slots(_Shapes(one, shapes), _Shapes(other, shapes))


def _of_steps(one: Steps, other: Steps) -> str | None:
    if one.renamings != other.renamings:
        return "the setting, or an alike"
    if len(one.steps) != len(other.steps):
        return "the number of steps"
    for pair in zip(one.steps, other.steps, strict=True):
        shapes: dict[Hashable, int] = {}
        first, second = (_Shapes(step.scheme, shapes) for step in pair)
        if differing := _of_slots(first, second):
            return f"{differing} of {pair[0]}"
        if first.handed_over(pair[0]) != second.handed_over(pair[1]):
            return f"what {pair[0]} takes or passes"
    return None


def _of_slots(first: "_Shapes", second: "_Shapes") -> str | None:
    one, other = first.scheme, second.scheme
    if replace(one.setting, messages=()) != replace(other.setting, messages=()):
        return "the setting"
    if _messages(one) != _messages(other):
        return "the symbols"
    if one.slots != other.slots:
        return "the number of slots"
    for slot, (op, other_op) in enumerate(zip(one.slot_ops, other.slot_ops, strict=True), 1):
        if first.vector(op) != second.vector(other_op):
            return f"slot {slot}"
    return None if first.wheres() == second.wheres() else "a where"


def _messages(scheme: Scheme) -> Counter[object]:
    return Counter(map(scheme.message_of, scheme.symbol_values().tolist()))


class _Shapes:
    """Numbers each value by its definition, so that equal numbers mean equal definitions, in either scheme.

    Symbols and mixes are told apart by the order in which they are first reached.
    """

    def __init__(self, scheme: Scheme, shapes: dict[Hashable, int]) -> None:
        self.scheme, self._shapes, self._fresh = scheme, shapes, 0
        self._numbers = {0: shapes.setdefault("zero", len(shapes))}
        self._where = {value: index for index, where in enumerate(scheme.wheres) for value in where.mixes}

    def vector(self, op: int) -> tuple[int, ...]:
        """The numbers of a channel's operands, without the zeros at the end."""
        numbers = [self._number(value) for value in self.scheme.inputs(op).tolist()]
        while numbers and numbers[-1] == self._numbers[0]:
            numbers.pop()
        return tuple(numbers)

    def wheres(self) -> list[list[int]]:
        """Each statement's conditions."""
        return [[*map(self._number, where.conditions)] for where in self.scheme.wheres]

    def handed_over(self, step: Step) -> list[list[tuple[int, Message]]]:
        """The numbers of the values that a step passes, and of those that it takes, each with its kind."""
        return [
            [(self._number(v), b.message) for b in batches for v in b.values]
            for batches in (step.passed, step.taken)
        ]

    def _number(self, value: int) -> int:
        scheme, pending = self.scheme, [value]
        while pending:
            if pending[-1] in self._numbers:
                pending.pop()
                continue
            op = scheme.op_of[pending[-1]]
            operands = scheme.inputs(op).tolist() if scheme.kind[op] in (SUM, MIX, APPLY) else []
            if waiting := [operand for operand in operands if operand not in self._numbers]:
                pending += reversed(waiting)
            else:
                self._numbers[pending[-1]] = self._defined(pending[-1], op, operands)
        return self._numbers[value]

    def _defined(self, value: int, op: int, operands: list[int]) -> int:
        scheme, where = self.scheme, self._where.get(value)
        kind, numbers = int(scheme.kind[op]), tuple(self._numbers[operand] for operand in operands)
        shape: Hashable
        if kind == SUM:
            terms = [
                (v, n, named) for v, (n, named) in zip(operands, scheme.sum_scalars(op), strict=True) if v
            ]
            if not terms:
                return self._numbers[0]
            if len(terms) == 1 and terms[0][1:] == (1, ()):  # only another name
                return self._numbers[terms[0][0]]
            shape = tuple(
                sorted(
                    (self._numbers[v], n, tuple(scheme.coefficients[c] for c in named))
                    for v, n, named in terms
                )
            )
        elif kind in (SYMBOL, MIX):
            self._fresh += 1
            shape = self._fresh, numbers, scheme.message_of(value) if kind == SYMBOL else None
        else:  # what was heard is not opened, as the slots are compared one by one
            shape = (
                int(scheme.param[op]),
                int(value - scheme.first[op]),
                self.vector(op) if kind == APPLY else (),
            )
        return self._shapes.setdefault((kind, where, shape), len(self._shapes))

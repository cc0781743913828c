"""A ``let … where`` under construction."""

from matverify.errors import InputError
from matverify.scheme import limits
from matverify.scheme.columns import Columns
from matverify.scheme.model import EARLY, MIX, SLOT, SYMBOL, Where
from matverify.scheme.values import Operand, own


class OpenWhere:
    """Collects the statement's conditions, and keeps them linear in its unknowns."""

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

    def _inputs(self, op: int) -> list[int]:
        columns = self._columns
        return columns.operands[columns.start[op] : columns.start[op + 1]].tolist()

    def _outputs(self, op: int) -> range:
        return range(self._columns.first[op], self._columns.first[op + 1])

    def check(self) -> None:
        """Raise :class:`InputError` if an operation added so far has no place in a ``where``."""
        kinds = self._columns.kind
        for op in range(self._checked, len(kinds)):
            if kinds[op] in (SYMBOL, SLOT):
                raise InputError("symbols and slots cannot stand inside a where")
            depends = any(self._columns.op_of(value) in self._on_unknowns for value in set(self._inputs(op)))
            if depends and kinds[op] == MIX:
                raise InputError(
                    "a mix of an unknown mix is not linear in the unknowns; make one in an earlier let"
                )
            if depends or kinds[op] == MIX:
                self._on_unknowns.add(op)
            if kinds[op] == MIX:
                self._mix_ops.append(op)
        self._checked = len(kinds)
        if sum(len(self._inputs(op)) * len(self._outputs(op)) for op in self._mix_ops) > limits.UNKNOWNS:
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
                    pending += self._inputs(op)
        return Where(tuple(sorted(values)), tuple(mixes), tuple(self._conditions))

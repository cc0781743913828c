"""Following definitions back, within a limit on the work."""

from collections.abc import Callable, Mapping, Sequence

from matverify.explanation.flow import PRECODING, Flow
from matverify.model.scheme import EARLY

WORK = 3_000_000  # terms followed, which takes a few seconds


class TooMuchToTraceError(Exception):
    """Following the scheme's definitions would take too long."""


class Walker:
    """Raises :class:`TooMuchToTraceError` once it has followed more than ``most`` terms in all."""

    def __init__(self, flow: Flow, most: float) -> None:
        self.flow, self.scheme, self._left = flow, flow.scheme, most
        self._op_of, self._kind = self.scheme.op_of.tolist(), self.scheme.kind.tolist()
        self._role = flow.role.tolist()

    def spend(self, terms: int) -> None:
        """Count work against the limit."""
        self._left -= terms
        if self._left < 0:
            raise TooMuchToTraceError

    def behind(
        self, values: Sequence[int], opens: Callable[[int], bool], also: Mapping[int, Sequence[int]] = {}
    ) -> list[int]:
        """These values, and the operands of each that ``opens``, and so on; in order of definition.

        ``also`` gives further values to follow from a value, whether or not it opens.
        """
        found, opened, pending = set(values), set(), list(values)
        while pending:
            value = pending.pop()
            op = self._op_of[value]
            operands = list(also.get(value, ()))
            if op not in opened and opens(value):
                opened.add(op)
                operands += self.scheme.inputs(op).tolist()
            if operands:
                self.spend(len(operands))
                pending += set(operands) - found
                found.update(operands)
        return sorted(found - {0})

    def kind(self, value: int) -> int:
        """The kind of the operation that defines a value."""
        return int(self._kind[self._op_of[value]])

    def precodes(self, value: int) -> bool:
        """Whether a value only brings symbols to the antennas."""
        return bool(self._role[self._op_of[value]] == PRECODING and self.kind(value) != EARLY)

    def symbols_in(self, values: Sequence[int]) -> list[int]:
        """The messages, equations and carriers in these values, looking through precoding."""
        return [value for value in self.behind(values, self.precodes) if not self.precodes(value)]

    def sent(self, slot: int) -> list[int]:
        """The entries of a slot."""
        sent: list[int] = self.scheme.inputs(self.scheme.slot_ops[slot - 1]).tolist()
        return sent

"""A scheme file as a graph with a node for each thing written, so that a node can be traced to its words."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from matverify.language.reader import read_spans
from matverify.language.spans import Syntax, TextSpan
from matverify.language.tokens import Line
from matverify.model.coefficients import Monomial, coefficient
from matverify.model.scheme import APPLY, CHANNELS, EARLY, Scheme, Where

ZERO = 0
"""The value zero."""
ONE: Monomial = (1, ())
NEVER_SENT = 2**62
Summand = tuple[Monomial, int]
"""A coefficient, and the value that it multiplies."""
_MOST_ENTRIES = 12_000_000
_UNWRITTEN = TextSpan(Syntax.SUM, range(0))


class ChannelRow(NamedTuple):
    """A row of a slot's channel matrix. Receivers count from 0, slots and antennas from 1."""

    receiver: int
    slot: int
    antenna: int


@dataclass(eq=False)
class LetOrSlot:
    """A statement, with its ``nodes`` in order. ``due`` is the first slot that needs it.

    ``rows`` are the values heard in a slot, and ``where`` is that of a ``let``.
    """

    line: Line
    nodes: list[int]
    due: int = NEVER_SENT
    rows: range = range(0)
    where: Where | None = None


class WrittenValue(NamedTuple):
    """A value as a combination of others. ``words`` spells it, and ``parts`` has the words of each term.

    ``channel`` is the row that ``B[1]`` or ``B[1](x, y)`` names.
    """

    syntax: Syntax
    terms: list[Summand]
    statement: LetOrSlot
    words: range
    parts: Sequence[range]
    channel: ChannelRow | None


def has_room(scheme: Scheme) -> bool:
    """Whether a row of symbols and a row of equations for each node would take little memory."""
    symbols, equations = len(scheme.symbol_values()), scheme.slots * len(scheme.row_owner)
    return (scheme.terms + symbols) * (symbols + equations) <= _MOST_ENTRIES


class WrittenScheme:
    """A file that was read with spans. ``nodes`` go by the values of ``scheme``, in which nothing is merged.

    ``statements`` stand in an order in which they can be evaluated. What is used before it is heard counts
    as zero, so an acausal file can be evaluated too. ``others`` are the file's other statements, each with
    the values that it declares.
    """

    def __init__(self, original: Scheme) -> None:
        assert original.source is not None
        self.original, self.source = original, original.source
        scheme, spans = read_spans(self.source)
        self.scheme = scheme = replace(scheme, setting=original.setting)
        self._spans = spans.of
        self._antennas = [
            (r, antenna + 1) for r, spec in enumerate(scheme.receivers) for antenna in range(spec.antennas)
        ]
        self.heard = {self._channel_of(value): value for value in scheme.values_of(scheme.slot_ops).tolist()}
        self.nodes: dict[int, WrittenValue] = {}
        self.statements: list[LetOrSlot] = []
        self.others: list[tuple[Line, range]] = []
        wheres = {where.line: where for where in scheme.wheres}
        for line, values in spans.statements:
            if any(value in spans.of for value in values):
                self._add(LetOrSlot(line, [], where=wheres.get(line.number)), values)
            else:
                self.others.append((line, values))
        self._schedule()

    def _channel_of(self, value: int) -> ChannelRow:
        op = self.scheme.op_of.item(value)
        receiver, antenna = self._antennas[value - self.scheme.first.item(op)]
        return ChannelRow(receiver, self.scheme.param.item(op), antenna)

    def _kind(self, value: int) -> int:
        return int(self.scheme.kind.item(self.scheme.op_of.item(value)))

    def _add(self, statement: LetOrSlot, values: range) -> None:
        """Add a statement and its nodes. Of a channel that is applied, only the row written is one."""
        self.statements.append(statement)
        for value in values:
            if value not in self._spans and self._kind(value) in (APPLY, EARLY):
                continue
            syntax, words, parts = self._spans.get(value, _UNWRITTEN)
            operands = self.scheme.inputs(self.scheme.op_of.item(value)).tolist()
            channel = None
            if syntax is Syntax.APPLIED:
                channel = self._channel_of(value)
            elif syntax is Syntax.USE and self._kind(operands[0]) in CHANNELS:
                channel = self._channel_of(operands[0])
            elif syntax is Syntax.VECTOR:
                statement.due, statement.rows = self._channel_of(value).slot, range(value, values.stop)
            if syntax in (Syntax.MIX, Syntax.APPLIED, Syntax.VECTOR):
                entries = (self._spans[operand] for operand in operands if operand)
                parts = [entry.words for entry in entries if entry.syntax is not Syntax.SILENT]
            statement.nodes.append(value)
            self.nodes[value] = WrittenValue(
                syntax, self.through(value, operands), statement, words, parts, channel
            )

    def _schedule(self) -> None:
        """Put each ``let`` just before the first slot that needs it, and join each ``B[t]`` to its slot."""
        for statement in reversed(self.statements):
            for node in (self.nodes[value] for value in statement.nodes):
                if node.syntax is Syntax.USE and node.channel:
                    is_heard = node.channel.slot < statement.due
                    node.terms[0] = ONE, self.heard.get(node.channel, ZERO) if is_heard else ZERO
                elif node.syntax is Syntax.USE and (used := self.nodes.get(node.terms[0][1])):
                    used.statement.due = min(used.statement.due, statement.due)
        self.statements.sort(key=lambda statement: statement.due)

    def through(self, value: int, entries: Iterable[int]) -> list[Summand]:
        """The terms that a value would have with these operands."""
        return [(coefficient(self.scheme, value, position), entry) for position, entry in enumerate(entries)]

    def channels(self, slot: int) -> list[ChannelRow]:
        """The rows of a slot's channel matrix."""
        return [ChannelRow(receiver, slot, antenna) for receiver, antenna in self._antennas]

    def spelt(self, channel: ChannelRow) -> str:
        """``B[3]``, or ``B[3, 2]`` for a receiver with several antennas."""
        receiver = self.scheme.receivers[channel.receiver]
        antenna = f", {channel.antenna}" if receiver.antennas > 1 else ""
        return f"{receiver.name}[{channel.slot}{antenna}]"

    def bare_channels(self, statement: LetOrSlot) -> list[tuple[WrittenValue, ChannelRow]]:
        """The nodes of a statement that name a receiver and a slot, but no antenna."""
        nodes = (self.nodes[value] for value in statement.nodes)
        return [
            (n, n.channel) for n in nodes if n.channel and n.words and statement.line.words[n.words[3]] == "]"
        ]

    def behind(self, values: Iterable[int]) -> set[int]:
        """The nodes among these values and all that they depend on.

        What a ``where`` chooses depends on its conditions, and what is heard on its slot's vector.
        """
        found = self.nodes.keys() & values
        pending = list(found)
        while pending:
            node = self.nodes[value := pending.pop()]
            operands = {operand for _, operand in node.terms}
            if value in node.statement.rows:
                operands.add(node.statement.rows[0])
            if node.statement.where and value in node.statement.where.mixes:
                operands.update(node.statement.where.conditions)
            fresh = {operand for operand in operands if operand in self.nodes and operand not in found}
            pending += fresh
            found |= fresh
        return found

"""A scheme file as a graph with a node for each thing written, so that a node can be traced to its words.

A :class:`Scheme` cannot serve, as it merges equal expressions and forgets where they stood.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import accumulate
from typing import NamedTuple

from matverify.locating.modular import PRIME
from matverify.scheme.model import Scheme, Source
from matverify.scheme.name_ranges import Ranges
from matverify.scheme.statements import statements
from matverify.scheme.tokens import END, NESTS, Line

ZERO = 0
"""The node whose value is zero."""
NEVER_SENT = 2**62
_MOST_ENTRIES = 12_000_000
Term = tuple[int, int]
"""A coefficient mod p, and the node that it multiplies."""


class Form(Enum):
    """What a node stands for."""

    SYMBOL = auto()  # a declared symbol, or zero
    ROW = auto()  # what one antenna hears in a slot
    NAME = auto()  # a use of a name, or of 0
    HEARD = auto()  # B[1]
    APPLIED = auto()  # B[1](x, y)
    MIX = auto()
    SUM = auto()  # a whole expression, even of one term
    SILENT = auto()  # the first antenna that a slot leaves out
    VECTOR = auto()  # all that a slot sends; it has parts, but no value
    CONDITION = auto()  # one side of a condition less the other


class Channel(NamedTuple):
    """A row of a slot's channel matrix. Receivers count from 0, slots and antennas from 1."""

    receiver: int
    slot: int
    antenna: int


@dataclass(eq=False)
class Statement:
    """A ``let`` or a ``slot``. ``due`` is the first slot that needs it."""

    line: Line
    nodes: range = range(0)
    due: int = NEVER_SENT
    vector: int = ZERO  # the node for all that a slot sends
    unknown: list[int] = field(default_factory=list)  # the mixes that a where chooses
    conditions: list[int] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class Node:
    """A combination of other nodes. ``words`` spells it, and ``parts`` has the words of each term."""

    form: Form
    terms: list[Term]
    statement: Statement | None = None
    words: range = range(0)
    parts: list[range] = field(default_factory=list)
    channel: Channel | None = None


def has_room(scheme: Scheme) -> bool:
    """Whether a sketch, with a row of symbols and a row of equations for each node, takes little memory."""
    symbols, equations = len(scheme.symbol_values()), scheme.slots * len(scheme.row_owner)
    return (scheme.terms + symbols) * (symbols + equations) <= _MOST_ENTRIES


class Sketch:
    """The graph of a file that has been read without error, with a random number for each coefficient.

    ``statements`` stand in an order in which they can be evaluated. What is used before it is heard counts
    as zero, so an acausal file has a sketch too.
    """

    def __init__(self, scheme: Scheme, source: Source, seed: int) -> None:
        self.scheme, self.random = scheme, random.Random(seed)
        self.receivers = {receiver.name: index for index, receiver in enumerate(scheme.receivers)}
        self.symbols = [scheme.names[value] for value in scheme.symbol_values().tolist()]
        self.nodes = [Node(Form.SYMBOL, []) for _ in range(1 + len(self.symbols))]
        self.named = {name: node for node, name in enumerate(self.symbols, 1)}
        self.heard: dict[Channel, int] = {}
        self.coefficients = {name: self.draw() for name in scheme.coefficients}
        self._gains: dict[tuple[Channel, int], int] = {}
        self.statements = [
            _StatementReader(self, line).read()
            for line in statements(source.name, source.lines)
            if line.words[0].lower() in ("let", "slot")
        ]
        self.applied = {n.channel.slot for n in self.nodes if n.form is Form.APPLIED and n.channel}
        self._schedule()

    def draw(self) -> int:
        """A fresh random coefficient."""
        return self.random.randrange(1, PRIME)

    def gain(self, channel: Channel, position: int) -> int:
        """The entry of a channel row for the transmit antenna at this position."""
        setting = self.scheme.setting
        if not setting.linked(channel.receiver, setting.antenna_owner[position], channel.slot):
            return 0
        drawn_in = setting.same_channel(channel.receiver, channel.slot)[0]
        if (key := (Channel(channel.receiver, drawn_in, channel.antenna), position)) not in self._gains:
            self._gains[key] = self.draw()
        return self._gains[key]

    def through(self, channel: Channel, entries: list[int]) -> list[Term]:
        """The terms of a channel row applied to these nodes."""
        return [(self.gain(channel, position), entry) for position, entry in enumerate(entries)]

    def channels(self, slot: int) -> Iterator[Channel]:
        """The rows of a slot's channel matrix."""
        for index, receiver in enumerate(self.scheme.receivers):
            for antenna in range(1, receiver.antennas + 1):
                yield Channel(index, slot, antenna)

    def spelt(self, channel: Channel) -> str:
        """``B[3]``, or ``B[3, 2]`` for a receiver with several antennas."""
        receiver = self.scheme.receivers[channel.receiver]
        antenna = f", {channel.antenna}" if receiver.antennas > 1 else ""
        return f"{receiver.name}[{channel.slot}{antenna}]"

    def behind(self, nodes: list[int]) -> set[int]:
        """These nodes and all that they depend on. What a ``where`` chooses depends on its conditions."""
        found, pending = set(nodes), list(nodes)
        while pending:
            node = self.nodes[number := pending.pop()]
            operands = {operand for _, operand in node.terms}
            if node.form is Form.ROW and node.statement:
                operands.add(node.statement.vector)
            if node.statement and number in node.statement.unknown:
                operands.update(node.statement.conditions)
            pending += operands - found
            found |= operands
        return found

    def within(self, nodes: set[int]) -> set[int]:
        """These nodes and their own terms."""
        return nodes | {operand for node in nodes for _, operand in self.nodes[node].terms}

    def _schedule(self) -> None:
        """Put each ``let`` just before the first slot that needs it, and join each ``B[t]`` to its slot."""
        for statement in reversed(self.statements):
            for node in (self.nodes[number] for number in statement.nodes):
                if node.form is Form.NAME and (used := self.nodes[node.terms[0][1]].statement):
                    used.due = min(used.due, statement.due)
                elif node.form is Form.HEARD and node.channel and node.channel.slot < statement.due:
                    node.terms = [(1, self.heard.get(node.channel, ZERO))]
        self.statements.sort(key=lambda statement: statement.due)


class _StatementReader:
    """Adds the nodes of one statement, by recursive descent. It need not look for errors."""

    def __init__(self, sketch: Sketch, line: Line) -> None:
        self._sketch, self._line, self._statement = sketch, line, Statement(line)

    def read(self) -> Statement:
        line, statement, first = self._line, self._statement, len(self._sketch.nodes)
        if line.skip("slot"):
            self._slot()
        else:
            self._let()
        statement.nodes = range(first, len(self._sketch.nodes))
        if statement.conditions:
            statement.unknown = [n for n in statement.nodes if self._sketch.nodes[n].form is Form.MIX]
        return statement

    def _add(self, form: Form, terms: list[Term], first_word: int, parts: list[range] | None = None) -> int:
        words = range(first_word, self._line.at)
        self._sketch.nodes.append(Node(form, terms, self._statement, words, parts or []))
        return len(self._sketch.nodes) - 1

    def _slot(self) -> None:
        line, sketch = self._line, self._sketch
        self._statement.due = slot = line.integer("the slot")
        line.at += 1
        if _is_bracketed(line.words, line.at):
            line.at += 1
        first, (entries, parts) = line.at, self._entries()
        self._statement.vector = self._add(Form.VECTOR, [(0, entry) for entry in entries], first, parts)
        if len(entries) < sketch.scheme.antennas:
            entries.append(self._add(Form.SILENT, [], line.at))
        for channel in sketch.channels(slot):
            sketch.heard[channel] = self._add(Form.ROW, sketch.through(channel, entries), line.at)

    def _let(self) -> None:
        line = self._line
        while line.at == 0 or line.peek() == ",":
            name = line.words[line.at + 1]
            line.at += 3
            self._sketch.named[name] = self._value()
        while line.peek() != END:  # at `where`, or at a comma between conditions
            line.at += 1
            left = self._value()
            line.at += 1
            sides = [(1, left), (PRIME - 1, self._value())]
            self._statement.conditions.append(self._add(Form.CONDITION, sides, line.at))

    def _entries(self) -> tuple[list[int], list[range]]:
        """Read values between commas: their nodes, and their words, of which those in a range have none."""
        line, entries, parts = self._line, [], []
        while line.peek() not in (END, ")", "]"):
            first = line.at
            if line.at_range():
                for name in Ranges().names(line, "a value"):
                    entries.append(self._add(Form.NAME, [(1, self._sketch.named[name])], line.at))
                    parts.append(range(0))
            else:
                entries.append(self._value())
                parts.append(range(first, line.at))
            line.skip(",")
        return entries, parts

    def _value(self) -> int:
        return self._sum()[1] or ZERO

    def _sum(self) -> tuple[int, int | None]:
        """Read an expression: a factor, and the node that it multiplies unless it is a factor alone."""
        line, first = self._line, self._line.at
        products: list[tuple[int, int | None]] = []
        parts = []
        while not products or line.peek() in ("+", "-"):
            start = line.at
            products.append(self._product())
            parts.append(range(start, line.at))
        if len(products) == 1 and products[0][1] is None:
            return products[0]
        return 1, self._add(Form.SUM, [(factor, node or ZERO) for factor, node in products], first, parts)

    def _product(self) -> tuple[int, int | None]:
        line, product, value = self._line, 1, None
        while True:
            while line.peek() in ("+", "-"):
                product *= -1 if line.peek() == "-" else 1
                line.at += 1
            factor, node = self._atom()
            product, value = product * factor % PRIME, value or node
            if not line.skip("*"):
                return product, value

    def _atom(self) -> tuple[int, int | None]:
        line, sketch, first = self._line, self._sketch, self._line.at
        if line.skip("("):
            inner = self._sum()
            line.at += 1
            return inner
        if line.peek()[0].isdigit():
            number = line.integer("a coefficient")
            is_factor = number or "*" in (line.words[first - 1], line.peek())
            return (number, None) if is_factor else (1, self._add(Form.NAME, [(1, ZERO)], first))
        word = line.word("a value")
        if word in sketch.coefficients:
            return sketch.coefficients[word], None
        if word in sketch.named:
            return 1, self._add(Form.NAME, [(1, sketch.named[word])], first)
        if word in sketch.receivers:
            return 1, self._heard(sketch.receivers[word], first)
        line.expect("(")
        entries, parts = self._entries()
        line.at += 1
        return 1, self._add(Form.MIX, [(sketch.draw(), entry) for entry in entries], first, parts)

    def _heard(self, receiver: int, first: int) -> int:
        line = self._line
        line.expect("[")
        slot = line.integer("the slot")
        channel = Channel(receiver, slot, line.integer("the antenna") if line.skip(",") else 1)
        line.at += 1
        if line.skip("("):
            entries, parts = self._entries()
            line.at += 1
            node = self._add(Form.APPLIED, self._sketch.through(channel, entries), first, parts)
        else:
            node = self._add(Form.HEARD, [], first)
        self._sketch.nodes[node].channel = channel
        return node


def _is_bracketed(words: list[str], first: int) -> bool:
    """Whether one pair of brackets holds all the words from this one on."""
    depths = list(accumulate(NESTS.get(word, 0) for word in words[first:-1]))
    return len(depths) > 1 and all(depths[:-1])

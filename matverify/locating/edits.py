"""The small edits of a ``let`` or a ``slot``, each as a change to one node and as a change to its words."""

from collections.abc import Iterator
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from matverify.locating.modular import PRIME
from matverify.locating.rewrites import text_of
from matverify.locating.sketch import ZERO, Channel, Form, Node, Sketch, Term
from matverify.scheme.model import Indices

_ONLY_ZERO = np.array([0])
_NEAR_SLOTS = 40


class Change(Enum):
    """What an edit does."""

    VALUE = auto()  # another name or equation in place of one
    CHANNEL = auto()  # another receiver, slot or antenna in B[1](x, y)
    ORDER = auto()  # two neighbouring entries of a vector change places
    SIGN = auto()
    REMOVAL = auto()  # of a term or an entry
    ENTRY = auto()  # one more in a list
    PLUS = auto()
    MINUS = auto()


class Edits(NamedTuple):
    """The node becomes ``kept`` + ``scale`` · x, and these ``words`` become ``text`` with x for its ``{}``.

    x is any of the pool's values at the places ``choices``. A single edit has only zero to choose.

    A slot's vector becomes the nodes of ``kept``, with x for the entry that has the coefficient 1.
    """

    change: Change
    node: int
    kept: list[Term]
    words: range
    text: str
    scale: int = 0
    choices: Indices = _ONLY_ZERO


class Pool:
    """All that one word or one ``B[t]`` can stand for: zero, the names, and the equations heard."""

    def __init__(self, sketch: Sketch) -> None:
        self.nodes = [ZERO, *sketch.named.values(), *sketch.heard.values()]
        self.texts = ["0", *sketch.named, *map(sketch.spelt, sketch.heard)]
        self.channels = np.array([(-1, -1, -1)] * (1 + len(sketch.named)) + list(sketch.heard))
        self.is_heard = self.channels[:, 0] >= 0
        self._numbers = np.array(self.nodes)

    def before(self, node: int, due: int) -> Indices:
        """The places of what is defined before this node, or heard before this slot."""
        return np.flatnonzero(np.where(self.is_heard, self.channels[:, 1] < due, self._numbers < node))


def edits_of(sketch: Sketch, pool: Pool, number: int) -> Iterator[Edits]:
    """The edits of one node."""
    node = sketch.nodes[number]
    assert node.statement is not None
    if node.form in (Form.ROW, Form.CONDITION) or not (node.words or node.form is Form.SILENT):
        return
    choices = pool.before(number, node.statement.due)
    if node.form in (Form.NAME, Form.HEARD):
        yield Edits(Change.VALUE, number, [], node.words, "{}", 1, choices)
    elif node.form is Form.SILENT:
        comma = "" if node.statement.line.words[node.words.start - 1] in ":([" else ", "
        yield Edits(Change.ENTRY, number, [], node.words, comma + "{}", 1, choices[1:])
    elif node.form is Form.VECTOR:
        yield from _of_vector(sketch, node, number, choices)
    elif node.form is Form.SUM:
        yield from _of_sum(node, number, choices[1:])
    elif node.form is Form.MIX:
        end = _at(node.words[-1])
        yield Edits(Change.ENTRY, number, node.terms, end, ", {}", sketch.draw(), choices[1:])
        for index, words in _removable(node):
            yield Edits(Change.REMOVAL, number, _without(node.terms, index), words, "")
    else:
        yield from _of_applied(sketch, node, number, choices)


def _at(word: int) -> range:
    """The gap before this word."""
    return range(word, word)


def _without(items: list[Term], index: int) -> list[Term]:
    return items[:index] + items[index + 1 :]


def _removable(node: Node) -> Iterator[tuple[int, range]]:
    """Each entry of a list of several, with its words and one comma."""
    for index, part in enumerate(node.parts):
        if part and len(node.parts) > 1:
            yield index, range(part.start - 1, part.stop) if index else range(part.start, part.stop + 1)


def _of_sum(node: Node, number: int, choices: Indices) -> Iterator[Edits]:
    assert node.statement is not None
    words, end = node.statement.line.words, _at(node.words.stop)
    yield Edits(Change.PLUS, number, node.terms, end, " + {}", 1, choices)
    yield Edits(Change.MINUS, number, node.terms, end, " - {}", PRIME - 1, choices)
    for index, ((coefficient, operand), part) in enumerate(zip(node.terms, node.parts, strict=True)):
        others, sign = _without(node.terms, index), words[part.start]
        flipped = [*others, (-coefficient % PRIME, operand)]
        if sign in ("+", "-"):
            opposite = "-" if sign == "+" else "+" if index else ""
            yield Edits(Change.SIGN, number, flipped, part[:1], opposite)
        else:
            yield Edits(Change.SIGN, number, flipped, part[:1], "-" + sign)
        if others:
            takes_plus = index == 0 and words[part.stop] == "+"
            yield Edits(Change.REMOVAL, number, others, range(part.start, part.stop + takes_plus), "")


def _of_applied(sketch: Sketch, node: Node, number: int, choices: Indices) -> Iterator[Edits]:
    assert node.statement is not None and node.channel is not None
    channel, entries = node.channel, [entry for _, entry in node.terms]
    row = range(node.words.start, node.statement.line.words.index("]", node.words.start) + 1)
    for other in _neighbours(sketch, channel, node.statement.due):
        yield Edits(Change.CHANNEL, number, sketch.through(other, entries), row, sketch.spelt(other))
    for swapped, words, text in _swaps(node):
        yield Edits(Change.ORDER, number, sketch.through(channel, swapped), words, text)
    for index, words in _removable(node):
        shorter = entries[:index] + entries[index + 1 :]
        yield Edits(Change.REMOVAL, number, sketch.through(channel, shorter), words, "")
    if entries and len(entries) < sketch.scheme.antennas and all(node.parts):
        gaps = [(part.start, "{}, ") for part in node.parts] + [(node.words[-1], ", {}")]
        for index, (word, text) in enumerate(gaps):
            kept = sketch.through(channel, [*entries[:index], ZERO, *entries[index:]])
            yield Edits(Change.ENTRY, number, kept, _at(word), text, kept[index][0], choices)


def _swaps(node: Node) -> Iterator[tuple[list[int], range, str]]:
    """The entries of a vector with two neighbours swapped, the words of those two, and their new text."""
    assert node.statement is not None
    line, entries = node.statement.line, [entry for _, entry in node.terms]
    for index, (left, right) in enumerate(pairwise(node.parts)):
        if left and right:
            swapped = [*entries[:index], entries[index + 1], entries[index], *entries[index + 2 :]]
            yield swapped, range(left.start, right.stop), f"{text_of(line, right)}, {text_of(line, left)}"


def _of_vector(sketch: Sketch, node: Node, number: int, choices: Indices) -> Iterator[Edits]:
    """The edits that move a slot's entries to other antennas, if its antennas are not all alike."""
    assert node.statement is not None
    setting = sketch.scheme.setting
    if not (node.statement.due in sketch.applied or len(setting.transmitters) > 1 or setting.repeats):
        return
    for swapped, words, text in _swaps(node):
        yield Edits(Change.ORDER, number, [(0, entry) for entry in swapped], words, text)
    if len(node.terms) < sketch.scheme.antennas and all(node.parts):
        for index, part in enumerate(node.parts):
            kept = [*node.terms[:index], (1, ZERO), *node.terms[index:]]
            yield Edits(Change.ENTRY, number, kept, _at(part.start), "{}, ", 1, choices)


def made(sketch: Sketch, edits: Edits, chosen: int) -> dict[int, list[Term]]:
    """The new terms of each node that an edit changes, with this node for x."""
    node = sketch.nodes[edits.node]
    if node.form is not Form.VECTOR:
        return {edits.node: [*edits.kept, (edits.scale, chosen)]}
    assert node.statement is not None
    entries = [chosen if is_new else entry for is_new, entry in edits.kept]
    return {sketch.heard[row]: sketch.through(row, entries) for row in sketch.channels(node.statement.due)}


def _neighbours(sketch: Sketch, channel: Channel, due: int) -> Iterator[Channel]:
    """The other rows of this slot's channel, and this row in other slots that are not far off."""
    yield from (other for other in sketch.channels(channel.slot) if other != channel)
    first, last = (
        max(1, channel.slot - _NEAR_SLOTS),
        min(channel.slot + _NEAR_SLOTS, due, sketch.scheme.slots),
    )
    slots = sorted(range(first, last + 1), key=lambda slot: abs(slot - channel.slot))
    if not slots:  # it names a slot far beyond any that is sent by then
        slots = list(range(last, max(0, last - _NEAR_SLOTS), -1))
    yield from (channel._replace(slot=slot) for slot in slots if slot != channel.slot)

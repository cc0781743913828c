"""The small edits of a ``let`` or a ``slot``, each as a change to one node and as a change to its words."""

from collections.abc import Iterator
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from matverify.diagnosis.rewrites import text_of
from matverify.diagnosis.written_scheme import ONE, ZERO, ChannelRow, Summand, WrittenScheme, WrittenValue
from matverify.language.spans import Syntax
from matverify.model.coefficients import Monomial
from matverify.model.scheme import APPLY, Indices

_ONLY_ZERO = np.array([0])
_NEAR_SLOTS = 40
_NEW_IN_MIX: Monomial = (1, (("edit", 0, 0),))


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

    A slot's vector becomes the values of ``kept``, with x in place of zero.
    """

    change: Change
    node: int
    kept: list[Summand]
    words: range
    text: str
    scale: Monomial = ONE
    choices: Indices = _ONLY_ZERO


class Replacements:
    """All that one word or one ``B[t]`` can stand for: zero, the names, and the equations heard."""

    def __init__(self, written: WrittenScheme) -> None:
        names = written.scheme.names
        self.nodes = [ZERO, *names, *written.heard.values()]
        self.texts = ["0", *names.values(), *map(written.spelt, written.heard)]
        self.channels = np.array([(-1, -1, -1)] * (1 + len(names)) + list(written.heard))
        self.is_heard = self.channels[:, 0] >= 0
        self._numbers = np.array(self.nodes)

    def before(self, node: int, due: int) -> Indices:
        """The places of what is defined before this node, or heard before this slot."""
        return np.flatnonzero(np.where(self.is_heard, self.channels[:, 1] < due, self._numbers < node))


def edits_of(written: WrittenScheme, pool: Replacements, number: int) -> Iterator[Edits]:
    """The edits of one node."""
    node = written.nodes[number]
    if not node.words and node.syntax is not Syntax.SILENT:
        return
    choices = pool.before(number, node.statement.due)
    if node.syntax is Syntax.USE:
        yield Edits(Change.VALUE, number, [], node.words, "{}", ONE, choices)
    elif node.syntax is Syntax.SILENT:
        comma = "" if node.statement.line.words[node.words.start - 1] in ":([" else ", "
        yield Edits(Change.ENTRY, number, [], node.words, comma + "{}", ONE, choices[1:])
    elif node.syntax is Syntax.VECTOR:
        yield from _of_vector(written, node, number, choices)
    elif node.syntax is Syntax.SUM:
        yield from _of_sum(node, number, choices[1:])
    elif node.syntax is Syntax.MIX:
        end = _at(node.words[-1])
        yield Edits(Change.ENTRY, number, node.terms, end, ", {}", _NEW_IN_MIX, choices[1:])
        for index, words in _removable(node):
            yield Edits(Change.REMOVAL, number, _without(node.terms, index), words, "")
    else:
        yield from _of_applied(written, node, number, choices)


def _at(word: int) -> range:
    """The gap before this word."""
    return range(word, word)


def _entries(node: WrittenValue) -> list[int]:
    """The entries that are written in a list."""
    return [entry for _, entry in node.terms[: len(node.parts)]]


def _without(items: list[Summand], index: int) -> list[Summand]:
    return items[:index] + items[index + 1 :]


def _removable(node: WrittenValue) -> Iterator[tuple[int, range]]:
    """Each entry of a list of several, with its words and one comma."""
    for index, part in enumerate(node.parts):
        if part and len(node.parts) > 1:
            yield index, range(part.start - 1, part.stop) if index else range(part.start, part.stop + 1)


def _of_sum(node: WrittenValue, number: int, choices: Indices) -> Iterator[Edits]:
    words, end = node.statement.line.words, _at(node.words.stop)
    yield Edits(Change.PLUS, number, node.terms, end, " + {}", ONE, choices)
    yield Edits(Change.MINUS, number, node.terms, end, " - {}", (-1, ()), choices)
    for index, (((integer, variables), operand), part) in enumerate(zip(node.terms, node.parts, strict=True)):
        others, sign = _without(node.terms, index), words[part.start]
        flipped = [*others, ((-integer, variables), operand)]
        if sign in ("+", "-"):
            opposite = "-" if sign == "+" else "+" if index else ""
            yield Edits(Change.SIGN, number, flipped, part[:1], opposite)
        else:
            yield Edits(Change.SIGN, number, flipped, part[:1], "-" + sign)
        if others:
            takes_plus = index == 0 and words[part.stop] == "+"
            yield Edits(Change.REMOVAL, number, others, range(part.start, part.stop + takes_plus), "")


def _of_applied(written: WrittenScheme, node: WrittenValue, number: int, choices: Indices) -> Iterator[Edits]:
    assert node.channel is not None
    channel, entries = node.channel, _entries(node)
    row = range(node.words.start, node.statement.line.words.index("]", node.words.start) + 1)
    for other in _neighbours(written, channel, node.statement.due):
        yield Edits(
            Change.CHANNEL, number, written.through(written.heard[other], entries), row, written.spelt(other)
        )
    for swapped, words, text in _swaps(node):
        yield Edits(Change.ORDER, number, written.through(number, swapped), words, text)
    for index, words in _removable(node):
        shorter = entries[:index] + entries[index + 1 :]
        yield Edits(Change.REMOVAL, number, written.through(number, shorter), words, "")
    if entries and len(entries) < written.scheme.antennas and all(node.parts):
        gaps = [(part.start, "{}, ") for part in node.parts] + [(node.words[-1], ", {}")]
        for index, (word, text) in enumerate(gaps):
            kept = written.through(number, [*entries[:index], ZERO, *entries[index:]])
            yield Edits(Change.ENTRY, number, kept, _at(word), text, kept[index][0], choices)


def _swaps(node: WrittenValue) -> Iterator[tuple[list[int], range, str]]:
    """The entries of a vector with two neighbours swapped, the words of those two, and their new text."""
    line, entries = node.statement.line, _entries(node)
    for index, (left, right) in enumerate(pairwise(node.parts)):
        if left and right:
            swapped = [*entries[:index], entries[index + 1], entries[index], *entries[index + 2 :]]
            yield swapped, range(left.start, right.stop), f"{text_of(line, right)}, {text_of(line, left)}"


def _of_vector(written: WrittenScheme, node: WrittenValue, number: int, choices: Indices) -> Iterator[Edits]:
    """The edits that move a slot's entries to other antennas, if its antennas are not all alike."""
    scheme, entries = written.scheme, _entries(node)
    is_applied = ((scheme.kind == APPLY) & (scheme.param == node.statement.due)).any()
    if not (is_applied or len(scheme.setting.transmitters) > 1 or scheme.op_of[number] in scheme.irregular):
        return
    for swapped, words, text in _swaps(node):
        yield Edits(Change.ORDER, number, written.through(number, swapped), words, text)
    if len(entries) < scheme.antennas and all(node.parts):
        for index, part in enumerate(node.parts):
            kept = written.through(number, [*entries[:index], ZERO, *entries[index:]])
            yield Edits(Change.ENTRY, number, kept, _at(part.start), "{}, ", ONE, choices)


def edited_terms(written: WrittenScheme, edits: Edits, chosen: int) -> dict[int, list[Summand]]:
    """The new terms of each node that an edit changes, with this node for x."""
    node = written.nodes[edits.node]
    if node.syntax is not Syntax.VECTOR:
        return {edits.node: [*edits.kept, (edits.scale, chosen)] if chosen or not edits.kept else edits.kept}
    entries = [entry or chosen for _, entry in edits.kept]
    return {row: written.through(row, entries) for row in node.statement.rows}


def _neighbours(written: WrittenScheme, channel: ChannelRow, due: int) -> Iterator[ChannelRow]:
    """The other rows of this slot's channel, and this row in other slots that are not far off."""
    yield from (
        other for other in written.channels(channel.slot) if other != channel and other in written.heard
    )
    first, last = (
        max(1, channel.slot - _NEAR_SLOTS),
        min(channel.slot + _NEAR_SLOTS, due, written.scheme.slots),
    )
    slots = sorted(range(first, last + 1), key=lambda slot: abs(slot - channel.slot))
    if not slots:  # it names a slot far beyond any that is sent by then
        slots = list(range(last, max(0, last - _NEAR_SLOTS), -1))
    yield from (channel._replace(slot=slot) for slot in slots if slot != channel.slot)

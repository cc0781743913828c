"""Changes to the text of a file, and the few that are no change to a single node."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Literal, NamedTuple

from matverify.diagnosis.written_scheme import WrittenScheme
from matverify.language.tokens import Line
from matverify.model.statement_table import HEADER

_NEAR_NUMBERS = 12


class Rewrite(NamedTuple):
    """Line ``number`` becomes ``text``, in which ``new`` stands for ``old``."""

    number: int
    text: str
    old: str
    new: str
    changes: Literal["scheme", "setting", "claim"] = "scheme"

    def applied(self, lines: Sequence[str]) -> str:
        """The whole file after it."""
        return "\n".join([*lines[: self.number - 1], self.text, *lines[self.number :]])


def text_of(line: Line, words: range) -> str:
    """These words as they were typed, or with a space between each two if they span lines."""
    first, last = line.place(words[0]), line.place(words[-1])
    if first.number == last.number:
        return first.text[first.start : last.end]
    return " ".join(line.words[words.start : words.stop])


def rewritten(line: Line, words: range, new: str, shown: range | None = None) -> Rewrite | None:
    """Put ``new`` for these words, or before the first if there are none; ``None`` if they span two lines.

    The words ``shown``, which hold them, are what a reader is told about, if they stand on that line too.
    """
    if words:
        first, last = line.place(words[0]), line.place(words[-1])
        start, end = first.start, last.end
    else:  # new text joins the word that it belongs with
        joins_next = new.endswith(" ")
        first = last = line.place(words.start if joins_next else words.start - 1)
        start = end = first.start if joins_next else first.end
    if first.number != last.number:
        return None
    text = first.text
    if not new and text[start] in "+-" and line.words[words[0] - 1] not in tuple("(,:=["):
        start = len(text[:start].rstrip()) or start
    elif not new:
        end = len(text) - len(text[end:].lstrip()) if text[start] != "," else end
    left, right = start, end
    if shown:
        ends = [place for place in map(line.place, (shown[0], shown[-1])) if place.number == first.number]
        left, right = min([start, *(p.start for p in ends)]), max([end, *(p.end for p in ends)])
    replaced = text[left:start] + new + text[end:right]
    return Rewrite(first.number, text[:left] + replaced + text[right:], text[left:right], replaced)


def of_the_claim(written: WrittenScheme, number: int) -> Iterator[Rewrite]:
    """The claim on this line, put right."""
    scheme, line = written.scheme, next(line for line, _ in written.others if line.number == number)
    dofs = [Fraction(len(scheme.wanted(r)), scheme.period) for r in range(len(scheme.receivers))]
    true = ", ".join(map(str, dofs)) if "," in line.words else str(scheme.dof)
    if rewrite := rewritten(line, range(2, len(line.words) - 1), true):
        yield rewrite._replace(changes="claim")


def of_whole_slots(written: WrittenScheme) -> Iterator[Rewrite]:
    """Each slot that sends first antennas' equations, with the same again for the other antennas."""
    for slot in (statement for statement in written.statements if statement.rows):
        line, words, bare = slot.line, written.nodes[slot.rows[0]].words, written.bare_channels(slot)
        most = min((written.scheme.receivers[channel.receiver].antennas for _, channel in bare), default=1)
        if most > 1 and line.number_of(words[0]) == line.number_of(words[-1]):
            first, last = line.place(words[0]), line.place(words[-1])
            cuts = [first.start, *sorted(line.place(node.words[3]).start for node, _ in bare), last.end]
            pieces = [first.text[start:end] for start, end in pairwise(cuts)]
            entries = ["".join(pieces), *(f", {antenna}".join(pieces) for antenna in range(2, most + 1))]
            if longer := rewritten(line, words, ", ".join(entries)):
                yield longer


def _setting_statements(written: WrittenScheme) -> list[tuple[Line, range]]:
    """The statements that an edit may change, each with the symbols that it declares."""
    return [
        (line, symbols)
        for line, symbols in written.others
        if line.words[0].lower() not in HEADER and line.number != written.source.claim_line
    ]


def of_the_setting(written: WrittenScheme, lost: set[str]) -> Iterator[Rewrite]:
    """One receiver, transmitter, symbol or number of the setting for another.

    The lines that name a symbol which is ``lost`` come first, and so do the receivers that want least.
    """
    scheme = written.scheme
    by_wants = sorted(range(len(scheme.receivers)), key=lambda index: len(scheme.wanted(index)))
    receivers = [scheme.receivers[index].name for index in by_wants]
    transmitters = [transmitter.name for transmitter in scheme.setting.transmitters]
    symbols = [scheme.names[value] for value in scheme.symbol_values().tolist()]
    for line, declared in sorted(_setting_statements(written), key=lambda s: lost.isdisjoint(s[0].words)):
        for at, word in enumerate(line.words[1:-1], 1):
            others = receivers if word in receivers else transmitters if word in transmitters else []
            if word in symbols and not declared:
                others = symbols
            elif word.isdigit() and len(word) < 10:
                least = 1 if at == 1 else 0  # a wait of 0 slots would excuse most mistakes
                near = range(
                    max(least, int(word) - _NEAR_NUMBERS), min(int(word) + _NEAR_NUMBERS, scheme.slots) + 1
                )
                others = [str(n) for n in sorted(near, key=lambda n: abs(n - int(word)))]
            for other in others:
                shown = range(at - 1, at + 1)
                if other != word and (rewrite := rewritten(line, range(at, at + 1), other, shown)):
                    yield rewrite._replace(changes="setting")


def without_a_statement(written: WrittenScheme) -> Iterator[Rewrite]:
    """Each statement of the setting that declares no symbol, left out."""
    for line, declared in _setting_statements(written):
        if not declared and (rewrite := rewritten(line, range(len(line.words) - 1), "")):
            yield rewrite._replace(old=rewrite.old.strip(), changes="setting")

"""Changes to the text of a file, and the few that are no change to a single node of its sketch."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from matverify.scheme.model import Scheme, Source
from matverify.scheme.statements import statements
from matverify.scheme.tokens import Line

_BARE = re.compile(r"([^-+*/()\[\],:=\s]+)\s*\[\s*([0-9]+)\s*\]")
_RETIMED = ("delay", "feedback", "same", "no")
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


def of_the_claim(scheme: Scheme, line: Line) -> Iterator[Rewrite]:
    """The claim, put right."""
    dofs = [Fraction(len(scheme.wanted(r)), scheme.slots) for r in range(len(scheme.receivers))]
    true = ", ".join(map(str, dofs)) if isinstance(scheme.claim, tuple) else str(scheme.dof)
    if rewrite := rewritten(line, range(2, len(line.words) - 1), true):
        yield rewrite._replace(changes="claim")


def of_whole_slots(scheme: Scheme, source: Source) -> Iterator[Rewrite]:
    """Each slot that sends first antennas' equations, with the same again for the other antennas."""
    antennas = {receiver.name: receiver.antennas for receiver in scheme.receivers}
    for line in statements(source.name, source.lines, lambda _, text: "[" not in text):
        if line.words[0].lower() == "slot" and (whole := rewritten(line, range(3, len(line.words) - 1), "0")):
            most = min((antennas[name] for name, _ in _BARE.findall(whole.old)), default=1)
            more = [_BARE.sub(rf"\1[\2, {antenna}]", whole.old) for antenna in range(2, most + 1)]
            if more and (
                longer := rewritten(line, range(3, len(line.words) - 1), ", ".join([whole.old, *more]))
            ):
                yield longer


def without_a_rule(source: Source) -> Iterator[Rewrite]:
    """Each statement about the channels, or about when they are learnt, left out."""
    for line in statements(source.name, source.lines, lambda _, text: text.startswith(("let ", "slot "))):
        is_rule = line.words[0].lower() in _RETIMED
        if is_rule and (rewrite := rewritten(line, range(len(line.words) - 1), "")):
            yield rewrite._replace(old=rewrite.old.strip(), changes="setting")


def of_the_setting(scheme: Scheme, source: Source, lost: set[str]) -> Iterator[Rewrite]:
    """One receiver, transmitter, symbol or number of the setting for another. None takes a goal away.

    The lines that name a symbol which is ``lost`` come first, and so do the receivers that want least.
    """
    by_wants = sorted(range(len(scheme.receivers)), key=lambda index: len(scheme.wanted(index)))
    receivers = [scheme.receivers[index].name for index in by_wants]
    transmitters = [transmitter.name for transmitter in scheme.setting.transmitters]
    symbols = [scheme.names[value] for value in scheme.symbol_values().tolist()]
    lines = statements(source.name, source.lines, lambda _, text: text.startswith(("let ", "slot ")))
    for line in sorted(lines, key=lambda line: lost.isdisjoint(line.words)):
        keyword = line.words[0].lower()
        if keyword not in (*_RETIMED, "symbols", "noise", "known"):
            continue
        for at, word in enumerate(line.words[1:-1], 1):
            others = receivers if word in receivers else transmitters if word in transmitters else []
            if keyword == "known" and word in symbols:
                others = symbols
            elif keyword in _RETIMED and word.isdigit() and len(word) < 10:
                near = range(
                    max(0, int(word) - _NEAR_NUMBERS), min(int(word) + _NEAR_NUMBERS, scheme.slots) + 1
                )
                others = [str(n) for n in sorted(near, key=lambda n: abs(n - int(word)))]
                others = [n for n in others if n != "0" or at > 1]  # delay 0 would excuse most mistakes
            for other in others:
                shown = range(at - 1, at + 1)
                if other != word and (rewrite := rewritten(line, range(at, at + 1), other, shown)):
                    yield rewrite._replace(changes="setting")

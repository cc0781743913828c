"""A find as a scheme file that a person can read, with each slot told in words."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from matverify.model.setting import Setting
from matverify.runtime.display import counted
from matverify.synthesis.guided.finds import Find, Output, Part, Span, Symbol
from matverify.synthesis.lettering import WIDTH, Lettering, comment, listed, over_slots

Gains = Mapping[int, Mapping[int, int]]
"""For a slot and a receiver, the equations in its own symbols alone that it has afterwards and not before."""


@dataclass(frozen=True)
class PlacedPart(Part):
    """A part that, if it is aligned, begins on any antenna of its transmitter.

    If it is ``new``, its vectors are the values of its one span, whether or not they were sent before.
    """

    first_antenna: int = 0


def first_antenna(part: Part) -> int:
    """The antenna of its transmitter on which a part begins."""
    return part.first_antenna if isinstance(part, PlacedPart) and part.aligned else 0


def setting_over_slots(find: Find) -> Setting:
    """The setting, with each ``in`` clause naming the find's slots that are like those it named."""
    return over_slots(find.setting, find.period, [slot.like for slot in find.slots])


def _split(span: Iterable[Symbol | Output]) -> tuple[list[Symbol], list[Output]]:
    values = list(span)
    return [v for v in values if isinstance(v, Symbol)], [v for v in values if isinstance(v, Output)]


def _wrapped(start: str, items: Sequence[str], indent: str = "    ") -> list[str]:
    """A list after its ``start``, broken after a comma where a line is full."""
    lines = [start + items[0]]
    for item in items[1:]:
        if len(lines[-1]) + len(item) + 3 > WIDTH:
            lines[-1:] = [lines[-1] + ",", indent + item]
        else:
            lines[-1] += f", {item}"
    return lines


def _let(definitions: Sequence[str], conditions: Sequence[str]) -> list[str]:
    line = f"let {', '.join(definitions)} where {', '.join(conditions)}"
    if len(line) <= WIDTH:
        return [line]
    return _wrapped("let ", definitions) + _wrapped("    where ", conditions, " " * 10)


class _Statements:
    """Writes what slots send. Chosen combinations are named ``p1``, ``p2``, and beams ``x1``, ``x2``."""

    def __init__(self, lettering: Lettering) -> None:
        self._lettering, self._setting = lettering, lettering.setting

    def _names(self, span: Iterable[Symbol | Output]) -> list[str]:
        symbols, outputs = _split(span)
        return self._lettering.symbols(symbols) + self._lettering.outputs(outputs)

    def _mix(self, span: Span) -> str:
        return f"mix({', '.join(self._names(span))})"

    def _vectors(self, part: Part, lines: list[str]) -> list[str]:
        first, *others = part.atom
        if part.new:
            return [self._names([value])[0] for value in first]
        if not others and part.aligned:
            return [self._mix(first)] * part.count
        names = [self._lettering.fresh("p") for _ in range(part.count)]
        for name in names:
            definition = f"{name} = {self._mix(first)}"
            conditions = [f"{name} = {self._mix(span)}" for span in others]
            lines += _let([definition], conditions) if others else [f"let {definition}"]
        return names

    def _entries(self, part: Part, slot: int, lines: list[str]) -> list[str]:
        """Append the part's statements to ``lines``, and return what it puts on each antenna."""
        before = ["0"] * (self._setting.antenna_owner.index(part.transmitter) + first_antenna(part))
        vectors = self._vectors(part, lines)
        if part.aligned:
            return before + vectors
        beam = self._mix(part.atom[0]) if part.new else f"mix({', '.join(vectors)})"
        if not part.hidden_from:
            return before + [beam] * part.antennas
        names = [self._lettering.fresh("x") for _ in range(part.antennas)]
        rows = (self._names([Output(receiver, slot, antenna)])[0] for receiver, antenna in part.hidden_from)
        nulls = [f"{row}({', '.join(before + names)}) = 0" for row in rows]
        lines += _let([f"{name} = {beam}" for name in names], nulls)
        return before + names

    def slot(self, slot: int, parts: Sequence[Part]) -> list[str]:
        """The statements of one slot."""
        lines: list[str] = []
        sums: list[list[str]] = [[] for _ in self._setting.antenna_owner]
        for part in parts:
            for terms, entry in zip(sums, self._entries(part, slot, lines), strict=False):
                if entry != "0":
                    terms.append(entry)
        while len(sums) > 1 and not sums[-1]:
            sums.pop()
        return lines + _wrapped(f"slot {slot}: ", [" + ".join(terms) or "0" for terms in sums])


class _Words:
    """Tells slots in words. It must be given them in order, since it remembers which symbols were sent."""

    def __init__(self, lettering: Lettering) -> None:
        self._lettering = lettering
        self._sent: set[Symbol] = set()

    def _values(self, span: Span) -> str:
        symbols, outputs = _split(span)
        return listed([*self._lettering.symbols(symbols), *filter(None, [self._lettering.heard(outputs)])])

    def _computable(self, span: Span) -> str:
        """What it means for a combination to lie in this span too."""
        symbols, outputs = _split(span)
        if not outputs:
            return f"has only {self._values(span)} in it"
        hearers = {output.receiver for output in outputs}
        who = self._lettering.receivers(hearers) + (" together" if len(hearers) > 1 else "")
        given = f" given {listed(self._lettering.symbols(symbols))}" if symbols else ""
        return f"{who} can compute{given}"

    def _content(self, part: Part) -> str:
        first, *others = part.atom
        if not part.new:
            amount = "a combination" if part.count == 1 else f"{part.count} combinations"
            which = f" that {', and that '.join(map(self._computable, others))}" if others else ""
            return f"{amount} of {self._values(first)}{which}"
        symbols, outputs = _split(first)
        old = self._lettering.symbols(self._sent.intersection(symbols))
        phrases = [self._lettering.new(set(symbols) - self._sent), old and f"{listed(old)} again"]
        return listed([str(phrase) for phrase in (*phrases, self._lettering.heard(outputs)) if phrase])

    def _sending(self, parts: Sequence[Part]) -> str:
        """What one transmitter sends. Values that go out as they are, unhidden, are told together."""
        bare = [part for part in parts if part.new and not part.hidden_from]
        values = tuple(dict.fromkeys(value for part in bare for value in part.atom[0]))
        phrases = [self._content(Part(0, (values,), len(values), 0, new=True))] if bare else []
        for part, alike in groupby(part for part in parts if part not in bare):
            hidden = self._lettering.receivers(receiver for receiver, _ in part.hidden_from)
            times = len(list(alike))
            phrases += [self._content(part) + (hidden and f", hidden from {hidden}")] * times
        return "; and ".join(phrases)

    def slot(self, parts: Sequence[Part], gains: Mapping[int, int]) -> str:
        """What is sent, and who gains by it."""
        sentences = []
        for t, transmitter in enumerate(self._lettering.setting.transmitters):
            if own := [part for part in parts if part.transmitter == t]:
                subject = f"{transmitter.name} sends" if transmitter.name else "Send"
                sentences.append(f"{subject} {self._sending(own)}.")
        self._sent.update(_split(value for part in parts for value in part.atom[0])[0])
        for gain in sorted(set(gains.values()) - {0}, reverse=True):
            who = [r for r in gains if gains[r] == gain]
            verb = "gains" if len(who) == 1 else "each gain"
            sentences.append(f"{self._lettering.receivers(who)} {verb} {counted(gain, 'equation')}.")
        return " ".join(sentences) or "Nothing is sent."


def scheme_text(find: Find, gains: Gains | None = None) -> str:
    """The find as a scheme file, with nothing simplified."""
    lettering = Lettering(find.setting, find.messages, find.symbols)
    statements, words = _Statements(lettering), _Words(lettering)
    slots = [
        comment(words.slot(slot.parts, (gains or {}).get(t, {}))) + statements.slot(t, slot.parts)
        for t, slot in enumerate(find.slots, 1)
    ]
    about = "Found by `matverify solve`."
    if gains:
        about += " A receiver gains an equation when it can form one more in its own symbols alone."
    return lettering.file(find.period, [slot.like for slot in find.slots], slots, about)

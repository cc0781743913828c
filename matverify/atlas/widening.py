"""Carrying a scheme into a larger setting, where the extra antennas and receivers stay idle."""

import re
from collections.abc import Callable

from matverify.atlas.families import Case, Embedding
from matverify.language import parse
from matverify.language.writer import Writer
from matverify.model.scheme import APPLY, Scheme
from matverify.model.setting_text import header_lines
from matverify.synthesis.lettering import over_slots

_NAMING_LETTER = re.compile(r"\b(?:[ABCDST]\b|[abcd](?=\d))")  # a node, or the start of a receiver's symbol


def widened(text: str, small: Case, large: Case, embedding: Embedding) -> str:
    """The scheme file of the small setting as one of the large. It is no result until it is verified.

    Its lines and comments are kept, unless a transmitter's antennas move to other entries of a slot.
    """
    scheme = parse(text)
    antennas = [
        sum(large.sending[:t]) + antenna
        for count, t in zip(small.sending, embedding.transmitters, strict=True)
        for antenna in range(count)
    ]
    if scheme.source and antennas == list(range(len(antennas))):
        body = list(scheme.source.lines[scheme.source.name_lines.min() - 1 :])
    else:
        body = list(_MovedWriter(scheme, antennas).statements(range(1, len(scheme.kind))))
    letters = _renaming("ST", embedding.transmitters)
    letters |= _renaming("ABCD", embedding.receivers) | _renaming("abcd", embedding.receivers)
    body = [_NAMING_LETTER.sub(lambda found: letters[found[0]], line.rstrip()) for line in body]
    likes = [embedding.states[_state(scheme, small, slot)] + 1 for slot in range(1, scheme.slots + 1)]
    setting = over_slots(large.setting(), len(large.states), likes)
    lines = [f"# From the smaller setting {small.name}.", *header_lines(setting, 2), *body]
    return "\n".join(lines).rstrip() + "\n"


def _renaming(letters: str, places: tuple[int, ...]) -> dict[str, str]:
    """A permutation of the letters that takes the first few to these places."""
    others = (place for place in range(len(letters)) if place not in places)
    return {letter: letters[place] for letter, place in zip(letters, [*places, *others], strict=True)}


def _state(scheme: Scheme, case: Case, slot: int) -> int:
    """Which of the case's states a slot of its scheme has."""
    letters = {0: "P", 1: "D", None: "N"}
    delays = (scheme.setting.delay(r, 0, slot) for r in range(len(case.receiving)))
    return case.states.index("".join(letters[delay] for delay in delays))


class _MovedWriter(Writer):
    """Writes entry i of each vector in the place ``antennas[i]``."""

    def __init__(self, scheme: Scheme, antennas: list[int]) -> None:
        super().__init__(scheme)
        self._antennas = antennas

    def _moved(self, entries: list[str]) -> list[str]:
        placed = {at: entry for at, entry in zip(self._antennas, entries, strict=False) if entry != "0"}
        return [placed.get(antenna, "0") for antenna in range(max(placed, default=0) + 1)]

    def sent(self, op: int) -> list[str]:
        return self._moved(super().sent(op))

    def definition(self, value: int, name: Callable[[int], str] | None = None) -> str:
        op = self.scheme.op_of[value]
        if self.scheme.kind[op] != APPLY:
            return super().definition(value, name)
        entries = list(map(name or self.names.__getitem__, self.scheme.inputs(op).tolist()))
        return f"{self.names.row(value)}({', '.join(self._moved(entries))})"

"""Where things go in the picture of a scheme, in inches before it is scaled.

Each slot is a column. A symbol that carries equations on is a *lane* above the columns: the equations rise
to it through the gutters, and it drops into the slots that send it. Where the width is limited, the columns
wrap into *bands*, one below another, and each equation names its carriers in place of the wires.
"""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf

from matverify.explanation.slots import Carrier, Reception, Transmission, vector
from matverify.runtime.display import abridged, clipped

FONT = "DejaVu Sans"  # it comes with matplotlib, so a picture is the same everywhere
SIZE, SMALL = 9, 8.5  # in points, before the picture is scaled to a paper's column or page
WIRE = 0.06  # between two wires in a gutter
LANE = 0.24
_LABEL = 24


class Typeface:
    """With ``any_letter``, as in an SVG, letters that the font lacks are left to the viewer's fonts."""

    def __init__(self, any_letter: bool) -> None:
        from matplotlib.font_manager import findfont, get_font

        self._letters = None if any_letter else get_font(findfont(FONT)).get_charmap()

    def drawn(self, text: str) -> str:
        """The text, with a code point such as <7532> for each letter that cannot be drawn."""
        if self._letters is None:
            return text
        return "".join(c if ord(c) in self._letters or c == "\n" else f"<{ord(c):04X}>" for c in text)

    def width(self, text: str, size: float = SIZE, weight: str = "normal") -> float:
        """The width of one line in inches, at a size in points."""
        from matplotlib.font_manager import FontProperties
        from matplotlib.textpath import text_to_path

        font = FontProperties(family=FONT, size=size, weight=weight)
        return float(text_to_path.get_text_width_height_descent(self.drawn(text), font, False)[0]) / 72

    def wrapped(self, text: str, inches: float, size: float = SIZE, weight: str = "normal") -> list[str]:
        """The whole text, as lines that fit in so many inches."""
        lines, rest = [], self.drawn(text)
        characters = int(2 * inches * 72 / size)  # most letters are wider than half their size
        while rest:
            line = textwrap.wrap(rest[: characters + 1], characters)[0]
            while len(line) > 1 and self.width(line, size, weight) > inches:
                line = textwrap.wrap(line, len(line) - 1)[0]
            lines.append(line)
            rest = rest[len(line) :].lstrip()
        return lines


@dataclass
class CarrierLane:
    """A carrier and the (slot, row) cells that feed it; its label ends at ``label_x``."""

    carrier: Carrier
    cells: list[tuple[int, int]] = field(default_factory=list)
    label_x: float = 0.0
    label_width: float = 0.0
    level: int = 0

    @property
    def label(self) -> str:
        """Its name, or as much of that as there is room for."""
        return clipped(self.carrier.name, _LABEL)


def sent_lines(slot: Transmission) -> list[str]:
    """What the box of a slot says: a line for each transmitter, antenna or symbol that is mixed."""
    lines = list(slot.sent)
    if senders := slot.by_sender():
        lines = [f"{sender}: {vector(sent)}" for sender, sent in senders.items()]
    elif slot.is_mixed:
        lines = ["mixes of" if len(slot.sent) > 1 else "a mix of", *slot.symbols]
    elif any(len(line) > 30 or (line.isidentifier() and line not in slot.symbols) for line in lines):
        lines = ["precoded", *slot.symbols]
    return [clipped(line, 30) for line in (lines if len(lines) <= 6 else [*lines[:4], "…", lines[-1]])]


class Layout:
    """``left[t]`` and ``width[t]`` place the column of slot t in one of the ``bands``, which end by
    ``right``.

    With no ``room`` given there is one band.
    """

    def __init__(self, slots: Sequence[Transmission], typeface: Typeface, room: float = inf) -> None:
        self.formulas = len(slots) <= 8  # whether cells have room for the symbols in an equation
        self.wired = room == inf
        lanes: dict[str, CarrierLane] = {}
        self._wires: dict[int, list[int]] = {slot.slot: [] for slot in slots}
        for slot in slots if self.wired else ():
            self._wires[slot.slot] = [row for row, equation in enumerate(slot.heard) if equation.carriers]
            for row, equation in enumerate(slot.heard):
                for carrier in equation.carriers:
                    lanes.setdefault(carrier.name, CarrierLane(carrier)).cells.append((slot.slot, row))
        self.lanes = sorted(lanes.values(), key=lambda lane: (lane.carrier.slots, lane.cells))

        # Labels stand in a gap that no wire crosses, between two phases if there is one on the way.
        starts = [b.slot for a, b in pairwise(slots) if a.phase != b.phase]
        labelled: dict[int, list[CarrierLane]] = {}
        for lane in self.lanes:
            lane.label_width = typeface.width(lane.label, SMALL) + 0.05
            target = lane.carrier.slots[0]
            gap = max((t for t in starts if lane.cells[-1][0] < t <= target), default=target)
            labelled.setdefault(gap, []).append(lane)

        self.left: dict[int, float] = {}
        self.width: dict[int, float] = {}
        self.bands: list[list[Transmission]] = [[]]
        x = self.right = 0.0
        for slot in slots:
            here = labelled.get(slot.slot, [])
            x += max((lane.label_width + 0.02 for lane in here), default=0)
            for lane in here:
                lane.label_x = x + 0.02
            widths = [typeface.width(text) for text in (*sent_lines(slot), slot.label)]
            for name, formula, *remarks in map(self.cell_lines, slot.heard):
                widths += [typeface.width(name, SIZE, "bold"), typeface.width(formula)]
                widths += [typeface.width(remark, SMALL) for remark in remarks]
            width = max(0.55, max(widths) + 0.07)
            taken = width + WIRE * (len(self._wires[slot.slot]) + 1.3)
            if x and x + taken > room:
                x = 0.0
                self.bands.append([])
            self.bands[-1].append(slot)
            self.left[slot.slot], self.width[slot.slot] = x, width
            x += taken
            self.right = max(self.right, x)
        self.levels = self._stack()

    def cell_lines(self, heard: Reception) -> list[str]:
        """The name of an equation, as much of its formula as fits, whom it is for, and any remarks."""
        whole = self.formulas and len(heard.formula) <= 26
        lines = [clipped(heard.name, 20), heard.formula if whole else heard.formula.split("(")[0]]
        if heard.useful_to:
            lines.append(clipped("for " + ",".join(heard.useful_to), 20))
        if not self.wired:
            names = [clipped(carrier.name, _LABEL) for carrier in heard.carriers]
            lines += [f"→ {name}" for name in (names if len(names) <= 2 else [names[0], "and more"])]
        return lines + [
            clipped(f"{words} {abridged(names, 3)}".rstrip(), 24) for words, names in heard.remarks()
        ]

    def rise(self, slot: int, row: int) -> float:
        """Where the wire from a cell rises."""
        return self.left[slot] + self.width[slot] + WIRE * (self._wires[slot].index(row) + 1)

    def drop(self, lane: CarrierLane, slot: int) -> float:
        """Where a lane drops into a slot."""
        arriving = [other for other in self.lanes if slot in other.carrier.slots]
        return self.left[slot] + self.width[slot] * (arriving.index(lane) + 1) / (len(arriving) + 1)

    def span(self, lane: CarrierLane) -> tuple[float, float]:
        """The two ends of a lane."""
        stops = [self.rise(*cell) for cell in lane.cells] + [self.drop(lane, t) for t in lane.carrier.slots]
        return min(*stops, lane.label_x), max(stops)

    def _stack(self) -> int:
        """Put each lane on the lowest level where it meets no other; return the number of levels."""
        levels: list[list[tuple[float, float]]] = []
        for lane in self.lanes:
            start, end = self.span(lane)
            start = min(start, lane.label_x - lane.label_width)
            free = (
                n for n, taken in enumerate(levels) if all(b + 0.1 < start or end + 0.1 < a for a, b in taken)
            )
            lane.level = next(free, len(levels))
            if lane.level == len(levels):
                levels.append([])
            levels[lane.level].append((start, end))
        return len(levels)

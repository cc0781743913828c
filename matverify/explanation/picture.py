"""The picture of a scheme: receivers by slots, with wires from equations to the slots that carry them on."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from matverify.errors import InputError
from matverify.explanation.colours import inks, tints
from matverify.explanation.deductions import Decoding
from matverify.explanation.layout import FONT, LANE, SIZE, SMALL, Layout, Typeface, sent_lines
from matverify.explanation.secrecy import Eavesdropping
from matverify.explanation.slots import LEFT_OUT, Definition, MessageGroup, Reception, Transmission
from matverify.runtime.display import clipped, counted
from matverify.runtime.files import PathLike
from matverify.runtime.plotting import COLUMN, PAGE, check_plot_path, new_figure, own_style, save_figure
from matverify.verifier import Report

_STEPS, _WHERES, _MESSAGES = 16, 6, 40
_SLOTS, _ROWS, _LANES, _INCHES = 36, 8, 60, 80
_ADVICE = "try a smaller scheme, or the graph as DOT or GraphML"
_LINE, _GAP, _MARGIN = 0.165, 0.08, 0.05
_USUAL_SCALE, _LEAST_SCALE = 0.85, 6 / SMALL  # so no text has fewer than 6 points
_DARK, _GREY, _RED = "#222222", "#555555", "#c00000"


@dataclass(frozen=True)
class Notes:
    """The parts of an explanation that a picture gives in words."""

    messages: Sequence[MessageGroup]
    decodings: Sequence[Decoding]
    definitions: Sequence[Definition]
    secrecy: Sequence[Eavesdropping]

    def setting(self, report: Report) -> list[str]:
        """The paragraphs under the title."""
        paragraphs = [f"Setting: {report.setting}."]
        if self.messages:
            groups = [str(group) for group in self.messages[:_MESSAGES]]
            if more := len(self.messages) - len(groups):
                groups.append(f"and {counted(more, 'more group')} of symbols")
            paragraphs.append("; ".join(groups) + ".")
        return paragraphs

    def decoding(self) -> Decoding | None:
        """The first decoding that is complete and short."""
        return next((d for d in self.decodings if d.complete and 0 < len(d.steps) <= _STEPS), None)

    def names(self, slots: Sequence[Transmission]) -> list[str]:
        """Paragraphs that define the carriers, the names in the steps, and what each ``where`` chooses."""
        named = {carrier.name for slot in slots for heard in slot.heard for carrier in heard.carriers}
        if decoding := self.decoding():
            named.update(name for step in decoding.steps for name in step.uses + step.gets)
        defined = [*(definition for slot in slots for definition in slot._defined), *self.definitions]
        lines = [str(definition) for definition in defined if definition.name in named]
        wheres = [f"{chosen}." for slot in slots for chosen in slot.wheres]
        if len(wheres) > _WHERES:
            wheres[_WHERES - 1 :] = [str(LEFT_OUT)]
        return [f"Here {'; '.join(lines)}.", *wheres] if lines else wheres


def check_size(slots: int, rows: int) -> None:
    """Raise :class:`InputError` if a picture of so many slots and receive antennas could not be read."""
    if slots > _SLOTS or rows > _ROWS:
        raise InputError(
            f"a picture of {counted(slots, 'slot')} by {counted(rows, 'receive antenna')} could not be read: "
            f"the limit is {_SLOTS} by {_ROWS}; {_ADVICE}"
        )


def save(slots: Sequence[Transmission], notes: Notes, report: Report, path: PathLike, wide: bool) -> None:
    """Draw the slots, with the setting above and the notes below. Unless ``wide``, a PDF fits one column."""
    check_plot_path(path)
    carriers = {carrier.name for slot in slots for equation in slot.heard for carrier in equation.carriers}
    if len(carriers) > _LANES:
        raise InputError(
            f"a picture with {len(carriers):,} arrows could not be read: the limit is {_LANES}; {_ADVICE}"
        )
    with own_style(), warnings.catch_warnings():
        from matplotlib import rcParams

        rcParams["text.hinting"] = "none"  # or text in a PNG is wider than it was measured
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        typeface = Typeface(any_letter=Path(path).suffix.lower() == ".svg")
        layout = Layout(slots, typeface)
        room = COLUMN / _LEAST_SCALE - _margin(slots, report, typeface)
        if Path(path).suffix.lower() == ".pdf" and not wide and layout.right > room:
            layout = Layout(slots, typeface, room)
        if layout.right > _INCHES:
            raise InputError(f"a picture {layout.right:.0f} inches wide could not be read; {_ADVICE}")
        drawing = _Drawing(slots, layout, report, typeface)
        drawing.draw(notes)
        save_figure(drawing.figure, path)


def _fitted(width: float) -> tuple[float, float]:
    """The figure's width and the scale: a paper's column or its page, if the text then stays legible."""
    if width * _LEAST_SCALE <= COLUMN:
        return COLUMN, min(COLUMN / width, _USUAL_SCALE)
    if width * _LEAST_SCALE <= PAGE < width * _USUAL_SCALE:
        return PAGE, PAGE / width
    return width * _USUAL_SCALE, _USUAL_SCALE


def _counts(report: Report, name: str) -> list[tuple[str, bool]]:
    """What a receiver decodes and learns of its secrets, each with whether that is as it should be."""
    lines = []
    for found in (receiver for receiver in report.receivers if receiver.name == name):
        if found.wanted and found.decodable is not None:
            lines.append((f"gets {found.decodable} of {found.wanted}", found.decodable == found.wanted))
        if found.secret and found.leaked is not None:
            lines.append((f"leak {found.leaked} of {found.secret}", not found.leaked))
    return lines


def _margin(slots: Sequence[Transmission], report: Report, typeface: Typeface) -> float:
    """The width of the receivers' names and counts, on the left."""
    receivers = {equation.heard_by for equation in slots[0].heard}
    widths = [typeface.width(text, SMALL) for name in receivers for text, _ in _counts(report, name)]
    widths += [typeface.width(f"{clipped(name, 12)} hears", SIZE, "bold") for name in receivers]
    return _GAP + max(widths) + _MARGIN


class _Drawing:
    """Coordinates are those of the layout, with y downwards from the top of the transmitters' boxes.

    Colour only repeats what the words say, so nothing is lost in greyscale.
    """

    def __init__(self, slots: Sequence[Transmission], layout: Layout, report: Report, typeface: Typeface):
        self.slots, self.layout, self.report, self.typeface = slots, layout, report, typeface
        self.owners = [equation.heard_by for equation in slots[0].heard]
        receivers = list(dict.fromkeys(self.owners))
        self.ink, self.tint = inks(receivers), tints(receivers)
        self.box = _LINE * max(len(sent_lines(slot)) for slot in slots) + _GAP
        lines = (len(layout.cell_lines(equation)) for slot in slots for equation in slot.heard)
        self.cell_height = _LINE * max(3, *lines) + _GAP / 2
        self.left, self.top = -_margin(slots, report, typeface), 0.0  # `top` is that of the band at hand
        self.inches, self.scale = _fitted(layout.right - self.left)
        self.right = self.left + self.inches / self.scale
        self.room = self.right - self.left - 2 * _MARGIN
        self.figure = new_figure(1, 1)
        self.figure.set_layout_engine("none")
        self.axes = self.figure.add_axes((0, 0, 1, 1))
        self.axes.set_axis_off()

    def text(self, x: float, y: float, text: str, size: float = SIZE, **style: Any) -> None:
        style = {"ha": "center", "va": "center_baseline", "color": _DARK, "zorder": 5, **style}
        text, size = self.typeface.drawn(text), size * self.scale
        self.axes.text(x, y, text, fontsize=size, family=FONT, parse_math=False, **style)

    def rectangle(
        self, box: Sequence[float], wanted_by: Sequence[str], alpha: float = 1, **edge: Any
    ) -> None:
        """A box (x, y, width, height) with a stripe for each receiver that wants it."""
        from matplotlib.patches import Rectangle

        x, y, width, height = box
        for index, name in enumerate(wanted_by):
            stripe = width / len(wanted_by)
            self.axes.add_patch(
                Rectangle((x + index * stripe, y), stripe, height, fc=self.tint[name], lw=0, alpha=alpha)
            )
        edge = {"ec": _DARK, "lw": 0.8, **edge}
        self.axes.add_patch(Rectangle((x, y), width, height, fill=False, **edge))

    def row_top(self, row: int) -> float:
        return self.top + self.box + 2 * _GAP + row * (self.cell_height + _GAP)

    def draw(self, notes: Notes) -> None:
        self.wires()
        for band in self.layout.bands:
            for slot in band:
                self.column(slot)
            self.margins(band)
            self.top = self.row_top(len(self.owners)) + 0.5
        top, bottom = self.heading(notes), self.footing(self.top + 0.12, notes)
        self.axes.set(xlim=(self.left, self.right), ylim=(bottom, top))
        self.figure.set_size_inches(self.inches, (bottom - top) * self.scale)

    def column(self, slot: Transmission) -> None:
        x, width = self.layout.left[slot.slot], self.layout.width[slot.slot]
        early = self.report.violation is not None and self.report.violation.slot == slot.slot
        edge: dict[str, Any] = {"ec": _RED, "lw": 2.5} if early else {}
        self.rectangle((x, self.top, width, self.box), slot.useful_to, **edge)
        lines = sent_lines(slot)
        for number, line in enumerate(lines):
            self.text(x + width / 2, self.top + self.box / 2 + _LINE * (number - (len(lines) - 1) / 2), line)
        for row, equation in enumerate(slot.heard):
            self.cell(x, self.row_top(row), width, equation)
        self.text(x + width / 2, self.row_top(len(slot.heard)) + 0.04, slot.label)

    def cell(self, x: float, y: float, width: float, equation: Reception) -> None:
        is_used = equation.is_used or bool(equation.needed_by)
        is_idle = not is_used and (equation.overheard or not equation.useful_to)
        edge: dict[str, Any] = {"ec": "#999999"} if is_idle else {}
        if equation.overheard:
            edge["ls"] = (0, (3, 2))
        alpha = 0.2 if is_idle else 0.5 if equation.overheard else 1
        self.rectangle((x, y, width, self.cell_height), equation.useful_to, alpha, **edge)
        for number, line in enumerate(self.layout.cell_lines(equation)):
            style: dict[str, Any] = {"weight": "bold"} if number == 0 else {}
            if number > 1:
                style = {"size": SMALL, "style": "italic"}
            middle = y + _GAP / 4 + _LINE * (number + 0.5)
            self.text(x + width / 2, middle, line, color=_GREY if is_idle else _DARK, **style)

    def wires(self) -> None:
        layout = self.layout
        for lane in layout.lanes:
            y = -LANE * (lane.level + 1)
            self.axes.plot(layout.span(lane), (y, y), color=_DARK, lw=0.9, zorder=2)
            for slot, row in lane.cells:
                wanted_by = self.slots[slot - 1].heard[row].useful_to
                colour = self.ink[wanted_by[0]] if len(wanted_by) == 1 else _GREY
                x, start = layout.rise(slot, row), self.row_top(row) + self.cell_height / 2
                edge = layout.left[slot] + layout.width[slot]
                self.axes.plot((edge, x, x), (start, start, y), color=colour, lw=1, zorder=1)
                self.axes.plot(x, y, "o", color=colour, ms=3.5, mec=_DARK, mew=0.5, zorder=3)
            arrow = {"arrowstyle": "-|>", "color": _DARK, "lw": 0.9, "shrinkA": 0, "shrinkB": 0}
            for slot in lane.carrier.slots:
                x = layout.drop(lane, slot)
                self.axes.annotate("", (x, 0), (x, y), size=7, arrowprops=arrow)
            pill = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": _DARK, "lw": 0.5}
            self.text(lane.label_x, y, lane.label, SMALL, ha="right", bbox=pill)

    def margins(self, band: Sequence[Transmission]) -> None:
        layout = self.layout
        self.text(-_GAP, self.top + self.box / 2, "sent", ha="right", weight="bold")
        for name in self.ink:
            first, counts = self.owners.index(name), _counts(self.report, name)
            middle = (self.row_top(first) + self.row_top(first + self.owners.count(name)) - _GAP) / 2
            y = middle - _LINE * len(counts) / 2
            self.text(-_GAP, y, f"{clipped(name, 12)} hears", ha="right", weight="bold")
            for number, (line, is_fine) in enumerate(counts, 1):
                self.text(
                    -_GAP, y + number * _LINE, line, SMALL, ha="right", color=_DARK if is_fine else _RED
                )
        y = self.row_top(len(self.owners)) + 0.18
        for phase, run in groupby(band, lambda slot: slot.phase):
            numbers = [slot.slot for slot in run]
            ends = layout.left[numbers[0]], layout.left[numbers[-1]] + layout.width[numbers[-1]]
            self.axes.plot(ends, (y, y), color=_GREY, lw=0.7)
            self.text(sum(ends) / 2, y + 0.12, f"phase {phase}", weight="bold")

    def write(self, y: float, lines: Sequence[str], x: float = 0, **style: Any) -> float:
        """Write lines from this height, and return the height of the next."""
        for number, line in enumerate(lines):
            self.text(self.left + _MARGIN + x, y + number * _LINE, line, ha="left", **style)
        return y + len(lines) * _LINE

    def wrapped(self, paragraphs: Sequence[str], share: float = 1) -> list[str]:
        return [line for text in paragraphs for line in self.typeface.wrapped(text, self.room * share)]

    def heading(self, notes: Notes) -> float:
        """Write the verdict and the setting above the wires, and return where the picture begins."""
        report = self.report
        result = f" = {report.dof} degrees of freedom" if report.holds else ""
        title = self.typeface.wrapped(f"{report._size}{result}: {report.verdict}", self.room, SIZE, "bold")
        setting = self.wrapped(notes.setting(report))
        y = -LANE * self.layout.levels - _GAP - _LINE * (len(title) + len(setting))
        self.write(self.write(y, title, weight="bold", color=_DARK if report.holds else _RED), setting)
        return y - _LINE

    def footing(self, y: float, notes: Notes) -> float:
        """Write the key, the steps and any refutation from this height, and return where the picture ends."""
        key = "Shading shows whom it is for. Dashed: overheard."
        if self.layout.lanes:
            key += " A dot joins an equation, or a part of it, into the symbol that carries it on."
        elif any(heard.carriers for slot in self.slots for heard in slot.heard):
            key += " → names the symbol that carries it, or a part of it, on."
        if any(slot.beside for slot in self.slots):
            key += " In brackets: the slots of other copies that fall at the same time."
        y = self.write(y, self.wrapped([key]), color=_GREY)
        y = self.write(y, self.wrapped(notes.names(self.slots)))
        if decoding := notes.decoding():
            top = self.write(y + _GAP, [f"How {clipped(decoding.receiver, 24)} decodes"], weight="bold")
            steps = [f"{number}. {step.text}" for number, step in enumerate(decoding.steps, 1)]
            if self.inches >= PAGE and len(steps) > 4:
                half = -(-len(steps) // 2)
                left, right = self.wrapped(steps[:half], 0.48), self.wrapped(steps[half:], 0.5)
                y = max(self.write(top, left), self.write(top, right, self.room / 2))
            else:
                y = self.write(top, self.wrapped(steps))
        for entry in notes.secrecy:
            y = self.write(y + _GAP, self.wrapped([entry.text]))
        if self.report.reason:
            y = self.write(y + _GAP, self.wrapped([self.report.reason + "."]), color=_RED)
        return y

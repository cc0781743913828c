"""An explanation, and how it reads."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from itertools import groupby
from textwrap import fill, indent
from typing import Any

from matverify.errors import InputError
from matverify.explanation import graph, latex, picture
from matverify.explanation.deductions import Decoding
from matverify.explanation.phase_table import PhaseRow, phase_grid
from matverify.explanation.picture import Notes
from matverify.explanation.secrecy import Eavesdropping
from matverify.explanation.slots import LEFT_OUT, Definition, MessageGroup, Transmission
from matverify.model import Scheme
from matverify.model.setting_text import describe
from matverify.runtime.display import Displayed, Grid, Paragraph, counted
from matverify.runtime.files import PathLike
from matverify.verifier.report import Report, _public_items

_KEY = (
    "R[t] is what receiver R hears in slot t, less the noise, and Lₙ(…) is that same equation as the paper\n"
    "writes it. mix(…) is a combination with fresh random coefficients that everyone knows."
)
_PHASES = (
    "A phase sends its symbols in, each meant for at most as many receivers as its order. Its symbols out\n"
    "are made from what was heard in it, and a later phase sends them."
)
_STEPS_SHOWN, _MESSAGES_SHOWN = 400, 24
_LONGEST_SETTING = 4000  # characters


def fits(slots: int, equations: int, one_receiver: bool) -> bool:
    """Whether a scheme of so many slots and heard equations is told in full."""
    return slots <= 150 and equations <= 1000 if one_receiver else slots <= 40 and equations <= 300


@dataclass(frozen=True, kw_only=True, repr=False)
class Explanation(Displayed):
    """What :func:`explain` returns. Print it, or show it in a notebook.

    ``transmissions`` has the slots and ``decodings`` each receiver's steps; ``definitions`` gives the names
    that only the steps use. In a ``summary`` they hold samples, or nothing. For a scheme of format 2,
    ``messages`` says who has, wants and knows each symbol, and ``secrecy`` what each eavesdropper learns.
    """

    report: Report
    phases: tuple[PhaseRow, ...]
    receiver: str | None = None
    summary: bool = True
    transmissions: tuple[Transmission, ...] = ()
    decodings: tuple[Decoding, ...] = ()
    definitions: tuple[str, ...] = ()
    messages: tuple[MessageGroup, ...] = ()
    secrecy: tuple[Eavesdropping, ...] = ()
    _scheme: Scheme | None = field(default=None, compare=False)
    _whole: tuple[Transmission, ...] = ()  # before narrowing
    _defined: tuple[Definition, ...] = ()  # the plain ones among the definitions

    def __repr__(self) -> str:
        return f"<Explanation: {self.report.verdict}, {counted(self.report.slots, 'slot')}>"

    def __bool__(self) -> bool:
        return self.report.holds

    def to_dict(self) -> dict[str, Any]:
        """The explanation as ``--json`` prints it: the keys of the report, and then its own."""
        return self.report.to_dict() | {
            "phases": [asdict(row) for row in self.phases],
            "receiver": self.receiver,
            "summary": self.summary,
            "transmissions": [asdict(slot, dict_factory=_public_items) for slot in self.transmissions],
            "decodings": [asdict(decoding) for decoding in self.decodings],
            "definitions": list(self.definitions),
            "messages": [asdict(group) for group in self.messages],
            "secrecy": [asdict(entry) for entry in self.secrecy],
        }

    def to_latex(self) -> str:
        """A table of the slots for a paper; where that would be too large, a table of the phases."""
        if not self._slots_fit_a_table:
            return latex.phases_table(self.phases, self.report)
        names = [receiver.name for receiver in self._built().receivers]
        return latex.slots_table(self.transmissions, names, self.messages, self._stated)

    @property
    def _slots_fit_a_table(self) -> bool:
        return not self.summary and len(self._built().receivers) <= latex.RECEIVERS

    def to_graphml(self) -> str:
        """The graph of :func:`side_information` as GraphML. Raises :class:`InputError` if it is too large."""
        return graph.graphml(graph.defined_graph("GraphML", self._built()))

    def to_dot(self) -> str:
        """The graph of :func:`side_information` as DOT. Raises :class:`InputError` if it is too large."""
        return graph.dot(self._built())

    def save_picture(self, path: PathLike, *, wide: bool = False) -> None:
        """Draw receivers by slots as .png, .svg or .pdf. Raises :class:`InputError` if they are too many.

        A PDF is wrapped to one column of a manuscript, unless ``wide``.
        """
        scheme = self._built()
        picture.check_size(scheme.slots, len(scheme.row_owner))
        if self.summary:
            raise InputError("the scheme has too many definitions for a picture; try the graph as GraphML")
        notes = Notes(self.messages, self.decodings[:1], self._defined, self.secrecy)
        picture.save(self._whole, notes, self._stated, path, wide)

    @property
    def _stated(self) -> Report:
        """The report with its setting in full, unless that would fill a page."""
        whole = "" if self.summary else describe(self._built().setting, whole=True)
        return replace(self.report, setting=whole) if 0 < len(whole) <= _LONGEST_SETTING else self.report

    def _built(self) -> Scheme:
        if self._scheme is None:
            raise InputError("the whole scheme was too large to build, so it has no graph or picture")
        return self._scheme

    def _blocks(self) -> Iterator[Grid | Paragraph]:
        yield from self._setting()
        if self.summary:
            yield from self._summary()
        if self.transmissions:
            yield Paragraph(_KEY)
        for phase, slots in groupby(self.transmissions, lambda slot: slot.phase):
            if len(self.phases) > 1 and not self.summary:
                yield Paragraph("", f"Phase {phase}", "cyan")
            yield from map(self._slot, slots)
        if not self.report.receivers:
            yield Paragraph("No decoding is shown, since this cannot be sent.")
        for decoding in self.decodings:
            steps = decoding.steps[:_STEPS_SHOWN]
            lines = [f"{'•' if self.summary else f'{n}.':>5} {s.text}" for n, s in enumerate(steps, 1)]
            if more := len(decoding.steps) - len(steps):
                lines.append(f"    … and {counted(more, 'step')} more, which the JSON lists")
            title = f"How {decoding.receiver} decodes{': some of its steps' if self.summary else ''}"
            yield Paragraph("\n".join(["", *lines, indent(decoding.outcome, "  ")]), title, "cyan")
        for entry in self.secrecy:
            yield Paragraph(
                "\n" + indent(fill(entry.text, 100), "  "), f"What {entry.receiver} learns", "cyan"
            )
        if self.definitions:
            yield Paragraph("".join(f"\n  {line}" for line in self.definitions), "Names in these steps")
        yield from replace(self.report, setting="")._blocks()

    def _setting(self) -> Iterator[Paragraph]:
        lines = [str(group) for group in self.messages[:_MESSAGES_SHOWN]]
        if more := len(self.messages) - len(lines):
            lines.append(f"… and {more:,} more, which the JSON lists")
        if setting := self._stated.setting:
            yield Paragraph("\n  ".join([f"setting: {setting}", *lines]))

    def _summary(self) -> Iterator[Grid | Paragraph]:
        samples = "\nA few slots and steps stand for the rest." if self.transmissions else ""
        size = self.report._size
        hint = " Name a receiver to get all that concerns it." if self._fits_for_one else ""
        yield Paragraph(f": this scheme ({size}) is too large to tell in full.{samples}{hint}", "A summary")
        yield phase_grid(self.phases)
        yield Paragraph(_PHASES)

    @property
    def _fits_for_one(self) -> bool:
        slots = self.report.slots
        return any(fits(slots, slots * len(sample.heard), True) for sample in self.transmissions)

    def _slot(self, slot: Transmission) -> Paragraph:
        where = [str(line) if line == LEFT_OUT else f"where {line}" for line in slot._defined]
        where += [f"where {chosen}" for chosen in slot.wheres]
        heard = [str(equation) for equation in slot.heard]
        if self.summary:
            kinds = {equation.overheard: str(equation) for equation in reversed(slot.heard)}
            where = [where[0], "…"] if len(where) > 1 else where
            heard = [kinds[kind] for kind in sorted(kinds)]
            if len(slot.heard) > len(kinds):
                heard.append("…")
        lines = where + heard
        lead = f"Slot {slot.slot} (phase {slot.phase})" if self.summary else f"Slot {slot.slot}"
        text = "\n  ".join([f" {slot}", *lines])
        if self.report.violation and self.report.violation.slot == slot.slot:
            is_never_held = slot.senders and self.report.violation.legal_from is None
            return Paragraph(text, f"{lead} (impossible)" if is_never_held else f"{lead}, too early,", "red")
        return Paragraph(text, lead)

"""What ``solve`` found, and how it reads."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from matverify.bounds import Bound
from matverify.model import Scheme
from matverify.runtime.display import Displayed, Grid, Paragraph, exact
from matverify.verifier import Report

Settled = Literal["any", "linear"] | None
Point = tuple[Fraction, ...]
SCHEMES = {"any": "any scheme", "linear": "linear schemes"}
_SOURCES = {"search": "found by the search", "known": "made of known schemes", "given": "as it was given"}


def _text(value: Fraction | None) -> str | None:
    return None if value is None else str(value)


def point_text(point: Iterable[Fraction]) -> str:
    """A point as people write it."""
    return f"({', '.join(map(str, point))})"


@dataclass(frozen=True)
class Corner:
    """A corner of the outer region for linear schemes, and the ``solution`` that comes nearest to it.

    It is ``reached`` if that scheme is proved, and gives each message at least the corner's DoF.
    """

    point: Point
    solution: Solution

    @property
    def reached(self) -> bool:
        """Whether a proved scheme reaches the corner."""
        pairs = zip(self.solution.point, self.point, strict=True)
        return self.solution.verdict == "proved" and all(has >= asked for has, asked in pairs)

    def to_dict(self) -> dict[str, Any]:
        """The corner as ``--json`` prints it."""
        found = self.solution.to_dict()
        scheme = {key: found[key] for key in ("verdict", "symbols", "slots", "scheme")}
        return {
            "point": list(map(str, self.point)),
            "reached": self.reached,
            "found": found["point"],
            **scheme,
        }


@dataclass(frozen=True, kw_only=True)
class Solution(Displayed):
    """The best scheme for a setting, beside its bounds.

    ``point`` has the scheme's DoF for each of the ``messages``, and ``dof`` is their sum with these
    ``weights``. ``text`` is the scheme's file, ``scheme`` is what that reads as, and ``report`` is the
    verifier's on it. ``source`` is ``"search"``, ``"known"`` or ``"given"``. All four are ``None`` if no way
    was found to send anything.

    ``bounds`` has the :class:`Bound` for any scheme and the one for linear schemes, which may be the same.
    Each is ``None`` if the setting is too large for it, or Ctrl-C came first. ``unused`` says what the search
    cannot use of the setting, and ``notes`` what else a reader should know. ``corners`` is empty unless the
    region was asked for.
    """

    dof: Fraction
    messages: tuple[str, ...]
    weights: Point
    point: Point
    source: str | None
    text: str | None = field(repr=False)
    scheme: Scheme | None = field(compare=False)
    report: Report | None = field(repr=False, compare=False)
    bounds: tuple[Bound | None, Bound | None] = field(repr=False)
    unused: tuple[str, ...]
    notes: tuple[str, ...]
    seed: int
    interrupted: bool = False
    corners: tuple[Corner, ...] = field(default=(), repr=False)
    _heading: tuple[str, ...] = field(repr=False, compare=False)
    _corners_for_any: frozenset[Point] = field(default=frozenset(), repr=False, compare=False)
    _region_assumes: tuple[str, ...] = field(default=(), repr=False, compare=False)

    @property
    def upper_bound(self) -> Fraction | None:
        """The bound on ``dof`` for any scheme."""
        return self.bounds[0].upper_bound if self.bounds[0] else None

    @property
    def linear_bound(self) -> Fraction | None:
        """The bound on ``dof`` for linear schemes."""
        return self.bounds[1].upper_bound if self.bounds[1] else None

    @property
    def verdict(self) -> str | None:
        """``proved`` or ``probable``, or ``None`` without a scheme."""
        return self.report.verdict if self.report else None

    @property
    def symbols(self) -> int:
        """The scheme's symbols, without its noise."""
        return self.scheme.symbols if self.scheme else 0

    @property
    def slots(self) -> int:
        """The scheme's slots."""
        return self.scheme.slots if self.scheme else 0

    @property
    def _met(self) -> Settled:
        return "any" if self.dof == self.upper_bound else "linear" if self.dof == self.linear_bound else None

    @property
    def settled(self) -> Settled:
        """``"any"`` or ``"linear"``: among which schemes ``dof`` is proved to be the best. Else ``None``.

        A scheme that is only probable settles nothing.
        """
        return None if self.verdict == "probable" else self._met

    @property
    def region_settled(self) -> Settled:
        """The same for the whole region: every corner of that outer region is reached."""
        if not self.corners or not all(corner.reached for corner in self.corners):
            return None
        return "any" if self._corners_for_any == {corner.point for corner in self.corners} else "linear"

    @property
    def _converse(self) -> Bound | None:
        """The smaller bound, or of two that are equal the one for any scheme."""
        return self.bounds[1] or self.bounds[0]

    def to_dict(self) -> dict[str, Any]:
        """The result as ``--json`` prints it, with exact values as strings."""
        result = {
            **{name: _text(getattr(self, name)) for name in ("dof", "upper_bound", "linear_bound")},
            **{name: getattr(self, name) for name in ("settled", "verdict", "symbols", "slots")},
            "error_bound": self.report.error_bound if self.report else None,
            **{name: list(map(str, getattr(self, name))) for name in ("messages", "weights", "point")},
            "assumes": list(self._converse.assumes if self._converse else ()),
            "unused": list(self.unused),
            "notes": list(self.notes),
            **{name: getattr(self, name) for name in ("source", "seed", "interrupted")},
            "scheme": self.text,
        }
        if self.corners:
            result["corners"] = [corner.to_dict() for corner in self.corners]
            result["region_settled"] = self.region_settled
        return result

    def paper(self) -> str:
        """A short note in LaTeX, with the setting, the theorem on ``dof``, the scheme and the converse."""
        from matverify.synthesis.solving.note import note

        return note(self)

    def _values(self) -> Grid:
        values = {
            "best scheme": self.dof,
            "bound for linear schemes": self.linear_bound,
            "bound for any scheme": self.upper_bound,
        }
        rows = [
            [name, "none", ""] if value is None else [name, str(value), f"{float(value):.4f}"]
            for name, value in values.items()
        ]
        return Grid(["", "DoF" if set(self.weights) == {1} else "weighted sum", ""], rows)

    def _about_the_scheme(self) -> str:
        if self.report is None or self.source is None:
            return "No way was found to send a symbol."
        doubt = (
            f", with an error of at most {self.report.error_bound:.0e}" if self.verdict != "proved" else ""
        )
        size = self.report._size
        text = f"The scheme, {_SOURCES[self.source]}, has {size}. Its verdict is {self.verdict}{doubt}."
        if len(self.messages) > 1:
            text += f"\nIts DoF for {', '.join(self.messages)}: {point_text(self.point)}."
        return text

    def _standing(self) -> Paragraph:
        bound, value = self._converse, exact(self.dof)
        if bound is None:
            return Paragraph(
                f": {value} is reached, and there is no bound to compare it with.", "open", "yellow"
            )
        covered = bound._slots_covered
        if self._met is None:
            among = (
                f" for linear schemes{covered}" if bound.linear else covered and f" for any scheme{covered}"
            )
            text = f": the best{among} is between {value} and {exact(bound.upper_bound)}."
            return Paragraph(
                f"{text} A better scheme may exist, or the bound may be loose.", "open", "yellow"
            )
        text = f"{value} is the best for {SCHEMES[self._met]}{covered}"
        if self.settled is None:
            return Paragraph(
                f": {text}, if the scheme holds, which is only probable.", "not settled", "yellow"
            )
        others = f" Other schemes might reach {self.upper_bound}." if self.settled == "linear" else ""
        return Paragraph(f": {text}.{others}", "settled", "green")

    def _region(self) -> Iterator[Paragraph | Grid]:
        rows = [
            [
                point_text(c.point),
                point_text(c.solution.point),
                c.solution.slots,
                c.solution.verdict or "",
                "reached" if c.reached else "open",
            ]
            for c in self.corners
        ]
        yield Grid([f"corner for {', '.join(self.messages)}", "best scheme", "slots", "verdict", ""], rows)
        if more := [a for a in self._region_assumes if not self._converse or a not in self._converse.assumes]:
            yield Paragraph("\n".join(["The region's bounds also assume:", *(f"  {text}" for text in more)]))
        if self.region_settled is None:
            reached = sum(corner.reached for corner in self.corners)
            text = (
                f": {reached} of the {len(self.corners)} corners of the bound for linear schemes are reached."
            )
            yield Paragraph(text, "region open", "yellow")
        else:
            covered = self._converse._slots_covered if self._converse else ""
            among = SCHEMES[self.region_settled] + covered
            text = f": every corner is reached, so this is the region for {among}."
            yield Paragraph(text, "region settled", "green")

    def _blocks(self) -> Iterator[Paragraph | Grid]:
        yield Paragraph("\n".join(self._heading))
        yield self._values()
        yield Paragraph(self._about_the_scheme())
        if bound := self._converse:
            among = SCHEMES["linear" if bound.linear else "any"]
            lead = f"The bound for {among} was confirmed in exact fractions."
            yield Paragraph("\n".join([f"{lead} It assumes:", *(f"  {text}" for text in bound.assumes)]))
        if self.unused:
            yield Paragraph(
                "\n".join(["Not all of the setting is used:", *(f"  {text}" for text in self.unused)])
            )
        if remarks := [*self.notes, *(["Interrupted: this is the best so far."] if self.interrupted else [])]:
            yield Paragraph("\n".join(remarks))
        yield self._standing()
        if self.corners:
            yield from self._region()

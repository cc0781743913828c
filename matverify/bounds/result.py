"""An outer bound, and how it reads."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from matverify.bounds.printing import WrittenProof
from matverify.runtime.display import Displayed, Paragraph, exact

_LEAD = "outer bound"


@dataclass(frozen=True, kw_only=True)
class Bound(Displayed):
    """An upper bound on a weighted sum of DoF, with a proof that the checker has confirmed.

    The sum is over the ``messages``, with these ``weights``. If ``linear``, it bounds linear schemes only.
    ``assumes`` lists the rules that the proof used, which is all that it takes on trust. ``certificate`` is
    the proof as JSON-ready data, for ``matverify recheck``.

    Where a scheme came with the setting, ``achieved`` is its weighted sum, or ``None`` unless it holds, and
    ``optimal`` says whether it holds and meets the bound. Without a scheme both are ``None``. If
    ``probable``, both rest on that verdict: the scheme holds at random points, and was not proved to.
    """

    upper_bound: Fraction
    linear: bool
    assumes: tuple[str, ...]
    messages: tuple[str, ...]
    weights: tuple[Fraction, ...]
    achieved: Fraction | None = None
    optimal: bool | None = None
    probable: bool = False
    certificate: dict[str, Any] = field(repr=False, compare=False)
    _heading: tuple[str, ...] = field(repr=False, compare=False)
    _sum: str = field(repr=False, compare=False)
    _verdict: tuple[str, ...] = field(default=(), repr=False, compare=False)
    _slots_covered: str = field(repr=False, compare=False)
    _half_duplex: bool = field(default=False, repr=False, compare=False)
    _proof: WrittenProof = field(repr=False, compare=False)

    def proof(self, latex: bool = False) -> str:
        """The inequalities used, each with its multiplier and its reason: as text, or a LaTeX document."""
        return self._proof.as_latex() if latex else self._proof.as_text()

    def to_dict(self) -> dict[str, Any]:
        """The bound as ``--json`` prints it, with exact values as strings."""
        result = {
            "upper_bound": str(self.upper_bound),
            "linear": self.linear,
            "assumes": list(self.assumes),
            "messages": list(self.messages),
            "weights": [str(weight) for weight in self.weights],
        }
        if self.optimal is not None:
            result |= {
                "achieved": None if self.achieved is None else str(self.achieved),
                "optimal": self.optimal,
                "probable": self.probable,
            }
        return result

    def line(self) -> str:
        """The bound in one line, with how the scheme compares."""
        return _LEAD + self._after_lead()

    def _after_lead(self) -> str:
        schemes = "linear schemes" if self.linear else "any scheme"
        setting = self._slots_covered or " in this setting"
        if self._half_duplex:
            setting += ", even with full duplex"
        weighted = "" if set(self.weights) == {1} else " on the weighted sum,"
        text = f": {exact(self.upper_bound)}{weighted} for {schemes}{setting}."
        if self.optimal:
            among = " among them" if self.linear or self._slots_covered else ""
            doubt = ", if it holds, which is probable but not proved" if self.probable else ""
            return f"{text} The scheme meets it: optimal{among}{doubt}."
        if self.achieved is not None:
            return f"{text} The scheme is {self.upper_bound - self.achieved} short; the bound may be loose."
        return text if self.optimal is None else f"{text} Only a scheme that holds is compared."

    def _blocks(self) -> Iterator[Paragraph]:
        yield Paragraph("\n".join([*self._heading, f"{self._sum} ≤ {self.upper_bound}", *self._verdict]))
        trusted = (f"  {assumption}" for assumption in self.assumes)
        yield Paragraph("\n".join(["The proof was confirmed in exact fractions. It assumes:", *trusted]))
        yield Paragraph(self._after_lead(), _LEAD, "green" if self.optimal else "default")

"""What a search found, and how it reads."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

from matverify.model import Scheme
from matverify.runtime.display import Displayed, Grid, Paragraph, exact
from matverify.verifier import Report


@dataclass(frozen=True)
class Family:
    """How far a family of moves was searched.

    Of the ``patterns`` tried, ``exhausted`` were weighed at the final prices, and had no better move to give.
    ``whole`` is false if the search ended before it had tried all of the family's patterns. ``spare``, the
    equations that a receiver may take beyond those it lacks, is 0: it is sent only what it can clean.
    """

    name: str
    patterns: int
    exhausted: int
    spare: int
    whole: bool


@dataclass(frozen=True, kw_only=True)
class SearchResult(Displayed):
    """The best scheme found, and the verifier's ``report`` on the whole of it.

    ``paper`` is the most that the paper's schemes reach, ignoring receivers where that helps. ``limit``
    is what ever longer schemes made of the moves found tend to: unlike ``dof``, it has not been verified.
    """

    M: int
    K: int
    scheme: Scheme
    report: Report
    paper: Fraction
    upper_bound: Fraction
    limit: Fraction
    families: tuple[Family, ...]
    interrupted: bool = False

    @property
    def dof(self) -> Fraction:
        """The symbols over the slots of the verified scheme."""
        return self.report.dof

    @property
    def verdict(self) -> str:
        """``proved`` or ``probable``."""
        return self.report.verdict

    def to_dict(self) -> dict[str, Any]:
        """The result as ``--json`` prints it, with exact values as strings."""
        return {
            "M": self.M,
            "K": self.K,
            **{name: str(getattr(self, name)) for name in ("dof", "paper", "upper_bound", "limit")},
            **{name: getattr(self.report, name) for name in ("verdict", "error_bound", "symbols", "slots")},
            "interrupted": self.interrupted,
            "families": [asdict(family) for family in self.families],
        }

    def _standing(self) -> str:
        if self.dof < self.paper:
            return "It is below the paper's best; more slots may help."
        standing = (
            "It is better than this paper's best" if self.dof > self.paper else "It equals the paper's best"
        )
        return standing + (", and meets the outer bound." if self.dof == self.upper_bound else ".")

    def _blocks(self) -> Iterator[Paragraph | Grid]:
        yield Paragraph(
            f"Search for M = {self.M}, K = {self.K}" + (" (interrupted)" if self.interrupted else "")
        )
        if self.families:
            rows = [
                [f.name if f.whole else f"{f.name} (part)", f.patterns, f.exhausted] for f in self.families
            ]
            yield Grid(["family of moves", "patterns", "exhausted"], rows)
        values = [("the paper's best", self.paper), ("the scheme found", self.dof)]
        if self.limit > self.dof:
            values += [("limit of ever longer schemes (not verified)", self.limit)]
        values += [("outer bound", self.upper_bound)]
        yield Grid(["", "DoF", ""], [[name, str(value), f"{float(value):.5f}"] for name, value in values])
        size = self.report._size
        error = (
            "" if self.verdict == "proved" else f", with an error of at most {self.report.error_bound:.0e}"
        )
        yield Paragraph(
            f": {size} = {exact(self.dof)}, verified whole{error}.\n{self._standing()}", self.verdict, "green"
        )

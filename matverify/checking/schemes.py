"""Checking a scheme file: the verdict, where to look, and the outer bound where that is cheap."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction

from matverify.diagnosis import REPAIR_SECONDS, keeping_the_verdict, verify
from matverify.language import load
from matverify.model import Scheme
from matverify.model.steps.scheme import Steps
from matverify.runtime.display import Grid, Paragraph, exact
from matverify.runtime.files import PathLike
from matverify.verifier.report import Report

_LISTED_MESSAGES = 256  # of steps, under all renamings
_NOT_CHEAP = "The outer bound is left out, as it may take long: run `matverify bound` on this file."


@dataclass(frozen=True, kw_only=True, eq=False)
class CheckReport(Report):
    """A :class:`Report` with an outer bound on the sum DoF of the file's setting, where that is cheap.

    ``optimal`` says that the scheme holds and meets ``upper_bound``. If ``bound_linear``, both are about
    linear schemes only. ``bound_assumes`` lists the rules behind the bound; the verdict rests on none.
    """

    upper_bound: Fraction | None = None
    optimal: bool | None = None
    bound_linear: bool | None = None
    bound_assumes: tuple[str, ...] = ()
    _bound_line: str = field(default="", repr=False)
    _slots_differ: bool = field(default=False, repr=False)

    def __eq__(self, other: object) -> bool:
        """It equals the plain report of the same verdict."""
        if type(other) not in (Report, CheckReport):
            return NotImplemented
        return all(getattr(self, f.name) == getattr(other, f.name) for f in fields(Report) if f.compare)

    __hash__ = Report.__hash__

    def _line(self) -> str:
        """The verdict in one line."""
        if not self.holds:
            place = next((f"; see {p.file}:{p.line}: {p.notes[-1]}" for p in self.places), "")
            if self.repair_search == "stopped":
                place += "; the search for an edit ran out of time (see --repair-seconds)"
            return f"{self.verdict}: {self.reason}{place}"
        text = f"{self.verdict}: {self._size} = {exact(self.dof)}"
        if self.optimal:
            among = " among linear schemes" if self.bound_linear else ""
            return f"{text}, optimal{among}{' for slots like its own' if self._slots_differ else ''}"
        return text

    def _blocks(self) -> Iterator[Grid | Paragraph]:
        yield from super()._blocks()
        if self._bound_line:
            yield Paragraph(self._bound_line)


def with_bound(report: Report, scheme: Scheme) -> CheckReport:
    """Add the bound to a scheme's report."""
    checked = CheckReport(**{f.name: getattr(report, f.name) for f in fields(Report)})
    with keeping_the_verdict("the outer bound"):
        from matverify.bounds import cheap_bound

        can_be_listed = not isinstance(scheme, Steps) or scheme.messages(_LISTED_MESSAGES) is not None
        if can_be_listed and (bound := cheap_bound(scheme, report.holds, report.verdict == "probable")):
            return replace(
                checked,
                upper_bound=bound.upper_bound,
                optimal=bound.optimal,
                bound_linear=bound.linear,
                bound_assumes=bound.assumes,
                _bound_line=bound.line(),
                _slots_differ=scheme.setting.varies,
            )
        return replace(checked, _bound_line=_NOT_CHEAP)
    return checked


def check(
    path: PathLike,
    *,
    method: str = "auto",
    seed: int = 0,
    prime: int | None = None,
    repair_seconds: float = REPAIR_SECONDS,
) -> CheckReport:
    """Read the scheme file at ``path`` and :func:`verify` it, as ``matverify check`` does.

    If it is refuted, about ``repair_seconds`` go into looking for small edits that make it hold; 0 turns that
    off. The report also has ``upper_bound`` and ``optimal``, which are ``None`` unless the bound is cheap.

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "mine.scheme")
    ...     _ = path.write_text("antennas 1\\nreceivers A\\nsymbols u v for A\\nslot 1: u\\nslot 2: u")
    ...     report = check(path)
    >>> report.causes[0]
    'v is in no slot'
    >>> print(report.repairs[0])
    with `v` for `u` on line 4 it is proved
    """
    scheme = load(path)
    report = verify(scheme, method=method, seed=seed, prime=prime, repair_seconds=repair_seconds)
    return with_bound(report, scheme)

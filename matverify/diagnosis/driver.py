"""The public ``verify``: the verifier's report, with where to look in a refuted file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from math import isfinite
from numbers import Real

from matverify import verifier
from matverify.diagnosis.guesses import guesses
from matverify.diagnosis.places import MOST_PLACES, Pointer, of_the_refutation, plain_causes
from matverify.diagnosis.repairs import find_repairs
from matverify.diagnosis.written_scheme import WrittenScheme, has_room
from matverify.errors import InputError
from matverify.model import Scheme
from matverify.model.scheme import Source
from matverify.runtime.progress import Progress, silent
from matverify.verifier.report import Place, Repair, RepairSearch, Report

REPAIR_SECONDS = 2.0
_MOST_NOTES = 3


def check_seconds(seconds: object) -> float:
    """Return the time allowed for repairs, or raise :class:`InputError`."""
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not isfinite(seconds) or seconds < 0:
        raise InputError(f"the seconds for repairs must be a number from 0 up, not {seconds!r}")
    return float(seconds)


def verify(
    scheme: Scheme,
    *,
    method: str = "auto",
    seed: int = 0,
    prime: int | None = None,
    progress: Progress = silent,
    repair_seconds: float = 0,
) -> Report:
    """Check that a scheme is causal, that each receiver decodes and that no secret leaks, for almost every
    channel.

    A receiver whose own symbols have the columns D and the rest I decodes iff rank[D|I] − rank[I] = |D|. The
    ``method`` ``plan`` proves this by a decoding plan; ``dense`` and ``galois`` measure the two ranks;
    ``auto`` plans, and measures what is left. Ranks are taken at random points modulo a ``prime``, which is
    only the instrument: the verdict is about complex channels. Leave it out, and one is chosen that suits the
    scheme. The same ``seed`` gives the same report. Raises :class:`InputError` on a bad option, or a scheme
    too large for the method.

    If a refuted scheme was read from a file, the report has ``places`` and ``causes``. Give
    ``repair_seconds`` to look for ``repairs`` too, as :func:`check` does.

    >>> from matverify import catalog_scheme
    >>> report = verify(catalog_scheme(K=3))
    >>> report.verdict, report.dof
    ('proved', Fraction(18, 11))
    """
    seconds = check_seconds(repair_seconds)
    report = verifier.verify(scheme, method=method, seed=seed, prime=prime, progress=progress)
    if report.verdict == "refuted" and scheme.source is not None:
        with keeping_the_verdict("finding where to look"):
            return _located(report, scheme, scheme.source, seconds)
    return report


@contextmanager
def keeping_the_verdict(work: str) -> Iterator[None]:
    """Turn an error in what only adds to a report into a warning, so that it cannot cost the verdict."""
    try:
        yield
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        warnings.warn(f"{work} failed ({cause}); the verdict does not rest on it", RuntimeWarning, 1)


def _located(report: Report, scheme: Scheme, source: Source, seconds: float) -> Report:
    needs_spans = seconds or len(scheme.row_owner) > len(scheme.receivers)
    written = WrittenScheme(scheme) if needs_spans and has_room(scheme) else None
    causes = plain_causes(scheme, written, report)
    repairs: list[Repair] = []
    search: RepairSearch | None = None
    if seconds and written:
        repairs, ran_out = find_repairs(written, report, seconds)
        is_mended = any(repair.changes != "setting" for repair in repairs)
        search = "stopped" if ran_out and not is_mended else "finished"
    elif seconds:
        search = "too large"
    mended = [Pointer(repair.line, str(repair)) for repair in repairs]
    reasons = [*of_the_refutation(scheme, report), *causes]
    if not repairs and any(receiver._lacking for receiver in report.receivers):
        reasons += guesses(scheme, report)
    found = []
    for line in islice(dict.fromkeys(pointer.line for pointer in mended + reasons), MOST_PLACES):
        notes = [pointer.why for pointer in reasons if pointer.line == line][:_MOST_NOTES]
        notes += [pointer.why for pointer in mended if pointer.line == line]
        found.append(Place(source.name, line, source.lines[line - 1], tuple(dict.fromkeys(notes))))
    return replace(
        report,
        places=tuple(found),
        causes=tuple(cause.why for cause in causes),
        repairs=tuple(repairs),
        repair_search=search,
    )

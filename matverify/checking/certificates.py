"""Handing a certificate to the checker of its kind, and comparing it with a scheme file."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from importlib import import_module
from math import inf
from typing import TYPE_CHECKING, Any

from matverify.errors import InputError
from matverify.recheck import BYTES_A_SECOND, Rejected, Unreadable, confirm, load
from matverify.recheck import Recheck as SchemeRecheck
from matverify.runtime.files import PathLike
from matverify.runtime.progress import expect

if TYPE_CHECKING:
    from matverify.model.scheme import Scheme
    from matverify.model.setting import Setting

_BOUND_CHECKERS = {"matverify-bound": "recheck_bound", "matverify-linear-bound": "recheck_linear"}


@dataclass(frozen=True)
class Recheck(SchemeRecheck):
    """Whether a certificate ``holds``, or even is ``readable``; if not, the ``reason``.

    A scheme's certificate that holds gives its ``dof``. A bound's gives its ``upper_bound``, and a
    ``statement`` of what it bounds. Otherwise these are ``None``.
    """

    upper_bound: Fraction | None = None
    statement: str | None = None

    def __str__(self) -> str:
        return f"holds: {self.statement}" if self.statement else super().__str__()


def recheck(path: PathLike, scheme: PathLike | None = None, *, limit: bool = True) -> Recheck:
    """Check the certificate at ``path``, of a scheme or of a bound. A damaged one gives a reason, not an
    error.

    The result has ``holds``, ``readable``, ``dof`` and ``reason``, and is true only if the certificate holds.
    With the path of a ``scheme`` file, it holds only if it is about that file; :class:`InputError` is raised
    if that file cannot be read. ``limit=False`` lifts the limit on the work for a scheme's certificate.

    >>> recheck("absent.json").readable
    False
    """
    stated = None
    if scheme is not None:
        from matverify.language.reader import load_scheme_or_setting

        stated = load_scheme_or_setting(scheme)
    try:
        certificate, size = load(path)
        expect(size / BYTES_A_SECOND, f"rechecking {path}")
        kind = certificate.get("format") if isinstance(certificate, dict) else None
        if isinstance(kind, str) and kind in _BOUND_CHECKERS:
            result = confirm_bound(certificate)
            other = stated and _other_setting(certificate, stated)
        else:
            result = Recheck(True, True, confirm(certificate, size if limit else inf), None)
            other = stated and _other_scheme(certificate["scheme"], stated)
    except (Rejected, Unreadable) as complaint:
        return Recheck(False, isinstance(complaint, Rejected), None, str(complaint))
    return Recheck(False, True, None, f"it is not about {scheme}: {other}") if other else result


def confirm_bound(certificate: dict[str, Any]) -> Recheck:
    """Hand a bound's certificate to its checker. Raises ``Rejected`` or ``Unreadable`` unless it holds."""
    name = _BOUND_CHECKERS.get(str(certificate.get("format")), "recheck_bound")
    checker = import_module(f"matverify.{name}")
    try:
        return Recheck(True, True, None, None, checker.confirm(certificate), checker.describe(certificate))
    except checker.Unreadable as complaint:
        raise Unreadable(complaint) from complaint
    except checker.Rejected as complaint:
        raise Rejected(complaint) from complaint


def _other_setting(certificate: dict[str, Any], stated: Scheme | Setting) -> str | None:
    from matverify.bounds import is_about
    from matverify.model.setting import Setting

    setting, slots = (stated, 0) if isinstance(stated, Setting) else (stated.setting, stated.slots)
    return None if is_about(certificate, setting, slots) else "the setting differs"


def _other_scheme(text: str, scheme: Scheme | Setting) -> str | None:
    """Why a certificate with this text is not about the scheme, if it is not."""
    from matverify.language import parse
    from matverify.language.writer import Writer
    from matverify.model.comparison import difference
    from matverify.model.setting import Setting
    from matverify.model.steps.scheme import Steps
    from matverify.verifier.causality import find_violation
    from matverify.verifier.engine import false_claim, verify
    from matverify.verifier.overlap import find_clash

    if isinstance(scheme, Setting):
        return "that file has no slots"
    if not isinstance(scheme, Steps) and Writer(scheme, flat=True).text() == text:
        return None
    try:
        differing = difference(scheme, parse(text))
    except InputError:
        return "its scheme cannot be read as a scheme file"
    if differing:
        return f"they differ in {differing}"
    if isinstance(scheme, Steps):  # names in a `where` can hold a value back, and are not compared
        refuted = verify(scheme).verdict == "refuted"
        return false_claim(scheme) or ("that file is refuted" if refuted else None)
    if clash := find_clash(scheme):  # a name for 0 is compared as 0, but counts as sent
        return clash.why
    return "that file is acausal" if find_violation(scheme) else false_claim(scheme)

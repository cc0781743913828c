"""Rechecking the certificates of outer bounds that are kept in ``proofs/bounds/``."""

from fractions import Fraction
from pathlib import Path

from matverify import recheck_bound, recheck_linear


def recheck_stored(path: Path) -> tuple[Fraction, str] | str:
    """Return the bound that a certificate proves and a sentence on it, or else what is wrong with it."""
    try:
        certificate = recheck_bound.read(str(path))
        is_linear = isinstance(certificate, dict) and certificate.get("format") == recheck_linear.FORMAT
        checker = recheck_linear if is_linear else recheck_bound
        return checker.confirm(certificate), checker.describe(certificate)
    except (recheck_bound.Rejected, recheck_linear.Rejected) as complaint:
        return f"does not hold: {complaint}"
    except (recheck_bound.Unreadable, recheck_linear.Unreadable) as complaint:
        return f"cannot be read: {complaint}"

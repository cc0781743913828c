"""Writing a certificate to a file."""

import json

from matverify.errors import InputError
from matverify.files import PathLike, write_gzipped_by_name
from matverify.memory import brief
from matverify.scheme.model import Scheme, check_scheme
from matverify.verifier.engine import verify
from matverify.verifier.proof import MOST_TERMS
from matverify.verifier.report import Report


class NoCertificate(InputError):
    """The verdict has no decoding plan behind it, so there is nothing to certify."""


def check_size(terms: int) -> None:
    """Raise :class:`NoCertificate` if a scheme of so many terms is too large to certify."""
    if terms > MOST_TERMS:
        raise NoCertificate(
            f"no certificate: the scheme has {brief(terms)} terms, and the limit is {MOST_TERMS:,}"
        )


def certificate_text(scheme: Scheme, report: Report) -> str:
    """Return the certificate of a ``proved`` report, as JSON; the same text for the same inputs."""
    check_scheme("write_certificate", scheme)
    if (report.verdict, report.method) != ("proved", "plan"):
        verdict = f"the verdict {report.verdict} by the method {report.method}"
        raise NoCertificate(f"no certificate: {verdict} has no decoding plan of the whole scheme behind it")
    check_size(scheme.terms)
    if report._proof is None or report._proof.scheme is not scheme:
        given, report = report, verify(scheme, method="plan", seed=report.seed, prime=report.prime)
        if (report.verdict, report.dof) != (given.verdict, given.dof):
            raise NoCertificate("no certificate: the report is not about this scheme")
    assert report._proof is not None
    fields = report._proof.certificate
    lines = (f'"{key}": {json.dumps(value, separators=(",", ":"))}' for key, value in fields.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def write_certificate(scheme: Scheme, report: Report, path: PathLike) -> None:
    """Write the certificate of a ``proved`` report atomically, gzipped if the name ends in ``.gz``.

    Raises :class:`InputError`, and leaves ``path`` as it was, if the verdict has no plan behind it.

    >>> from tempfile import TemporaryDirectory
    >>> from matverify import catalog_scheme, recheck
    >>> scheme = catalog_scheme(K=3)
    >>> with TemporaryDirectory() as folder:
    ...     write_certificate(scheme, verify(scheme), f"{folder}/three.json")
    ...     recheck(f"{folder}/three.json").dof
    Fraction(18, 11)
    """
    write_gzipped_by_name(path, certificate_text(scheme, report).encode())

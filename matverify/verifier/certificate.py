"""Writing a certificate to a file."""

import json
from itertools import chain
from math import ceil, inf
from typing import Any

from matverify.errors import InputError
from matverify.model.scheme import Scheme, check_scheme
from matverify.recheck import WORK_A_BYTE, Work
from matverify.runtime.files import PathLike, write_gzipped_by_name
from matverify.runtime.memory import brief
from matverify.verifier.composition.proof import StepsProof
from matverify.verifier.engine import verify
from matverify.verifier.plans.planner import Planner
from matverify.verifier.proof import MOST_TERMS, MOST_WORK, Proof
from matverify.verifier.report import Report

_WORK_A_TERM = 50  # to read it, draw its coefficient and evaluate that
_MARGIN = 1.1  # the count varies a little with the order of Python's sets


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
    if report.verdict != "proved" or report.method not in ("plan", "phases"):
        verdict = f"the verdict {report.verdict} by the method {report.method}"
        raise NoCertificate(f"no certificate: {verdict} has no decoding plan behind it")
    check_size(scheme.terms)
    if report._proof is None or report._proof.scheme is not scheme:
        given, report = report, verify(scheme, method="plan", seed=report.seed, prime=report.prime)
        if (report.verdict, report.dof) != (given.verdict, given.dof):
            raise NoCertificate("no certificate: the report is not about this scheme")
    assert report._proof is not None
    text = _as_json(report._proof.certificate)
    if lacking := _bytes_lacking(report._proof, len(text)):
        return _as_json(report._proof.certificate | {"padding": "." * lacking})
    return text


def _as_json(fields: dict[str, Any]) -> str:
    lines = (f'"{key}": {json.dumps(value, separators=(",", ":"))}' for key, value in fields.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _bytes_lacking(proof: Proof, size: int) -> int:
    """The checker allows work in proportion to a certificate's length: how much longer this one must be."""
    allowed = Work(size).left
    if proof.work is None and _most_work(proof) > allowed and not proof.recheck(MOST_WORK):
        raise NoCertificate("no certificate: checking its proof would take too long")
    if proof.work is None or proof.work <= allowed:
        return 0
    return ceil(_MARGIN * (proof.work - allowed) / WORK_A_BYTE)


def _most_work(proof: Proof) -> float:
    """More than the checker counts, for plans that expand nothing. It spares a long certificate the check."""
    certificate = proof.certificate
    if isinstance(proof, StepsProof):
        each = zip(proof.checks, certificate["steps"], strict=True)
        plans = sum(_work_of_plans(check.planner, fields) for check, fields in each if check.planner)
        return plans + proof.work_beside_plans()
    return inf if certificate["version"] > 1 else _work_of_plans(proof.planner, certificate)


def _work_of_plans(planner: Planner, fields: dict[str, Any]) -> float:
    if any(fields.get(key) for key in ("zeros", "where", "identities", "decoded")):
        return inf
    planned = planner.scheme
    work = _WORK_A_TERM * (planned.terms + planned.size + planned.slots * len(planned.row_owner))
    widest = int(planned.widths.max())
    for step in chain(*fields["plans"].values(), *fields.get("knowers", {}).values()):
        rows, columns = (1, 1) if isinstance(step, str) else map(len, step[:2])
        work += rows * (_WORK_A_TERM * (columns + 1) + 2 * widest + columns**2)
    return work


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

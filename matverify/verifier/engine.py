"""From a scheme to a verdict."""

from collections.abc import Sequence
from dataclasses import replace

from matverify.display import abridged
from matverify.errors import InputError, check_seed
from matverify.field.primes import DEFAULT_PRIME, check_prime
from matverify.files import PathLike
from matverify.progress import Progress, silent
from matverify.scheme import Scheme, load
from matverify.scheme.model import check_scheme
from matverify.verifier import capacity, dense
from matverify.verifier.causality import find_violation
from matverify.verifier.findings import Finding, by_dense_ranks, by_plans
from matverify.verifier.odds import Sampler
from matverify.verifier.planner import Planner
from matverify.verifier.report import Report

METHODS = ("auto", "plan", "dense", "galois", "phases")
SMALL_PRIME = "the draws settle nothing, as the prime is too small for this scheme; try a larger prime"
_INTERFERENCE_UP_TO = 2**21  # values times symbols, for which dense ranks take a tenth of a second


def check_options(method: str, seed: int, prime: int | None) -> tuple[int, int | None]:
    """Return the seed and the prime, or raise :class:`InputError`."""
    if method not in METHODS:
        raise InputError(f"there is no method {method!r}; try one of {', '.join(METHODS)}")
    return check_seed(seed), None if prime is None else check_prime(prime)


def verify(
    scheme: Scheme,
    *,
    method: str = "auto",
    seed: int = 0,
    prime: int | None = None,
    progress: Progress = silent,
) -> Report:
    """Check that a scheme is causal and that each receiver decodes, for almost every complex channel.

    A receiver whose own symbols have the columns D and the rest I decodes iff rank[D|I] − rank[I] = |D|.
    ``plan`` proves this by a decoding plan; ``dense`` and ``galois`` measure the two ranks; ``auto`` plans,
    and measures what is left. The same ``seed`` gives the same report.
    Raises :class:`InputError` on a bad option, or a scheme too large for the method.

    >>> from matverify import catalog_scheme
    >>> report = verify(catalog_scheme(K=3))
    >>> report.verdict, report.dof
    ('proved', Fraction(18, 11))
    """
    check_scheme("verify", scheme)
    if scheme.format > 1:
        raise InputError("networks cannot be verified yet")
    seed, prime = check_options(method, seed, prime)
    if method in ("dense", "galois"):
        heard = scheme.slots * max(receiver.antennas for receiver in scheme.receivers)
        capacity.check_dense(method, scheme.symbols, heard, scheme.size, "try the method plan")
    capacity.check_plan(
        len(scheme.kind), scheme.size, len(scheme.operands), len(scheme.receivers), scheme.terms
    )

    report = Report(
        verdict="inconclusive",
        method="plan" if method == "auto" else method,
        dof=scheme.dof,
        symbols=scheme.symbols,
        slots=scheme.slots,
        prime=prime or DEFAULT_PRIME,
        seed=seed,
        error_bound=None,
        reason="the method phases applies only to mat, superposed and tdma from the catalog; try auto",
    )
    if violation := find_violation(scheme):
        return replace(report, verdict="refuted", error_bound=0.0, reason=str(violation), violation=violation)
    if method in ("dense", "galois"):
        report = _by_dense_ranks(report, scheme, prime, progress)
    elif method != "phases":
        report = _by_plans(report, scheme, prime, method == "plan", progress)
    if scheme.claim not in (None, scheme.dof):
        false_claim = f"the claim is {scheme.claim}, but symbols over slots is {scheme.dof}"
        also = f"; and {report.reason}" if report.verdict == "refuted" else ""
        return replace(report, verdict="refuted", error_bound=0.0, reason=false_claim + also)
    return report


def check(path: PathLike, *, method: str = "auto", seed: int = 0, prime: int | None = None) -> Report:
    """Read the scheme file at ``path`` and :func:`verify` it."""
    return verify(load(path), method=method, seed=seed, prime=prime)


def _by_plans(
    report: Report, scheme: Scheme, prime: int | None, only_certain: bool, progress: Progress
) -> Report:
    sampler, planner = Sampler(scheme, report.seed, prime), Planner(scheme, report.seed, prime)
    findings = by_plans(scheme, planner, sampler, progress)
    unsettled = SMALL_PRIME
    if only_certain and not any(f.certain and f.report._lacking for f in findings):
        if unplanned := [f.report.name for f in findings if f.error]:
            unsettled = (
                f"no decoding plan was found for {abridged(unplanned)}; the method auto goes on with ranks"
            )
        findings = [f if f.certain else f.unsettled() for f in findings]
    report = replace(report, prime=planner.prime)
    if any(f.error for f in findings) and not only_certain:
        report = replace(report, method="dense", prime=sampler.prime)
    if scheme.size * scheme.symbols <= _INTERFERENCE_UP_TO and scheme.terms <= _INTERFERENCE_UP_TO // 64:
        measured = dense.ranks(scheme, sampler.draw(0))
        findings = [
            replace(f, report=replace(f.report, interference=lost))
            if f.report.decodable == both - lost
            else f
            for f, (both, lost) in zip(findings, measured, strict=True)
        ]
    return conclude(report, findings, unsettled)


def _by_dense_ranks(report: Report, scheme: Scheme, prime: int | None, progress: Progress) -> Report:
    sampler = Sampler(scheme, report.seed, prime, bits=63 if report.method == "dense" else 31)
    findings = by_dense_ranks(scheme, report.method, sampler, progress)
    if any(f.report._lacking for f in findings):  # the counts stay this engine's; plans add the cause
        causes = by_plans(scheme, Planner(scheme, report.seed), Sampler(scheme, report.seed, None), silent)
        findings = [
            replace(f, report=replace(f.report, shortfall=cause.report.shortfall), certain=cause.certain)
            if f.report._lacking and f.report.decodable == cause.report.decodable
            else f
            for f, cause in zip(findings, causes, strict=True)
        ]
    reason = (
        "the draws settle nothing: the primes in use are too small for this scheme; try auto, with no --prime"
    )
    return conclude(replace(report, prime=sampler.prime), findings, reason)


def conclude(report: Report, findings: Sequence[Finding], unsettled: str) -> Report:
    """Give the verdict that the findings support; ``unsettled`` is the reason if they support none."""
    report = replace(report, receivers=tuple(f.report for f in findings))
    error = sum(f.error for f in findings)
    if failing := [f for f in findings if f.report._lacking]:
        reason = abridged(
            [f"{f.report.name} decodes {f.report.decodable:,} of {f.report.wanted:,}" for f in failing], 4
        )
        if any(f.certain for f in failing):
            reason, error = f"{reason}; the shortfall is structural, not an unlucky draw", 0.0
        return replace(
            report, verdict="refuted", error_bound=error, reason=f"not every receiver decodes: {reason}"
        )
    if any(f.report.decodable is None for f in findings):
        return replace(report, verdict="inconclusive", error_bound=None, reason=unsettled)
    proved = all(f.certain for f in findings)
    return replace(report, verdict="proved" if proved else "probable", error_bound=error, reason=None)

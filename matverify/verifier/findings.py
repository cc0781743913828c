"""Running an engine on a causal scheme: what it finds of each receiver."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from matverify.model.names import Names
from matverify.model.scheme import Scheme
from matverify.runtime import compiled
from matverify.runtime.progress import Progress, silent
from matverify.verifier import capacity
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.plans.heard_ranks import HeardRanks
from matverify.verifier.plans.planner import Planner
from matverify.verifier.proof import MOST_TERMS, Proof
from matverify.verifier.ranks import dense
from matverify.verifier.ranks.interference import diagnose
from matverify.verifier.ranks.remainder import measure_deficit
from matverify.verifier.report import ReceiverReport

_FEW_SYMBOLS, _MANY_TERMS_EACH = 64, 500
_SMALL_ENTRIES, _SMALL_TERMS = 2**21, 2**15
_KEPT_VALUES = 2**23  # in all receivers' plans together; the plans past these are found again if needed


@dataclass(frozen=True)
class Finding:
    """One receiver's counts and the evidence for them."""

    report: ReceiverReport
    certain: bool = False  # that it meets its goals, or that it fails one
    error: float = 0.0  # the chance that a count is wrong; 0 if no measured rank is behind it

    def unsettled(self) -> "Finding":
        """The same receiver with no count claimed."""
        unknown = replace(self.report, decodable=None, interference=None, shortfall=None)
        return Finding(replace(unknown, leaked=None) if self.report.secret else unknown)


def is_small(scheme: Scheme) -> bool:
    """Whether writing every value out over all symbols takes about a tenth of a second, or less."""
    return scheme.terms <= _SMALL_TERMS and scheme.size * len(scheme.symbol_values()) <= _SMALL_ENTRIES


def _unsettled_report(scheme: Scheme, receiver: int) -> ReceiverReport:
    spec, wanted, secret = (
        scheme.receivers[receiver],
        len(scheme.wanted(receiver)),
        len(scheme.secret(receiver)),
    )
    heard, dof = scheme.slots * spec.antennas, Fraction(wanted, scheme.period)
    return ReceiverReport(
        spec.name, wanted, None, heard, dof=dof, secret=secret, leaked=None if secret else 0
    )


def meets_its_goals(scheme: Scheme, receiver: int) -> Finding:
    """The finding for a receiver that is proved to decode and to learn no secret."""
    report = _unsettled_report(scheme, receiver)
    return Finding(replace(report, decodable=report.wanted, leaked=0), certain=True)


class ByPlans:
    """Plans for each receiver, and measures ranks on whatever its plans leave. ``proof`` keeps the plans."""

    def __init__(self, scheme: Scheme, sampler: Sampler, prime: int | None) -> None:
        self._scheme, self._sampler = scheme, sampler
        self._planner = Planner(scheme, sampler.seed, prime, sampler.conditions)
        self.proof = Proof(scheme, self._planner)
        self._refuted = False  # one receiver that surely fails is enough
        # With few symbols behind many terms, writing everything out is the short way to the ranks.
        self._narrow = scheme.symbols <= _FEW_SYMBOLS and scheme.terms > _MANY_TERMS_EACH * scheme.symbols

    @cached_property
    def _names(self) -> Names:
        return Names(self._scheme)

    @cached_property
    def _written_out(self) -> list[Finding]:
        return by_dense_ranks(self._scheme, "dense", self._sampler, silent)

    def findings(self, progress: Progress) -> list[Finding]:
        """What is found of every receiver; of a large scheme, on several threads."""
        count = len(self._scheme.receivers)
        threaded = self._scheme.size > compiled.COMPILE_ABOVE and not self._narrow
        pool, findings = ThreadPoolExecutor(capacity.threads(count)), []
        try:
            progress(0, count)
            for finding in (pool.map if threaded else map)(self._find, range(count)):
                findings.append(finding)
                progress(len(findings), count)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
        return findings

    def _find(self, receiver: int) -> Finding:
        finding = self._decoding(receiver)
        if finding.report.secret:
            finding = self._with_secrecy(finding, receiver)
        if (receiver + 1) * self._scheme.size > _KEPT_VALUES:
            self._forget(receiver)
        if self._sampler.conditions.certain:
            return finding
        # The plans stand on points that are only very likely to be generic.
        doubt = self._sampler.doubt_in_conditions()
        return finding.unsettled() if doubt is None else Finding(finding.report, False, finding.error + doubt)

    def _forget(self, receiver: int) -> None:
        if plan := self.proof.plans.get(receiver):
            plan.forget()
        if secrecy := self.proof.secrecy.get(receiver):
            secrecy.rest.forget()
            secrecy.masked.forget()

    def _decoding(self, receiver: int) -> Finding:
        plan, report = self._planner.plan(receiver), _unsettled_report(self._scheme, receiver)
        if self._scheme.terms <= MOST_TERMS:
            self.proof.plans[receiver] = plan
        decodes = replace(report, decodable=report.wanted)
        if plan.complete:
            return Finding(decodes, certain=True)
        if self._narrow and self._written_out[receiver].report.decodable == report.wanted:
            proved = is_small(self._scheme) and plan.cancel()
            return Finding(decodes, proved, 0.0 if proved else self._written_out[receiver].error)
        deficit = measure_deficit(plan, self._sampler) if plan.checked else None
        if deficit is None:
            return Finding(report)
        if not deficit.lacking and plan.cancel():
            return Finding(decodes, certain=True)
        certain = deficit.certain
        if deficit.lacking and not certain and not self._refuted and is_small(self._scheme):
            certain = HeardRanks(self._planner, receiver).surely_fails()
        self._refuted |= certain
        if deficit.prime_too_small and not certain:
            return Finding(report)
        shortfall = diagnose(plan, receiver, deficit, self._names) if deficit.lacking else None
        report = replace(report, decodable=report.wanted - deficit.lacking, shortfall=shortfall)
        return Finding(report, certain, deficit.error)

    def _with_secrecy(self, decoding: Finding, receiver: int) -> Finding:
        scheme, ranks = self._scheme, HeardRanks(self._planner, receiver)
        if secrecy := ranks.secrecy():
            self.proof.secrecy[receiver] = secrecy
            return replace(decoding, report=replace(decoding.report, leaked=0))
        advice = "no proof of secrecy was found, and measuring the leak needs it"
        capacity.check_dense("dense", len(scheme.symbol_values()), decoding.report.heard, scheme.size, advice)
        measured = self._written_out[receiver]
        surely_lacks = decoding.certain and bool(decoding.report._lacking)
        certain = surely_lacks or (bool(measured.report.leaked) and ranks.surely_leaks())
        report = replace(decoding.report, leaked=measured.report.leaked)
        return Finding(report, certain, decoding.error + measured.error)


def by_dense_ranks(scheme: Scheme, method: str, sampler: Sampler, progress: Progress) -> list[Finding]:
    """Measure each receiver's whole matrix, with the engine ``dense`` or ``galois``."""
    reports = [_unsettled_report(scheme, receiver) for receiver in range(len(scheme.receivers))]
    if (measured := dense.generic_ranks(scheme, method, sampler, progress)) is None:
        return [Finding(report) for report in reports]
    ranks, error = measured
    return [
        Finding(
            replace(report, decodable=whole - unwanted, interference=unwanted, leaked=whole - not_secret),
            error=error,
        )
        for report, (whole, unwanted, not_secret) in zip(reports, ranks, strict=True)
    ]

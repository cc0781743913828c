"""From a scheme to a verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from matverify.algebra.primes import DEFAULT_PRIME, check_prime
from matverify.errors import InputError, check_seed
from matverify.model import Scheme
from matverify.model.names import Names
from matverify.model.scheme import Where, check_scheme
from matverify.model.setting_text import describe
from matverify.model.steps.scheme import Steps
from matverify.model.steps.whole import written_out
from matverify.runtime.display import abridged, counted
from matverify.runtime.progress import Progress, silent
from matverify.verifier import capacity
from matverify.verifier.causality import Causality
from matverify.verifier.composition.driver import verify_steps
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.findings import ByPlans, Finding, by_dense_ranks, is_small, meets_its_goals
from matverify.verifier.overlap import find_clash, missed_slots
from matverify.verifier.plans.nesting import quick_proof
from matverify.verifier.plans.planner import Planner, spare_primes
from matverify.verifier.point import Point
from matverify.verifier.proof import MOST_TERMS, Proof, ProofByRanks
from matverify.verifier.ranks import dense
from matverify.verifier.report import Report

METHODS = ("auto", "plan", "dense", "galois", "phases")
SMALL_PRIME = "the draws settle nothing, as the prime is too small for this scheme; try a larger one, or none"
_UNLUCKY = "the conditions were read at an unlucky draw; try another seed"
_REPLANNED_TERMS = 200_000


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
    """The verdict alone. :func:`matverify.verify` explains the options, and adds where a file went wrong."""
    check_scheme("verify", scheme)
    seed, prime = check_options(method, seed, prime)
    if method in ("dense", "galois"):
        scheme = written_out(scheme)
        heard = scheme.slots * max(receiver.antennas for receiver in scheme.receivers)
        capacity.check_dense(method, len(scheme.symbol_values()), heard, scheme.size, "try the method plan")
    if isinstance(scheme, Steps):
        return _with_claim_checked(verify_steps(scheme, method, seed, prime, progress), scheme)
    capacity.check_plan(
        len(scheme.kind), scheme.size, len(scheme.operands), len(scheme.receivers), scheme.terms
    )

    report = Report(
        verdict="inconclusive",
        method="plan" if method == "auto" else method,
        dof=scheme.dof,
        symbols=scheme.symbols,
        slots=scheme.slots,
        period=scheme.setting.period,
        prime=prime or DEFAULT_PRIME,
        seed=seed,
        error_bound=None,
        reason="the method phases applies only to steps, and to mat, superposed and tdma; try auto",
        setting=describe(scheme.setting),
    )
    if clash := find_clash(scheme):
        report = replace(report, verdict="refuted", error_bound=0.0, reason=clash.why, _clashes=(clash,))
    else:
        report = _of_one_copy(report, scheme, method, prime, progress)
    if report.verdict == "refuted" and (missed := tuple(missed_slots(scheme))):
        reason = "; ".join([str(report.reason), *(each.why for each in missed[:4])])
        report = replace(report, reason=reason, _clashes=report._clashes + missed)
    return report


def _of_one_copy(
    report: Report, scheme: Scheme, method: str, prime: int | None, progress: Progress
) -> Report:
    """The verdict on a scheme that no other copy disturbs."""
    seed = report.seed
    causality = Causality(scheme, seed)
    if violation := causality.violation:
        error = causality.error()
        return replace(
            report, verdict="refuted", error_bound=error, reason=str(violation), violation=violation
        )
    if method != "phases":
        report = replace(report, decoded=causality.decoded())
        sampler = Sampler(scheme, seed, prime, bits=31 if method == "galois" else 63)
        # The checker would reject a false claim, which is told below.
        checked = replace(scheme, claim=None) if false_claim(scheme) else scheme
        if method in ("auto", "plan") and (
            proof := quick_proof(checked, sampler, prime, causality.forwardings)
        ):
            report = _proved(report, proof, sampler)
        else:
            report = _by_ranks(report, scheme, sampler, method, prime, progress)
    if report.holds:
        report = _with_forwarding(report, scheme, causality, only_certain=method == "plan")
    return _with_claim_checked(report, scheme)


def _with_claim_checked(report: Report, scheme: Scheme) -> Report:
    """Refute a false claim. Pass a proof through the standalone checker, if that is cheap."""
    if wrong_count := false_claim(scheme):
        also = f"; and {report.reason}" if report.verdict == "refuted" else ""
        return replace(report, verdict="refuted", error_bound=0.0, reason=wrong_count + also, rechecked=False)
    if (
        report.verdict == "proved"
        and not report.rechecked
        and report._proof
        and report._proof.is_cheap_to_recheck
    ):
        return replace(report, rechecked=report._proof.recheck())
    return report


def _with_forwarding(report: Report, scheme: Scheme, causality: Causality, only_certain: bool) -> Report:
    """The verdict on a scheme whose receivers decode, given what its transmitters must decode too."""
    if (error := causality.error()) is None:
        reason = "the draws do not settle what the transmitters can decode; try another seed"
        return replace(report, verdict="inconclusive", error_bound=None, reason=reason)
    if not causality.forwardings:
        return report
    if report.verdict == "proved":
        planner = report._proof.planner if report._proof else Planner(scheme, report.seed)
        plans = {forwarding: forwarding.plan(planner) for forwarding in causality.forwardings}
        if all(plan.complete for plan in plans.values()):
            if report._proof:
                report._proof.forwarded = plans
            return report
    if only_certain:
        reason = "no plan was found for what a transmitter decodes; the method auto goes on with ranks"
        return replace(report, verdict="inconclusive", error_bound=None, reason=reason)
    method = "dense" if report.method == "plan" else report.method
    return replace(report, verdict="probable", method=method, error_bound=(report.error_bound or 0) + error)


def false_claim(scheme: Scheme) -> str | None:
    """Why the DoF that a scheme claims is not its count, if it is not."""
    # Steps have no period, and their `setting` would list the messages under all renamings.
    has_period = not isinstance(scheme, Steps) and scheme.setting.period
    over = "the period" if has_period else None
    if not isinstance(scheme.claim, tuple):
        if scheme.claim in (None, scheme.dof):
            return None
        return f"the claim is {scheme.claim}, but symbols over {over or 'slots'} is {scheme.dof}"
    for index, (receiver, claim) in enumerate(zip(scheme.receivers, scheme.claim, strict=True)):
        if claim != (dof := Fraction(len(scheme.wanted(index)), scheme.period)):
            count = f"its symbols over {over or 'the slots'} is {dof}"
            return f"the claim for {receiver.name} is {claim}, but {count}"
    return None


def _proved(report: Report, proof: Proof, sampler: Sampler) -> Report:
    """The verdict on a causal scheme that has a whole proof."""
    scheme = proof.scheme
    findings = [meets_its_goals(scheme, receiver) for receiver in range(len(scheme.receivers))]
    if isinstance(proof, ProofByRanks):
        pairs, prime = zip(findings, proof.ranks.interference, strict=True), proof.ranks.draw.prime
        findings = [replace(f, report=replace(f.report, interference=rank)) for f, rank in pairs]
        report = replace(report, _by_ranks=True)
    else:
        findings = _with_interference(findings, scheme, proof.planner.conditions.point(sampler.draw(0)))
        prime = proof.planner.prime
    return _conclude(replace(report, prime=prime, rechecked=True, _proof=proof), scheme, findings, "")


def _with_interference(findings: list[Finding], scheme: Scheme, point: Point) -> list[Finding]:
    """Add the rank of each receiver's interference, which a plan has no need of, as this point shows it."""
    if not point.generic:
        return findings
    return [
        replace(f, report=replace(f.report, interference=ranks.unwanted))
        if f.report.decodable == ranks.whole - ranks.unwanted
        else f
        for f, ranks in zip(findings, dense.ranks(scheme, point), strict=True)
    ]


def _by_ranks(
    report: Report, scheme: Scheme, sampler: Sampler, method: str, prime: int | None, progress: Progress
) -> Report:
    """The verdict on a causal scheme, whatever it claims."""
    if unsolvable := sampler.conditions.unsolvable:
        reason, doubt = (
            f"{_conditions_of(scheme, unsolvable)} have no solution",
            sampler.doubt_in_conditions(),
        )
        if doubt is None or (doubt and method == "plan"):
            return replace(report, reason=f"{reason} at one random point, which settles nothing")
        return replace(
            report, verdict="refuted", error_bound=doubt, reason=reason, _where_line=unsolvable.line
        )
    if method in ("dense", "galois"):
        report = _by_dense_ranks(report, scheme, sampler, progress)
    else:
        report = _by_plans(report, scheme, sampler, prime, method == "plan", progress)
    if report.verdict == "inconclusive" and method != "galois" and sampler.doubt_in_conditions() is None:
        return replace(report, reason=_UNLUCKY)
    if report.verdict == "refuted" and (only_zero := sampler.conditions.only_zero):
        zero = f"the only solution of {_conditions_of(scheme, only_zero[0])} is zero"
        return replace(report, reason=f"{report.reason}; {zero}", _where_line=only_zero[0].line)
    return report


def _conditions_of(scheme: Scheme, where: Where) -> str:
    named = [scheme.names[value] for value in where.values if value in scheme.names]
    text = f"the conditions on {abridged(named, 4)}" if named else "the conditions of a where"
    return f"{text} (line {where.line})" if where.line else text


def _is_settled(findings: Sequence[Finding]) -> bool:
    """Whether the findings give a certain verdict."""
    return all(f.certain for f in findings) or any(f.certain and f.report._fails for f in findings)


def _planned(
    scheme: Scheme, sampler: Sampler, prime: int | None, progress: Progress
) -> tuple[ByPlans, list[Finding]]:
    """Plan over one prime and, if in doubt, over another: some minor may be a multiple of the first."""
    planning = ByPlans(scheme, sampler, prime)
    findings = planning.findings(progress)
    if prime is None and not _is_settled(findings) and scheme.terms <= _REPLANNED_TERMS:
        first = planning.proof.planner.prime
        again = ByPlans(scheme, sampler, next(p for p in spare_primes(scheme, sampler.seed) if p != first))
        found = again.findings(progress)
        if _is_settled(found) or any(f.report.decodable is None for f in findings):
            return again, found
    return planning, findings


def _by_plans(
    report: Report,
    scheme: Scheme,
    sampler: Sampler,
    prime: int | None,
    only_certain: bool,
    progress: Progress,
) -> Report:
    planning, findings = _planned(scheme, sampler, prime, progress)
    proof, unsettled = planning.proof, SMALL_PRIME
    if only_certain and not _is_settled(findings):
        if unplanned := [f.report.name for f in findings if f.error]:
            unsettled = f"no plan was found for {abridged(unplanned)}; the method auto goes on with ranks"
        findings = [f if f.certain else f.unsettled() for f in findings]
    report = replace(report, prime=proof.planner.prime, _proof=proof if scheme.terms <= MOST_TERMS else None)
    if any(f.error for f in findings) and not only_certain:
        report = replace(report, method="dense", prime=sampler.prime)
    if is_small(scheme):
        findings = _with_interference(findings, scheme, sampler.conditions.point(sampler.draw(0)))
    return _conclude(report, scheme, findings, unsettled)


def _by_dense_ranks(report: Report, scheme: Scheme, sampler: Sampler, progress: Progress) -> Report:
    findings = by_dense_ranks(scheme, report.method, sampler, progress)
    if any(f.report._fails for f in findings):  # the counts stay this engine's; plans add the cause
        causes = _planned(scheme, Sampler(scheme, report.seed, None), None, silent)[1]
        findings = [
            replace(f, report=replace(f.report, shortfall=cause.report.shortfall), certain=cause.certain)
            if f.report._fails and f.report._counts == cause.report._counts
            else f
            for f, cause in zip(findings, causes, strict=True)
        ]
    reason = (
        "the draws settle nothing: the primes in use are too small for this scheme; try auto, with no --prime"
    )
    return _conclude(replace(report, prime=sampler.prime), scheme, findings, reason)


def _conclude(report: Report, scheme: Scheme, findings: Sequence[Finding], unsettled: str) -> Report:
    """Give the verdict that the findings support; ``unsettled`` is the reason if they support none."""
    report = replace(report, receivers=tuple(f.report for f in findings))
    error = sum(f.error for f in findings)
    if failing := [f for f in findings if f.report._fails]:
        reason = "; ".join([*_shortfalls(findings), *_leaks(scheme, findings)])
        certain = any(f.certain for f in failing)
        return replace(report, verdict="refuted", error_bound=0.0 if certain else error, reason=reason)
    if any(None in f.report._counts for f in findings):
        return replace(report, verdict="inconclusive", error_bound=None, reason=unsettled)
    proved = all(f.certain for f in findings)
    return replace(report, verdict="proved" if proved else "probable", error_bound=error, reason=None)


def _shortfalls(findings: Sequence[Finding]) -> Iterator[str]:
    if lacking := [f for f in findings if f.report._lacking]:
        counts = [f"{f.report.name} decodes {f.report.decodable:,} of {f.report.wanted:,}" for f in lacking]
        yield f"not every receiver decodes: {abridged(counts, 4)}"
        if any(f.certain and not f.report.leaked for f in lacking):
            yield "the shortfall is structural, not an unlucky draw"


def _leaks(scheme: Scheme, findings: Sequence[Finding]) -> Iterator[str]:
    if leaking := [(r, f.report) for r, f in enumerate(findings) if f.report.leaked]:
        names = Names(scheme)
        for receiver, found in leaking[:4]:
            secrets = abridged([names[value] for value in scheme.secret(receiver).tolist()])
            yield f"{found.name} learns {counted(found.leaked or 0, 'dimension')} of {secrets}"

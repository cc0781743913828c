"""Verifying a symmetric scheme one phase at a time. docs/phases.md gives the composition argument."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from matverify.algebra.primes import DEFAULT_PRIME
from matverify.model.phase import Counts, Phase, Task, chained, totals
from matverify.model.setting_text import describe
from matverify.verifier.causality import find_violation
from matverify.verifier.engine import SMALL_PRIME
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.plans.planner import Plan, Planner
from matverify.verifier.ranks.remainder import measure_deficit
from matverify.verifier.report import ReceiverReport, Report, Verdict


def _objection(
    task: Task, what: str, seed: int, prime: int | None
) -> tuple[Verdict, float | None, str] | None:
    if violation := find_violation(task.scheme):
        return "refuted", 0.0, str(violation)
    plan = Plan(Planner(task.scheme, seed, prime), np.append(task.scheme.heard(0), task.given), task.targets)
    if plan.complete:
        return None
    deficit = measure_deficit(plan, Sampler(task.scheme, seed, prime)) if plan.checked else None
    if deficit is None or (deficit.prime_too_small and not deficit.certain):
        return "inconclusive", None, SMALL_PRIME
    if not deficit.lacking:
        return "inconclusive", None, "no decoding plan was found; try the method auto on a smaller scheme"
    lacks = f"a receiver lacks {deficit.lacking:,} of the {len(task.targets):,} dimensions of {what}"
    return "refuted", 0.0 if deficit.certain else deficit.error, lacks


def verify_phases(
    phases: Iterable[Phase], copies: int, seed: int, prime: int | None
) -> tuple[Report, list[tuple[int, Counts]]]:
    """Check each phase's two tasks, and chain the counts of ``copies`` copies in exact integers.

    Return the report, and each phase's order with its counts. The caller says what a proof assumes.
    """
    objections, orders, per_round = [], [], []
    for number, phase in enumerate(phases, 1):
        orders.append(phase.order)
        per_round.append(phase.counts)
        for task, what in ((phase.decode, "its symbols"), (phase.recover, "the equations it is owed")):
            if task is not None and (objection := _objection(task, what, seed, prime)):
                objections.append((*objection[:2], f"in phase {number}, {objection[2]}"))
        setting, receivers = phase.decode.scheme.setting, phase.decode.scheme.receivers
    _, _, left_over = per_round[-1]
    if left_over:
        objections.append(("refuted", 0.0, "the last phase makes symbols that no phase delivers"))

    counts = chained(per_round, copies)
    symbols, slots = totals(counts)
    wanted = symbols * orders[0] // len(receivers)
    report = Report(
        verdict="proved",
        method="phases",
        dof=Fraction(symbols, slots),
        symbols=symbols,
        slots=slots,
        prime=prime or DEFAULT_PRIME,
        seed=seed,
        error_bound=0.0,
        reason=None,
        setting=describe(setting),
        receivers=tuple(
            ReceiverReport(
                r.name,
                wanted,
                None if objections else wanted,
                slots * r.antennas,
                dof=Fraction(wanted, slots),
            )
            for r in receivers
        ),
    )
    if objections:
        verdict, error, reason = min(objections, key=lambda objection: objection[0] != "refuted")
        report = replace(report, verdict=verdict, error_bound=error, reason=reason)
    return report, list(zip(orders, counts, strict=True))

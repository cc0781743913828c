"""Verifying a symmetric scheme one phase at a time. docs/verdicts.md gives the composition argument."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from matverify.field.primes import DEFAULT_PRIME
from matverify.scheme.phase import Phase, Task, whole_rounds
from matverify.scheme.setting_text import describe
from matverify.verifier.causality import find_violation
from matverify.verifier.engine import SMALL_PRIME
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.planner import Plan, Planner
from matverify.verifier.remainder import measure_deficit
from matverify.verifier.report import ReceiverReport, Report, Verdict

Counts = tuple[int, int, int, int]
"""A phase's order, and its symbols in, slots and symbols out over all its rounds."""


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
) -> tuple[Report, list[Counts]]:
    """Check each phase's two tasks, and chain the counts of ``copies`` copies in exact integers."""
    objections, per_round = [], []
    for number, phase in enumerate(phases, 1):
        per_round.append((phase.order, *phase.counts))
        for task, what in ((phase.decode, "its symbols"), (phase.recover, "the equations it is owed")):
            if task is not None and (objection := _objection(task, what, seed, prime)):
                objections.append((*objection[:2], f"in phase {number}, {objection[2]}"))
        setting, receivers = phase.decode.scheme.setting, phase.decode.scheme.receivers
    if per_round[-1][3]:
        objections.append(("refuted", 0.0, "the last phase makes symbols that no phase delivers"))

    rounds = [copies * count for count in whole_rounds([(taken, made) for _, taken, _, made in per_round])]
    counts = [
        (j, n * taken, n * slots, n * made)
        for n, (j, taken, slots, made) in zip(rounds, per_round, strict=True)
    ]
    (order, symbols, _, _), slots = counts[0], sum(phase[2] for phase in counts)
    wanted = symbols * order // len(receivers)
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
        assumes=("The scheme treats all receivers alike.", "The phases compose as docs/phases.md argues."),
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
    return report, counts

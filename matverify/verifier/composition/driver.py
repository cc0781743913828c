"""From a scheme of steps to a verdict. docs/steps.md shows why steps that hold make a scheme that holds."""

from collections.abc import Sequence
from dataclasses import replace

from matverify.algebra.primes import DEFAULT_PRIME
from matverify.model.setting_text import describe
from matverify.model.steps.scheme import Steps
from matverify.runtime.display import abridged
from matverify.runtime.progress import Progress
from matverify.verifier.composition.one_step import Objection, StepCheck, check_step
from matverify.verifier.composition.proof import StepsProof
from matverify.verifier.composition.rows import step_rows
from matverify.verifier.proof import MOST_TERMS
from matverify.verifier.report import Place, ReceiverReport, Report

_WORST_FIRST = ("refuted", "inconclusive", "probable")
_PLACES = 3


def verify_steps(steps: Steps, method: str, seed: int, prime: int | None, progress: Progress) -> Report:
    """Check every step, whatever its rate. The caller compares the claim, and rechecks the proof."""
    checks, keeps_plans = list[StepCheck](), steps.terms <= MOST_TERMS
    for step in steps.steps:
        progress(len(checks), len(steps.steps))
        check = check_step(step, seed, prime)
        objections = (
            [_unless_certain(each) for each in check.objections] if method == "plan" else check.objections
        )
        checks.append(replace(check, objections=objections) if keeps_plans else StepCheck(step, objections))
    progress(len(checks), len(checks))

    worst = [min(check.objections, key=_severity, default=None) for check in checks]
    report = Report(
        verdict="proved",
        method="plan" if method == "auto" else method,
        dof=steps.dof,
        symbols=steps.symbols,
        slots=steps.slots,
        prime=prime or DEFAULT_PRIME,
        seed=seed,
        error_bound=0.0,
        reason=None,
        setting="; ".join(described(steps)),
        steps=step_rows(steps, [objection.verdict if objection else "proved" for objection in worst]),
        _proof=StepsProof(steps, checks) if keeps_plans else None,
    )
    objected = [(objection, check.step) for objection, check in zip(worst, checks, strict=True) if objection]
    if objected:
        objection, step = min(objected, key=lambda pair: _severity(pair[0]))
        report = replace(report, verdict=objection.verdict, error_bound=objection.error)
        if objection.verdict == "probable":
            error = sum(each.error or 0 for check in checks for each in check.objections)
            report = replace(report, method="dense", error_bound=error)
        else:
            at = f" (line {step.line})" if step.line else ""
            places = _places(steps, objection.notes)
            reason = f"in {step}{at}, {objection.reason}"
            report = replace(report, reason=reason, violation=objection.violation, places=places)
    elif steps.claim not in (None, steps.dof) and steps.file:
        note = f"the best rates of these steps give {steps.dof}"
        report = replace(report, places=_places(steps, [(steps.file.claim_line, note)]))
    return replace(report, receivers=_receivers(steps, report.holds))


def _severity(objection: Objection) -> tuple[int, bool]:
    return _WORST_FIRST.index(objection.verdict), bool(objection.error)


def _unless_certain(objection: Objection) -> Objection:
    if not objection.error:
        return objection
    cause = objection.reason if objection.verdict == "probable" else "no plan was found"
    return Objection("inconclusive", None, f"{cause}; the method auto goes on with ranks")


def _receivers(steps: Steps, holds: bool) -> tuple[ReceiverReport, ...]:
    """Each receiver's counts at the steps' rates. A failing step does not say what the whole decodes."""
    slots, wanted = steps.slots, steps.wanted_at(steps.rates)
    return tuple(
        ReceiverReport(
            r.name, int(n), int(n) if holds else None, slots * r.antennas, dof=n / slots if slots else None
        )
        for r, n in zip(steps.receivers, wanted, strict=True)
    )


def described(steps: Steps) -> tuple[str, str]:
    """The setting, and the messages too: an ``alike`` may stand for more of them than its author meant."""
    renamings = steps.renamings
    messages = f"messages {abridged([steps.kind_text(kind) for kind in steps.symbols_by_kind()], 4)}"
    if alike := [renamings.statement(groups, most=6) for groups in renamings.alike]:
        messages += f", under all renamings by {abridged(alike, 4)}"
    return describe(renamings.setting), messages


def _places(steps: Steps, notes: Sequence[tuple[int | None, str]]) -> tuple[Place, ...]:
    if (source := steps.file) is None:
        return ()
    found = [Place(source.name, line, source.lines[line - 1], (note,)) for line, note in notes if line]
    return tuple(found[:_PLACES])

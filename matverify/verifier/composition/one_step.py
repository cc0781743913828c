"""The verdict on one step: is it causal, do its holders hold, its knowers know and its receivers decode?"""

from dataclasses import dataclass, field

import numpy as np

from matverify.language.writer import Writer
from matverify.model.availability import NEVER, Availability
from matverify.model.scheme import SLOT, SYMBOL
from matverify.model.steps.kinds import HOLDS
from matverify.model.steps.scheme import Batch, Step
from matverify.runtime.display import abridged, clipped, counted
from matverify.verifier.causality import Causality
from matverify.verifier.composition.goals import Outcome, goals_of, settle
from matverify.verifier.composition.symmetry import StepSymmetry, find_symmetry
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.forwarding import Decoder, Forwarding
from matverify.verifier.plans.planner import Plan, Planner
from matverify.verifier.report import Verdict, Violation

_UNSETTLED = "the draws settle nothing; try another seed, and a larger prime or none"


@dataclass(frozen=True)
class Objection:
    """Why a step is not proved. ``error`` is the chance that the verdict is wrong.

    ``notes`` pairs lines of the file with what to say of each, the likeliest first.
    """

    verdict: Verdict
    error: float | None
    reason: str
    notes: tuple[tuple[int | None, str], ...] = ()
    violation: Violation | None = None


_INCONCLUSIVE = Objection("inconclusive", None, _UNSETTLED)


@dataclass(eq=False)
class StepCheck:
    """What was found of one step. With no ``objections`` it is proved, and the rest is its proof."""

    step: Step
    objections: list[Objection] = field(default_factory=list)
    planner: Planner | None = None
    symmetry: StepSymmetry | None = None
    outcomes: list[Outcome] = field(default_factory=list)
    forwarded: dict[Forwarding, Plan] = field(default_factory=dict)


def check_step(step: Step, seed: int, prime: int | None) -> StepCheck:
    """Check the conditions in turn, up to the first that fails."""
    scheme, check = step.scheme, StepCheck(step)
    causality, sampler = Causality(scheme, seed), Sampler(scheme, seed, prime)
    if violation := causality.violation:
        notes = ((violation.line, violation.cause),)
        return StepCheck(step, [Objection("refuted", causality.error(), str(violation), notes, violation)])
    if (doubt := sampler.doubt_in_conditions()) is None or (causal := causality.error()) is None:
        return StepCheck(step, [_INCONCLUSIVE])
    if where := sampler.conditions.unsolvable:
        reason = "the conditions of a where have no solution"
        at = f" (line {where.line})" if where.line else ""
        return StepCheck(step, [Objection("refuted", doubt, reason + at, ((where.line, reason),))])

    check.planner = planner = Planner(scheme, seed, prime, sampler.conditions)
    forwardings = dict.fromkeys(causality.forwardings, causal) | _check_holders(check, sampler)
    if check.objections:
        return check
    for forwarding, error in forwardings.items():
        check.forwarded[forwarding] = plan = forwarding.plan(planner)
        if not plan.complete:
            check.objections.append(Objection("probable", error, "no plan was found for a transmitter"))

    check.symmetry = find_symmetry(step)
    for receiver in sorted(set(check.symmetry.first)) if check.symmetry else range(len(scheme.receivers)):
        for goal in goals_of(step, receiver):
            check.outcomes.append(outcome := settle(goal, planner, sampler))
            if outcome.lacking is None:
                check.objections.append(_INCONCLUSIVE)
            elif outcome.lacking:
                check.objections.append(_shortfall(step, outcome, outcome.error + doubt))
            elif outcome.error:
                name = scheme.receivers[receiver].name
                check.objections.append(Objection("probable", outcome.error, f"no plan was found for {name}"))
    if doubt:
        check.objections.append(Objection("probable", doubt, "its conditions were read at a random point"))
    return check


def _check_holders(check: StepCheck, sampler: Sampler) -> dict[Forwarding, float]:
    """Object to a passed value that a holder lacks. Return what they decode, with the chance of error."""
    step, forwardings = check.step, dict[Forwarding, float]()
    holders = step.roles[step.first_passed :, len(step.scheme.receivers) :] == HOLDS
    for transmitter in np.flatnonzero(holders.any(axis=0)).tolist():
        plain = Availability(step.scheme, transmitter)
        batches = [step.passed[index] for index in np.flatnonzero(holders[:, transmitter])]
        lacking = {v: batch for batch in batches for v in batch.values if plain.held.item(v) == NEVER}
        if not lacking:
            continue
        decoder = Decoder(plain, sampler, [(NEVER - 1, value) for value in lacking])
        if decoder.error is None:
            check.objections.append(_INCONCLUSIVE)
        elif never := [value for value in lacking if decoder.table.held[value] == NEVER]:
            # With no output to decode from, a value that is not 0 at one point settles it.
            is_certain = sampler.conditions.certain and not plain.equations()
            objection = _unheld(plain, never[0], lacking[never[0]], 0.0 if is_certain else decoder.error)
            check.objections.append(objection)
        else:
            forwardings |= dict.fromkeys(decoder.forwardings(), decoder.error)
    return forwardings


def _unheld(table: Availability, value: int, batch: Batch, error: float) -> Objection:
    who = table.scheme.setting.transmitters[table.transmitter].name or "the transmitter"
    lacks = "a channel" if table.understood[value] == NEVER else "a symbol"
    shown = spelt(Writer(table.scheme), [value])
    note = f"{who} never holds {shown}, which it is to pass on: it lacks {lacks} in it"
    return Objection("refuted", error, note + _on_lines([batch]), ((batch.line, note),))


def _shortfall(step: Step, outcome: Outcome, error: float) -> Objection:
    goal, missing = outcome.goal, set(outcome.plan.missing().tolist())
    name, listed = step.scheme.receivers[goal.receiver].name, spelt(Writer(step.scheme), sorted(missing))
    sought = [batch for batch in goal.sought if not missing.isdisjoint(batch.values)]
    lacks = f"{name} lacks {counted(outcome.lacking or 0, 'dimension')} of {listed}"
    if goal.knower:
        note = (
            f"{lacks}, which it is said to know; a knower has only what it heard and knew, and nothing passed"
        )
        return Objection(
            "refuted",
            error,
            lacks + _on_lines(sought) + ", which it is said to know",
            ((sought[0].line, note),),
        )
    passed = counted(sum(len(batch.values) for batch in goal.help), "value")
    notes = [
        (batch.line, f"the step passes {passed} for {name}, which is not enough") for batch in goal.help[:2]
    ]
    helped = (
        f", with {passed} passed for it{_on_lines(goal.help)}"
        if goal.help
        else ", and nothing is passed for it"
    )
    return Objection("refuted", error, lacks + _on_lines(sought) + helped, (*notes, (sought[0].line, lacks)))


def _on_lines(batches: list[Batch]) -> str:
    lines = [str(line) for line in dict.fromkeys(batch.line for batch in batches) if line]
    return f" ({'line' if len(lines) == 1 else 'lines'} {abridged(lines, 4)})" if lines else ""


def spelt(writer: Writer, values: list[int]) -> str:
    """The first few values by their names, or by their definitions where they have none."""
    scheme, texts = writer.scheme, []
    for value in values[:8]:
        is_named = (
            not value or writer.names.given(value) or scheme.kind[scheme.op_of[value]] in (SYMBOL, SLOT)
        )
        text = writer.names[value] if is_named else writer.definition(value)
        texts.append(clipped(text, 60))
    return abridged(texts, total=len(values))

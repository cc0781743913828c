"""What a step asks of its receivers, as goals of the ordinary form: from these values, find those."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from matverify.algebra.basis import Basis
from matverify.model.scheme import Indices
from matverify.model.steps.kinds import KNOWS, WANTS
from matverify.model.steps.scheme import Batch, Step
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.findings import is_small
from matverify.verifier.plans.planner import Plan, Planner
from matverify.verifier.ranks.remainder import measure_deficit


@dataclass(frozen=True, eq=False)
class Goal:
    """A receiver must find the values of the ``sought`` batches, from what it heard and knew and from the
    batches passed for it, its ``help``. As a ``knower`` it seeks passed values, and has no help.
    """

    receiver: int
    knower: bool
    sought: list[Batch]
    help: list[Batch]
    given: Indices
    targets: Indices


def goals_of(step: Step, receiver: int) -> Iterator[Goal]:
    """The receiver's goals in this step: as a knower, and then in decoding. It may have neither."""
    batches, own, roles = step.batches, step.first_passed, step.roles[:, receiver]
    knew, wants = ([batches[i] for i in np.flatnonzero(roles[:own] == role)] for role in (KNOWS, WANTS))
    knows, gets = ([step.passed[i] for i in np.flatnonzero(roles[own:] == role)] for role in (KNOWS, WANTS))
    for knower, sought, help in ((True, knows, []), (False, wants, gets)):
        if sought:
            given = np.append(step.scheme.heard(receiver), _values(knew + help))
            yield Goal(receiver, knower, sought, help, given, np.unique(_values(sought)))


def _values(batches: list[Batch]) -> Indices:
    return np.array([value for batch in batches for value in batch.values], np.int32)


@dataclass(frozen=True, eq=False)
class Outcome:
    """How many dimensions of a goal are ``lacking``, or ``None`` if the draws settle nothing.

    ``error`` is the chance that it is wrong whether any are.
    """

    goal: Goal
    plan: Plan
    lacking: int | None
    error: float = 0.0


def settle(goal: Goal, planner: Planner, sampler: Sampler) -> Outcome:
    """Look for a plan, and where there is none, measure what is lacking."""
    plan = Plan(planner, goal.given, goal.targets)
    if plan.complete:
        return Outcome(goal, plan, 0)
    deficit = measure_deficit(plan, sampler) if plan.checked else None
    if deficit is None:
        return Outcome(goal, plan, None)
    if not deficit.lacking and plan.cancel():
        return Outcome(goal, plan, 0)
    if deficit.lacking and (deficit.certain or _surely_fails(goal, planner)):
        return Outcome(goal, plan, deficit.lacking)
    return Outcome(goal, plan, None if deficit.prime_too_small else deficit.lacking, deficit.error)


def _surely_fails(goal: Goal, planner: Planner) -> bool:
    """Whether, at one point, a target lies outside the span of values that always span all that is given."""
    if not is_small(planner.scheme):
        return False
    given, targets = np.unique(goal.given).tolist(), goal.targets.tolist()
    forms = planner.point.written_out(planner.scheme, [*given, *targets])
    basis = Basis[int](planner.prime, order=lambda symbol: -symbol)
    for value in given:
        basis.add(value, forms[value])
    if all(basis.spans(forms[target]) for target in targets):
        return False
    return Plan(planner, np.array(basis.labels, np.int32), np.array(given, np.int32)).cancel()

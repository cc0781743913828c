"""A verified decoding plan in words.

Precoding is folded away: a step that used a precoded value uses, instead, whatever gave that value. So
what a step gets is always a function of what it names, and it names only what is known by then.
"""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from matverify.explanation.flow import PRECODING, UNSENT, Flow
from matverify.explanation.needed_conditions import NeededConditions
from matverify.explanation.notation import Notation, listed
from matverify.model.coefficients import definition
from matverify.model.scheme import APPLY, CHANNELS, SLOT, SYMBOL
from matverify.verifier.plans.identities import PlanStep
from matverify.verifier.plans.planner import Plan

_CONDITIONS_QUOTED = 60  # characters


@dataclass(frozen=True)
class DecodingStep:
    """From the values that it ``uses``, a receiver ``gets`` others; ``text`` says so in a sentence."""

    text: str
    uses: tuple[str, ...]
    gets: tuple[str, ...]


@dataclass(frozen=True)
class Decoding:
    """One receiver's steps, which are ``complete`` if they give all it wants, and their ``outcome``."""

    receiver: str
    steps: tuple[DecodingStep, ...]
    complete: bool
    outcome: str


@dataclass(frozen=True)
class Deduction:
    """Remove the ``known`` values from the ``equations`` and solve; with no equations, just compute.

    It may rest on the ``conditions`` of a ``where``, and on an identity by which other terms ``cancel``.
    """

    equations: tuple[int, ...] = ()
    known: tuple[int, ...] = ()
    gets: tuple[int, ...] = ()
    conditions: frozenset[int] = frozenset()
    cancel: bool = False

    @property
    def uses(self) -> tuple[int, ...]:
        """All that must be known before it."""
        return self.equations + self.known


def deductions(
    plan: Plan, receiver: int, notation: Notation, needed_conditions: NeededConditions
) -> list[Deduction]:
    """The steps of a checked plan, less the precoding and less whatever no later step uses."""
    if not plan.checked:
        return []
    if not plan.complete:
        plan = _as_far_as_it_goes(plan, receiver, notation.flow)
    folding = _Folding(plan, notation)
    found = [folding.deduction(step) for step in plan.steps()]
    needed, kept = set(plan.targets.tolist()), []
    for deduction in reversed(found):
        if gets := tuple(value for value in deduction.gets if value in needed):
            wheres = needed_conditions.among(
                {notation.where_of[c] for c in deduction.conditions}, deduction.uses, gets
            )
            conditions = frozenset(c for c in deduction.conditions if notation.where_of[c] in wheres)
            kept.append(replace(deduction, gets=gets, conditions=conditions))
            needed.update(deduction.uses)
    return kept[::-1]


class _Folding:
    """Takes a plan's steps in order, and remembers where each value that is not told came from."""

    def __init__(self, plan: Plan, notation: Notation) -> None:
        self._planner, self._scheme, self._same_as = plan.planner, plan.planner.scheme, notation.same_as
        scheme = self._scheme
        self._op_of, self._conditions = scheme.op_of.tolist(), set(scheme.conditions.tolist())
        self._split_zeros = set(plan.planner.zeros.tolist()) - self._conditions
        self._where_of, self._irregular = notation.where_of, set(scheme.irregular.tolist())
        self._told_as = notation.same_as | notation.named_parts
        # Precoding is not told, nor is a part of an equation that is never sent, nor what the planner added.
        flow, op_of = notation.flow, scheme.op_of
        is_unsent_part = (scheme.kind[op_of] == APPLY) & (flow.sent_in == UNSENT)
        self._is_folded = (
            (flow.role[op_of] == PRECODING) | is_unsent_part | (op_of >= plan.planner.own_ops)
        ).tolist()
        self._folded = dict.fromkeys([0, *self._split_zeros], Deduction())
        self._folded |= {c: Deduction(conditions=frozenset([c])) for c in self._conditions}
        self._told: set[int] = set()

    def _operands(self, value: int) -> list[int]:
        if self._op_of[value] in self._irregular:
            return [operand for _, operand in definition(self._scheme, value)]
        operands: list[int] = self._planner.uses.inputs(self._op_of[value]).tolist()
        return operands

    def _read(self, step: PlanStep) -> tuple[set[int], set[int]]:
        """The known values in a step: those that it solves as equations, and those that it takes off them."""
        sides, others = set(step.relations), set[int]()
        for relation in step.relations:
            others.update(operands := self._operands(relation))
            if relation in self._split_zeros:  # it says that its first operand is the sum of the rest
                sides.add(operands[0])
        for value in (value for identity in step.identities for value in identity.terms):
            is_heard = self._scheme.kind[self._op_of[value]] in CHANNELS
            (sides if is_heard else others).add(value)
        return sides.difference(step.unknowns), others.difference(step.unknowns, sides)

    def deduction(self, step: PlanStep) -> Deduction:
        """The step, in terms of values that are told."""
        sides, others = self._read(step)
        sources = [self._folded.get(value) or Deduction((self._as_told(value),)) for value in sides]
        taken = [self._folded.get(value) or Deduction((self._as_told(value),)) for value in others]
        equations = {value for source in sources for value in source.equations}
        known = {value for source in sources for value in source.known}
        known.update(value for source in taken for value in source.uses)
        conditions = {c for source in sources + taken for c in source.conditions}
        conditions.update(key[0] for identity in step.identities for key, _ in identity.using)
        cancel = bool(step.identities) or any(source.cancel for source in sources + taken)
        found = Deduction(
            tuple(sorted(equations)), tuple(sorted(known - equations)), (), frozenset(conditions), cancel
        )

        gets = []
        for value in step.unknowns:
            told = self._as_told(value)
            if self._is_folded[told]:
                self._folded[value] = found
            elif told not in self._told and told not in found.uses:
                gets.append(told)
                self._told.add(told)
                if value in self._same_as:  # only the conditions make it that other value
                    found = replace(found, conditions=found.conditions | self._conditions_on(value))
        return replace(found, gets=tuple(gets))

    def _as_told(self, value: int) -> int:
        return self._told_as.get(value, value)

    def _conditions_on(self, value: int) -> set[int]:
        return {c for c in self._where_of[value].conditions if value in self._operands(c)}


def _as_far_as_it_goes(plan: Plan, receiver: int, flow: Flow) -> Plan:
    """The same plan, aimed also at each symbol that slots send for this receiver."""
    sent, wider = np.flatnonzero(flow.payload).tolist(), copy(plan)
    wider.targets = np.array([value for value in sent if flow.mask(value) >> receiver & 1], np.int32)
    return wider


def in_words(deduction: Deduction, receiver: int, notation: Notation) -> DecodingStep:
    """Say a deduction as a person would."""
    flow, scheme = notation.flow, notation.flow.scheme
    name = scheme.receivers[receiver].name

    def shown(value: int) -> str:
        is_message = scheme.kind[scheme.op_of[value]] == SYMBOL
        if is_message and receiver in scheme.message_of(value).known_to:
            return f"{notation[value]} (known in advance)"
        return notation.shown(value)

    def phrase(values: tuple[int, ...]) -> str:
        own = [v for v in values if scheme.kind[scheme.op_of[v]] == SLOT and flow.held_by(v) == receiver]
        heard, others = listed([*map(shown, own)]), listed([shown(v) for v in values if v not in own])
        if heard and others:
            return f"its own {heard} together with {others}"
        return f"its own {heard}" if heard else others

    equations, known = phrase(deduction.equations), phrase(deduction.known)
    gets = listed([notation.shown(value) for value in deduction.gets])
    single = len(deduction.equations) == len(deduction.gets) == 1
    if not deduction.uses:
        text = f"{name} knows that {gets} can only be 0"
    elif not equations:
        text = f"{name} works out {gets} from {known}"
    elif known:
        text = f"{name} takes {known} from {equations} and {'gets' if single else 'solves for'} {gets}"
    elif single:
        text = f"{name} reads {gets} from {equations}"
    else:
        text = f"{name} solves {equations} for {gets}"
    uses, found = (tuple(map(notation.shown, values)) for values in (deduction.uses, deduction.gets))
    return DecodingStep(f"{text}{_reasons(deduction, notation)}.", uses, found)


def _reasons(deduction: Deduction, notation: Notation) -> str:
    """Why a deduction is possible, if counting equations does not show it."""
    reasons = []
    if conditions := sorted(deduction.conditions):
        stated = [notation.condition(condition) for condition in conditions[:2]]
        if len(conditions) <= 2 and sum(map(len, stated)) <= _CONDITIONS_QUOTED:
            reasons += stated
        else:
            wheres = dict.fromkeys(notation.where_of[condition] for condition in conditions)
            mixes = [mix for where in wheres for mix in where.mixes if mix not in notation.same_as]
            reasons.append(f"of the conditions on {listed([notation[mix] for mix in mixes], 4)}")
    because = f"because {' and '.join(reasons)}"
    if deduction.cancel:
        return f"; the other terms cancel {because}" if reasons else "; the other terms cancel"
    return f", {because}" if reasons else ""

"""Decoding plans: found with no hint from the scheme's author, and checked step by step."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, count, islice

import numpy as np

from matverify.algebra.draws import Draw
from matverify.algebra.primes import DEFAULT_PRIME
from matverify.errors import InternalError
from matverify.model.coefficients import definition
from matverify.model.scheme import Indices, Scheme
from matverify.verifier.conditions import Conditions
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.plans.blocks import find_blocks
from matverify.verifier.plans.identities import PlanStep, cancelling_steps
from matverify.verifier.plans.peeling import BLOCK, KnownValues, UseIndex
from matverify.verifier.plans.relations import Coefficients, System
from matverify.verifier.plans.splits import with_splits
from matverify.verifier.plans.step_ranks import doubtful_peels, full_rank_draw

_PRIMES_TRIED = 16


def spare_primes(scheme: Scheme, seed: int) -> Iterator[int]:
    """Primes of 31 bits from a hash of the scheme, so that its integers cannot be tuned to them."""
    return (draw.prime for draw in map(Sampler(scheme, seed, None, bits=31).draw, count()))


class Planner:
    """Finds plans for one scheme, from any thread. Each ``where`` of the scheme must have a solution.

    ``scheme`` is the given scheme followed by the values of splits.py. Those in ``zeros`` vanish, and so do
    the conditions. ``prime`` is the one asked for, unless it does not suit the scheme.
    """

    def __init__(
        self, scheme: Scheme, seed: int, prime: int | None = None, conditions: Conditions | None = None
    ) -> None:
        self.own_ops = len(scheme.kind)
        self.scheme, splits = with_splits(scheme)
        self.zeros = np.append(splits, scheme.conditions)
        self.conditions = conditions or Sampler(scheme, seed, None).conditions
        # A scheme's integers can be tuned to a seed's numbers too, so a spare prime is its own seed.
        draws = chain([Draw(prime or DEFAULT_PRIME, seed)], (Draw(p, p) for p in spare_primes(scheme, seed)))
        draw = next(filter(self._suits, islice(draws, _PRIMES_TRIED)), None)
        if draw is None:
            raise InternalError("no prime was found at which the scheme's conditions keep their rank")
        self.prime = draw.prime
        self.coefficients = Coefficients(self.scheme, self.conditions, draw)
        self.point = self.coefficients.point
        self.uses = UseIndex(self.scheme)
        self.recalled: tuple[Indices, KnownValues] | None = None  # the forgotten plan last used, by its given
        # What a condition sets to zero outright, such as a beam at a receiver that it avoids.
        terms = ([*definition(scheme, condition)] for condition in scheme.conditions.tolist())
        self.nulled = np.array([found[0][1] for found in terms if len(found) == 1], np.int32)

    def _suits(self, draw: Draw) -> bool:
        """No integer coefficient may vanish mod the prime, and the point must be generic."""
        if any(integer and integer % draw.prime == 0 for integer, _ in self.scheme.scalars):
            return False
        point = self.conditions.point(draw)
        return point.generic and self.conditions.cuts_show_at(point)

    def time(self, value: int) -> int:
        """A value's place in elimination: a split's stands beside its latest operand, so rows stay sparse."""
        while (op := self.scheme.op_of[value]) >= self.own_ops:
            value = int(self.scheme.inputs(op).max())
        return value

    def plan(self, receiver: int) -> Plan:
        """How far a receiver gets towards its symbols from what it heard and knew."""
        scheme = self.scheme
        return Plan(self, np.append(scheme.heard(receiver), scheme.known(receiver)), scheme.wanted(receiver))


class Plan:
    """The steps from ``given`` towards ``targets``. Nothing in it counts unless it is ``checked``."""

    def __init__(self, planner: Planner, given: Indices, targets: Indices) -> None:
        self.planner, self.targets, self._given = planner, targets, given
        self._knowledge: KnownValues | None = KnownValues(planner.uses, np.append(given, planner.zeros))
        self._blocks: list[tuple[Indices, Indices]] = []  # relations, and the step of each
        self._draws: dict[int, int] = {}
        self.cancelling: list[PlanStep] = []  # the steps that follow, once identities are found
        # The relations of the splits repeat others, which misleads a matching, so first do without them.
        reaches = sorted({planner.own_ops, len(planner.scheme.kind)})
        while len(self.knowledge.missing(targets)) and any(self._solve_blocks(ops) for ops in reaches):
            pass
        self.checked = all(
            self._redraw(step) for step in doubtful_peels(planner.coefficients, self.knowledge)
        )

    @property
    def knowledge(self) -> KnownValues:
        """The step that gives each value. After :meth:`forget` it is found again, and comes out the same."""
        if self._knowledge is not None:
            return self._knowledge
        planner = self.planner
        if planner.recalled is None or planner.recalled[0] is not self._given:
            planner.recalled = self._given, Plan(planner, self._given, self.targets).knowledge
        return planner.recalled[1]

    def forget(self) -> None:
        """Let go of the arrays that are as long as the scheme."""
        self._knowledge = None

    @property
    def complete(self) -> bool:
        """Whether the plan proves that all targets are found."""
        return self.checked and not len(self.missing())

    def missing(self) -> Indices:
        """The targets that no step reaches."""
        missing = self.knowledge.missing(self.targets)
        found = [value for step in self.cancelling for value in step.unknowns]
        return np.setdiff1d(missing, found) if found else missing

    def cancel(self) -> bool:
        """Go on with identities, where structure alone has stopped. Return whether that completes it."""
        if self.checked and not self.complete:
            planner, missing = self.planner, self.knowledge.missing(self.targets).tolist()
            self.cancelling = cancelling_steps(
                planner.coefficients, planner.conditions, self.remainder(), missing
            )
        return self.complete

    def remainder(self) -> System:
        """The scheme's own relations that bear on the targets still missing."""
        return self.knowledge.remainder(self.targets, self.planner.own_ops)

    def _solve_blocks(self, ops: int) -> bool:
        system = self.knowledge.remainder(self.targets, ops)
        if len(self.planner.nulled):  # the chosen coefficients already imply these relations
            system = system.where(~np.isin(system.relations, self.planner.nulled)[system.row])
        blocks = find_blocks(self.planner.coefficients, system, cache(self.planner.time))
        if blocks is not None:
            steps = self.knowledge.add_blocks(blocks.values, blocks.value_block)
            self._blocks.append((blocks.relations, steps[blocks.relation_block]))
            self._draws.update({int(steps[block]): draw for block, draw in blocks.draws.items()})
        return blocks is not None

    def _peeled_relations(self, step: int) -> Indices:
        knowledge = self.knowledge
        outputs = knowledge.scheme.values_of(knowledge.steps[step - 1 : step])
        relations: Indices = outputs[knowledge.when[outputs] < step][: knowledge.unknowns[step - 1]]
        return relations

    def _redraw(self, step: int) -> bool:
        system = self.planner.uses.system(self._peeled_relations(step))
        draw = full_rank_draw(
            self.planner.coefficients, system.where(self.knowledge.when[system.column] == step)
        )
        if draw:
            self._draws[step] = draw
        return draw is not None

    def steps(self) -> list[PlanStep]:
        """The steps that the targets found rest on, in order."""
        needed, later = set(self.targets.tolist()), []
        for step in reversed(self.cancelling):
            if not needed.isdisjoint(step.unknowns):
                later.append(step)
                needed.update(self.involved(step.relations), *(each.terms for each in step.identities))
        return self._steps_towards(sorted(needed)) + later[::-1]

    def involved(self, relations: Sequence[int]) -> set[int]:
        """The values that stand in these relations."""
        scheme = self.planner.scheme
        if not scheme.setting.all_linked:
            return {*relations, *(operand for value in relations for _, operand in definition(scheme, value))}
        involved = set(relations)
        for op in set(scheme.op_of[list(relations)].tolist()):
            involved.update(self.planner.uses.inputs(op).tolist())
        return involved

    def _steps_towards(self, pending: list[int]) -> list[PlanStep]:
        """The peels and blocks that these values rest on, in order."""
        knowledge, scheme = self.knowledge, self.planner.scheme
        when = knowledge.when.tolist()
        block_relations = defaultdict(list)
        for relations, steps in self._blocks:
            for relation, step in zip(relations.tolist(), steps.tolist(), strict=True):
                block_relations[step].append(relation)
        found: dict[tuple[int, int], PlanStep] = {}
        while pending:
            value = pending.pop()
            if not 0 < (step := when[value]) <= knowledge.count:
                continue
            computed = knowledge.steps[step - 1] == scheme.op_of[value]
            if (key := (step, value if computed else 0)) in found:
                continue
            if computed:
                used = [value]
            elif knowledge.steps[step - 1] == BLOCK:
                used = block_relations[step]
            else:
                used = self._peeled_relations(step).tolist()
            involved = self.involved(used)
            unknowns = [value] if computed else sorted(v for v in involved if when[v] == step)
            draw = 0 if computed else self._draws.get(step, 0)
            found[key] = PlanStep(tuple(sorted(used)), tuple(unknowns), draw)
            pending += involved.difference(unknowns)
        return [found[key] for key in sorted(found)]

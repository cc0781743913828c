"""Exact counts for a receiver that has no complete plan, from the ranks of what its plan leaves.

The solutions of the remaining relations are the messages that the receiver cannot tell from zero. It
lacks as many dimensions as they span on its own symbols.
"""

from dataclasses import dataclass

import numpy as np

from matverify.algebra.graphs import match, renumber
from matverify.model.scheme import SYMBOL, Indices
from matverify.runtime.memory import check_memory
from matverify.verifier.error_bounds import Sampler, weights
from matverify.verifier.plans.planner import Plan
from matverify.verifier.plans.relations import Coefficients, System
from matverify.verifier.plans.step_ranks import eliminated
from matverify.verifier.point import Point

_BYTES_PER_TERM = 250  # in arrays, on two threads; dictionaries take more, but hold only small systems


@dataclass(frozen=True)
class Deficit:
    """What the ranks say of one receiver."""

    lacking: int
    unreached: int  # the dimensions it would lack even with all interference gone
    certain: bool  # that it lacks at least one
    error: float  # the chance that a count is wrong
    prime_too_small: bool
    point: Point
    ambiguity: dict[int, int]  # the symbols of a random solution at that point


def measure_deficit(plan: Plan, sampler: Sampler) -> Deficit | None:
    """Measure what the plan leaves open, or return ``None`` if no number of draws would settle it."""
    scheme, system = plan.planner.scheme, plan.remainder()
    wanted = plan.knowledge.missing(plan.targets)
    check_memory(
        f"the {len(system.row):,} terms that a plan leaves",
        _BYTES_PER_TERM * len(system.row),
        "try a smaller scheme",
    )
    unknown = renumber(np.append(system.column, wanted))[0]
    symbols = unknown[scheme.kind[scheme.op_of[unknown]] == SYMBOL]
    foreign = symbols[~np.isin(symbols, wanted)]
    degree, height = (int(w[scheme.op_of[system.relations]].sum(dtype=np.int64)) for w in weights(scheme))
    if (sample := sampler.sample(degree, height)) is None:
        return None

    # With no foreign symbol, each unknown that is not wanted is defined by its relation: one rank is enough.
    alone = system.where(~np.isin(system.column, foreign)) if len(foreign) else system
    others = system.where(~np.isin(system.column, wanted)) if len(foreign) else system
    rank = rank_alone = -1
    rank_others = -1 if len(foreign) else len(unknown) - len(wanted)
    for draw in sample.draws:
        coefficients = Coefficients(scheme, sampler.conditions, draw)
        if not coefficients.point.generic:
            continue
        if rank < len(system.relations):
            elimination = eliminated(coefficients, system)
            if elimination.rank > rank:
                rank, best = elimination.rank, coefficients.point
                ambiguity = elimination.random_solution(symbols.tolist(), draw.seed)
        if rank_others < len(unknown) - len(wanted):
            rank_others = max(rank_others, eliminated(coefficients, others).rank)
        rank_alone = max(rank_alone, eliminated(coefficients, alone).rank) if len(foreign) else rank

    if rank < 0:
        return None
    # A measured rank is never too high, and neither the number of relations nor a structural rank too low.
    lacking = len(wanted) - (rank - rank_others)
    certain = lacking > 0 and (
        len(system.relations) - rank_others < len(wanted)
        or _structural_rank(system, unknown) - rank_others < len(wanted)
        or _structural_rank(alone, unknown) < len(unknown) - len(foreign)
    )
    unreached = len(unknown) - len(foreign) - rank_alone
    return Deficit(lacking, unreached, certain, sample.error, sampler.too_small(degree), best, ambiguity)


def _structural_rank(system: System, unknown: Indices) -> int:
    matched = match(system.row, unknown.searchsorted(system.column), len(system.relations), len(unknown))
    return int((matched >= 0).sum())

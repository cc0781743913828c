"""Exact counts for a receiver that has no complete plan, from the ranks of what its plan leaves.

The solutions of the remaining relations are the messages that the receiver cannot tell from zero. It
lacks as many dimensions as they span on its own symbols.
"""

from dataclasses import dataclass

import numpy as np

from matverify.field.sparse import Elimination
from matverify.memory import check_memory
from matverify.scheme.model import SYMBOL, Indices
from matverify.verifier.blocks import match
from matverify.verifier.error_bounds import Sampler, weights
from matverify.verifier.planner import Plan
from matverify.verifier.point import Point
from matverify.verifier.relations import Coefficients, System

_BYTES_PER_TERM = 600  # in Python's dictionaries and sets, on two threads


@dataclass(frozen=True)
class Deficit:
    """What the ranks say of one receiver."""

    lacking: int
    unreached: int  # the dimensions it would lack even with all interference gone
    certain: bool  # that it lacks at least one
    error: float  # the chance that a count is wrong
    prime_too_small: bool
    point: Point
    ambiguity: dict[int, int]  # a random solution at that point


def measure_deficit(plan: Plan, sampler: Sampler) -> Deficit | None:
    """Measure what the plan leaves open, or return ``None`` if no number of draws would settle it."""
    scheme, system = plan.planner.scheme, plan.remainder()
    wanted = plan.knowledge.missing(plan.targets)
    check_memory(
        f"the {len(system.row):,} terms that a plan leaves",
        _BYTES_PER_TERM * len(system.row),
        "try a smaller scheme",
    )
    unknown = np.union1d(system.column, wanted)
    foreign = np.setdiff1d(unknown[scheme.kind[scheme.op_of[unknown]] == SYMBOL], wanted)
    degree, height = (int(w[scheme.op_of[system.relations]].sum(dtype=np.int64)) for w in weights(scheme))
    if (sample := sampler.sample(degree, height)) is None:
        return None

    alone = system.where(~np.isin(system.column, foreign))
    others = system.where(~np.isin(system.column, wanted))
    rank = rank_alone = -1
    rank_others = -1 if len(foreign) else len(unknown) - len(wanted)  # each is then defined by its relation
    for draw in sample.draws:
        coefficients = Coefficients(scheme, sampler.conditions, draw)
        if not coefficients.point.generic:
            continue
        if rank < len(system.relations):
            elimination = Elimination(coefficients.rows(system), draw.prime)
            if elimination.rank > rank:
                rank, best = elimination.rank, coefficients.point
                ambiguity = elimination.random_solution(unknown.tolist(), draw.seed)
        if rank_others < len(unknown) - len(wanted):
            rank_others = max(rank_others, Elimination(coefficients.rows(others), draw.prime).rank)
        rank_alone = (
            max(rank_alone, Elimination(coefficients.rows(alone), draw.prime).rank) if len(foreign) else rank
        )

    if rank < 0:
        return None
    # A measured rank is never too high, and a structural rank never too low.
    lacking = len(wanted) - (rank - rank_others)
    certain = lacking > 0 and (
        _structural_rank(system, unknown) - rank_others < len(wanted)
        or _structural_rank(alone, unknown) < len(unknown) - len(foreign)
    )
    unreached = len(unknown) - len(foreign) - rank_alone
    return Deficit(lacking, unreached, certain, sample.error, sampler.too_small(degree), best, ambiguity)


def _structural_rank(system: System, unknown: Indices) -> int:
    matched = match(system.row, unknown.searchsorted(system.column), len(system.relations), len(unknown))
    return int((matched >= 0).sum())

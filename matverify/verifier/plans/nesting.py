"""The first attempt on a scheme with ``where``s: plans with short identities only, and else exact ranks.

Where they rest on one another, identities grow exponentially with the depth. A proof by ranks needs none.
"""

from collections.abc import Sequence
from functools import cache

from matverify.algebra.draws import Draw
from matverify.algebra.primes import DEFAULT_PRIME
from matverify.model.evaluation import unknowns
from matverify.model.scheme import Scheme
from matverify.verifier.conditions import Conditions
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.forwarding import Forwarding
from matverify.verifier.plans.heard_ranks import HeardRanks
from matverify.verifier.plans.planner import Plan, Planner
from matverify.verifier.plans.rank_proof import prove_by_ranks
from matverify.verifier.proof import MOST_WORK, Proof, ProofByRanks

_FEW_UNKNOWNS = 32  # of the largest where; past these, even finding that no plan is short takes long
_SHORT_IDENTITY = 20_000  # products of terms
_SHORT_CHECK = 1_000_000  # units of the checker's work
_MOST_TERMS, _MOST_SYMBOLS, _MOST_ENTRIES = 200_000, 512, 2**22  # every value is written out over all symbols


def quick_proof(
    scheme: Scheme, sampler: Sampler, prime: int | None, forwardings: Sequence[Forwarding]
) -> Proof | None:
    """A proof that the checker has passed, or ``None`` if the scheme fails or needs the longer ways."""
    symbols = len(scheme.symbol_values()) if scheme.wheres else 0
    if (
        not 0 < symbols <= _MOST_SYMBOLS
        or scheme.terms > _MOST_TERMS
        or scheme.size * symbols > _MOST_ENTRIES
    ):
        return None

    @cache
    def conditions() -> Conditions:
        return Conditions(scheme, sampler.draw(-1), _SHORT_IDENTITY)

    @cache
    def planner() -> Planner:
        return Planner(scheme, sampler.seed, prime, conditions())

    forwarded, draw = {}, Draw(prime or DEFAULT_PRIME, sampler.seed)
    if forwardings or max(len(unknowns(scheme, where)) for where in scheme.wheres) <= _FEW_UNKNOWNS:
        if conditions().unsolvable:
            return None
        forwarded, draw = {each: each.plan(planner()) for each in forwardings}, planner().point.draw
        if not all(plan.complete for plan in forwarded.values()):
            return None
        proof = Proof(scheme, planner(), forwarded=forwarded)
        if conditions().certain and _add_plans(proof) and proof.recheck(_SHORT_CHECK):
            return proof
    if not all(map(_suits_ranks, forwarded.values())) or (ranks := prove_by_ranks(scheme, draw)) is None:
        return None
    proof = ProofByRanks(scheme, ranks, planner)
    proof.forwarded = forwarded
    return proof if proof.recheck(MOST_WORK) else None


def _add_plans(proof: Proof) -> bool:
    """Add each receiver's plan and proof of secrecy, and say whether all were found."""
    for receiver in range(len(proof.scheme.receivers)):
        proof.plans[receiver] = proof.planner.plan(receiver)
        if not proof.plans[receiver].cancel():
            return False
        if len(proof.scheme.secret(receiver)):
            if (secrecy := HeardRanks(proof.planner, receiver).secrecy()) is None:
                return False
            proof.secrecy[receiver] = secrecy
    return True


def _suits_ranks(plan: Plan) -> bool:
    """A proof by ranks has one draw, and no equations for an identity to use."""
    return not any(step.draw or any(each.using for each in step.identities) for step in plan.steps())

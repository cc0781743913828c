"""The first attempt on a scheme with ``where``s: plans with short identities only, and else exact ranks.

Where they rest on one another, identities grow exponentially with the depth. A proof by ranks needs none.
"""

from collections.abc import Sequence
from dataclasses import replace

from matverify.scheme.model import Scheme
from matverify.verifier.conditions import Conditions
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.forwarding import Forwarding
from matverify.verifier.planner import Plan, Planner
from matverify.verifier.proof import MOST_WORK, Proof
from matverify.verifier.rank_bounds import HeardRanks
from matverify.verifier.rank_proof import prove_by_ranks

_SHORT_IDENTITY = 20_000  # products of terms
_SHORT_CHECK = 1_000_000  # units of the checker's work
_MOST_TERMS, _MOST_SYMBOLS, _MOST_ENTRIES = 200_000, 256, 2**21  # every value is written out over all symbols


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
    conditions = Conditions(scheme, sampler.draw(-1), _SHORT_IDENTITY)
    if conditions.unsolvable:
        return None
    planner = Planner(scheme, sampler.seed, prime, conditions)
    proof = Proof(scheme, planner, {r: planner.plan(r) for r in range(len(scheme.receivers))})
    proof.forwarded = {forwarding: forwarding.plan(planner) for forwarding in forwardings}
    if not all(plan.complete for plan in proof.forwarded.values()):
        return None
    if conditions.certain and _complete_plans(proof) and proof.recheck(_SHORT_CHECK):
        return proof
    if all(map(_suits_ranks, proof.forwarded.values())) and (
        ranks := prove_by_ranks(scheme, planner.point.draw)
    ):
        proof = replace(proof, ranks=ranks)
        return proof if proof.recheck(MOST_WORK) else None
    return None


def _complete_plans(proof: Proof) -> bool:
    """Add the identities and the proofs of secrecy that the plans need, and say whether all were found."""
    for receiver, plan in proof.plans.items():
        if not plan.cancel():
            return False
        if len(proof.scheme.secret(receiver)):
            if (secrecy := HeardRanks(proof.planner, receiver).secrecy()) is None:
                return False
            proof.secrecy[receiver] = secrecy
    return True


def _suits_ranks(plan: Plan) -> bool:
    """A proof by ranks has one draw, and no equations for an identity to use."""
    return not any(step.draw or any(each.using for each in step.identities) for step in plan.steps())

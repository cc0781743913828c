"""Every claim of the paper, checked in one go."""

from dataclasses import dataclass
from itertools import chain

from matverify.errors import whole
from matverify.paper.claims.assumed import ASSUMED
from matverify.paper.claims.bounds import bound_claims
from matverify.paper.claims.claim import Claim, Status
from matverify.paper.claims.converse import converse_claims
from matverify.paper.claims.errata import errata_claims
from matverify.paper.claims.identities import identity_claims
from matverify.paper.claims.schemes import scheme_claims
from matverify.paper.claims.two_user import two_user_claims
from matverify.runtime.progress import Progress, silent
from matverify.theory.checks import MOST_LIMIT
from matverify.theory.paper import DEFINITIONS

LEAST_LIMIT = 3
"""The first size at which every check has a case to look at."""


@dataclass(frozen=True)
class Audit:
    """The paper's claims, in the order of their statuses."""

    limit: int
    claims: tuple[Claim, ...]

    @property
    def holds(self) -> bool:
        """Whether no check failed. A confirmed erratum is a result, not a failure."""
        return all(claim.status is not Status.FAILED for claim in self.claims)


def prove(limit: int = 30, progress: Progress = silent) -> Audit:
    """Check the paper claim by claim, and say on what evidence each one stands.

    Formulas are proved for all parameters and also evaluated for all M, K and j up to ``limit``. Schemes
    are built and verified at small sizes, and each erratum's counterexample is computed. At small sizes the
    converse is derived from a few rules of entropy. Those rules, and the paper's information-theoretic steps
    for the other sizes, are assumed, and listed as such.

    Raises :class:`InputError` unless 3 ≤ limit ≤ 100.

    >>> prove(limit=3).holds
    True
    """
    limit = whole("limit", limit, LEAST_LIMIT, MOST_LIMIT)
    parts = (
        identity_claims(DEFINITIONS, limit),
        bound_claims(limit),
        converse_claims(limit),
        chain(two_user_claims(limit), errata_claims()),
        scheme_claims(limit),
    )
    claims = list(ASSUMED)
    for done, part in enumerate(parts):
        for claim in part:
            claims.append(claim)
            progress(done, len(parts))
    progress(len(parts), len(parts))
    return Audit(limit, tuple(sorted(claims, key=lambda claim: list(Status).index(claim.status))))

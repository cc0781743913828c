"""The converse at small sizes, derived from the rules of docs/bounds.md by ``matverify bound``."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product

from matverify.bounds import bound
from matverify.paper.claims.claim import Claim, Status
from matverify.theory.formulas import upper_bound

MOST_RECEIVERS = 6
MOST_IN_A_REGION = 4  # unequal weights leave no receivers alike

_EVIDENCE = "exact multipliers, confirmed by the bounds' own checker, for"


def converse_claims(limit: int) -> Iterator[Claim]:
    """Yield the claims that Theorem 2 and the converse of Theorem 3 follow from the rules."""
    most = min(limit, MOST_RECEIVERS)
    sizes = [(M, K, j) for M, K, j in product(range(1, most + 1), repeat=3) if M <= K and j <= K]
    yield Claim(
        "Theorem 2, and so the converse of Theorem 5, follows from the rules of entropy",
        "Section IV",
        Status.CHECKED.provided(
            all(bound(M=M, K=K, j=j).upper_bound == upper_bound(M, K, j) for M, K, j in sizes)
        ),
        f"{_EVIDENCE} all M, j ≤ K ≤ {most}",
    )
    most = min(limit, MOST_IN_A_REGION)
    weights = [Fraction(1, i) for i in range(1, most + 1)]
    yield Claim(
        "The converse of Theorem 3, Σ d_i / i ≤ 1, follows from the rules of entropy",
        "Section V",
        Status.CHECKED.provided(
            all(bound(K=K, weights=weights[:K]).upper_bound == 1 for K in range(1, most + 1))
        ),
        f"{_EVIDENCE} M = K ≤ {most}",
    )

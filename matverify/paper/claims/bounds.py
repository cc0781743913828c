"""The claims about the outer bound and the region that come down to finite computations."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, permutations, product
from random import Random

from matverify.paper.claims.claim import Claim, Status
from matverify.theory.formulas import achievable, upper_bound
from matverify.theory.outer_bound import implied_bound, inequality, multipliers
from matverify.theory.polytope import enumerate_vertices
from matverify.theory.region import Region, region

# There are K! inequalities, so these checks stop early whatever the limit.
_MOST_SUMMED = 6
_MOST_ENUMERATED = 5
_POINTS_EACH = 20

_achievable = cache(achievable)


def maximisers(d: Sequence[int]) -> set[tuple[int, ...]]:
    """Return the permutations π of 0 … K − 1 that maximise Σ d[π(i)] / i, by trying them all."""
    sums = {pi: sum(Fraction(d[r], i) for i, r in enumerate(pi, 1)) for pi in permutations(range(len(d)))}
    largest = max(sums.values())
    return {pi for pi, value in sums.items() if value == largest}


def _sum_of_inequalities(most: int) -> Claim:
    sizes = [(M, K, j) for M, K, j in product(range(1, most + 1), repeat=3) if M <= K and j <= K]
    holds = all(implied_bound(*size, multipliers(*size)) == upper_bound(*size) for size in sizes)
    return Claim(
        "The K! inequalities of the converse add up to Theorem 2",
        "Section IV",
        Status.CHECKED.provided(holds),
        f"every inequality built, and multipliers checked exactly, for all M, j ≤ K ≤ {most}",
    )


def _vertices_match(K: int) -> bool:
    receivers = range(1, K + 1)
    weights = (inequality(K, ordering, 1) for ordering in permutations(receivers))
    rows = [tuple(weight[frozenset({r})] for r in receivers) for weight in weights]
    return enumerate_vertices(rows) == set(region(K).vertices or ())


def _direction_keeps_tight(d: tuple[int, ...]) -> bool:
    """Say whether the paper's vector e, at a rising point d, is parallel to every tight inequality."""
    k, (lowest, second, *_) = len(d), sorted(set(d))
    i1, i2 = d.count(lowest), d.count(lowest) + d.count(second)
    up = 1 / sum(Fraction(1, i) for i in range(k - i1 + 1, k + 1))
    down = -1 / sum(Fraction(1, i) for i in range(k - i2 + 1, k - i1 + 1))
    e = [up] * i1 + [down] * (i2 - i1) + [Fraction(0)] * (k - i2)
    return all(sum(e[r] / i for i, r in enumerate(pi, 1)) == 0 for pi in maximisers(d))


def is_reached(result: Region) -> bool:
    """Say whether the time-sharing fits in the time there is and gives each receiver exactly its DoF."""
    if result.time_sharing is None:
        return False
    got = [Fraction(0)] * result.K
    for part in result.time_sharing:
        k = len(part.receivers)
        each = part.share * _achievable(k, k) / k
        for receiver in part.receivers:
            got[receiver - 1] += each
    shares = [part.share for part in result.time_sharing]
    return tuple(got) == result.point and all(share > 0 for share in shares) and sum(shares) <= 1


def _boundary_points(K: int) -> Iterator[list[Fraction]]:
    draw = Random(K)
    for _ in range(_POINTS_EACH):
        d = [1 + int(draw.random() * K) for _ in range(K)]
        scale = sum(Fraction(value, i) for i, value in enumerate(sorted(d, reverse=True), 1))
        yield [Fraction(value) / scale for value in d]


def bound_claims(limit: int) -> Iterator[Claim]:
    """Yield the claims about Theorem 2's sum and Theorem 3's polytope."""
    yield _sum_of_inequalities(min(limit, _MOST_SUMMED))
    most = min(limit, _MOST_ENUMERATED)
    yield Claim(
        "The region's vertices give 1/(1 + … + 1/k) to each of k receivers and 0 to the rest",
        "Section V",
        Status.CHECKED.provided(all(_vertices_match(K) for K in range(1, most + 1))),
        f"exact vertex enumeration from the K! inequalities, K ≤ {most}",
    )
    patterns = (d for k in range(2, most + 1) for d in combinations_with_replacement(range(1, k + 1), k))
    yield Claim(
        "Moving a point with unequal coordinates along ±e keeps its tight inequalities tight",
        "Section V",
        Status.CHECKED.provided(all(_direction_keeps_tight(d) for d in patterns if d[0] < d[-1])),
        f"every pattern of ties, K ≤ {most}",
    )
    reached = all(is_reached(region(K, d)) for K in range(1, limit + 1) for d in _boundary_points(K))
    yield Claim(
        "Time-sharing among the vertices reaches the region's boundary",
        "Theorem 3",
        Status.CHECKED.provided(reached),
        f"exactly, at {_POINTS_EACH} seeded points for each K ≤ {limit}",
    )

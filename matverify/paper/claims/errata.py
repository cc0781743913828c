"""Statements that are wrong as printed, each with a counterexample that is computed on every run.

The errata of the two-user walk-through are in ``two_user.py``.
"""

from collections.abc import Iterator
from itertools import pairwise, permutations, product
from operator import ge, gt

from sympy import Matrix

from matverify.paper.claims.bounds import maximisers
from matverify.paper.claims.claim import Claim, Fault, Status
from matverify.paper.claims.examples import (
    COMMON,
    PRIVATE,
    decodable,
    listen,
    three_pairs,
    two_users,
    uA,
    uB,
    varied_channel,
)
from matverify.theory.formulas import achievable, upper_bound
from matverify.theory.region import region

_ALL_FOUR = dict.fromkeys("ABC", 4)


def _antenna_count() -> Claim:
    M, K, N = 1, 2, 2
    claimed = N * achievable(K, K)
    return Claim(
        "KM transmit antennas give receivers with N antennas KN/(1 + … + 1/K)",
        "Section III-C, remark",
        Status.WRONG.provided(claimed > K * M and claimed == achievable(K * N, K, N=N)),
        f"at M = {M}, K = {K}, N = {N} it promises {claimed} from {K * M} antennas, more than 1 each",
        "KN transmit antennas",
        Fault.SLIP,
    )


def _general_position() -> Claim:
    def shared(receiver: str, slot: int) -> list[int]:
        return varied_channel(receiver.replace("C", "B"), slot)

    full_rank = all(Matrix([shared(r, slot) for r in "ABC"]).rank() == 2 for slot in range(1, 6))
    heard = three_pairs(shared)
    got = decodable(heard, COMMON)["B"]
    b_must_decode_all = heard["B"] == heard["C"] and set(COMMON["A"]) <= {*COMMON["B"], *COMMON["C"]}
    otherwise_fine = decodable(three_pairs(varied_channel), COMMON) == _ALL_FOUR
    return Claim(
        "For M < K it is enough that H has full rank",
        "Theorems 1 and 4",
        Status.WRONG.provided(full_rank and got < 4 and b_must_decode_all and otherwise_fine),
        f"M = 2, K = 3, j = 2, with B and C sharing a channel: H has rank 2, yet B decodes {got} of its 4 "
        "symbols; under any scheme B hears all that C does, so its one antenna would have to carry every "
        f"message, and {achievable(2, 3, 2)} is out of reach",
        "the channels must be in general position: every M of them independent",
        Fault.HYPOTHESIS,
    )


def _constant_channel() -> Claim:
    H = Matrix([varied_channel(r, 0) for r in "ABC"])
    sent = H[:2, :].inv() * Matrix([uA, uB])
    heard = listen(lambda r, _: varied_channel(r, 0), "AB", [list(sent)])
    got = sum(decodable(heard, {"A": [uA], "B": [uB]}).values())
    return Claim(
        "DoF*(2, 3) = 3/2 on every stationary ergodic channel of full rank",
        "Theorem 5",
        Status.WRONG.provided(H.rank() == 2 and got > upper_bound(2, 3)),
        f"a constant channel is one; stale CSI is then current, and zero-forcing gives {got} symbols a slot",
        "equality needs Theorem 2's hypotheses too: channels i.i.d. over time and across receivers",
        Fault.HYPOTHESIS,
    )


def _region_needs_rank() -> Claim:
    corner = region(2, "2/3,2/3")
    got = decodable(two_users(lambda r, slot: [varied_channel(r, slot)[1], 0]), PRIVATE)
    return Claim(
        "The region is reached on every channel that is i.i.d. over time and across receivers",
        "Theorem 3",
        Status.WRONG.provided(corner.inside and sum(corner.point or ()) > upper_bound(1, 2) and got["A"] < 2),
        "the rows (g, 0), with g i.i.d., meet that hypothesis but are a one-antenna channel, for which "
        f"Theorem 2 bounds the sum by {upper_bound(1, 2)}; the region holds (2/3, 2/3), where the scheme "
        f"gives A {got['A']} of its 2 symbols",
        "H must also have full rank almost surely, as the introduction assumes but the theorem omits",
        Fault.HYPOTHESIS,
    )


def _fixed_antennas() -> Claim:
    def identity(receiver: str, _: int) -> list[int]:
        return [int(receiver == "A"), int(receiver == "B")]

    fixed, spread = (decodable(two_users(identity, beam), PRIVATE) for beam in ((1, 0), (1, 2)))
    return Claim(
        "If H has full rank, phase j may use just K − j + 1 of the antennas, and the last phase one",
        "Sections III-B and III-C",
        Status.WRONG.provided(fixed["B"] < 2 and spread == {"A": 2, "B": 2}),
        f"with K = 2 and H the identity, B hears nothing from antenna 1 and decodes {fixed['B']} of its 2 "
        "symbols; with the last slot spread over both antennas it decodes both",
        "send K − j + 1 random beams over all M antennas; the DoF is unchanged",
        Fault.HYPOTHESIS,
    )


def _any_combinations() -> Claim:
    alpha, beta = (1, 0, 0), (0, 1, 1)
    got = decodable(three_pairs(varied_channel, alpha, beta), COMMON)["C"]
    mended = decodable(three_pairs(varied_channel), COMMON) == _ALL_FOUR
    return Claim(
        "u_ABC and v_ABC may be any two independent combinations of L12, L14 and L16",
        "Section III-B",
        Status.WRONG.provided(Matrix([alpha, beta]).rank() == 2 and got < 4 and mended),
        f"L12 and L14 + L16 are independent, but C already holds L12 and decodes {got} of its 4 symbols",
        "all three 2 × 2 minors of (α; β) must be non-zero, as they are for random coefficients",
        Fault.ERROR,
    )


def _ties() -> Claim:
    printed, corrected = (
        all(
            maximisers(d)
            == {pi for pi in permutations(range(4)) if all(before(d[a], d[b]) for a, b in pairwise(pi))}
            for d in product(range(1, 5), repeat=4)
        )
        for before in (gt, ge)
    )
    return Claim(
        "π maximises Σ d_π(i)/i if and only if d_π(i) > d_π(j) whenever i < j",
        "Section V",
        Status.WRONG.provided(corrected and not printed),
        "where two coordinates are equal no π passes that test, yet some π is a maximum; "
        "with ≥ it is right at every point of {1, 2, 3, 4}⁴",
        "≥ for >; the rest of the proof already allows ties",
        Fault.SLIP,
    )


def _one_antenna() -> Claim:
    values = {formula(1, K) for formula in (achievable, upper_bound) for K in (2, 3, 4)}
    return Claim(
        "For M < K − j + 1, Theorem 4 misses the outer bound, and its DoF increases with K",
        "Section II, after Theorem 4",
        Status.WRONG.provided(values == {1}),
        "at M = 1 both Theorem 4 and the bound give 1 for K = 2, 3 and 4",
        "both statements need M ≥ 2, if increasing is meant strictly",
        Fault.HYPOTHESIS,
    )


def errata_claims() -> Iterator[Claim]:
    """Yield each erratum once its counterexample has been computed."""
    yield _antenna_count()
    yield _general_position()
    yield _constant_channel()
    yield _region_needs_rank()
    yield _fixed_antennas()
    yield _any_combinations()
    yield _ties()
    yield _one_antenna()

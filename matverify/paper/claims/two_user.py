"""What the paper says of the two-user scheme in symbols: alignment, and the cost of training."""

from collections.abc import Iterator
from fractions import Fraction

import sympy
from sympy import Matrix

from matverify.paper.claims.claim import Claim, Fault, Status
from matverify.paper.claims.examples import PRIVATE, rank, symbolic_channel, two_users, uA, uB, vA
from matverify.theory.overhead import break_even, overhead


def _alignment() -> Iterator[Claim]:
    h = symbolic_channel
    y = two_users(h)["A"]
    gain = h("A", 3)[0]
    eliminated = Matrix([y[0], y[2] - gain * y[1]]).expand()
    determinant = eliminated.jacobian(PRIVATE["A"]).det() - gain * Matrix([h("A", 1), h("B", 1)]).det()
    aligned = (rank(y, PRIVATE["A"]), rank(y, PRIVATE["B"])) == (2, 1)
    yield Claim(
        "At receiver A the interference aligns, and A decodes if h_A1[3] det H[1] ≠ 0",
        "Section III-A",
        Status.PROVED.provided(
            aligned and not eliminated.has(*PRIVATE["B"]) and sympy.expand(determinant) == 0
        ),
        "ranks 2 and 1, and that determinant, with every channel gain an unknown",
    )

    def follows(slot: int) -> bool:
        return bool(sympy.expand(eliminated[1] - gain * (h("B", 1)[0] * uA + h("B", slot)[1] * vA)) == 0)

    yield Claim(
        "The eliminated two-user system has the entry h_A1[3] h_B2[2]",
        "Section III-A (label eq:super1c)",
        Status.WRONG.provided(follows(1) and not follows(2)),
        "expanding y_A[3] − h_A1[3] y_A[2] gives v_A the coefficient h_A1[3] h_B2[1]",
        "h_B2[1] for h_B2[2]",
        Fault.SLIP,
    )
    first = Matrix([heard[0] for heard in two_users(h).values()])
    yield Claim(
        "In slot 1 both receivers hear combinations of u_A and u_B",
        "Section III-A",
        Status.WRONG.provided(first.has(vA) and not first.has(uB)),
        "y_A[1] and y_B[1] hold v_A and no u_B",
        "u_A and v_A",
        Fault.SLIP,
    )


def _training(limit: int) -> Iterator[Claim]:
    n = sympy.Symbol("n")
    # Symbols and resources: as printed, then the block, a quarter of the symbols and two for the channels.
    counts = {
        "printed": (2 * n - 2, (3 * n + 1) / 2),
        "own_terms": (2 * n - 2, n + (2 * n - 2) / 4 + 2),
        "corrected": (2 * (n - 2), n + 2 * (n - 2) / 4 + 2),
    }
    agree = all(
        getattr(overhead(block), way) == Fraction(str((symbols / used).subs(n, block)))
        for way, (symbols, used) in counts.items()
        for block in range(2, limit + 2)
    )
    misadded = counts["own_terms"][1] - counts["printed"][1] == 1
    corrected = counts["corrected"] == (2 * n - 4, 3 * n / 2 + 1)
    smallest = break_even()
    yield Claim(
        "Net of training, the DoF is (2n − 2)/(3n/2 + 1/2), with n = TcWc",
        "Section III-D",
        Status.WRONG.provided(agree and misadded and corrected),
        "at the paper's two symbols a resource, two pilots leave 2(n − 2), not 2n − 2, and its own terms, "
        "n + (2n − 2)/4 + 2, add up to 3n/2 + 3/2",
        f"(2n − 4)/(3n/2 + 1), which beats 1 from n = {smallest['corrected']}, not n = {smallest['printed']}",
        Fault.ERROR,
    )
    limits = {symbols.coeff(n) / used.coeff(n) for symbols, used in counts.values()}
    yield Claim(
        "Net of training, the DoF tends to 4/3 as TcWc grows",
        "Section III-D",
        Status.PROVED.provided(limits == {sympy.Rational(4, 3)}),
        "the ratio of the leading coefficients, as printed and as corrected",
    )


def two_user_claims(limit: int) -> Iterator[Claim]:
    """Yield the claims and errata of Sections III-A and III-D."""
    yield from _alignment()
    yield from _training(limit)

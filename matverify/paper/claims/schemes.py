"""The claims that a scheme achieves a DoF: each is built whole and given to the verifier."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from matverify.catalog import catalog_scheme
from matverify.language import parse
from matverify.model import Scheme
from matverify.paper.claims.claim import Claim, Status
from matverify.paper.claims.time_sharing import delivered, time_shared_scheme
from matverify.theory.formulas import achievable
from matverify.theory.region import region
from matverify.verifier import verify

_MOST_RECEIVERS = 6
_POINTS = ("3/4,1/2", "1/2,1/2,1/3", "1/2,1/4,1/2,1/3")

_PRECODED = """antennas 2
receivers A B
symbols uA vA for A
symbols uB vB for B
coefficients a b
slot 1: mix(uA, vA), mix(uA, vA)
slot 2: mix(uB, vB), mix(uB, vB)
let w = mix(B[1], A[2])
slot 3: {last}
"""


@dataclass(frozen=True)
class Example:
    """A catalog scheme, with the DoF that the paper gives for it."""

    place: str
    dof: str
    M: int
    K: int
    j: int = 1
    N: int = 1
    scheme: str = "mat"

    @property
    def parameters(self) -> dict[str, int]:
        """M and K; j and N too, unless they are 1."""
        optional = {"j": self.j, "N": self.N}
        return {"M": self.M, "K": self.K} | {name: value for name, value in optional.items() if value > 1}

    @property
    def size(self) -> str:
        return ", ".join(f"{name} = {value}" for name, value in self.parameters.items())

    def build(self) -> Scheme:
        return catalog_scheme(self.K, self.M, self.j, self.N, scheme=self.scheme)


EXAMPLES = (
    Example("Section III-A", "4/3", 2, 2),
    Example("Section III-A, remark", "8/3", 4, 2, N=2),
    Example("Section III-B", "18/11", 3, 3),
    Example("Section III-B", "6/5", 3, 3, j=2),
    Example("Section VI-A", "6/5", 2, 3, j=2),
    Example("Section VI-A", "24/17", 2, 3),
    Example("Section VII-A", "4/3", 2, 2, scheme="superposed"),
    Example("Section VII-B (Theorem 5)", "3/2", 2, 3, scheme="superposed"),
)


def _claim(name: str, place: str, sizes: str, cases: list[tuple[Scheme, Fraction]]) -> Claim:
    how = "proved by decoding plans"
    for scheme, dof in cases:
        report = verify(scheme)
        if report.verdict == "probable":
            how = "probable only: ranks at random points, with an error of at most 2^-40"
        if not report.holds or report.dof != dof:
            evidence = f"{scheme!r} is {report.verdict} with DoF {report.dof}; expected {dof}"
            return Claim(name, place, Status.FAILED, evidence)
    return Claim(name, place, Status.VERIFIED, f"{sizes}; {how}")


def _general(most: int) -> Iterator[Claim]:
    sizes = [(M, K, j) for M, K, j in product(range(1, most + 1), repeat=3) if M <= K and j <= K]
    few = [(M, K, j) for M, K, j in sizes if M + j <= K and K < _MOST_RECEIVERS]
    enough = [(M, K, j) for M, K, j in sizes if M + j > K]
    for theorem, place, chosen in (("1", "Section III-C", enough), ("4", "Section VI-B", few)):
        yield _claim(
            f"The general scheme achieves Theorem {theorem}'s DoF",
            place,
            f"all {len(chosen)} such (M, K, j) with M ≤ K ≤ {max(K for _, K, _ in chosen)}",
            [(catalog_scheme(K, M, j), achievable(M, K, j)) for M, K, j in chosen],
        )


def _remarks() -> Iterator[Claim]:
    small = [(K, j) for K in (2, 3) for j in range(1, K + 1)]
    yield _claim(
        "Random precoding keeps 4/3, and A[3] may have rank one",
        "Section III-A, remark",
        "A[3] of rank two and of rank one",
        [
            (parse(_PRECODED.format(last=last)), Fraction(4, 3))
            for last in ("mix(B[1], A[2]), mix(B[1], A[2])", "a*w, b*w")
        ],
    )
    yield _claim(
        "KN transmit antennas give receivers with N antennas N times the DoF",
        "Section III-C, remark, as corrected",
        "K and N = 2 and 3, every j",
        [(catalog_scheme(K, j=j, N=N), N * achievable(K, K, j)) for (K, j), N in product(small, (2, 3))],
    )
    yield _claim(
        "A longer feedback delay costs no DoF",
        "Section II, footnote",
        "delays 2 and 5, K = 2 and 3, every j",
        [(catalog_scheme(K, j=j, delay=d), achievable(K, K, j)) for (K, j), d in product(small, (2, 5))],
    )
    yield _claim(
        "Time-sharing gives 1, and zero-forcing with perfect CSIT gives K",
        "Section I",
        "K = 2 and 3",
        [
            (catalog_scheme(K, scheme=name), Fraction(dof))
            for K in (2, 3)
            for name, dof in (("tdma", 1), ("zero-forcing", K))
        ],
    )


def _reaches(point: str) -> bool:
    result = region(point.count(",") + 1, point)
    report = verify(time_shared_scheme(result))
    return report.verdict == "proved" and delivered(report) == result.point


def scheme_claims(limit: int) -> Iterator[Claim]:
    """Yield the claims of achievability, each once its schemes have been verified."""
    for example in EXAMPLES:
        scheme = example.build()
        kind = "scheme" if example.scheme == "mat" else "superposed scheme"
        name = f"The {kind} for {example.size} achieves {example.dof}"
        sizes = f"{scheme.symbols} symbols in {scheme.slots} slots"
        yield _claim(name, example.place, sizes, [(scheme, Fraction(example.dof))])
    yield from _general(min(limit, _MOST_RECEIVERS))
    yield from _remarks()
    yield Claim(
        "Time-shared schemes give each receiver its coordinate of a point in the region",
        "Theorem 3",
        Status.VERIFIED.provided(all(map(_reaches, _POINTS))),
        "at " + ", ".join(f"({point.replace(',', ', ')})" for point in _POINTS),
    )

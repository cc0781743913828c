"""Theorem 1 for any K, with each phase written once. It has K/(1 + 1/2 + … + 1/K) degrees of freedom."""

from fractions import Fraction

from matverify import Builder, Scheme, verify


def mat(K: int) -> Scheme:
    b = Builder(antennas=K, receivers=K)
    R = b.receivers
    b.alike(*R)
    for j in range(1, K + 1):
        b.step(f"send{j}")  # K − j + 1 symbols for j receivers, who each hear one equation
        b.slot(*(b.symbols if j == 1 else b.take)(K - j + 1, *R[:j]))
        for other in R[j:]:
            b.pass_(other[1], *R[:j], known_to=other)
        if j < K:
            b.step(f"merge{j}")  # each of j + 1 receivers knows one value, and lacks j
            values = [b.take(1, *R[:k], *R[k + 1 : j + 1], known_to=R[k])[0] for k in range(j + 1)]
            b.pass_([b.mix(*values) for _ in range(j)], *R[: j + 1])
    return b.build()


def formula(K: int) -> Fraction:
    return K / sum(Fraction(1, i) for i in range(1, K + 1))


if __name__ == "__main__":
    for K in range(2, 7):
        report = verify(mat(K))
        assert report.verdict == "proved" and report.dof == formula(K)
        print(f"K = {K}: {report.dof}, {report.verdict}")

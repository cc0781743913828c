"""The X channel with two transmitters, K receivers and delayed CSIT, with each phase written once.

In phase j, n = K − j + 1 slots carry n symbols from S and n − 1 from T. Each receiver outside the audience
can cancel T's, which leaves it one equation in S's alone: a value that S can pass on.
"""

from fractions import Fraction

from matverify import Builder, Scheme, verify


def x_channel(K: int) -> Scheme:
    b = Builder(transmitters="S T", receivers=f"R1..R{K}")
    (S, T), R = b.transmitters, b.receivers
    b.alike(*R)
    b.alike(S, T)
    for j in range(1, K):
        b.step(f"send{j}")
        n, declare = K - j + 1, b.symbols if j == 1 else b.take
        p, q = declare(n, *R[:j], at=S), declare(n - 1, *R[:j], at=T)
        slots = [b.slot(b.mix(*p), b.mix(*q)) for _ in range(n)]
        for other in R[j:]:
            with b.where() as equal:
                equal(overheard := b.mix(*p), b.mix(*(other[t] for t in slots)))
            b.pass_(overheard, *R[:j], known_to=other, at=S)
        b.step(f"merge{j}")
        values = [b.take(1, *R[:k], *R[k + 1 : j + 1], known_to=R[k], at=S)[0] for k in range(j + 1)]
        b.pass_([b.mix(*values) for _ in range(j)], *R[: j + 1], at=S)
    b.step("broadcast")
    b.slot(*b.take(1, *R, at=S))
    return b.build()


def formula(K: int) -> Fraction:
    slots = Fraction(1)  # for one symbol of order j, from j = K down
    for j in range(K - 1, 0, -1):
        n = K - j + 1
        slots = (n + (n - 1) * Fraction(j, j + 1) * slots) / (2 * n - 1)
    return 1 / slots


if __name__ == "__main__":
    for K in range(2, 6):
        report = verify(x_channel(K))
        assert report.verdict == "proved" and report.dof == formula(K)
        print(f"K = {K}: {report.dof}, {report.verdict}")

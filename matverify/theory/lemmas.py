"""The proofs that hold for all parameters, as instructions to ``prover.py``."""

from matverify.theory import checks
from matverify.theory.checks import Proposition
from matverify.theory.prover import Lemma

THEOREM_1 = Lemma(
    "Theorem 1's closed form",
    checks.THEOREM_1,
    "At j = K both sides are 1. Below that, put theorem1(K, j + 1) into the recursion, and use "
    "C(K, j + 1)/C(K, j) = (K - j)/(j + 1) and H(j, K) = 1/j + H(j + 1, K).",
    cases=("j >= K",),
    induction=("j", 1),
)

# The last phase, enough antennas, the seam; what is left has too few antennas at j and at j + 1.
_REGIMES = ("j >= K", "j >= K - M + 1", "j >= K - M")

THEOREM_4 = Lemma(
    "Theorem 4's closed form",
    checks.THEOREM_4,
    "At j = K both sides are 1. From j = K - M + 1 up, q = K - j and the step is Theorem 1's. At the seam, "
    "j = K - M, q = M - 1 and the step takes theorem1(K, j + 1) to theorem4(M, K, j), whose first sum has "
    "one term. Below it, split the term i = j off that sum: the rest of the denominator is (M - 1)/M times "
    "the denominator at j + 1.",
    cases=_REGIMES,
    induction=("j", 1),
)

COUNTS = Lemma(
    "Theorem 4's counts of symbols and slots",
    Proposition("counted4(M, K, j) = closed(M, K, j)", "1 <= j <= K - 1, M >= 1"),
    "C(K, j + 1)/C(K, j) = (K - j)/(j + 1) turns the counts into the step of the recursion.",
    cases=_REGIMES[1:],
)

HOCKEY_STICK = Lemma(
    "The hockey-stick identity",
    Proposition("stick(p, n) = C(n + 1, p + 1)", "0 <= p <= n"),
    "At n = p both sides are 1. Above that, the sum is stick(p, n - 1) + C(n, p), and Pascal's rule applies.",
    cases=("n <= p",),
    induction=("n", -1),
    using=(
        Lemma(
            "The last term of the hockey stick",
            Proposition("stick(p, n) = stick(p, n - 1) + C(n, p)", "0 <= p <= n - 1"),
            "Split off the term l = n.",
        ),
    ),
)

APPENDIX = Lemma(
    "The appendix identity",
    checks.APPENDIX,
    "At j = K both sides are 1/K. Below that, both sides exceed their values at j + 1 by 1/j.",
    cases=("j >= K",),
    induction=("j", 1),
    using=(
        Lemma(
            "The step of the appendix identity",
            Proposition("f(K, j) = f(K, j + 1) + 1/j", "1 <= j <= K - 1"),
            "Split the term i = K - j + 1 off f(K, j) and subtract f(K, j + 1) term by term. The 1/i cancels "
            "and leaves C(K - i, j - 1)/(j*C(K, j)), which telescopes.",
            telescope="1/j - C(K - i + 1, j)/(j*C(K, j))",
        ),
    ),
)

TIGHT = Lemma(
    "Theorem 2 meets Theorem 1",
    checks.TIGHT,
    "Replace f(K, j) by H(j, K), and use C(K, j)/C(K, j - 1) = (K - j + 1)/j.",
    using=(
        Lemma(
            "Theorem 2 with enough antennas",
            Proposition("theorem2(M, K, j) = C(K, j)/(C(K, j - 1)*f(K, j))", checks.TIGHT.where),
            "Every term has i <= M, so min(i, M) = i.",
        ),
        APPENDIX,
    ),
)

SHARE = Lemma(
    "The weights in Theorem 2",
    Proposition("share(K, j, i) = C(K - i, j - 1)/C(K, j)", "j >= 1, 1 <= i <= K - j + 1"),
    "The left side is the chance that the first i - 1 places of a random ordering miss a given set of j "
    "receivers and place i hits it. Write the binomials as factorials.",
)

GROWTH = Lemma(
    "Theorem 4 grows with K",
    Proposition("saving(M, K) > 0", "M >= 2, K >= 1"),
    "In either case the saving is a positive multiple of a sum of one or more positive terms. So one more "
    "receiver means fewer slots a symbol, and a larger DoF.",
    cases=("K <= M - 1",),
    using=(
        Lemma(
            "The saving while K < M",
            Proposition("saving(M, K) = sum((K + 1 - i)/i, i, 1, K)/(K*(K + 1)*(K + 1))", "1 <= K <= M - 1"),
            "Both terms are Theorem 1's. Split off 1/(K + 1); the merged sums differ by a constant term.",
            using=(THEOREM_4,),
            telescope="i/(K*(K + 1)*(K + 1))",
        ),
        Lemma(
            "The saving from K = M on",
            Proposition(
                "saving(M, K) = ((M - 1)/M)^(K - M)*sum((K + 1 - i)/i, i, K - M + 2, K)/(M*M*(K + 1))",
                "2 <= M <= K",
            ),
            "The first sums cancel but for one term. Split the end terms off the two harmonic sums; "
            "the merged sums differ by a constant term.",
            cases=("K <= M",),
            using=(THEOREM_4,),
            telescope="i*((M - 1)/M)^(K - M)/(M*M*(K + 1))",
        ),
    ),
)

GAIN = Lemma(
    "Delayed feedback beats time-sharing",
    Proposition("gain(K) > 0", "K >= 2"),
    "The gain is a sum of one or more positive terms.",
    using=(
        Lemma(
            "The gain as a sum",
            Proposition("gain(K) = sum((i - 1)/(i*K), i, 2, K)", "K >= 2"),
            "Split the term i = 1 off H(1, K); the merged sums leave the constant term -1/K.",
            telescope="(K - i)/K",
        ),
    ),
)

ONE_ANTENNA = Lemma(
    "One antenna gives 1",
    Proposition("recursion4(M, K, j) = 1", "1 <= M <= 1, 1 <= j <= K"),
    "With q = 0 the recursion gives 1 at every j.",
    cases=("j >= K",),
    induction=("j", 1),
)

PROOFS = (THEOREM_1, THEOREM_4, COUNTS, HOCKEY_STICK, APPENDIX, TIGHT, SHARE, GROWTH, GAIN, ONE_ANTENNA)

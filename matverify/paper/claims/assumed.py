"""What is taken on trust. Nothing here is checked; citations are the paper's, by its own keys."""

from matverify.paper.claims.claim import Claim, Status

CAVEAT = (
    "At the sizes named, the converse is derived exactly from a few rules of entropy. Those rules, and at "
    "other sizes the paper's own steps of the converse, are assumed, not checked. Every statement that a DoF "
    "is optimal rests on one or the other."
)

ASSUMED = tuple(
    Claim(name, place, Status.ASSUMED, source)
    for name, place, source in (
        (
            "The rules of entropy hold: the chain rule, and rules 1 to 5 of `matverify bound`",
            "in place of Section IV",
            "the arguments in docs/bounds.md, for channels that are i.i.d. over time and across receivers "
            "and have a density, and under a power constraint",
        ),
        (
            "Giving each receiver the outputs of those before it makes a larger, physically degraded channel",
            "Section IV",
            "the paper's own argument",
        ),
        (
            "Feedback does not enlarge the capacity region of a physically degraded broadcast channel",
            "Section IV",
            "El Gamal's theorem (the paper's citation Elgamal_BC_Feedback)",
        ),
        (
            "Without feedback, a broadcast channel's capacity region depends only on its marginals",
            "Section IV",
            "a standard theorem, which the paper uses without a citation",
        ),
        (
            "Without CSIT, the degraded channel obeys Σ d_i / min(i, M) ≤ 1",
            "Section IV",
            "the no-CSIT DoF bound (the paper's citations NOCSIT_Jafar_J and vaze_noCSIT)",
        ),
        (
            "No scheme passes the bound at the sizes not derived here, or on channels with no density: "
            "Theorem 2, Corollary 1, and the converses of Theorems 3 and 5",
            "Section II",
            "the four steps above; only the algebra that follows from them is checked",
        ),
        (
            "The schemes decode for every K, on every stationary ergodic channel in general position",
            "Theorems 1 and 4",
            "the paper's argument, with the errata; schemes are verified only at the sizes listed, "
            "for almost every channel",
        ),
        (
            "Noise of bounded variance does not change the DoF, so counting equations is enough",
            "Section III-A, remark",
            "the paper's remark; `matverify simulate` measures the slope with noise",
        ),
        (
            "With no CSIT and identically distributed receivers the DoF is 1; with perfect CSIT at most K",
            "Section I",
            "standard results, which the paper states without proof",
        ),
        (
            "K/(1 + 1/2 + … + 1/K) is about K/ln K for large K",
            "Section I",
            "the integral test: ln K < 1 + 1/2 + … + 1/K ≤ 1 + ln K",
        ),
        (
            "XOR of overheard packets is optimal on the two-receiver erasure channel",
            "Section VIII",
            "the paper's citation Georgiadis_PEC; `matverify erasure` runs the scheme",
        ),
    )
)

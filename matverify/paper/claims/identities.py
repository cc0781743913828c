"""The claims that are formulas: each is proved for all parameters, evaluated up to a limit, or both."""

from collections.abc import Iterator

from matverify.paper.claims.claim import Claim, Status
from matverify.theory import lemmas
from matverify.theory.checks import Proposition, check_statement
from matverify.theory.notation import Definitions, Evaluator
from matverify.theory.prover import LemmaChecker
from matverify.theory.ranges import ProofError

PROVED = (
    ("Theorem 1's recursion has the stated closed form", "Section III-C", lemmas.THEOREM_1),
    ("Theorem 4's recursion has the stated closed form, across the seam too", "Section II", lemmas.THEOREM_4),
    ("The counts of symbols and slots give Theorem 4's recursion", "Section VI-B", lemmas.COUNTS),
    ("The hockey-stick identity", "Appendix A", lemmas.HOCKEY_STICK),
    ("The appendix identity", "Appendix A", lemmas.APPENDIX),
    ("Theorems 1 and 2 give the same number where M ≥ K − j + 1", "Section II", lemmas.TIGHT),
    ("The binomial identity behind Theorem 2's weights", "Section IV", lemmas.SHARE),
    ("Theorem 4's DoF grows strictly with K, for M ≥ 2", "Section II", lemmas.GROWTH),
    ("Theorem 4's DoF is 1 for M = 1", "Section II", lemmas.ONE_ANTENNA),
    ("K/(1 + 1/2 + … + 1/K) > 1 for K ≥ 2", "Section I", lemmas.GAIN),
)

_GAP = Proposition("theorem4(M, K, j) < theorem2(M, K, j)", "j >= 1, 2 <= M <= K - j")
_EXAMPLES = "theorem2(2, 2, 1) = 4/3 < recursion4(2, 3, 1) = 24/17 < theorem2(2, 3, 1) = 3/2"


def _evaluated(statement: Proposition, limit: int, value: Evaluator) -> tuple[bool, str]:
    check = check_statement("", statement, limit, value)
    if check.holds:
        return True, f"exact in {check.cases:,} cases up to {limit}"
    return False, f"false at {check.counterexample}"


def identity_claims(definitions: Definitions, limit: int) -> Iterator[Claim]:
    """Yield the claims about formulas, each once it has been proved and evaluated."""
    prover, value = LemmaChecker(definitions), Evaluator(definitions)
    for name, place, lemma in PROVED:
        holds, evidence = _evaluated(lemma.statement, limit, value)
        try:
            prover.check(lemma)
        except ProofError as error:
            yield Claim(name, place, Status.FAILED, f"no proof ({error}); {evidence}")
        else:
            method = f"induction on {lemma.induction[0]}" if lemma.induction else "symbolic proof"
            yield Claim(name, place, Status.PROVED.provided(holds), f"{method}; also {evidence}")
    yield Claim(
        "Theorem 4's 24/17 for (M, K) = (2, 3) lies between the bounds 4/3 for (2, 2) and 3/2 for (2, 3)",
        "Section VI-A",
        Status.PROVED.provided(value(_EXAMPLES)),
        "exact arithmetic",
    )
    holds, evidence = _evaluated(_GAP, limit, value)
    name = "Theorem 4 falls short of Theorem 2 where 2 ≤ M < K − j + 1"
    yield Claim(name, "Section II", Status.CHECKED.provided(holds), evidence)

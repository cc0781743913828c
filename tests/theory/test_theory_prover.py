from dataclasses import replace

import pytest

from matverify.theory import lemmas
from matverify.theory.checks import Proposition
from matverify.theory.paper import DEFINITIONS
from matverify.theory.prover import Lemma, LemmaChecker
from matverify.theory.ranges import ProofError

PERTURBED = [
    (lemmas.THEOREM_1, "theorem1(K, j)", "(K - j + 1)/j", "(K - j + 2)/(j + 1)"),
    (lemmas.THEOREM_1, "recursion1(K, j)", "1 if", "2 if"),
    (lemmas.THEOREM_1, "recursion1(K, j)", "+ j*C", "+ (j + 1)*C"),
    (lemmas.THEOREM_4, "theorem4(M, K, j)", "(K - M - j + 1)", "(K - M - j + 2)"),
    (lemmas.THEOREM_4, "theorem4(M, K, j)", "(i - j)/i", "(i - j)/(i + 1)"),
    # This one satisfies the recursion below the seam, and fails only across it.
    (lemmas.THEOREM_4, "theorem4(M, K, j)", "*H(K - M + 1, K)", "*2*H(K - M + 1, K)"),
    (lemmas.THEOREM_4, "q(M, K, j)", "M - 1", "M"),
    (lemmas.COUNTS, "counted4(M, K, j)", "+ j*q", "+ q"),
    (lemmas.HOCKEY_STICK, "stick(p, n)", "l, p, n)", "l, p, n + 1)"),
    (lemmas.APPENDIX, "f(K, j)", "j - 1)/i", "j - 1)/(i + 1)"),
    (lemmas.APPENDIX, "H(a, b)", "a, b)", "a, b + 1)"),
    (lemmas.TIGHT, "theorem2(M, K, j)", "min(i, M)", "min(i + 1, M + 1)"),
    (lemmas.SHARE, "share(K, j, i)", "K - i + 1", "K - i + 2"),
    (lemmas.GROWTH, "saving(M, K)", "K + 1", "K"),
    (lemmas.GAIN, "gain(K)", "1 - 1/", "1 - 2/"),
    (lemmas.ONE_ANTENNA, "recursion4(M, K, j)", "+ 1)/j", "+ 2)/j"),
]


def test_every_proof_holds_and_is_perturbed_below():
    prover = LemmaChecker(DEFINITIONS)
    for lemma in lemmas.PROOFS:
        prover.check(lemma)
    assert {row[0] for row in PERTURBED} == set(lemmas.PROOFS)


@pytest.mark.parametrize(("lemma", "head", "old", "new"), PERTURBED)
def test_a_perturbed_formula_fails_its_proof(lemma, head, old, new):
    assert old in DEFINITIONS[head]
    with pytest.raises(ProofError):
        LemmaChecker({**DEFINITIONS, head: DEFINITIONS[head].replace(old, new)}).check(lemma)


@pytest.mark.parametrize(
    ("lemma", "where"),
    [
        (lemmas.TIGHT, "1 <= j <= K, M >= K - j"),
        (lemmas.GROWTH, "M >= 1, K >= 1"),
        (lemmas.GAIN, "K >= 1"),
        (lemmas.THEOREM_1, "0 <= j <= K"),
        (lemmas.ONE_ANTENNA, "1 <= M <= 2, 1 <= j <= K"),
    ],
)
def test_a_range_one_too_wide_fails(lemma, where):
    with pytest.raises(ProofError):
        LemmaChecker(DEFINITIONS).check(replace(lemma, statement=replace(lemma.statement, where=where)))


@pytest.mark.parametrize(
    ("body", "goal", "where", "hints", "reason"),
    [
        ("(n - 3)/(n - 3)", "= 1", "n >= 1", {}, "denominator"),
        ("1/(1/(n - 1))", "= n - 1", "n >= 1", {}, "denominator"),
        ("0/sum(1/i, i, 2, n)", "= 0", "n >= 1", {}, "denominator"),
        ("C(n, 3) - C(n, 3)", "= 0", "n >= 2", {}, "in range"),
        ("2^(n - 2)*2", "= 2^(n - 1)", "n >= 1", {}, "exponent"),
        ("(n - 1)^n", "> 0", "n >= 1", {}, "sign"),
        ("sum(1, i, 5, n)", "= n - 4", "n >= 1", {"telescope": "i"}, "in range"),
        ("sum(1, i, 1, n/2)", "= n/2", "n >= 2", {"telescope": "i"}, "whole number"),
        ("sum(i, i, 1, n)", "= n*n/2", "n >= 1", {"telescope": "i*i/2"}, "telescope"),
        ("sum(i, i, 1, n)", "= n*n/2", "n >= 1", {"telescope": "i*(i - 1)/2"}, "sides"),
        ("sum(i, i, 1, n)", "= sum(1, i, 1, n)", "n >= 1", {}, "do not cancel"),
        ("sum(i, i, 1, n)*sum(i, i, 1, n)", "= 0", "n >= 1", {}, "product of sums"),
        ("sum(sum(1, k, 1, n), i, 1, n)", "= 0", "n >= 1", {}, "inside sums"),
        ("sum(i, i, 1, n)", "= sum(i, i, 2, n + 1) - n", "n >= 0", {}, "common part"),
        ("min(n, 5)", "= n", "n >= 1", {}, "choice"),
        ("1 if n >= 5 else 2", "= 2", "n >= 1", {}, "choice"),
        ("1 if n >= 5 else 2", "= 1", "n >= 1", {"cases": ("n >= 5",)}, "case 2"),
        ("n", "= 7", "n >= 1", {"induction": ("n", 0)}, "base case"),
        ("g(n + 1)", "= 7", "n >= 1", {"induction": ("n", 1)}, "base case"),
        (
            "1 if n <= 1 else g(n - 1)",
            "= 7",
            "n >= 1",
            {"induction": ("n", -1), "cases": ("n <= 1",)},
            "case 1",
        ),
        ("g(n + 1)", "= 7", "n >= 1", {}, "never ends"),
        ("n", "= 7", "n >= 1", {"using": (Lemma("false", Proposition("g(n) = 7", "n >= 1")),)}, "false"),
        (
            "n",
            "= 1",
            "n >= 1",
            {"using": (Lemma("narrow", Proposition("g(n) = 1", "1 <= n <= 1")),)},
            "sides",
        ),
    ],
)
def test_classic_false_proofs_are_refused(body, goal, where, hints, reason):
    with pytest.raises(ProofError, match=reason):
        LemmaChecker({"g(n)": body}).check(Lemma("g", Proposition(f"g(n) {goal}", where), **hints))


def test_no_variable_is_mistaken_for_the_index_of_a_sum():
    with pytest.raises(ProofError):
        LemmaChecker({"g(n)": "sum(n, i, 1, 3)"}).check(
            Lemma("false", Proposition("g(_index) = 6", "0 <= 0"))
        )

import subprocess
import sys
from fractions import Fraction
from itertools import permutations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from matverify.errors import InputError
from matverify.theory import achievable, checks, upper_bound
from matverify.theory.checks import Proposition, check_formulas, check_statement
from matverify.theory.notation import Evaluator
from matverify.theory.outer_bound import implied_bound, inequality, multipliers
from matverify.theory.paper import DEFINITIONS

KNOWN = {
    (2, 2, 1): "4/3",
    (3, 3, 1): "18/11",
    (3, 3, 2): "6/5",
    (2, 3, 2): "6/5",
    (2, 3, 1): "24/17",
    (2, 4, 1): "96/67",
    (3, 4, 1): "54/31",
    (6, 6, 1): "120/49",
    (1, 5, 1): "1",
    (4, 1, 1): "1",
    (2, 4, 4): "1",
}


@pytest.mark.parametrize(("size", "dof"), KNOWN.items())
def test_known_values(size, dof):
    assert achievable(*size) == Fraction(dof)


def test_known_bounds():
    assert upper_bound(2, 3) == Fraction(3, 2)
    assert upper_bound(2, 4) == Fraction(8, 5)
    assert upper_bound(2, 3, 2) == Fraction(6, 5)


def test_receivers_with_several_antennas():
    assert achievable(4, 2, N=2) == upper_bound(4, 2, N=2) == Fraction(8, 3)
    # 3 symbols a slot for each of two receivers, then one order-two symbol at two a slot: 6 / (2 + 1/2).
    assert achievable(3, 2, N=2) == upper_bound(3, 2, N=2) == Fraction(12, 5)
    assert achievable(2, 3, N=5) == upper_bound(2, 3, N=5) == 2


def test_a_thousand_receivers():
    expected = 1000 / sum(Fraction(1, i) for i in range(1, 1001))
    assert achievable(1000, 1000) == upper_bound(1000, 1000) == expected


@given(st.integers(1, 40), st.integers(1, 20), st.integers(1, 4), st.data())
def test_the_scheme_never_passes_the_bound(M, K, N, data):
    j = data.draw(st.integers(1, K))
    assert min(M, N) <= achievable(M, K, j, N) <= upper_bound(M, K, j, N) <= min(M, K * N)


def test_the_functions_are_the_formulas_that_are_proved():
    value = Evaluator(DEFINITIONS)
    for M, K, j in product(range(1, 13), repeat=3):
        if j <= K:
            assert str(achievable(M, K, j)) == str(value("recursion4(M, K, j)", M=M, K=K, j=j))
            assert str(upper_bound(M, K, j)) == str(value("theorem2(M, K, j)", M=M, K=K, j=j))


@pytest.mark.parametrize("formula", [achievable, upper_bound])
@pytest.mark.parametrize(
    ("size", "name"),
    [((0, 2), "M"), ((2, 0), "K"), ((2, 2, 3), "j"), ((2, 2, 1, 0), "N"), ((2, 2.0), "K"), ((2, 10**9), "K")],
)
def test_bad_sizes_are_named(formula, size, name):
    with pytest.raises(InputError, match=f"^{name} must"):
        formula(*size)


def test_importing_theory_leaves_sympy_alone():
    code = "import sys, matverify.theory.checks, matverify.theory.region; sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_checks_cover_every_case():
    # 36 pairs j ≤ K; times 8 values of M; less the C(9, 3) = 84 triples with M < K − j + 1.
    assert [(c.holds, c.cases) for c in check_formulas(8)] == [
        (True, 36),
        (True, 288),
        (True, 204),
        (True, 36),
    ]


@pytest.mark.parametrize(
    ("head", "failing"),
    [("recursion1(K, j)", 0), ("theorem4(M, K, j)", 1), ("theorem2(M, K, j)", 2), ("f(K, j)", 3)],
)
def test_each_check_catches_a_formula_that_is_wrong_only_late(monkeypatch, head, failing):
    monkeypatch.setitem(checks.DEFINITIONS, head, f"7 if K >= 5 else ({DEFINITIONS[head]})")
    assert all(check.holds for check in check_formulas(4))
    results = check_formulas(5)
    assert [check.holds for check in results] == [index != failing for index in range(4)]
    assert results[failing].counterexample.startswith("K = 5")


def test_a_zero_denominator_is_a_counterexample():
    check = check_statement("", Proposition("(K - 2)/(K - 2) = 1", "K >= 1"), 3, Evaluator({}))
    assert check.counterexample == "K = 2"


@pytest.mark.parametrize("limit", [0, 101, "8"])
def test_a_bad_limit_is_refused(limit):
    with pytest.raises(InputError, match="limit"):
        check_formulas(limit)


def test_the_largest_limit_fits_on_the_stack():
    assert Evaluator(DEFINITIONS)("saving(3, K) > 0", K=checks.MOST_LIMIT)


def test_one_inequality_of_the_converse():
    weights = inequality(2, (2, 3, 1), 1)
    assert [weights[frozenset({r})] for r in (1, 2, 3)] == [Fraction(1, 2), 1, Fraction(1, 2)]


def test_the_share_formula_counts_orderings():
    places = [min(order.index(0), order.index(1)) + 1 for order in permutations(range(5))]
    value = Evaluator(DEFINITIONS)
    assert [value("120*share(5, 2, i)", i=i) for i in range(1, 5)] == [places.count(i) for i in range(1, 5)]


def test_multipliers_give_the_bound_and_wrong_ones_give_nothing():
    good = multipliers(3, 3, 1)
    assert set(good.values()) == {Fraction(3, 11)}
    assert implied_bound(3, 3, 1, good) == Fraction(18, 11)
    assert implied_bound(3, 3, 1, {**good, (1, 2, 3): Fraction(1, 4)}) is None
    assert implied_bound(3, 3, 1, dict(list(good.items())[1:])) is None
    assert implied_bound(2, 3, 1, good) is None
    # With one antenna both inequalities are d1 + d2 ≤ 1, so only the sign is wrong here.
    assert implied_bound(1, 2, 1, {(1, 2): Fraction(2), (2, 1): Fraction(-1)}) is None
    assert implied_bound(1, 2, 1, {(1, 3): Fraction(1)}) is None

from fractions import Fraction
from math import comb

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from matverify import InputError, catalog_scheme, export, parse, verify, verify_catalog
from matverify.catalog import Choice
from matverify.errors import InternalError
from matverify.paper import catalog_report as single
from support.samples import decodable


def recursion(M, K, j):
    """Theorem 4, which is Theorem 1 where there are antennas enough."""
    if j == K:
        return Fraction(1)
    q = min(M - 1, K - j)
    return Fraction(q + 1, j) / (Fraction(1, j) + Fraction(q, j + 1) / recursion(M, K, j + 1))


def theorem_2(M, K, j):
    return comb(K, j) / sum(Fraction(comb(K - i, j - 1), min(i, M)) for i in range(1, K - j + 2))


@pytest.mark.parametrize(
    ("M", "K", "j", "scheme", "dof"),
    [
        (2, 2, 1, "mat", "4/3"),
        (3, 3, 1, "mat", "18/11"),
        (3, 3, 2, "mat", "6/5"),
        (2, 3, 2, "mat", "6/5"),
        (2, 3, 1, "mat", "24/17"),
        (2, 4, 1, "mat", "96/67"),
        (3, 4, 1, "mat", "54/31"),
        (6, 6, 1, "mat", "120/49"),
        (1, 1, 1, "mat", "1"),
        (1, 4, 2, "mat", "1"),
        (4, 4, 4, "mat", "1"),
        (9, 3, 1, "mat", "18/11"),
        (2, 2, 1, "superposed", "4/3"),
        (2, 3, 1, "superposed", "3/2"),
        (2, 4, 1, "superposed", "48/31"),
        (2, 5, 1, "superposed", "480/307"),
        (2, 6, 1, "superposed", "80/51"),
        (5, 5, 1, "tdma", "1"),
        (70, 70, 1, "tdma", "1"),
    ],
)
def test_known_values_are_proved(M, K, j, scheme, dof):
    report = verify_catalog(K, M, j, scheme=scheme, method="plan")
    assert (report.verdict, report.error_bound, report.dof) == ("proved", 0, Fraction(dof))
    assert report.upper_bound == theorem_2(M, K, j)
    assert report.optimal == (Fraction(dof) == theorem_2(M, K, j))


def test_phase_table_of_the_three_user_walk_through():
    rows = [(p.order, p.symbols_in, p.slots, p.symbols_out) for p in verify_catalog(3).phases]
    assert rows == [(1, 18, 6, 6), (2, 6, 3, 2), (3, 2, 2, 0)]


@settings(max_examples=40)
@given(st.data())
def test_counted_dof_is_the_recursion_and_the_engines_agree(data):
    K = data.draw(st.integers(1, 5))
    M, j = data.draw(st.integers(1, K + 1)), data.draw(st.integers(1, K))
    N, delay, seed = (data.draw(st.integers(*span)) for span in ((1, 3), (1, 3), (0, 2**64)))
    assume(Choice(K, M * N, j, N, delay).size().symbols <= 500)
    scheme = catalog_scheme(K, M * N, j, N, delay)
    assert scheme.dof == N * recursion(M, K, j) <= N * theorem_2(M, K, j)
    wanted = [scheme.symbols * j // K] * K
    verdicts = {"plan": "proved", "dense": "probable"} | (
        {"galois": "probable"} if scheme.symbols <= 40 else {}
    )
    for method, verdict in verdicts.items():
        report = verify(scheme, method=method, seed=seed)
        assert (report.verdict, decodable(report)) == (verdict, wanted)
        assert report.error_bound <= 2**-40


@pytest.mark.parametrize(("N", "delay"), [(2, 1), (1, 3), (2, 2), (1, 0)])
def test_superposed_with_antennas_and_delay(N, delay):
    report = verify_catalog(3, 2 * N, N=N, delay=delay, scheme="superposed")
    assert (report.verdict, report.dof) == ("proved", Fraction(3 * N, 2))


def test_antennas_need_not_be_a_multiple_of_the_receivers():
    # Each slot leaves one equation owed, and one more slot swaps two of each: 12 symbols in 5 slots.
    assert verify_catalog(2, M=3, N=2).dof == Fraction(12, 5)
    assert verify_catalog(3, M=1, N=2).dof == 1


@pytest.mark.parametrize(
    ("K", "M", "N", "dof"), [(1, 1, 1, 1), (2, 2, 1, 2), (6, 6, 1, 6), (2, 4, 2, 4), (4, 3, 1, 3)]
)
def test_zero_forcing_needs_the_current_channel(K, M, N, dof):
    report = verify_catalog(K, M, N=N, scheme="zero-forcing")
    assert (report.holds, report.dof, report.upper_bound, report.optimal) == (True, dof, dof, True)
    late = verify_catalog(K, M, N=N, scheme="zero-forcing", delay=1)
    assert (late.verdict, late.optimal) == (("refuted", False) if K > 1 else ("proved", True))


CHOICES = [
    (4,),
    (4, 2),
    (4, 3, 2, 1, 2),
    (3, 5, 1, 2),
    (4, 2, 1, 1, 2, "superposed"),
    (3, 3, 2, 2, 1, "tdma"),
]


@pytest.mark.parametrize(
    "choice", [*CHOICES, (3, 3, 1, 1, 0, "zero-forcing"), (3, 3, 1, 1, 1, "zero-forcing"), (28, 1)]
)
def test_size_is_known_beforehand_and_export_keeps_the_result(choice):
    size, scheme = Choice(*choice).size(), catalog_scheme(*choice)
    assert (size.symbols, size.slots, size.terms + 1) == (scheme.symbols, scheme.slots, scheme.terms)
    before, after = verify(scheme), verify(parse(export(scheme)))
    assert (before.verdict, before.dof, before.receivers) == (after.verdict, after.dof, after.receivers)


def test_a_count_that_contradicts_the_formulas_is_our_fault(monkeypatch):
    for formula in ("achievable", "upper_bound"):
        with monkeypatch.context() as patch:
            patch.setattr(single, formula, lambda *_: Fraction(5, 4))
            with pytest.raises(InternalError, match="contradicts"):
                verify_catalog(2)


def test_a_failing_formula_fails_the_run(monkeypatch):
    from matverify.theory import checks

    monkeypatch.setattr(
        checks, "check_formulas", lambda _: (checks.FormulaCheck("identity", False, 1, "K = 1"),)
    )
    with pytest.raises(InternalError, match="does not hold: identity"):
        verify_catalog(2)


@pytest.mark.parametrize("arguments", [{"K": 2.0}, {"K": True}, {"K": 2, "scheme": "nope"}, {"K": 30}])
def test_bad_parameters(arguments):
    with pytest.raises(InputError):
        catalog_scheme(**arguments)

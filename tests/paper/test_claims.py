from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

from matverify.bounds import bound
from matverify.catalog import catalog_scheme
from matverify.paper.claims import audit, bounds, converse, errata, examples, schemes, two_user
from matverify.paper.claims.claim import Status
from matverify.paper.claims.identities import identity_claims
from matverify.theory.paper import DEFINITIONS
from matverify.theory.region import region


def failed(claims):
    return [claim for claim in claims if claim.status is Status.FAILED]


def test_errata_are_results_and_the_converse_is_assumed(cli):
    run = cli("prove", "--limit", 3, "--json")
    assert (run.code, run.json["holds"]) == (0, True)
    claims = run.json["claims"]
    assert set(Counter(claim["status"] for claim in claims)) == {
        "proved for all parameters",
        "checked up to a limit",
        "scheme verified",
        "assumed",
        "wrong as printed",
    }
    assert all(
        (claim["correction"] is not None) == (claim["status"] == "wrong as printed") for claim in claims
    )
    corrections = " ".join(claim["correction"] or "" for claim in claims)
    for expected in ("h_B2[1]", "KN", "(2n − 4)/(3n/2 + 1)", "general position", "Theorem 2's hypotheses"):
        assert expected in corrections
    assumed = " ".join(c["name"] for c in claims if c["status"] == "assumed")
    assert (
        "physically degraded" in assumed and "rules of entropy" in assumed and "not derived here" in assumed
    )
    assert sum("rules of entropy" in c["name"] for c in claims if c["status"] == "checked up to a limit") == 2
    kinds = Counter(c["kind"] for c in claims if c["status"] == "wrong as printed")
    assert kinds == {"error": 2, "typing slip": 4, "unstated hypothesis": 5}
    assert all(c["kind"] is None for c in claims if c["status"] != "wrong as printed")


def test_the_converse_is_not_derived_from_a_looser_bound(monkeypatch):
    monkeypatch.setattr(converse, "bound", lambda K, **rest: bound(csit="P" * K))
    assert len(failed(converse.converse_claims(3))) == 2


def test_a_wrong_formula_makes_prove_exit_1(cli, monkeypatch):
    monkeypatch.setattr(audit, "DEFINITIONS", {**DEFINITIONS, "stick(p, n)": "sum(C(l, p), l, p, n) + 1"})
    run = cli("prove", "--limit", 3)
    assert run.code == 1
    assert "FAILED\n  The hockey-stick identity" in run.out
    assert "are assumed, not checked" in " ".join(run.out.split())


def test_a_formula_that_goes_wrong_past_the_limit_is_not_called_proved():
    late = {**DEFINITIONS, "f(K, j)": f"0 if K >= 50 else {DEFINITIONS['f(K, j)']}"}
    claim = next(c for c in identity_claims(late, 3) if c.name == "The appendix identity")
    assert claim.status is Status.FAILED
    assert "no proof" in claim.evidence and "exact in 6 cases" in claim.evidence


@pytest.mark.parametrize("limit", [0, 2, 101])
def test_a_bad_limit_exits_2(cli, limit):
    run = cli("prove", "--limit", limit)
    assert run.code == 2 and "between 3 and 100" in run.err


@pytest.mark.parametrize(
    ("name", "fake", "fails"),
    [
        ("upper_bound", lambda *size: Fraction(1), "K! inequalities"),
        ("region", lambda K, d=None: replace(region(K, d), vertices=region(K).vertices[1:]), "vertices give"),
        ("maximisers", lambda d: {tuple(range(len(d)))}, "±e"),
        ("_achievable", lambda M, K: Fraction(K), "Time-sharing"),
    ],
)
def test_each_check_of_the_bounds_can_fail(monkeypatch, name, fake, fails):
    monkeypatch.setattr(bounds, name, fake)
    [claim] = failed(bounds.bound_claims(3))
    assert fails in claim.name


def test_a_scheme_with_another_dof_or_verdict_fails(monkeypatch):
    wrong = (schemes.Example("", "3/2", 2, 2), schemes.Example("", "2", 2, 2, scheme="zero-forcing"))
    monkeypatch.setattr(schemes, "EXAMPLES", wrong)
    monkeypatch.setattr(schemes, "catalog_scheme", lambda *size, scheme: catalog_scheme(*size, 1, scheme))
    claims = schemes.scheme_claims(3)
    first, second = next(claims), next(claims)
    assert first.status is second.status is Status.FAILED
    assert "proved with DoF 4/3" in first.evidence and "refuted" in second.evidence


def test_the_written_out_schemes_decode_on_an_ordinary_channel():
    assert examples.decodable(examples.two_users(examples.varied_channel), examples.PRIVATE) == {
        "A": 2,
        "B": 2,
    }
    assert examples.decodable(
        examples.three_pairs(examples.varied_channel), examples.COMMON
    ) == dict.fromkeys("ABC", 4)


def test_errata_are_not_confirmed_without_their_counterexamples(monkeypatch):
    monkeypatch.setattr(errata, "decodable", lambda heard, wanted: {r: len(own) for r, own in wanted.items()})
    monkeypatch.setattr(errata, "achievable", lambda M, K, j=1, N=1: Fraction(1))
    monkeypatch.setattr(errata, "upper_bound", lambda M, K: Fraction(K))
    monkeypatch.setattr(errata, "maximisers", lambda d: set())
    assert {claim.status for claim in errata.errata_claims()} == {Status.FAILED}


def test_the_two_user_claims_fail_for_another_scheme_and_another_count(monkeypatch):
    sent = [[examples.uA, examples.uB], [examples.vA, examples.vB], [examples.uB, 0]]
    monkeypatch.setattr(two_user, "two_users", lambda channel: examples.listen(channel, "AB", sent))
    real = two_user.overhead
    monkeypatch.setattr(two_user, "overhead", lambda n: replace(real(n), corrected=real(n).printed))
    assert len(failed(two_user.two_user_claims(3))) == 4

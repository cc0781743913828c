"""Schemes that work by cancellation are proved, and every small proof passes through the checker."""

import json
import pickle
import runpy

import pytest

from matverify import catalog_scheme, parse, recheck, verify, verify_catalog, write_certificate
from matverify.algebra.basis import Basis
from matverify.verifier import proof
from matverify.verifier.certificate import certificate_text
from matverify.verifier.plans import identities, planner, polynomials
from support.paths import ROOT
from support.samples import ONE_RECEIVER, TWO_USER, ZERO_FORCING

BENCHMARK = runpy.run_path(str(ROOT / "benchmarks" / "cancellation.py"))
P = 2**31 - 1


def certify(scheme):
    return json.loads(certificate_text(scheme, verify(scheme)))


@pytest.mark.parametrize(("K", "N", "M"), [(1, 1, 1), (2, 1, 2), (8, 1, 8), (2, 2, 4), (3, 2, 5), (2, 1, 4)])
def test_zero_forcing_is_proved(tmp_path, K, N, M):
    scheme = catalog_scheme(K, M, N=N, scheme="zero-forcing")
    report = verify(scheme)
    write_certificate(scheme, report, tmp_path / "c")
    assert (report.verdict, report.rechecked, recheck(tmp_path / "c").dof) == ("proved", True, min(M, K * N))


def test_only_a_proof_that_needs_an_identity_is_of_version_2():
    assert certify(parse(TWO_USER))["version"] == 1
    certificate = certify(parse(ZERO_FORCING))
    assert certificate["version"] == 2 and certificate["scheme"].startswith("format 1")
    assert len(certificate["identities"]) == 2  # each symbol vanishes at one receiver


def test_random_schemes_full_of_cancellation():
    schemes = [scheme for seed in range(25) if (scheme := BENCHMARK["RandomScheme"](seed).holding())]
    reports = [verify(scheme) for scheme in schemes]
    assert all(report.verdict == "proved" and report.rechecked for report in reports)
    assert sum(bool(report._proof.certificate.get("identities")) for report in reports) >= 10


def test_identities_stay_local_along_a_chain():
    def longest(slots):
        certificate = certify(parse(BENCHMARK["chain"](slots)))
        assert len(certificate["identities"]) == 2 * slots
        return max(sum(map(len, identity["terms"].values())) for identity in certificate["identities"])

    assert longest(40) == longest(4) <= 6


@pytest.mark.parametrize(
    "slots",
    [
        f"slot 1: u, v\nslot 2: B[1]({P + 1}*u, v)",  # a split's coefficient is P
        f"slot 1: u + v\nslot 2: u + {P + 1}*v",  # a determinant is P
        f"slot 1: u + v\nslot 2: u + {P * (2**61 - 1) + 1}*v",
        f"let x = mix(u), y = mix(v) where {P + 1}*x + y = x + y + {P}*u\nslot 1: x\nslot 2: y",
    ],
)
def test_integers_tuned_to_the_prime_cost_no_proof(slots):
    report = verify(parse(ONE_RECEIVER.replace("receivers A", "receivers A B") + slots))
    assert (report.verdict, report.rechecked) == ("proved", True)


def test_the_report_says_whether_it_was_rechecked(cli, monkeypatch):
    run = cli("--K", 6, "--json")
    assert (run.json["rechecked"], run.json["assumes"]) == (True, []) and "_proof" not in run.json
    assert "has rechecked" in str(verify(parse(TWO_USER)))
    assert verify_catalog(3, method="phases").rechecked and not verify_catalog(50).rechecked
    monkeypatch.setattr(proof, "_RECHECKED_TERMS", 0)
    report = verify(parse(TWO_USER))
    assert (report.verdict, report.rechecked) == ("proved", False) and "not rechecked" in str(report)


def test_a_finder_that_lies_about_ranks_gives_no_verdict(cli, tmp_path, monkeypatch):
    (tmp_path / "f").write_text(TWO_USER.replace("B[1] + A[2]", "uA + uB"))
    monkeypatch.setattr(planner.Plan, "complete", True)
    run = cli("check", tmp_path / "f")
    assert (run.code, run.out) == (70, "") and "checker rejects" in run.err


def test_a_finder_that_lies_about_an_identity_gives_no_verdict(cli, tmp_path, monkeypatch):
    def doubled(terms, using):
        first = next(iter(terms))
        return honest(terms | {first: {product: 2 * n for product, n in terms[first].items()}}, using)

    honest = identities.Identity
    search = identities._IdentitySearch
    monkeypatch.setattr(search, "_expanded", _wrapped(search._expanded, doubled))
    (tmp_path / "f").write_text(ZERO_FORCING)
    run = cli("check", tmp_path / "f")
    assert (run.code, run.out) == (70, "") and "does not expand to zero" in run.err


def _wrapped(expand, change):
    def changed(*arguments):
        found = expand(*arguments)
        return change(found.terms, found.using)

    return changed


def test_a_certificate_needs_no_second_plan(monkeypatch):
    scheme = catalog_scheme(3)
    report = verify(scheme)
    copied = pickle.loads(pickle.dumps(report))
    text = certificate_text(scheme, copied)
    monkeypatch.setattr(planner.Planner, "__init__", None)
    assert copied == report and certificate_text(scheme, report) == text


def test_a_dependency_is_the_one_planted():
    basis = Basis(101)
    rows = {"a": {0: 1, 1: 2}, "b": {1: 1, 2: 5}, "idle": {3: 1}, "c": {0: 7, 4: 1}}
    assert all(basis.add(label, row) for label, row in rows.items())
    planted = {0: 3, 1: 6 + 4, 2: 20}  # 3a + 4b
    assert not basis.spans({0: 1}) and basis.dependency("x", planted) == {"x": 1, "a": 98, "b": 97}


def test_a_common_factor_counts_as_work():
    variables = [("named", n, 0) for n in range(100)]
    ring = polynomials.Polynomials(variables, most_work=25_000)  # more than the products alone take
    long = sum(ring.scalar((1, (variable,))) for variable in variables)
    rows = [{0: long, 1: ring.one}, {0: long + 1, 2: ring.one}]
    with pytest.raises(polynomials.TooLong):
        ring.eliminate(rows, {0})

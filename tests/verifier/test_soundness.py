"""Every engine against the galois reference and against sympy, on schemes right and wrong."""

import json
import random
from collections import Counter

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from matverify import catalog_scheme, export, parse, verify
from matverify.algebra.draws import Draw
from matverify.recheck import confirm
from matverify.runtime import compiled
from matverify.verifier.certificate import certificate_text
from matverify.verifier.error_bounds import Sampler
from support.arbitrary import sketch, sketches
from support.oracle import is_causal, truths
from support.samples import ONE_RECEIVER, TWO_USER, UNALIGNED, decodable

P = 2**31 - 1


def assert_true_to(report, expected, drawn):
    works = all(t.decodable == r.wanted for t, r in zip(expected, report.receivers, strict=True))
    assert report.verdict == "inconclusive" or report.holds == works, drawn
    for truth, receiver in zip(expected, report.receivers, strict=True):
        assert receiver.decodable in (truth.decodable, None) and receiver.interference in (
            truth.interference,
            None,
        )
        if shortfall := receiver.shortfall:
            assert (set(shortfall.undecodable), shortfall.equations) == (truth.undecodable, truth.equations)
            assert bool(shortfall.slots) == (truth.equations > truth.decodable)


def test_the_generator_makes_schemes_of_every_kind():
    reports = [verify(parse(sketch(random.Random(seed)).text())) for seed in range(60)]
    kinds = Counter("acausal" if report.violation else report.verdict for report in reports)
    assert min(kinds["acausal"], kinds["proved"], kinds["refuted"]) >= 8


@settings(max_examples=200)
@given(sketches(most_slots=8), st.integers(0, 99))
def test_engines_agree_with_sympy_over_the_rationals(drawn, seed):
    scheme = parse(drawn.text())
    report = verify(scheme, seed=seed)
    assert (report.violation is None) == is_causal(drawn) and report.verdict != "inconclusive"
    assert decodable(verify(parse(export(scheme)))) == decodable(report)
    if report.violation is None:
        expected = truths(drawn)
        for other in (report, *(verify(scheme, method=method, seed=seed) for method in ("plan", "dense"))):
            assert_true_to(other, expected, drawn)
    if report.verdict == "proved":
        assert confirm(json.loads(certificate_text(scheme, report))) == report.dof


@settings(max_examples=50)
@given(sketches())
def test_engines_agree_with_the_galois_reference(drawn):
    assume(is_causal(drawn))
    scheme = parse(drawn.text())
    reference = verify(scheme, method="galois")
    assert reference.verdict != "inconclusive"
    for method in ("auto", "dense"):
        report = verify(scheme, method=method)
        assert (report.holds, decodable(report)) == (reference.holds, decodable(reference))


@settings(max_examples=60)
@given(sketches(most_slots=3, most_symbols=3, most_antennas=2))
def test_engines_agree_with_exact_ranks_over_the_rational_functions(drawn):
    assume(is_causal(drawn))
    expected = truths(drawn, exact=True)
    for method in ("auto", "plan", "dense", "galois"):
        assert_true_to(verify(parse(drawn.text()), method=method), expected, drawn)


@settings(max_examples=100)
@given(sketches(), st.sampled_from([2, 3, 7, 101, P, 2**32 + 15, 2**61 - 1, 2**64 - 59]))
def test_no_prime_gives_a_wrong_verdict(drawn, prime):
    assume(is_causal(drawn))
    expected = truths(drawn)
    for method in ("auto", "plan", "dense"):
        assert_true_to(verify(parse(drawn.text()), method=method, prime=prime), expected, drawn)


@pytest.mark.parametrize("method", ["auto", "dense", "galois"])
@pytest.mark.parametrize("prime", [None, P])
def test_integers_tuned_to_the_prime(method, prime):
    def verdict(text):
        return verify(parse(text), method=method, prime=prime).holds

    assert verdict(ONE_RECEIVER + f"slot 1: {P}*u\nslot 2: {P * P}*v")
    assert verdict(ONE_RECEIVER + f"slot 1: u + v\nslot 2: u + {P + 1}*v")  # the determinant is P
    assert not verdict(TWO_USER.replace("B[1] + A[2]", f"B[1] + A[2] + {P}*uB"))
    doubled = "".join(f"let x{n + 1} = x{n} + x{n}\n" for n in range(31))  # x31 − x0 = P·x0
    assert not verdict(TWO_USER.replace("slot 3: ", f"let x0 = uB\n{doubled}slot 3: x31 - x0 + "))


def test_integers_tuned_to_a_reported_prime_do_not_fool_the_next_run():
    prime = verify(parse(TWO_USER), method="dense").prime
    tuned = parse(TWO_USER.replace("B[1] + A[2]", f"B[1] + A[2] + {prime}*uB"))
    assert verify(tuned, method="dense").verdict == "refuted"


def test_a_multiple_of_the_prime_still_gets_a_proof():
    report = verify(parse(ONE_RECEIVER + "slot 1: 101*u\nslot 2: v"), prime=101)
    assert report.verdict == "proved" and report.prime != 101


@pytest.mark.parametrize("method", ["auto", "plan", "dense", "galois"])
def test_unlucky_draws_refute_nothing(method):
    verdicts = {verify(catalog_scheme(4), method=method, prime=2, seed=seed).verdict for seed in range(4)}
    assert "inconclusive" in verdicts and verdicts <= {"inconclusive", "proved"}


def test_an_unlucky_step_is_drawn_again():
    scheme = catalog_scheme(3, M=2)
    report = verify(scheme, prime=7)
    certificate = json.loads(certificate_text(scheme, report))
    assert any(step[2] for step in certificate["plans"]["A"] if isinstance(step, list))
    assert confirm(certificate) == report.dof


def test_dependent_relations_do_not_hide_a_plan():
    repeated = "slot 1: u + v\nslot 2: 2*u + 2*v\nslot 3: 3*u + 3*v\nslot 4: u - v\nslot 5: 5*u + 5*v"
    assert verify(parse(ONE_RECEIVER + repeated)).verdict == "proved"


def test_the_error_bound_grows_with_degree_and_digits():
    sampler = Sampler(parse(TWO_USER), 0, None)
    # One draw of a 63-bit prime: 3 ranks, and 1.5 · degree / 2^62 for each.
    assert sampler.sample(2**10, 0).error == pytest.approx(4.5 * 2**-52)
    assert len(sampler.sample(2**30, 0).draws) == len(sampler.sample(1, 2**30).draws) == 2
    assert sampler.sample(2**62, 0).draws[-1].prime > 2 ** (62 + 40)
    assert Sampler(parse(TWO_USER), 0, None, bits=31).sample(2**30, 0) is None
    assert Draw(P, 0) in Sampler(parse(TWO_USER), 0, P).sample(10, 10).draws


def test_compiled_loops_and_threads_give_the_same_reports(monkeypatch):
    schemes = [catalog_scheme(4), catalog_scheme(4, 2, scheme="superposed"), parse(UNALIGNED)]
    schemes += [parse(sketch(random.Random(seed)).text()) for seed in range(30)]
    interpreted = [verify(scheme) for scheme in schemes]
    monkeypatch.setattr(compiled, "COMPILE_ABOVE", 0)
    assert [verify(scheme) for scheme in schemes] == interpreted

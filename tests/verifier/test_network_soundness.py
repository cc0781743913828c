"""Every engine, the builder and the checker against the oracle, on networks right and wrong."""

import json
import random
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from matverify import export, parse
from matverify.algebra.draws import Draw
from matverify.model.coefficients import coefficient
from matverify.recheck import confirm
from matverify.runtime import compiled
from matverify.verifier import verify
from matverify.verifier.certificate import certificate_text
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.plans.relations import Coefficients
from support.arbitrary_networks import built, network, networks
from support.oracle import outcome, truths

SMALL = {"most_slots": 3, "most_symbols": 4}


def assert_true_to(drawn, scheme, **options):
    """Verify the scheme, compare all that is said with the oracle's word on the sketch, and recheck."""
    report, expected = verify(scheme, **options), outcome(drawn)
    assert (report.violation is not None) == (expected == "acausal")
    may_be_unsettled = "prime" in options or options.get("method") == "plan"
    if report.verdict == "inconclusive":
        assert may_be_unsettled, report.reason
    else:
        assert report.holds == (expected == "holds")
    assert ("no solution" in (report.reason or "")) == (expected == "no solution")
    for truth, found in zip(truths(drawn) if report.receivers else (), report.receivers, strict=True):
        for count in ("decodable", "leaked", "interference"):
            if getattr(found, count) is None:
                assert may_be_unsettled or count == "interference"
            else:
                assert getattr(found, count) == getattr(truth, count)
        if shortfall := found.shortfall:
            assert (set(shortfall.undecodable), shortfall.equations) == (truth.undecodable, truth.equations)
    if report.verdict == "proved":
        assert confirm(json.loads(certificate_text(scheme, report))) == report.dof
    return report


@cache
def samples():
    return [(drawn, outcome(drawn)) for drawn in map(network, range(200))]


def without_rules(keyword):
    return lambda drawn: replace(drawn, rules=[rule for rule in drawn.rules if rule.keyword != keyword])


def without_conditions(drawn):
    parts = ([("let", *let) for let in s[1].items()] if s[0] == "where" else [s] for s in drawn.statements)
    return replace(drawn, statements=[statement for part in parts for statement in part])


def with_scoped_delays_dropped(drawn):
    return replace(
        drawn, rules=[rule for rule in drawn.rules if rule.keyword != "delay" or not any(rule.clauses)]
    )


def with_all_at_one_transmitter(drawn):
    return replace(drawn, at=dict.fromkeys(drawn.symbols, ("S",)))


def with_the_noise_known(drawn):
    noise = {name: tuple(drawn.receivers) for name, wanting in drawn.symbols.items() if not wanting}
    return replace(
        drawn, known=drawn.known | {name: noise[name] for name in noise.keys() - drawn.secret.keys()}
    )


FEATURES = {
    "where": without_conditions,
    "same channel": without_rules("same channel"),
    "no link": without_rules("no link"),
    "feedback": without_rules("feedback"),
    "scoped delay": with_scoped_delays_dropped,
    "at": with_all_at_one_transmitter,
    "known": lambda drawn: replace(drawn, known={}),
    "noise": with_the_noise_known,
}


def test_the_generator_makes_networks_of_every_kind():
    kinds = Counter(kind for _, kind in samples())
    assert kinds["holds"] >= 80 and len(kinds) == 5 and min(kinds.values()) >= 5


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_decides_some_verdicts(feature):
    changed = ((drawn, FEATURES[feature](drawn), kind) for drawn, kind in samples())
    deciding = (
        d for d, other, kind in changed if other != d and (outcome(other) == "holds") != (kind == "holds")
    )
    for _ in range(3):
        drawn = next(deciding)
        assert_true_to(drawn, parse(drawn.text()))


@settings(max_examples=50)
@given(networks(), st.sampled_from(["auto", "plan", "dense"]), st.integers(0, 99))
def test_engines_agree_with_the_oracle(drawn, method, seed):
    assert_true_to(drawn, parse(drawn.text()), method=method, seed=seed)


@settings(max_examples=12)
@given(networks(**SMALL))
def test_the_galois_reference_agrees_with_the_oracle(drawn):
    assert_true_to(drawn, parse(drawn.text()), method="galois")


@settings(max_examples=40)
@given(networks(**SMALL), st.sampled_from([2, 3, 5, 7]), st.integers(0, 99))
def test_no_special_point_gives_a_wrong_verdict(drawn, prime, seed):
    assert_true_to(drawn, parse(drawn.text()), prime=prime, seed=seed)


@settings(max_examples=20)
@given(networks(**SMALL))
def test_arrays_and_exports_keep_the_meaning(drawn):
    for scheme in (built(drawn), parse(export(built(drawn))), parse(export(parse(drawn.text())))):
        assert_true_to(drawn, scheme)


def test_vectorised_coefficients_are_the_plain_ones():
    for drawn in random.Random(0).sample([drawn for drawn, kind in samples() if kind == "holds"], 30):
        scheme = parse(drawn.text())
        vectorised = Coefficients(scheme, Sampler(scheme, 0, None).conditions, Draw(2**61 - 1, 5))
        entries = [(v, n) for v in range(scheme.size) for n in range(scheme.widths[scheme.op_of[v]])]
        plain = [vectorised.point.monomial(coefficient(scheme, *entry)) for entry in entries]
        assert vectorised.entries(*np.array(entries).T).tolist() == plain


@pytest.mark.parametrize("method", ["auto", "dense"])
def test_integers_tuned_to_the_seeds_point(method):
    # At the first point of seed 0, a is this integer modulo every prime.
    a = Draw(2**64, 0).element("named", 0, 0)
    text = f"antennas 1\nreceivers A\ncoefficients a\nsymbols u for A\nlet x = mix(u) where a*x - {a}*x = "
    assert verify(parse(text + "0\nslot 1: x"), method=method).verdict == "refuted"
    assert verify(parse(text + "u\nslot 1: x"), method=method).holds


@pytest.mark.parametrize(("target", "holds"), [("0", True), ("v", False)])
def test_conditions_that_are_dependent_only_by_an_earlier_where(target, holds):
    # B and C leave x = y = 0 as the only solution, so z is 0 for any coefficient, and can never be v.
    text = f"""antennas 2\nreceivers A B C\ndelay 0\nsymbols u for A\nnoise v
        let x = mix(v), y = mix(v) where B[1](x, y) = 0, C[1](x, y) = 0
        let p = mix(x) where p = x
        let z = mix(p, y) where z = {target}
        slot 1: u + z"""
    report = verify(parse(text))
    assert (report.verdict, report.error_bound) == ("proved" if holds else "refuted", 0)
    assert report.rechecked == holds


def test_an_identity_that_long_division_misses():
    text = """antennas 2\nreceivers A\ndelay 0\nnoise m k n\nsymbols u for A\nsecret k from A
        let big = 3*(2147483647*n)
        slot 1: 0
        let x = mix(big, A[1]), y = mix(A[1], m) where A[2](x, y) = 0
        slot 2: x, y + mix(0*A[1], mix(A[1], u, A[1]))
        let p = mix(A[1]), q = mix(A[1]) where A[3](p, q) = 0
        slot 3: p, q + A[2](0, y)"""
    assert verify(parse(text)).rechecked


def test_compiled_loops_give_the_same_reports(monkeypatch):
    schemes = [parse(drawn.text()) for drawn, _ in samples()[:25]]
    interpreted = [verify(scheme) for scheme in schemes]
    monkeypatch.setattr(compiled, "COMPILE_ABOVE", 0)
    assert [verify(scheme) for scheme in schemes] == interpreted


@pytest.mark.parametrize(("absent", "verdict"), [("T63", "proved"), ("T62", "refuted")])
def test_the_last_of_the_most_transmitters(absent, verdict):
    # T0 can compute A[1] only if A does not hear v.
    text = f"""transmitters T0..T63\nreceivers A\nno link from {absent} to A
        symbols u for A at T0\nnoise v at T63\nslot 1: {"0, " * 63}v\nslot 2: u + A[1]"""
    assert verify(parse(text)).verdict == verdict

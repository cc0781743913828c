"""Nodes, half duplex and period on random networks: against the oracle, by experiment, and copy on copy."""

import json
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import islice, product

import pytest

from matverify import InputError, bound, export, parse
from matverify.recheck import confirm
from matverify.verifier import verify
from matverify.verifier.certificate import certificate_text
from support.arbitrary_networks import built, relay_network
from support.copies import overlaid
from support.oracle import Rule, Sketch, is_causal, outcome, truths
from support.physical import is_physically_causal

SEEDS = [*range(60), 81]  # a leak is rare, and the last has one


@cache
def samples():
    return [(drawn, outcome(drawn)) for drawn in map(relay_network, SEEDS)]


def overlapping(*kinds):
    return [d for d, kind in samples() if kind in kinds and d.period and d.period < len(d.slots)]


def assert_true_to(drawn, expected, scheme, **options):
    report = verify(scheme, **options)
    assert report.holds == (expected == "holds") and report.verdict != "inconclusive"
    assert ("fall together" in (report.reason or "")) == (expected == "clash")
    assert (report.violation is not None) == (expected == "acausal")
    for truth, found in zip(truths(drawn) if report.receivers else (), report.receivers, strict=True):
        assert (found.decodable, found.leaked) == (truth.decodable, truth.leaked)
    if (report.verdict, report.method) == ("proved", "plan"):
        certificate = json.loads(certificate_text(scheme, report))
        assert (certificate["version"], confirm(certificate)) == (3, report.dof)


def test_the_generator_makes_relay_networks_of_every_kind():
    kinds = Counter(kind for _, kind in samples())
    assert kinds["holds"] >= 20 and min(kinds[kind] for kind in ("clash", "acausal", "lacks", "leaks")) >= 1
    assert len(overlapping("holds")) >= 5


def test_the_verifier_and_the_checker_agree_with_the_oracle():
    for drawn, expected in samples():
        assert_true_to(drawn, expected, parse(drawn.text()))


@pytest.mark.parametrize(("method", "count"), [("dense", 12), ("galois", 4)])
def test_the_other_engines_agree_with_the_oracle(method, count):
    for drawn, expected in islice(((d, kind) for d, kind in samples() if d.half_duplex), count):
        assert_true_to(drawn, expected, parse(drawn.text()), method=method)


def test_a_builder_and_an_export_keep_the_meaning():
    for drawn, expected in samples()[:20]:
        assert_true_to(drawn, expected, parse(export(built(drawn))))


@pytest.mark.parametrize("change", [{"half_duplex": ()}, {"period": None}], ids=lambda change: min(change))
def test_each_statement_decides_some_verdicts(change):
    assert any((outcome(replace(d, **change)) == "holds") != (kind == "holds") for d, kind in samples())


def test_what_the_rules_let_a_node_send_it_can_send():
    causal = [drawn for drawn, kind in samples() if kind in ("holds", "lacks", "leaks")]
    assert all(map(is_physically_causal, causal[:25]))
    assert not all(is_physically_causal(drawn) for drawn, kind in samples() if kind == "acausal")


def test_copies_laid_over_each_other_fare_as_one_does():
    for drawn in overlapping("holds", "lacks", "leaks"):
        whole = verify(parse(overlaid(drawn).text()))
        counts = [(3 * truth.decodable, 3 * truth.leaked) for truth in truths(drawn)]
        assert [(r.decodable, r.leaked) for r in whole.receivers] == counts
        assert whole.holds == verify(parse(drawn.text())).holds


def test_the_oracle_and_an_experiment_pass_the_copies_too():
    for drawn in overlapping("holds")[:5]:
        whole = overlaid(drawn, 2)
        assert is_causal(whole) and outcome(whole) == "holds" and is_physically_causal(whole)


def test_copies_that_clash_do_harm():
    alone = [d for d in overlapping("clash") if outcome(replace(d, period=None)) == "holds"]
    assert any(not verify(parse(overlaid(drawn).text())).holds for drawn in alone)


def test_no_right_scheme_passes_its_bound():
    right = (parse(drawn.text()) for drawn, kind in samples() if kind == "holds")
    bounds = [bound(scheme) for scheme in right if len(scheme.receivers) == 2 and not scheme.setting.repeats]
    assert len(bounds) >= 5 and all(found.achieved <= found.upper_bound for found in bounds)


def test_a_period_is_refused_just_where_some_copy_would_meet_other_channels():
    pairs = [(s, t) for s in range(1, 6) for t in range(s + 1, 6)]
    refused = Counter()
    for period, one, other in product((2, 3), pairs, pairs):
        if one > other:
            continue
        rules = [Rule("same channel", None, (), (), slots) for slots in (one, other)]
        slots = [("slot", ("name", "u"))] * 5
        drawn = Sketch(1, {"A": (1, None)}, {"u": ["A"]}, slots, rules=rules, period=period)
        whole = overlaid(drawn, 7)
        middle = range(3 * period + 1, 3 * period + 6)
        met = [{t - 3 * period for t in whole.alike("A", time) if t in middle} for time in middle]
        fits = met == [drawn.alike("A", slot) for slot in range(1, 6)]
        refused[fits] += 1
        if fits:
            parse(drawn.text())
        else:
            with pytest.raises(InputError, match="does not repeat with period"):
                parse(drawn.text())
    assert min(refused[True], refused[False]) > 10

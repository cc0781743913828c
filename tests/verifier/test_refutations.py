"""The verifier says no, and says why."""

import re

import pytest

from matverify import catalog_scheme, export, parse, verify
from matverify.verifier.plans import polynomials
from support.samples import HEAD, ONE_RECEIVER, TWO_USER, UNALIGNED, ZERO_FORCING, decodable

ENGINES = ["auto", "plan", "dense", "galois"]


def without_claim(K, M=None):
    return re.sub("claim .*", "", export(catalog_scheme(K, M)))


THREE = without_claim(3)
SABOTAGE = {
    # One of the two order-three symbols is missing, and all three need it.
    "drop a slot": ("slot 11: uABC2", "", [5, 5, 5]),
    # A is sent what it already has, and B's share is not what A can cancel.
    "wrong equation": ("let uAB1 = mix(A[2], B[1])", "let uAB1 = mix(A[2], A[1])", [5, 5, 6]),
    "reused combination": ("let uABC2 = mix(A[9], B[8], C[7])", "let uABC2 = uABC1", [5, 5, 5]),
}


@pytest.mark.parametrize("method", ENGINES)
@pytest.mark.parametrize("fault", SABOTAGE)
def test_sabotage_is_refuted(fault, method):
    old, new, counts = SABOTAGE[fault]
    assert old in THREE
    report = verify(parse(THREE.replace(old, new)), method=method)
    assert (report.verdict, decodable(report), bool(report)) == ("refuted", counts, False)


@pytest.mark.parametrize("method", [*ENGINES, "phases"])
def test_a_channel_used_too_early(method):
    report = verify(parse(THREE.replace("receivers A B C", "receivers A B C\ndelay 2")), method=method)
    assert (report.verdict, report.receivers, report.error_bound) == ("refuted", (), 0)


@pytest.mark.parametrize(
    ("body", "slot", "line", "chain", "legal"),
    [
        ("delay 2\nslot 1: uA\nlet x = B[1]\nlet y = 2*x + uB\nslot 2: y", 2, 9, ("y", "x", "B[1]"), 3),
        ("delay 0\nslot 1: A[1]", 1, 6, ("A[1]",), 2),
        ("slot 1: B[1](uA)", 1, 5, ("B[1](…)",), 2),
        ("let x = B[7]\nslot 1: uA, mix(x, uB)", 1, 6, ("x", "B[7]"), 8),
        ("slot 1: B[2]\nslot 2: A[1]", 1, 5, ("B[2]",), 3),
        ("delay never for B\nslot 1: uA\nslot 2: A[1]\nslot 3: B[1]", 3, 8, ("B[1]",), None),
        ("delay 0 for A\ndelay 3\nslot 1: A[1](uA)\nslot 2: A[1](B[1])", 2, 8, ("B[1]",), 4),
        ("slot 1: uA + 0*B[1]", 1, 5, ("B[1]",), 2),
    ],
)
def test_acausal_reports_point_at_the_cause(body, slot, line, chain, legal):
    found = verify(parse(HEAD + body)).violation
    assert (found.slot, found.line, found.chain, found.legal_from) == (slot, line, chain, legal)


def test_a_name_may_stand_above_the_slot_it_waits_for():
    early = TWO_USER.replace("slot 1", "let swap = B[1] + A[2]\nlet idle = B[99]\nslot 1")
    assert verify(parse(early.replace("slot 3: B[1] + A[2]", "slot 3: swap"))).verdict == "proved"


def test_interference_is_named():
    report = verify(parse(UNALIGNED))
    shortfall = report.receivers[0].shortfall
    assert (shortfall.undecodable, shortfall.equations, report.error_bound) == (("uA", "vA"), 2, 0)
    assert [(s.slot, s.symbols, s.wanted_by) for s in shortfall.slots] == [(3, ("uB",), ("B",))]
    assert "slot 3: uB (for B) in the way" in str(report) and "structural" in report.reason


def test_too_few_equations_are_named():
    report = verify(parse(ONE_RECEIVER + "slot 1: u"))
    shortfall = report.receivers[0].shortfall
    assert (shortfall.undecodable, shortfall.equations, shortfall.slots) == (("v",), 1, ())
    assert "too few equations" in str(report)


@pytest.mark.parametrize("method", ENGINES)
def test_a_cancellation_is_refuted_with_certainty(method):
    report = verify(parse(ONE_RECEIVER + "slot 1: a*u + b*v\nslot 2: 2*a*u + 2*b*v"), method=method)
    assert (report.verdict, report.error_bound, decodable(report)) == ("refuted", 0, [1])


def test_a_cancellation_too_long_to_expand_is_refuted_with_a_stated_error(monkeypatch):
    monkeypatch.setattr(polynomials, "WORK", 0)
    scheme = parse(ONE_RECEIVER + "slot 1: a*u + b*v\nslot 2: 2*a*u + 2*b*v")
    report = verify(scheme)
    assert report.verdict == "refuted" and 0 < report.error_bound <= 2**-40
    assert verify(scheme, method="plan").verdict == "inconclusive"


def test_a_false_claim():
    report = verify(parse(TWO_USER + "claim dof 3/2"))
    assert (report.verdict, decodable(report)) == ("refuted", [2, 2]) and "3/2" in report.reason
    assert verify(parse(TWO_USER + "claim dof 1")).verdict == "refuted"
    assert verify(parse(TWO_USER + "claim dof 8/6")).verdict == "proved"


def test_a_scheme_with_no_plan_is_only_probable(monkeypatch):
    monkeypatch.setattr(polynomials, "WORK", 0)
    scheme = parse(ZERO_FORCING)
    report = verify(scheme)
    assert report.verdict == "probable" and 0 < report.error_bound <= 2**-40
    assert not report.rechecked and verify(scheme, method="plan").verdict == "inconclusive"
    assert verify(scheme, prime=3).verdict == "inconclusive"
    assert verify(parse(ZERO_FORCING.replace("- A[1](b, 0)", "+ A[1](b, 0)"))).verdict == "refuted"


@pytest.mark.parametrize(("K", "M"), [(7, 7), (5, 2)])
def test_a_large_scheme_without_its_last_slot_lacks_one_dimension_each(K, M):
    text = without_claim(K, M).rstrip().rpartition("\n")[0]
    report = verify(parse(text))
    assert (report.verdict, report.error_bound) == ("refuted", 0)
    assert decodable(report) == [report.symbols // K - 1] * K

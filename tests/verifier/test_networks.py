"""What each statement of format 2 means for a verdict. The expected values are worked out by hand."""

from fractions import Fraction

import pytest

from matverify import parse, verify
from matverify.verifier.plans import polynomials
from support.paths import ROOT
from support.samples import decodable

EXAMPLES = ROOT / "examples"
ENGINES = ["auto", "plan", "dense", "galois"]
X = "transmitters S T\nreceivers A B\nsymbols a for A at S\nsymbols b for B at T\n"
BC = "antennas 2\nreceivers A B\nsymbols u v for A\n"
BEAM = "delay 0\nlet x = mix(u), y = mix(u) where B[1](x, y) = 0"
SENT = "\nslot 1: x, y\nslot 2: v"


def example(name, old="", new=""):
    text = (EXAMPLES / f"{name}.scheme").read_text(encoding="utf-8")
    assert old in text
    return text.replace(old, new)


@pytest.mark.parametrize(
    ("text", "slot", "legal", "words"),
    [
        (X + "slot 1: b", 1, None, "S does not have b"),
        (X + "slot 1: a, b\nslot 2: 0, B[1]", 2, None, "T does not have a"),
        (X + "no link from S to B in 2\nslot 1: a, b\nslot 2: 0, B[1]", 2, None, "T does not have a"),
        (
            X + "feedback 2 for B at S\nslot 1: a, b\nslot 2: B[1]",
            2,
            3,
            "S gets the output of B in slot 1 only",
        ),
        (X + "feedback 1 for B at T\nslot 1: a, b\nslot 2: B[1]", 2, None, "S does not have b"),
        (X + "delay 3 at S\nslot 1: a\nslot 2: B[1]", 2, 4, "known to S only from slot 4"),
        (X + "delay never\nfeedback 1\nslot 1: a\nslot 2: B[1](a)", 2, None, "never learns the channel of B"),
        (
            X + "delay never\nfeedback 1\nslot 1: a\nlet p = mix(a) where p = B[1]\nslot 2: p",
            2,
            None,
            "of a where",
        ),
        (BC + "let x = mix(u), y = mix(u) where B[1](x, y) = 0\nslot 1: x", 1, 2, "of a where"),
        (BC + "let x = u, y = mix(u) where B[2](y) = 0\nslot 1: x", 1, 3, "slot 2 is known only from slot 3"),
        (BC + "delay 0\nlet x = mix(u) where x = mix(B[1])\nslot 1: x", 1, 2, "has not been sent"),
        (BC + "delay 0 in 2\nslot 1: B[1](u)", 1, 2, "known only from slot 2"),
        (BC + "same channel for A in 1 2\nslot 1: u\nslot 2: B[2](u)", 2, 3, "known only from slot 3"),
        (X + "delay 0\nno link from T to B\nslot 1: B[1](a, A[2])\nslot 2: a", 1, 3, "has not been sent"),
    ],
)
def test_a_transmitter_sends_only_what_it_holds(text, slot, legal, words):
    report = verify(parse(text))
    assert (report.verdict, report.violation.slot, report.violation.legal_from) == ("refuted", slot, legal)
    assert words in report.reason


@pytest.mark.parametrize(
    "text",
    [
        X + "no link from S to B in 1\nslot 1: a, b\nslot 2: 0, B[1]",
        X + "delay never\nfeedback 1 for A at T\nslot 1: a\nslot 2: 0, b\nslot 3: 0, A[1]",
        BC + "same channel for B in 1 2\nslot 1: u\nslot 2: B[2](v)",
        BC + "same channel for B in 1 5\nsame channel for B in 2 5\nslot 1: u\nslot 2: B[2](v)",
        BC + "delay never\ndelay 5 for B\ndelay 0 for B in 1\nslot 1: B[1](u)\nslot 2: v",
        BC + "let p = mix(u, v) where p = B[1]\nslot 1: u, v\nslot 2: p",  # above its slot
    ],
)
def test_what_a_transmitter_does_hold(text):
    report = verify(parse(text))
    assert (report.verdict, report.rechecked) == ("proved", True)


@pytest.mark.parametrize("method", ENGINES)
@pytest.mark.parametrize(
    ("text", "counts", "leaks"),
    [
        (BC + "same channel for A in 1 2\nslot 1: u, v\nslot 2: u, v", [1, 0], [0, 0]),
        (example("blind", "same channel for B in 1 2", "same channel for B in 1 3"), [2, 1], [0, 0]),
        (example("partly_connected", "no link from U to A\n"), [0, 1, 1], [0, 0, 0]),
        (X + "no link from S to A\nslot 1: a\nslot 2: 0, b", [0, 1], [0, 0]),
        (example("cached", "known v to A\n"), [0, 1], [0, 0]),
        (BC + "noise m\nslot 1: u + m\nslot 2: v", [1, 0], [0, 0]),
        (example("wiretap", "noise m n", "noise m n\nknown m n to B"), [2, 0], [0, 1]),
        (
            BC + "secret u from B\nknown v to B\nnoise m\nknown m to A\nslot 1: u + v\nslot 2: v + m",
            [2, 0],
            [0, 1],
        ),
        (BC + "let x = mix(u), y = mix(v) where x = y\nslot 1: x\nslot 2: y", [0, 0], [0, 0]),
        (example("zero_forcing_three", ", C[1](a1, a2, a3) = 0"), [1, 1, 0], [0, 0, 0]),
    ],
    ids=range(10),
)
def test_refuted_with_certainty(text, counts, leaks, method):
    report = verify(parse(text), method=method)
    assert (report.verdict, report.error_bound) == ("refuted", 0)
    assert (decodable(report), [r.leaked for r in report.receivers]) == (counts, leaks)


@pytest.mark.parametrize(
    "text",
    [
        BC + "noise k l\nknown k l to A\nsecret u v from B\nslot 1: u + k\nslot 2: v + l",
        BC + "secret u from B\n" + BEAM + SENT,
        BC + BEAM + ", 2*B[1](x, y) = 0" + SENT,
        BC + "delay 0\nsame channel for B in 1 2\n"
        "let x = mix(u), y = mix(u) where B[1](x, y) = 0, B[2](x, y) = 0\nslot 1: x, y\nslot 2: v",
        # The coefficient of u in B[1] is zero only because of the first where.
        BC + "delay 0\nlet x = mix(u), y = mix(u) where B[1](x, y) = 0\nslot 1: x + v, y\n"
        "let p = mix(v) where p = mix(B[1])\nslot 2: p",
        BC + "noise m n\nlet x = mix(m), y = mix(n) where x = y\nslot 1: u + x\nslot 2: v",
        BC + "let x = u where x + v = v + u\nslot 1: x\nslot 2: v",
    ],
    ids=range(7),
)
def test_proved(text):
    report = verify(parse(text))
    assert (report.verdict, report.rechecked) == ("proved", True)
    assert [verify(parse(text), method=method).verdict for method in ("dense", "galois")] == ["probable"] * 2


@pytest.mark.parametrize("method", ENGINES)
@pytest.mark.parametrize("conditions", ["x = v", "x = u, x = 2*u", "A[1](x) = A[1](u), B[1](x) = A[1](u)"])
def test_conditions_with_no_solution(conditions, method):
    report = verify(parse(f"{BC}let x = mix(u) where {conditions}\nslot 1: u\nslot 2: v"), method=method)
    assert (report.verdict, report.error_bound) == (
        "refuted",
        0,
    ) and "(line 4) have no solution" in report.reason


def test_conditions_whose_only_solution_is_zero():
    text = (
        BC
        + "delay 0\nlet x = mix(u), y = mix(u) where A[1](x, y) = 0, B[1](x, y) = 0\nslot 1: x, y\nslot 2: v"
    )
    assert "the only solution of the conditions on x, y (line 5) is zero" in verify(parse(text)).reason


@pytest.mark.parametrize("prime", [2, 3, 5])
def test_a_point_at_which_the_conditions_lose_rank_proves_nothing(prime):
    # Only x = y = 0 meets both, but mod a small prime the two rows are often parallel.
    text = (
        BC.replace("A B", "A B C")
        + "delay 0\nlet x = mix(u), y = mix(u) where B[1](x, y) = 0, C[1](x, y) = 0\n"
    )
    scheme = parse(text + "slot 1: x, y\nslot 2: v")
    assert not any(verify(scheme, prime=prime, seed=seed).holds for seed in range(12))


def test_conditions_that_are_not_shown_to_be_dependent_give_no_proof(monkeypatch):
    monkeypatch.setattr(polynomials, "WORK", 0)
    text = BC + BEAM + ", 2*B[1](x, y) = 0" + SENT
    report = verify(parse(text))
    assert report.verdict == "probable" and 0 < report.error_bound <= 2**-40
    assert verify(parse(text), method="plan").verdict == "inconclusive"


def test_each_receivers_dof_and_leak(cli):
    found = cli("check", EXAMPLES / "wrong_wiretap_leak.scheme", "--json").json
    assert [(r["dof"], r["leaked"]) for r in found["receivers"]] == [("2/3", 0), ("0", 1)]
    assert "B learns 1 dimension of u, v" in found["reason"]


def test_a_claim_for_each_receiver():
    report = verify(parse(example("alternating", "claim dof 5/3", "claim dof 1, 2/3")))
    assert report.rechecked and [r.dof for r in report.receivers] == [1, Fraction(2, 3)]
    assert "claim for A is 2/3" in verify(parse(example("alternating", "dof 5/3", "dof 2/3, 1"))).reason


def test_the_report_opens_with_the_setting():
    assert str(verify(parse(example("x_channel")))).startswith("setting: 2 separate transmitters S, T")

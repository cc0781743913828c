"""Decode and forward, and causality judged by experiment."""

import json
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from matverify import InputError, explain, parse, recheck, simulate
from matverify.recheck import Rejected, confirm
from matverify.verifier import forwarding, verify
from matverify.verifier.certificate import certificate_text
from support.arbitrary_networks import network
from support.oracle import ZERO, NoSolution, Rule, Sketch, is_causal, outcome
from support.paths import TESTS
from support.physical import is_physically_causal

# T gets A[1] = h·u and then h, so it has u.
BY_FEEDBACK = """transmitters S T\nreceivers A B\nfeedback 1 for A at T\nno link from S to B
symbols u for B at S\nslot 1: u\nslot 2: 0, u"""
# v is nulled at B, so B[1] = h·u, which S can compute.
NULLED = """transmitters S T:2\nreceivers A B\ndelay 0\nsymbols u for A at S\nsymbols v for A at T
let x = mix(v), y = mix(v) where B[1](0, x, y) = 0\nslot 1: u, x, y\nslot 2: B[1]"""
# R gets N equations in u and v.
RELAY = """transmitters S T R:2\nreceivers A:{N} B:2\nfeedback 1 for A at R\nno link from S T to B
symbols u for B at S\nsymbols v for B at T\n{more}\nslot 1: u, v\nslot 2: 0, 0, {sent}"""


def certified(text):
    scheme = parse(text)
    return json.loads(certificate_text(scheme, verify(scheme)))


@pytest.mark.parametrize(
    ("text", "decoded"),
    [
        (BY_FEEDBACK, ("T", 2, ("u",), ("A[1]",))),
        (NULLED, ("S", 2, ("B[1]",), ())),
        (RELAY.format(N=2, more="", sent="u, v"), ("R", 2, ("u", "v"), ("A[1, 1]", "A[1, 2]"))),
    ],
)
def test_a_transmitter_sends_what_it_can_solve_for(text, decoded):
    scheme = parse(text)
    report = verify(scheme)
    assert (report.verdict, report.rechecked) == ("proved", True)
    assert [tuple(each.values()) for each in report.to_dict()["decoded"]] == [decoded]
    assert certified(text)["version"] == 3
    assert verify(scheme, method="dense").verdict == verify(scheme, method="galois").verdict == "probable"
    assert f"{decoded[0]} works out {decoded[2][0]}" in str(explain(scheme))


def test_a_stored_certificate_of_version_3_holds():
    assert recheck(TESTS / "formats" / "certificate-3.json").dof == Fraction(1, 2)


def test_version_3_is_written_only_where_something_is_decoded():
    certificate = certified(BY_FEEDBACK.replace("0, u", "0, A[1]"))
    assert certificate["version"] == 2 and "decoded" not in certificate


def test_a_sum_is_decoded_though_its_terms_are_not():
    text = RELAY.format(N=1, more="", sent="u").replace("slot 2: 0, 0, u", "slot 2: 0, 0, A[1](u, v)")
    assert verify(parse(text)).violation is None
    assert verify(parse(text.replace("A[1](u, v)", "A[1](v, u)"))).violation.slot == 2


def test_a_decoded_symbol_is_added_to_an_output_that_is_not_understood():
    text = """transmitters S T R\nreceivers A B C\nfeedback 1 for A B at R\ndelay never for B at R
    no link from T to A\nno link from S T to C\nsymbols u for A at S\nsymbols v for B at T
    slot 1: u, v\nslot 2: 0, 0, u + B[1]"""
    assert verify(parse(text)).rechecked
    assert verify(parse(text.replace("u + B[1]", "v"))).violation.slot == 2


@pytest.mark.parametrize(
    ("N", "more", "legal_from", "cause"),
    [
        (1, "", None, "R does not have u or v, and cannot decode"),
        (2, "delay never for A at R", None, "R does not have u or v"),
        (2, "delay 2 for A at R", 3, "R can decode u only from slot 3"),
        (2, "feedback 3 for A at R in 1", 4, "R can decode u only from slot 4"),
    ],
)
def test_what_cannot_be_decoded_in_time_is_refuted(N, more, legal_from, cause):
    scheme = parse(RELAY.format(N=N, more=more, sent="u, v"))
    report = verify(scheme)
    assert (report.verdict, report.error_bound, report.violation.legal_from) == ("refuted", 0, legal_from)
    assert report.violation.cause.startswith(cause)
    with pytest.raises(InputError, match="acausal"):
        simulate(scheme)


def test_a_refutation_is_certain_only_if_the_rank_of_the_outputs_is_proved(monkeypatch):
    # Two outputs in two symbols, yet they are multiples of one equation.
    text = """transmitters S R\nreceivers A:2\nfeedback 1\nsymbols u v for A at S
    slot 1: mix(u, v)\nslot 2: 0, u"""
    assert verify(parse(text)).error_bound == 0
    monkeypatch.setattr(forwarding.Plan, "complete", False)
    assert 0 < verify(parse(text)).error_bound < 2**-40


def test_decoding_with_no_plan_behind_it_is_not_proved(monkeypatch):
    plan = forwarding.Forwarding.plan
    monkeypatch.setattr(forwarding.Forwarding, "plan", lambda self, by: plan(replace(self, outputs=()), by))
    report = verify(parse(BY_FEEDBACK))
    assert report.verdict == "probable" and 0 < report.error_bound < 2**-40
    assert verify(parse(BY_FEEDBACK), method="plan").verdict == "inconclusive"


def test_rates_of_a_relay_grow_with_its_dof():
    assert simulate(parse(BY_FEEDBACK), trials=200).slope == pytest.approx(1 / 2, abs=0.03)


@pytest.mark.parametrize(
    ("old", "new", "claim", "complaint"),
    [
        ("", "", {"slot": 1}, "cannot decode from"),
        ("", "", {"slot": 3}, "slot 2 sends 'u' before"),
        ("", "", {"at": "S"}, "slot 2 sends 'u' before"),
        ("", "", {"at": "A"}, "no transmitter"),
        ("", "", {"plan": []}, "does not decode"),
        ("", "", {"from": []}, "not yet known"),
        ("", "", {"from": ["u"], "plan": [], "slot": 0}, "cannot read"),
        ("", "", {"from": ["B[2]"], "plan": [[["B[2]"], ["u"], 0]]}, "cannot decode from"),
        ("feedback 1", "feedback 2", {}, "cannot decode from"),
        ("feedback 1", "feedback never", {}, "cannot decode from"),
        ("feedback 1", "delay 2 for A at T\nfeedback 1", {}, "cannot decode from"),
        # The output would be held because it is decoded, and decoded because it is held.
        ("feedback 1", "feedback never", {"values": ["u", "A[1]"]}, "cannot decode from"),
    ],
)
def test_the_checker_rejects_forged_decoding(old, new, claim, complaint):
    certificate = certified(BY_FEEDBACK)
    certificate["scheme"] = certificate["scheme"].replace(old, new)
    certificate["decoded"][0] |= claim
    with pytest.raises(Rejected, match=complaint):
        confirm(certificate)


def test_the_checker_wants_a_decoded_value_understood_and_version_3():
    certificate = certified(NULLED)
    late = certificate["scheme"].replace("delay 0", "delay 0\ndelay 2 for B at S")
    for forged in ({"scheme": late}, {"version": 2}):
        with pytest.raises(Rejected, match="acausal: slot 2"):
            confirm(certificate | forged)


def with_one_entry_changed(drawn, dice):
    """Some antenna sends a symbol or an output, with no regard to who holds it."""
    at = dice.choice([n for n, statement in enumerate(drawn.statements) if statement[0] == "slot"])
    earlier = sum(statement[0] == "slot" for statement in drawn.statements[:at])
    choices = [("name", symbol) for symbol in drawn.symbols]
    choices += [("heard", row, slot + 1) for row in drawn.rows for slot in range(earlier)]
    statements, entries = list(drawn.statements), list(drawn.statements[at])
    entries[dice.randrange(1, len(entries))] = dice.choice(choices)
    statements[at] = tuple(entries)
    return replace(drawn, statements=statements)


def test_on_random_networks_the_rules_agree_with_the_oracle_and_with_experiment():
    decoding = impossible = 0
    for seed in range(30):
        drawn = network(seed, most_slots=3, most_symbols=4, relaying=seed % 3 > 0)
        for sketch in (drawn, with_one_entry_changed(drawn, random.Random(seed))):
            report = verify(parse(sketch.text()))
            assert (report.violation is None) == is_causal(sketch), sketch
            assert report.holds == (outcome(sketch) == "holds"), sketch
            assert report.verdict == "refuted" or report.rechecked, sketch
            try:
                possible = is_physically_causal(sketch)
            except (NoSolution, RecursionError):  # the second, if a slot sends its own output
                assert report.verdict == "refuted"
                continue
            assert possible or report.violation, sketch
            decoding += bool(report.decoded)
            impossible += not possible
    assert decoding >= 8 and impossible >= 5


@pytest.mark.parametrize(
    ("dead", "possible"), [((), True), ((Rule("no link", None, ("B",), ("S",), (1,)),), False)]
)
def test_experiment_finds_a_channel_learnt_from_a_dead_slot(dead, possible):
    rules = [Rule("same channel", None, slots=(1, 2)), *dead]
    slots = [("slot", ZERO), ("slot", ("apply", ("B", 1), 2, ("name", "u")))]
    sketch = Sketch(1, {"B": (1, None)}, {"u": ["B"]}, slots, {"S": 1}, rules, {"u": ("S",)})
    assert is_physically_causal(sketch) == is_causal(sketch) == verify(parse(sketch.text())).holds == possible

"""Reading, building and writing steps: each mistake has a place and a cause."""

import pickle
import runpy
from fractions import Fraction

import pytest

from matverify import Builder, InputError, SchemeFileError, check, export, load, parse, verify
from matverify.model import limits
from support.paths import ROOT, TESTS

TWO = "antennas 2\nreceivers A B\nalike A B\n"
SEND = "step\nsymbols u v for A\nslot 1: u, v\npass B[1] for A known to B\n"
SWAP = "step\ntake x for A known to B\ntake y for B known to A\nslot 1: x + y\n"
ALONE = "step\ntake x for A known to B\nslot 1: x\n"
SAMPLE = TESTS / "formats" / "scheme-3-steps.scheme"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (TWO + SEND, 7, "no step takes the values that step 1 passes for A known to B; add a step with"),
        (
            "antennas 2\nreceivers A B\n" + SEND + "step\ntake x for B known to A",
            6,
            "no 'alike' renames these",
        ),
        (
            TWO + SEND + "step\ntake x for B known to A\npass x for B known to A",
            10,
            "step 2 → 'for A known to B'",
        ),
        (
            TWO
            + SEND
            + "step\ntake x for A known to B\npass x for A B\nstep\ntake s for A B\npass s for A known to B",
            10,
            "the kinds form a circle, so the scheme would never end: step 2 → 'for A B' → step 3 → ",
        ),
        (TWO + "step\nsymbols u for A\nsecret u from B\nslot 1: u", 6, "steps do not go with secrets"),
        (TWO + "same channel in 1 2\n" + SEND, 4, "steps do not go with 'same channel'"),
        (TWO + "period 2\n\n" + SEND, 4, "steps do not go with 'period'"),
        (TWO + "feedback 1 for A\nfeedback 2 for B in 3\n" + SEND, 5, "steps do not go with 'in' clauses"),
        (TWO + SEND + "rate 2", 8, "finds how often each step runs"),
        (TWO + "step\nsymbols u for A known to B", 5, "as in 'known u to B'"),
        (TWO + "step\nsymbols u for A\nslots 1..2: u", 6, "docs/families.md"),
        ("antennas 2\nreceivers A B\nalike (A B\n" + SEND, 4, "close the bracket in the 'alike' above"),
        (TWO + "delay 0 in 2\n" + SEND, 4, "steps do not go with 'in' clauses"),
        (TWO + SEND + "delay 2", 8, "'delay' is part of the setting, so it belongs above the first step"),
        (TWO + SEND + "alike A B", 8, "'alike' is part of the setting"),
        (TWO + "symbols u for A\nstep", 5, "all symbols, values and slots belong inside one"),
        (TWO + "take x for A", 4, "'take' belongs inside a step"),
        (TWO + "symbols u for A\nslot 1: u", 3, "'alike' renames steps, and there are none"),
        (TWO + "alike B A", 4, "B may stand only once in all 'alike' statements"),
        (TWO + "alike A", 4, "'alike' needs two or more"),
        ("transmitters S T\nreceivers A B\nalike (S A) (B T)", 3, "groups must agree place by place"),
        ("antennas 1\nreceivers A to\nstep", 3, "'to' is a word of a clause"),
        (TWO + SEND + "step\nslot 1: u", 9, "'u' is not declared; it is a name in step 1"),
        (TWO + SEND + "step\ntake x for A known to B\nslot 2: x", 10, "expected slot 1"),
        (
            TWO + SEND + "step\ntake x for A known to B\nslot 1: A[2](x)",
            8,
            "this step uses slot 2, but it has 1 slot",
        ),
        (TWO + SEND + "step\n" + SWAP, 8, "this step has no 'symbols' and no 'take'"),
        (TWO + "step\ntake x for A known to A", 5, "A stands after both 'for' and 'known to'"),
        (TWO + "step\ntake x for A known B", 5, "expected 'to'"),
        (TWO + "step\nsymbols u for A\npass u", 6, "say who wants these values"),
        (TWO + "step\nsymbols u for A\npass for A", 6, "pass at least one value"),
        ("transmitters S T\nreceivers A\nstep\ntake x for A", 4, "say which transmitter"),
        (TWO + "step 2", 4, "a step has at most a name"),
        (TWO + "step merge:", 4, "a step has at most a name"),
        (TWO + "step\ntake x for A\nslot 1: x", 6, "no step has symbols"),
        (TWO + "step\nsymbols u for A", 5, "no step has slots"),
        (TWO + SEND + SWAP + "claim dof 2/3, 2/3", 12, "claims one DoF in all"),
        ("format 2\n" + TWO + SEND + SWAP, 1, "only format 3 has"),
        (
            TWO + "for k in 1..3:",
            4,
            "A file has no loops: write each phase once as a 'step', as docs/families.md",
        ),
        (TWO + "step\nsymbols u for A\nslot 1..2: u", 6, "docs/families.md"),
    ],
)
def test_a_mistake_has_a_line_and_a_cause(text, line, cause):
    with pytest.raises(SchemeFileError) as caught:
        parse(text)
    assert caught.value.line == line and cause in str(caught.value)


def test_too_many_steps_are_refused_before_any_is_built():
    with pytest.raises(SchemeFileError, match="at most 4,096 steps") as caught:
        parse(TWO + "step\nslot 1: undeclared\n" + "step\n" * 4096)
    assert caught.value.line == 5 + 4096


def test_the_new_words_are_still_names_in_older_files():
    text = (
        "antennas 1\nreceivers A\nsymbols step,\ntake pass,\nalike u for A\nslot 1: mix(step,\npass + take)"
    )
    assert parse(text).symbols == 5


@pytest.mark.parametrize(
    ("limit", "cause"),
    [("STEPS", "at most 2 steps"), ("KINDS", "at most 2 kinds"), ("RATE_DIGITS", "2 digits")],
)
def test_limits(monkeypatch, limit, cause):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=cause):
        verify(runpy.run_path(str(ROOT / "examples" / "mat_family.py"))["mat"](7))


@pytest.mark.parametrize(
    ("others", "rates", "dof"),
    [([ALONE], [2, 2], "1"), ([ALONE, SWAP], [2, 0, 1], "4/3"), ([SWAP, ALONE], [2, 1, 0], "4/3")],
)
def test_the_best_way_to_deliver_a_kind_is_chosen(others, rates, dof):
    report = verify(parse(TWO + SEND + "".join(others)))
    assert (report.rechecked, str(report.dof)) == (True, dof)
    assert [2 * row.rate // report.steps[0].rate for row in report.steps] == rates


def test_a_choice_is_exact_where_floats_would_see_none():
    # Each step halves what is left, so the last choice is worth one part in 2^70 of the slots.
    b = Builder(1, 72)
    R = b.receivers
    for j in range(1, 71):
        b.step()
        x, y = (b.symbols if j == 1 else b.take)(2, R[j - 1])
        b.slot(x)
        b.pass_(y, R[j])
    for slots in (3, 1, 2):
        b.step()
        for value in b.take(1, R[70]) * slots:
            b.slot(value)
    assert b.build().dof == 2 / (sum(Fraction(1, 2**j) for j in range(70)) + Fraction(1, 2**69))


def test_a_step_that_is_never_run_must_hold_too():
    report = verify(parse(TWO + SEND + SWAP + "step\ntake x for A known to B\nslot 1: 0\nslot 2: 0"))
    assert (report.verdict, report.steps[2].rate, report.steps[2].verdict) == ("refuted", 0, "refuted")


def test_steps_that_deliver_in_no_slot_are_refuted():
    report = verify(parse(TWO + SEND + SWAP + "step\nsymbols u for A"))
    assert (report.verdict, report.slots) == ("refuted", 0) and "nothing is passed for it" in str(report)


def test_a_false_claim_and_an_early_slot_point_at_their_lines():
    report = verify(parse(TWO + SEND + SWAP + "claim dof 3/2"))
    assert (report.verdict, report.places[0].line) == ("refuted", 12) and "is 4/3" in report.reason
    report = verify(parse(TWO + "delay 2\n" + SEND + "slot 2: B[1]\n" + SWAP))
    assert (report.violation.slot, report.places[0].line) == (
        2,
        9,
    ) and "in step 1 (line 5), acausal" in report.reason


def test_a_pass_may_stand_above_its_slot():
    text = TWO + "step\npass B[1] for A known to B\nsymbols u v for A\nslot 1: u, v\n" + SWAP
    assert verify(parse(text)).rechecked and verify(parse(text.replace("B[1]", "A[1]"))).verdict == "refuted"


def test_known_on_a_take_changes_its_kind():
    assert verify(parse(TWO + SEND + "step\ntake x for A\nknown x to B\nslot 1: x")).rechecked


def test_the_sample_of_format_3_opens_and_survives_export_and_pickling():
    scheme = load(SAMPLE)
    for again in (scheme, parse(export(scheme)), pickle.loads(pickle.dumps(scheme))):
        report = verify(again)
        assert (report.rechecked, report.dof) == (True, Fraction(4, 3))
    assert export(parse(export(scheme))) == export(scheme)
    assert verify(parse(export(scheme, whole=True))).rechecked
    assert pickle.loads(pickle.dumps(check(SAMPLE))).steps == check(SAMPLE).steps


def test_the_builder_keeps_steps_apart():
    b = Builder(2, "A B")
    A, B = b.receivers
    b.step()
    (u,) = b.symbols("u", A)
    b.slot(u)
    b.step()
    with pytest.raises(InputError, match="or to an earlier step"):
        b.slot(u)
    b.symbols("u", B)
    b.delay(2)
    with pytest.raises(InputError, match="state the whole setting before the first step"):
        b.build()


def test_the_families_meet_their_known_values(capsys):
    runpy.run_path(str(ROOT / "examples" / "x_channel_family.py"), run_name="__main__")
    runpy.run_path(str(ROOT / "examples" / "mat_family.py"), run_name="__main__")
    printed = [line.split()[3].rstrip(",") for line in capsys.readouterr().out.splitlines()]
    assert printed == ["6/5", "9/7", "105/79", "1575/1163", "4/3", "18/11", "48/25", "300/137", "120/49"]

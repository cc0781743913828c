"""Steps say yes only where the whole scheme does, and where an oracle that lists every renaming does."""

from collections import Counter
from fractions import Fraction

import pytest

from matverify import InputError, SchemeFileError, export, load, parse, verify
from matverify.model.steps.whole import written_out as whole
from matverify.verifier.composition import symmetry
from support import oracle
from support.paths import ROOT
from support.random_steps import random_file, sketch_of

EXAMPLES = ROOT / "examples"
TWO = "antennas 2\nreceivers A B\nalike A B\n"
PAIRS = "transmitters S T\nreceivers A B\n"
SWAP = "step\ntake x for A known to B\ntake y for B known to A\nslot 1: x + y\n"
DIRECT = "step\ntake s for A B\nslot 1: s\n"


def whole_report(scheme):
    """By way of its file, so that the ordinary reader and checker see it too."""
    return verify(parse(export(scheme, whole=True)))


def compared(seed, most_receivers=3):
    """Hold one random file against the oracle and its whole scheme, and say how it turned out."""
    file = random_file(seed, most_receivers)
    if not file.is_symmetric():
        with pytest.raises(SchemeFileError, match="this renaming changes the setting"):
            parse(file.text())
        return "not alike"
    if not any(step.slots for step in file.steps):
        return "no slots"
    scheme = parse(file.text())
    report = verify(scheme)
    expected = ["proved" if file.holds(step) else "refuted" for step in file.steps]
    assert [row.verdict for row in report.steps] == expected, file.text()
    assert report.error_bound < 1e-12 and report.rechecked == report.holds
    if not report.holds:
        return "refuted"
    assert float(report.dof) == pytest.approx(file.best_dof(), rel=1e-7), file.text()
    written = whole(scheme)
    if written.slots > 60:
        return "proved"
    again = whole_report(scheme)
    assert (again.verdict, again.dof) == ("proved", report.dof), file.text()
    assert [r.dof for r in again.receivers] == [r.dof for r in report.receivers]
    if written.slots > 10:
        return "proved whole"
    assert oracle.outcome(sketch_of(written, file.setting)) == "holds", file.text()
    return "proved by the oracle"


def test_random_files_agree_with_the_oracle_and_with_their_whole_schemes():
    outcomes = Counter(map(compared, range(70)))
    assert all(
        outcomes[name] >= 3 for name in ("not alike", "refuted", "proved whole", "proved by the oracle")
    )


def test_random_files_agree_when_every_symmetry_is_used(monkeypatch):
    monkeypatch.setattr(symmetry, "FEWEST_ALIKE", 2)
    outcomes = Counter(compared(seed, most_receivers=4) for seed in range(1000, 1030))
    assert outcomes["refuted"] >= 3 and outcomes.total() - outcomes["refuted"] - outcomes["not alike"] >= 10


@pytest.mark.parametrize(("name", "symbols", "slots"), [("three_user", 18, 11), ("x_channel", 9, 7)])
def test_the_examples_hold_whole(name, symbols, slots):
    report = whole_report(load(EXAMPLES / f"steps_{name}.scheme"))
    assert (report.verdict, report.rechecked, report.dof) == ("proved", True, Fraction(symbols, slots))


def test_the_wrong_example_fails_whole_too():
    assert whole_report(load(EXAMPLES / "wrong_steps_one_mix.scheme")).verdict == "refuted"


def test_a_knower_gets_no_help_from_what_is_passed():
    # Were that allowed, A would know u because it is passed u, and be sent u in a sum that needs u.
    text = f"""{TWO}step
    symbols u for A
    symbols v for B
    pass u for A known to B
    pass v for B known to A
    pass u for B known to A
    pass v for A known to B
    {SWAP}"""
    report = verify(scheme := parse(text))
    assert (report.verdict, report.error_bound) == ("refuted", 0)
    assert (
        "in step 1 (line 4), A lacks 2 dimensions of u, v (lines 8, 9), which it is said to know"
        in report.reason
    )
    assert whole_report(scheme).verdict == "refuted"


@pytest.mark.parametrize(
    ("setting", "holder", "lacks"),
    [
        ("", "T", "T never holds B[1], which it is to pass on: it lacks a symbol"),
        ("delay never for B at S\n", "S", "S never holds B[1], which it is to pass on: it lacks a channel"),
        ("delay 3\n", "S", None),
        ("delay never\nfeedback 2 for B at T\n", "T", None),
    ],
)
def test_a_holder_must_hold_what_it_passes(setting, holder, lacks):
    entries = {"S": "x", "T": "0, 0, x"}[holder]
    scheme = parse(f"""transmitters S:2 T\nreceivers A B\n{setting}step
    symbols u v for A at S
    slot 1: u, v
    pass B[1] for A at {holder}
    step
    take x for A at {holder}
    slot 1: {entries}""")
    report = verify(scheme)
    assert report.verdict == whole_report(scheme).verdict == ("refuted" if lacks else "proved")
    assert report.error_bound == 0 and (lacks in report.reason if lacks else report.rechecked)


@pytest.mark.parametrize(("fed_back", "verdict"), [("A B", "proved"), ("B", "refuted")])
def test_a_holder_may_decode_what_it_passes(fed_back, verdict):
    scheme = parse(f"""transmitters S:2 T\nreceivers A B\nfeedback 1 for {fed_back} at T\nstep
    symbols u v for A at S
    slot 1: u, v
    pass u for A at T
    step
    take x for A at T
    slot 1: 0, 0, x""")
    report = verify(scheme)
    assert report.verdict == whole_report(scheme).verdict == verdict and report.rechecked == report.holds


def test_copies_wait_out_the_delay():
    text = "step\nsymbols u v for A\nslot 1: u, v\npass B[1] for A known to B\n" + SWAP
    report = whole_report(parse(TWO + "delay 3\n" + text))
    assert (report.verdict, report.symbols, report.slots) == ("proved", 12, 9)


def test_passed_values_may_be_dependent_and_spare_takes_are_zero():
    scheme = parse(f"""{TWO}step
    symbols u for A
    pass u, u, 2*u for A B
    step
    take p q for A B
    take spare for A known to B
    slot 1: p + q
    slot 2: p - q
    slot 3: spare""")
    report = verify(scheme)
    assert (report.verdict, report.dof) == ("proved", Fraction(2, 9))
    assert (whole_report(scheme).verdict, whole(scheme).dof) == ("proved", Fraction(2, 9))


def test_a_transmitter_needs_no_coefficients_of_what_it_takes():
    # T is fed B[1] and never learns its channel of slot 1, yet it can null B[1] at C.
    scheme = parse("""transmitters S:2 T:2\nreceivers A B C
    delay never\ndelay 0 for C at T\nfeedback 1 for B at T\nstep
    symbols u v for A at S
    slot 1: u, v
    pass B[1] for A at T
    step
    take x for A at T
    symbols w for C at S
    let p = mix(x), q = mix(x) where C[1](0, 0, p, q) = 0
    slot 1: 0, 0, p, q
    slot 2: w""")
    assert verify(scheme).rechecked
    with pytest.raises(InputError, match="T never learns the coefficients of a value that is taken"):
        whole(scheme)


@pytest.mark.parametrize(
    ("alike", "taken", "is_one_kind"),
    [
        ("alike (S A) (T B)", "for B at T", True),
        ("alike (S A) (T B)", "for A at T", False),
        ("alike (S A) (T B)", "for B at S", False),
        ("alike A B\nalike S T", "for A at T", True),
        ("alike A B", "for B at S", True),
        ("alike A B", "for B at T", False),
        ("alike A B\nalike S T", "for A at S T", False),
        ("alike A B\nalike S T", "for A known to B at S", False),
    ],
)
def test_kinds_are_one_only_under_a_renaming_that_is_stated(alike, taken, is_one_kind):
    sent = "0, x" if taken.endswith("T") else "x"
    text = (
        f"{PAIRS}{alike}\nstep\nsymbols u for A at S\npass u for A at S\nstep\ntake x {taken}\nslot 1: {sent}"
    )
    if is_one_kind:
        assert whole_report(parse(text)).verdict == verify(parse(text)).verdict == "proved"
    else:
        with pytest.raises(SchemeFileError, match="no step takes the values that step 1 passes for A at S"):
            parse(text)


@pytest.mark.parametrize(
    ("setting", "change"),
    [
        ("antennas 2\nreceivers A B C:2\nalike A B C", "the number of antennas is 1 for A, but 2 for C"),
        ("transmitters S T:2\nreceivers A B\nalike S T", "the number of antennas is 1 for S, but 2 for T"),
        (
            "antennas 2\nreceivers A B C\nalike A B C\ndelay never for C",
            "the delay is 1 for A, but never for C",
        ),
        (
            f"{PAIRS}no link from T to A\nalike (S A) (T B)",
            "the link is absent for A at T, but present for B at S",
        ),
        (
            f"{PAIRS}feedback 1 for A at S\nfeedback 1 for B at T\nalike A B",
            "the feedback is 1 for A at S, but never",
        ),
        (f"{PAIRS}delay 0 at S\nalike S T", "the delay is 0 for A at S, but 1 for A at T"),
    ],
)
def test_an_alike_that_the_setting_does_not_allow(setting, change):
    line = next(n for n, text in enumerate(setting.split("\n"), 1) if text.startswith("alike"))
    with pytest.raises(SchemeFileError, match=f":{line}:1: this renaming changes the setting: {change}"):
        parse(setting + "\nstep")


def merge_of_five(mixes, knowers="ABCDE"):
    takes = [f"take x{k} for {' '.join('ABCDE'.replace('ABCDE'[k], ''))}" for k in range(5)]
    takes = [
        take + (f" known to {r}" if r in knowers else "") for take, r in zip(takes, "ABCDE", strict=True)
    ]
    lines = ["antennas 1", "receivers A..E", "step", *takes, f"pass {', '.join(mixes)} for A..E"]
    return verify(
        parse("\n".join([*lines, "step", "take s for A..E", "symbols u for A", "slot 1: s", "slot 2: u"]))
    )


def test_a_symmetry_hides_no_receiver_that_differs():
    all_five = "mix(x0..x4)"
    assert merge_of_five([all_five] * 4).verdict == "proved"
    # Each of these is right for A, the receiver that would stand for the others.
    assert "E lacks 1" in merge_of_five([all_five] * 3 + ["x4"]).reason
    assert "B lacks 1" in merge_of_five(["mix(x1..x4)"] * 4).reason
    assert "D lacks" in merge_of_five([all_five] * 3 + ["x1 + x2 + x4"], knowers="ABCE").reason

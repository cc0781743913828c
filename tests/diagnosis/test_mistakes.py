"""A refutation of a file says where to look, and offers only edits that make the file hold."""

import random

import pytest

from matverify import InputError, catalog_scheme, check, export, load, parse, verifier, verify
from matverify.diagnosis import budget, driver
from matverify.diagnosis.budget import Budget
from matverify.diagnosis.candidates import Candidate, Candidates
from matverify.diagnosis.edit_filter import EditFilter
from matverify.diagnosis.edits import Replacements, edited_terms, edits_of
from matverify.diagnosis.random_point import Evaluation
from matverify.diagnosis.written_scheme import WrittenScheme
from matverify.language.spans import Syntax
from support import arbitrary
from support.paths import EXAMPLES, SLOT_BY_SLOT
from support.random_networks import Network

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TWO = "antennas 2\nreceivers A B\nsymbols uA vA for A\nsymbols uB vB for B\nslot 1: uA, vA\nslot 2: uB, vB\n"
SECOND_ANTENNA_FORGOTTEN = """antennas 4
receivers A:2 B:2
symbols a1 a2 a3 a4 for A
symbols b1 b2 b3 b4 for B
slot 1: a1, a2, a3, a4
slot 2: b1, b2, b3, b4
slot 3: B[1] + A[2]
"""


def example(name):
    return (EXAMPLES / f"{name}.scheme").read_text(encoding="utf-8")


def slipped(text, right, wrong):
    """The text with one slip, and the number of its line."""
    assert text.count(right) == 1
    return text.replace(right, wrong), text[: text.index(right)].count("\n") + 1


def located(text, seconds=2):
    report = verify(parse(text, "f"), repair_seconds=seconds)
    assert report.verdict == "refuted"
    assert 1 <= len(report.places) <= 3
    for place in report.places:
        assert place.text == text.split("\n")[place.line - 1]
        assert place.notes
        assert f"f:{place.line}: {place.text.strip()[:60]}" in str(report)
    for repair in report.repairs:
        lines = text.split("\n")
        assert repair.old in lines[repair.line - 1] and repair.new in repair.text
        lines[repair.line - 1] = repair.text
        assert verifier.verify(parse("\n".join(lines)), method="dense")
    return report


def test_a_wrong_slot_number_leads_to_its_line():
    text, line = slipped(example("three_user"), "C[4] + A[6]", "C[4] + A[5]")
    report = located(text)
    assert report.places[0].text == "let vAC = C[4] + A[5]"
    assert f"with `A[6]` for `A[5]` on line {line} it is proved." in str(report)


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("three_user", "C[2] + B[3]", "A[2] + B[3]"),
        ("three_user", "C[2] + B[3]", "C[2]"),
        ("three_user", "C[2] + B[3]", "C[2] + B[3] + uA"),
        ("three_user", "C[2] + B[3]", "C[2] + B[11]"),
        ("three_user", "slot 8: uAC, vAC", "slot 8: uAC"),
        ("three_user", "vABC = mix(C[7], B[8], A[9])", "vABC = mix(C[7], B[8], A[9], C[1])"),
        ("unequal_antennas", "B[3] + A[5, 2]", "B[3] + A[4, 2]"),
        ("two_user_superposed", "B[1](uA, vA)", "B[1](vA, uA)"),
        ("two_user_superposed", "B[1](uA, vA)", "B[1](vA)"),
        ("two_user_superposed", "B[1](uA, vA)", "B[2](uA, vA)"),
        ("zero_forcing", "- A[1](uB, 0)", "+ A[1](uB, 0)"),
        ("blind", "slot 3: uB, vB", "slot 3: vB, uB"),
        ("wiretap", "u + A[1], v", "u, v"),
        ("x_channel", "mix(A[3], A[4])", "mix(A[3], B[4])"),
        ("x_channel", "slot 2: a2, a3", "slot 2: a3, a2"),
        ("alternating", "A[3](x3, y3)", "A[1](x3, y3)"),
        ("interference_outputs", "0, B[2], C[1]", "0, A[2], C[1]"),
    ],
)
def test_one_slip_is_named_and_mended(name, right, wrong):
    text, line = slipped(example(name), right, wrong)
    report = located(text)
    assert line in [repair.line for repair in report.repairs if repair.changes == "scheme"]
    assert line in [place.line for place in report.places]


def test_a_slip_among_many_wheres(monkeypatch):
    monkeypatch.setattr(budget, "process_time", lambda: 0)
    text, line = slipped(example("interference_36_31"), "slot 17: uAB2", "slot 17: uAB1")
    report = verify(parse(text), repair_seconds=2)
    assert line in [repair.line for repair in report.repairs]
    assert report.repair_search == "finished" and "--repair-seconds" not in str(report)


def test_a_search_that_stops_says_so_and_names_the_flag(cli, tmp_path):
    text, _ = slipped(example("three_user"), "C[4] + A[6]", "C[4] + A[5]")
    stopped = located(text, seconds=0.001)
    assert stopped.to_dict()["repair_search"] == "stopped" and "a larger --repair-seconds" in str(stopped)
    for report, ending in ((located(text, seconds=0), None), (located(TWO + "slot 3: uA + uB"), "finished")):
        assert (report.repairs, report.repair_search) == ((), ending) and "--repair" not in str(report)
    path = tmp_path / "mine.scheme"
    path.write_text(text, encoding="utf-8")
    assert cli("check", path, path, "--repair-seconds", 0.001).out.count("see --repair-seconds") == 2


def aligned_over_one_channel():
    """Alignment over three slots, which needs the channel to change, though line 5 says that it does not."""
    text = "format 2\ntransmitters S T U\nreceivers A B C\ndelay 0\nsame channel in 1..3\n"
    text += "symbols uA vA for A at S\nsymbols uB for B at T\nsymbols uC for C at U\n"
    return text + "".join(
        f"let p{t} = C[{t}](A[{t}](0, B[{t}](0, 0, uA))), q{t} = B[{t}](A[{t}](0, 0, C[{t}](0, vA)))\n"
        f"slot {t}: p{t} + q{t}, C[{t}](B[{t}](A[{t}](0, 0, uB))), C[{t}](B[{t}](A[{t}](0, uC)))\n"
        for t in (1, 2, 3)
    )


def test_a_statement_of_the_setting_that_is_the_cause():
    report = located(aligned_over_one_channel())
    assert [(place.line, place.notes) for place in report.places] == [
        (5, ("without `same channel in 1..3` on line 5 it is proved, but that changes the setting",))
    ]


def test_a_guess_is_called_one_and_is_true():
    report = located(aligned_over_one_channel(), 0)
    assert report.places[0].notes[0] == "a guess: uA is used more than once, and few values are"
    assert all(note.startswith("a guess: ") for place in report.places for note in place.notes)
    assert located(example("wrong_too_early"), 0).places[0].notes[0].startswith("swap uses")


def test_a_slip_in_a_wrapped_statement_is_on_its_own_line():
    report = located(TWO + "slot 3: B[1]\n  # and\n  + A[1]  # A's\n")
    assert (report.repairs[0].line, report.repairs[0].text) == (9, "  + A[2]  # A's")


def test_a_symbol_never_sent():
    report = located(TWO.replace("uA vA for", "uA vA wA for") + "slot 3: B[1] + A[2]")
    assert report.causes == ("wA is in no slot",)
    assert (report.places[0].line, report.repairs) == (3, ())


def test_a_second_antenna_forgotten():
    report = located(SECOND_ANTENNA_FORGOTTEN)
    assert "B[1] is one of B's two antennas, and B[1, 2] is never used" in report.places[0].notes
    assert report.repairs[0].text == "slot 3: B[1] + A[2], B[1, 2] + A[2, 2]"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (TWO + "let w = B[1] + A[2]\nslot 3: uA", 7, "w is never used"),
        (TWO + "slot 3: uA\nslot 4: uA", 8, "slot 4 only repeats slot 3, so it tells nobody more"),
        (
            "antennas 2\nreceivers A\nsymbols u v for A\nslot 1: u, v",
            3,
            "A needs 2 symbols, but hears only 1 equation",
        ),
        (
            "antennas 1\nreceivers A\nsymbols u for A\nsymbols a1..a3 for A\nslot 1: mix(u, a1, a3)",
            4,
            "a2 is in no slot",
        ),
        (
            "antennas 1\nreceivers A\nsymbols u v for A\nlet w = v\nslot 1: u\nslot 2: 2*u",
            3,
            "v is in no slot",
        ),
    ],
)
def test_plain_causes_need_no_search(text, line, cause):
    report = located(text, seconds=0)
    assert report.repairs == ()
    assert cause in report.causes
    assert any(place.line == line and cause in place.notes for place in report.places)


def test_no_plain_cause_is_made_up():
    assert located(TWO + "slot 3: uA + uB").causes == ()
    both_used = SECOND_ANTENNA_FORGOTTEN.replace("B[1] + A[2]", "B[1] + A[2] + B[1, 2] + A[2, 2]")
    assert located(both_used, seconds=0).causes == ()


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (example("wrong_too_early"), "let swap = B[1] + A[2]"),
        (example("wrong_x_channel_shared"), "slot 3: B[1] + A[2]"),
        (example("wiretap").replace("u + A[1], v", "u, v"), "slot 2: u, v"),
        (TWO + "let p = mix(uA) where p = vA\nslot 3: p", "let p = mix(uA) where p = vA"),
        (TWO + "slot 3: B[1] + A[2]\nCLAIM dof 3/2\n", "CLAIM dof 3/2"),
        (TWO + "slot 3: B[9]", "slot 3: B[9]"),
    ],
    ids=["acausal", "not held", "leak", "unsolvable", "claim", "no such slot"],
)
def test_every_kind_of_refutation_has_a_place(text, shown):
    assert located(text, seconds=0).places[0].text == shown
    assert shown in [place.text for place in located(text).places]


def test_an_edit_of_the_setting_or_the_claim_says_so():
    (repair,) = located(example("wrong_too_early")).repairs
    assert (repair.text, repair.changes) == ("delay 1", "setting")
    assert str(repair).endswith("it is proved, but that changes the setting")
    (repair,) = located(TWO + "slot 3: B[1] + A[2]\nclaim dof 1, 1/3").repairs
    assert (repair.text, repair.changes) == ("claim dof 2/3, 2/3", "claim")


def test_symbols_for_the_wrong_receiver_lead_to_their_line():
    text, line = slipped(example("three_user"), "wB' for B", "wB' for C")
    assert [(repair.line, repair.changes) for repair in located(text).repairs] == [(line, "setting")]
    assert line in [place.line for place in located(text, seconds=0).places]


def test_a_goal_is_not_given_away():
    text = "antennas 1\nreceivers A B\nsymbols u for A\nsymbols v for B\nknown u to B\nslot 1: 0*u + v"
    assert located(text).repairs == ()  # `known u to A` would do


def test_nothing_is_offered_that_the_verifier_refutes(monkeypatch):
    monkeypatch.setattr(EditFilter, "passing", lambda self, edits: edits.choices)
    assert located(TWO + "slot 3: uA + uB", seconds=0.2).repairs == ()


def test_a_large_file_gets_a_guess_and_no_search(monkeypatch):
    monkeypatch.setattr(driver, "find_repairs", None)
    lines = export(catalog_scheme(K=7)).split("\n")
    index = next(index for index, line in enumerate(lines) if line.startswith("slot 1:"))
    lines[index] = lines[index].replace("uA2,", "uB100,", 1)
    report = located("\n".join(lines))
    assert (report.places[0].line, report.repair_search) == (index + 1, "too large")
    assert "No edit was looked for" in str(report)


def test_the_search_ends_by_counted_work_or_else_by_the_clock(monkeypatch):
    text, _ = slipped(example("three_user"), "C[4] + A[6]", "C[4] + A[5]")
    monkeypatch.setattr(budget, "process_time", lambda: 0)
    assert located(text).to_dict() == located(text).to_dict()
    assert located(text).repairs and not located(text, seconds=0.001).repairs
    monkeypatch.setattr(budget, "process_time", iter(range(0, 10**6, 5)).__next__)
    assert not located(text).repairs


def test_the_verdict_is_the_verifiers(tmp_path, cli):
    path = tmp_path / "mine.scheme"
    path.write_text(SECOND_ANTENNA_FORGOTTEN, encoding="utf-8")
    assert check(path) == verifier.verify(load(path)) == verify(load(path))
    assert verify(load(path)).causes == check(path).causes
    assert verify(load(path)).repairs == verifier.verify(load(path)).places == ()
    run = cli("check", path, "--json")
    assert run.code == 1
    assert run.json["repairs"] == list(check(path).to_dict()["repairs"]) != []
    assert run.json["places"][0]["file"] == str(path)
    off = cli("check", path, "--json", "--repair-seconds", 0)
    assert (off.code, off.json["repairs"], off.json["causes"]) == (1, [], run.json["causes"])


def test_a_fault_in_locating_leaves_the_verdict(monkeypatch):
    monkeypatch.setattr(driver, "plain_causes", None)
    with pytest.warns(RuntimeWarning, match="finding where to look failed"):
        assert verify(parse(TWO)).verdict == "refuted"


@pytest.mark.parametrize("seconds", [-1, float("nan"), float("inf"), "2", True, None])
def test_bad_seconds(seconds):
    with pytest.raises(InputError, match="seconds for repairs"):
        verify(parse(TWO), repair_seconds=seconds)


def test_a_line_is_shown_safely_and_briefly():
    shown = str(verify(parse(TWO + "slot 3: uA + uB  # \x1b[2J" + "x" * 5000)))
    assert "\x1b" not in shown and len(shown) < 2000


def evaluated(text):
    scheme = parse(text)
    return Evaluation(WrittenScheme(scheme), 0, Budget(1e6))


@pytest.mark.parametrize("path", SLOT_BY_SLOT, ids=lambda path: path.stem)
def test_an_evaluation_meets_its_goals_iff_the_example_does(path):
    values = evaluated(path.read_text(encoding="utf-8"))
    if not path.stem.startswith("wrong_"):
        assert values.holds() and not values.broken
    elif path.stem != "wrong_period" and not verifier.verify(load(path)).violation:  # one copy, if causal
        assert not values.holds()


@pytest.mark.parametrize("seed", range(40))
def test_an_evaluation_agrees_with_the_verifier_on_random_networks(seed):
    text = Network(seed).text
    report, values = verifier.verify(parse(text)), evaluated(text)
    if report.violation:
        chain = located(text, 0).places
        assert text.split("\n")[report.violation.line - 1] in [place.text for place in chain]
    elif report.receivers:
        assert values.holds() == all(r.decodable == r.wanted and not r.leaked for r in report.receivers)
    else:
        assert values.broken


def test_an_equation_may_be_named_above_its_slot():
    text = TWO.replace("slot 1:", "let swap = B[1] + A[2]\nslot 1:")
    assert evaluated(text + "slot 3: swap").holds()
    assert located(text + "slot 3: swap + A[3]").repairs[0].line == 8


def test_a_secret_is_not_dropped():
    text = "antennas 1\nreceivers A B C\nno link from S to C\nsymbols u for A\nsecret u from B\nslot 1: u"
    repairs = located(text.replace("antennas 1", "transmitters S")).repairs
    assert [repair.text for repair in repairs] == ["no link from S to B"]  # `secret u from C` would do too


def test_a_slot_that_reaches_someone_new_is_no_repeat():
    text = "transmitters S\nreceivers A\nsymbols u v for A\n{}slot 1: u\nslot 2: u\nslot 3: 0*v"
    assert located(text.format(""), 0).causes == ("slot 2 only repeats slot 1, so it tells nobody more",)
    assert located(text.format("no link from S to A in 1\n"), 0).causes == ()


@pytest.mark.parametrize(
    "text",
    [
        TWO + "slot 3: B[1] - 2*(A[1])",
        TWO.replace("uA, vA", "(uA + uB, vA + vB)").replace("2: uB, vB", "2: B[1](vA)")
        + "slot 3: A[1](uB, vB)",
        example("wiretap").replace("slot 3: B[2]", "slot 3: mix(B[2], u)"),
    ],
    ids=["sums", "applied", "secret"],
)
def test_the_screen_agrees_with_dense_ranks_of_each_edited_text(text):
    values = evaluated(text)
    written, pool, outcomes = values.written, Replacements(values.written), set()
    screen, candidates = EditFilter(values, pool, Budget(1e6)), Candidates(values, None, Budget(1e6))
    for node in written.statements[1].nodes if "B[1](vA)" in text else written.statements[2].nodes:
        for edits in edits_of(written, pool, node):
            for choice in edits.choices.tolist():
                rewrite = candidates.rewrite(Candidate(0, edits, choice))
                edited = parse(rewrite.applied(text.split("\n")))
                holds = values.holds_with(edited_terms(written, edits, pool.nodes[choice]))
                if written.nodes[node].syntax is not Syntax.VECTOR:
                    assert holds == (screen.may_mend(node) and choice in screen.passing(edits)), rewrite
                if not (report := verifier.verify(edited, method="dense")).violation:
                    assert holds == report.holds, rewrite
                outcomes.add(holds)
    assert outcomes == {True, False}


@pytest.mark.parametrize("seed", range(25))
def test_random_files_get_places_and_only_true_repairs(seed):
    for text in (Network(seed).text, arbitrary.sketch(random.Random(seed)).text()):
        if verifier.verify(parse(text)).verdict == "refuted":
            located(text, seconds=0.1)

"""Nodes, half duplex and period: the verdicts, the mistakes in a file, and what the checker refuses."""

import json
from fractions import Fraction

import pytest

from matverify import Builder, InputError, SchemeFileError, export, load, parse, recheck, verify
from matverify.recheck import Rejected, confirm
from matverify.verifier.certificate import certificate_text
from support.paths import ROOT, TESTS

LINE = "transmitters S R\nreceivers A R\nno link from S to A\nsymbols u for A at S\n"
RELAYED = LINE + "slot 1: u\nslot 2: 0, R[1]\n"


def example(name):
    return (ROOT / "examples" / f"{name}.scheme").read_text(encoding="utf-8")


def certificate(text):
    scheme = parse(text)
    return json.loads(certificate_text(scheme, verify(scheme)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (example("wrong_relay_cannot_decode"), "slot 3: R cannot compute B[1]"),
        (example("wrong_half_duplex"), "U is half duplex, so it hears nothing in slots 2, 3, where it sends"),
        (example("wrong_half_duplex"), "U is half duplex, but sends in slot 4 and hears S, T in slot 1"),
        (example("wrong_period"), "slots 1 and 3 of two copies fall together, and U hears a sender in both"),
        (LINE + "slot 1: u, R[1]", "R has what it hears in slot 1 only from slot 2"),
        (LINE + "slot 1: u, R[1](0, A[2])\nslot 2: u", "acausal: slot 1"),
        (RELAYED + "secret u from R", "R learns 1 dimension of u"),
        (RELAYED + "period 2\nclaim dof 1", "the claim is 1, but symbols over the period is 1/2"),
        (RELAYED + "period 1\nclaim dof 1/2, 0", "its symbols over the period is 1"),
        (example("two_way_relay").replace("R[1]", "u"), "R cannot compute u"),
    ],
)
def test_a_refutation_is_in_the_settings_words(text, words):
    report = verify(parse(text))
    assert (report.verdict, report.error_bound) == ("refuted", 0) and words in report.reason


@pytest.mark.parametrize(("entry", "holds"), [("", True), (", 0", True), (", n - n", False), (", n", False)])
def test_a_half_duplex_node_hears_only_if_it_writes_nothing(entry, holds):
    text = f"{LINE}noise n at R\nknown n to A\nslot 1: u{entry}\nslot 2: 0, R[1]\n"
    assert verify(parse(text)).holds and verify(parse(text + "half duplex R")).holds == holds


def test_a_node_sends_its_cache():
    assert verify(parse(LINE + "known u to R\nslot 1: 0, u")).verdict == "proved"
    assert not verify(parse(LINE + "slot 1: 0, u")).holds


def test_a_node_learns_no_channel_while_it_sends_for_another_copy():
    # R's channel repeats, and slot 1 would tell it to S. But slot 1 is the time of slot 4, in which R sends.
    text = """transmitters S R\nreceivers A R\nno link from S to A\nhalf duplex R
        same channel for R in 1..4\nsymbols u for A at S
        slot 1: 0\nslot 2: R[2](u)\nslot 3: 0\nslot 4: 0, R[2]\n"""
    assert verify(parse(text)).holds
    assert "known to S only from slot 3" in verify(parse(text + "period 3")).reason


@pytest.mark.parametrize(("period", "dof"), [(1, 1), (2, Fraction(1, 2)), (5, Fraction(1, 5))])
def test_the_dof_is_symbols_over_the_period(period, dof):
    report = verify(parse(f"{RELAYED}period {period}"))
    assert (report.verdict, report.rechecked, report.slots) == ("proved", True, 2)
    assert (report.dof, report.receivers[0].dof, report.to_dict()["period"]) == (dof, dof, period)


def test_where_to_look():
    report = verify(load(ROOT / "examples" / "wrong_period.scheme"))
    assert [place.text.partition(":")[0] for place in report.places] == ["slot 1", "slot 3"]
    assert report.places[1].notes[-1] == "the next period at which no slots clash is 3, for a DoF of 4/3"
    (repair, *_) = verify(parse(RELAYED.replace("R[1]", "R[2]")), repair_seconds=2).repairs
    assert repair.text == "slot 2: 0, R[1]"


@pytest.mark.parametrize(
    ("added", "column", "cause"),
    [
        ("relay R", 1, "name R in both 'transmitters' and 'receivers'"),
        ("half duplex S", 1, "S is not a node"),
        ("half duplex A", 13, "named in both 'transmitters' and 'receivers'"),
        ("half duplex", 12, "write it as in 'half duplex R'"),
        ("half-duplex R", 5, "write it as in 'half duplex R'"),
        ("full duplex R", 1, "a node is full duplex unless"),
        ("period 0", 8, "the period must be"),
        ("period 2 slots", 10, "drop this word"),
        ("period 2\nperiod 2", 1, "the period is already given on line 7"),
        ("receivers R", 11, "'R' is already declared"),
        ("transmitters R", 14, "'R' is already declared"),
        ("symbols w for R at R", 21, "the node R has these symbols, so it cannot want them"),
        ("noise n at R\nsecret n from R", 8, "R knows n in advance"),
        ("format 2", 8, "only format 3"),
        ("secret u from R\nfeedback 1 for A", 1, "feeds the output of A to the node R"),
        ("period 1\ndelay 0 in 1", 1, "'delay 0 in 1' does not repeat with period 1"),
        ("period 1\nfeedback 1 at S in 2", 1, "does not repeat with period 1"),
        ("period 2\nno link from S to R in 3", 1, "does not repeat with period 2"),
        ("period 2\nsame channel in 1 3", 1, "speaks of one copy, which ends in slot 2"),
    ],
)
def test_a_mistake_has_a_line_a_column_and_a_cause(added, column, cause):
    text = RELAYED + added
    with pytest.raises(SchemeFileError) as caught:
        parse(text)
    assert f":{len(text.splitlines())}:{column}: " in str(caught.value) and cause in str(caught.value)


def test_clauses_may_repeat_over_several_lines():
    assert verify(parse(RELAYED + "period 1\ndelay 0 in 1\ndelay 0 in 2")).holds


def test_steps_refuse_nodes_and_a_period():
    with pytest.raises(SchemeFileError, match="steps do not go with nodes"):
        parse("transmitters R\nreceivers A R\nstep\nsymbols u for A\nslot 1: u")
    with pytest.raises(SchemeFileError, match="steps do not go with 'period'"):
        parse("antennas 1\nreceivers A\nperiod 1\nstep\nsymbols u for A\nslot 1: u")
    b = Builder(1, "A")
    b.step()
    b.period(1)
    b.slot(*b.symbols("u", *b.receivers))
    with pytest.raises(InputError, match="before the first step"):
        b.build()


def test_the_new_words_are_still_good_names():
    scheme = parse("antennas 2\nreceivers A\nsymbols u,\nperiod half for A\nslot 1: u, period + half")
    assert scheme.symbols == 3 and export(scheme).startswith("format 1\n")


def test_stored_files_of_format_3():
    scheme = load(TESTS / "formats" / "scheme-3-nodes.scheme")
    assert (verify(scheme).verdict, scheme.dof, scheme.slots, scheme.period) == ("proved", 1, 3, 2)
    assert export(scheme).startswith("format 3\n") and parse(export(scheme)).setting == scheme.setting
    assert recheck(TESTS / "formats" / "certificate-3-nodes.json").dof == 1


IDLE = "antennas 1\nreceivers A\nperiod 2\nsymbols u for A\nslot 1: u\nslot 2: 0\nslot 3: 0\nslot 4: 0\n"
UNTRUSTED = (
    "transmitters S R\nreceivers A R\nno link from S to R\nsymbols u for A at S\nsecret u from R\nslot 1: u"
)


@pytest.mark.parametrize(
    ("text", "old", "new", "complaint"),
    [
        (IDLE, "slot 3: 0", "slot 3: u", "hears two copies at once"),
        (IDLE, "period 2", "period 2\ndelay 0 in 1", "does not repeat"),
        (IDLE, "period 2", "period 2\nfeedback 1 in 4", "does not repeat"),
        (IDLE, "period 2", "period 2\ndelay never in 5..1000000", "slot 3 does not repeat"),
        (IDLE, "period 2", "period 2\ndelay 0 in 1 3 7", "slot 3 does not repeat"),
        (IDLE, "period 2", "period 2\nsame channel in 1 2", "same channels of 'A' do not repeat"),
        (IDLE, "period 2", "period 2\nsame channel in 3 4", "same channels of 'A' do not repeat"),
        (IDLE, "period 2", "period 2\nsame channel in 1 5", "repeats past a copy"),
        (IDLE, "period 2", "period 2\nperiod 2", "two periods"),
        (IDLE, "period 2", "period 4", "the claim is not the count"),
        (IDLE, "format 3", "format 2", "only format 3"),
        (RELAYED + "period 1", "period 1", "period 1\nno link from R to A in 1", "does not repeat"),
        (RELAYED + "period 1", "period 1", "period 1\nhalf duplex R", "sends while it hears a copy"),
        (RELAYED, "format 3", "format 2", "declared twice"),
        (RELAYED, "to A\n", "to A\nhalf duplex S\n", "only a node"),
        (RELAYED, "at S", "at S\nsymbols R for A at S", "declared twice"),
        (
            example("two_hop").replace("period 3\nclaim dof 4/3", ""),
            "delay 0",
            "delay 0\nhalf duplex U",
            "rank",
        ),
        (example("two_way_relay"), "slot 1: u, v", "slot 1: u, v, R[1]", "not yet sent"),
        (example("relay_x"), "delay never at S T", "delay never", "acausal"),
        (UNTRUSTED, "to R\n", "to R\nfeedback 1 for A at R\n", "'R' is fed what 'A' hears"),
        (UNTRUSTED, "at S", "at S R", "two roles"),
    ],
)
def test_the_checker_says_no(text, old, new, complaint):
    proof = certificate(text)
    assert confirm(proof) and proof["scheme"].count(old) == 1
    with pytest.raises(Rejected, match=complaint):
        confirm(proof | {"scheme": proof["scheme"].replace(old, new)})


def test_clauses_may_repeat_far_past_the_scheme():
    assert confirm(certificate(IDLE + "delay 0 in 1..1000000000")) == Fraction(1, 2)


def test_a_certificate_is_not_about_a_file_whose_named_zero_clashes(tmp_path):
    proof, file = tmp_path / "idle.json", tmp_path / "idle.scheme"
    proof.write_text(json.dumps(certificate(IDLE)))
    file.write_text(IDLE.replace("slot 2: 0", "let z = 0\nslot 2: z"))
    assert recheck(proof, file)
    file.write_text(IDLE.replace("slot 3: 0", "let z = 0\nslot 3: z"))
    assert "slots 1 and 3 of two copies fall together" in recheck(proof, file).reason


def test_a_node_cannot_send_what_it_is_still_hearing():
    report = verify(parse(RELAYED.replace("slot 1: u", "slot 1: u, R[1]")))
    assert "R has what it hears in slot 1 only from slot 2" in report.reason


def test_nodes_need_version_3():
    with pytest.raises(Rejected, match="needs version 3"):
        confirm(certificate(RELAYED) | {"version": 2})

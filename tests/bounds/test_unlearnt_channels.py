"""Rule 7 and fresh antennas with absent links: their values, and schemes that break a careless rule."""

import json
import re
from fractions import Fraction

import pytest

from matverify import bound, load, parse, recheck_bound, verify
from matverify.bounds import driver
from matverify.bounds.entropy import inequalities, prover, rules
from matverify.bounds.entropy.certificate import described
from matverify.errors import InternalError
from matverify.language.reader import parse_setting
from support.paths import ROOT

BLIND = (ROOT / "examples" / "blind.scheme").read_text(encoding="utf-8")
FOUR_SYMBOLS = "antennas 2\nreceivers A B\nsymbols a u for A\nsymbols b v for B\n"
OVERHEARD = "slot 1: a, u\nslot 2: b, v\nslot 3: B[1] + A[2]\n"
ECHOED = FOUR_SYMBOLS + "delay never\nfeedback 1\n" + OVERHEARD
APART = """transmitters S T
receivers A B
delay never
no link from S to B
no link from T to A
symbols a for A at S
symbols b for B at T
slot 1: a, b
"""
# B's channel stands still, and so do A's gains, but A loses a link. B subtracts one slot from the other.
LOST_LINK = """transmitters S T
receivers A B
delay never
same channel in 1 2
no link from T to A in 2
symbols a for A at S
symbols u for A at T
symbols b for B at S
known b to A
slot 1: a + b, u
slot 2: a, u
"""
TWO_HOPS = """transmitters S T U V
receivers P Q A B
feedback 1 for P at U
feedback 1 for Q at V
no link from S T to A B
no link from U V to P Q
symbols a for A at S
symbols b for B at T
"""


def zero_forced(slot, a, b):
    return f"slot {slot}: B[{slot}](0, {a}) + A[{slot}](0, {b}), -B[{slot}]({a}, 0) - A[{slot}]({b}, 0)\n"


LEARNT_BEFORE = (
    FOUR_SYMBOLS
    + "symbols x for A\nsame channel in 1..3\ndelay never\ndelay 1 in 1\nslot 1: x\n"
    + zero_forced(2, "a", "b")
    + zero_forced(3, "u", "v")
)
BYSTANDER = (
    "antennas 2\nreceivers C B A\ndelay 0\ndelay never for B\nsymbols a for A\nsymbols c for C\n"
    + zero_forced(1, "a", "c").replace("B", "C")
)
Y_B, W_B = 1 << 1, 1 << 3


@pytest.mark.parametrize(
    ("text", "rule", "past", "slots", "hypothesis"),
    [
        (FOUR_SYMBOLS + OVERHEARD, "generic_choice", W_B, [1], "the receiver's channel is learnt"),
        (FOUR_SYMBOLS + OVERHEARD, "aligned_images", W_B, [1], "the receiver's channel is learnt"),
        (FOUR_SYMBOLS + OVERHEARD, "exchange", W_B, [1], "channel is learnt"),
        (LEARNT_BEFORE, "exchange", W_B, [0, 2], "channel is learnt"),
        (ECHOED, "exchange", W_B, [1], "output is fed back"),
        (ECHOED, "aligned_images", W_B, [1], "output is fed back"),
        (LEARNT_BEFORE, "generic_choice", W_B, [0, 2], "the receiver's channel is learnt"),
        (ECHOED, "generic_choice", W_B, [1], "output is fed back"),
        (APART, "generic_choice", W_B, [1], "misses a transmitter"),
        (APART, "aligned_images", W_B, [1], "misses a transmitter"),
        (BLIND, "generic_choice", W_B, [1, 1, 1], "changes where the receiver's repeats"),
        (BLIND, "exchange", W_B, [1, 1, 1], "repeat differently"),
        (BLIND, "aligned_images", W_B, [1, 1, 1], "the receiver's channel repeats"),
        (LOST_LINK, "generic_choice", 1 << 4, [1, 1], "changes where the receiver's repeats"),
        (BYSTANDER, "aligned_images", Y_B, [1], "the past holds the receiver's output"),
        (BYSTANDER, "generic_choice", Y_B, [1], "the past holds the receiver's output"),
    ],
)
def test_a_scheme_passes_the_bound_that_rule_7_gives_without_a_hypothesis(
    text, rule, past, slots, hypothesis, monkeypatch
):
    """The finder is handed the false step, in which B stands in for the first receiver."""
    scheme = parse(text)
    assert verify(scheme).verdict == "proved"
    network = driver.network_of(scheme.setting, scheme.slots)
    linear = rule == "generic_choice"
    assert driver.bound_network(network, None, None, linear).upper_bound >= scheme.dof

    false_step = rules.at_a_price(network, rule, past, 1, 1 << 0, slots)
    monkeypatch.setattr(inequalities, "comparisons", lambda seen, *_: [false_step] if seen is network else [])
    network.unlearnt = network.outputs
    with pytest.raises(InternalError, match=f"does not accept .*{hypothesis}"):
        driver.bound_network(network, None, None, linear)

    need = recheck_bound.need
    monkeypatch.setattr(recheck_bound, "need", lambda holds, why: need(holds or hypothesis in why, why))
    assert driver.bound_network(network, None, None, linear).upper_bound < scheme.dof


def of_text(text, linear=False):
    return driver.bound_network(driver.network_of(parse_setting(text)[0]), None, None, linear)


@pytest.mark.parametrize("linear", [False, True])
def test_blind_alignment_is_optimal_for_copies_of_its_slots(linear):
    result = bound(load(ROOT / "examples" / "blind.scheme"), linear=linear)
    assert (result.upper_bound, result.optimal, result.certificate["version"]) == (Fraction(4, 3), True, 2)
    assert "copies of slots 1..3, each with new channels" in result.line()


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (
            "antennas 2\nreceivers A B\ndelay never for B\nsymbols a for A\nsecret a from B\nnoise y z\n"
            "slot 1: y, z\nslot 2: a + A[1]",
            "1/2",
        ),
        (
            FOUR_SYMBOLS + "symbols x y z for A\ndelay never\ndelay 1 in 1\nslot 1: a + b, u + v\n"
            "slot 2: A[1](b, v)\nslot 3: B[1](a, u)\nslot 4: x\nslot 5: y\nslot 6: z",
            "7/6",
        ),
        (
            "antennas 2\nreceivers A B\nsymbols a u for A\nsymbols b for B\ndelay never\n"
            "delay 0 for A in 1\ndelay 0 for B in 2\n"
            "slot 1: a + A[1](0, b), -A[1](b, 0)\nslot 2: a + B[2](0, u), -B[2](u, 0)",
            "3/2",
        ),
    ],
)
def test_a_scheme_meets_the_bound_that_pays_the_price(text, value):
    result = bound(parse(text))
    assert (result.upper_bound, result.optimal) == (Fraction(value), True)


def test_antennas_that_hear_other_transmitters_are_not_alike():
    """Were they, the proof for two hops would hold where the paths do not cross, and carry 2."""
    apart = TWO_HOPS + "no link from S to Q\nno link from T to P\nno link from U to B\nno link from V to A\n"
    scheme = parse(apart + "period 1\nslot 1: a, b\nslot 2: 0, 0, P[1], Q[1]")
    assert verify(scheme).verdict == "proved" and bound(scheme).upper_bound == scheme.dof == 2
    fewer = described(driver.network_of(scheme.setting), 2)
    forged = json.dumps({**of_text(TWO_HOPS).certificate, "setting": fewer})
    regrouped = re.sub(r'"partial": \[(\d), (\d)\]', r'"partial": [\1, 0, \2, 0]', forged)
    with pytest.raises(recheck_bound.Rejected):
        recheck_bound.confirm(json.loads(regrouped))


def test_two_receivers_of_which_one_is_never_learnt():
    """B has more antennas. It is sent its share beside A's, nulled at A or resent from what A overheard."""
    assert bound(M=5, N=(2, 3), csit="PN", weights=(3, 2)).upper_bound == 3 * 2 + 2 * 1
    assert bound(M=3, N=(1, 2), csit="DN", weights=(3, 2)).upper_bound == Fraction(3 * 1 + 2 * 3, 2)
    for linear in (False, True):  # B has fewer, and time sharing is best
        assert bound(M=5, N=(3, 2), csit="PN", weights=(2, 3), linear=linear).upper_bound == 6


def sets_in(result):
    return [step for step in result.certificate["steps"] if isinstance(step.get("versus"), list)]


@pytest.mark.parametrize("linear", [False, True])
@pytest.mark.parametrize(("M", "csit"), [(3, "NPP"), (3, "NPD"), (3, "NDD"), (4, "NPP")])
def test_two_antennas_never_learnt_hear_no_less_than_two_receivers(M, csit, linear):
    """A alone reaches 2, so no true bound is less."""
    result = bound(M=M, N=(2, 1, 1), csit=csit, linear=linear)
    assert result.upper_bound == 2 and sets_in(result)
    assert "several receivers as one" in " ".join(result.proof().split())


def test_a_set_with_more_antennas_is_compared_antenna_for_antenna():
    """A alone gets 2, and zero-forcing gives the other three 1 each. Both are worth 6."""
    assert bound(M=4, N=(2, 1, 1, 1), csit="NPPP", weights=(3, 2, 2, 2)).upper_bound == 6


def test_a_bound_that_needs_no_set_has_none(monkeypatch):
    with_sets = bound(M=3, N=(2, 1, 1), csit="NNP", weights=(1, 3, 1))
    monkeypatch.setattr(prover, "against_sets", lambda *_: iter(()))
    assert with_sets.certificate == bound(M=3, N=(2, 1, 1), csit="NNP", weights=(1, 3, 1)).certificate


THREE = """transmitters S:2 T:2
receivers A:2 B C
delay never
symbols a for A at S
symbols b for B at S
symbols c for C at T
"""


@pytest.mark.parametrize(("good", "bad"), [(1, 2), (2, 1)])
@pytest.mark.parametrize(
    ("rule", "text", "cause"),
    [
        ("generic_choice", "no link from T to A {good}", "misses a transmitter"),
        ("aligned_images", "no link from T to A {good}", "misses a transmitter"),
        ("generic_choice", "same channel for A {good} in 1 2", "changes where"),
        ("generic_choice", "same channel in 1 2\nno link from T to {bad} in 2", "changes where"),
    ],
)
def test_the_checker_refuses_a_set_for_one_member(rule, text, cause, good, bad):
    network = driver.network_of(parse_setting(THREE + text.format(good="ABC"[good], bad="ABC"[bad]))[0])
    head = {"format": recheck_bound.FORMAT, "version": 2, "linear": True, "weights": ["1"] * 3}
    setting = recheck_bound.Setting({**head, "setting": described(network, 2)})
    step = {"past": {"messages": [], "outputs": []}, "receiver": 0, "slots": setting.counts}

    def derive(versus, rule=rule):
        return getattr(recheck_bound.Inference(setting, {**step, "versus": versus}, lambda _: None), rule)()

    assert derive([good]) == derive(good)
    for versus, why in [([1, 2], cause), ([], "is empty"), ([0, good], "the receiver itself")]:
        with pytest.raises(recheck_bound.Rejected, match=why):
            derive(versus)
    with pytest.raises(recheck_bound.Unreadable, match="'versus' must be a whole number"):
        derive([1, 2], "exchange")


def test_the_published_theorem_is_cited_only_where_it_is_used():
    def cites(**setting):
        return any("Davoodi and Jafar" in assumed for assumed in bound(M=2, **setting).assumes)

    assert cites(csit="PN") and not cites(csit="NN") and not cites(csit="PN", linear=True)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("antennas 1\nreceivers A B\nsymbols a for A\nsymbols b for B\ndelay never\n", 1),
        (APART.partition("slot")[0], 2),
        (
            APART.partition("slot")[0].replace("to B", "to B in 2").replace("to A", "to A in 2"),
            Fraction(3, 2),
        ),
    ],
)
def test_a_bound_that_needs_no_later_rule_is_version_1(text, value):
    result = of_text(text)
    assert (result.upper_bound, result.certificate["version"]) == (value, 1)


@pytest.mark.parametrize(("M", "N"), [(3, (2, 1)), (2, (3, 1)), (6, (4, 2)), (4, (3, 2, 1))])
@pytest.mark.parametrize("linear", [False, True])
def test_with_no_csit_time_sharing_is_best_whatever_the_antennas(M, N, linear):
    """Each receiver alone gets min(M, N), so these weights make every corner of time sharing worth 1."""
    weights = [Fraction(1, min(M, antennas)) for antennas in N]
    assert bound(M=M, N=N, csit="N" * len(N), weights=weights, linear=linear).upper_bound == 1


def test_a_second_hop_with_delayed_csit_is_a_broadcast_channel():
    result = of_text(TWO_HOPS)
    assert (result.upper_bound, result.certificate["version"]) == (Fraction(4, 3), 2)
    assert "Ỹ_1:2;U,V[t]" in result.proof()
    assert of_text(TWO_HOPS + "delay 0").upper_bound == 2
    assert of_text(TWO_HOPS + "delay never for A B").upper_bound == 1

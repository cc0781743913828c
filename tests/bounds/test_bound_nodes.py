"""Bounds on settings with nodes, `half duplex` and `period`."""

from fractions import Fraction

import pytest

from matverify import InputError, bound, check, load, parse, verify
from matverify.bounds import driver, is_about
from matverify.language.reader import parse_setting
from support.paths import ROOT

EXAMPLES = ROOT / "examples"
LINE = "transmitters S R\nreceivers R A\nno link from S to A\nsymbols u for A at S\n"
DIRECT = "transmitters S R\nreceivers R A\nsymbols u for A at S\nsecret u from R\n"


def of_text(text, linear=False):
    return driver.bound_network(driver.network_of(parse_setting(text)[0]), None, None, linear)


def test_a_relay_makes_the_x_channel_a_broadcast_channel():
    """No relay can do better than one transmitter with all messages and delayed CSIT."""
    report = check(EXAMPLES / "relay_x.scheme")
    assert (report.upper_bound, report.optimal) == (Fraction(4, 3), True)


def test_two_hops_with_delayed_csit():
    head = (EXAMPLES / "two_hop.scheme").read_text(encoding="utf-8").partition("slot 1")[0] + "period 3\n"
    assert of_text(head.replace("delay 0", "")).upper_bound == Fraction(4, 3)
    assert check(EXAMPLES / "two_hop.scheme").upper_bound == 2


def test_half_duplex_counts_as_full_and_the_bound_says_so():
    scheme = load(EXAMPLES / "two_way_relay.scheme")
    result = bound(scheme)
    assert (result.upper_bound, result.achieved) == (2, 1)
    assert "counts as full duplex" in str(result) and "even with full duplex" in result.line()
    assert "half duplex" not in result.proof() and "whose slots" not in result.line()
    assert is_about(result.certificate, scheme.setting, scheme.slots)
    assert "duplex" not in str(of_text(LINE))


def test_a_half_duplex_node_can_keep_itself_from_a_secret():
    """It sends, and so hears nothing. Were it always listening, it would hear all that A does."""
    deafened = "delay never\nno link from R to A\nnoise z at R\n"
    scheme = parse(DIRECT + deafened + "half duplex R\nslot 1: u, z")
    assert verify(scheme).verdict == "proved" and of_text(DIRECT + deafened).upper_bound == 0
    result = bound(scheme)
    assert result.optimal and "no secret is kept from it" in str(result) and "secret" not in result.proof()
    assert not is_about(result.certificate, parse_setting(DIRECT + deafened)[0], 0)


def test_a_node_knows_its_own_noise_though_the_setting_declares_none():
    """R sends a key to S. Without it, E would hear all that R does."""
    text = "transmitters S R\nreceivers S R E\nsymbols u for R at S\nsecret u from E\n"
    text += "delay never\nno link from R to E\n"
    scheme = parse(text + "noise z at R\nperiod 1\nslot 1: 0, z\nslot 2: u + S[1]")
    assert verify(scheme).verdict == "proved"
    assert of_text(text, linear=True).upper_bound == scheme.dof == 1


def test_the_shares_are_those_of_one_period():
    """S reaches R in one slot of two. The scheme's own three slots would make it two of three."""
    scheme = parse(LINE + "no link from S to R in 2\nperiod 2\nslot 1: u\nslot 2: 0\nslot 3: 0, R[1]")
    result = bound(scheme)
    assert (result.upper_bound, result.optimal) == (Fraction(1, 2), True)
    assert "like slots 1..2" in result.line()
    assert of_text(LINE + "no link from S to R in 2\nperiod 5").upper_bound == Fraction(4, 5)


def test_a_repeat_that_reaches_into_the_next_period_is_refused():
    scheme = parse(LINE + "same channel for A in 2 3\nperiod 2\nslot 1: u\nslot 2: 0\nslot 3: 0, R[1]")
    with pytest.raises(InputError, match="from one `period` into the next"):
        bound(scheme)

"""Relays with noise, against the textbook formulas for amplifying at a fixed gain."""

import numpy as np
import pytest
from scipy.integrate import dblquad, quad

from matverify import InputError, load, parse, simulate
from support.paths import ROOT

LINE = "transmitters S R\nreceivers A R\nno link from S to A\nsymbols u for A at S\nslot 1: u\n"


def mean_bits(snr):
    """E log₂(1 + snr(x, y)), for the power gains x and y of two Rayleigh links."""
    return dblquad(lambda x, y: np.log2(1 + snr(x, y)) * np.exp(-x - y), 0, 30, 0, 30, epsabs=1e-4)[0]


def amplified(power):
    """The relay hears the power P·x + 1, which is P + 1 on average, and scales that to P."""
    gain = power / (power + 1)
    return mean_bits(lambda x, y: gain * y * power * x / (gain * y + 1))


def agrees(text, snr_db, expected):
    (point,) = simulate(parse(text), snr_db, trials=3000).points
    return abs(point.sum_rate - expected) < 1.5 * point.ci95 + 0.02 * expected


@pytest.mark.parametrize("snr_db", [-5, 5, 20])
def test_a_relay_that_amplifies_passes_its_noise_on(snr_db):
    power = 10 ** (snr_db / 10)
    assert agrees(LINE + "slot 2: 0, R[1]", snr_db, amplified(power) / 2)
    noiseless = mean_bits(lambda x, y: power * x * y)
    assert noiseless > 1.12 * amplified(power)  # so the test can tell them apart


def test_copies_that_overlap_share_the_power():
    assert agrees(LINE + "slot 2: 0, R[1]\nperiod 1", 10, amplified(5))


def test_a_relay_that_decodes_passes_no_noise_on():
    one_link = quad(lambda y: np.log2(1 + 10 * y) * np.exp(-y), 0, 40)[0]
    assert agrees(LINE + "slot 2: 0, u", 10, one_link / 2)
    assert any("free of error" in line for line in simulate(parse(LINE + "slot 2: 0, u"), trials=2).assumes)


def test_each_end_of_a_two_way_relay_cancels_its_own_symbol():
    text, gain = (ROOT / "examples" / "two_way_relay.scheme").read_text(encoding="utf-8"), 10 / 11
    assert agrees(text, 10, mean_bits(lambda x, y: gain * y * 5 * x / (gain * y + 1)))


def test_a_node_learns_nothing_from_the_echo_of_its_own_output():
    # A's second output is a noisy copy of its first. With independent noise it would seem to help.
    text = """transmitters S A R\nreceivers A R\nno link from S to R\nsymbols u for A at S
        slot 1: u\nslot 2: 0, A[1]\nslot 3: 0, 0, R[2]"""
    direct = text.partition("slot 2")[0] + "slot 2: 0\nslot 3: 0"
    one_link = quad(lambda x: np.log2(1 + 10 * x) * np.exp(-x), 0, 40)[0]
    assert agrees(text, 10, one_link / 3) and agrees(direct, 10, one_link / 3)


def test_the_slope_is_over_the_period():
    assert simulate(load(ROOT / "examples" / "two_hop.scheme"), 0, trials=20).slope == pytest.approx(
        4 / 3, 1e-3
    )
    with pytest.raises(InputError, match="copies clash"):
        simulate(load(ROOT / "examples" / "wrong_period.scheme"))

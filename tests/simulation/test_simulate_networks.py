"""Rates and leaks in the settings of format 2."""

import csv
import io

import numpy as np
import pytest

from matverify import InputError, catalog_scheme, load, parse, simulate, verify
from matverify.runtime import progress
from matverify.simulation.signals import Simulator
from support.paths import EXAMPLES
from support.rates import ONE_LINK, near, rayleigh
from support.sendable_networks import sendable_network

PAIRS = "transmitters S T\nreceivers A B\nsymbols u for A at S\nsymbols v for B at T\n"
KNOWN_AT_ONCE = "antennas 2\nreceivers A B\ndelay 0\nsymbols u for A\nsymbols v for B\n"


def example(name):
    return load(EXAMPLES / f"{name}.scheme")


def variant(name, old, new):
    text = (EXAMPLES / f"{name}.scheme").read_text(encoding="utf-8")
    assert old in text
    return parse(text.replace(old, new))


def gaussian(*shape):
    return np.random.default_rng(1).normal(0, 0.5**0.5, (*shape, 2)) @ [1, 1j]


@pytest.mark.parametrize(
    ("name", "dof"),
    [
        ("alternating", 5 / 3),
        ("blind", 4 / 3),
        ("cached", 2),
        ("interference_36_31", 36 / 31),
        ("interference_outputs", 6 / 5),
        ("partly_connected", 3 / 2),
        ("wiretap", 2 / 3),
        ("x_channel", 6 / 5),
        ("zero_forcing_three", 3),
        ("x_channel_8_7", 8 / 7),
        ("interference_9_8", 9 / 8),
        ("x_channel_outputs", 4 / 3),
        ("interference_mimo", 12 / 5),
        ("confidential", 1),
        ("hybrid_9_5", 9 / 5),
        ("space_time", 2),
        ("coded_caching", 12 / 5),
    ],
)
def test_the_slope_is_the_dof(name, dof):
    assert simulate(example(name), 0, trials=30).slope == pytest.approx(dof, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("blind", "same channel for B in 1 2"),
        ("cached", "known u to B"),
        ("partly_connected", "no link from U to A"),
        ("x_channel", " where p = mix(B[1], B[2])"),
    ],
)
def test_the_slope_falls_without_a_part_of_the_setting(name, line):
    """In each, one receiver loses one dimension, which leaves a symbol a slot."""
    assert simulate(variant(name, line, ""), 0, trials=30).slope == pytest.approx(1, rel=1e-3)


def test_slopes_of_random_networks_are_the_verifiers_ranks():
    compared = 0
    for seed in range(30):
        scheme = sendable_network(seed)
        if not (report := verify(scheme)).receivers:
            with pytest.raises(InputError, match="no solution"):
                simulate(scheme, trials=2)
            continue
        low, high = (point.receivers for point in simulate(scheme, [110, 130], trials=10).points)
        doublings = np.log2(100) / scheme.slots
        for before, after, counts in zip(low, high, report.receivers, strict=True):
            assert (after.rate - before.rate) / doublings == pytest.approx(counts.decodable, abs=0.05), seed
            if counts.secret:
                assert (after.leak - before.leak) / doublings == pytest.approx(counts.leaked, abs=0.05), seed
        compared += 1
    assert compared > 20


def test_a_cache_removes_interference():
    (point,) = simulate(example("cached"), 20, trials=3000).points
    assert near(point, 2 * rayleigh(20, 1 / 2))


def test_links_that_are_absent_leave_two_channels_that_share_the_power():
    scheme = parse(PAIRS + "no link from S to B\nno link from T to A\nslot 1: u, 3*v")
    (point,) = simulate(scheme, 20, trials=3000).points
    assert near(point, rayleigh(20, 1 / 10) + rayleigh(20, 9 / 10))


def test_separate_transmitters_scale_by_no_channel():
    """One transmitter divides out the weight h of h·u. Of two, neither may, so the link fades twice."""
    slots = "slot 1: 0\nslot 2: A[1](u)"
    assert near(simulate(parse(ONE_LINK + slots), 10, trials=4000).points[0], rayleigh(10) / 2)
    result = simulate(parse(PAIRS + slots), 10, trials=4000)
    twice = np.log2(1 + 10 * abs(gaussian(200_000, 2).prod(axis=1)) ** 2).mean() / 2
    assert near(result.points[0], twice) and "on average" in result.assumes[0]


@pytest.mark.parametrize("name", ["x_channel", "interference_outputs"])
def test_fixed_gains_give_unit_power_on_average(name):
    """Through channels of unit variance that the entries do not depend on, as much arrives as was sent."""
    network = Simulator(example(name), 500)
    heard, _ = network.received(network.draw(10_000, np.random.default_rng(3)))
    assert (abs(heard) ** 2).sum(axis=3).mean(axis=(0, 2)) == pytest.approx(1, rel=0.07)


def test_what_is_assumed_is_said():
    result = simulate(example("interference_outputs"), 0, trials=2)
    assert "without the receiver's noise" in result.assumes[1] and result.assumes[1] in str(result)
    assert "3 separate transmitters" in str(result).splitlines()[0]
    assert simulate(example("blind"), 0, trials=2).assumes == ()


def test_beams_chosen_by_a_where_have_the_rate_of_zero_forcing():
    for point in simulate(example("zero_forcing_three"), [0, 30], trials=3000).points:
        assert near(point, 3 * rayleigh(point.snr_db, 1 / 3))


@pytest.mark.parametrize(
    ("lets", "slope"),
    [
        ("let x = mix(u), y = mix(u) where B[1](x, y) = 0, 2*B[1](x, y) = 0", 1),  # one equation twice
        ("let x = mix(u), y = mix(u) where B[1](x, y) = 0, A[1](x, y) = 0", 0),  # only the zero solution
        ("let x = mix(u, v), y = mix(u) where B[1](x, y) = 0", 1),  # v is forced out
        ("let x = mix(u), y = mix(u) where B[1](x, y) = u, A[1](x, y) = 0", 0),  # one solution
        ("let x = mix(u), y = mix(u) where A[1](x, y) = u", 1),
        ("let x = mix(u), y = mix(u) where 0 = 0", 1),
        (f"let w = {10**400}*u\nlet x = mix(w), y = mix(w) where B[1](x, y) = 0", 1),
    ],
    ids=range(7),
)
def test_wheres_of_every_rank(lets, slope):
    result = simulate(parse(f"{KNOWN_AT_ONCE}{lets}\nslot 1: x, y"), 0, trials=50)
    assert result.slope == pytest.approx(slope, abs=1e-4)


@pytest.mark.parametrize("big", [10**20, 10**400], ids=["20", "400"])
def test_a_where_beyond_double_precision_is_refused(big):
    text = f"let x = mix(u), y = mix({big}*u) where B[1](x, y) = 0\nslot 1: x, y"
    with pytest.raises(InputError, match="double precision"):
        simulate(parse(KNOWN_AT_ONCE + text), 0, trials=50)


def test_a_where_with_no_solution_has_no_rates(cli, tmp_path):
    path = tmp_path / "my.scheme"
    path.write_text(KNOWN_AT_ONCE + "let x = mix(u) where x = v\nslot 1: x", encoding="utf-8")
    with pytest.raises(InputError, match="the where on line 6 has no solution"):
        simulate(load(path))
    run = cli("simulate", path, "--json")
    assert (run.code, run.json["points"]) == (1, []) and "line 6" in run.err


def test_what_a_transmitter_does_not_have_is_not_sent():
    with pytest.raises(InputError, match=r"slot 3 uses .* S does not have"):
        simulate(example("wrong_x_channel_shared"))


def test_the_leak_against_closed_forms():
    head = "antennas 1\nreceivers A B\nsymbols u for A\nnoise k\nsecret u from B\nknown k to A\n"
    (bare,) = simulate(parse(head + "slot 1: u"), 20, trials=3000).points
    assert bare.leak == pytest.approx(rayleigh(20), abs=2 * bare.leak_ci95)
    (masked,) = simulate(parse(head + "slot 1: u + k"), 20, trials=3000).points
    assert masked.leak == pytest.approx(rayleigh(20) - rayleigh(20, 1 / 2), abs=2 * masked.leak_ci95)
    assert near(masked, rayleigh(20, 1 / 2))
    assert [r.leak for r in masked.receivers] == [None, pytest.approx(masked.leak)]
    assert simulate(parse(head + "known k to B\nslot 1: u + k"), trials=9).leak_slope == pytest.approx(1)


@pytest.mark.parametrize(("name", "slope"), [("wiretap", 0), ("wrong_wiretap_leak", 1 / 3)])
def test_the_leak_in_every_format(cli, tmp_path, name, slope):
    words = "simulate", EXAMPLES / f"{name}.scheme", "--trials", 100, "--snr", "60,90"
    data = cli(*words, "--json", "--plot", tmp_path / "a.svg").json
    low, high = (point["leak"] for point in data["points"])
    assert data["leak_slope"] == pytest.approx(slope, abs=1e-4)
    assert high - low == pytest.approx(slope * np.log2(1000), abs=0.01)
    assert [float(row["leak"]) for row in csv.DictReader(io.StringIO(cli(*words, "--csv").out))] == [
        low,
        high,
    ]
    text = cli(*words).out
    assert f"{high:.3f}" in text and ("leaked ones 1/3" in text) == bool(slope)
    picture = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert ">leak<" in picture and "TDMA" not in picture


@pytest.mark.parametrize(
    ("text", "tdma", "zero_forcing"),
    [
        (PAIRS, rayleigh(10), None),
        # T's one antenna, not all three, sends to A's two. E log(1 + 10 g), g ~ Gamma(2), is 4.0586.
        ("transmitters S:2 T\nreceivers A:2\nsymbols u for A at T\n", 4.0586, None),
        (PAIRS.replace("at S", "at S T").replace("at T", "at S T"), rayleigh(10), 2 * rayleigh(10, 1 / 2)),
        (PAIRS + "no link from S to A\nno link from T to B in 1\n", None, None),
        (ONE_LINK.replace("antennas 1", "antennas 2") + "noise n\n", rayleigh(10), 4.0586),
        (KNOWN_AT_ONCE + "secret u from B\n", None, None),
    ],
    ids=range(6),
)
def test_baselines_fit_the_setting(text, tdma, zero_forcing):
    result = simulate(parse(text + "slot 1: 0"), 10, trials=2)
    assert result.points[0].tdma == (tdma and pytest.approx(tdma, 1e-4))
    assert result.points[0].zero_forcing == (zero_forcing and pytest.approx(zero_forcing, 1e-4))
    assert ("left out" in str(result)) == (tdma is None)


def test_long_work_is_announced():
    def stop(sentence):
        raise KeyboardInterrupt(sentence)

    with progress.listening(stop):
        simulate(catalog_scheme(K=2), trials=10)
        with pytest.raises(KeyboardInterrupt, match="simulating 1,000 trials will take"):
            simulate(catalog_scheme(K=6))

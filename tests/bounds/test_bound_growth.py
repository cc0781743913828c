"""Settings whose pasts are too many to list."""

from fractions import Fraction
from itertools import product
from random import Random

import pytest

from matverify import bound, recheck_bound
from matverify.bounds import driver, is_about
from matverify.bounds.entropy import growth, prover
from matverify.language.reader import parse_setting
from support.bound_ranks import random_setting


def of_text(text, linear=False, weights=None):
    return driver.bound_network(driver.network_of(parse_setting(text)[0]), None, weights, linear)


def pairs(count, more_receivers=""):
    names = range(count)
    head = f"transmitters T0..T{count - 1}\nreceivers R0..R{count - 1} {more_receivers}\n"
    return head + "".join(f"symbols u{i} for R{i} at T{i}\n" for i in names)


@pytest.fixture
def grown_only(monkeypatch):
    monkeypatch.setattr(prover, "MOST_INEQUALITIES", 0)
    monkeypatch.setattr(prover, "_MOST_FOR_THE_PAPERS", 0)


def test_a_ring_of_five():
    absent = (f"no link from T{(r + gap) % 5} to R{r}\n" for r in range(5) for gap in (2, 3, 4))
    result = of_text(pairs(5) + "delay never\n" + "".join(absent))
    assert result.upper_bound == Fraction(5, 2) and "a part of it was used" in str(result)


@pytest.mark.parametrize(("T", "K"), [(4, 4), (3, 5)])
def test_x_channels_known_at_once(T, K, grown_only):
    """The value TK / (T + K - 1) is that of interference alignment."""
    symbols = "".join(f"symbols u{r}_{t} for R{r} at T{t}\n" for r in range(K) for t in range(T))
    text = f"transmitters T0..T{T - 1}\nreceivers R0..R{K - 1}\ndelay 0\n{symbols}"
    assert of_text(text).upper_bound == Fraction(T * K, T + K - 1)


def test_three_pairs_and_an_eavesdropper():
    assert of_text(pairs(3, "E") + "delay 0\nsecret u0 u1 u2 from E").upper_bound == Fraction(6, 5)


def test_four_receivers_in_all_sixteen_states():
    """To zero-force to the receivers known at once gives 2, and 1/16 more from the slot that has none."""
    result = bound(M=4, csit=",".join(map("".join, product("PD", repeat=4))))
    assert Fraction(33, 16) <= result.upper_bound < 4 and result.certificate["version"] == 2
    with pytest.raises(recheck_bound.Rejected):
        recheck_bound.confirm({**result.certificate, "weights": ["4", "0", "0", "0"]})


def test_many_receivers_give_theorems_2_and_3(grown_only):
    def harmonic(k):
        return sum(Fraction(1, i) for i in range(1, k + 1))

    result = bound(K=40)
    assert result.upper_bound == 40 / harmonic(40) and "loose" not in str(result)
    corners = (sum(range(7 - served, 7)) / harmonic(served) for served in range(1, 7))
    assert bound(K=6, weights=range(1, 7)).upper_bound == max(corners)


@pytest.mark.parametrize(
    ("csit", "value"), [("NNNN", 1), ("PD,DP", Fraction(5, 3)), ("PN,NP", Fraction(3, 2))]
)
def test_chains_use_rule_7_and_states_that_change_places(csit, value, grown_only):
    assert bound(M=2, csit=csit).upper_bound == value


def test_a_grown_program_knows_a_wiretap(grown_only):
    assert of_text("antennas 2\nreceivers A B\nsymbols a for A\nsecret a from B").upper_bound == Fraction(
        2, 3
    )


def test_a_grown_program_is_never_below_the_full_one_and_mostly_meets_it(monkeypatch):
    networks = [driver.network_of(random_setting(Random(seed), 5), 5) for seed in range(24)]
    small = [network for network in networks if network.K + len(network.messages) <= 5]
    full = [driver.bound_network(network, None, None, False).upper_bound for network in small]
    monkeypatch.setattr(prover, "MOST_INEQUALITIES", 0)
    gaps = [
        driver.bound_network(n, None, None, False).upper_bound - b for n, b in zip(small, full, strict=True)
    ]
    assert min(gaps) == 0 and gaps.count(0) >= 0.8 * len(gaps) >= 8


def test_a_bound_is_never_above_that_of_an_easier_problem(grown_only, monkeypatch):
    """The program for the problem itself is kept from growing."""
    real = growth.GrowingProgram._along

    def stunted(program, chain):
        return iter(()) if program._linear or any(program._network.secret) else real(program, chain)

    monkeypatch.setattr(growth.GrowingProgram, "_along", stunted)
    monkeypatch.setattr(growth.GrowingProgram, "_wiretaps", lambda _: iter(()))
    public = "antennas 2\nreceivers A B\nsymbols a for A\nsymbols b for B\n"
    assert of_text(public, linear=True, weights="1,2").upper_bound == 2
    secret = public + "symbols s for A\nsecret s from B"
    result = of_text(secret, weights="1,2,2")
    assert (result.upper_bound, result.weights) == (Fraction(8, 3), (1, 2, 2))
    assert "does not use the secrets" in str(result) and "secret" not in result.proof()
    assert is_about(result.certificate, parse_setting(secret)[0], 0)
    assert not is_about(
        of_text(secret.replace("antennas 2", "antennas 1")).certificate, parse_setting(secret)[0], 0
    )


def test_a_bound_that_needs_the_secrets_is_not_about_the_setting_without_them():
    public = "antennas 2\nreceivers A B\nsymbols a for A\n"
    assert not is_about(of_text(public + "secret a from B").certificate, parse_setting(public)[0], 0)


@pytest.mark.parametrize(
    ("text", "weights", "value"),
    [
        ("antennas 3\nreceivers A:2 B:4\nsymbols a for A\nsymbols b for B", (2, 1), 4),
        ("antennas 3\nreceivers A:2 B:4\nsymbols a for A B", (1,), 2),
        ("antennas 3\nreceivers A:2 B\nsymbols a for A\nsymbols b for B\nsecret a from B", (1, 1), 1),
        ("transmitters S T\nreceivers A:2\nsymbols a for A at S\nno link from S to A in 3", (3,), 2),
    ],
)
def test_what_one_message_reaches_alone(text, weights, value):
    assert prover.reached_alone(driver.network_of(parse_setting(text)[0]), weights) == value


def test_no_further_program_is_made_once_one_message_alone_meets_the_bound(monkeypatch):
    """With no CSIT, nothing beats serving the receiver with the most antennas."""
    monkeypatch.setattr(prover, "EntropyProgram", None)
    result = bound(M=6, N=range(1, 7), csit="NNNNNN")
    assert result.upper_bound == 6 and "loose" not in str(result)

from fractions import Fraction
from random import Random

import pytest
from flint import fmpz

from matverify import InputError
from matverify.simulation import erasure, packet_sums, packet_xor


@pytest.mark.parametrize("delay", [1, 20])
@pytest.mark.parametrize(("epsilon", "capacity"), [(0.1, 33 / 35), (0.5, 3 / 5), (0.9, 19 / 145)])
def test_reaches_capacity(epsilon, capacity, delay):
    run = erasure(epsilon, 5000, delay=delay)
    assert run.delivered
    assert run.capacity == pytest.approx(capacity)
    assert run.retransmission == pytest.approx(1 - epsilon)
    assert run.sum_rate == 10_000 / run.slots == pytest.approx(capacity, rel=0.05)
    assert run.sum_rate > run.retransmission
    # A share ε/(1 + ε) of each receiver's packets is overheard, and each takes 1/(1 − ε) XORs.
    assert run.xor_slots == pytest.approx(5000 * epsilon / (1 - epsilon**2), rel=0.15)


@pytest.mark.parametrize(
    ("K", "epsilon", "delay", "slots_for_one_each"),
    [
        (1, 0.5, 1, 2),
        (3, 0.9, 1, 10 + 100 / 19 + 1000 / 271),
        (4, 0.2, 20, 5 / 4 + 25 / 24 + 125 / 124 + 625 / 624),
        (6, 0.5, 1, 2 + 4 / 3 + 8 / 7 + 16 / 15 + 32 / 31 + 64 / 63),
    ],
)
def test_more_receivers_reach_capacity(K, epsilon, delay, slots_for_one_each):
    run = erasure(epsilon, 5000, K=K, delay=delay)
    assert run.delivered
    assert run.capacity == pytest.approx(K / slots_for_one_each)
    assert run.sum_rate == 5000 * K / run.slots == pytest.approx(run.capacity, rel=0.05)
    assert (run.xor_slots > 0) == (K > 1)


def test_small_runs_are_delivered_whatever_the_losses():
    dice = Random(0)
    for seed in range(150):
        epsilon, packets = dice.choice([0, 0.3, 0.6, 0.95]), dice.randint(1, 12)
        K, delay = dice.randint(1, 6), dice.choice([1, 2, 7, 100])
        assert erasure(epsilon, packets, K=K, delay=delay, seed=seed).delivered


def test_a_seed_gives_two_receivers_the_run_that_it_always_has():
    assert round(erasure(0.5).sum_rate, 4) == 0.5962


def test_the_field_holds_every_payload():
    modulus = packet_sums.PRIME
    assert modulus > 256**32 and fmpz(modulus).is_probable_prime()


def test_a_receiver_of_sums_needs_all_of_its_equations(monkeypatch):
    decode = packet_sums.decode
    monkeypatch.setattr(packet_sums, "decode", lambda heard: decode(heard[:-1]))
    assert not erasure(0.5, 100, K=4).delivered


def test_a_sum_that_differs_from_its_header_is_caught(monkeypatch):
    encode = packet_sums.Encoder.encode
    monkeypatch.setattr(packet_sums.Encoder, "encode", lambda self, h: encode(self, h) + (len(h) == 3))
    assert not erasure(0.5, 100, K=4).delivered


def test_decoding_copes_with_repeated_equations_and_free_unknowns():
    # Packets 0 and 1 are 2 and 3. Of packets 2 and 3 only the sum, 7, is determined.
    sums = [({0: 1, 1: 1}, 5), ({0: 2, 1: 2}, 10), ({0: 1, 2: 1, 3: 1}, 9), ({2: 1, 3: 1}, 7)]
    heard = [(packet_sums.Header(packet_sums.Sum(tuple(row.items())), 0, ()), total) for row, total in sums]
    values = packet_sums.decode(heard)
    assert (values[0], values[1], (values[2] + values[3]) % packet_sums.PRIME) == (2, 3, 7)
    assert packet_sums.decode([*heard[:1], (heard[1][0], 11)]) == {}


@pytest.mark.parametrize("delay", [1, 500])
def test_no_erasures(delay):
    run = erasure(0, 100, delay=delay)
    assert (run.slots, run.xor_slots, run.sum_rate, run.capacity, run.delivered) == (200, 0, 1, 1, True)


def test_a_packet_is_repeated_only_after_its_acknowledgement():
    runs = [erasure(0.7, 1, delay=1000, seed=seed) for seed in range(20)]
    assert all(run.delivered and run.slots % 1000 < 100 for run in runs)
    assert all(run.slots == 2 or run.slots > 1000 for run in runs)
    assert max(run.slots for run in runs) > 1000


def test_seed_and_progress():
    calls = []
    assert erasure(Fraction(1, 2), 50, progress=lambda *call: calls.append(call)) == erasure(0.5, 50)
    assert calls[-1] == (100, 100)
    assert erasure(0.5, 500, seed=1).slots != erasure(0.5, 500).slots


def test_a_receiver_that_does_not_undo_the_xor_is_caught(monkeypatch, cli):
    def careless(heard):
        return {number: payload for header, payload in reversed(heard) for number in header}

    monkeypatch.setattr(packet_xor, "decode", careless)
    run = cli("erasure", "--epsilon", 0.5, "--packets", 50)
    assert run.code == 1 and "not delivered" in run.out


def test_a_receiver_cannot_use_what_it_did_not_hear(monkeypatch):
    acknowledge = packet_xor.Encoder.acknowledge

    def optimistic(self, header, arrived):
        self._held_by_other.update(header)
        acknowledge(self, header, arrived)

    monkeypatch.setattr(packet_xor.Encoder, "acknowledge", optimistic)
    assert not erasure(0.5, 200).delivered


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *(({"epsilon": e}, "below 1") for e in (1, 1.5, -0.1, float("nan"), float("inf"), 10**400)),
        ({"epsilon": 1 - Fraction(1, 10**30)}, "below 1"),
        *(({"epsilon": e}, "must be a number") for e in ("0.5", None, False, 0.5j)),
        ({"epsilon": 1 - 1e-12}, "slots"),
        *(({"packets": n}, "packets") for n in (0, 2.5, 10**12)),
        *(({"K": K}, "K must") for K in (0, 7, 2.5, True)),
        ({"K": 3, "packets": 20_001}, "packets"),
        ({"K": 6, "epsilon": 0.9999}, "slots"),
        ({"delay": 0}, "delay"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(InputError, match=cause):
        erasure(**{"epsilon": 0.5, **options})


def test_command(cli):
    data = cli("erasure", "--epsilon", 0.5, "--packets", 2000, "--json").json
    assert data["delivered"] is True and data["capacity"] == pytest.approx(0.6)
    assert data["sum_rate"] == pytest.approx(0.6, rel=0.05)
    assert "byte for byte" in cli("erasure", "--epsilon", 0).out
    assert [cli("erasure", "--epsilon", e).code for e in (1, -0.5, "nan", "x")] == [2] * 4


def test_command_with_more_receivers(cli):
    data = cli("erasure", "--K", 3, "--epsilon", 0.5, "--packets", 100, "--json").json
    assert data["K"] == 3 and data["delivered"] is True and data["capacity"] == pytest.approx(63 / 94)
    assert set(data) - {"K"} == {
        "epsilon", "packets", "delay", "seed", "slots", "xor_slots", "sum_rate", "retransmission", "capacity",
        "delivered",
    }  # fmt: skip
    assert cli("erasure", "--K", 7, "--epsilon", 0.5).code == 2

"""The checker of bounds says no to forged proofs, and stands alone."""

import copy
import gzip
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from matverify import recheck_bound
from matverify.bounds import bound, driver
from matverify.bounds.entropy.certificate import described
from matverify.language.reader import parse_setting
from matverify.recheck_bound import Rejected, Unreadable, confirm, describe
from support.paths import TESTS

SAMPLE = TESTS / "formats" / "bound-1.json"
BROADCAST = "antennas 2\nreceivers A B\nsymbols a for A\nsymbols b for B\n"
PAIRS = "transmitters S T\nreceivers A B\nsymbols a for A at S\nsymbols b for B at T\n"
X_CHANNEL = PAIRS + "symbols c for A at T\nsymbols d for B at S\n"
NEVER = BROADCAST + "delay never\n"


def network(text):
    return driver.network_of(parse_setting(text)[0])


def certificate_of(text, linear=False):
    return driver.bound_network(network(text), None, None, linear).certificate


@pytest.fixture
def sample():
    return json.loads(SAMPLE.read_text(encoding="utf-8"))


def test_the_stored_sample_holds(sample):
    assert confirm(sample) == Fraction(9, 5)
    assert "at most 9/5 for linear schemes" in describe(sample) and "CSIT PDD" in describe(sample)
    assert "with weights 1, 2," in describe(bound(K=2, weights="1,2").certificate)


@pytest.mark.parametrize(
    ("text", "linear", "other"),
    [
        (BROADCAST, False, BROADCAST + "delay 0"),
        (BROADCAST, False, BROADCAST + "delay 0 for B in 3"),
        (BROADCAST, False, BROADCAST + "same channel in 1 2"),
        (BROADCAST, False, BROADCAST + "known a to B\nknown b to A"),
        (BROADCAST, False, BROADCAST.replace("A B", "A:2 B:2")),
        (BROADCAST.replace("antennas 2", "antennas 1"), False, BROADCAST),
        (NEVER, True, BROADCAST),
        (NEVER, True, NEVER + "feedback 1"),
        (NEVER, True, NEVER + "same channel for B in 1 2\nsame channel for A in 2 3"),
        (NEVER, False, BROADCAST),
        (NEVER, False, NEVER + "feedback 1"),
        (NEVER + "delay 1 for A", False, BROADCAST),
        (PAIRS, False, PAIRS + "no link from S to B\nno link from T to A"),
        (PAIRS, False, PAIRS.replace("at S", "at S T").replace("at T", "at S T")),
        (X_CHANNEL, True, X_CHANNEL + "feedback 1 for A at S\nfeedback 1 for B at T"),
        (X_CHANNEL, True, X_CHANNEL + "delay 0 at T"),
    ],
)
def test_a_proof_does_not_carry_over_to_a_setting_in_which_schemes_do_better(text, linear, other):
    certificate = certificate_of(text, linear)
    with pytest.raises(Rejected):
        confirm({**certificate, "setting": described(network(other), certificate["version"])})


NOTHING = {"messages": [], "outputs": []}
NO_ANTENNAS, ONE_FRESH = {"named": [], "fresh": 0}, {"named": [], "fresh": 1}
SWAP = {"rule": "symmetry", "message": 0, "receivers": [1, 0], "transmitters": [0]}
SEPARATE = {"rule": "separate_transmitters", "past": NOTHING, "receiver": 0, "versus": 1}
SILENT = {
    "rule": "span",
    "past": {"messages": [0, 1], "outputs": []},
    "state": 0,
    "antennas": ONE_FRESH,
    "other": NO_ANTENNAS,
}
HEARS_A = {"messages": [], "outputs": [0]}


@pytest.mark.parametrize(
    ("text", "linear", "step", "cause"),
    [
        (
            BROADCAST + "feedback 1 for A",
            False,
            {"rule": "monotone", "past": NOTHING, "more": HEARS_A},
            "is fed back",
        ),
        (
            BROADCAST,
            False,
            {"rule": "submodular", "past": NOTHING, "first": HEARS_A, "second": HEARS_A},
            "share an output",
        ),
        (BROADCAST, False, {"rule": "decoding", "past": HEARS_A, "receiver": 1}, "lacks"),
        (BROADCAST + "known b to A", False, {"rule": "decoding", "past": HEARS_A, "receiver": 0}, "lacks"),
        (BROADCAST + "secret a from B", False, SILENT, "do not determine"),
        (PAIRS + "feedback 1", False, SILENT, "do not determine"),
        (BROADCAST, False, {**SILENT, "rule": "power", "antennas": {"named": [0], "fresh": 0}}, "not named"),
        (BROADCAST, False, {**SILENT, "rule": "fresh_is_best", "extra": ONE_FRESH}, "linear schemes only"),
        (NEVER, False, {**SEPARATE, "rule": "least_alignment"}, "linear schemes only"),
        (
            NEVER,
            True,
            {**SEPARATE, "rule": "least_alignment", "past": HEARS_A},
            "holds the receiver's output",
        ),
        (NEVER.replace("A B", "A B:2"), True, {**SEPARATE, "rule": "least_alignment"}, "too few antennas"),
        (PAIRS, False, SEPARATE, "linear schemes only"),
        (PAIRS, True, {**SEPARATE, "past": HEARS_A}, "holds an output"),
        (PAIRS + "feedback 1 for B", True, SEPARATE, "fed back"),
        (PAIRS.replace("at S", "at S T"), True, SEPARATE, "shared"),
        (PAIRS + "delay 0 for A at T in 9", True, SEPARATE, "not fresh"),
        (BROADCAST, False, {**SWAP, "receivers": [0, 0]}, "same name"),
        (BROADCAST.replace("A B", "A B:2"), False, SWAP, "unequal antennas"),
        (BROADCAST + "delay 0 for A", False, SWAP, "changes a state"),
        (BROADCAST + "delay never for A", False, SWAP, "changes the feedback"),
        (BROADCAST + "feedback 1 for A", False, SWAP, "changes the feedback"),
        (BROADCAST + "known a to B", False, SWAP, "changes the messages"),
        (PAIRS, False, {**SWAP, "transmitters": [0, 1]}, "changes the messages"),
        (BROADCAST, False, {"rule": "nonnegative", "message": 0, "times": "-1"}, "negative number"),
        (BROADCAST, False, {"rule": "__init__"}, "no rule"),
    ],
)
def test_each_hypothesis_is_enforced(sample, text, linear, step, cause):
    net = network(text)
    forged = {**sample, "setting": described(net), "linear": linear, "weights": ["1"] * len(net.messages)}
    with pytest.raises(Rejected, match=f"step 1: .*{cause}"):
        confirm({**forged, "steps": [{"times": "1", **step}]})


HALF_LINKED = PAIRS + "no link from S to B"
EXCHANGE = {**SEPARATE, "rule": "exchange", "slots": [1]}
IMAGES = {**EXCHANGE, "rule": "aligned_images"}


@pytest.mark.parametrize(
    ("text", "linear", "step", "cause"),
    [
        (NEVER, False, {**EXCHANGE, "rule": "generic_choice"}, "linear schemes only"),
        (NEVER, False, {**EXCHANGE, "past": SILENT["past"]}, "determines every transmitter"),
        (NEVER + "feedback 1 for B", False, EXCHANGE, "other's output is fed back"),
        (NEVER + "delay 9 for B", False, EXCHANGE, "other's channel is learnt"),
        (HALF_LINKED + "\ndelay never", False, EXCHANGE, "other links"),
        (NEVER + "same channel for B in 1 2", False, {**EXCHANGE, "slots": [2]}, "repeat differently"),
        (NEVER, False, {**IMAGES, "past": HEARS_A}, "holds the receiver's output"),
        (NEVER + "feedback 1 for A", False, IMAGES, "receiver's output is fed back"),
        (HALF_LINKED, True, {**SILENT, "rule": "fresh_is_best", "extra": ONE_FRESH, "group": 1}, "miss a"),
        (HALF_LINKED, True, {**SEPARATE, "receiver": 1, "versus": 0}, "not fresh"),
        (BROADCAST + "delay 0 for A in 1 2\ndelay 0 for B in 3", False, SWAP, "changes a state"),
        (NEVER + "delay 1 for A in 1 2\ndelay 1 for B in 3", False, SWAP, "which channels are learnt"),
        (
            NEVER + "same channel in 1 2\nsame channel in 3 4\nsame channel for A in 2 3",
            False,
            SWAP,
            "or repeated",
        ),
    ],
)
def test_each_hypothesis_of_version_2_is_enforced(sample, text, linear, step, cause):
    forged = {**sample, "version": 2, "setting": described(network(text), 2), "linear": linear}
    with pytest.raises(Rejected, match=f"step 1: .*{cause}"):
        confirm({**forged, "weights": ["1", "1"], "steps": [{"times": "1", **step}]})


def test_rule_7_takes_no_more_slots_than_there_are():
    certificate = certificate_of(NEVER)
    steps = [{**step, "slots": [2]} if "slots" in step else step for step in certificate["steps"]]
    with pytest.raises(Unreadable, match="'slots' must be a whole number from 0 to 1"):
        confirm({**certificate, "steps": steps, "upper_bound": "0"})


def test_the_stored_sample_of_version_2_holds():
    stored = json.loads(SAMPLE.with_name("bound-2.json").read_text(encoding="utf-8"))
    assert confirm(stored) == Fraction(4, 3) and describe(stored).endswith("CSIT NN, repeated channels")


def test_to_leave_out_the_noise_of_a_secret_setting_does_not_silence_its_transmitter(sample):
    setting = described(network(BROADCAST + "secret a from B"))
    setting["messages"] = setting["messages"][:2]
    with pytest.raises(Rejected, match="do not determine"):
        confirm({**sample, "setting": setting, "weights": ["1", "1"], "steps": [{"times": "1", **SILENT}]})


def test_version_1_has_none_of_the_later_rules():
    with pytest.raises(Rejected, match="version 1 has no rule 'exchange'"):
        confirm({**certificate_of(NEVER), "version": 1, "setting": described(network(NEVER), 1)})


def test_symmetry_does_not_even_out_unequal_weights():
    with pytest.raises(Rejected, match="changes the messages"):
        confirm({**bound(K=2).certificate, "weights": ["2", "0"]})


def test_every_step_and_the_stated_bound_matter(sample):
    steps = sample["steps"]
    forgeries = [{"upper_bound": "7/4"}, {"linear": False}]
    for i, step in enumerate(steps):
        forgeries.append({"steps": steps[:i] + steps[i + 1 :]})
        forgeries.append(
            {"steps": [*steps[:i], {**step, "times": str(Fraction(step["times"]) / 2)}, *steps[i + 1 :]]}
        )
    for forgery in forgeries:
        with pytest.raises(Rejected):
            confirm({**sample, **forgery})


@pytest.mark.parametrize(("name", "value"), [("bound-1.json", "9/5"), ("bound-2.json", "4/3")])
def test_damage_gives_a_reason_or_leaves_the_true_bound(name, value):
    sample = json.loads(SAMPLE.with_name(name).read_text(encoding="utf-8"))

    def places(value):
        for key in range(len(value)) if isinstance(value, list) else list(value):
            yield value, key
            if isinstance(value[key], list | dict):
                yield from places(value[key])

    dice, refused = Random(1), 0
    for _ in range(600):
        damaged = copy.deepcopy(sample)
        holder, key = dice.choice(list(places(damaged)))
        holder[key] = dice.choice([None, True, -1, 0, 2, 10**30, 1.0, "x", "1/0", [], [[]], {}, [0]])
        try:
            assert confirm(damaged) == Fraction(value) and describe(damaged)
        except (Rejected, Unreadable):
            refused += 1
    assert refused > 450


def test_work_is_limited_by_size(sample, monkeypatch):
    monkeypatch.setattr(recheck_bound, "WORK_FOR_FREE", 0)
    monkeypatch.setattr(recheck_bound, "WORK_PER_BYTE", 20)
    assert confirm(sample)
    many = {**sample["setting"], "messages": sample["setting"]["messages"] * 500}
    steps = [{"rule": "secrecy", "receiver": 0, "times": "1"}] * 2_000
    with pytest.raises(Unreadable, match="more work"):
        confirm({**sample, "setting": many, "weights": ["1"] * 1_500, "steps": steps})
    steps = [{"rule": "nonnegative", "message": 0, "times": f"1/{10**900 + i}"} for i in range(50)]
    with pytest.raises(Unreadable, match="too long"):
        confirm({**sample, "steps": steps})


def test_a_large_file_buys_no_more_work_than_the_cap(sample):
    idle = {"rule": "nonnegative", "message": 0, "times": "0"}
    assert confirm({**sample, "steps": sample["steps"] + [idle] * 1_000})
    with pytest.raises(Unreadable, match="more work"):
        confirm({**sample, "steps": sample["steps"] + [idle] * 200_000})


def test_a_message_that_nobody_holds_is_refused(sample):
    """Its DoF is 0, and the sentence that describes the setting would not show why."""
    sample["setting"]["messages"][0]["held_by"] = []
    with pytest.raises(Unreadable, match="no transmitter"):
        confirm(sample)


def test_the_description_says_who_wants_and_who_holds_each_message():
    assert "for receivers (1+2, 1+3, 2+3), CSIT" in describe(bound(K=3, j=2).certificate)
    assert "for receivers (1, 1, 2, 2) at transmitters (1, 2, 1, 2)" in describe(certificate_of(X_CHANNEL))


def test_the_description_hides_no_weight():
    certificate = bound(M=1, K=13).certificate
    assert "1, 1, 0, is at most" in describe({**certificate, "weights": ["1"] * 12 + ["0"]})


@pytest.mark.parametrize(
    ("varying", "slots"), [("no link from S to B in 3", 3), ("delay 0 in 4", 4), ("same channel in 1 2", 2)]
)
def test_the_description_says_that_a_bound_is_for_the_shares_of_its_slots(varying, slots):
    covered = f"any scheme whose slots are copies of the certificate's {slots}, with"
    assert covered in describe(certificate_of(PAIRS + varying))
    assert "any scheme, with" in describe(certificate_of(PAIRS))


def test_the_files_that_are_read(tmp_path, monkeypatch, capsys):
    text = SAMPLE.read_text(encoding="utf-8")

    def code(data):
        (tmp_path / "c").write_bytes(data)
        return recheck_bound.guarded([str(tmp_path / "c")])

    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-le"):
        assert code(text.encode(encoding)) == code(gzip.compress(text.encode(encoding))) == 0
    assert code(text.replace('"antennas": 3', '"antennas": 3.0').encode()) == 0
    assert code(text.replace('"antennas": 3', '"antennas": 3.5').encode()) == 2
    assert code(text.replace('"9/5"', '"7/4"', 1).encode()) == 1
    twice = text.replace('"linear"', '"linear": false, "linear"')
    for data in (b"", b"[]", b"[" * 10**5, twice.encode(), gzip.compress(text.encode())[:99]):
        assert code(data) == 2
    assert recheck_bound.guarded([str(tmp_path)]) == recheck_bound.guarded([]) == 2
    monkeypatch.setattr(recheck_bound, "MOST_BYTES", 2**20)
    assert code(gzip.compress(b" " * 2**21)) == 2 and "limit of 1 MiB" in capsys.readouterr().err


@pytest.mark.parametrize(("error", "code"), [(KeyboardInterrupt, 130), (ZeroDivisionError, 70)])
def test_a_fault_is_no_verdict(monkeypatch, capsys, error, code):
    def fail(certificate):
        raise error

    monkeypatch.setattr(recheck_bound, "confirm", fail)
    assert recheck_bound.guarded([str(SAMPLE)]) == code
    assert ("our fault, not a verdict" in capsys.readouterr().err) == (code == 70)


def test_it_runs_alone_on_the_standard_library(tmp_path):
    (alone := tmp_path / "checker.py").write_bytes(Path(recheck_bound.__file__).read_bytes())
    run = subprocess.run([sys.executable, "-I", "-S", alone, SAMPLE], capture_output=True, text=True)
    assert run.returncode == 0 and "holds: the sum DoF of 3 messages is at most 9/5" in run.stdout

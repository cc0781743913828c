"""The values of bounds, and that no scheme passes its own."""

import pickle
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import permutations, product
from math import comb

import pytest

from matverify import InputError, catalog_scheme, load, parse, recheck_bound, verify
from matverify.bounds import bound, cheap_bound, driver, is_about
from matverify.bounds.entropy import inequalities, pasts, program, prover
from matverify.bounds.entropy.inequalities import estimate
from matverify.bounds.outer_region import faces, half_spaces
from matverify.bounds.request import broadcast_setting
from matverify.bounds.symmetry import Symmetry
from matverify.errors import InternalError
from matverify.language.reader import parse_setting
from matverify.model.setting import Setting
from support.paths import ROOT
from support.samples import TWO_USER, UNALIGNED

TWO = "antennas 2\nreceivers A B\nsymbols a for A\n"
BROADCAST = TWO + "symbols b for B\n"
ECHOED_SECRET = TWO.replace("antennas 2", "antennas 1") + "secret a from B\nfeedback 1 for A"
PAIRS = "receivers A B\nsymbols a for A at S\nsymbols b for B at T\n"
X_CHANNEL = "transmitters S T\n" + PAIRS + "symbols c for A at T\nsymbols d for B at S\n"
THREE_PAIRS = "transmitters S T U\n" + PAIRS.replace("A B", "A B C") + "symbols c for C at U\n"
CACHES = "antennas 3\nreceivers A B C\n" + "".join(
    f"symbols u{r}{q} for {r}\nknown u{r}{q} to {q}\n" for r, q in permutations("ABC", 2)
)


def of_text(text, linear=False, weights=None):
    setting, scheme = parse_setting(text)
    return driver.bound_network(
        driver.network_of(setting, scheme.slots if scheme else 0), scheme, weights, linear
    )


def theorem_2(M, K, j):
    return comb(K, j) / sum(Fraction(comb(K - i, j - 1), min(i, M)) for i in range(1, K - j + 2))


@pytest.mark.parametrize("K", range(1, 7))
def test_theorem_2(K):
    for M, j in product(range(1, K + 1), repeat=2):
        assert bound(M=M, K=K, j=j).upper_bound == theorem_2(M, K, j)


def test_twelve_receivers_are_counted():
    assert bound(M=5, K=12).upper_bound == theorem_2(5, 12, 1)


@pytest.mark.parametrize(
    ("M", "csit", "general", "linear"),
    [
        (2, "PD", "3/2", "3/2"),
        (2, "NN", "1", "1"),
        (2, "PN", "1", "1"),
        (2, "DN", "1", "1"),
        (2, "PDD", "5/3", "5/3"),
        (3, "PPD", "7/3", "9/4"),
        (3, "PDD", "17/9", "9/5"),
        (3, "PPN", "2", "2"),
        (3, "PDN", "3/2", "3/2"),
        (3, "DDN", "4/3", "4/3"),
        (3, "PNN", "1", "1"),
        (2, "PD,DP", "5/3", "5/3"),
        (2, "DD,PD,DP", "14/9", "14/9"),
        (2, "PN,NP", "3/2", "3/2"),
        (2, "DD,NN,NN,NN,NN,NN", "7/6", "7/6"),
        (2, "PPP", "2", "2"),
    ],
)
def test_mixed_csit(M, csit, general, linear):
    assert bound(M=M, csit=csit).upper_bound == Fraction(general)
    assert bound(M=M, csit=csit, linear=True).upper_bound == Fraction(linear)


@pytest.mark.parametrize(
    ("M", "N", "value"), [(3, (2, 1), "15/7"), (4, (3, 2), "16/5"), (5, (2, 2, 2), "60/19")]
)
def test_several_antennas(M, N, value):
    assert bound(M=M, N=N).upper_bound == Fraction(value)


@pytest.mark.parametrize(
    ("text", "linear", "value"),
    [
        (TWO + "secret a from B", False, "2/3"),
        (BROADCAST + "secret a from B\nsecret b from A", False, "1"),
        ("transmitters S:3 T:3\n" + PAIRS.replace("A B", "A:2 B:2"), False, "12/5"),
        (CACHES, False, "12/5"),
        (X_CHANNEL, False, "4/3"),
        (X_CHANNEL, True, "6/5"),
        (THREE_PAIRS, False, "3/2"),
        (THREE_PAIRS, True, "9/7"),
        # Each of these drops a hypothesis, and a known scheme then reaches the larger value.
        (X_CHANNEL + "feedback 1 for A at S\nfeedback 1 for B at T\ndelay never", True, "4/3"),
        (X_CHANNEL.replace("at S\n", "at S T\n").replace("at T\n", "at S T\n"), True, "4/3"),
        (BROADCAST + "delay never\nfeedback 1", True, "4/3"),
        (BROADCAST + "delay never\nsame channel in 1 2\ndelay 1 in 1", False, "2"),
        ("transmitters S T\n" + PAIRS + "delay never\nno link from S to B\nno link from T to A", True, "2"),
        (TWO + "secret a from B\nnoise k\nknown k to A", False, "1"),
        (X_CHANNEL + "delay never", False, "1"),
        (TWO + "secret a from B\ndelay never for B", False, "1/2"),
        (BROADCAST + "same channel in 1 2\ndelay 5", False, "2"),  # loose, as the docs say
        (BROADCAST + "delay 7", False, "4/3"),
        # The noise in A's output is a key that it shares with the transmitter, but no linear scheme's.
        (ECHOED_SECRET, False, "1"),
        (ECHOED_SECRET, True, "0"),
    ],
)
def test_networks(text, linear, value):
    assert of_text(text, linear).upper_bound == Fraction(value)


def test_the_shares_are_those_of_the_slots_or_else_up_to_the_last_slot_named():
    text = BROADCAST + "delay 0 in 2\n"
    four_slots = text + "".join(f"slot {s}: a, b\n" for s in range(1, 5))
    assert of_text(text).upper_bound == (Fraction(4, 3) + 2) / 2
    assert cheap_bound(parse(four_slots), False).upper_bound == (3 * Fraction(4, 3) + 2) / 4


@pytest.mark.parametrize(
    ("setting", "fewer", "more", "covered"),
    [
        (
            "delay 0 in 4",
            "slot 1: a, u\nslot 2: b, v\nslot 3: B[1] + A[2]\n",
            "symbols x for A\nsymbols y for B\nslot 4: B[4](0, x) + A[4](0, y), -B[4](x, 0) - A[4](y, 0)",
            "like slots 1..3, in the same shares",
        ),
        (
            "delay never in 1",
            "",
            "symbols x for A\nslot 1: x\nslot 2: a, u\nslot 3: b, v\nslot 4: B[2] + A[3]",
            "all like slot 1",
        ),
    ],
)
def test_a_bound_that_a_longer_scheme_passes_says_which_slots_it_covers(setting, fewer, more, covered):
    text = f"{BROADCAST}symbols u for A\nsymbols v for B\n{setting}\n{fewer}"
    result, longer = of_text(text, linear=True), verify(parse(text + more))
    assert longer.holds and longer.dof > result.upper_bound
    assert "in this setting" not in result.line()
    assert all(covered in words for words in (result.line(), result.assumes[-1], result.proof()))


def test_slots_that_are_all_alike_need_no_such_words():
    assert "whose slots" not in str(bound(csit="PN")) and "counts as" not in str(bound(csit="PN"))
    assert "CSIT DN for 1/2, ND for 1/2 of the slots" in str(bound(csit="DN,ND"))
    assert "counts as known to all" in str(of_text(X_CHANNEL + "delay never at T"))
    assert "counts as known at once" in str(of_text(BROADCAST + "same channel in 1 2"))


def test_optimal_is_no_surer_than_the_verdict(monkeypatch):
    scheme = parse(TWO_USER)
    assert not bound(scheme).probable and "probable" not in bound(scheme).line()
    measured = verify(scheme, method="dense")
    monkeypatch.setattr("matverify.verifier.verify", lambda _: measured)
    for result in (bound(scheme), cheap_bound(scheme, True, probable=True)):
        assert result.to_dict()["probable"] and result.line().endswith("probable but not proved.")


def test_weights_give_theorem_3():
    assert bound(K=3, weights="1/3, 1, 0.5").upper_bound == 1
    assert bound(K=3, weights=[1, 1, 0]).upper_bound == Fraction(4, 3)
    assert bound(K=2, weights=[999_999, 1_000_000]).upper_bound == Fraction(2 * 1_999_999, 3)


def test_the_outer_region_is_theorem_3s():
    corners = faces(half_spaces(driver.network_of(broadcast_setting(3, 3, 1, 1, None)), False))[()]
    level = [0, 1, Fraction(2, 3), Fraction(6, 11)]
    assert corners == {tuple(level[sum(served)] * s for s in served) for served in product((0, 1), repeat=3)}


@pytest.mark.parametrize(
    "text", [THREE_PAIRS, CACHES.replace("antennas 3", "antennas 2"), X_CHANNEL + "secret a from B"]
)
def test_every_family_gives_a_confirmed_bound_and_a_coarser_one_is_no_smaller(text, monkeypatch):
    network = driver.network_of(parse_setting(text)[0])
    weights = [Fraction(bool(message.wanted_by)) for message in network.messages]
    values = []
    for family in pasts.families(network, Symmetry(network, weights)):
        if estimate(family, True) < 12_000:
            monkeypatch.setattr(prover, "families", lambda *_, family=family: [family])
            values.append(of_text(text, linear=True).upper_bound)
    assert len(values) >= 3 and values == sorted(values)


def test_counting_receivers_loses_nothing(monkeypatch):
    cases = [{"M": 2, "csit": "PPD"}, {"M": 3, "csit": "DDN"}, {"M": 2, "K": 3, "j": 2}]
    counted = [bound(**case, linear=True).upper_bound for case in cases]
    monkeypatch.setattr(Symmetry, "_can_swap", lambda *_: False)
    assert [bound(**case, linear=True).upper_bound for case in cases] == counted


def test_a_loose_program_says_so(monkeypatch):
    monkeypatch.setattr(prover, "MOST_INEQUALITIES", 2_000)
    assert "can make the bound loose" in str(of_text(CACHES))


SCHEME_FILES = sorted([*ROOT.glob("examples/**/*.scheme"), *ROOT.glob("proofs/records/*.scheme")])


@pytest.mark.parametrize(
    "path", [p for p in SCHEME_FILES if not p.name.startswith("wrong_")], ids=lambda p: p.name
)
def test_no_example_or_record_passes_its_bound(path):
    """That these schemes hold is tested elsewhere. The records' own linear bounds are kept in proofs/."""
    scheme = load(path)
    network = driver.network_of(scheme.setting, scheme.slots)
    weights = [Fraction(1)] * len(network.wanted_messages)
    assert scheme.dof <= prover.Prover(network, weights, linear=True).prove(weights)[0].upper_bound
    for stored in ROOT.glob("proofs/bounds/*.json*"):
        if is_about(certificate := recheck_bound.read(stored), scheme.setting, scheme.slots):
            assert scheme.dof <= Fraction(certificate["upper_bound"])


def test_a_scheme_is_optimal_only_if_it_holds_and_meets_the_bound():
    assert bound(parse(TWO_USER)).optimal is True
    assert bound(parse(TWO_USER), weights="1,0").optimal is False
    refuted, slow = bound(parse(UNALIGNED)), bound(catalog_scheme(2, scheme="tdma"))
    assert (refuted.optimal, refuted.achieved) == (False, None) and "that holds is compared" in refuted.line()
    assert (slow.optimal, slow.achieved) == (False, 1) and "1/3 short" in slow.line()
    assert bound(K=2).optimal is None


def test_a_scheme_above_its_bound_or_a_proof_that_fails_is_our_fault(monkeypatch):
    with pytest.raises(InternalError, match="above the outer bound"):
        cheap_bound(parse(BROADCAST + "slot 1: a, b"), True)
    real = program.EntropyProgram.prove
    monkeypatch.setattr(program.EntropyProgram, "prove", lambda *given: (Fraction(1), real(*given)[1]))
    with pytest.raises(InternalError, match="does not accept"):
        bound(K=2)


def test_the_cheap_bound_stays_general_if_the_linear_program_is_large(monkeypatch):
    scheme, real = load(ROOT / "examples" / "x_channel.scheme"), prover.estimate
    assert cheap_bound(scheme, True).linear
    monkeypatch.setattr(prover, "estimate", lambda family, linear: 10**4 if linear else real(family, linear))
    assert not cheap_bound(scheme, True).linear


def test_the_cheap_bound_turns_linear_only_where_that_helps():
    assert not cheap_bound(parse(TWO_USER), True).linear
    result = cheap_bound(load(ROOT / "examples" / "hybrid_three_user.scheme"), True)
    assert (result.linear, result.optimal, result.upper_bound) == (True, True, Fraction(9, 4))
    assert cheap_bound(catalog_scheme(20, scheme="tdma"), True) is None
    assert cheap_bound(catalog_scheme(100, scheme="tdma"), True) is None


def test_a_certificate_is_about_its_own_setting_only():
    setting = parse(TWO_USER).setting
    certificate = bound(K=2).certificate
    assert is_about(certificate, setting, 3)
    for change in ("delay 0 for A", "delay 0 in 1", "feedback 1", "same channel in 1 2", "known uA to B"):
        assert not is_about(certificate, parse_setting(TWO_USER.replace("slot 1", f"{change}\nslot 1"))[0], 3)
    typed = {"format": "matverify-linear-bound", "M": 2, "K": 2}
    assert is_about(typed, setting, 3) and not is_about({**typed, "K": 4}, setting, 3)
    assert not is_about(typed, replace(setting, messages=setting.messages[:1]), 3)


@pytest.mark.parametrize(
    "arguments", [{"K": 3}, {"M": 2, "csit": "PD,DP"}, {"M": 3, "csit": "PDD", "linear": True}]
)
def test_the_printed_lines_add_up_to_the_bound(arguments):
    """The text is read back as a reader would: each term is known by its spelling alone."""
    result, total = bound(**arguments), {}
    for line in result.proof().split("\n\n")[1].splitlines():
        times, statement = line.rpartition("  (")[0].split(" ×  ")
        for sign, side in zip((1, -1), statement.strip().replace(" = ", " ≤ ").split(" ≤ "), strict=True):
            for part in side.split(" + "):
                factor, _, term = part.partition(" ") if part[0].isdigit() else ("1", "", part)
                term = "d" if term.startswith("d_") else term
                total[term] = total.get(term, 0) + sign * Fraction(times.strip()) * Fraction(factor)
    assert {term: value for term, value in total.items() if value} == {
        "d": len(result.messages),
        "": -result.upper_bound,
    }


@pytest.mark.parametrize(
    "statement",
    [
        "no link from T to A B",
        "feedback 2 for A at S",
        "same channel for B in 1..2",
        "delay never for B at T",
        "known W_A to B",
        "secret W_B from A",
    ],
)
def test_a_proof_states_its_whole_setting(statement):
    text = f"transmitters S T\nreceivers A B\nsymbols W_A for A at S T\nsymbols W_B for B at S\n{statement}"
    result = of_text(text)
    stated = " ".join(result.proof().partition("Entropies")[0].split()).partition(": ")[2].removesuffix(".")
    as_a_file = stated.replace("; ", "\n").replace("noise.", "noise")
    assert is_about(result.certificate, parse_setting(as_a_file)[0], 0)
    assert statement.replace("_", r"\_") in result.proof(latex=True)


def test_a_part_of_a_setting_that_the_rules_do_not_read_is_refused():
    @dataclass(frozen=True)
    class Later(Setting):
        moving_receivers: bool = False

    setting = parse_setting(BROADCAST)[0]
    assert driver.network_of(Later(setting.transmitters, setting.receivers, setting.messages))
    with pytest.raises(InputError, match="cannot take `moving receivers`"):
        driver.network_of(
            Later(setting.transmitters, setting.receivers, setting.messages, moving_receivers=True)
        )


def test_a_linear_bound_with_output_feedback_says_that_noise_is_not_amplified():
    def says_so(text, linear):
        return any("amplifies no" in assumed for assumed in of_text(text, linear).assumes)

    assert says_so(ECHOED_SECRET, True) and not says_so(ECHOED_SECRET, False) and not says_so(BROADCAST, True)


@pytest.mark.parametrize("linear", [False, True])
def test_few_numbers_of_antennas_give_what_all_do(linear, monkeypatch):
    cases = [{"M": 14, "N": (9, 4), "csit": "DD,PD"}, {"M": 15, "N": (11, 6)}]
    few = [bound(**case, linear=linear) for case in cases]
    assert few[1].certificate["version"] == 2 and bound(K=2).certificate["version"] == 1
    assert bound(M=300, N=(300, 1), csit="DD,PD,DP", linear=linear).upper_bound == 300
    monkeypatch.setattr(inequalities, "MOST_EVEN_COUNTS", 20)
    assert [bound(**case, linear=linear).upper_bound for case in cases] == [b.upper_bound for b in few]


def test_a_bound_pickles_with_its_proof():
    result = bound(parse(TWO_USER))
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, str(copy), copy.certificate) == (result, str(result), result.certificate)
    assert "The sum is d_A + d_B ≤ 4/3" in copy.proof() and r"\le \tfrac{4}{3}" in copy.proof(latex=True)


def test_two_users_take_a_dozen_lines_at_most():
    text = bound(K=2).proof()
    assert 6 <= text.count("×") <= 12 and text.endswith("The sum is d_A + d_B ≤ 4/3, for any scheme.\n")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "give a scheme file"),
        ({"source": 3}, "takes a Scheme or a path"),
        ({"source": "x.scheme", "K": 2}, "states its own setting"),
        ({"K": 2, "linear": "yes"}, "True or False"),
        ({"K": 2, "weights": 1}, "a weight for each message"),
        ({"csit": ["P"]}, "csit is text"),
        ({"K": 2.0}, "whole number"),
        ({"N": []}, "between 1 and 64"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        bound(**arguments)


@pytest.mark.parametrize("K", [2, 3])
def test_the_multiple_access_wiretap_channel(K):
    """With fixed gains it is K(K − 1)/(K(K − 1) + 1), as Xie and Ulukus state in arXiv:1404.7478."""
    lines = [f"transmitters T1..T{K}", "receivers A E", "delay 0"]
    lines += [f"symbols u{i} for A at T{i}" for i in range(1, K + 1)] + [f"secret u1..u{K} from E"]
    network = driver.network_of(parse_setting("\n".join(lines))[0])
    value = driver.bound_network(network, None, None, False).upper_bound
    assert value == Fraction(K * (K - 1), K * (K - 1) + 1)

"""The guided search, judged by the ordinary verifier and by published values."""

import time
from fractions import Fraction

import psutil
import pytest

from matverify import InputError, bound, parse, verify
from matverify.bounds.request import broadcast_setting
from matverify.language.reader import parse_setting
from matverify.synthesis.guided import CAUSES, Search, Unused, scheme_text
from support.arbitrary_settings import setting_text

TWO = "antennas 2\nreceivers A B\nsymbols a for A\nsymbols b for B\n"
X_CHANNEL = """transmitters S T
receivers A B
symbols a1 for A at S
symbols a2 for A at T
symbols b1 for B at S
symbols b2 for B at T
"""


def broadcast(M, csit, N=1):
    return broadcast_setting(M, None, 1, N, csit)


def stated(text):
    return parse_setting(text)[0]


def steps(limit):
    """A clock that ticks at each look, so that a search that meets no bound ends alike on every machine."""
    ticks = iter(range(10**9))
    return {"seconds": limit, "clock": lambda: next(ticks), "cores": 1}


def proved(find):
    scheme = parse(scheme_text(find))
    assert verify(scheme).verdict == "proved"
    return scheme


def best(setting, weights=None, **options):
    *_, find = Search(setting, weights).finds(**steps(20_000) | options)
    return find


@pytest.mark.parametrize(
    ("setting", "dof", "slots"),
    [
        (broadcast(2, "DD"), "4/3", 3),
        (broadcast(3, "DDD"), "18/11", 11),
        (broadcast(2, "PD,DP"), "5/3", 6),
        (broadcast(3, "PDD"), "9/5", 5),
        (broadcast(5, "DD", [3, 2]), "65/19", 19),
        (stated("antennas 2\nreceivers A B\nsymbols a for A\nsecret a from B"), "2/3", 3),
        (stated(X_CHANNEL), "6/5", 5),
    ],
)
def test_published_values_are_reached_and_proved(setting, dof, slots):
    find = best(setting)
    scheme = proved(find)
    assert find.value == Fraction(scheme.symbols, scheme.slots) == Fraction(dof)
    assert scheme.slots == slots


def test_states_are_shared_between_pieces_and_keep_their_shares():
    find = best(broadcast(2, "PP,DD"))
    assert find.value == (2 + Fraction(4, 3)) / 2
    delays = [proved(find).setting.delay(0, 0, slot) for slot in range(1, len(find.slots) + 1)]
    assert delays.count(0) == delays.count(1)


def test_weights_move_the_optimum_to_another_corner():
    # The region's corners are (1, 0), (2/3, 2/3) and (0, 1).
    assert best(broadcast(2, "DD"), [Fraction(3, 2), Fraction(1, 2)]).symbols == (1, 0)
    find = best(broadcast(2, "DD"), [Fraction(3, 2), Fraction(1)])
    assert (find.symbols, find.value) == ((2, 2), Fraction(5, 3))


def test_copies_take_turns_to_wait_out_a_delay():
    find = best(stated(TWO + "delay 3"))
    assert (find.value, proved(find).slots) == (Fraction(4, 3), 9)


def test_a_channel_known_at_once_does_no_worse_than_a_late_one():
    # With all four channels late, the paper's optimum is 48/25.
    find = best(broadcast(4, "PDDD"), ceiling=Fraction(48, 25))
    assert proved(find).dof >= Fraction(48, 25)


@pytest.mark.parametrize(
    ("M", "csit", "N", "dof"), [(4, "DN", [3, 1], 3), (3, "PN", 1, 1), (5, "NN", [4, 3], 4)]
)
def test_the_search_ends_by_itself_where_a_channel_is_never_learnt(M, csit, N, dof):
    ticks = iter(range(1_000))  # it raises if the search goes on
    *_, find = Search(broadcast(M, csit, N)).finds(seconds=10**6, cores=1, clock=ticks.__next__)
    assert find.value == dof


def test_a_cache_is_used():
    find = best(
        stated("antennas 1\nreceivers A B\nsymbols a for A\nsymbols b for B\nknown a to B\nknown b to A")
    )
    assert (find.value, proved(find).slots) == (2, 1)


RELAY_X = X_CHANNEL.replace("S T\nreceivers A B", "S T R:2\nreceivers A B R:2") + "delay never at S T\n"
TWO_WAY = """transmitters A B R
receivers A B R
no link from A B to A B
delay never
symbols u for B at A
symbols v for A at B
"""


@pytest.mark.parametrize(
    ("text", "dof", "slots"),
    [(RELAY_X + "half duplex R", "4/3", 3), (TWO_WAY + "half duplex A B R", "1", 2)],
)
def test_a_half_duplex_relay_listens_and_then_sends(text, dof, slots):
    find = best(stated(text), ceiling=Fraction(dof))
    scheme = proved(find)
    assert scheme.setting.half_duplex
    assert (scheme.dof, scheme.slots) == (Fraction(dof), slots)


def test_it_says_that_the_hops_of_a_relay_do_not_overlap():
    assert Search(stated(TWO_WAY)).unused == (Unused("overlap", (0, 1)),)
    assert Search(stated(RELAY_X)).unused == ()


def test_transmitters_that_hear_each_other_are_guided_though_the_nodes_are_many():
    pairs = "".join(f"symbols {r.lower()} for {r} at {t}\n" for t, r in ("SA", "TB", "UC"))
    find = best(stated("transmitters S T U\nreceivers A B C S T U\n" + pairs), ceiling=Fraction(6, 5))
    assert proved(find).dof >= Fraction(6, 5)  # as in examples/full_duplex.scheme


def test_a_setting_too_large_to_guide_still_gets_zero_forcing():
    search = Search(broadcast(8, "P" * 8))
    assert search.unused == (Unused("too_large", tuple(range(8))),)
    find = next(search.finds(cores=1))
    assert find.value == proved(find).symbols == 8


@pytest.mark.parametrize(
    ("lines", "unused"),
    [
        ("", ()),
        ("same channel for B in 1 2", (Unused("repeated_channel", (1,)),)),
        ("delay 1000 for A", (Unused("long_delay", (0,)),)),
        ("delay never for B in 2", (Unused("partly_known", (1,)),)),
    ],
)
def test_it_says_what_it_cannot_use(lines, unused):
    assert Search(stated(TWO + lines)).unused == unused
    assert all(item.cause in CAUSES for item in unused)


def test_nothing_is_found_where_nothing_can_be_sent():
    overheard = stated("antennas 1\nreceivers A B\nsymbols a for A\nsecret a from B")
    assert list(Search(overheard).finds(cores=1)) == []


def test_nothing_is_found_where_a_receiver_hears_only_a_silent_transmitter():
    cut_off = stated("transmitters S T\nreceivers A\nsymbols a for A at S\nno link from S to A")
    assert list(Search(cut_off).finds(cores=1)) == []


def test_a_floor_hides_worse_finds_and_a_ceiling_ends_the_search():
    assert list(Search(broadcast(2, "DD")).finds(floor=Fraction(4, 3), cores=1)) == []
    assert best(broadcast(2, "DDD"), ceiling=Fraction(1)).value == 1


def test_a_pattern_too_long_to_write_is_refused():
    with pytest.raises(InputError, match="1,000,000 slots"):
        Search(stated(TWO + "delay 0 in 1000000"))


@pytest.mark.parametrize("seed", [*range(12), 71])
def test_finds_in_random_settings_are_proved_and_within_the_bound(seed):
    setting = stated(setting_text(seed))
    finds = list(Search(setting).finds(seed=seed, **steps(150)))
    assert [find.value for find in finds] == sorted(find.value for find in finds)
    for find in finds[-1:]:
        scheme = proved(find)
        assert find.value == Fraction(scheme.symbols, scheme.slots)
        if len(setting.receivers) < 3:
            assert find.value <= bound(scheme).upper_bound


def test_two_cores_repeat_a_run_from_its_seed_and_leave_no_process():
    before = set(psutil.Process().children())
    first, again = (list(Search(broadcast(3, "PPD")).finds(seconds=600, seed=3, cores=2)) for _ in range(2))
    assert first == again
    assert first[-1].value == Fraction(9, 4)
    assert set(psutil.Process().children()) <= before


def test_ctrl_c_passes_through_and_stops_the_second_core():
    before = set(psutil.Process().children())

    def clock():
        if set(psutil.Process().children()) - before:
            raise KeyboardInterrupt
        return time.monotonic()

    with pytest.raises(KeyboardInterrupt):
        list(Search(broadcast(2, "DDDD")).finds(seconds=600, clock=clock))
    assert set(psutil.Process().children()) <= before

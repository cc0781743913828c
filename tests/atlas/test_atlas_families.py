"""The families leave out no setting but renamings, and a scheme can be carried into a larger setting."""

from fractions import Fraction
from itertools import permutations, product
from math import comb

import pytest

from matverify import parse, verify
from matverify.atlas.families import CASES, FAMILIES
from matverify.atlas.widening import widened
from support.paths import ROOT

FOUR = range(1, 5)


def broadcast(K, most_N, most_M, columns):
    """A setting is M, and for each receiver its antennas and its letter in each state."""
    return product(range(1, most_M + 1), product(product(range(1, most_N + 1), columns), repeat=K))


def renamings(setting):
    M, receivers = setting
    turned = [(N, letters[::-1]) for N, letters in receivers]
    return frozenset((M, order) for listed in (receivers, turned) for order in permutations(listed))


def alternating(K):
    every = broadcast(K, 1, 4, ["PP", "PD", "DP", "DD"])
    return [(M, receivers) for M, receivers in every if any(a != b for _, (a, b) in receivers)]


@pytest.mark.parametrize(
    ("family", "every"),
    [
        ("two", [*broadcast(2, 4, 6, "PDN")]),
        ("three", [*broadcast(3, 2, 4, "PDN")]),
        ("four", [*broadcast(4, 1, 4, "PDN")]),
        ("alternating", alternating(2) + alternating(3)),
    ],
)
def test_each_broadcast_setting_is_there_under_exactly_one_naming(family, every):
    listed = [
        (
            case.sending[0],
            [(N, "".join(state[r] for state in case.states)) for r, N in enumerate(case.receiving)],
        )
        for case in FAMILIES[family].cases
    ]
    orbits = set(map(renamings, every))
    assert set(map(renamings, listed)) == orbits and len(listed) == len(orbits)


@pytest.mark.parametrize(
    ("family", "transmitters", "turns"),
    [
        ("secret", 1, [(1, 1)]),
        ("secrets", 1, [(1, 1), (1, -1)]),
        ("pairs", 2, [(1, 1), (-1, -1)]),
        ("x", 2, [(1, 1), (1, -1), (-1, 1), (-1, -1)]),
    ],
)
def test_each_delayed_network_is_there_under_exactly_one_naming(family, transmitters, turns):
    def orbit(M, N):
        return frozenset((M[::m], N[::n]) for m, n in turns)

    orbits = {orbit(M, N) for M in product(FOUR, repeat=transmitters) for N in product(FOUR, repeat=2)}
    listed = [orbit(case.sending, case.receiving) for case in FAMILIES[family].cases]
    assert set(listed) == orbits and len(listed) == len(orbits)


def test_the_counts_are_those_of_multisets():
    # By Burnside's lemma, two receivers have (10 - 3 + 1)/2 pairs of states, and three (20 - 4 + 2)/2.
    expected = [
        6 * comb(13, 2),
        4**3,
        4 * 10,
        comb(17, 2),
        10 * 10,
        4 * comb(8, 3),
        4 * comb(6, 4),
        4 * (4 + 9),
    ]
    assert [len(family.cases) for family in FAMILIES.values()] == expected and len(CASES) == sum(expected)


@pytest.mark.parametrize(
    ("small", "large", "fits"),
    [
        ("broadcast M=2 N=2,1 csit=DP", "broadcast M=2 N=2,2 csit=PD", True),
        ("broadcast M=2 N=1,1 csit=DD", "broadcast M=3 N=2,1,1 csit=NPD", True),
        ("pairs M=2,1 N=1,2 csit=DD", "X M=2,1 N=2,1 csit=DD", True),
        ("secret M=2 N=1,2 csit=DD", "secrets M=2 N=2,1 csit=DD", True),
        ("secret M=2 N=1,1 csit=DD", "secret M=2 N=1,2 csit=DD", False),
        ("broadcast M=2 N=2,1 csit=PD", "broadcast M=2 N=2,1 csit=DP", False),
        ("broadcast M=3 N=1,1 csit=DD", "broadcast M=2 N=4,4 csit=PP", False),
        ("broadcast M=2 N=1,1 csit=DD", "secrets M=4 N=1,1 csit=DD", False),
        ("X M=1,1 N=1,1 csit=DD", "pairs M=2,2 N=2,2 csit=DD", False),
        ("pairs M=2,1 N=1,2 csit=DD", "pairs M=2,1 N=2,1 csit=DD", False),
    ],
)
def test_which_settings_fit_into_which(small, large, fits):
    assert any(CASES[small].embeddings(CASES[large])) == fits
    assert not fits or CASES[small].size < CASES[large].size


@pytest.mark.parametrize(
    ("example", "small", "large", "dof", "ways"),
    [
        ("x_channel", "X M=1,1 N=1,1 csit=DD", "X M=3,2 N=2,1 csit=DD", "6/5", 4),
        ("zero_forcing", "broadcast M=2 N=1,1 csit=PP", "broadcast M=3 N=2,1,1 csit=DPP", "2", 2),
        ("two_user", "broadcast M=2 N=1,1 csit=DD", "broadcast M=2 N=2,1,1 csit=NPD", "4/3", 2),
        ("wiretap", "secret M=2 N=1,1 csit=DD", "secrets M=3 N=1,1 csit=DD", "2/3", 2),
    ],
)
def test_a_widened_scheme_holds_under_each_naming(example, small, large, dof, ways):
    text, small, large = (ROOT / f"examples/{example}.scheme").read_text("utf-8"), CASES[small], CASES[large]
    schemes = [parse(widened(text, small, large, embedding)) for embedding in small.embeddings(large)]
    assert [(verify(scheme).verdict, scheme.dof) for scheme in schemes] == [("proved", Fraction(dof))] * ways
    for scheme in schemes:
        assert tuple(spec.antennas for spec in scheme.setting.transmitters) == large.sending
        assert tuple(spec.antennas for spec in scheme.receivers) == large.receiving

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction as F
from itertools import permutations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from matverify.errors import InputError
from matverify.language import load
from matverify.paper.claims import time_sharing
from matverify.paper.claims.bounds import is_reached
from matverify.paper.claims.time_sharing import time_shared_scheme
from matverify.theory.polytope import enumerate_vertices
from matverify.theory.region import Share, region
from matverify.verifier import verify


def test_the_vertices_for_two_and_three():
    assert set(region(2).vertices) == {(0, 0), (1, 0), (0, 1), (F(2, 3), F(2, 3))}
    kinds = [(0, 0, 0), (1, 0, 0), (F(2, 3), F(2, 3), 0), (F(6, 11),) * 3]
    assert set(region(3).vertices) == {vertex for kind in kinds for vertex in permutations(kind)}


def test_the_enumerator_on_a_cube_with_a_corner_cut_off():
    faces = [tuple(F(i == axis) for i in range(3)) for axis in range(3)]
    found = enumerate_vertices([(F(1, 9),) * 3, *faces, (F(2, 5),) * 3])
    assert found == set(product((0, 1), repeat=3)) - {(1, 1, 1)} | set(permutations((1, 1, F(1, 2))))


@given(st.lists(st.fractions(0, F(4, 5), max_denominator=12), min_size=1, max_size=5))
def test_sorting_decides_as_all_the_inequalities_do(d):
    largest = max(sum(value / i for i, value in enumerate(order, 1)) for order in permutations(d))
    result = region(len(d), d)
    assert result.inside == (largest <= 1)
    if result.inside:
        assert is_reached(result)
        assert sum(part.share for part in result.time_sharing) == largest
    else:
        assert (
            sum(d[r - 1] / i for i, r in enumerate(result.violated.order, 1))
            == result.violated.value
            == largest
        )


def test_a_wrong_time_sharing_is_not_taken_to_reach_the_point():
    result = region(2, "1/2,1/2")
    assert not is_reached(replace(result, time_sharing=(Share((1,), F(1, 2)),)))
    assert not is_reached(region(2, "1,1"))
    too_long = (Share((1,), F(2, 3)), Share((2,), F(2, 3)))
    assert not is_reached(replace(region(2, "2/3,2/3"), time_sharing=too_long))


def test_decimals_are_exact():
    assert region(4, [0.1, "1e-1", Decimal("0.1"), " 1 / 10"]).point == (F(1, 10),) * 4
    assert region(2, "(0.9, 0.2)").inside
    assert not region(2, "0.9,0.2000000000000000000001").inside


def test_a_thousand_receivers(cli):
    level = 1 / sum(F(1, i) for i in range(1, 1001))
    assert region(1000, [level] * 1000).time_sharing == (Share(tuple(range(1, 1001)), 1),)
    assert not region(1000, [level] * 999 + [level + F(1, 10**50)]).inside
    answer = cli("region", "--K", 1000, "--point", ",".join(["0.1"] * 1000), "--json").json
    assert (answer["inside"], answer["vertices"], answer["scheme"]) == (True, None, None)
    assert len(cli("region", "--K", 1000, "--point", ",".join(["0.2"] * 1000)).out) < 2000


@pytest.mark.parametrize(
    ("point", "cause"),
    [
        ("1/2", "2, not 1"),
        ("1/2,x", "coordinate 2"),
        ("1/0,1", "zero"),
        ("0,-1/2", "negative"),
        ("nan,0", "coordinate 1"),
        ("1e999999999,0", "coordinate 1"),
        ([True, 0], "coordinate 1"),
        ([float("inf"), 0], "coordinate 1"),
        ([F(1, 10**5000), 0], "denominator"),
        ({0.5, 0.25}, "list"),
        (0.5, "list"),
    ],
)
def test_a_bad_point_is_refused(point, cause):
    with pytest.raises(InputError, match=cause):
        region(2, point)


def test_a_point_inside_is_built_and_verified(cli, tmp_path):
    run = cli("region", "--K", 3, "--point", "1/2,1/2,1/3", "--json", "--out", tmp_path / "s.scheme")
    assert run.code == 0
    assert run.json["time_sharing"] == [
        {"receivers": [1, 2], "share": "1/4"},
        {"receivers": [1, 2, 3], "share": "11/18"},
    ]
    assert run.json["scheme"] == {
        "verdict": "proved",
        "symbols": 48,
        "slots": 36,
        "reached": ["1/2", "1/2", "1/3"],
    }
    assert [r.decodable for r in verify(load(tmp_path / "s.scheme")).receivers] == [18, 18, 12]


def test_a_receiver_may_get_nothing(cli):
    assert cli("region", "--K", 3, "--point", "2/3,0,2/3", "--json").json["scheme"]["reached"] == [
        "2/3",
        "0",
        "2/3",
    ]


def test_a_scheme_for_the_wrong_receivers_is_noticed(cli, monkeypatch):
    swapped = time_shared_scheme(region(2, "1/2,3/4"))
    monkeypatch.setattr(time_sharing, "time_shared_scheme", lambda _: swapped)
    assert cli("region", "--K", 2, "--point", "3/4,1/2").code == 70


@pytest.mark.parametrize(("point", "why"), [("0,0", "nothing to send"), ("0.123456,0.5", "10,000 slots")])
def test_a_scheme_that_is_not_built_says_why(cli, tmp_path, point, why):
    run = cli("region", "--K", 2, "--point", point)
    assert run.code == 0 and why in run.out
    run = cli("region", "--K", 2, "--point", point, "--out", tmp_path / "s.scheme")
    assert run.code == 2 and why in run.err


def test_a_point_outside_exits_1_with_its_inequality(cli):
    run = cli("region", "--K", 3, "--point", "0.3,0.7,0.5")
    assert run.code == 1
    assert "d2 + d3/2 + d1/3 <= 1" in run.out and "21/20" in run.out
    assert cli("region", "--K", 2, "--point", "1,1", "--json").json["violated"] == {
        "order": [1, 2],
        "value": "3/2",
    }


@pytest.mark.parametrize("K", [2, 3])
def test_plots(cli, tmp_path, K):
    first, second = tmp_path / "a.svg", tmp_path / "b.svg"
    assert (
        cli("region", "--K", K, "--point", ",".join("1" * K), "--plot", first, "--plot-dof", second).code == 1
    )
    assert "(2/3, 2/3" in first.read_text() and "outside" in first.read_text()
    assert "outer bound" in second.read_text()


@pytest.mark.parametrize(
    "words", [("--K", 0), ("--K", 10**6), ("--K", 4, "--plot", "a.png"), ("--K", 2, "--out", "a.scheme")]
)
def test_bad_arguments_exit_2_and_write_nothing(cli, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    assert cli("region", *words).code == 2
    assert not list(tmp_path.iterdir())

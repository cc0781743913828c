"""`solve --region` reaches the published corners, says which it misses, and draws them."""

import pickle
from fractions import Fraction

import pytest

from matverify import bound, solve
from matverify.synthesis.guided import Search
from matverify.synthesis.solving import corners, driver
from matverify.synthesis.solving.plot import regions_figure

pytestmark = pytest.mark.usefixtures("one_core")


@pytest.fixture
def one_core(monkeypatch):
    monkeypatch.setattr(driver, "cores", lambda: 1)


def point(text):
    return tuple(map(Fraction, text.split()))


def drawn(found):
    """By the start of its label, the corners of each region in the picture."""
    regions = regions_figure(found).axes[0].collections
    return {
        " ".join(region.get_label().split()[:4]): {
            tuple(Fraction(d).limit_denominator(100) for d in vertex)
            for vertex in region.get_paths()[0].vertices
        }
        for region in regions
    }


def test_two_receivers_reach_every_corner(cli, tmp_path):
    """The region is d1/3 + d2/4 ≤ 1 and d1/4 + d2/2 ≤ 1."""
    found = cli("solve", "--M", 4, "--N", "3,2", "--plot", tmp_path / "region.svg", "--json").json
    reached = [(corner["found"], corner["reached"]) for corner in found["corners"]]
    assert reached == [(["3", "0"], True), (["12/5", "4/5"], True), (["0", "2"], True)]
    assert (found["dof"], found["region_settled"]) == ("16/5", "any")
    assert "outer bound for any scheme" in (tmp_path / "region.svg").read_text("utf-8")


def test_three_receivers_reach_the_papers_corners(cli, tmp_path):
    """At a corner, k receivers each get 1/H_k, where H_k = 1 + 1/2 + … + 1/k."""
    found = cli("solve", "--K", 3, "--plot", tmp_path / "region.svg", "--json").json
    points = sorted(sorted(corner["found"]) for corner in found["corners"])
    assert points == [["0", "0", "1"]] * 3 + [["0", "2/3", "2/3"]] * 3 + [["6/11"] * 3]
    assert found["region_settled"] == "any"
    assert "(6/11, 6/11, 6/11)" in (tmp_path / "region.svg").read_text("utf-8")


def test_a_corner_that_is_missed_is_open_and_outside_the_region_drawn(monkeypatch):
    monkeypatch.setattr(Search, "finds", lambda *_, **__: (find for find in ()))
    found = pickle.loads(pickle.dumps(solve(M=2, csit="PD", region=True)))
    assert {corner.point for corner in found.corners if not corner.reached} == {point("1 1/2")}
    assert found.region_settled is None and "region open: 2 of the 3 corners" in str(found)
    regions = drawn(found)
    assert point("1 1/2") in regions["outer bound for any"] - regions["reached by the schemes"]


def test_a_region_for_linear_schemes_is_not_claimed_for_all(monkeypatch):
    real = corners.proved_half_spaces
    box = {weights: bound(K=2, weights=weights) for weights in (point("1 0"), point("0 1"))}
    monkeypatch.setattr(
        corners, "proved_half_spaces", lambda network, linear: real(network, True) if linear else box
    )
    found = solve(K=2, region=True)
    assert found.region_settled == "linear" and point("1 1") in drawn(found)["outer bound for any"]


def test_ctrl_c_keeps_the_corners_so_far(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(corners, "Solver", interrupt)
    found = solve(K=2, region=True)
    assert found.interrupted and [corner.reached for corner in found.corners] == [False, True, False]


def test_weights_single_out_a_corner_between_two_close_faces():
    every = [point(text) for text in ("0 0", "1 0", "0 1", "11/21 11/21")]
    assert corners.aim(every[3], [point("1 10/11"), point("10/11 1")], every) == point("1 1")
    assert corners.aim(every[1], [point("1 10/11")], every) == point("1 0")
    every = [point(text) for text in ("0 0", "3 0", "0 2", "2 3/4")]
    assert corners.aim(every[3], [point("3/4 1"), point("5/8 1")], every) == point("2 3")


@pytest.mark.parametrize("K", [1, 4])
def test_other_numbers_of_messages_are_refused(cli, K):
    run = cli("solve", "--K", K, "--region")
    assert run.code == 2 and f"two or three messages, and this setting has {K}" in run.err

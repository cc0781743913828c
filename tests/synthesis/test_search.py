"""The search as users meet it. Expected values come from the paper or from counting by the formulas here."""

import json
from fractions import Fraction

import numpy as np
import pytest

from matverify import InputError, load, verify
from matverify.cli.main import main
from matverify.synthesis import known
from matverify.synthesis.patterns import driver, search, sizing
from matverify.synthesis.patterns.sizing import Schedule
from support.paths import ROOT

RECORDS = ROOT / "proofs" / "records"


def outer_bound(M, K):
    return K / sum(Fraction(1, min(i, M)) for i in range(1, K + 1))


@pytest.fixture
def records(monkeypatch, tmp_path):
    """An empty folder in place of the stored records, so that the search must find things for itself.

    The clock stands still, so that a busy machine finds the same.
    """
    monkeypatch.setattr(driver, "monotonic", lambda: 0.0)
    folder = tmp_path / "records"
    folder.mkdir()
    monkeypatch.setattr(known, "records_folder", lambda: folder)
    return folder


def start_of(M, K, **options):
    """The first scheme that a search reports."""

    def stop(found):
        raise KeyboardInterrupt

    return search(M, K, on_best=stop, **options)


@pytest.mark.parametrize(("M", "K"), [(1, 1), (1, 3), (2, 2), (3, 3), (4, 4), (5, 5), (7, 3), (2, 3)])
def test_meets_the_bound_wherever_the_paper_does(M, K):
    found = search(M, K)
    assert found.dof == found.limit == found.paper == found.upper_bound == outer_bound(M, K)
    assert (found.verdict, found.scheme.antennas) == ("proved", M)
    assert "meets the outer bound" in str(found)
    assert "limit" not in str(found)


def test_two_antennas_and_four_receivers(records, tmp_path, capsys):
    path = tmp_path / "best.scheme"
    assert main(["search", "--M", "2", "--K", "4", "--max-slots", "110", "--out", str(path), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["paper"], found["upper_bound"], found["limit"]) == ("3/2", "8/5", "80/51")
    assert Fraction(found["dof"]) == Fraction(80, 16 + 4 + 6 + 2 + 2 + 12 + 9)  # the slots in docs/search.md
    assert (found["verdict"], found["interrupted"]) == ("proved", False)
    report = verify(load(path), method="dense")  # by ranks, where the search went by a plan
    assert report.holds
    assert (str(report.dof), report.slots) == (found["dof"], found["slots"])
    assert report.slots <= 110


def test_three_antennas_and_four_receivers_pass_theorem_4(records):
    found = search(3, 4, max_slots=100)
    assert found.verdict == "proved"
    assert found.paper == Fraction(54, 31) < found.dof <= found.limit
    assert found.limit == Fraction(180, 15 + 9 + 3 + 6 + 30 + 20 + 15)  # the slots in docs/search.md
    assert "better than this paper" in str(found)


def test_it_starts_from_the_catalog_whatever_the_length(records):
    found = start_of(4, 7)
    assert (found.dof, found.paper, found.verdict) == (Fraction(35840, 16871), found.dof, "proved")
    assert found.report.slots > driver.DEFAULT_SLOTS


def test_within_the_slots_allowed_it_leaves_receivers_idle(records):
    found = start_of(5, 8, max_slots=30)  # Theorem 1 for four receivers takes 25 slots
    assert (found.dof, found.verdict) == (Fraction(48, 25), "proved")
    assert (found.scheme.antennas, len(found.scheme.receivers)) == (5, 8)


def test_it_starts_from_the_record_of_a_smaller_size():
    found = start_of(2, 8, max_slots=110)
    assert found.dof >= Fraction(80, 51)
    assert (found.verdict, len(found.scheme.receivers)) == ("proved", 8)


@pytest.mark.parametrize("K", range(1, 9))
def test_what_is_known_is_never_below_the_paper_or_a_smaller_size(K):
    def best(M, K):
        first = known.known_schemes(M, K, None)[0]
        return Fraction(first.symbols, first.slots)

    for M in range(1, 10):
        assert driver.papers_best(M, K) <= best(M, K) <= outer_bound(M, K)
        assert best(M, K) >= max(best(max(M - 1, 1), K), best(M, max(K - 1, 1)))


@pytest.mark.parametrize(
    "body", ["antennas 2\nreceivers A B\nsymbols u v for A\nslot 1: u, v\n", "antennas ?"]
)
def test_a_record_counts_only_once_it_is_verified(records, body):
    heading = "# Found by `matverify search` for M = 2, K = 2: 2 symbols in 1 slots.\n"
    (records / "M2-K2.scheme").write_text(heading + body, encoding="utf-8")
    assert known.known_schemes(2, 2, None)[0].slots == 1
    assert search(2, 2).dof == Fraction(4, 3)


@pytest.mark.parametrize(
    ("most", "dof", "slots"), [(1, 1, 1), (7, 1, 1), (8, Fraction(3, 2), 8), (99, Fraction(3, 2), 8)]
)
def test_the_size_allowed_is_kept_and_small_is_preferred(most, dof, slots):
    found = search(2, 3, max_slots=most)
    assert found.scheme.slots <= most
    assert found.dof >= dof
    if dof == Fraction(3, 2):
        assert found.scheme.slots == slots
    else:
        assert "below the paper's best" in str(found)
        assert "limit of ever longer schemes" in str(found)


@pytest.mark.parametrize("ranked_slots", [0, 300])
def test_a_scheme_that_the_verifier_refutes_is_not_reported(records, monkeypatch, ranked_slots):
    monkeypatch.setattr(driver, "_RANKED_SLOTS", ranked_slots)
    honest = driver.schedules

    def one_slot_short(*arguments):
        for schedule in honest(*arguments):
            yield Schedule(schedule.steps[:-1], schedule.symbols, schedule.slots - 1)

    monkeypatch.setattr(driver, "schedules", one_slot_short)
    monkeypatch.setattr(driver, "QUICK", 2)
    found = search(2, 4, max_slots=40)
    assert (found.dof, found.limit) == (Fraction(48, 31), Fraction(14, 9))  # the catalog's superposed


def test_an_interrupted_search_keeps_its_best(records, monkeypatch, tmp_path, capsys):
    path, explore = tmp_path / "best.scheme", driver.Pool.explore

    def interrupted_at_two_singles(pool, name, *rest):
        if name == "two singles":
            assert load(path).dof == Fraction(48, 31)  # on disk already, should the process be killed
            raise KeyboardInterrupt
        explore(pool, name, *rest)

    monkeypatch.setattr(driver.Pool, "explore", interrupted_at_two_singles)
    assert main(["search", "--M", "2", "--K", "4", "--out", str(path), "--json"]) == 130
    found = json.loads(capsys.readouterr().out)
    assert (found["dof"], found["interrupted"]) == ("48/31", True)
    assert verify(load(path)).dof == Fraction(48, 31)


def test_time_running_out_leaves_a_verified_scheme(records, monkeypatch):
    readings = iter(range(10**6))
    monkeypatch.setattr(driver, "monotonic", lambda: next(readings))  # a second passes at each look
    found = search(2, 4, time=8)
    assert found.report.holds
    assert [(family.name, family.whole) for family in found.families] == [("one single", False)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"M": 0}, "M must"),
        ({"M": 2.0}, "M must"),
        ({"K": 0}, "K must"),
        ({"K": 9}, "between 1 and 8"),
        ({"max_slots": 0}, "slots"),
        ({"max_slots": 10**9}, "slots"),
        ({"on_best": 3}, "functions"),
        *(({"time": time}, "time") for time in (0, -1, float("nan"), float("inf"), "5", True)),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(InputError, match=cause):
        search(**{"M": 2, "K": 4, **arguments})


def test_a_file_that_cannot_be_written_is_refused_before_searching(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr("matverify.cli.search.search", None)
    assert main(["search", "--M", "2", "--K", "4", "--out", str(tmp_path / "no" / "best.scheme")]) == 2
    assert "does not exist" in capsys.readouterr().err


@pytest.mark.parametrize("path", sorted(RECORDS.glob("*.scheme")), ids=lambda path: path.stem)
def test_a_record_is_what_its_heading_says_and_passes_the_catalog(path, records):
    """Their proofs are the certificates in proofs/, which are rechecked there."""
    scheme = load(path)
    M, K = scheme.antennas, len(scheme.receivers)
    assert path.read_text(encoding="utf-8").startswith(known.heading(scheme))
    assert path.stem == f"M{M}-K{K}"
    catalog = known.known_schemes(M, K, None)[0]
    assert Fraction(catalog.symbols, catalog.slots) < scheme.dof < outer_bound(M, K)


@pytest.mark.parametrize("counts", [0.0, 1.0, -1.0, float("nan")])
def test_counts_that_the_solver_wrongly_calls_optimal_are_dropped(records, monkeypatch, counts):
    real = sizing.Solver.minimise

    def wrong(solver, *given, **options):
        found = real(solver, *given, **options)
        return found._replace(optimal=True, point=np.full(solver.columns, counts))

    monkeypatch.setattr(sizing, "Solver", type("Wrong", (sizing.Solver,), {"minimise": wrong}))
    found = search(2, 3)
    assert verify(found.scheme).holds and Fraction(4, 3) <= found.scheme.dof <= outer_bound(2, 3)

import csv
import io
import random
from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest

from matverify import InputError, catalog_scheme, export, parse
from matverify.catalog import Choice
from matverify.simulation import baselines, simulate
from matverify.simulation.rates import _crossover, information
from matverify.simulation.result import SEARCHED_DB
from matverify.simulation.signals import Simulator
from matverify.simulation.structure import check_causal
from support.arbitrary import sketch
from support.oracle import heard_rows, is_causal
from support.rates import ONE_LINK, near, rayleigh

HEAD = "antennas 2\nreceivers A B\nsymbols uA vA for A\nsymbols uB vB for B\ncoefficients a\n"
TWO_SLOTS = HEAD + "slot 1: uA, vA\nslot 2: uB, vB\n"
TWO_USER = TWO_SLOTS + "slot 3: B[1] + A[2]\n"
UNALIGNED = TWO_SLOTS + "slot 3: uA + uB\n"


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "my.scheme").write_text(text)
        return tmp_path / "my.scheme"

    return write


def test_tdma_matches_the_closed_form():
    result = simulate(catalog_scheme(K=3, scheme="tdma"), [-100, -10, 0, 20, 200], trials=4000)
    for point in result.points:
        assert near(point, rayleigh(point.snr_db))
        assert point.tdma == pytest.approx(rayleigh(point.snr_db), rel=1e-9)
        assert point.zero_forcing == pytest.approx(3 * rayleigh(point.snr_db, 1 / 3), rel=1e-9)
        assert sum(r.rate for r in point.receivers) == pytest.approx(point.sum_rate)
    assert result.crossover_db is None


@pytest.mark.parametrize(("m", "n"), [(2, 2), (2, 5), (64, 64), (40, 64), (1, 4096)])
def test_link_rate_against_the_moments_of_a_wishart_matrix(m, n):
    low, high = baselines.link_rate(m, n, np.array([1e-12, 1e14])) * np.log(2)
    assert low / 1e-12 == pytest.approx(m * n)
    assert high == pytest.approx(sum(np.log(1e14) + float(mp.digamma(n - k)) for k in range(m)))


def test_baselines_with_several_antennas():
    (point,) = simulate(catalog_scheme(K=2, M=6, N=2, scheme="tdma"), 10).points
    assert near(point, point.tdma)
    H = np.random.default_rng(1).normal(0, 0.5**0.5, (20_000, 4, 6, 2)) @ [1, 1j]
    gains = 1 / (abs(np.linalg.pinv(H)) ** 2).sum(axis=1)
    assert point.zero_forcing == pytest.approx(4 * np.log2(1 + 10 / 4 * gains).mean(), rel=0.005)


def test_intervals_cover_the_truth_19_times_in_20():
    scheme, truth = parse(ONE_LINK + "slot 1: u"), rayleigh(10)
    points = [simulate(scheme, 10, trials=40, seed=seed).points[0] for seed in range(150)]
    assert 134 <= sum(abs(p.sum_rate - truth) <= p.ci95 for p in points) <= 148


def test_arbitrary_schemes_against_mpmath_determinants():
    """The same channels through another evaluator, with an extra receiver that hears the antennas as sent."""
    compared = refused = 0
    for seed in range(400):
        drawn = sketch(random.Random(seed), most_slots=4)
        scheme = parse(drawn.text())
        if not is_causal(drawn):
            with pytest.raises(InputError, match="acausal"):
                simulate(scheme, trials=2)
            refused += 1
            continue
        check_causal(scheme)
        if "mix" in drawn.text():
            continue
        network = Simulator(scheme, 1)
        draws = network.draw(1, np.random.default_rng(seed))
        heard, errors = network.received(draws)
        if errors.max() > 1e-8:
            continue
        rows = [(name, n + 1) for name, (count, _) in drawn.receivers.items() for n in range(count)]

        def variable(key, draws=draws, rows=rows):
            if isinstance(key, str):
                return mp.mpc(draws["named", "ab".index(key), 0][0, 0])
            row, slot, m = key
            if row[0] == "X":
                return row[1] == m + 1
            return mp.mpc(draws["channel", slot * 2**20 + rows.index(row), m][0, 0])

        with mp.workdps(300):
            equations = heard_rows(replace(drawn, receivers={**drawn.receivers, "X": (3, 0)}), variable)
            norms = [mp.mnorm(mp.matrix(equations["X"][3 * t :][:3]), "f") or 1 for t in range(scheme.slots)]
            for r, (name, (N, _)) in enumerate(drawn.receivers.items()):
                own = np.array([name in wanting for wanting in drawn.symbols.values()])
                G = mp.matrix([[x / norms[i // N] for x in row] for i, row in enumerate(equations[name])])
                F = G * mp.diag([int(not wanted) for wanted in own])
                dets = [[mp.det(mp.eye(X.rows) + P * X * X.H).real for X in (G, F)] for P in (10, 10**12)]
                ours = heard[:, :, scheme.row_owner == r].reshape(1, -1, scheme.symbols)
                assert information(ours, own, np.array([10, 1e12]))[0] == pytest.approx(
                    [float(mp.log(both / rest, 2)) for both, rest in dets], abs=1e-5
                ), drawn
        compared += 1
    assert compared > 80 and refused > 40


def test_two_user_rate_and_crossover_against_the_papers_equations():
    h = np.random.default_rng(1).normal(0, 0.5**0.5, (4, 100_000, 2, 2)) @ [1, 1j]
    A1, B1, A2, A3 = h
    gain = abs(A3[:, 0]) ** 2 / (abs(B1) ** 2 + abs(A2) ** 2).sum(axis=1)

    def sum_rate(snr_db):
        """A estimates the interference in slot 3 from slot 2, and is left with two noisy equations."""
        P = 10 ** (snr_db / 10)
        leak = (abs(A2) ** 2).sum(axis=1)
        first, third = P / 2, P * gain / (1 + P * gain * leak / (1 + P * leak / 2))
        cross = abs(A1[:, 0] * B1[:, 1] - A1[:, 1] * B1[:, 0]) ** 2
        det = (
            1
            + first * (abs(A1) ** 2).sum(axis=1)
            + third * (abs(B1) ** 2).sum(axis=1)
            + first * third * cross
        )
        return 2 * np.log2(det).mean() / 3

    result = simulate(parse(TWO_USER), [0, 20, 60], trials=5000)
    assert all(near(point, sum_rate(point.snr_db)) for point in result.points)
    below, above = result.crossover_db - 1.5, result.crossover_db + 1.5
    assert sum_rate(below) < rayleigh(below) and sum_rate(above) > rayleigh(above)


@pytest.mark.parametrize(
    ("choice", "dof"),
    [
        ({"K": 1}, 1),
        ({"K": 3}, 18 / 11),
        ({"K": 4}, 48 / 25),
        ({"K": 5}, 300 / 137),
        ({"K": 3, "M": 2}, 24 / 17),
        ({"K": 3, "j": 2}, 6 / 5),
        ({"K": 3, "j": 3}, 1),
        ({"K": 2, "delay": 3}, 4 / 3),
        ({"K": 3, "N": 2}, 36 / 11),
        ({"K": 3, "scheme": "superposed"}, 3 / 2),
        ({"K": 6, "scheme": "zero-forcing"}, 6),
    ],
)
def test_slope_of_catalog_schemes(choice, dof):
    assert simulate(catalog_scheme(**choice), 0, trials=5).slope == pytest.approx(dof, rel=0.02)


def test_an_exported_scheme_has_the_same_rates():
    scheme = catalog_scheme(K=3, M=2, delay=2)
    ours, theirs = (simulate(s, 40, trials=50).points[0] for s in (scheme, parse(export(scheme))))
    assert near(ours, theirs.sum_rate)


def test_mixes_are_orthonormal_wherever_they_stand():
    scheme = parse(HEAD + "slot 1: mix(uA, vA)\nslot 2: mix(uB, vB)\nslot 3: mix(uA, vA)")
    draws = Simulator(scheme, 1).draw(2000, np.random.default_rng(0))
    first, other, second = (np.stack([draws["mix", n, at][0] for at in (0, 1)], axis=1) for n in range(3))
    assert abs(np.vecdot(first, second)).max() < 1e-12 < abs(np.vecdot(first, other)).min()
    assert np.allclose(np.vecdot(first, first), 1) and abs(first.mean(axis=0)).max() < 0.06


@pytest.mark.parametrize(
    ("text", "slope"),
    [
        (UNALIGNED, "2/3"),
        (HEAD + "slot 1: uA + uB", "0"),
        (HEAD + "slot 1: 0", "0"),
        (TWO_USER + "slot 4: 0", "1"),
        (TWO_USER + "claim dof 2", "4/3"),
        # Rounding noise would be a second equation here, and interference in the next.
        (HEAD + "slot 1: uA, vA\nslot 2: B[1] - B[1](uA, 0) - B[1](0, vA)", "1/2"),
        (TWO_SLOTS + f"let z = A[2] - A[2](uB, 0) - A[2](0, vB)\nslot 3: B[1] + A[2] + {10**40}*z", "4/3"),
        (TWO_SLOTS + f"slot 3: {10**400}*B[1] + {10**400}*A[2] + 0*({10**900}*uA)", "4/3"),
        (HEAD + "delay 0 for B\ndelay never for A\nslot 1: B[1](0, uA) + uB, -B[1](uA, 0)", "1"),
        # B hears c only behind A's symbol, so c is not delivered.
        ("antennas 2\nreceivers A:2 B\nsymbols u for A\nsymbols c for A B\nslot 1: u, c", "1"),
        ("antennas 1\nreceivers A B C\nsymbols u for A\nsymbols c for A B\nslot 1: u\nslot 2: c", "1"),
    ],
    ids=range(11),
)
def test_slope_is_decodable_symbols_per_slot(cli, file, text, slope):
    data = cli("simulate", file(text), "--trials", 50, "--json").json
    assert data["decodable_per_slot"] == slope
    assert data["slope"] == pytest.approx(float(mp.mpf(slope)), rel=0.02, abs=1e-6)
    assert data["dof"] == (None if data["verdict"] == "refuted" else slope)


@pytest.mark.parametrize("step", [f"{10**30}*x", "a*x", "A[1](x)"])
def test_long_chains_neither_overflow_nor_underflow(step):
    chain = "".join(f"let x{n + 1} = {step.replace('x', f'x{n}')}\n" for n in range(1500))
    scheme = parse(f"{ONE_LINK}slot 1: 0\nlet x0 = u\n{chain}slot 2: x1500")
    assert near(simulate(scheme, 20, trials=300).points[0], rayleigh(20) / 2)


@pytest.mark.parametrize("big", [10**12, 10**30, 10**400], ids=["12", "30", "400"])
def test_a_signal_lost_to_rounding_is_refused(big):
    scheme = parse(f"{HEAD}let x = {big}*uA + vA\nlet y = {big}*uA\nslot 1: uB\nslot 2: x - y + vB")
    with pytest.raises(InputError, match=r"slot 2 .* double precision"):
        simulate(scheme, 0, trials=2)


def test_common_symbols_count_once():
    (point,) = simulate(catalog_scheme(K=3, j=3), 20, trials=4000).points
    assert near(point, rayleigh(20)) and point.zero_forcing is None
    assert point.sum_rate == pytest.approx(min(r.rate for r in point.receivers))


def test_the_crossover_is_the_last_one_and_is_not_luck():
    snr = np.array(SEARCHED_DB)
    assert _crossover((snr - 10) * (snr - 50.0), 0.1) == pytest.approx(50, abs=0.2)
    assert _crossover(snr + 30.0, 0.1) == -20
    assert _crossover(snr / 1000, 0.1) is None


def test_seed_and_progress():
    scheme, calls = parse(TWO_USER), []
    first = simulate(scheme, np.array([5, 20]), trials=600, progress=lambda *call: calls.append(call))
    assert calls == [(500, 600), (600, 600)]
    assert simulate(scheme, 20, trials=600).points == first.points[1:]
    assert simulate(scheme, 20, trials=600, seed=1).points != first.points[1:]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *(({"snr_db": [0, x]}, "between") for x in (np.nan, np.inf, -np.inf, 201, -101, 10**400)),
        *(({"snr_db": x}, "number of dB") for x in ("20", None, True, [1j], [[1, 2]])),
        ({"snr_db": []}, "at least one"),
        ({"snr_db": iter(int, 1)}, "number of SNRs"),
        *(({"trials": n}, "trials") for n in (1, 2.5, 10**9)),
        ({"seed": -1}, "seed"),
        ({"scheme": "my.scheme"}, "takes a Scheme"),
        ({"scheme": catalog_scheme(K=7)}, "too large to simulate"),
        ({"scheme": catalog_scheme(K=5), "trials": 10**6}, "at most"),
        ({"scheme": catalog_scheme(K=1, N=65)}, "antennas"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(InputError, match=cause):
        simulate(**{"scheme": parse(TWO_USER), **options})


def test_a_large_catalog_scheme_is_refused_unbuilt(cli, monkeypatch):
    monkeypatch.delattr(Choice, "build")
    for words in (["--K", 7], ["--K", 200], ["--K", 200, "--scheme", "zero-forcing"]):
        run = cli("simulate", *words)
        assert run.code == 2 and "too large" in run.err


def test_an_acausal_scheme_gets_no_rates(cli, file, tmp_path):
    plot, table = tmp_path / "a.png", tmp_path / "a.csv"
    run = cli("simulate", file(TWO_USER + "delay 2"), "--plot", plot, "--csv", table)
    assert (run.code, run.out) == (1, "") and "acausal" in run.err
    assert not plot.exists() and not table.exists()
    data = cli("simulate", "--K", 2, "--scheme", "zero-forcing", "--delay", 1, "--json").json
    assert (data["verdict"], data["points"], data["dof"], data["slope"]) == ("refuted", [], None, None)
    assert data.keys() == cli("simulate", "--K", 1, "--json").json.keys()


def test_formats_agree(cli, tmp_path):
    words = "simulate", "--K", 2, "--snr", "-10,0,30", "--trials", 100
    points = cli(*words, "--json", "--plot", tmp_path / "a.svg").json["points"]
    assert [point["snr_db"] for point in points] == [-10, 0, 30]
    rows = list(csv.DictReader(io.StringIO(cli(*words, "--csv").out)))
    assert [float(row["sum_rate"]) for row in rows] == [point["sum_rate"] for point in points]
    text = cli(*words).out
    assert f"{points[2]['sum_rate']:.3f}" in text and "the DoF is 4/3" in text and "differ" not in text
    assert all(
        label in (tmp_path / "a.svg").read_text() for label in ("TDMA, no CSIT", "zero-forcing", "4/3")
    )


def test_warnings(cli, file):
    run = cli("simulate", file(UNALIGNED), "--csv")
    assert run.code == 0 and "refuted" in run.err
    faint = file(f"antennas 2\nreceivers A:2\nsymbols u v for A\nslot 1: {10**9}*u, v")
    assert "differ by over 2%" in cli("simulate", faint).out


@pytest.mark.parametrize(
    "words", [["--snr", "-inf"], ["--snr", "x"], ["--snr", ""], ["--csv", "--json"], ["--plot", "a.txt"]]
)
def test_bad_flags(cli, words):
    run = cli("simulate", "--K", 2, *words)
    assert (run.code, run.out) == (2, "") and run.err.startswith("matverify: error")

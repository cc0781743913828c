"""`solve` as its users meet it: what it reports, what it refuses to report, and what it leaves on disk."""

import json
import re
import signal
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest

from matverify import InputError, check, load, parse, solve
from matverify.bounds.driver import network_of
from matverify.bounds.request import broadcast_setting
from matverify.synthesis.solving import driver, solver
from matverify.synthesis.solving.acceptance import accept
from support.paths import EXAMPLES, ROOT

TWO_USER = (EXAMPLES / "two_user.scheme").read_text("utf-8")
X_CHANNEL = "transmitters S T\nreceivers A B\n" + "".join(
    f"symbols {r}{t} for {r} at {t}\n" for r in "AB" for t in "ST"
)
KEYS = ("dof", "upper_bound", "linear_bound", "settled", "verdict", "symbols", "slots")


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    monkeypatch.setattr(driver, "cores", lambda: 1)


@pytest.fixture
def file(tmp_path):
    def write(text):
        (path := tmp_path / "setting.scheme").write_text(text, "utf-8")
        return path

    return write


def test_a_known_scheme_is_placed_at_a_later_transmitter(file):
    found = solve(file("transmitters S T:2\nreceivers A:2\nsymbols a for A at T\n"))
    assert (found.dof, found.source, found.verdict) == (2, "known", "proved")


def statements(text):
    return [line for line in text.splitlines() if line.startswith(("slot", "let"))]


@pytest.mark.parametrize(
    ("flags", "values"),
    [
        ("--K 2", ("4/3", "4/3", "4/3", "any", "proved", 4, 3)),
        ("--M 2 --csit PD", ("3/2", "3/2", "3/2", "any", "proved", 3, 2)),
        ("--M 4 --N 3,2", ("16/5", "16/5", "16/5", "any", "proved", 16, 5)),
        ("--K 3 --j 2", ("6/5", "6/5", "6/5", "any", "proved", 6, 5)),
        ("--K 2 --weights 3,1", ("3", "3", "3", "any", "proved", 1, 1)),
        ("--K 2 --weights 3,2", ("10/3", "10/3", "10/3", "any", "proved", 4, 3)),
    ],
)
def test_flags_give_the_published_value_and_a_file_that_check_proves(cli, tmp_path, flags, values):
    run = cli("solve", *flags.split(), "--out", out := tmp_path / "best.scheme", "--json")
    assert run.code == 0 and tuple(run.json[key] for key in KEYS) == values
    report = check(out)
    assert (report.verdict, report.symbols, report.slots) == values[4:]
    assert out.read_text("utf-8") == run.json["scheme"] and list(tmp_path.iterdir()) == [out]


def test_two_receivers_read_like_the_example():
    text = solve(K=2).text
    assert statements(text) == ["slot 1: a1, a2", "slot 2: b1, b2", "slot 3: A[2] + B[1]"]
    assert "# Send what A heard in slot 2 and what B heard in slot 1. A and B each gain 1 equation." in text


@pytest.mark.parametrize("seed", range(3))
def test_the_x_channel_reads_like_the_example_and_is_settled_for_linear_schemes(file, seed):
    found = solve(file(X_CHANNEL), seed=seed)
    assert tuple(found.to_dict()[key] for key in KEYS) == ("6/5", "4/3", "6/5", "linear", "proved", 6, 5)
    assert "best for linear schemes. Other schemes might reach 4/3" in str(found)
    lets = [line for line in statements(found.text) if line.startswith("let")]
    aligned = r"let (p\d) = mix\(([ab])\d, \2\d\) where \1 = mix\(([AB])\[\d\], \3\[\d\]\)"
    assert len(lets) == 2 and all(re.fullmatch(aligned, line) for line in lets), found.text
    assert len(re.findall(r"\n\n# [ST] sends ", found.text)) == 5


def test_a_run_that_meets_the_bound_is_repeatable(file):
    assert solve(file(X_CHANNEL), seed=7).text == solve(file(X_CHANNEL), seed=7).text


def test_a_setting_that_allows_nothing_has_no_scheme(cli, file, tmp_path):
    path = file("antennas 1\nreceivers A B\nsymbols u for A\nsecret u from B\n")
    run = cli("solve", path, "--json", "--out", out := tmp_path / "best.scheme")
    assert tuple(run.json[key] for key in KEYS) == ("0", "0", "0", "any", None, 0, 0)
    assert "no scheme to write" in run.err and not out.exists()


def test_a_given_scheme_is_the_start_only_if_it_holds(file):
    assert (solve(file(TWO_USER)).source, solve(load(file(TWO_USER))).source) == ("given", "given")
    found = solve(file(TWO_USER.replace("B[1] + A[2]", "B[1]")))
    assert (found.dof, found.source) == (Fraction(4, 3), "known") and "not shown to hold" in str(found)


@pytest.mark.parametrize(
    ("old", "new", "is_accepted"),
    [
        ("", "", True),
        ("B[1] + A[2]", "A[1] + B[2]", False),
        ("antennas 2", "antennas 3", False),
        ("receivers A B", "receivers A B C", False),
        ("receivers A B", "receivers A B\ndelay 0 in 2", False),
        ("receivers A B", "receivers A B\nfeedback 1", False),
        ("slot 1", "known uA to B\nslot 1", False),
    ],
)
def test_only_a_scheme_that_holds_in_exactly_the_setting_is_accepted(old, new, is_accepted):
    text, network = TWO_USER.replace(old, new), network_of(broadcast_setting(2, 2, 1, 1, None))
    assert parse(text).dof == Fraction(4, 3)
    assert (accept(text, network, "search") is not None) == is_accepted


@pytest.mark.parametrize(("name", "dof"), [("two_way_relay", "1"), ("relay_x", "4/3"), ("two_hop", "4/3")])
def test_a_scheme_with_nodes_is_in_its_own_setting(name, dof):
    text = (EXAMPLES / f"{name}.scheme").read_text("utf-8")
    scheme = parse(text)
    assert str(sum(accept(text, network_of(scheme.setting, scheme.slots), "given").point)) == dof


def test_a_scheme_that_needs_full_duplex_is_not_accepted_for_half():
    text = "transmitters A B\nreceivers A B\nsymbols u for B at A\nsymbols v for A at B\nslot 1: u, v\n"
    full, half = (parse(text + line).setting for line in ("", "half duplex A"))
    assert accept(text, network_of(full), "search").point == (1, 1)
    assert accept(text, network_of(half), "search") is None


def test_a_period_in_the_setting_does_not_shorten_a_scheme(file):
    found = solve(file("antennas 2\nreceivers A B\nperiod 2\nsymbols u for A\nsymbols v for B\n"))
    assert (found.dof, found.slots, found.settled) == (Fraction(4, 3), 3, "any")


def test_a_wrong_find_is_not_reported(file, monkeypatch):
    real = solver.scheme_text
    monkeypatch.setattr(solver, "scheme_text", lambda find: re.sub(r"slot 1: .*", "slot 1: 0", real(find)))
    found = solve(file(X_CHANNEL), time=0.5)
    assert (found.dof, found.settled) == (1, None) and "did not accept" in str(found)
    assert "open: the best for linear schemes is between 1 and 6/5" in str(found)


def test_a_probable_scheme_settles_nothing():
    found = solve(K=2)
    doubtful = replace(found, report=replace(found.report, verdict="probable", error_bound=1e-13))
    assert doubtful.settled is None and "not settled" in str(doubtful)
    assert "probably reaches" in doubtful.paper() and "is the best" not in doubtful.paper()


def test_it_says_what_it_cannot_use(file):
    joint = "transmitters S T\nreceivers A B\ndelay 0\nsymbols u for A at S T\nsymbols v for B at S T\n"
    assert "do not form beams together" in str(solve(file(joint), time=0.1))
    assert solve(K=2).unused == ()


def test_it_starts_from_the_record():
    def stop(best):
        raise KeyboardInterrupt

    found = solve(M=2, K=4, on_best=stop)
    assert (found.dof, found.verdict, found.interrupted) == (Fraction(80, 51), "proved", True)
    assert (found.upper_bound, found.settled) == (None, None)


def test_progress_is_told_in_seconds(file):
    ticks = []
    solve(file(X_CHANNEL), time=30, progress=lambda *tick: ticks.append(tick))
    assert ticks[0][1] == 30 and ticks == sorted(ticks)


@pytest.mark.posix
def test_ctrl_c_gives_the_best_so_far(file, tmp_path):
    out = tmp_path / "best.scheme"
    program = (
        "import signal, sys, time; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from matverify.cli import main, solve\n"
        "from matverify.synthesis.guided import Search\n"
        "Search.finds = lambda *_, **__: time.sleep(100)\n"
        "solve._QUIET_SECONDS = 0; sys.exit(main.main())"
    )
    words = [sys.executable, "-c", program, "solve", file(X_CHANNEL), "--out", out, "--json"]
    with subprocess.Popen(words, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        assert "best so far: 1; the bound is 6/5" in run.stderr.readline()
        assert load(out).dof == 1
        run.send_signal(signal.SIGINT)
        found = json.loads(run.communicate(timeout=120)[0])
    assert (run.returncode, found["interrupted"], found["dof"]) == (130, True, "1")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "give a scheme FILE, or --K"),
        ("FILE --K 2", "--K does not go with it"),
        ("FILE --out FILE", "named twice"),
        ("absent.scheme", "cannot read absent.scheme"),
        ("--K 2 --time 0", "seconds above 0"),
        ("--K 2 --time nan", "seconds above 0"),
        ("--K 2 --seed -1", "the seed must be"),
        ("--K 2 --weights 1", "a weight for each message"),
        ("--K 2 --out absent/best.scheme", "does not exist"),
        ("--K 2 --out - --json", "only one format"),
        ("--K 2 --paper FILE", "--paper would overwrite"),
        ("--K 2 --plot region.txt", "picture format"),
    ],
)
def test_bad_input(cli, file, words, cause):
    path = file(TWO_USER)
    run = cli("solve", *(path if word == "FILE" else word for word in words.split()))
    assert (run.code, run.out, path.read_text("utf-8")) == (2, "", TWO_USER) and cause in run.err


@pytest.mark.parametrize(
    "arguments",
    [
        {"source": 2},
        {"source": "x", "K": 2},
        {"K": 2, "time": "1"},
        {"K": 2, "region": 1},
        {"K": 2, "on_best": 1},
    ],
)
def test_bad_arguments(arguments):
    with pytest.raises(InputError):
        solve(**arguments)

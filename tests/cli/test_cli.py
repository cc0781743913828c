import os
import signal
import subprocess
import sys

import pytest

from matverify import InputError
from matverify.runtime import memory
from matverify.runtime.files import write_atomically
from support.samples import TWO_USER, UNALIGNED

COMMAND = [sys.executable, "-m", "matverify"]


def test_the_main_command_fits_on_a_screen(cli):
    result = cli("--K", 6)
    lines = [line.split() for line in result.out.splitlines()]
    assert result.code == 0 and len(lines) <= 32
    assert ["1", "1", "360", "60", "150"] in lines and ["F", "60", "147", "87", "60"] in lines
    for words in ("360 symbols in 147 slots = 120/49", "outer bound", "K ≤ 6", "appendix identity", "proved"):
        assert words in result.out


def test_json(cli):
    result = cli("verify", "--K", 3, "--M", 2, "--seed", 5, "--prime", 65537, "--json")
    expected = {
        "verdict": "proved",
        "method": "plan",
        "dof": "24/17",
        "symbols": 24,
        "slots": 17,
        "prime": 65537,
    }
    expected |= {"seed": 5, "error_bound": 0, "reason": None, "upper_bound": "3/2", "optimal": False}
    assert result.json.items() >= expected.items()
    assert result.json["receivers"][2].items() >= {"name": "C", "wanted": 8, "decodable": 8}.items()


def test_the_same_seed_gives_the_same_output(cli):
    first, again, other = (
        cli("--K", 3, "--method", "dense", "--json", "--seed", seed).json for seed in (1, 1, 2)
    )
    assert first == again and first["prime"] != other["prime"]


@pytest.mark.parametrize(
    ("flags", "code"),
    [("--scheme zero-forcing", 0), ("--scheme zero-forcing --delay 1", 1), ("--method dense --prime 3", 3)],
)
def test_exit_codes(cli, flags, code):
    assert cli("--K", 3, *flags.split()).code == cli("--K", 3, "--json", *flags.split()).code == code


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "give a command"),
        ("chekc", "matverify check"),
        ("--K 0", "between 1"),
        ("--K x", "invalid int"),
        ("--K 3 --j 4", "between 1 and 3"),
        ("--K 3 --M 0", "transmit antennas"),
        ("--K 3 --N 0", "antennas of each"),
        ("--K 3 --delay -1", "delay"),
        ("--K 3 --prime 15", "not prime; try 13"),
        ("--K 3 --j 2 --scheme superposed", "try the scheme mat"),
        ("--K 3 --j 2 --scheme zero-forcing", "try the scheme mat"),
        ("--K 300 --scheme zero-forcing", "smaller K"),
        ("--K 1000000000000", "between 1"),
        ("--K 1000", "even phase by phase"),
        ("--K 25 --method plan", "try --method phases"),
        ("--K 12 --method dense", "try --method auto"),
        ("--K 8 --method galois", "try --method auto"),
        ("--K 25 --method plan --certificate c.json", "no certificate"),
        ("--K 3 --certificate absent/c.json", "does not exist"),
        ("export --K 16", "256 MiB"),
        ("check absent.scheme", "cannot read"),
    ],
)
def test_bad_input(cli, flags, words):
    result = cli(*flags.split())
    assert (result.code, result.out) == (2, "") and words in result.err


@pytest.mark.parametrize(
    "words",
    [
        "check F --certificate F",
        "explain F --dot F",
        "simulate F --csv F",
        "sweep --max-K 1 --results F --csv F",
    ],
)
def test_an_output_never_replaces_an_input(cli, tmp_path, words):
    (path := tmp_path / "f").write_text(TWO_USER)
    result = cli(*(path if word == "F" else word for word in words.split()))
    assert result.code == 2 and "named twice" in result.err and path.read_text() == TWO_USER


def test_a_run_that_cannot_fit_is_refused(cli, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 2**29)
    result = cli("--K", 13, "--method", "plan")
    assert result.code == 2 and "0.5 GiB is free" in result.err


def test_export_piped_into_check(cli):
    text = cli("export", "--K", 3).out
    assert "# Phase 2" in text and "let uAB1 = " in text
    checked = subprocess.run([*COMMAND, "check", "-"], input=text.encode("utf-16"), capture_output=True)
    assert checked.returncode == 0 and b"18/11" in checked.stdout


def test_names_are_never_markup_and_survive_an_ascii_terminal(tmp_path):
    (tmp_path / "f").write_text(UNALIGNED.replace("uB", "ψ").replace("B", "bold"), encoding="utf-8")
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    run = subprocess.run([*COMMAND, "check", tmp_path / "f"], capture_output=True, env=ascii_only)
    assert (run.returncode, run.stderr) == (1, b"") and b"psi (for bold)" in run.stdout


@pytest.mark.parametrize("flags", ["--K 2", "--K 2 --json", "export --K 6"])
@pytest.mark.posix
def test_a_closed_pipe(flags):
    reading, writing = os.pipe()
    os.close(reading)
    run = subprocess.run([*COMMAND, *flags.split()], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (run.returncode, run.stderr) == (141, b"")


@pytest.mark.posix
def test_ctrl_c(tmp_path):
    os.mkfifo(tmp_path / "f")
    child = subprocess.Popen(
        [*COMMAND, "check", tmp_path / "f"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with open(tmp_path / "f", "w"):  # returns once the child is reading
        child.send_signal(signal.SIGINT)
    assert (child.communicate(timeout=60)[1], child.returncode) == (b"matverify: interrupted\n", 130)


def test_a_failed_write_loses_nothing(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "f", TWO_USER)
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space"):
        write_atomically(tmp_path / "f", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == [TWO_USER]

import csv
import json
import os
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import psutil
import pytest

from matverify import InputError, sweep
from matverify.catalog import mat
from matverify.paper.sweeps import driver as sweeps
from matverify.paper.sweeps.scratch import scratch_results
from matverify.runtime import progress
from support.paths import TESTS

STORED = TESTS / "formats" / "sweep-1.jsonl"
TEXT = STORED.read_text()
HEADER = TEXT.splitlines(keepends=True)[0]
RECORDS = [json.loads(line) for line in TEXT.splitlines()]


@pytest.fixture(autouse=True)
def cache_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache" / "matverify"


@pytest.fixture
def in_process(monkeypatch):
    """Run the jobs here, and list them."""
    jobs_run = []

    def on_cores(work, jobs):
        for job in jobs:
            jobs_run.append(job)
            yield work(job)

    monkeypatch.setattr(sweeps, "on_cores", on_cores)
    return jobs_run


def test_every_case_in_every_format(cli, tmp_path, cache_folder):
    result = cli("sweep", "--max-K", 3, "--json", "--csv", tmp_path / "t.csv", "--latex", tmp_path / "t.tex")
    rows = {
        (r["M"], r["K"], r["j"]): (r["dof"], r["upper_bound"], r["gap"], r["verdict"])
        for r in result.json["rows"]
    }
    assert result.code == 0 and len(rows) == 1 + 4 + 9 and rows[2, 3, 1] == ("24/17", "3/2", "3/34", "proved")
    table = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert [row["dof"] for row in table] == [row[0] for row in rows.values()]
    assert r"2 & 3 & 1 & $24/17$ & $3/2$ & $3/34$ & proved \\" in (tmp_path / "t.tex").read_text()
    assert not list(cache_folder.iterdir())


def test_an_interrupted_sweep_resumes_by_itself(cli, in_process, monkeypatch):
    real = sweeps._verify_case

    def interrupted(*arguments):
        if len(in_process) == 4:
            raise KeyboardInterrupt
        return real(*arguments)

    monkeypatch.setattr(sweeps, "_verify_case", interrupted)
    stopped = cli("sweep", "--max-K", 2)
    assert stopped.code == 130 and "resumes" in stopped.err
    resumed = cli("sweep", "--max-K", 2)
    assert resumed.code == 0 and "4/3" in resumed.out and in_process[4:] == [(2, 2, 1), (2, 2, 2)]


def test_a_stored_sweep_of_version_1_with_its_last_line_cut_short(tmp_path, in_process):
    path = Path(shutil.copy(STORED, tmp_path))
    assert [str(row.dof) for row in sweep(2, results=path)] == ["1", "1", "1", "4/3", "1"] and not in_process
    path.write_bytes(path.read_bytes()[:-20])
    assert len(sweep(2, results=path)) == 5 and len(in_process) == 1
    assert len([json.loads(line) for line in path.read_text().splitlines()]) == 6


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("matverify-sweep", "notes", "does not hold"),
        ('"version": 1', '"version": 2', "version"),
        ('"seed": 0', '"seed": 1', "other options"),
        ('"dof": "4/3"', '"dof": "5/3"', "damaged"),
        ('"proved"', '"fine"', "damaged"),
        ('"4/3"', '"2"', "not this case's bound, 4/3"),
        ('"verdict": "proved", ', "", '"verdict" is missing'),
        ('"error_bound": 0.0', '"error_bound": NaN', "NaN, not a number"),
        ('"error_bound": 0.0', '"error_bound": null', "goes with the verdict proved"),
        ('"error_bound": 0.0', '"error_bound": 1e-3', "from 0 to 2"),
        ('"K": 1', '"K": 1.5', '"K" is 1.5, not a whole number'),
        ('"dof": "1"', '"dof": "1e999999999"', "not a number"),
        ('"gap": "0"', '"gap": "1"', "the bound less the DoF"),
        ('"reason": null}', '"reason": nu', "f:2: .* not a whole JSON object"),
        (HEADER, "", "add this as the first line"),
        (HEADER, HEADER + HEADER.replace("auto", "plan"), "other options"),
        (
            '"dof": "4/3", "upper_bound": "4/3", "gap": "0"',
            '"dof": "2", "upper_bound": "4/3", "gap": "-2/3"',
            "DoF",
        ),
        ('"plan"', "5", "damaged"),
        ('"error_bound": 0.0', '"error_bound": "x"', "damaged"),
    ],
)
def test_another_file_is_left_alone(tmp_path, old, new, words):
    path, text = tmp_path / "f", STORED.read_text().replace(old, new)
    path.write_text(text)
    with pytest.raises(InputError, match=words):
        sweep(2, results=path)
    assert path.read_text() == text


SAVED_AGAIN = {
    "UTF-16": TEXT.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": TEXT.encode("utf-16-le"),
    "UTF-8 with a mark": TEXT.encode("utf-8-sig"),
    "carriage returns": TEXT.replace("\n", "\r").encode(),
    "a code fence": f"```json\n{TEXT}```\n".encode(),
    "one array": json.dumps(RECORDS, indent=2).encode(),
    "indented": "\n".join(json.dumps(record, indent=2) for record in RECORDS).encode(),
    "last commas": TEXT.replace("null}\n", "null,},\n").encode(),
    "other spellings": TEXT.replace(": 2", ": 2.0")
    .replace(": 0,", ': "0",')
    .replace("proved", " Proved")
    .encode(),
    "another key": TEXT.replace('"reason"', '"note": 1, "reason"').encode(),
    "joined files": (TEXT * 2).encode(),
    "zeros after a power cut": TEXT.encode() + bytes(4096),
}


@pytest.mark.parametrize("form", SAVED_AGAIN)
def test_results_saved_again_are_read_and_can_be_added_to(tmp_path, in_process, form):
    (path := tmp_path / "f").write_bytes(SAVED_AGAIN[form])
    assert [str(row.dof) for row in sweep(2, results=path)] == ["1", "1", "1", "4/3", "1"] and not in_process
    assert sweep(3, results=path) == sweep(3, results=path) and len(in_process) == 9


def test_remarks_stay_in_the_file(tmp_path, in_process):
    (path := tmp_path / "f").write_bytes(f"// for table 2\n{TEXT[:-20]}".encode("utf-16"))
    sweep(2, results=path)
    assert path.read_text() == f"// for table 2\n{TEXT}"


@pytest.mark.parametrize("mishap", [Path.unlink, lambda path: path.write_bytes(b"")])
def test_a_file_removed_or_emptied_under_a_sweep_is_written_again(tmp_path, in_process, mishap):
    path = tmp_path / "f"
    rows = sweep(2, results=path, progress=lambda done, _: done == 3 and mishap(path))
    assert sweep(2, results=path) == rows and len(in_process) == 5


def test_of_two_equal_sweeps_one_ends_and_one_is_killed(cli, in_process, cache_folder):
    stalls = (
        "import sys; from matverify.cli.main import main\n"
        "from matverify.paper.sweeps import driver as sweeps\n"
        "def on_cores(work, jobs):\n"
        "    yield work(jobs[0]); print(flush=True); input()\n"
        "sweeps.on_cores = on_cores; main(['sweep', '--max-K', '2'])"
    )
    with subprocess.Popen(
        [sys.executable, "-c", stalls], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        assert other.stdout.readline()
        assert cli("sweep", "--max-K", 2).code == 0 and len(in_process) == 4
        for process in [*psutil.Process(other.pid).children(), psutil.Process(other.pid)]:
            process.kill()  # on Windows a launcher stands between
    again = cli("sweep", "--max-K", 2)
    assert again.code == 0 and "4/3" in again.out and len(in_process) == 4
    assert not list(cache_folder.iterdir())


def test_the_last_of_two_equal_sweeps_removes_the_file(cli, in_process, cache_folder):
    with scratch_results(2, RECORDS[0]["options"]) as path:
        assert cli("sweep", "--max-K", 2).code == 0 and len(path.read_text().splitlines()) == 6
    assert not list(cache_folder.iterdir())


def test_a_damaged_scratch_file_blocks_nothing_and_keeps_its_rows(cli, in_process, cache_folder):
    cache_folder.mkdir(parents=True)
    (cache_folder / "sweep-2-auto-0-default.jsonl").write_text(TEXT.replace(HEADER, '{"M": 1, "K\n'))
    assert cli("sweep", "--max-K", 2).code == 0 and not in_process


@pytest.mark.parametrize("method", ["auto", "plan", "dense", "galois", "phases"])
def test_only_a_long_sweep_is_announced(monkeypatch, method):
    monkeypatch.setattr(sweeps, "on_cores", lambda *_: sys.exit())
    monkeypatch.setattr(sweeps, "cores", lambda: 1)
    said = []
    for max_K in (2, 12):
        with progress.listening(said.append), pytest.raises(SystemExit):
            sweep(max_K, method=method)
    assert len(said) == 1 and said[0].startswith("sweeping 650 cases will take about")


def test_exit_codes(cli, in_process, monkeypatch):
    assert cli("sweep", "--max-K", 3, "--prime", 2, "--method", "dense").code == 3
    assert cli("sweep", "--max-K", 0).code == cli("sweep", "--max-K", 2, "--json", "--csv").code == 2
    monkeypatch.setattr(sweeps.single, "achievable", lambda *_: Fraction(1))
    assert cli("sweep", "--max-K", 2).code == 70  # a formula of ours is wrong, and not the scheme


def test_a_scheme_that_fails_exits_1(cli, in_process, monkeypatch):
    monkeypatch.setattr(mat, "merge", lambda b, equations, shape: equations[..., 0, :])
    run = cli("sweep", "--max-K", 2, "--json")
    assert run.code == 1 and [(r["M"], r["j"]) for r in run.json["rows"] if r["verdict"] == "refuted"] == [
        (2, 1)
    ]


def test_a_cluster_outlives_a_worker(tmp_path):
    from distributed import Client, LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "local_directory": tmp_path}
    with LocalCluster(dashboard_address="127.0.0.1:0", **options) as cluster, Client(cluster) as client:
        victim = next(iter(client.run(os.getpid).values()))

        def kill_one(done, total):
            if done == 1:
                psutil.Process(victim).kill()

        rows = sweep(4, scheduler=cluster.scheduler_address, progress=kill_one)
        assert victim not in client.run(os.getpid).values()
    assert len(rows) == 30 and {row.verdict for row in rows} == {"proved"}
    assert rows[-4].dof == Fraction(48, 25)


def test_a_scheduler_that_lacks_matverify(cli, tmp_path):
    lacking = (
        "import sys; sys.modules['matverify'] = None\n"
        "from distributed import LocalCluster\n"
        "here = {'protocol': 'tcp', 'host': '127.0.0.1', 'dashboard_address': '127.0.0.1:0'}\n"
        "cluster = LocalCluster(n_workers=0, processes=False, **here)\n"
        "print(cluster.scheduler_address, flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", lacking], cwd=tmp_path, text=True, **pipes) as scheduler:
        result = cli("sweep", "--max-K", 2, "--scheduler", scheduler.stdout.readline().strip())
    assert result.code == 2 and "the scheduler cannot run matverify" in result.err
    assert len(result.err.splitlines()) == 1


def test_a_worker_that_lacks_matverify(cli, tmp_path):
    from distributed import LocalCluster

    here = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    lacking = "import sys; sys.modules['matverify.runtime.workers'] = None"
    with LocalCluster(n_workers=1, threads_per_worker=1, preload=[lacking], **here) as cluster:
        result = cli("sweep", "--max-K", 2, "--scheduler", cluster.scheduler_address)
    assert result.code == 2 and "the worker tcp://127.0.0.1" in result.err


def test_an_address_that_is_none(cli):
    result = cli("sweep", "--max-K", 2, "--scheduler", "nonsense://127.0.0.1")
    assert result.code == 2 and "no Dask scheduler" in result.err

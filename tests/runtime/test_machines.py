"""Limits of the machine, damaged caches, and warnings of long work."""

import os
import subprocess
import sys

import pytest

from matverify import InputError
from matverify.runtime import cgroups, memory, progress, workers
from matverify.verifier import capacity

COMMAND = [sys.executable, "-m", "matverify"]
MIB = 2**20


@pytest.fixture
def groups(tmp_path, monkeypatch):
    """Lay out /proc/self and a tree of control groups; a mount is (top group, folder, type and options)."""

    def lay_out(membership, mounts, files):
        mountinfo = "22 1 8:1 / / rw - ext4 /dev/root rw\n"
        for top, folder, system in mounts:
            point = str(tmp_path / folder).replace("\\", r"\134").replace(" ", r"\040")
            mountinfo += f"30 22 0:26 {top} {point} rw shared:4 - {system}\n"
        for name, content in {"cgroup": membership, "mountinfo": mountinfo, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n", encoding="utf-8")

    monkeypatch.setattr(cgroups, "_PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    return lay_out


def test_limits_above_our_own_group_in_version_2(groups):
    files = {
        "v 2/job/step/memory.max": "max",
        "v 2/job/step/cpu.max": "max 100000",
        "v 2/job/memory.max": 200 * MIB,
        "v 2/job/memory.current": 150 * MIB,
        "v 2/job/memory.stat": f"anon {50 * MIB}\nactive_file {30 * MIB}\ninactive_file {70 * MIB}",
        "v 2/job/cpu.max": "250000 100000",
        "v 2/other/memory.max": 1,
        "v 2/other/cpu.max": "1 100000",
    }
    groups("0::/job/step", [("/", "v 2", "cgroup2 cgroup2 rw")], files)
    assert (memory.available(), cgroups.cores()) == (150 * MIB, 3)
    with pytest.raises(InputError, match="160 MiB of memory, and 150 MiB is free"):
        memory.check_memory("this", 160 * MIB, "")
    memory.check_memory("this", 140 * MIB, "", mapped=400 * MIB)


@pytest.mark.parametrize(("top", "job"), [("/", "slurm/job"), ("/slurm", "job"), ("/slurm/job", ".")])
def test_limits_in_version_1_wherever_the_tree_is_mounted(groups, top, job):
    files = {
        f"m/{job}/step/memory.limit_in_bytes": 2**63 - 4096,
        f"m/{job}/memory.limit_in_bytes": 200 * MIB,
        f"m/{job}/memory.usage_in_bytes": 90 * MIB,
        f"m/{job}/memory.stat": f"inactive_file 0\ntotal_inactive_file {10 * MIB}",
        f"c/{job}/cpu.cfs_quota_us": -1,
        f"c/{job}/cpu.cfs_period_us": 100_000,
        f"c/{job}/task/cpu.cfs_quota_us": 50_000,
        f"c/{job}/task/cpu.cfs_period_us": 100_000,
    }
    mounts = [(top, "m", "cgroup cgroup rw,memory"), (top, "c", "cgroup cgroup rw,cpu,cpuacct")]
    groups("4:memory:/slurm/job/step\n3:cpu,cpuacct:/slurm/job/task\n0::/", mounts, files)
    assert (memory.available(), cgroups.cores()) == (120 * MIB, 1)


def test_a_system_with_no_groups(groups):
    assert list(cgroups.memory_left()) == [] and cgroups.cores() == 64


@pytest.mark.parametrize(("platform", "expected"), [("win32", 61), ("linux", 128)])
def test_many_cores(monkeypatch, platform, expected):
    monkeypatch.setattr(workers, "ProcessPoolExecutor", lambda count, **_: sys.exit(count))
    monkeypatch.setattr(workers, "cores", lambda: 128)
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as started:
        patch.setattr(sys, "platform", platform)
        next(workers.on_cores(abs, range(200)))
    assert started.value.code == expected


@pytest.mark.linux
@pytest.mark.parametrize(
    ("limit", "words", "cause"),
    [
        ("-v 850000", "--K 7 --method dense", "the method dense on 2,940 symbols needs"),
        ("-d 500000", "--K 7 --method dense", "the method dense on 2,940 symbols needs"),
        ("-v 500000", "--K 5 --method galois", "the method galois on 300 symbols needs"),
        ("-v 100000", "--K 2", "loading NumPy"),
        ("-v 850000", "--K 6 --method dense", None),
    ],
)
def test_under_ulimit(limit, words, cause):
    shell = ["sh", "-c", f'ulimit {limit}; exec "$@" {words}', "sh"]
    run = subprocess.run([*shell, *COMMAND], capture_output=True, text=True)
    assert run.returncode == (2 if cause else 0) and (cause or "") in run.stderr


def test_a_damaged_cache_is_compiled_again(tmp_path):
    (tmp_path / "loops.py").write_text("def total(numbers):\n    return numbers[0] + numbers[1]\n")
    program = """
import pathlib, numba, numpy, loops
from matverify.runtime import compiled

def hits():
    compiled._compile.cache_clear()
    compiled._ready.clear()
    numbers = numpy.array([3, 4])
    assert compiled.run(loops.total, 10**9, numbers) == 7
    return sum(compiled._compile(loops.total, (numba.typeof(numbers),)).stats.cache_hits.values())

assert (hits(), hits()) == (0, 1)
for pattern in ("*.nbi", "*.nbc"):
    for damage in (lambda data: data[: len(data) // 2], lambda data: b"", lambda data: bytes(len(data))):
        (path,) = pathlib.Path("cache").rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert (hits(), hits()) == (0, 1)
path.unlink()
path.mkdir()  # so that it can be neither read nor replaced
assert (hits(), hits()) == (0, 0)
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    run = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, env=environment, capture_output=True)
    assert (run.returncode, run.stderr) == (0, b"")


@pytest.mark.parametrize(("method", "long"), [("dense", (2940, 1089, 19108)), ("galois", (960, 667, 6608))])
def test_long_dense_runs_are_announced_once(method, long):
    said = []
    with progress.listening(said.append):
        capacity.check_dense(method, 360, 147, 2211, "")
        assert not said
        capacity.check_dense(method, *long, "")
        capacity.check_dense(method, *long, "")
    assert len(said) == 1 and f"{method} on {long[0]:,} symbols will take about" in said[0]


@pytest.mark.parametrize("terminal", [True, False])
def test_announcements_go_only_to_a_terminal(cli, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setattr("matverify.cli.overhead.run", lambda _: progress.expect(600, "this") or 0)
    result = cli("overhead")
    assert (result.out, result.err) == (
        "",
        "matverify: this will take about 10 minutes\n" if terminal else "",
    )

"""Exit 1 means refuted and nothing else."""

import errno
import os
import signal
import subprocess
import sys

import pytest

from matverify import InputError
from matverify.cli import overhead
from matverify.cli.main import COMMANDS
from matverify.errors import InternalError
from matverify.runtime import workers

COMMAND = [sys.executable, "-m", "matverify"]


@pytest.fixture
def failing(monkeypatch):
    """Make the command `overhead` raise an error."""
    monkeypatch.delenv("MATVERIFY_TRACEBACK", raising=False)

    def fail_with(error):
        def run(args):
            raise error

        monkeypatch.setattr(overhead, "run", run)

    return fail_with


def run_as_overhead(body):
    """Run these lines as the command, in a process of its own."""
    program = (
        "import ctypes, signal, sys, time\n"
        "from matverify.cli import main, overhead\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "def run(args):\n" + "".join(f"    {line}\n" for line in body) + "overhead.run = run\n"
        "sys.exit(main.main())"
    )
    return subprocess.run([sys.executable, "-c", program, "overhead"], capture_output=True, text=True)


@pytest.mark.parametrize(
    "error",
    [
        InternalError("the finder and\nthe checker disagree"),
        ValueError("x" * 5000),
        AssertionError(),
        RecursionError(),
        SystemExit(1),
        SystemExit("a library gives up"),
        OSError("cannot load a library"),
        PermissionError(errno.EACCES, "Permission denied", "/lib/cache"),
    ],
    ids=lambda error: type(error).__name__,
)
def test_an_unforeseen_error_is_our_fault(cli, failing, error):
    failing(error)
    result = cli("overhead")
    (line,) = result.err.splitlines()
    assert (result.code, result.out) == (70, "") and len(line) < 400
    assert type(error).__name__ in line and "our fault and not a verdict; MATVERIFY_TRACEBACK=1" in line


def test_the_traceback_on_request(cli, failing, monkeypatch):
    failing(KeyError("k"))
    monkeypatch.setenv("MATVERIFY_TRACEBACK", "1")
    result = cli("overhead")
    assert result.code == 70 and "Traceback" in result.err and "raise error" in result.err


@pytest.mark.parametrize(
    ("error", "code"),
    [
        (PermissionError(errno.EACCES, "Permission denied", "mine"), 2),
        (PermissionError(errno.EACCES, "Permission denied", os.path.join("mine", "file")), 2),
        (PermissionError(errno.EACCES, "Permission denied", "mine2"), 70),
        (OSError(errno.ENOSPC, "No space left on device"), 2),
        (OSError(errno.ENOMEM, "Cannot allocate memory"), 2),
        (MemoryError(), 2),
    ],
)
def test_the_users_own_files_and_limits(cli, failing, error, code):
    failing(error)
    assert cli("overhead", "--block", "mine").code == cli("overhead", "--block=mine").code == code


@pytest.mark.parametrize("library", ["numpy", "rich", "sympy"])  # sympy is loaded by a worker process
def test_a_library_that_cannot_be_imported(tmp_path, library):
    (tmp_path / f"{library}.py").write_text("this is cut sho(")
    run = subprocess.run([*COMMAND, "--K", "2"], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 70 and len(run.stderr.splitlines()) == 1 and "SyntaxError" in run.stderr


@pytest.mark.linux
@pytest.mark.parametrize(
    ("words", "code"), [(">/dev/full", 2), (">&-", 0), ("--block x 2>/dev/full", 2), ("--block x 2>&-", 2)]
)
def test_streams_that_cannot_be_written(words, code):
    run = subprocess.run(["sh", "-c", f'exec "$@" overhead {words}', "sh", *COMMAND], capture_output=True)
    assert run.returncode == code and b"Error" not in run.stderr


@pytest.mark.parametrize(
    "body",
    [
        ["try: signal.raise_signal(signal.SIGINT)", "finally: raise RuntimeError('no compiled object yet')"],
        [
            "ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))()",
            "time.sleep(20)",
            "return 0",
        ],
    ],
    ids=["turned into another error", "lost in a callback"],
)
def test_ctrl_c_inside_a_library(body):
    run = run_as_overhead(body)
    assert (run.returncode, run.stderr) == (130, "matverify: interrupted\n")


def test_ctrl_c_while_llvm_calls_numba_back():
    run = run_as_overhead(
        [
            "import numpy; from numba.core.codegen import CPUCodeLibrary",
            "from matverify.runtime import compiled",
            "CPUCodeLibrary._object_compiled_hook = lambda *_: signal.raise_signal(signal.SIGINT)",
            "compiled.run(lambda a: len(a), 10**9, numpy.ones(1))",
            "time.sleep(20)",
        ]
    )
    assert (run.returncode, run.stderr) == (130, "matverify: interrupted\n")


def test_a_worker_that_crashes_is_our_fault():
    with pytest.raises(InternalError, match="exit code 5"):
        list(workers.on_cores(os._exit, [5]))


@pytest.mark.posix
def test_a_worker_that_is_killed_is_not():
    with pytest.raises(InputError, match="lack of memory"), workers.processes(2) as pool:
        pool.submit(os.kill, pool.submit(os.getpid).result(), 9).result()
        pool.submit(signal.pause).result()


def test_workers_that_start_afresh_as_on_windows_and_macos():
    spawning = "import multiprocessing; multiprocessing.set_start_method('spawn')"
    run = run_as_overhead([spawning, "return main.main(['--K', '2'])"])
    assert (run.returncode, run.stderr) == (0, "") and "4/3" in run.stdout


def test_help(cli):
    overview = cli("help")
    assert overview.code == 0 and overview == cli("--help") == cli("help", "help") == cli("help", "-h")
    assert all(f"\n  {name} " in overview.out for name in COMMANDS)
    assert cli("help", "sweep") == cli("sweep", "--help") == cli("--help", "sweep")
    assert "--max-K" in cli("help", "sweep").out and "--scheme" in cli("help", "--K").out
    misspelt = cli("help", "swep")
    assert misspelt.code == 2 and "matverify sweep" in misspelt.err

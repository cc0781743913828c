"""Time and memory of whole processes. Prints the tables of docs/performance.md, on a POSIX system.

Run: python benchmarks/verification.py [CASE ...] [--beside COMMIT]
"""

import argparse
import compileall
import json
import os
import shutil
import signal
import subprocess
import sys
import tarfile
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from time import perf_counter

ROOT = Path(__file__).resolve().parent.parent
MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024
MOST_RUNS, ENOUGH_SECONDS = 5, 8  # a case is repeated until it has had one or the other
LEAST_RUNS = 3  # the first run to touch gigabytes can be much slower on a virtual machine
EXPORT = "K10.scheme"

# The last slot is cut from the scheme's arrays: reading a file of that size would hide the verifier's time.
K12 = """
import json, sys
from dataclasses import replace
from matverify import catalog_scheme, verify

scheme, cut = catalog_scheme(12), int(sys.argv[1])
if cut:
    ops = scheme.slot_ops[-1]
    scheme = replace(
        scheme, claim=None, kind=scheme.kind[:ops], param=scheme.param[:ops], first=scheme.first[: ops + 1],
        start=scheme.start[: ops + 1], operands=scheme.operands[: scheme.start[ops]],
    )
report = verify(scheme)
assert all(receiver.decodable == receiver.wanted - cut for receiver in report.receivers)
print(json.dumps({"verdict": report.verdict}))
"""


@dataclass(frozen=True)
class Case:
    title: str
    arguments: tuple[str, ...]  # of python
    verdict: str = "proved"
    cold: bool = False  # with numba's cache empty


def command(words, title=None, **options):
    return Case(title or f"`{words}`", ("-m", "matverify", *words.split(), "--json"), **options)


CASES = {
    "K6": command("--K 6"),
    "K12": command("--K 12 --method plan"),
    "K12-cold": command("--K 12 --method plan", "`--K 12 --method plan`, first run", cold=True),
    "K13": command("--K 13 --method plan"),
    "K16": command("--K 16 --method plan"),
    "K100": command("--K 100"),
    "M2-K8": command("--M 2 --K 8 --method plan"),
    "M2-K100": command("--M 2 --K 100"),
    "N600": command("--K 2 --N 600"),
    "zero-forcing": command("--scheme zero-forcing --K 32"),
    "check": command(f"check {EXPORT}", "`check` on the K = 10 export"),
    "K12-intact": Case("`verify` from Python, K = 12", ("-c", K12, "0")),
    "K12-cut": Case("the same less its last slot, with exact counts", ("-c", K12, "1"), "refuted"),
}
PEERS = ((6, "dense"), (6, "galois"), (7, "dense"), (8, "dense"))


class NoFigure(Exception):
    """A run gave no verdict. The message says so, in words for the table."""


class Version:
    """One copy of the package. It runs in ``folder``, and keeps its numba cache there."""

    def __init__(self, package, folder, name):
        self.package, self.folder, self.cache = package, folder, folder / f"cache-{name}"
        compileall.compile_dir(package, quiet=1)  # as installing it would

    def run(self, arguments, cache=None):
        """Seconds, peak GiB and output of one process. Raises NoFigure if it refuses."""
        environment = os.environ | {
            "PYTHONPATH": str(self.package),
            "NUMBA_CACHE_DIR": str(cache or self.cache),
        }
        start = perf_counter()
        child = subprocess.Popen(
            [sys.executable, *arguments],
            stdout=subprocess.PIPE,
            cwd=self.folder,
            env=environment,
            start_new_session=True,
        )
        try:
            output = child.stdout.read()
            _, status, usage = os.wait4(child.pid, 0)
        except BaseException:
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
            raise
        seconds = perf_counter() - start
        if os.waitstatus_to_exitcode(status) == 2:
            raise NoFigure("refused")
        return seconds, usage.ru_maxrss * MAXRSS_BYTES / 2**30, output

    def runs(self, case):
        """The seconds and peak GiB of one run after another. A run that had to compile does not count."""
        cache = self.folder / "cache-empty" if case.cold else self.cache
        while True:
            if case.cold:
                shutil.rmtree(cache, ignore_errors=True)
            compiled = set(cache.rglob("*.nbc"))
            seconds, peak, output = self.run(case.arguments, cache)
            if not output or json.loads(output).get("verdict") != case.verdict:
                sys.exit(f"{case.title}: the verdict in {self.package} is not {case.verdict}")
            if case.cold or compiled == set(cache.rglob("*.nbc")):
                yield seconds, peak

    def measure(self, case):
        return in_turns(case, self)[0]


def in_turns(case, *versions):
    """Each version's median seconds and peak GiB. They take turns, since a machine's speed drifts."""
    rounds = []
    for runs in zip(*(version.runs(case) for version in versions), strict=True):
        rounds.append(runs)
        is_long = sum(first[0] for first, *_ in rounds) >= ENOUGH_SECONDS
        if len(rounds) >= (LEAST_RUNS if is_long else MOST_RUNS):
            break
    return [(median(s for s, _ in runs), max(peak for _, peak in runs)) for runs in zip(*rounds, strict=True)]


def unpack(commit, folder):
    """Put the package as it was at this commit into the folder."""
    archive = folder.with_suffix(".tar")
    if subprocess.run(["git", "-C", ROOT, "archive", "-o", archive, commit, "matverify"]).returncode:
        sys.exit(f"git cannot find commit {commit}; run this in a clone with its whole history")
    with tarfile.open(archive) as files:
        files.extractall(folder, filter="data")
    return folder


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def alone(now, names):
    header("case", "seconds", "GiB")
    for case in map(CASES.get, names):
        seconds, peak = now.measure(case)
        row(case.title, f"{seconds:.2f}", f"{peak:.2f}")


def beside_earlier(now, earlier, commit, names):
    header("case", "seconds", f"at {commit}", "times faster", "GiB", f"at {commit}")
    for case in map(CASES.get, names):
        try:
            (seconds, peak), (old_seconds, old_peak) = in_turns(case, now, earlier)
            before = f"{old_seconds:.2f}", f"{old_seconds / seconds:.2f}", f"{old_peak:.3f}"
        except NoFigure as reason:
            (seconds, peak), before = now.measure(case), (str(reason), "", "")
        row(case.title, f"{seconds:.2f}", *before[:2], f"{peak:.3f}", before[2])


def beside_dense_ranks(now):
    header("command", "seconds", "GiB", "times as long as by plans")
    for K, method in PEERS:
        case = command(f"--K {K} --method {method}", verdict="probable")
        (seconds, peak), (by_plans, _) = now.measure(case), now.measure(command(f"--K {K}"))
        row(case.title, f"{seconds:.2f}", f"{peak:.2f}", f"{seconds / by_plans:.1f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}, peers")
    parser.add_argument(
        "--beside", metavar="COMMIT", help="also run the package as git has it at this commit"
    )
    args = parser.parse_args()
    if unknown := set(args.cases) - {*CASES, "peers"}:
        parser.error(f"there is no case {min(unknown)}; try {', '.join(CASES)} or peers")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(ROOT / "matverify", folder / "now" / "matverify")
        now = Version(folder / "now", folder, "now")
        if names := [case for case in args.cases or CASES if case != "peers"]:
            if "check" in names:
                now.run(("-m", "matverify", "export", "--K", "10", "--out", EXPORT))
            if args.beside:
                earlier = Version(unpack(args.beside, folder / "earlier"), folder, "earlier")
                beside_earlier(now, earlier, args.beside, names)
            else:
                alone(now, names)
        if "peers" in args.cases:
            beside_dense_ranks(now)


if __name__ == "__main__":
    main()

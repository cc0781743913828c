"""Times three families of steps, with their certificates, beside the same schemes written out whole.

Each case is a process of its own, start-up included. Name cases to run only those.
"""

import argparse
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).parent.parent
X_CHANNEL = """
import runpy, sys
from matverify import export, parse, verify, write_certificate
family = runpy.run_path("examples/x_channel_family.py")
K, form, path = int(sys.argv[1]), sys.argv[2], sys.argv[-1]
scheme = family["x_channel"](K)
if form == "whole":
    scheme = parse(export(scheme, whole=True))
report = verify(scheme)
assert report.verdict == "proved" and report.dof == family["formula"](K)
write_certificate(scheme, report, path)
"""
VERIFY = ["-m", "matverify", "verify"]
CASES = {
    "Theorem 1, K = 100": [*VERIFY, "--K", "100"],
    "Theorem 1, K = 10": [*VERIFY, "--K", "10", "--method", "phases"],
    "Theorem 1, K = 10, whole": [*VERIFY, "--K", "10", "--method", "plan"],
    "Theorem 4, M = 3, K = 40": [*VERIFY, "--M", "3", "--K", "40"],
    "X channel, 20 receivers": ["-c", X_CHANNEL, "20", "steps"],
    "X channel, 5 receivers": ["-c", X_CHANNEL, "5", "steps"],
    "X channel, 5 receivers, whole": ["-c", X_CHANNEL, "5", "whole"],
}


def timed(arguments: list[str]) -> tuple[float, float]:
    """The seconds on the clock, and of processor time, that Python takes with these arguments."""
    start, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *arguments], cwd=ROOT, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.perf_counter() - start, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "words", nargs="*", help=f"run the cases whose names hold one of these: {'; '.join(CASES)}"
    )
    words = parser.parse_args().words or [""]
    print("| case | to verify and write, s | to recheck, s | processor time of both, s | certificate, MB |")
    print("|---|---|---|---|---|")
    with TemporaryDirectory() as folder:
        path = Path(folder, "certificate.json")
        for name, arguments in CASES.items():
            if any(word in name for word in words):
                writing, first = timed([*arguments, "--certificate", str(path)])
                checking, second = timed(["-I", "-S", "matverify/recheck.py", str(path)])
                cells = (
                    f"{writing:.1f} | {checking:.1f} | {first + second:.1f} | {path.stat().st_size / 1e6:.2f}"
                )
                print(f"| {name} | {cells} |", flush=True)


if __name__ == "__main__":
    main()

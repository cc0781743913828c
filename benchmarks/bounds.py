"""Time of whole `matverify bound` processes, with the checker's time on the same proof beside it.

Run: python benchmarks/bounds.py
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

CASES = [
    "--M 2 --K 4",
    "--M 5 --K 12",
    "--M 3 --csit PDD --linear",
    "--M 4 --csit PPDN --weights 4,3,2,1",
    "--M 4 --csit PPPD --weights 4,3,2,1 --linear",
    "--M 2 --K 4 --linear",
]


def timed(*words):
    """Seconds that a command takes, and its JSON."""
    start = perf_counter()
    run = subprocess.run(
        [sys.executable, "-m", "matverify", *words, "--json"], capture_output=True, check=True
    )
    return perf_counter() - start, json.loads(run.stdout)


print("| `matverify bound` | bound | seconds | to recheck |\n|---|---|---|---|")
with tempfile.TemporaryDirectory() as folder:
    certificate = str(Path(folder, "bound.json"))
    for case in CASES:
        finding, result = timed("bound", *case.split(), "--certificate", certificate)
        checking, _ = timed("recheck", certificate)
        print(f"| `{case}` | {result['upper_bound']} | {finding:.1f} | {checking:.1f} |", flush=True)

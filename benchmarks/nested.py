"""How many schemes of nested `where`s get a proof, and in what time, beside dense ranks at random points.

python benchmarks/nested.py [SCHEMES]
"""

import sys
import time
from collections import Counter
from pathlib import Path
from statistics import median

from matverify import parse, verify

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.nested_schemes import holding_schemes

PEERS = 20  # dense ranks need wide primes here, and are timed on the first few only


def timed(scheme, method):
    start = time.process_time()
    return verify(scheme, method=method), time.process_time() - start


def main(wanted):
    verdicts, kinds, seconds, peer_seconds = Counter(), Counter(), [], []
    for seed, made in holding_schemes(wanted):
        scheme = parse(made.text)
        report, taken = timed(scheme, "auto")
        seconds.append(taken)
        verdicts[report.verdict, "rechecked" if report.rechecked else "not rechecked"] += 1
        if report.verdict != "proved":
            print(f"seed {seed}: {report.verdict}", flush=True)
        if len(peer_seconds) < PEERS:
            peer_seconds.append(timed(scheme, "dense")[1])
        kinds["several transmitters"] += len(made.transmitters) > 1
        kinds["a receiver with two antennas"] += 2 in made.receivers.values()
        kinds["hidden beams"] += ") = 0" in made.text
        kinds["secrets"] += bool(made.secret)
    print(f"{wanted:,} schemes that hold, of which with {dict(kinds)}")
    for (verdict, rechecked), number in verdicts.items():
        print(f"{verdict}, {rechecked}: {number:,}")
    for name, times in (
        ("auto", seconds),
        (f"auto, first {PEERS}", seconds[:PEERS]),
        ("dense, those", peer_seconds),
    ):
        print(f"{name}: {median(times):.2f} s of CPU at the median, {max(times):.2f} s at most")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)

"""The guided search on published values, beside ``search`` where that applies.

    python benchmarks/solve.py [--seeds 3] [--hard]

Each run is a whole process on two cores, with no catalog and no record: it imports, searches until it has the
value in the table, and verifies. The time is the longest over the seeds. numba's cache is filled first.
"""

import argparse
import json
import subprocess
import sys
import time
from fractions import Fraction

SECRET = "antennas 2\nreceivers A B\nsymbols a for A\nsecret a from B\n"
PAIRS = "transmitters S:{0} T:{0}\nreceivers A:{1} B:{1}\nsymbols a for A at S\nsymbols b for B at T\n"
CROSS = PAIRS + "symbols c for A at T\nsymbols d for B at S\n"
THREE = "transmitters S T U\nreceivers A B C\n" + "".join(
    f"symbols {r.lower()} for {r} at {t}\n" for t, r in ("SA", "TB", "UC")
)
OUTPUTS = "".join(f"feedback 1 for {r} at {t}\n" for t, r in ("SA", "TB", "UC"))

# A name, the setting as text or as (M, csit, N), the DoF to reach, and the seconds allowed.
PUBLISHED = [
    ("M = K = 2", (2, "DD", 1), "4/3", 3),
    ("M = 2, PD,DP", (2, "PD,DP", 1), "5/3", 3),
    ("one secret", SECRET, "2/3", 3),
    ("two secrets", SECRET + "symbols b for B\nsecret b from A\n", "1", 3),
    ("X channel", CROSS.format(1, 1), "6/5", 3),
    ("two pairs, 3 antennas to 2", PAIRS.format(3, 2), "12/5", 3),
    ("M = 4, N = 3,2", (4, "DD", [3, 2]), "16/5", 3),
    ("M = 2, K = 3", (2, "DDD", 1), "3/2", 10),
    ("M = 3, PPD", (3, "PPD", 1), "9/4", 10),
    ("M = 3, PDD", (3, "PDD", 1), "9/5", 10),
    ("M = K = 3", (3, "DDD", 1), "18/11", 30),
    ("M = 5, N = 3,2", (5, "DD", [3, 2]), "65/19", 30),
    ("three pairs", THREE, "9/8", 30),
    ("three pairs, outputs fed back", THREE + OUTPUTS, "6/5", 30),
]
# These run until they meet their bound or the time is up.
HARD = [
    ("M = 3, PDD,DPD,DDP", (3, "PDD,DPD,DDP", 1), None, 60),
    ("M = 3, PPP,DDD", (3, "PPP,DDD", 1), None, 60),
    ("M = 2, PDDD", (2, "PDDD", 1), None, 60),
    ("M = 3, N = 2,1,1", (3, "DDD", [2, 1, 1]), None, 60),
    ("X channel, 3 antennas to 2", CROSS.format(3, 2), None, 60),
    ("three pairs", THREE, None, 60),
    ("three pairs, outputs fed back", THREE + OUTPUTS, None, 60),
]


def solve_here(stated, goal, seconds, seed):
    """Search, verify the last find, and print what came of it."""
    from matverify import parse, verify
    from matverify.bounds.request import broadcast_setting
    from matverify.language.reader import parse_setting
    from matverify.synthesis.guided import Search, scheme_text

    if isinstance(stated, str):
        setting = parse_setting(stated)[0]
    else:
        setting = broadcast_setting(stated[0], None, 1, stated[2], stated[1])
    *_, find = Search(setting).finds(seconds, seed, ceiling=goal and Fraction(goal))
    print(json.dumps([str(find.value), len(find.slots), verify(parse(scheme_text(find))).verdict]))


def timed(*arguments):
    """The seconds that a Python process takes, and its JSON."""
    start = time.perf_counter()
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True)
    return time.perf_counter() - start, json.loads(done.stdout)


def peer(stated):
    """What ``search`` gives, which takes only single-antenna receivers with delayed CSIT."""
    if isinstance(stated, str) or set(stated[1]) != {"D"} or stated[2] != 1:
        return ""
    sizes = "--M", str(stated[0]), "--K", str(len(stated[1]))
    seconds, found = timed("-m", "matverify", "search", *sizes, "--json")
    return f"{found['dof']} in {seconds:.1f} s"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--hard", action="store_true", help="settings that take up to a minute each")
    parser.add_argument("--one", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one:
        return solve_here(*json.loads(options.one))
    seconds, _ = timed(__file__, "--one", json.dumps([*PUBLISHED[0][1:], 0]))
    print(f"The first run, which compiles if the cache is empty, took {seconds:.1f} s.\n")
    print(
        "| setting | to reach | found | slots | verdict | seconds | allowed | `search` |\n" + "|---" * 8 + "|"
    )
    missed = 0
    for name, stated, goal, allowed in HARD if options.hard else PUBLISHED:
        runs = [
            timed(__file__, "--one", json.dumps([stated, goal, allowed, seed]))
            for seed in range(options.seeds)
        ]
        longest = max(seconds for seconds, _ in runs)
        dof, slots, _ = min((found for _, found in runs), key=lambda found: (Fraction(found[0]), -found[1]))
        verdicts = "/".join(sorted({found[2] for _, found in runs}))
        missed += verdicts != "proved" or (
            goal is not None and (Fraction(dof) < Fraction(goal) or longest > allowed)
        )
        cells = name, goal or "", dof, slots, verdicts, f"{longest:.1f}", allowed, peer(stated)
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())

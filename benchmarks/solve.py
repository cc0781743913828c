"""``solve`` on published values and on harder settings, beside ``search`` where that applies.

    python benchmarks/solve.py [--seeds 3] [--open] [--time 60]

Each run is a whole process on two cores, with no catalog and no record: it imports, proves both bounds,
searches until it has the value in the table, simplifies and verifies. The table has the worst over the seeds.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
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
TO_REACH = [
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
    ("M = 3, PDD,DPD,DDP", (3, "PDD,DPD,DDP", 1), "15/8", 60),
    ("M = 3, PPP,DDD", (3, "PPP,DDD", 1), "51/22", 60),
    ("M = 2, PDDD", (2, "PDDD", 1), "5/3", 60),
    ("M = 3, N = 2,1,1", (3, "DDD", [2, 1, 1]), "42/19", 60),
    ("X channel, 3 antennas to 2", CROSS.format(3, 2), "28/11", 60),
]
MOST_SLOTS = {"M = 3, PDD": 5}
# These meet no bound, so they run until the time is up.
OPEN = [
    ("M = 3, PDD,DPD,DDP", (3, "PDD,DPD,DDP", 1)),
    ("three pairs", THREE),
    ("three pairs, outputs fed back", THREE + OUTPUTS),
    ("M = 2, K = 4", (2, "DDDD", 1)),
    ("M = 3, K = 4", (3, "DDDD", 1)),
]


def solve_here(stated, goal, seconds, seed):
    """Solve, and print what came of it. A goal that is below the bounds ends the run as Ctrl-C would."""
    from matverify.bounds.request import broadcast_setting
    from matverify.language.reader import parse_setting
    from matverify.synthesis.solving import Solver

    def stop_at_goal(best):
        if goal and best.dof >= Fraction(goal) and not best.settled and not stopped:
            stopped.append(best)
            raise KeyboardInterrupt

    stopped = []
    if isinstance(stated, str):
        setting = parse_setting(stated)[0]
    else:
        setting = broadcast_setting(stated[0], None, 1, stated[2], stated[1])
    best = Solver(setting, seed=seed).run(seconds, use_known=False, on_best=stop_at_goal)
    print(json.dumps(best.to_dict()))


def timed(*arguments, **environment):
    """The JSON that a Python process prints, with the ``seconds`` that it takes."""
    start = time.perf_counter()
    command, environment = [sys.executable, *arguments], os.environ | environment
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, env=environment)
    return json.loads(done.stdout) | {"seconds": time.perf_counter() - start}


def solved(stated, goal, seconds, seed, **environment):
    return timed(__file__, "--one", json.dumps([stated, goal, seconds, seed]), **environment)


def peer(stated):
    """What ``search`` gives, records and all. It takes only single-antenna receivers with delayed CSIT."""
    if isinstance(stated, str) or set(stated[1]) != {"D"} or stated[2] != 1:
        return ""
    found = timed("-m", "matverify", "search", "--M", str(stated[0]), "--K", str(len(stated[1])), "--json")
    return f"{found['dof']} in {found['seconds']:.1f} s"


def row(name, stated, goal, allowed, seeds):
    """Print a setting's row, and say whether every seed did what is asked."""
    runs = [solved(stated, goal, allowed, seed) for seed in range(seeds)]
    longest = max(run["seconds"] for run in runs)
    worst = min(runs, key=lambda run: (Fraction(run["dof"]), -run["slots"]))
    verdicts = "/".join(sorted({str(run["verdict"]) for run in runs}))
    found = worst["dof"], worst["slots"], worst["linear_bound"], verdicts
    cells = [name, goal, *found, f"{longest:.1f}", allowed] if goal else [name, *found]
    cells.append(peer(stated))
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    is_short = worst["slots"] <= MOST_SLOTS.get(name, worst["slots"])
    is_reached = goal is None or (Fraction(worst["dof"]) >= Fraction(goal) and longest <= allowed)
    return verdicts == "proved" and is_short and is_reached


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--open", action="store_true", help="settings that use all of their time")
    parser.add_argument("--time", type=int, default=60, help="the seconds for each of those")
    parser.add_argument("--one", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one:
        return solve_here(*json.loads(options.one))
    with tempfile.TemporaryDirectory() as empty:
        first = solved(*TO_REACH[0][1:], 0, NUMBA_CACHE_DIR=empty)
    print(
        f"The first run after installing compiles. For {TO_REACH[0][0]} it takes {first['seconds']:.1f} s.\n"
    )
    solved(*TO_REACH[0][1:], 0)  # fills the usual cache
    found = ["found", "slots", "linear bound", "verdict"]
    headings = [
        "setting",
        *(found if options.open else ["to reach", *found, "seconds", "allowed"]),
        "`search`",
    ]
    print("| " + " | ".join(headings) + " |\n" + "|---" * len(headings) + "|")
    rows = [(*each, None, options.time) for each in OPEN] if options.open else TO_REACH
    missed = [each[0] for each in rows if not row(*each, options.seeds)]
    return f"missed: {'; '.join(missed)}" if missed else 0


if __name__ == "__main__":
    sys.exit(main())

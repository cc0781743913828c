"""Time of whole `matverify bound` processes, with the checker's time on the same proof beside it.

Run: python benchmarks/bounds.py
"""

import json
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path
from time import perf_counter

CASES = [
    "--M 2 --K 4",
    "--M 5 --K 12",
    "--M 3 --csit PDD --linear",
    "--M 4 --csit PPDN --weights 4,3,2,1",
    "--M 4 --csit PPPD --weights 4,3,2,1 --linear",
    "--M 2 --K 4 --linear",
    "--M 300 --N 300,1 --csit DD,PD,DP",
    "--M 3 --csit PNN",
    "--M 2 --csit DD,NN,NN,NN,NN,NN",
]
SIXTEEN_STATES = ["--M", "4", "--csit", ",".join(map("".join, product("PD", repeat=4)))]


def network(transmitters, receivers, links, *statements):
    """A setting with a message on each of these links, from a transmitter to a receiver."""
    head = [f"transmitters T0..T{transmitters - 1}", f"receivers R0..R{receivers - 1}"]
    return "\n".join([*head, *(f"symbols u{t}_{r} for R{r} at T{t}" for t, r in links), *statements])


def pairs(count):
    """The links of an interference channel."""
    return [(i, i) for i in range(count)]


RING = [f"no link from T{(r + gap) % 5} to R{r}" for r in range(5) for gap in (2, 3, 4)]
TWO_HOPS = (Path(__file__).parents[1] / "examples" / "two_hop.scheme").read_text(encoding="utf-8")
FILES = {
    "two hops, delayed": TWO_HOPS.partition("slot 1")[0].replace("delay 0", ""),
    "ring of five pairs, no CSIT": network(5, 5, pairs(5), "delay never", *RING),
    "X channel of 4 and 4, known at once": network(4, 4, product(range(4), repeat=2), "delay 0"),
    "three pairs and an eavesdropper, known at once": network(
        3, 4, pairs(3), "delay 0", "secret u0_0 u1_1 u2_2 from R3"
    ),
}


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
    cases = {f"`{case}`": case.split() for case in CASES} | {
        "four receivers in all 16 states": SIXTEEN_STATES
    }
    for number, (name, text) in enumerate(FILES.items()):
        (path := Path(folder, f"{number}.scheme")).write_text(text, encoding="utf-8")
        cases[name] = [str(path)]
    for case, words in cases.items():
        finding, result = timed("bound", *words, "--certificate", certificate)
        checking, _ = timed("recheck", certificate)
        print(f"| {case} | {result['upper_bound']} | {finding:.1f} | {checking:.1f} |", flush=True)

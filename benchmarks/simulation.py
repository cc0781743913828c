"""Time `matverify simulate` at K = 3, 1,000 trials and ten SNRs, beside a plain loop over trials.

Both are timed as whole processes, in turn. The loop shares no code with matverify, so their rates are
compared as well. Run: python benchmarks/simulation.py
"""

import json
import os
import subprocess
import sys
from itertools import combinations
from statistics import median
from time import perf_counter

import numpy as np

SNR_DB, TRIALS, REPEATS, TARGET = range(0, 100, 10), 1000, 5, 3.0


def one_trial(rng):
    """The sum rates of the three-user scheme of Theorem 1 on one draw of the channels."""
    heard = []

    def gaussian(*shape):
        return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / 2**0.5

    def mix(rows, count):
        q, r = np.linalg.qr(gaussian(len(rows), count))
        return (q * np.sign(r.diagonal())).T @ np.array(rows)

    def send(rows):
        equations = gaussian(3, len(rows)) @ rows
        heard.append(equations / np.linalg.norm(rows))
        return equations

    first = [[send(mix(symbols, 3)) for symbols in own] for own in np.eye(18).reshape(3, 2, 3, 18)]
    overheard = []
    for r, s in combinations(range(3), 2):
        order_two = [mix([first[r][n][s], first[s][n][r]], 1)[0] for n in range(2)]
        overheard.append(send(mix(order_two, 2))[3 - r - s])
    for order_three in mix(overheard, 2):
        send(order_three[None])

    power, bits = 10 ** (np.array(SNR_DB) / 10), 0
    for r, G in enumerate(np.stack(heard, axis=1)):
        for sign, matrix in ((1, G), (-1, np.delete(G, range(6 * r, 6 * r + 6), axis=1))):
            gains = np.linalg.svd(matrix, compute_uv=False) ** 2
            bits += sign * np.log2(1 + np.outer(power, gains)).sum(axis=1)
    return bits / 11


def loop():
    rng = np.random.default_rng(1)
    means = np.mean([one_trial(rng) for _ in range(TRIALS)], axis=0)
    print(json.dumps({"points": [{"sum_rate": mean} for mean in means]}))


def children_cpu():
    times = os.times()
    return times.children_user + times.children_system


def main():
    options = f"--K 3 --trials {TRIALS} --snr {','.join(map(str, SNR_DB))} --json".split()
    commands = {"matverify": ["-m", "matverify", "simulate", *options], "plain loop": [__file__, "--loop"]}
    seconds, cpu, points = {name: [] for name in commands}, {name: [] for name in commands}, {}
    for _ in range(REPEATS):
        for name, words in commands.items():
            begun, used = perf_counter(), children_cpu()
            points[name] = json.loads(subprocess.check_output([sys.executable, *words]))["points"]
            seconds[name].append(perf_counter() - begun)
            cpu[name].append(children_cpu() - used)
    for name, times in seconds.items():
        spread = f"({min(times):.2f} to {max(times):.2f})"
        print(f"{name:<10}  median {median(times):.2f} s  {spread}, CPU {median(cpu[name]):.2f} s")
    gap = max(abs(a["sum_rate"] - b["sum_rate"]) / a["ci95"] for a, b in zip(*points.values(), strict=True))
    print(f"the rates differ by at most {gap:.1f} half-intervals; the target is {TARGET:g} s")
    return int(gap > 3 or median(seconds["matverify"]) > TARGET)


if __name__ == "__main__":
    sys.exit(loop() if "--loop" in sys.argv else main())

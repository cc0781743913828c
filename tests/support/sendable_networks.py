"""Seeded random networks that can be sent, full of nulling, alignment, caches and secrets."""

import random

from matverify import parse


def sendable_network(seed):
    """Both transmitters have every symbol and know every channel at once, so only a `where` can fail."""
    rng, slots = random.Random(seed), 3
    lines = ["transmitters S T", "receivers A B C", "delay 0", "noise n at S T"]
    lines += [f"symbols {names} for {r} at S T" for names, r in (("a1 a2", "A"), ("b", "B"), ("c", "C"))]
    extras = ["same channel for A in 1 2", "same channel in 2 3", "no link from S to B", "known b to A"]
    extras += ["no link from T to A in 1", "known n to B", "secret a1 from C", "secret c from B"]
    lines += [line for line in extras if rng.random() < 0.3]
    pool = ["a1", "a2", "b", "c", "n"]
    for slot in range(1, rng.randint(slots, 5) + 1):
        (u, v, w), (r, s) = rng.sample(pool, 3), rng.sample("ABC", 2)
        x, y, old = f"x{slot}", f"y{slot}", rng.randint(1, max(1, slot - 1))
        lets = [
            f"{x} = mix({u}), {y} = mix({u}) where {r}[{slot}]({x}, {y}) = 0",
            f"{x} = mix({u}, {v}), {y} = mix({u}, {v}) where {r}[{slot}]({x}, {y}) = {s}[{old}]({u}, {v})",
            f"{x} = {r}[{old}](0, {u}), {y} = -{r}[{old}]({u})",
            f"{x} = {u}, {y} = mix({v}, {u})",
        ]
        if slot > 1:
            lets += [f"{x} = mix({u}, {v}, {w}), {y} = mix({v}) where {x} = mix({r}[{old}], {s}[{slot - 1}])"]
        lines += [f"let {rng.choice(lets)}", f"slot {slot}: {x}{rng.choice(['', f' + {w}'])}, {y}"]
        pool += [f"{r}[{slot}]", x]
    return parse("\n".join(lines))

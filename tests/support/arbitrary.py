"""Arbitrary small broadcast schemes, right and wrong, as the sketches that oracle.py judges."""

import random

from hypothesis import strategies as st

from support.oracle import Sketch

P = 2**31 - 1
FACTORS = ["a", "a", "b", 2, -1, 0, 3, P, P + 1, 2**61 - 1]


def sketch(dice, most_slots=6, most_symbols=5, most_antennas=3):
    antennas = dice.randint(1, most_antennas)
    receivers = {
        name: (
            dice.choice([1, 1, 1, min(2, most_antennas - 1)]),
            dice.choice([1] * 12 + [0, 0, 0, 2, "never"]),
        )
        for name in "ABC"[: dice.randint(1, most_antennas)]
    }
    wanted = {
        f"u{n}": dice.sample(list(receivers), dice.choice([1, 1, 1, len(receivers)]))
        for n in range(dice.randint(1, most_symbols))
    }
    rows = [(name, antenna + 1) for name, (count, _) in receivers.items() for antenna in range(count)]
    names, statements, sent = list(wanted), [], []

    def expression(depth):
        kinds = (
            ["name"] * 3 + ["heard"] * 2 * bool(sent) + ["add", "add", "sub", "times", "mix", "apply"] * depth
        )
        kind = dice.choice(kinds * 5 + ["zero"])
        slot = len(sent) + 1 if not sent or dice.random() < 0.05 else dice.randint(1, len(sent))
        if kind == "apply" and slot > len(sent) and dice.random() < 0.7:
            kind = "mix"
        match kind:
            case "name":
                return kind, dice.choice(names)
            case "heard":
                return kind, dice.choice(rows), slot
            case "add" | "sub":
                return kind, expression(depth - 1), expression(depth - 1)
            case "times":
                return kind, dice.choice(FACTORS), expression(depth - 1)
            case "mix":
                return kind, *(expression(depth - 1) for _ in range(dice.randint(1, 3)))
            case "apply" if slot <= len(sent) and dice.random() < 0.7:  # a part of what was sent
                side = dice.randint(1, 2)
                return (
                    kind,
                    dice.choice(rows),
                    slot,
                    *(x[side] if x[0] == "add" else x for x in sent[slot - 1]),
                )
            case "apply":
                return (
                    kind,
                    dice.choice(rows),
                    slot,
                    *(expression(0) for _ in range(dice.randint(1, antennas))),
                )
        return ("zero",)

    for _ in range(dice.randint(1, most_slots)):
        while len(names) < 12 and dice.random() < 0.35:
            statements.append(("let", f"x{len(names)}", expression(2)))
            names.append(f"x{len(names)}")
        sent.append([expression(dice.randint(0, 2)) for _ in range(dice.randint(1, antennas))])
        statements.append(("slot", *sent[-1]))
    return Sketch(antennas, receivers, wanted, statements)


def sketches(**sizes):
    return st.integers(0, 2**32).map(lambda seed: sketch(random.Random(seed), **sizes))

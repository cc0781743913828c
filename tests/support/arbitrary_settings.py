"""Seeded random settings with no slots, which use every statement about the channel and the messages."""

import random


def setting_text(seed):
    dice = random.Random(seed)
    senders, receivers = "STU"[: dice.choice([1, 1, 2, 2, 3])], "ABC"[: dice.choice([1, 2, 2, 2, 3])]

    def some(names, most=2):
        return dice.sample(names, dice.randint(1, min(most, len(names))))

    def times(chance, most=2):
        return range(dice.randint(1, most) if dice.random() < chance else 0)

    def slots():
        return " in " + " ".join(some("123")) if dice.random() < 0.4 else ""

    lines = [
        "transmitters " + " ".join(f"{name}:{dice.choice([1, 2, 2, 3])}" for name in senders),
        "receivers " + " ".join(f"{name}:{dice.choice([1, 1, 2])}" for name in receivers),
    ]
    for name in receivers:
        lines.append(f"delay {dice.choice([0, 1, 1, 1, 2, 100, 'never'])} for {name}")
        for _ in times(0.3, 1):
            wait = dice.choice([0, 1, 3, "never"])
            lines.append(f"delay {wait} for {name} at {dice.choice(senders)}{slots()}")
        for _ in times(0.2, 1):
            lines.append(f"feedback {dice.choice([1, 1, 2])} for {name} at {dice.choice(senders)}{slots()}")
    for _ in times(0.25):
        lines.append(f"no link from {dice.choice(senders)} to {dice.choice(receivers)}{slots()}")
    for _ in times(0.15):
        lines.append(f"same channel for {dice.choice(receivers)} in {' '.join(dice.sample('123', 2))}")
    for number in range(dice.randint(2, 3)):
        audience = some(receivers, dice.choice([1, 1, 1, 2]))
        holders = some(senders, dice.choice([1, 1, 2]))
        lines.append(f"symbols u{number} for {' '.join(audience)} at {' '.join(holders)}")
        others = [name for name in receivers if name not in audience]
        if others and dice.random() < 0.35:
            lines.append(
                dice.choice(["known u{} to {}", "secret u{} from {}"]).format(number, dice.choice(others))
            )
    for _ in times(0.15, 1):
        lines += [f"noise key at {' '.join(some(senders))}", f"known key to {dice.choice(receivers)}"]
    return "\n".join(lines) + "\n"

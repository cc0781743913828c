"""Causality by experiment, with no rule of what is held or understood.

A transmitter is told some gains, and is fed some outputs. Keep the gains that it has been told, and draw all
the others again. If it can send a value, then one linear map from its own symbols and outputs gives that
value at every such draw.
"""

from itertools import count

from support.oracle import Forms, random_point, rank


def told_gains(scheme, transmitter, now):
    """The gains that were there in a slot whose channel has been reported by now."""
    return {
        (row, min(scheme.alike(row[0], slot)), antenna)
        for row in scheme.rows
        for slot in range(1, now + 1)
        if slot + min(scheme.waits("delay", row[0], transmitter, slot)) <= now
        for antenna, sender in enumerate(scheme.owners)
        if scheme.linked(row[0], sender, slot)
    }


def can_send(scheme, transmitter, now):
    """Whether one linear map gives all that the transmitter sends in this slot, whatever it was not told."""
    kept, told = random_point(0), told_gains(scheme, transmitter, now)
    lacking = [n for n, s in enumerate(scheme.symbols) if not scheme.has(transmitter, s)]
    own = [[int(n == m) for m in range(len(scheme.symbols))] for n in range(len(scheme.symbols))]
    own = [row for n, row in enumerate(own) if n not in lacking]
    outputs = [
        ("heard", row, slot)
        for row in scheme.rows
        for slot in range(1, now)
        if slot + min(scheme.waits("feedback", row[0], transmitter, slot)) <= now
    ]
    antennas = [m for m in range(len(scheme.slots[now - 1])) if scheme.owners[m] == transmitter]
    # Each value's rows at all the draws stand side by side, so that one map must serve for all.
    rows, before = [[] for _ in range(len(own) + len(outputs) + len(antennas))], None
    for draw in count(1):
        redrawn = random_point(draw)

        def variable(key, redrawn=redrawn):
            is_gain = isinstance(key[0], tuple)
            return redrawn(key) if is_gain and key not in told else kept(key)

        forms = Forms(scheme, variable)
        more = [*own, *map(forms.of, outputs), *(forms.sent(now)[m] for m in antennas)]
        rows = [row + extra for row, extra in zip(rows, more, strict=True)]
        columns = range(draw * len(scheme.symbols))
        in_hand = rank(rows[: len(own) + len(outputs)], columns)
        if rank(rows, columns) > in_hand:
            return False
        if in_hand == before:  # this draw ruled out no map, and so no other draw would
            return True
        before = in_hand


def is_physically_causal(scheme):
    slots = range(1, len(scheme.slots) + 1)
    return all(can_send(scheme, transmitter, now) for now in slots for transmitter in set(scheme.owners))

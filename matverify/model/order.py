"""The order of operations: longest paths, and moving a use of ``R[s]`` to after slot ``s``."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from matverify.model.scheme import EARLY, MIX, SLOT, Indices, Scheme, Where, ranges
from matverify.runtime import compiled


def _lengthen(start: Indices, sources: Indices, weight: Indices, length: Indices, low: int, high: int) -> int:
    for op in range(low, high):
        longest = 0
        for position in range(start[op], start[op + 1]):
            longest = max(longest, length[sources[position]])
        length[op] = max(length[op], longest + weight[op])
    return 0


def longest_paths(scheme: Scheme, weight: Indices) -> Indices:
    """For each operation: its weight plus the largest result among its operands."""
    length, sources = np.zeros(len(scheme.kind), np.int64), scheme.ops_of(scheme.operands)
    compiled.run(
        _lengthen, len(sources), scheme.start, sources, weight.astype(np.int64), length, 0, len(length)
    )
    return length


def _earliest_times(scheme: Scheme, floor: Indices) -> Indices:
    """Each operation comes no sooner than its floor and its operands, and a ``where`` comes all at once."""
    time, sources = floor.astype(np.int64), scheme.ops_of(scheme.operands)
    arrays, done = (scheme.start, sources, np.zeros_like(time), time), 0
    for where in scheme.wheres:
        ops = scheme.ops_of(np.array(where.values))
        compiled.run(_lengthen, int(ops[-1]) - done, *arrays, done, int(ops[-1]) + 1)
        time[ops], done = time[ops].max(), int(ops[0])
    compiled.run(_lengthen, len(sources), *arrays, done, len(time))
    return time


def settled(scheme: Scheme, keep_order: bool = False) -> Scheme:
    """A scheme as it was written, with its operations in their final order and its mixes numbered."""
    if not keep_order:
        scheme = settle_early_uses(scheme)
    mixes = np.where(scheme.kind == MIX, scheme.heights, 0)
    earlier_mixes = np.cumsum(mixes, dtype=np.int32) - mixes
    return replace(scheme, param=np.where(scheme.kind == MIX, earlier_mixes, scheme.param))


def settle_early_uses(scheme: Scheme) -> Scheme:
    """Replace stand-ins for later slots by the real values, unless some slot uses one before it exists.

    ``let x = B[2]`` may stand above slot 2 as long as only later slots send ``x``.
    """
    early = scheme.kind == EARLY
    if not early.any():
        return scheme
    floor = np.select([scheme.kind == SLOT, early], [2 * scheme.param, 2 * scheme.param + 1])
    time = _earliest_times(scheme, floor)
    if (time != floor)[scheme.slot_ops].any():
        return scheme
    order = np.argsort(time, kind="stable")
    order = order[~early[order]]
    first = np.append(0, np.cumsum(scheme.heights[order])).astype(np.int32)
    new_first = np.full(len(early) + 1, -1)  # stays −1 for a slot that is never sent: all hear 0 in it
    new_first[order] = first[:-1]
    stand_ins = np.flatnonzero(early & (scheme.param <= scheme.slots))
    new_first[stand_ins] = new_first[scheme.slot_ops[scheme.param[stand_ins] - 1]]

    def moved(values: Indices) -> Indices:
        ops = scheme.ops_of(values)
        return np.where(new_first[ops] < 0, 0, new_first[ops] + values - scheme.first[ops]).astype(np.int32)

    def rekeyed(texts: Mapping[int, str]) -> dict[int, str]:
        return dict(zip(moved(np.array(list(texts), np.int32)).tolist(), texts.values(), strict=True))

    def renumbered(where: Where) -> Where:
        parts = where.values, where.mixes, where.conditions
        values, mixes, conditions = (tuple(moved(np.array(part, np.int32)).tolist()) for part in parts)
        return Where(values, mixes, conditions, where.line)

    return replace(
        scheme,
        kind=scheme.kind[order],
        param=scheme.param[order],
        first=first,
        start=np.append(0, np.cumsum(scheme.widths[order])).astype(np.int32),
        operands=moved(scheme.operands[ranges(scheme.start[order], scheme.widths[order])]),
        wheres=tuple(sorted(map(renumbered, scheme.wheres), key=lambda where: where.values[0])),
        names=rekeyed(scheme.names),
        stems=tuple((stem, moved(values)) for stem, values in scheme.stems),
        comments=rekeyed(scheme.comments),
    )

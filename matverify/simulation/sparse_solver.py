"""Gaussian elimination for many equations of a few terms each, over a prime field."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from heapq import heapify, heappop, heappush
from typing import TypeVar

from flint import fmpz_mod

Unknown = TypeVar("Unknown", bound=Hashable)


def solve(equations: Sequence[tuple[dict[Unknown, fmpz_mod], fmpz_mod]]) -> dict[Unknown, fmpz_mod]:
    """One solution of consistent equations, each given as its nonzero coefficients and its total.

    Free unknowns are left out, and count as zero. To keep the equations short, the shortest is always
    used next, to eliminate the unknown of its own that the fewest others hold (Markowitz's rule).
    """
    rows = {number: dict(row) for number, (row, _) in enumerate(equations)}
    totals = [total for _, total in equations]
    holders = defaultdict[Unknown, set[int]](set)
    for number, row in rows.items():
        for unknown in row:
            holders[unknown].add(number)
    by_length = [(len(row), number) for number, row in rows.items()]
    heapify(by_length)

    eliminated = []
    while by_length:
        length, number = heappop(by_length)
        if not length or length != len(rows.get(number, ())):
            continue  # this row says nothing, or has changed since it was listed
        row = rows.pop(number)
        for unknown in row:
            holders[unknown].remove(number)
        pivot = min(row, key=lambda unknown: len(holders[unknown]))
        scale = row.pop(pivot).inverse()
        eliminated.append((pivot, row, totals[number], scale))
        for other in holders.pop(pivot):
            target = rows[other]
            factor = -target.pop(pivot) * scale
            totals[other] += factor * totals[number]
            for unknown, coefficient in row.items():
                if unknown not in target:
                    target[unknown] = factor * coefficient
                    holders[unknown].add(other)
                elif entry := target[unknown] + factor * coefficient:
                    target[unknown] = entry
                else:
                    del target[unknown]
                    holders[unknown].remove(other)
            heappush(by_length, (len(target), other))

    values: dict[Unknown, fmpz_mod] = {}
    for pivot, row, total, scale in reversed(eliminated):
        rest = sum(coefficient * values[unknown] for unknown, coefficient in row.items() if unknown in values)
        values[pivot] = (total - rest) * scale
    return values

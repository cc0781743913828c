"""Lines that stand out, or on which interference arrives. They may be innocent, but are cheap to find."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from matverify.diagnosis.places import MOST_PLACES, Pointer, line_of
from matverify.model.names import Names
from matverify.model.scheme import MIX, SLOT, Indices, Scheme
from matverify.runtime.display import abridged
from matverify.verifier.report import Report

_RARE = 8  # a pattern that is broken more often than this is taken for no pattern


def guesses(scheme: Scheme, report: Report) -> Iterator[Pointer]:
    """A few of each kind, each with a note that calls it a guess."""
    irregular = chain(_mixes_that_differ(scheme), _values_used_again(scheme))
    for kind in (irregular, _in_the_way(scheme, report)):
        yield from (Pointer(line, f"a guess: {why}") for line, why in islice(kind, 2 * MOST_PLACES))


def _line_of_op(scheme: Scheme, op: int) -> int:
    """The line of an operation: that of its ``where``, or else of the first name or slot from it on."""
    first, last = scheme.first[op], scheme.first[op + 1] - 1
    for where in scheme.wheres:
        if where.line and where.values[0] <= last and first <= where.values[-1]:
            return where.line
    for later in range(op, len(scheme.kind)):
        if scheme.kind[later] == SLOT:
            return scheme.lines[int(scheme.param[later])]
        if name := scheme.names.get(int(scheme.first[later])):
            return line_of(scheme, name)
    return scheme.lines[scheme.slots]


def _spelt(scheme: Scheme, values: set[int]) -> str:
    """The values that have a name or were heard, which are those that a reader can find."""
    unnamed = Names(replace(scheme, names={}))
    heard = [unnamed.row(v) for v in sorted(values) if scheme.kind[scheme.ops_of(np.array(v))] == SLOT]
    return abridged([scheme.names[v] for v in sorted(values) if v in scheme.names] + heard, 3)


def _mixes_that_differ(scheme: Scheme) -> Iterator[Pointer]:
    """Two mixes in a row that are of the same values but for one. Equal ones are a single operation."""
    mixes = np.flatnonzero(scheme.kind == MIX)
    ends = scheme.operands[scheme.start[mixes]], scheme.operands[scheme.start[mixes + 1] - 1]
    share_an_end = (ends[0][1:] == ends[0][:-1]) | (ends[1][1:] == ends[1][:-1])
    pairs = []
    for index in np.flatnonzero(share_an_end)[: 100 * _RARE].tolist():
        one, other = (scheme.inputs(op).tolist() for op in mixes[index : index + 2])
        if one != other and len(set(one) ^ set(other)) <= 2:
            pairs.append((mixes[index : index + 2], set(one) ^ set(other)))
    for ops, differing in pairs if len(pairs) <= _RARE else []:
        for op in sorted(ops.tolist(), key=lambda op: scheme.heights[op]):
            if scheme.heights[op] == scheme.heights[ops].min():
                which = f", in {spelt}" if (spelt := _spelt(scheme, differing)) else ""
                yield Pointer(_line_of_op(scheme, op), f"a mix here differs from the one beside it{which}")


def _values_used_again(scheme: Scheme) -> Iterator[Pointer]:
    """A value that is used more than once, in a scheme where few are."""
    uses = np.bincount(scheme.operands, minlength=1)
    twice: Indices = np.flatnonzero(uses[1:] > 1) + 1
    for value in twice.tolist() if len(twice) <= _RARE < (uses == 1).sum() else []:
        users = scheme.start.searchsorted(np.flatnonzero(scheme.operands == value), side="right") - 1
        if spelt := _spelt(scheme, {value}):
            for op in users[::-1][:2].tolist():
                why = f"{spelt} is used more than once, and few values are"
                yield Pointer(_line_of_op(scheme, op), why)


def _in_the_way(scheme: Scheme, report: Report) -> Iterator[Pointer]:
    """For each receiver that fails: the last slots with interference in the way, or else its last chance."""
    for receiver in report.receivers:
        shortfall = receiver.shortfall
        if shortfall and shortfall.undecodable and receiver._lacking > 2 and not scheme.wheres:
            # One wrong value cannot cost so much, but a wrong receiver after `for` can.
            first = shortfall.undecodable[0]
            yield Pointer(line_of(scheme, first), f"{receiver.name} is to decode {first}, but cannot")
        for slot in reversed(shortfall.slots[-MOST_PLACES:]) if shortfall else ():
            why = f"{abridged(slot.symbols, 4)} ({slot._whose}) in the way of {receiver.name}"
            yield Pointer(scheme.lines[slot.slot], why)
        if receiver._lacking and not (shortfall and shortfall.slots):
            lost = abridged(shortfall.undecodable, 4, shortfall.undecodable_count) if shortfall else ""
            why = f"after the last slot {receiver.name} still lacks an equation in {lost or 'its symbols'}"
            yield Pointer(scheme.lines[scheme.slots], why)

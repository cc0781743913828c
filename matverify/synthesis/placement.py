"""Known schemes moved into a larger setting, whose other antennas and receivers stay idle."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from math import ceil, lcm
from typing import NamedTuple

import numpy as np

from matverify.bounds.request import broadcast_setting
from matverify.errors import InputError
from matverify.language import parse
from matverify.language.writer import Writer
from matverify.model import Scheme
from matverify.model.names import Names
from matverify.model.scheme import APPLY, CHANNELS, SLOT, SYMBOL
from matverify.model.setting import Message, Setting
from matverify.synthesis.known import Known
from matverify.synthesis.lettering import Lettering, OutputPlace, SymbolPlace, comment, listed


class Placement(NamedTuple):
    """The ``transmitter`` and ``receivers`` that play a known scheme, whose channels take ``wait`` slots.

    ``messages`` has the setting's message for each audience of the known scheme.
    """

    known: Known
    transmitter: int
    receivers: tuple[int, ...]
    messages: Mapping[tuple[int, ...], int]
    wait: int


def _shifted(scheme: Scheme, antennas: int) -> Scheme:
    """The scheme without its names and comments, and with so many silent antennas before its own."""
    ops = np.repeat(np.flatnonzero(np.isin(scheme.kind, (SLOT, APPLY))), antennas)
    operands = np.insert(scheme.operands, scheme.start[ops], 0)
    start = scheme.start + np.searchsorted(ops, np.arange(len(scheme.start)))
    return replace(scheme, operands=operands, start=start, names={}, stems=(), comments={})


class _Copy(Names):
    """One copy of a placed scheme, in these ``slots``. It adds its symbols to each message's ``counts``."""

    def __init__(self, scheme: Scheme, placement: Placement, slots: range, counts: list[int]) -> None:
        super().__init__(scheme)
        self._receivers, self._slots = placement.receivers, slots
        self._symbols: dict[int, SymbolPlace] = {}
        for value in scheme.symbol_values().tolist():
            message = placement.messages[scheme.message_of(value).wanted_by]
            self._symbols[value] = message, counts[message]
            counts[message] += 1
        self._inside = cache(self._find_inside)

    def _output(self, value: int) -> OutputPlace:
        scheme, op = self._scheme, self._scheme.op_of.item(value)
        row, antennas = value - scheme.first.item(op), scheme.receivers[0].antennas
        return self._receivers[row // antennas], self._slots[scheme.param[op] - 1], row % antennas

    def row(self, value: int) -> str:
        """The channel row as the setting names it."""
        return self._lettering.outputs([self._output(value)])[0]

    def _assign(self, value: int, stem: str, name: str | None = None) -> str:
        is_symbol = value in self._symbols
        name = self._lettering.symbols([self._symbols[value]])[0] if is_symbol else self._lettering.fresh("p")
        self._names[value] = name
        return name

    def _find_inside(self, op: int) -> frozenset[int]:
        """The symbols and earlier channel rows of which an operation's values are combinations."""
        scheme, found = self._scheme, set[int]()
        for value in filter(None, scheme.inputs(op).tolist()):  # no operation makes the 0 of a silent antenna
            if scheme.kind[source := scheme.op_of.item(value)] in (SYMBOL, *CHANNELS):
                found.add(value)
            else:
                found |= self._inside(source)
        return frozenset(found)

    def _words(self, op: int, sent: set[int]) -> str:
        inside, lettering = self._inside(op), self._lettering
        symbols = {value for value in inside if value in self._symbols}
        old = lettering.symbols(self._symbols[value] for value in symbols & sent)
        rows = inside - symbols
        is_whole = all(self._scheme.kind[self._scheme.op_of[value]] == SLOT for value in rows)
        phrases = [
            lettering.new(self._symbols[value] for value in symbols - sent),
            f"{listed(old)} again" if old else "",
            ("" if is_whole else "parts of ") + lettering.heard(map(self._output, rows)),
        ]
        sent |= symbols
        hidden = ", each hidden from the other antennas that are served" if self._scheme.wheres else ""
        return f"Send combinations of {listed([phrase for phrase in phrases if phrase])}{hidden}."

    def slots(self, lettering: Lettering) -> Iterator[list[str]]:
        """The lines of each slot in turn."""
        self._lettering, scheme, sent = lettering, self._scheme, set[int]()
        writer = Writer(scheme)
        writer.names = self
        ends = scheme.slot_ops.tolist()
        for slot, last, op in zip(self._slots, [0, *ends], ends, strict=False):
            cuts = [last, *(at for at in range(last + 1, op) if scheme.kind[at] == SYMBOL), op]
            between = (range(start + 1, end) for start, end in pairwise(cuts))
            lets = [line for ops in between for line in writer.statements(ops)]
            yield [*comment(self._words(op, sent)), *lets, f"slot {slot}: {', '.join(writer.sent(op))}"]


def shape(pattern: Sequence[Placement | None]) -> tuple[int, int]:
    """The copies that take turns, so that each channel is known in time, and the slots that each has."""
    placed = [placement for placement in pattern if placement]
    width = len(pattern) * ceil(max(1, *(placement.wait for placement in placed)) / len(pattern))
    return width, lcm(*(placement.known.slots for placement in placed))


def placed_text(setting: Setting, messages: Sequence[Message], pattern: Sequence[Placement | None]) -> str:
    """A scheme file in which each slot of the setting's period is given to a known scheme, or is idle.

    A copy has one slot a period at most, so it never meets a repeated channel twice.
    """
    (width, height), period, counts = shape(pattern), len(pattern), [0] * len(messages)

    @cache
    def built(known: Known, transmitter: int) -> Scheme:
        scheme = known.build()
        if (len(scheme.receivers), scheme.slots) != (known.receivers, known.slots):
            raise InputError(f"{known.source} is not of the size that it states")
        return _shifted(scheme, setting.antenna_owner.index(transmitter))

    copies: list[tuple[range, _Copy]] = []
    for column in range(width):
        if placement := pattern[column % period]:
            times, length = range(column + 1, width * height + 1, width), placement.known.slots
            for start in range(0, height, length):
                own, scheme = times[start : start + length], built(placement.known, placement.transmitter)
                copies.append((own, _Copy(scheme, placement, own, counts)))
    lettering = Lettering(setting, messages, counts)
    turns = {t: lines for own, copy in copies for lines in [copy.slots(lettering)] for t in own}
    slots = (
        next(turns[t]) if t in turns else [*comment("Nothing is sent."), f"slot {t}: 0"]
        for t in range(1, width * height + 1)
    )
    sources = listed(list(dict.fromkeys(placement.known.source for placement in pattern if placement)))
    likes = [t % period + 1 for t in range(width * height)]
    return lettering.file(period, likes, slots, f"From {sources}.")


def widened(known: Known, M: int, K: int) -> Scheme:
    """A known scheme for single antennas and private symbols, with M antennas and K delayed receivers."""
    scheme = known.build()
    if (scheme.antennas, len(scheme.receivers)) == (M, K):
        return scheme
    setting, served = broadcast_setting(M, K, 1, 1, None), range(known.receivers)
    placement = Placement(
        replace(known, build=lambda: scheme), 0, tuple(served), {(r,): r for r in served}, 1
    )
    return parse(placed_text(setting, setting.messages, [placement]))

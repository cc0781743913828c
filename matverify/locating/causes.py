"""Plain causes: facts that can be read off a scheme with no rank, and that go with a receiver's failure."""

import re
from collections.abc import Iterator

import numpy as np

from matverify.display import abridged, counted
from matverify.locating.places import MOST_PLACES, Pointer, line_of
from matverify.scheme.model import SLOT, SYMBOL, Indices, Mask, Scheme, Source
from matverify.scheme.statements import statements
from matverify.verifier.report import Report

_BARE = re.compile(r"\[\s*[0-9]+\s*\]")
_NUMBERS = {2: "two", 3: "three", 4: "four"}


def plain_causes(scheme: Scheme, source: Source, report: Report) -> list[Pointer]:
    """Each cause as a sentence, with its line."""
    if not any(receiver._lacking for receiver in report.receivers):
        return []
    used = np.zeros(scheme.size, bool)
    used[scheme.operands] = True
    return [
        *_symbols_unsent(scheme, source, _sent(scheme, used)),
        *_too_few_slots(scheme, source, report),
        *_antennas_unused(scheme, source, used),
        *_names_unused(scheme, source, used),
        *_slots_repeated(scheme),
    ]


def _sent(scheme: Scheme, used: Mask) -> Mask:
    """Which values some slot is made from. Those are the values used, unless some operation leads nowhere."""
    leads_on = np.logical_or.reduceat(used, scheme.first[:-1]) | np.isin(scheme.kind, (SLOT, SYMBOL))
    if leads_on[1:].all():
        return used
    sent = np.zeros(scheme.size, bool)
    for op in reversed(range(len(scheme.kind))):
        if scheme.kind.item(op) == SLOT or sent[scheme.first.item(op) : scheme.first.item(op + 1)].any():
            sent[scheme.inputs(op)] = True
    return sent


def _subject(scheme: Scheme, values: Indices) -> str:
    """``u is``, or ``u, v are``."""
    names = abridged([scheme.names[value] for value in values[:8].tolist()], total=len(values))
    return f"{names} {'is' if len(values) == 1 else 'are'}"


def _symbols_unsent(scheme: Scheme, source: Source, sent: Mask) -> Iterator[Pointer]:
    needed = scheme.symbol_values(lambda message: set(message.wanted_by) - set(message.known_to))
    if len(unsent := needed[~sent[needed]]):
        yield Pointer(line_of(source, scheme.names[int(unsent[0])]), f"{_subject(scheme, unsent)} in no slot")


def _too_few_slots(scheme: Scheme, source: Source, report: Report) -> Iterator[Pointer]:
    for index, receiver in enumerate(report.receivers):
        needed = np.setdiff1d(scheme.wanted(index), scheme.known(index))
        if len(needed) > receiver.heard:
            counts = f"{counted(len(needed), 'symbol')}, but hears only {counted(receiver.heard, 'equation')}"
            yield Pointer(line_of(source, scheme.names[int(needed[-1])]), f"{receiver.name} needs {counts}")
            return


def _antennas_unused(scheme: Scheme, source: Source, used: Mask) -> Iterator[Pointer]:
    """Where ``B[1]`` is written as if it were all that B heard, and another antenna's is never used."""
    receivers = {receiver.name: (index, receiver.antennas) for index, receiver in enumerate(scheme.receivers)}
    if len(scheme.row_owner) == len(receivers):
        return
    said: set[str] = set()
    for line in statements(source.name, source.lines, lambda _, text: not _BARE.search(text)):
        words = line.words
        for at in range(len(words) - 4):
            if (
                words[at + 1] != "["
                or words[at + 3] != "]"
                or words[at + 4] == "("
                or words[at] not in receivers
            ):
                continue
            name, slot = words[at], int(words[at + 2])
            index, antennas = receivers[name]
            if name in said or slot > scheme.slots:
                continue
            rows = scheme.first[scheme.slot_ops[slot - 1]] + np.flatnonzero(scheme.row_owner == index)
            if unused := [f"{name}[{slot}, {row + 1}]" for row in np.flatnonzero(~used[rows]).tolist()]:
                said.add(name)
                count = _NUMBERS.get(antennas, antennas)
                never = f"{abridged(unused, 3)} {'is' if len(unused) == 1 else 'are'} never used"
                yield Pointer(
                    line.number_of(at), f"{name}[{slot}] is one of {name}'s {count} antennas, and {never}"
                )
                if len(said) == MOST_PLACES:
                    return


def _names_unused(scheme: Scheme, source: Source, used: Mask) -> Iterator[Pointer]:
    named = np.fromiter(scheme.names, np.int32, len(scheme.names))
    unused = named[~used[named]]
    unused = unused[scheme.kind[scheme.ops_of(unused)] != SYMBOL]
    if len(unused):
        yield Pointer(line_of(source, scheme.names[int(unused[0])]), f"{_subject(scheme, unused)} never used")


def _slots_repeated(scheme: Scheme) -> Iterator[Pointer]:
    """A slot that sends just one value, which an earlier slot sent alone, tells nobody anything new."""
    if scheme.setting.absent:
        return
    first_sent: dict[int, int] = {}
    for slot in (np.flatnonzero(scheme.widths[scheme.slot_ops] == 1) + 1).tolist():
        value = int(scheme.inputs(scheme.slot_ops[slot - 1])[0])
        if value and (earlier := first_sent.setdefault(value, slot)) != slot:
            yield Pointer(
                scheme.lines[slot], f"slot {slot} only repeats slot {earlier}, so it tells nobody more"
            )
            return

"""Plain causes: facts that can be read off a scheme with no rank, and that go with a receiver's failure."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from matverify.diagnosis.places import MOST_PLACES, Pointer, line_of
from matverify.diagnosis.sketch import WrittenScheme
from matverify.language.spans import Syntax
from matverify.model.coefficients import coefficient
from matverify.model.scheme import SLOT, SYMBOL, Indices, Mask, Scheme
from matverify.runtime.display import abridged, counted
from matverify.verifier.report import Report

_NUMBERS = {2: "two", 3: "three", 4: "four"}


def plain_causes(scheme: Scheme, written: WrittenScheme | None, report: Report) -> list[Pointer]:
    """Each cause as a sentence, with its line."""
    if not any(receiver._lacking for receiver in report.receivers):
        return []
    used = np.zeros(scheme.size, bool)
    used[scheme.operands] = True
    return [
        *_symbols_unsent(scheme, _sent(scheme, used)),
        *_too_few_slots(scheme, report),
        *islice(_antennas_unused(scheme, written, used) if written else (), MOST_PLACES),
        *_names_unused(scheme, used),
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


def _symbols_unsent(scheme: Scheme, sent: Mask) -> Iterator[Pointer]:
    needed = scheme.symbol_values(lambda message: set(message.wanted_by) - set(message.known_to))
    if len(unsent := needed[~sent[needed]]):
        yield Pointer(line_of(scheme, scheme.names[int(unsent[0])]), f"{_subject(scheme, unsent)} in no slot")


def _too_few_slots(scheme: Scheme, report: Report) -> Iterator[Pointer]:
    for index, receiver in enumerate(report.receivers):
        needed = np.setdiff1d(scheme.wanted(index), scheme.known(index))
        if len(needed) > receiver.heard:
            counts = f"{counted(len(needed), 'symbol')}, but hears only {counted(receiver.heard, 'equation')}"
            yield Pointer(line_of(scheme, scheme.names[int(needed[-1])]), f"{receiver.name} needs {counts}")
            return


def _antennas_unused(scheme: Scheme, written: WrittenScheme, used: Mask) -> Iterator[Pointer]:
    """Where ``B[1]`` is written as if it were all that B heard, and another antenna's is never used."""
    told: set[int] = set()
    for statement in written.statements:
        for node, (receiver, slot, _) in written.bare_channels(statement):
            name, antennas = scheme.receivers[receiver].name, scheme.receivers[receiver].antennas
            if node.syntax is not Syntax.USE or antennas == 1 or receiver in told or slot > scheme.slots:
                continue
            rows = scheme.heard(receiver).reshape(-1, antennas)[slot - 1]
            if unused := [f"{name}[{slot}, {row + 1}]" for row in np.flatnonzero(~used[rows]).tolist()]:
                told.add(receiver)
                one_of = f"{name}[{slot}] is one of {name}'s {_NUMBERS.get(antennas, antennas)} antennas"
                never = f"{abridged(unused, 3)} {'is' if len(unused) == 1 else 'are'} never used"
                yield Pointer(statement.line.number_of(node.words[0]), f"{one_of}, and {never}")


def _names_unused(scheme: Scheme, used: Mask) -> Iterator[Pointer]:
    named = np.fromiter(scheme.names, np.int32, len(scheme.names))
    unused = named[~used[named]]
    unused = unused[scheme.kind[scheme.ops_of(unused)] != SYMBOL]
    if len(unused):
        yield Pointer(line_of(scheme, scheme.names[int(unused[0])]), f"{_subject(scheme, unused)} never used")


def _slots_repeated(scheme: Scheme) -> Iterator[Pointer]:
    """A slot that sends just one value, which an earlier slot sent alone to all, tells nobody more."""
    first_sent: dict[int, int] = {}
    for slot in (np.flatnonzero(scheme.widths[scheme.slot_ops] == 1) + 1).tolist():
        value = int(scheme.inputs(scheme.slot_ops[slot - 1])[0])
        if value in first_sent:
            why = f"slot {slot} only repeats slot {first_sent[value]}, so it tells nobody more"
            yield Pointer(scheme.lines[slot], why)
            return
        if value and all(coefficient(scheme, row, 0)[0] for row in scheme.outputs(scheme.slot_ops[slot - 1])):
            first_sent[value] = slot

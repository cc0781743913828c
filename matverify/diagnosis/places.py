"""The lines that a refutation is about, and plain causes: facts that are read off a scheme with no rank."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np

from matverify.algebra.elimination import eliminate
from matverify.diagnosis.written_scheme import WrittenScheme
from matverify.language.spans import Syntax
from matverify.model.coefficients import coefficient
from matverify.model.scheme import SLOT, SYMBOL, Indices, Mask, Scheme
from matverify.runtime.display import abridged, counted
from matverify.verifier.engine import false_claim
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.findings import is_small
from matverify.verifier.overlap import find_clash
from matverify.verifier.report import Report, Violation

MOST_PLACES = 3
_LONGER_PERIODS = 12
_NUMBERS = {2: "two", 3: "three", 4: "four"}


class Pointer(NamedTuple):
    """A line of the file, and why it is worth a look."""

    line: int
    why: str


def line_of(scheme: Scheme, name: str) -> int:
    """The line on which a name is declared."""
    assert scheme.source is not None
    return int(scheme.source.name_lines[list(scheme.names.values()).index(name)])


def false_claim_line(scheme: Scheme) -> int | None:
    """The line of the claim, if that is false."""
    return scheme.source.claim_line if scheme.source and false_claim(scheme) else None


def of_the_refutation(scheme: Scheme, report: Report) -> Iterator[Pointer]:
    """The lines that the refutation itself is about."""
    if report.violation:
        yield from _of_violation(scheme, report.violation)
    for clash in report._clashes:
        yield from (Pointer(scheme.lines[slot], clash.why) for slot in clash.slots[:MOST_PLACES])
    if report._clashes and (period := _period_that_fits(scheme)):
        dof = Fraction(scheme.symbols, period)
        note = f"the next period at which no slots clash is {period}, for a DoF of {dof}"
        yield Pointer(scheme.lines[report._clashes[0].slots[-1]], note)
    if line := report._where_line:
        yield Pointer(line, f"these conditions have no solution{' but zero' if report.receivers else ''}")
    yield from _of_leaks(scheme, report)
    if line := false_claim_line(scheme):
        yield Pointer(line, f"the scheme has {report._size}")


def _period_that_fits(scheme: Scheme) -> int | None:
    """If copies clash, a period a little longer at which they do not."""
    setting = scheme.setting
    if setting.period and find_clash(scheme):
        for period in range(setting.period + 1, setting.period + 1 + _LONGER_PERIODS):
            if not find_clash(replace(scheme, setting=replace(setting, period=period))):
                return period
    return None


def _of_violation(scheme: Scheme, violation: Violation) -> Iterator[Pointer]:
    """The two ends of the chain from a slot to what it may not use, and the last link between them."""
    chain = violation.chain

    def user(link: int) -> tuple[int, str]:
        """The line, and the name, of what uses this link."""
        name, slot = (chain[link - 1], violation._slots[link - 1]) if link else ("", violation.slot)
        return (scheme.lines[slot], f"slot {slot}") if slot else (line_of(scheme, name), name)

    last = len(chain) - 1
    # A symbol is at fault where it is sent on, and a channel where it is named.
    links = [0, last] if violation._lacks_a_symbol else [last, 0]
    for link in dict.fromkeys([*links, max(0, last - 1)]):
        line, name = user(link)
        but = f", but {violation.cause}" if link == links[0] else ""
        yield Pointer(line, f"{name} uses {chain[link]}{but}")


def _of_leaks(scheme: Scheme, report: Report) -> Iterator[Pointer]:
    """The first slot after which a receiver knows something of a secret, where that is cheap to find."""
    for index, receiver in enumerate(report.receivers):
        if receiver.leaked:
            slot = _first_leak(scheme, index, report.seed) if is_small(scheme) else scheme.slots
            yield Pointer(scheme.lines[slot], f"by this slot {receiver.name} has learnt part of a secret")


def _first_leak(scheme: Scheme, receiver: int, seed: int) -> int:
    sampler, heard = Sampler(scheme, seed, None), scheme.heard(receiver).tolist()
    point = sampler.conditions.point(sampler.draw(0))
    forms = point.written_out(scheme, heard)
    unknown = set(scheme.symbol_values().tolist()).difference(scheme.known(receiver).tolist())
    whole, not_secret = sorted(unknown), sorted(unknown.difference(scheme.secret(receiver).tolist()))

    def leaks_by(slot: int) -> bool:
        rows = [forms[value] for value in heard[: slot * scheme.receivers[receiver].antennas]]
        return eliminate(rows, point.prime, whole).rank > eliminate(rows, point.prime, not_secret).rank

    return 1 + bisect_left(range(1, scheme.slots), True, key=leaks_by)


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

"""Finding the lines that a refutation is about, without reading more of a large file than is needed."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from matverify.display import abridged
from matverify.field.dense import rank
from matverify.scheme.model import Scheme, Source
from matverify.scheme.name_ranges import Ranges
from matverify.scheme.statements import statements
from matverify.scheme.tokens import Line
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.findings import is_small
from matverify.verifier.report import Report, Violation

MOST_PLACES = 3


class Pointer(NamedTuple):
    """A line of the file, and why it is worth a look."""

    line: int
    why: str


def statements_with(source: Source, *texts: str) -> Iterator[Line]:
    """The statements that hold one of these texts, and some others: any that may be wrapped."""
    return statements(source.name, source.lines, lambda _, line: not any(text in line for text in texts))


def line_of(source: Source, name: str) -> int:
    """The line on which a name is declared, which is the first that has it."""
    for line in statements_with(source, name if name.isascii() else "", ".."):
        keyword = line.words[0].lower()
        if keyword in ("symbols", "noise", "let") and name in line.words[1:]:
            return line.number_of(line.words.index(name, 1))
        line.at = 1
        while keyword in ("symbols", "noise") and line.at < len(line.words) - 1:
            if not line.skip(",") and name in Ranges().names(line, "a name"):
                return line.number_of(line.at - 1)
    return 1


def claim_statement(scheme: Scheme, source: Source) -> Line | None:
    """The statement of the claim, if that is false."""
    dofs = tuple(Fraction(len(scheme.wanted(r)), scheme.slots) for r in range(len(scheme.receivers)))
    if scheme.claim in (None, scheme.dof, dofs):
        return None
    found = statements(source.name, source.lines, lambda _, text: "claim" not in text.lower())
    return next(line for line in found if line.words[0].lower() == "claim")


def of_violation(scheme: Scheme, source: Source, violation: Violation) -> Iterator[Pointer]:
    """The two ends of the chain from a slot to what it may not use, and the last link between them."""
    chain, slot = violation.chain, f"slot {violation.slot}"

    def user(link: int) -> tuple[int, str]:
        """The line, and the name, of what uses this link."""
        if link == 0:
            return scheme.lines[violation.slot], slot
        if heard := re.search(r"\[([0-9]+)", chain[link - 1]):
            return scheme.lines[int(heard[1])], f"slot {heard[1]}"
        return line_of(source, chain[link - 1]), chain[link - 1]

    last = len(chain) - 1
    # A symbol is at fault where it is sent on, and a channel where it is named.
    links = [0, last] if violation._lacks_a_symbol else [last, 0]
    for link in dict.fromkeys([*links, max(0, last - 1)]):
        line, name = user(link)
        but = f", but {violation.cause}" if link == links[0] else ""
        yield Pointer(line, f"{name} uses {chain[link]}{but}")


def of_conditions(scheme: Scheme, report: Report) -> Iterator[Pointer]:
    """The ``where`` that the reason names."""
    for where in scheme.wheres:
        if where.line and f"(line {where.line})" in (report.reason or "") and not report.violation:
            but_zero = " but zero" if report.receivers else ""
            yield Pointer(where.line, f"these conditions have no solution{but_zero}")


def of_receivers(scheme: Scheme, source: Source, report: Report) -> Iterator[Pointer]:
    """For each receiver that fails: the last slots with interference in the way, or else its last chance."""
    for receiver in report.receivers:
        shortfall = receiver.shortfall
        if shortfall and shortfall.undecodable and receiver._lacking > 2 and not scheme.wheres:
            # One wrong value cannot cost so much, but a wrong receiver after `for` can.
            first = shortfall.undecodable[0]
            yield Pointer(line_of(source, first), f"{receiver.name} is to decode {first}, but cannot")
        for slot in reversed(shortfall.slots[-MOST_PLACES:]) if shortfall else ():
            why = f"{abridged(slot.symbols, 4)} ({slot._whose}) in the way of {receiver.name}"
            yield Pointer(scheme.lines[slot.slot], why)
        if receiver._lacking and not (shortfall and shortfall.slots):
            lost = abridged(shortfall.undecodable, 4, shortfall.undecodable_count) if shortfall else ""
            why = f"after the last slot {receiver.name} still lacks an equation in {lost or 'its symbols'}"
            yield Pointer(scheme.lines[scheme.slots], why)


def of_leaks(scheme: Scheme, report: Report) -> Iterator[Pointer]:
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
        return rank(rows, whole, point.prime) > rank(rows, not_secret, point.prime)

    return 1 + bisect_left(range(1, scheme.slots), True, key=leaks_by)

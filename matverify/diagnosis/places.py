"""Finding the lines that a refutation is about."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from matverify.algebra.elimination import eliminate
from matverify.model.scheme import Scheme
from matverify.runtime.display import abridged
from matverify.verifier.engine import false_claim
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.findings import is_small
from matverify.verifier.report import Report, Violation

MOST_PLACES = 3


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


def of_violation(scheme: Scheme, violation: Violation) -> Iterator[Pointer]:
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


def of_conditions(report: Report) -> Iterator[Pointer]:
    """The ``where`` that the reason names."""
    if line := report._where_line:
        yield Pointer(line, f"these conditions have no solution{' but zero' if report.receivers else ''}")


def of_receivers(scheme: Scheme, report: Report) -> Iterator[Pointer]:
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
        return eliminate(rows, point.prime, whole).rank > eliminate(rows, point.prime, not_secret).rank

    return 1 + bisect_left(range(1, scheme.slots), True, key=leaks_by)

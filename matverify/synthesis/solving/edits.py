"""Ways to make one part of a slot simpler. Each yields parts to try in its place, the simplest first.

None asks more of a transmitter than the part did, so an edit need only be tested for decoding and secrecy.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from matverify.synthesis.guided.finds import Output, Span, Symbol
from matverify.synthesis.guided.writing import PlacedPart
from matverify.synthesis.solving.replay import Replay

_MOST_CHOICES, _LONGEST_SUM = 6, 3


class Context(NamedTuple):
    """The ``others`` in the part's slot, and the values that any other part sends as they are."""

    replay: Replay
    others: Sequence[PlacedPart]
    sent: set[Symbol | Output]


Edit = Callable[[PlacedPart, Context], Iterator[tuple[PlacedPart, ...]]]


def _bare(part: PlacedPart, values: Span) -> PlacedPart:
    return replace(part, atom=(values,), count=len(values), new=True)


def dropped(part: PlacedPart, _: Context) -> Iterator[tuple[PlacedPart, ...]]:
    """Nothing, or a stream less."""
    yield ()
    if part.count > 1:
        yield (_bare(part, part.atom[0][:-1]) if part.new else replace(part, count=part.count - 1),)


def unhidden(part: PlacedPart, _: Context) -> Iterator[tuple[PlacedPart, ...]]:
    """Heard by one more receiver."""
    for receiver in dict.fromkeys(r for r, _ in part.hidden_from):
        yield (replace(part, hidden_from=tuple(row for row in part.hidden_from if row[0] != receiver)),)


def _may_send(part: PlacedPart, values: Span, replay: Replay) -> bool:
    return all(value in part.atom[0] or replay.is_own(value, part.transmitter) for value in values)


def without_conditions(part: PlacedPart, context: Context) -> Iterator[tuple[PlacedPart, ...]]:
    """Combinations of the values that meet all its conditions by themselves; or a condition less."""
    if len(part.atom) > 1:
        inside = context.replay.inside(part.atom)
        if inside := tuple(value for value in inside if _may_send(part, (value,), context.replay)):
            yield (replace(part, atom=(inside,)),)
        for k in reversed(range(len(part.atom))):
            if k or _may_send(part, part.atom[1], context.replay):
                yield (replace(part, atom=part.atom[:k] + part.atom[k + 1 :]),)


def by_message(part: PlacedPart, _: Context) -> Iterator[tuple[PlacedPart, ...]]:
    """A sum with a term for each message, in place of one combination that meets all their conditions."""
    first, *others = part.atom
    symbols = [value for value in first if isinstance(value, Symbol)]
    messages = sorted({symbol.message for symbol in symbols})
    if others and len(messages) > 1 and len(symbols) == len(first):
        terms = []
        for message in messages:
            own = tuple(symbol for symbol in symbols if symbol.message == message)
            binding = (span for span in others if not set(own) <= set(span))
            conditions = (tuple(v for v in span if v in own or v not in symbols) for span in binding)
            terms.append(replace(part, atom=(own, *conditions)))
        yield tuple(term for term in terms if all(term.atom))


def trimmed(part: PlacedPart, context: Context) -> Iterator[tuple[PlacedPart, ...]]:
    """The same atom, with only those values in each span that it needs."""
    if not part.new:
        vector = context.replay.vectors(part.atom, 1)
        atom = tuple(context.replay.needed(span, vector) for span in part.atom)
        if all(atom) and atom != part.atom:
            yield (replace(part, atom=atom),)


def as_values(part: PlacedPart, context: Context) -> Iterator[tuple[PlacedPart, ...]]:
    """Some values themselves in place of combinations, and by choice those not sent elsewhere."""
    if not part.new and len(part.atom) == 1:
        (span,) = part.atom
        ranked = sorted(span, key=lambda value: value in context.sent)
        for start in range(0, len(span), part.count)[:_MOST_CHOICES]:
            chosen = ranked[start : start + part.count]
            yield (_bare(part, tuple(value for value in span if value in chosen)),)
        if not part.aligned:
            yield (_bare(part, span),)


def narrowed(part: PlacedPart, _: Context) -> Iterator[tuple[PlacedPart, ...]]:
    """Without one slot's outputs, or one message's symbols, in one of its spans."""
    for k, span in enumerate(part.atom if not part.new else ()):
        groups = [tuple(group) for _, group in groupby(span, key=lambda value: value[:-1])]
        for group in groups if len(groups) > 1 else ():
            rest = tuple(value for value in span if value not in group)
            yield (replace(part, atom=(*part.atom[:k], rest, *part.atom[k + 1 :])),)


def on_antennas(part: PlacedPart, context: Context) -> Iterator[tuple[PlacedPart, ...]]:
    """A stream to an antenna, in place of beams; or hidden beams on no more antennas than they need."""
    if part.hidden_from:
        if (least := len(part.hidden_from) + part.count) < part.antennas:
            yield (replace(part, antennas=least),)
    elif not part.aligned:
        own = [p for p in context.others if p.aligned and p.transmitter == part.transmitter]
        taken = max((p.first_antenna + p.count for p in own), default=0)
        for first in dict.fromkeys((0, taken, part.antennas - part.count)):
            if 0 <= first <= part.antennas - part.count:
                yield (replace(part, aligned=True, first_antenna=first),)


def as_sum(part: PlacedPart, _: Context) -> Iterator[tuple[PlacedPart, ...]]:
    """The plain sum of a few values, in place of one random combination."""
    if (
        not part.new
        and part.aligned
        and part.count == len(part.atom) == 1
        and len(part.atom[0]) <= _LONGEST_SUM
    ):
        yield tuple(_bare(part, (value,)) for value in part.atom[0])


ROUND: tuple[Edit, ...] = (dropped, unhidden, without_conditions, trimmed, as_values, on_antennas)
"""In the order in which they are tried, over and over."""
LAST: tuple[Edit, ...] = (by_message, narrowed, as_sum)
"""Those that take many trials or stand in the way of others, and so wait until the rest do nothing."""

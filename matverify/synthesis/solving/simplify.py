"""Make a find simpler, by edits that keep it at a random point. The verifier has the last word."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import count

from matverify.bounds.network import Network, tidy
from matverify.model import Scheme
from matverify.model.scheme import APPLY, SLOT, SYMBOL
from matverify.synthesis.guided.finds import Find, Output, Part, Slot, Span, Symbol
from matverify.synthesis.guided.writing import PlacedPart, scheme_text
from matverify.synthesis.solving import edits
from matverify.synthesis.solving.replay import MOST_TERMS, Replay

_MOST_WORK = 6_000_000  # about a second
_MOST_SYMBOLS, _MOST_KNOWN_SLOTS = 400, 30
_Slots = dict[int, tuple[PlacedPart, ...]]


def _named(parts: Sequence[Part]) -> list[Symbol | Output]:
    return [value for part in parts for span in part.atom for value in span]


def _independent(find: Find) -> list[_Slots]:
    """The slots in groups that share no symbol and no output, as the copies in a time sharing are."""
    groups: dict[object, set[int]] = {}  # by a slot's number, and by a symbol
    for t, slot in enumerate(find.slots, 1):
        keys = {t, *(value.slot if isinstance(value, Output) else value for value in _named(slot.parts))}
        met = {t}.union(*(groups[key] for key in keys if key in groups))
        groups |= dict.fromkeys(
            keys | {key for key, group in groups.items() if not group.isdisjoint(met)}, met
        )
    distinct = sorted({tuple(sorted(group)) for group in groups.values()})
    return [{t: tuple(PlacedPart(**vars(p)) for p in find.slots[t - 1].parts) for t in ts} for ts in distinct]


class _Group:
    """Slots that are edited together, with at most so much work."""

    def __init__(self, find: Find, slots: _Slots, most_work: int) -> None:
        self.slots, self.replay, self._most_work = slots, Replay(find, slots), most_work

    def _improve(self, edit: edits.Edit, t: int, k: int) -> bool:
        """Make the first of these edits to part k of slot t that keeps the scheme."""
        parts = self.slots[t]
        sent = {
            v for own in self.slots.values() for p in own if p.new and p is not parts[k] for v in p.atom[0]
        }
        for simpler in edit(parts[k], edits.Context(self.replay, parts[:k] + parts[k + 1 :], sent)):
            if self.replay.work > self._most_work:
                break
            trial = self.slots | {t: parts[:k] + simpler + parts[k + 1 :]}
            if self.replay.holds(trial, t):
                self.slots = trial
                return True
        return False

    def _sweep(self, edit: edits.Edit) -> bool:
        before = self.slots
        for t in before:
            k = 0
            while k < len(self.slots[t]) and self.replay.work <= self._most_work:
                if not self._improve(edit, t, k):
                    k += 1
        return self.slots is not before

    def simplify(self, usual: Sequence[edits.Edit], last: Sequence[edits.Edit]) -> None:
        """Edit until nothing more helps. Each edit makes a part smaller or plainer, so that comes."""
        while sum(map(self._sweep, usual)) or any(map(self._sweep, last)):
            pass


def _order(find: Find, slots: _Slots) -> list[int]:
    """Like slots together: by how many rounds of feedback they rest on, and then by whose symbols they carry.

    Slots keep their places where these matter: if one differs from another, or feedback takes longer.
    """
    setting = find.setting
    waits = [r.delay for r in setting.receivers] + [wait.slots for wait in setting.delays + setting.feedbacks]
    if setting.varies or any((wait or 0) > 1 for wait in waits):
        return sorted(slots)
    depth: dict[int, int] = {}
    audiences: dict[int, list[tuple[int, ...]]] = {}
    for t in sorted(slots):
        named = _named(slots[t])
        depth[t] = max((depth[value.slot] + 1 for value in named if isinstance(value, Output)), default=0)
        bare = (value for part in slots[t] if part.new for value in part.atom[0])
        audiences[t] = sorted({find.messages[v.message].wanted_by for v in bare if isinstance(v, Symbol)})
    return sorted(slots, key=lambda t: (depth[t], audiences[t], t))


def _renumbered(find: Find, slots: _Slots, order: Sequence[int]) -> Find:
    """The slots in this order, with the symbols numbered as they first appear, and no unused noise."""
    place, counts = {t: new for new, t in enumerate(order, 1)}, Counter[int]()
    symbols: dict[Symbol, Symbol] = {}
    for value in (value for t in order for value in _named(slots[t])):
        if isinstance(value, Symbol) and value not in symbols:
            symbols[value] = Symbol(value.message, counts[value.message])
            counts[value.message] += 1

    def span(old: Span) -> Span:
        return tuple(symbols[v] if isinstance(v, Symbol) else v._replace(slot=place[v.slot]) for v in old)

    moved = (
        Slot(find.slots[t - 1].like, tuple(replace(p, atom=tuple(map(span, p.atom))) for p in slots[t]))
        for t in order
    )
    return replace(find, slots=tuple(moved), symbols=tuple(counts[m] for m in range(len(find.messages))))


def _simplified(find: Find, usual: Sequence[edits.Edit], last: Sequence[edits.Edit]) -> str | None:
    slots, groups = _Slots(), []
    for own in _independent(find):
        slots |= own
        symbols = {value for parts in own.values() for value in _named(parts) if isinstance(value, Symbol)}
        if len(symbols) > _MOST_SYMBOLS or len(symbols) + len(own) * len(find.setting.row_owner) > MOST_TERMS:
            return None
        if symbols:
            groups.append(group := _Group(find, own, _MOST_WORK * len(own) // len(find.slots)))
            if not group.replay.holds(own):
                return None
            group.simplify(usual, last)
            slots |= group.slots
    order = _order(find, slots)
    gains: dict[int, dict[int, int]] = {}
    for group in groups:
        gains |= group.replay.gains([t for t in order if t in group.slots])
    return scheme_text(
        _renumbered(find, slots, order), {new: gains.get(t, {}) for new, t in enumerate(order, 1)}
    )


def simpler_texts(find: Find) -> Iterator[str]:
    """Files of the find: the simplest first, and then plainer edits, in case the verifier cannot prove it."""
    for usual, last in ((edits.ROUND, edits.LAST), ((edits.dropped, edits.trimmed), ()), ((), ())):
        if (text := _simplified(find, usual, last)) is None:
            return
        yield text


def as_find(scheme: Scheme, network: Network) -> Find | None:
    """A short known scheme, with each antenna sending a random combination of all that went into its value.

    That may no longer hold. There is none for a scheme that sends a part of an output, or that hides a beam.
    """
    if scheme.slots > _MOST_KNOWN_SLOTS or (scheme.kind == APPLY).any():
        return None
    setting, numbers = network.setting, [count() for _ in network.messages]

    @cache
    def inside(value: int) -> Span:
        op = scheme.op_of.item(value)
        if value and scheme.kind[op] == SYMBOL:
            message = network.messages.index(tidy(scheme.message_of(value)))
            return (Symbol(message, next(numbers[message])),)
        if scheme.kind[op] == SLOT:
            receiver = setting.row_owner[row := value - scheme.first.item(op)]
            return (Output(receiver, scheme.param.item(op), row - setting.row_owner.index(receiver)),)
        return tuple(
            dict.fromkeys(leaf for operand in scheme.inputs(op).tolist() for leaf in inside(operand))
        )

    def part(antenna: int, value: int) -> PlacedPart:
        t = setting.antenna_owner[antenna]
        first = antenna - setting.antenna_owner.index(t)
        return PlacedPart(t, (inside(value),), 1, network.sending[t], aligned=True, first_antenna=first)

    slots = tuple(
        Slot(
            t % network.period + 1,
            tuple(part(*sent) for sent in enumerate(scheme.inputs(op).tolist()) if sent[1]),
        )
        for t, op in enumerate(scheme.slot_ops.tolist())
    )
    return Find(
        setting, network.period, tuple(network.messages), tuple(map(next, numbers)), slots, Fraction(0)
    )

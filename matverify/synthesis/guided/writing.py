"""A find as the text of a scheme file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from matverify.model.setting import Scope, Setting, Slots, Wait
from matverify.model.setting_text import header_lines, message_lines
from matverify.synthesis.guided.finds import Find, Output, Part, Symbol


def setting_over_slots(find: Find) -> Setting:
    """The setting, with each ``in`` clause naming the find's slots that are like those it named."""

    def moved(scope: Scope, first: int = 1, last: int = len(find.slots)) -> list[Scope]:
        if scope.slots is None:
            return [scope]
        runs = [(t, t) for t in range(first, last + 1) if find.slots[t - 1].like in scope.slots]
        return [replace(scope, slots=Slots.of(runs))] if runs else []

    def waits(stated: Iterable[Wait]) -> tuple[Wait, ...]:
        return tuple(Wait(wait.slots, scope) for wait in stated for scope in moved(wait.scope))

    setting, starts = find.setting, range(1, len(find.slots) + 1, find.period)
    repeats = (new for old in setting.repeats for t in starts for new in moved(old, t, t + find.period - 1))
    return replace(
        setting,
        delays=waits(setting.delays),
        feedbacks=waits(setting.feedbacks),
        repeats=tuple(scope for scope in repeats if len(scope.slots or ()) > 1),
        absent=tuple(new for old in setting.absent for new in moved(old)),
    )


def _mix(values: Iterable[str]) -> str:
    return f"mix({', '.join(values)})"


class _Writer:
    """Names each value after its slot and part."""

    def __init__(self, find: Find) -> None:
        self._find, self._setting = find, find.setting

    def _name(self, value: Symbol | Output) -> str:
        if isinstance(value, Symbol):
            return f"w{value.message + 1}_{value.number + 1}"
        receiver = self._setting.receivers[value.receiver]
        antenna = f", {value.antenna + 1}" if receiver.antennas > 1 else ""
        return f"{receiver.name}[{value.slot}{antenna}]"

    def _part(self, part: Part, slot: int, tag: str, lines: list[str]) -> list[str]:
        """Append the part's statements to ``lines``, and return what it puts on each antenna."""
        spans = [[self._name(value) for value in span] for span in part.atom]
        vectors = spans[0] if part.new else [f"v{tag}_{i + 1}" for i in range(part.count)]
        if not part.new:
            for vector in vectors:
                conditions = ", ".join(f"{vector} = {_mix(span)}" for span in spans[1:])
                lines.append(f"let {vector} = {_mix(spans[0])}" + (conditions and f" where {conditions}"))
        before = ["0"] * self._setting.antenna_owner.index(part.transmitter)
        if part.aligned:
            return before + vectors
        entries = [f"x{tag}_{i + 1}" for i in range(part.antennas)]
        beams = ", ".join(f"{entry} = {_mix(vectors)}" for entry in entries)
        nulls = ", ".join(
            f"{self._name(Output(receiver, slot, antenna))}({', '.join(before + entries)}) = 0"
            for receiver, antenna in part.hidden_from
        )
        lines.append(f"let {beams}" + (nulls and f" where {nulls}"))
        return before + entries

    def _slot(self, slot: int, parts: Sequence[Part]) -> list[str]:
        lines: list[str] = []
        sums: list[list[str]] = [[] for _ in self._setting.antenna_owner]
        for number, part in enumerate(parts, 1):
            for terms, entry in zip(sums, self._part(part, slot, f"{slot}_{number}", lines), strict=False):
                if entry != "0":
                    terms.append(entry)
        return [*lines, f"slot {slot}: " + ", ".join(" + ".join(terms) or "0" for terms in sums)]

    def lines(self) -> Iterator[str]:
        """All the statements."""
        find = self._find
        yield from header_lines(setting_over_slots(find), 2)
        for m, (message, count) in enumerate(zip(find.messages, find.symbols, strict=True)):
            if count:
                names = " ".join(self._name(Symbol(m, number)) for number in range(count))
                yield from message_lines(find.setting, message, names)
        for number, slot in enumerate(find.slots, 1):
            yield from self._slot(number, slot.parts)


def scheme_text(find: Find) -> str:
    """The find as a scheme file, with nothing simplified."""
    return "".join(f"{line}\n" for line in _Writer(find).lines())

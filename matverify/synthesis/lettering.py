"""The names, lists and setting of a scheme file that is written for people to read."""

from __future__ import annotations

import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

from matverify.model.setting import Message, Scope, Setting, Slots, Wait
from matverify.model.setting_text import header_lines, message_lines
from matverify.runtime.display import counted

WIDTH = 110
SymbolPlace = tuple[int, int]
"""A message, and a symbol of it. Both count from 0."""
OutputPlace = tuple[int, int, int]
"""A receiver, a slot and an antenna. Only the slot counts from 1."""


def over_slots(setting: Setting, period: int, likes: Sequence[int]) -> Setting:
    """The setting of a scheme whose slot t is like slot ``likes[t - 1]`` of this one's ``period``."""

    def moved(scope: Scope, first: int = 1, last: int = len(likes)) -> list[Scope]:
        if scope.slots is None:
            return [scope]
        runs = [(t, t) for t in range(first, last + 1) if likes[t - 1] in scope.slots]
        return [replace(scope, slots=Slots.of(runs))] if runs else []

    def waits(stated: Iterable[Wait]) -> tuple[Wait, ...]:
        return tuple(Wait(wait.slots, scope) for wait in stated for scope in moved(wait.scope))

    starts = range(1, len(likes) + 1, period)
    repeats = (new for old in setting.repeats for t in starts for new in moved(old, t, t + period - 1))
    return replace(
        setting,
        delays=waits(setting.delays),
        feedbacks=waits(setting.feedbacks),
        repeats=tuple(scope for scope in repeats if len(scope.slots or ()) > 1),
        absent=tuple(new for old in setting.absent for new in moved(old)),
        period=None,  # these slots are the whole scheme, and no copies overlap
    )


def listed(phrases: Sequence[str]) -> str:
    """Phrases joined as in a sentence.

    >>> listed(["A", "B", "C"])
    'A, B and C'
    """
    return " and ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))


def _runs(numbers: Iterable[int]) -> Iterator[tuple[int, int]]:
    """The numbers in order, as ranges (first, last). Two in a row are too few for a range."""
    for first, last in Slots.of((number, number) for number in numbers).runs:
        yield from [(first, first), (last, last)] if last == first + 1 else [(first, last)]


def _range(first: int, last: int, stem: str = "") -> str:
    return f"{stem}{first}" if first == last else f"{stem}{first}..{stem}{last}"


def comment(text: str) -> list[str]:
    """A paragraph as comment lines."""
    return [f"# {line}" for line in textwrap.wrap(text, WIDTH - 2, break_long_words=False)]


class Lettering:
    """Names for a scheme with so many symbols of each message: ``a1``, ``a2`` for A, and ``n1`` for noise.

    Messages for the same receivers share a letter, and their numbers run on.
    """

    def __init__(self, setting: Setting, messages: Sequence[Message], counts: Sequence[int]) -> None:
        self.setting, self.messages, self._counts = setting, messages, counts
        self._parties = [t.name for t in setting.transmitters] + [r.name for r in setting.receivers]
        self._stems: dict[object, str] = {}
        self._used: Counter[str] = Counter()
        self._first: list[tuple[str, int]] = []
        for message, count in zip(messages, counts, strict=True):
            letters = "".join(setting.receivers[r].name.lower() for r in message.wanted_by) or "n"
            stem = self._stem(message.wanted_by, letters if letters.isascii() and len(letters) < 20 else "u")
            self._first.append((stem, self._used[stem] + 1))
            self._used[stem] += count

    def _stem(self, purpose: object, letters: str) -> str:
        """The letters, with as many underscores as keep their names apart from all others."""
        if purpose not in self._stems:
            while (
                letters[-1].isdigit()
                or letters in self._stems.values()
                or any(re.fullmatch(f"{letters}[0-9]+", name) for name in self._parties)
            ):
                letters += "_"
            self._stems[purpose] = letters
        return self._stems[purpose]

    def fresh(self, letter: str) -> str:
        """A new name for a value, such as ``x7``."""
        stem = self._stem(letter, letter)
        self._used[stem] += 1
        return f"{stem}{self._used[stem]}"

    def symbols(self, chosen: Iterable[SymbolPlace]) -> list[str]:
        """The names of symbols, with ranges where they help."""
        numbers = defaultdict(list)
        for message, number in sorted(chosen):
            stem, first = self._first[message]
            numbers[stem].append(first + number)
        return [_range(*run, stem) for stem in numbers for run in _runs(numbers[stem])]

    def outputs(self, chosen: Iterable[OutputPlace]) -> list[str]:
        """The names of outputs, with ranges where they help."""
        slots = defaultdict(list)
        for (r, slot), heard in groupby(sorted(chosen), key=lambda output: output[:2]):
            for first, last in Slots.of((antenna + 1, antenna + 1) for *_, antenna in heard).runs:
                slots[r, first, last].append(slot)
        names = []
        for (r, first, last), when in slots.items():
            receiver = self.setting.receivers[r]
            antennas = f", {_range(first, last)}" if receiver.antennas > 1 else ""
            names += [f"{receiver.name}[{_range(*run)}{antennas}]" for run in _runs(when)]
        return names

    def receivers(self, chosen: Iterable[int]) -> str:
        """Some receivers in words."""
        return listed([self.setting.receivers[r].name for r in sorted(set(chosen))])

    def heard(self, chosen: Iterable[OutputPlace]) -> str:
        """Some outputs in words."""
        phrases = []
        for r, outputs in groupby(sorted(chosen), key=lambda output: output[0]):
            slots = {slot for _, slot, _ in outputs}
            when = listed([_range(first, last).replace("..", " to ") for first, last in _runs(slots)])
            phrases.append(f"what {self.receivers([r])} heard in slot{'s' if len(slots) > 1 else ''} {when}")
        return listed(phrases)

    def new(self, chosen: Iterable[SymbolPlace]) -> str:
        """Symbols that are sent for the first time, in words."""
        audiences = Counter(self.messages[message].wanted_by for message, _ in sorted(chosen))
        return listed(
            [
                f"{counted(count, 'new symbol')} for {self.receivers(audience)}"
                if audience
                else counted(count, "new noise symbol")
                for audience, count in audiences.items()
            ]
        )

    def file(self, period: int, likes: Sequence[int], slots: Iterable[Sequence[str]], about: str) -> str:
        """The whole file, given each slot's lines. ``period`` and ``likes`` are as for :func:`over_slots`."""
        counts = list(zip(self.messages, self._counts, strict=True))
        symbols = sum(count for message, count in counts if message.wanted_by)
        lines = comment(f"{counted(symbols, 'symbol')} in {counted(len(likes), 'slot')}. {about}")
        lines += header_lines(over_slots(self.setting, period, likes), 2)
        for m, (message, count) in enumerate(counts):
            if count:
                names = " ".join(self.symbols((m, number) for number in range(count)))
                lines += message_lines(self.setting, message, names)
        for slot in slots:
            lines += ["", *slot]
        return "\n".join([*lines, "", f"claim dof {Fraction(symbols, len(likes))}", ""])

"""A short cut for the three kinds of line that fill large exports.

They are ``symbols a b for A``, ``let x = mix(a, B[1])``, and ``slot 1: mix(a, b), mix(a, b)`` or
``slot 1: a, b``, spaced as an export spaces them. Any other line, and any line with a mistake, is left
untouched for the full reader.
"""

import re
from collections.abc import Sequence
from itertools import groupby

from matverify.language.expressions import Meaning
from matverify.model import limits
from matverify.model.builder import Builder
from matverify.model.names import RESERVED
from matverify.model.values import Receiver, Value

_NAME = rf"[A-Za-z_]\w{{0,{limits.NAME_LENGTH - 1}}}"
_LET = re.compile(rf"let ({_NAME}) = mix\((.*)\)", re.ASCII)
_SYMBOLS = re.compile(rf"symbols ((?:{_NAME} ){{1,100}})for ({_NAME})", re.ASCII)
_BETWEEN_ENTRIES = re.compile(r", (?![0-9]+\])")
_INDEX = re.compile(r"([1-9][0-9]{0,8})(?:, ([1-9][0-9]{0,3}))?\]")
_LOOKS_PLAIN = re.compile(r"let \w+ = mix\([^-+*()]*\)|(?:slot|symbols) [^-+*]*")

_SECONDS_A_CHARACTER = {True: 5e-8, False: 5e-7}  # by whether the line is plain


def reading_seconds(lines: Sequence[str]) -> float:
    """Estimate the time to read these lines, from a sample of them."""
    step = len(lines) // 1000 + 1
    sample = lines[::step]
    return step * sum(len(text) * _SECONDS_A_CHARACTER[bool(_LOOKS_PLAIN.fullmatch(text))] for text in sample)


class PlainLines:
    """Adds plain lines to the builder and to the reader's tables of names and lines."""

    def __init__(
        self,
        builder: Builder,
        meanings: dict[str, Meaning],
        stated: dict[str, int],
        slot_lines: dict[int, int],
    ) -> None:
        self._builder, self._columns = builder, builder._columns
        self._meanings, self._stated, self._slot_lines = meanings, stated, slot_lines
        self._heard: dict[str, int] = {}  # the first value of each plain slot, by the "12]" of its B[12]
        self._last_text = ""  # an export mixes the same operands many times in a row
        self._last_numbers: list[int] | None = None

    def read(self, number: int, text: str) -> bool:
        """Read the line with this number if it is plain, and say whether it was."""
        if let := _LET.fullmatch(text):
            return self._let(number, let[1], let[2])
        if symbols := _SYMBOLS.fullmatch(text):
            return self._symbols(number, symbols[1].split(), self._meanings.get(symbols[2]))
        slot = len(self._slot_lines) + 1
        head, _, entries = text.partition(": ")
        if head == f"slot {slot}" and self._slot(entries):
            self._slot_lines[slot] = number
            self._heard[f"{slot}]"] = self._columns.heard(slot)
            return True
        return False

    def _symbols(self, number: int, names: list[str], receiver: Meaning | None) -> bool:
        builder = self._builder
        are_new = len(set(names)) == len(names) and builder._declared.isdisjoint(names)
        are_names = {name.lower() for name in names}.isdisjoint(RESERVED)
        if not (are_new and are_names and isinstance(receiver, Receiver)) or builder.transmitters:
            return False
        self._meanings.update(zip(names, builder.symbols(names, receiver), strict=True))
        self._stated.update(dict.fromkeys(names, number))
        return True

    def _let(self, number: int, name: str, operands: str) -> bool:
        builder, numbers = self._builder, self._numbers(operands)
        if numbers is None or name in builder._declared or name.lower() in RESERVED:
            return False
        value = self._columns.mix(numbers)
        builder._declared.add(name)
        builder._names[value] = name
        self._meanings[name], self._stated[name] = Value(self._columns, value), number
        return True

    def _slot(self, entries: str) -> bool:
        if entries.startswith("mix(") and entries.endswith(")"):
            sent = self._mixes(entries[len("mix(") : -1].split("), mix("))
        else:
            sent = self._numbers(entries)
        if sent is None or len(sent) > self._builder.antennas:
            return False
        self._columns.slot(sent)
        return True

    def _mixes(self, operands: list[str]) -> list[int] | None:
        """Make a mix of each of these lists of operands, or none at all if one is not plain."""
        if len(operands) > self._builder.antennas:
            return None
        runs = []
        for text, run in groupby(operands):
            if (numbers := self._numbers(text)) is None:
                return None
            runs.append((numbers, len(list(run))))
        first = self._columns.size
        for numbers, count in runs:
            self._columns.mix(numbers, count)
        return list(range(first, first + len(operands)))

    def _numbers(self, text: str) -> list[int] | None:
        """The values in a list such as ``u, B[1]``, if each is named or was heard in a slot already sent."""
        if text != self._last_text:
            numbers = []
            for entry in self._split(text):
                name, bracket, index = entry.partition("[")
                meaning = self._meanings.get(name)
                if not bracket and isinstance(meaning, Value):
                    numbers.append(meaning._number())
                elif index in self._heard and isinstance(meaning, Receiver):
                    numbers.append(self._heard[index] + meaning.rows.start)
                elif isinstance(meaning, Receiver) and (heard := self._heard_at(meaning, index)):
                    numbers.append(heard)
                else:
                    return None
            self._last_text, self._last_numbers = text, numbers
        return self._last_numbers

    def _split(self, text: str) -> list[str]:
        if self._columns.rows == len(self._builder.receivers):  # then exports write no B[1, 2]
            return text.split(", ")
        return _BETWEEN_ENTRIES.split(text)

    def _heard_at(self, receiver: Receiver, index: str) -> int | None:
        """The value for any index such as ``1]`` or ``1, 2]``."""
        if not (found := _INDEX.fullmatch(index)):
            return None
        slot, antenna = int(found[1]), int(found[2] or 1)
        if slot > len(self._slot_lines) or antenna > len(receiver.rows):
            return None
        return self._columns.heard(slot) + receiver.rows[antenna - 1]

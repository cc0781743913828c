"""What makes a name or a range of names, and the names under which values are shown."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from string import ascii_lowercase, ascii_uppercase

from matverify.errors import InputError
from matverify.model import limits
from matverify.model.scheme import APPLY, EARLY, SLOT, SYMBOL, Scalar, Scheme

RESERVED = ("for", "mix")
_DIGITS = re.compile("([0-9]+)")


def briefly(text: str) -> str:
    """Quote a user's text in a message, safely and cut short."""
    return repr(text if len(text) <= 40 else text[:40] + "…")


def check_name(name: object) -> str:
    """Return ``name`` in the form in which a file holds it, or raise :class:`InputError`."""
    if not isinstance(name, str) or not name:
        raise InputError(f"a name must be a non-empty string, not {name!r}")
    if len(name) > limits.NAME_LENGTH:
        raise InputError(f"a name may have at most {limits.NAME_LENGTH:,} characters")
    if name.lower() in RESERVED:
        raise InputError(f"{name!r} is a keyword, so it cannot be a name")
    if name.isascii() and name.isidentifier():
        return name
    name = unicodedata.normalize("NFC", name)
    if not (name[0].isalpha() or name[0] == "_"):
        raise InputError(f"{name!r} is not a name: a name starts with a letter or _")
    for character in name:
        if not (character.isalnum() or character in "_'" or unicodedata.category(character) in ("Mn", "Mc")):
            raise InputError(f"{name!r} is not a name: it holds {character!r} (U+{ord(character):04X})")
    return name


class Ranges:
    """Writes ranges out. They share one limit, so that a short file cannot stand for a huge one."""

    def __init__(self) -> None:
        self._room = limits.RANGED

    def written_out(self, text: str) -> list[str]:
        """The names in a range. Its ends are single letters, or differ in one number.

        >>> [Ranges().written_out(text) for text in ("a9..a11", "u1_B..u2_B", "x08..x10", "A..C")]
        [['a9', 'a10', 'a11'], ['u1_B', 'u2_B'], ['x08', 'x09', 'x10'], ['A', 'B', 'C']]
        """
        first, _, last = text.partition("..")
        if not first or not last or "." in first + last or first[0].isdigit() or last[0].isdigit():
            raise InputError(f"{briefly(text)} is not a range; write two names round two dots, as in a1..a4")
        if max(len(first), len(last)) > limits.RANGED_LENGTH:
            raise InputError(f"a name in a range may have at most {limits.RANGED_LENGTH} characters")
        first, last = check_name(first), check_name(last)
        if first == last:
            return [first]
        for alphabet in (ascii_uppercase, ascii_lowercase):
            if len(first) == len(last) == 1 and first in alphabet and last in alphabet:
                places = self._counted(alphabet.index(first), alphabet.index(last), f"{last}..{first}")
                return [alphabet[place] for place in places]

        # Split at digits, a name has its numbers at the odd positions.
        low, high = _DIGITS.split(first), _DIGITS.split(last)
        differing = [at for at, (one, other) in enumerate(zip(low, high, strict=False)) if one != other]
        if len(low) != len(high) or len(differing) != 1 or differing[0] % 2 == 0:
            raise InputError("the ends of a range must differ in just one number, as in a1..a4")
        (at,) = differing
        numbers = self._counted(int(low[at]), int(high[at]), f"{last}..{first}")
        before, width, after = "".join(low[:at]), len(low[at]), "".join(low[at + 1 :])
        names = [f"{before}{number:0{width}}{after}" for number in numbers]
        if names[-1] != last:
            raise InputError("pad both ends of a range with zeros to the same length, or neither")
        return names

    def _counted(self, first: int, last: int, reversed_text: str) -> range:
        if first > last:
            raise InputError(f"a range must ascend: write {reversed_text}")
        self.spend(last - first + 1)
        return range(first, last + 1)

    def spend(self, count: int) -> None:
        """Count so many more names, or outputs, against the limit."""
        self._room -= count
        if self._room < 0:
            raise InputError(f"ranges may stand for at most {limits.RANGED:,} names together")


def split_names(text: str) -> list[str]:
    """The names in a list such as ``"u, v a1..a3"``."""
    ranges, words = Ranges(), text.replace(",", " ").split()
    return [name for word in words for name in (ranges.written_out(word) if ".." in word else [word])]


def default_receivers(count: int) -> list[str]:
    """A, B, C, ... as in the paper, or R1, R2, ... past the end of the alphabet."""
    return list(ascii_uppercase[:count]) if count <= 26 else [f"R{n}" for n in range(1, count + 1)]


def subset_stem(names: Sequence[str]) -> str:
    """The stem of the symbols that these receivers want: ``uAB``, or ``uR1_R2_``."""
    if all(len(name) == 1 for name in names):
        return "u" + "".join(names)
    return "u" + "_".join(names if len(names) < 9 else [names[0], "to", names[-1]])[:200] + "_"


def sum_text(scalars: Iterable[Scalar], operands: Iterable[str], named: Sequence[str]) -> str:
    """A sum of operands, each times an integer and some of the ``named`` coefficients.

    >>> sum_text([(-1, ()), (2, (0,))], ["u", "v"], ["c"])
    '-u + 2*c*v'
    """
    signed = []
    for (integer, numbers), operand in zip(scalars, operands, strict=True):
        digits = [] if abs(integer) == 1 else [f"{Decimal(abs(integer)):f}"]  # str() caps the length
        signed.append(
            f"{'-' if integer < 0 else '+'} {'*'.join([*digits, *[named[n] for n in numbers], operand])}"
        )
    text = " ".join(signed)
    return text[2:] if text[0] == "+" else "-" + text[2:]


class Names:
    """A distinct name for every value: its own, else one from its stem, else ``x1``, ``x2``, ..."""

    def __init__(self, scheme: Scheme) -> None:
        self._scheme = scheme
        self._names = dict(scheme.names)
        parties = [t.name for t in scheme.setting.transmitters] + [r.name for r in scheme.receivers]
        self._taken = {*self._names.values(), *scheme.coefficients, *parties}
        self._counts: dict[str, int] = {}
        for stem, array in scheme.stems:
            values = array.tolist()
            lettered = len(values) <= 3 and stem[0] == "u" and scheme.kind[scheme.op_of[values[0]]] == SYMBOL
            if not lettered and self._assign_all(values, stem):
                continue
            for index, value in enumerate(values):
                if value not in self._names:
                    self._assign(value, stem, ("uvw"[index] + stem[1:]).rstrip("_") if lettered else None)

    def _assign_all(self, values: list[int], stem: str) -> bool:
        """Number the values all at once, which is several times faster, unless one would need skipping."""
        done = self._counts.get(stem, 0)
        fresh = {value: f"{stem}{number}" for number, value in enumerate(values, done + 1)}
        clear = self._names.keys().isdisjoint(fresh) and self._taken.isdisjoint(fresh.values())
        if not clear or len(fresh) < len(values):
            return False
        self._counts[stem] = done + len(values)
        self._taken.update(fresh.values())
        self._names.update(fresh)
        return True

    def _assign(self, value: int, stem: str, name: str | None = None) -> str:
        while name is None or name in self._taken or name.lower() in RESERVED:
            self._counts[stem] = self._counts.get(stem, 0) + 1
            name = f"{stem}{self._counts[stem]}"
        self._taken.add(name)
        self._names[value] = name
        return name

    def given(self, value: int) -> bool:
        """Whether the value has a name already."""
        return value in self._names

    def row(self, value: int) -> str:
        """``B[3]`` or ``B[3, 2]``: the channel row that a heard or applied value comes from."""
        scheme = self._scheme
        op = scheme.op_of[value]
        row = value - scheme.first[op]
        owner = scheme.row_owner[row]
        receiver = scheme.receivers[owner]
        antenna = f", {row - scheme.row_owner.searchsorted(owner) + 1}" if receiver.antennas > 1 else ""
        return f"{receiver.name}[{scheme.param[op]}{antenna}]"

    def __getitem__(self, value: int) -> str:
        if value in self._names:
            return self._names[value]
        if value == 0:
            return "0"
        kind = self._scheme.kind[self._scheme.op_of[value]]
        if kind in (SLOT, EARLY):
            self._names[value] = self.row(value)
            return self._names[value]
        return self._assign(value, "L" if kind == APPLY else "x")

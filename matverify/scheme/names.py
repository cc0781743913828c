"""What makes a name, and the names under which values are shown."""

import unicodedata
from collections.abc import Sequence
from string import ascii_uppercase

from matverify.errors import InputError
from matverify.scheme import limits
from matverify.scheme.model import APPLY, EARLY, SLOT, SYMBOL, Scheme

RESERVED = ("for", "mix")
CLAUSE_WORDS = ("at", "in", "to", "from")  # good names for all but transmitters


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


def default_receivers(count: int) -> list[str]:
    """A, B, C, ... as in the paper, or R1, R2, ... past the end of the alphabet."""
    return list(ascii_uppercase[:count]) if count <= 26 else [f"R{n}" for n in range(1, count + 1)]


def subset_stem(names: Sequence[str]) -> str:
    """The stem of the symbols that these receivers want: ``uAB``, or ``uR1_R2_``."""
    if all(len(name) == 1 for name in names):
        return "u" + "".join(names)
    return "u" + "_".join(names if len(names) < 9 else [names[0], "to", names[-1]])[:200] + "_"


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

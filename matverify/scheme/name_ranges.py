"""Ranges of names, such as ``a1..a12``."""

import re
from string import ascii_lowercase, ascii_uppercase

from matverify.errors import InputError
from matverify.scheme import limits
from matverify.scheme.names import check_name
from matverify.scheme.tokens import Line, quoted

_DIGITS = re.compile("([0-9]+)")


class Ranges:
    """Writes ranges out. They share one limit, so that a short file cannot stand for a huge one."""

    def __init__(self) -> None:
        self._room = limits.RANGED

    def names(self, line: Line, what: str) -> list[str]:
        """Take a name, or a range of names."""
        if not line.at_range():
            return [line.word(what)]
        if line.peek() == "...":
            line.misread("'...' is not a range")
        at, text = line.at, line.dotted(what)
        with line.blaming(at):
            return self.written_out(text)

    def written_out(self, text: str) -> list[str]:
        """The names in a range. Its ends are single letters, or differ in one number.

        >>> [Ranges().written_out(text) for text in ("a9..a11", "u1_B..u2_B", "x08..x10", "A..C")]
        [['a9', 'a10', 'a11'], ['u1_B', 'u2_B'], ['x08', 'x09', 'x10'], ['A', 'B', 'C']]
        """
        first, _, last = text.partition("..")
        if not first or not last or "." in first + last or first[0].isdigit() or last[0].isdigit():
            raise InputError(f"{quoted(text)} is not a range; write two names round two dots, as in a1..a4")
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
        self._room -= last - first + 1
        if self._room < 0:
            raise InputError(f"ranges may stand for at most {limits.RANGED:,} names together")
        return range(first, last + 1)


def split_names(text: str) -> list[str]:
    """The names in a list such as ``"u, v a1..a3"``."""
    ranges, words = Ranges(), text.replace(",", " ").split()
    return [name for word in words for name in (ranges.written_out(word) if ".." in word else [word])]

"""A file's lines: cut from its bytes, however it was saved, and kept small until someone looks at them."""

import codecs
import re
import zlib
from collections.abc import Sequence
from typing import overload

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE_END = re.compile("\r?\r?\n|\r")
_RARE_LINE_END = re.compile("[\r\n\x85\u2028\u2029]")
_LINES_A_CHUNK = 1000


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero byte that stands beside each ASCII character.
    even, odd = data[0:65536:2].count(0), data[1:65536:2].count(0)
    if max(even, odd) > min(len(data), 65536) // 64:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def lines_of(source: str | bytes) -> list[str]:
    """Split a file into lines. A byte that is no character becomes U+FFFD, harmless in a comment."""
    text = source if isinstance(source, str) else source.decode(_encoding(source), errors="replace")
    text = text.removeprefix("\ufeff").rstrip("\x1a")
    # Beside ordinary line ends, editors show a rare one inside the line, so it must not end a comment.
    if not _LINE_END.search(text.rstrip()):
        return _RARE_LINE_END.split(text)
    if text.count("\r") == text.count("\r\n"):  # the usual case, and many times faster without a pattern
        return text.replace("\r\n", "\n").split("\n")
    return _LINE_END.split(text)


class PackedLines(Sequence[str]):
    """A scheme keeps its file's lines, but only a refutation shows them, and they can outweigh the scheme.

    >>> lines = [f"slot {n}: ψ" for n in range(2500)] + [""]
    >>> list(PackedLines(lines)) == lines
    True
    >>> PackedLines(lines)[-2], PackedLines(lines)[999:1001]
    ('slot 2499: ψ', ['slot 999: ψ', 'slot 1000: ψ'])
    """

    def __init__(self, lines: Sequence[str]) -> None:
        self._count = len(lines)
        texts = ("\n".join(lines[at : at + _LINES_A_CHUNK]) for at in range(0, len(lines), _LINES_A_CHUNK))
        self._chunks = [zlib.compress(text.encode(errors="surrogatepass"), 1) for text in texts]
        self._unpacked: tuple[int, list[str]] = (-1, [])  # the chunk last asked for, and its lines

    def _chunk(self, number: int) -> list[str]:
        last, lines = self._unpacked
        if last != number:
            lines = zlib.decompress(self._chunks[number]).decode(errors="surrogatepass").split("\n")
            self._unpacked = number, lines
        return lines

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        if isinstance(index, slice):
            return [self[at] for at in range(self._count)[index]]
        chunk, place = divmod(range(self._count)[index], _LINES_A_CHUNK)
        return self._chunk(chunk)[place]

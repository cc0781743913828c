"""A file's lines, kept small until someone looks at them."""

import zlib
from collections.abc import Sequence
from typing import overload

_LINES_A_CHUNK = 1000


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

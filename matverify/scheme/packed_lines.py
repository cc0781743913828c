"""A file's lines, kept small until someone looks at them."""

import zlib
from collections.abc import Sequence
from functools import cached_property
from typing import overload

_LINES_A_CHUNK = 1000


class PackedLines(Sequence[str]):
    """A scheme keeps its file's lines, but only a refutation shows them, and they can outweigh the scheme.

    >>> lines = [f"slot {n}: ψ" for n in range(2500)] + [""]
    >>> list(PackedLines(lines)) == lines
    True
    """

    def __init__(self, lines: Sequence[str]) -> None:
        self._count = len(lines)
        texts = ("\n".join(lines[at : at + _LINES_A_CHUNK]) for at in range(0, len(lines), _LINES_A_CHUNK))
        self._chunks = [zlib.compress(text.encode(errors="surrogatepass"), 1) for text in texts]

    @cached_property
    def _lines(self) -> list[str]:
        texts = (zlib.decompress(chunk).decode(errors="surrogatepass") for chunk in self._chunks)
        return [line for text in texts for line in text.split("\n")]

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        return self._lines[index]

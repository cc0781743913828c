"""From a file's bytes to its lines, however it was saved."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE_END = re.compile("\r?\r?\n|\r")
_RARE_LINE_END = re.compile("[\r\n\x85\u2028\u2029]")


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

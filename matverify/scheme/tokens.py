"""The words of one line of a scheme file, and errors that point at one of them."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from difflib import get_close_matches
from itertools import islice
from typing import NoReturn

from rich.cells import cell_len

from matverify.errors import InputError
from matverify.scheme import limits

END = ""
PUNCTUATION = frozenset("+-*/()[],:=")
_TOKEN = re.compile(r"[-+*/()\[\],:=]|[^-+*/()\[\],:=\s]+")
_RUN = re.compile(r".[^\x00-\x7f]{1,4000}")
_AS_TYPED = str.maketrans(
    {
        **dict.fromkeys("−–‐‑", "-"),
        **dict.fromkeys("·×⋅∙∗", "*"),
        **dict.fromkeys("’′", "'"),
        **dict.fromkeys("\ufeff\u200b\u2060", " "),
    }
)


class SchemeFileError(InputError):
    """A mistake in a scheme file. The message gives file:line:column, the cause and the line."""

    def __init__(self, message: str, line: int = 0, column: int = 0) -> None:
        super().__init__(message)
        self.line, self.column = line, column


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)


def quoted(word: str) -> str:
    """Show a word of the file in a message, safely and briefly."""
    if word == END:
        return "the end of the line"
    return repr(word if len(word) <= 40 else word[:40] + "…")


def nearest(word: str, choices: Iterable[str]) -> str:
    """Return ``"; did you mean ...?"`` with the closest choice, or nothing if none is close."""
    folded = {choice.casefold(): choice for choice in choices if abs(len(choice) - len(word)) <= 3}
    word = word.casefold()
    recent = list(islice(reversed(folded), 2_000_000 // (len(word) + 4) ** 2))  # bounds the time
    close = [word] if word in folded else get_close_matches(word, recent, 1, 0.5)
    return f"; did you mean {quoted(folded[close[0]])}?" if close else ""


class Line:
    """A cursor over the words of one line. The last word is ``END``."""

    def __init__(self, source: str, number: int, text: str) -> None:
        self.source, self.number = source, number
        code, mark, comment = text.partition("#")
        if not code.isascii():  # in short runs, as normalising a long one takes quadratic time
            code = _RUN.sub(lambda run: unicodedata.normalize("NFC", run[0]), code)
        self._text = code + mark + comment
        self._code = code if code.isascii() else code.translate(_AS_TYPED)
        self.words: list[str] = [*_TOKEN.findall(self._code), END]
        self.at = 0
        if "\ufffd" in code:
            at = next(index for index, word in enumerate(self.words) if "\ufffd" in word)
            self.fail("these bytes are not UTF-8 or UTF-16 text; save the file as UTF-8", at)

    def fail(self, cause: str, at: int | None = None) -> NoReturn:
        """Raise the error, pointing at word number ``at`` or at the next word."""
        match = next(islice(_TOKEN.finditer(self._code), self.at if at is None else at, None), None)
        column = match.start() if match else len(self._code.rstrip())
        left = ("…" if column > 60 else "") + _printable(self._text[max(0, column - 60) : column])
        right = _printable(self._text[column : column + 60]) + ("…" if len(self._text) > column + 60 else "")
        place = f"{_printable(self.source)}:{self.number}:{column + 1}"
        message = f"{place}: {cause}\n    {left}{right}\n    {' ' * cell_len(left)}^"
        raise SchemeFileError(message, self.number, column + 1) from None

    @contextmanager
    def blaming(self, at: int) -> Iterator[None]:
        """Point at word number ``at`` if a builder objects in this block."""
        try:
            yield
        except SchemeFileError:
            raise
        except InputError as error:
            self.fail(str(error), at)

    def peek(self) -> str:
        """The next word."""
        return self.words[self.at]

    def skip(self, word: str) -> bool:
        """Pass over the next word if it is this keyword or sign."""
        found = self.words[self.at].lower() == word
        self.at += found
        return found

    def expect(self, word: str) -> None:
        """Pass over this keyword or sign, or fail."""
        if not self.skip(word):
            hint = nearest(self.peek(), [word]) if word.isalpha() else ""
            self.fail(f"expected {quoted(word)}, found {quoted(self.peek())}{hint}")

    def word(self, what: str) -> str:
        """Take a word that is not a sign."""
        word = self.peek()
        if word == END or word in PUNCTUATION:
            self.fail(f"expected {what}, found {quoted(word)}")
        self.at += 1
        return word

    def integer(self, what: str, least: int = 0, most: int | None = None) -> int:
        """Take a whole number."""
        word = self.peek()
        if not (word.isascii() and word.isdigit()):
            self.fail(f"expected {what}, a whole number, found {quoted(word)}")
        if len(word) > limits.DIGITS:
            self.fail(f"a number may have at most {limits.DIGITS:,} digits")
        number = int(word) if len(word) < 600 else int(Decimal(word))  # int() caps the length of a string
        if number < least or (most is not None and number > most):
            self.fail(f"{what} must be between {least} and {most:,}")
        self.at += 1
        return number

    def span(self, what: str, most: int) -> range:
        """Take a whole number from 1 on, or a range of them such as ``3..5``."""
        at, text = self.at, self.word(what)
        while self.peek() != END and (text.endswith("..") or self.peek().startswith("..")):
            text += self.word(what)
        found = re.fullmatch(r"([0-9]{1,20})(?:\.\.([0-9]{1,20}))?", text)
        if not found:
            self.fail(f"expected {what}, or a range such as 3..5, found {quoted(text)}", at)
        first, last = int(found[1]), int(found[2] or found[1])
        if self.peek() == "-":
            self.fail("a range is written with two dots, as in 3..5")
        if first > last:
            self.fail(f"a range must ascend: write {last}..{first}", at)
        if first < 1 or last > most:
            self.fail(f"{what} must be between 1 and {most:,}", at)
        return range(first, last + 1)

"""The words of one statement of a scheme file, and errors that point at one of them."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from difflib import get_close_matches
from itertools import islice
from typing import NamedTuple, NoReturn

from rich.cells import cell_len

from matverify.errors import InputError
from matverify.language.syntax_hints import syntax_hint
from matverify.model import limits
from matverify.model.names import Ranges, briefly

END = ""
PUNCTUATION = frozenset("+-*/()[],:=")
NESTS = {"(": 1, "[": 1, ")": -1, "]": -1}
"""What each bracket adds to the depth."""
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
    return "the end of the line" if word == END else briefly(word)


def nearest(word: str, choices: Iterable[str]) -> str:
    """Return ``"; did you mean ...?"`` with the closest choice, or nothing if none is close."""
    folded = {choice.casefold(): choice for choice in choices if abs(len(choice) - len(word)) <= 3}
    word = word.casefold()
    recent = list(islice(reversed(folded), 2_000_000 // (len(word) + 4) ** 2))  # bounds the time
    close = [word] if word in folded else get_close_matches(word, recent, 1, 0.5)
    return f"; did you mean {quoted(folded[close[0]])}?" if close else ""


class WordPosition(NamedTuple):
    """Where a word stands: it is ``text[start:end]``, on the file's line with this ``number``.

    ``text`` is that whole line, with its accents composed.
    """

    number: int
    text: str
    start: int
    end: int


class _SourceLine(NamedTuple):
    """One of the file's lines within a statement."""

    first_word: int
    number: int
    text: str
    code: str  # the text before the comment, character for character in plain signs


class Line:
    """A cursor over the words of one statement, which begins on line ``number``. The last word is ``END``."""

    def __init__(self, source: str, number: int, text: str) -> None:
        self.source, self.number = source, number
        code, mark, comment = text.partition("#")
        if not code.isascii():  # in short runs, as normalising a long one takes quadratic time
            code = _RUN.sub(lambda run: unicodedata.normalize("NFC", run[0]), code)
            text, code = code + mark + comment, code.translate(_AS_TYPED)
        self._parts = [_SourceLine(0, number, text, code)]
        self.words: list[str] = [*_TOKEN.findall(code), END]
        self.at = 0
        if "\ufffd" in code:
            at = next(index for index, word in enumerate(self.words) if "\ufffd" in word)
            self.fail("these bytes are not UTF-8 or UTF-16 text; save the file as UTF-8", at)

    def extend(self, following: "Line") -> None:
        """Add the words of one more line, on which the statement goes on."""
        self.words.pop()
        self._parts.append(following._parts[0]._replace(first_word=len(self.words)))
        self.words += following.words

    def _part(self, at: int) -> _SourceLine:
        return self._parts[bisect_right(self._parts, at, key=lambda part: part.first_word) - 1]

    def number_of(self, at: int) -> int:
        """The line of the file on which word number ``at`` stands."""
        return self._part(at).number

    def place(self, at: int) -> WordPosition:
        """Where word number ``at`` stands. ``END`` stands just after the last word.

        >>> line = Line("f", 7, "slot 1: u +")
        >>> line.extend(Line("f", 9, "  v  # the rest"))
        >>> line.place(line.words.index("v"))
        WordPosition(number=9, text='  v  # the rest', start=2, end=3)
        """
        part = self._part(at)
        match = next(islice(_TOKEN.finditer(part.code), at - part.first_word, None), None)
        start, end = match.span() if match else (len(part.code.rstrip()),) * 2
        return WordPosition(part.number, part.text, start, end)

    def fail(self, cause: str, at: int | None = None) -> NoReturn:
        """Raise the error, pointing at word number ``at`` or at the next word."""
        number, text, column, _ = self.place(self.at if at is None else at)
        left = ("…" if column > 60 else "") + _printable(text[max(0, column - 60) : column])
        right = _printable(text[column : column + 60]) + ("…" if len(text) > column + 60 else "")
        place = f"{_printable(self.source)}:{number}:{column + 1}"
        message = f"{place}: {cause}\n    {left}{right}\n    {' ' * cell_len(left)}^"
        raise SchemeFileError(message, number, column + 1) from None

    def misread(self, cause: str, at: int | None = None, hint: str = "") -> NoReturn:
        """:meth:`fail` at a word that has no place here. The advice for a known habit replaces ``hint``."""
        if advice := syntax_hint(self.words, self.at if at is None else at):
            hint = f"; {advice}"
        self.fail(cause + hint, at)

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
        if self.words[self.at].lower() != word:
            return False
        self.at += 1
        return True

    def expect(self, word: str, example: str = "") -> None:
        """Pass over this keyword or sign, or fail, with this example of the statement if there is one."""
        if not self.skip(word):
            hint = nearest(self.peek(), [word]) if word.isalpha() and self.peek() != END else ""
            if example and not hint:
                hint = f"; write it as in '{example}'"
            self.misread(f"expected {quoted(word)}, found {quoted(self.peek())}", hint=hint)

    def word(self, what: str) -> str:
        """Take a word that is not a sign."""
        word = self.peek()
        if word == END or word in PUNCTUATION:
            self.misread(f"expected {what}, found {quoted(word)}")
        self.at += 1
        return word

    def integer(self, what: str, least: int = 0, most: int | None = None) -> int:
        """Take a whole number."""
        word = self.peek()
        if not (word.isascii() and word.isdigit()):
            self.misread(f"expected {what}, a whole number, found {quoted(word)}")
        if len(word) > limits.DIGITS:
            self.fail(f"a number may have at most {limits.DIGITS:,} digits")
        number = int(word) if len(word) < 600 else int(Decimal(word))  # int() caps the length of a string
        if number < least or (most is not None and number > most):
            self.fail(f"{what} must be between {least} and {most:,}")
        self.at += 1
        return number

    def at_range(self) -> bool:
        """Whether a range such as ``a1..a4`` or ``3 .. 5`` begins at the next word."""
        word = self.words[self.at]
        return ".." in word or (word != END and self.words[self.at + 1].startswith(".."))

    def dotted(self, what: str) -> str:
        """Take a word, or a range with whatever spaces stand beside its dots."""
        text = self.word(what)
        if self.peek().startswith(".."):
            text += self.word(what)
        if text.endswith("..") and self.peek() != END and self.peek() not in PUNCTUATION:
            text += self.word(what)
        return text

    def names(self, what: str, ranges: Ranges) -> list[str]:
        """Take a name, or a range of names."""
        if not self.at_range():
            return [self.word(what)]
        if self.peek() == "...":
            self.misread("'...' is not a range")
        at, text = self.at, self.dotted(what)
        with self.blaming(at):
            return ranges.written_out(text)

    def span(self, what: str, most: int) -> range:
        """Take a whole number from 1 on, or a range of them such as ``3..5``."""
        at, text = self.at, self.dotted(what)
        found = re.fullmatch(r"([0-9]{1,20})(?:\.\.([0-9]{1,20}))?", text)
        if not found:
            self.misread(f"expected {what}, or a range such as 3..5, found {quoted(text)}", at)
        first, last = int(found[1]), int(found[2] or found[1])
        if self.peek() == "-":
            self.fail("a range is written with two dots, as in 3..5")
        if first > last:
            self.fail(f"a range must ascend: write {last}..{first}", at)
        if first < 1 or last > most:
            self.fail(f"{what} must be between 1 and {most:,}", at)
        return range(first, last + 1)

"""From a file's lines to its statements, each of which may be wrapped over several lines."""

import re
from collections.abc import Callable, Iterator, Sequence

from matverify.errors import InputError
from matverify.language.tokens import END, NESTS, PUNCTUATION, Line
from matverify.model.statement_table import STATEMENTS

_UNFINISHED = frozenset(",+-*/=")
_FOREIGN_WRAPS = ("\\", "...")  # how Python, LaTeX and MATLAB go on to the next line
_ALWAYS_BEGIN = [keyword for keyword, statement in STATEMENTS.items() if not statement.is_new]
_NEW = STATEMENTS.keys() - _ALWAYS_BEGIN
_SURELY_BEGINS = re.compile(rf"(?:{'|'.join(reversed(_ALWAYS_BEGIN))}) (?!(?i:where|for))[A-Za-z0-9_]")


def statements(
    source: str, lines: Sequence[str], shortcut: Callable[[int, str], bool] | None = None
) -> Iterator[Line]:
    """Yield the statements in the lines of the file named ``source``.

    A line that plainly holds a whole statement is first offered to ``shortcut``, with its number. If that
    returns true, the line is dealt with, and is not split into words.

    >>> lines = ["slot 1: mix(u,", "  v)", "# and", "  + w", "slot 2: w"]
    >>> [(line.number, "".join(line.words[3:])) for line in statements("f", lines)]
    [(1, 'mix(u,v)+w'), (5, 'w')]
    """
    done, count = 0, len(lines)  # the lines taken so far, which is also the number of the last one
    is_new = False  # whether a statement has shown that the file is of format 3
    while done < count:
        text = lines[done]
        done += 1
        if not text:
            continue
        is_whole = done == count or _SURELY_BEGINS.match(lines[done])
        try:
            if is_whole and shortcut and shortcut(done, text):
                continue
        except InputError as error:
            Line(source, done, text).fail(str(error))
        line = Line(source, done, text)
        if line.peek() != END:
            is_new = is_new or line.peek().lower() in _NEW
            if not is_whole:
                done = _take_continuations(line, lines, is_new)
            yield line


def begins_conditions(words: Sequence[str], at: int) -> bool:
    """Whether this word of a ``let`` is a ``where`` after a finished expression. Any other is a name."""
    if at < 4 or words[at].lower() != "where":
        return False
    return words[at - 1] in (")", "]") or words[at - 1] not in PUNCTUATION


def _take_continuations(line: Line, lines: Sequence[str], is_new: bool) -> int:
    """Extend a statement by the lines on which it goes on. Return the number of the last line passed."""
    depth = _depth(line)
    for index in range(line.number, len(lines)):
        if not lines[index]:
            continue
        following = Line(line.source, index + 1, lines[index])
        if following.peek() == END:
            continue
        if is_new and not depth and line.words[-2] == "," and following.peek().lower() in _NEW:
            return index
        if not _goes_on(line, depth, following, indented=lines[index][0].isspace()):
            return index
        line.extend(following)
        depth += _depth(following)
    return len(lines)


def _depth(line: Line) -> int:
    return sum(NESTS.get(word, 0) for word in line.words)


def _goes_on(line: Line, depth: int, following: Line, indented: bool) -> bool:
    """Whether a statement, with so many brackets open, goes on in the following line."""
    keyword, last = line.words[0].lower(), line.words[-2]
    first, second = following.words[0].lower(), following.words[1].lower()
    is_let = keyword == "let"
    unfinished = depth > 0 or last in _UNFINISHED
    if first in _ALWAYS_BEGIN and second not in (END, "for") and second not in PUNCTUATION:
        # That is how a statement begins, and a list may end in a comma. But keywords are good names too.
        return is_let and unfinished and second == "where"
    if second == "never" and first not in PUNCTUATION:
        return is_let and first == "where"  # or a misspelt `delay never` would pass for two more names
    if last.endswith(_FOREIGN_WRAPS):
        return (
            True  # it is an error either way; joined, the error points at the mark and not at the next line
        )
    if unfinished or (is_let and (first == "where" or begins_conditions(line.words, len(line.words) - 2))):
        return True
    return indented and (first in ("+", "-") or (keyword == "slot" and last == ":"))

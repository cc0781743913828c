"""Spans: which words of a file spell each value. The reader records them only when asked.

A scheme usually merges equal expressions. One that is read with spans has a value of its own for each thing
written, down to each use of a name, so that a value can be traced to its words.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from matverify.language.expressions import Expressions, Factors, Meaning
from matverify.language.tokens import Line
from matverify.model.builder import Builder
from matverify.model.names import Ranges
from matverify.model.values import Heard, Value, own


class Syntax(Enum):
    """What the words of a span are."""

    USE = auto()  # a name, B[1], or 0
    APPLIED = auto()  # B[1](x, y)
    MIX = auto()
    SUM = auto()  # a whole expression, even of one term
    SILENT = auto()  # the first antenna that a slot leaves out, which has no words
    VECTOR = auto()  # all that a slot sends; this is the span of the first value that is heard in it


class TextSpan(NamedTuple):
    """Some ``words`` of a statement, by their numbers. A sum also has the words of each term, with its sign.

    A name within a range such as ``a1..a4`` has no words of its own.
    """

    syntax: Syntax
    words: range
    terms: Sequence[range] = ()


@dataclass
class TextSpans:
    """A file's ``statements``, each with the values that it defines, and the span ``of`` each value."""

    statements: list[tuple[Line, range]] = field(default_factory=list)
    of: dict[int, TextSpan] = field(default_factory=dict)


class SpannedExpressions(Expressions):
    """Reads as :class:`Expressions` does, and adds each span to ``spans``."""

    def __init__(
        self, line: Line, builder: Builder, meanings: Mapping[str, Meaning], ranges: Ranges, spans: TextSpans
    ) -> None:
        super().__init__(line, builder, meanings, ranges)
        self._columns, self._spans = builder._columns, spans.of
        self._terms: list[range] = []  # of the sum that is being read

    def _copy(self, value: Value, syntax: Syntax, words: range, terms: Sequence[range] = ()) -> Value:
        """A new value that equals this one, and has this span."""
        number = self._columns.new_sum(value._terms())
        self._spans[number] = TextSpan(syntax, words, terms)
        return Value(self._columns, number)

    def _since(self, first: int) -> range:
        return range(first, self._line.at)

    def value(self) -> Value:
        first, result = self._line.at, self._sum()
        if isinstance(result, Value):
            return result
        words = self._since(first)
        return self._copy(
            self._copy(self._as_value(result, first), Syntax.USE, words), Syntax.SUM, words, [words]
        )

    def vector(self) -> list[Value]:
        first, is_bracketed = self._line.at, self._at_bracketed_vector()
        entries = super().vector()
        words = self._since(first)[1:-1] if is_bracketed else self._since(first)
        if len(entries) < self._builder.antennas:
            entries.append(self._copy(own(self._columns, 0), Syntax.SILENT, range(words.stop, words.stop)))
        self._spans[self._columns.size] = TextSpan(Syntax.VECTOR, words)
        return entries

    def _range(self) -> list[Value]:
        return [self._copy(value, Syntax.USE, range(0)) for value in super()._range()]

    def _sum(self) -> Value | Factors:
        first, outer, self._terms = self._line.at, self._terms, []
        result = super()._sum()
        terms, self._terms = self._terms, outer
        return (
            self._copy(result, Syntax.SUM, self._since(first), terms) if isinstance(result, Value) else result
        )

    def _product(self) -> Value | Factors:
        first, result = self._line.at, super()._product()
        if isinstance(result, Value):
            self._terms.append(self._since(first))
        return result

    def _atom(self) -> Value | Factors:
        first, word, result = self._line.at, self._line.peek(), super()._atom()
        if not isinstance(result, Value) or word == "(":
            return result
        words = self._since(first)
        if len(words) == 1 or isinstance(result, Heard):
            return self._copy(result, Syntax.USE, words)
        self._spans[result._number()] = TextSpan(
            Syntax.MIX if word.lower() == "mix" else Syntax.APPLIED, words
        )
        return result

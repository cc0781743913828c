"""Reading scheme files, statement by statement. docs/scheme-files.md specifies the format."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import BinaryIO, NoReturn

import numpy as np

from matverify.errors import InputError
from matverify.language.expressions import Expressions
from matverify.language.file_lines import PackedLines, lines_of
from matverify.language.plain_lines import PlainLines, reading_seconds
from matverify.language.spans import SpannedExpressions, TextSpans
from matverify.language.statements import begins_conditions, statements
from matverify.language.step_statements import StepStatements
from matverify.language.tokens import END, Line, SchemeFileError, nearest, quoted
from matverify.model import limits
from matverify.model.builder import Builder
from matverify.model.names import Ranges
from matverify.model.nodes import SettingClash, check_setting
from matverify.model.scheme import Claim, Scheme, Source
from matverify.model.setting import Setting
from matverify.model.statement_table import CLAUSES, HEADER, STATEMENTS, Statement
from matverify.model.steps.builder import check_step_count
from matverify.model.steps.scheme import Steps, StepsError
from matverify.model.values import Receiver, Transmitter
from matverify.runtime.files import PathLike
from matverify.runtime.progress import expect

FORMAT = 3


def parse(text: str | bytes, name: str = "<text>") -> Scheme:
    """Read the text, or the bytes, of a scheme file. ``name`` stands for the file in error messages.

    Raises :class:`SchemeFileError` on a mistake or past a limit.

    >>> parse("antennas 1\\nreceivers A\\nsymbols u for A\\nslot 1: u")
    <Scheme: 1 antennas, 1 receivers, 1 symbols in 1 slots>
    """
    return _Reader(name, _lines(text, name)).scheme()


def read(stream: BinaryIO, name: str) -> Scheme:
    """Read a scheme file from a stream, and no more of it than the limit allows."""
    return _Reader(name, _lines(stream.read(limits.FILE_BYTES + 1), name)).scheme()


def load(path: PathLike) -> Scheme:
    """Read the scheme file at ``path``. Raises :class:`InputError` if it is unreadable or malformed.

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "one.scheme")
    ...     _ = path.write_text("antennas 1\\nreceivers A\\nsymbols u for A\\nslot 1: u")
    ...     load(path).dof
    Fraction(1, 1)
    """
    return _Reader(str(path), _lines(_content(path), str(path))).scheme()


def parse_setting(text: str | bytes, name: str = "<text>") -> tuple[Setting, Scheme | None]:
    """Read a file that needs no slots: return its setting, and its scheme if it has slots."""
    stated = _Reader(name, _lines(text, name)).scheme_or_setting()
    return (stated.setting, stated) if isinstance(stated, Scheme) else (stated, None)


def load_setting(path: PathLike) -> tuple[Setting, Scheme | None]:
    """:func:`parse_setting` for the file at ``path``."""
    return parse_setting(_content(path), str(path))


def load_scheme_or_setting(path: PathLike) -> Scheme | Setting:
    """The file's scheme, or its setting if it has no slots. The messages of steps are not listed."""
    return _Reader(str(path), _lines(_content(path), str(path))).scheme_or_setting()


def read_spans(source: Source) -> tuple[Scheme, TextSpans]:
    """Read a scheme's file again, with a value for each thing written, numbered in the file's order.

    >>> _, spans = read_spans(parse("antennas 1\\nreceivers A\\nsymbols u for A\\nslot 1: 2*u").source)
    >>> line, values = spans.statements[-1]
    >>> [(spans.of[v].syntax.name, "".join(line.words[at] for at in spans.of[v].words)) for v in values]
    [('USE', 'u'), ('SUM', '2*u'), ('VECTOR', '2*u')]
    """
    spans = TextSpans()
    reader = _Reader(source.name, list(source.lines), spans)
    return reader._builder._build(None, keep_order=True), spans


def _lines(text: str | bytes, name: str) -> list[str]:
    if not isinstance(text, str | bytes):
        raise InputError(f"parse takes a file's text or bytes, not {type(text).__name__}; load takes a path")
    if len(text) > limits.FILE_BYTES:
        raise SchemeFileError(f"{name}: a scheme file may hold at most {limits.FILE_BYTES >> 20} MiB")
    return lines_of(text)


def _content(path: PathLike) -> bytes:
    if isinstance(path, Scheme):
        raise InputError("expected the path of a scheme file, not a Scheme; export(scheme) gives its text")
    chunks, size = [], 0
    try:
        with open(path, "rb") as stream:
            while size <= limits.FILE_BYTES and (chunk := stream.read(2**20)):
                chunks.append(chunk)
                size += len(chunk)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    return b"".join(chunks)


class _Reader(StepStatements):
    """Two passes: the first finds the channel's shape, which a builder needs from the start."""

    def __init__(self, name: str, texts: list[str], spans: TextSpans | None = None) -> None:
        super().__init__()
        self._name, self._texts, self._spans = name, texts, spans
        expect(reading_seconds(self._texts), f"reading {name}")
        self._antennas: int | None = None
        self._senders: dict[str, int] = {}  # each transmitter's antennas
        self._shape: dict[str, int] = {}  # each receiver's antennas
        self._says_format: tuple[Line, int] | None = None
        self._dof: Claim | None = None
        self.slot_lines: dict[int, int] = {}
        self._setting_lines: dict[tuple[str, int], int] = {}  # by the setting's field, and the place in it
        self._listed_as: set[tuple[str, str]] = set()  # each party's name, with its statement

        steps = 0
        for line in statements(name, self._texts, _is_no_header):
            if (keyword := _statement(line).keyword) in HEADER:
                self._read(line)
            elif keyword == "step":
                with line.blaming(0):
                    check_step_count(steps := steps + 1)  # before any is built
        top = Line(name, 1, self._texts[0])
        if not (self._antennas or self._senders):
            top.fail("the file has no 'antennas' statement, nor a 'transmitters' one", 0)
        if not self._shape:
            top.fail("the file has no 'receivers' statement", 0)
        self._stated.clear()
        self._listed_as.clear()
        self._ranges = Ranges()
        self._builder = Builder(self._antennas, self._shape, transmitters=self._senders or None)
        parties: list[Transmitter | Receiver] = [*self._builder.transmitters, *self._builder.receivers]
        self._parties = {party.name: party for party in parties}
        plain = PlainLines(self._builder, self._meanings, self._stated, self.slot_lines)
        builder, columns = self._builder, self._builder._columns

        def shortcut(number: int, text: str) -> bool:
            return not builder._step and plain.read(number, text)

        for line in statements(name, self._texts, None if spans else shortcut):
            first, builder._line = columns.size, line.number
            try:
                self._read(line)
            except (StepsError, SettingClash) as error:
                self._blame(error)
            if spans:
                spans.statements.append((line, range(first, columns.size)))

    def scheme(self) -> Scheme:
        """The scheme that the file states."""
        if self._builder._step:
            return self._steps()
        if not self.slot_lines:
            with self._last_line().blaming(0):
                self.setting()
            hint = "add 'slot 1: …', or give the setting alone to 'matverify bound'"
            self._last_line().fail(f"the scheme has no slots, so it has no DoF; {hint}", 0)
        name_lines = np.fromiter(map(self._stated.__getitem__, self._builder._names.values()), np.int32)
        claim_line = self._stated.get(" claim")
        for table in (self._meanings, self._stated, self._builder._declared):
            table.clear()  # these are a large file's largest, and what is built next can take their room
        with self._last_line().blaming(0), self._blaming_earlier_lines():
            scheme = self._builder.build(self._dof)
        self._check_format(scheme.format)
        source = Source(self._name, PackedLines(self._texts), name_lines, claim_line)
        return replace(scheme, lines=self.slot_lines, source=source)

    def scheme_or_setting(self) -> Scheme | Setting:
        """The scheme, if the file has slots or steps, and else the setting."""
        return self.scheme() if self.slot_lines or self._builder._step else self.setting()

    def _steps(self) -> Scheme:
        claim_line = self._stated.get(" claim")
        with self._line_at(claim_line).blaming(0), self._blaming_earlier_lines():
            steps = self._builder.build(self._dof)
        assert isinstance(steps, Steps)
        self._check_format(steps.format)
        steps.file = Source(self._name, PackedLines(self._texts), np.zeros(0, np.int32), claim_line)
        return steps

    @contextmanager
    def _blaming_earlier_lines(self) -> Iterator[None]:
        try:
            yield
        except (StepsError, SettingClash) as error:
            self._blame(error)

    def _blame(self, error: StepsError | SettingClash) -> NoReturn:
        """Point at the line that a mistake names, which may be far above."""
        line = error.line if isinstance(error, StepsError) else self._setting_lines[error.field, error.index]
        self._line_at(line).fail(str(error), 0)

    def setting(self) -> Setting:
        """The setting that the file states."""
        setting = self._builder._finished()[0]
        with self._blaming_earlier_lines():
            self._builder._check_no_alike()
            check_setting(setting, 0)
        if not any(message.wanted_by for message in setting.messages):
            self._last_line().fail("the file has no symbols; say who wants what, as in 'symbols u for A'", 0)
        self._check_format(setting.format)
        return setting

    def _check_format(self, needed: int) -> None:
        if self._says_format and self._says_format[1] < needed:
            cause = f"the file uses what only format {needed} has; write 'format {needed}', or drop this line"
            self._says_format[0].fail(cause, 1)

    def _last_line(self) -> Line:
        return self._line_at(None)

    def _line_at(self, number: int | None) -> Line:
        number = number or len(self._texts)
        return Line(self._name, number, self._texts[number - 1])

    def _read(self, line: Line) -> None:
        statement = _statement(line)
        line.at = 1
        if (statement.field or statement.keyword == "period") and self._builder._step:
            line.fail(f"'{statement.head}' is part of the setting, so it belongs above the first step", 0)
        for word in statement.head.split()[1:]:
            line.expect(word, statement.example)
        try:
            if statement.method:
                self._read_by_table(line, statement)
            else:
                getattr(self, f"_read_{statement.keyword}")(line)
        except (SchemeFileError, StepsError, SettingClash):
            raise
        except InputError as error:
            line.fail(str(error), line.at - 1)
        line.expect(END)
        if field := statement.field:
            self._setting_lines.setdefault((field, len(self._builder._statements[field]) - 1), line.number)

    def _read_format(self, line: Line) -> None:
        self._once(line, " format", "the format is already given")
        format = line.integer("the format")
        if not 1 <= format <= FORMAT:
            line.fail(f"this release reads formats 1 to {FORMAT} only; a later one may read this file", 1)
        self._says_format = line, format

    def _read_antennas(self, line: Line) -> None:
        self._once(line, " antennas", "the antennas are already given")
        if self._senders:
            line.fail("'transmitters' stands in place of 'antennas'; give each its antennas, as in S:2", 0)
        self._antennas = line.integer("the number of antennas", 1, limits.ANTENNAS)

    def _read_transmitters(self, line: Line) -> None:
        if self._antennas:
            line.fail("'transmitters' stands in place of 'antennas'; drop that line, and write S:2 here", 0)
        self._read_parties(line, self._senders, "transmitters", limits.TRANSMITTERS)
        for at, word in enumerate(line.words):
            if word.lower() in CLAUSES:
                line.fail(f"{quoted(word)} begins a clause, so it cannot name a transmitter", at)

    def _read_receivers(self, line: Line) -> None:
        self._read_parties(line, self._shape, "receivers", limits.RECEIVERS)

    def _read_parties(self, line: Line, antennas: dict[str, int], role: str, most: int) -> None:
        for _ in self._listed(line):
            at, names = line.at, line.names("a name", self._ranges)
            count = line.integer("its antennas", 1, limits.ANTENNAS) if line.skip(":") else 1
            for name in names[: most + 1]:
                antennas[self._party_name(line, name, at, role)] = count
            if len(antennas) > most or sum(antennas.values()) > limits.ANTENNAS:
                limit = f"{most:,} {role}, with {limits.ANTENNAS:,} antennas together"
                line.fail(f"a scheme may have at most {limit}", line.at - 1)

    def _party_name(self, line: Line, name: str, at: int, role: str) -> str:
        """Declare a transmitter or a receiver. A name that is declared once as each is a node."""
        other = "receivers" if role == "transmitters" else "transmitters"
        if (name, other) not in self._listed_as or (name, role) in self._listed_as:
            name = self._reserve_name(line, name, at)
        self._listed_as.add((name, role))
        if party := self._parties.get(name):  # as it is in the second pass
            self._meanings[name] = party
            if role == "transmitters":
                self._senders_declared[name] = self._builder.transmitters[list(self._senders).index(name)]
        return name

    def _read_period(self, line: Line) -> None:
        self._once(line, " period", "the period is already given")
        self._builder.period(line.integer("the period", 1, limits.SLOTS))
        self._setting_lines["period", 0] = line.number

    def _read_coefficients(self, line: Line) -> None:
        names = [name for _ in self._listed(line) for name in self._new_names(line)]
        self._meanings.update(zip(names, self._builder.coefficients(names), strict=True))

    def _expressions(self, line: Line) -> Expressions:
        if self._spans:
            return SpannedExpressions(line, self._builder, self._meanings, self._ranges, self._spans)
        return Expressions(line, self._builder, self._meanings, self._ranges)

    def _read_let(self, line: Line) -> None:
        builder, expressions = self._builder, self._expressions(line)
        if not any(begins_conditions(line.words, at) for at in range(len(line.words))):
            self._read_names(line, expressions)
            return
        with builder.where() as equal:
            self._read_names(line, expressions)
            line.expect("where")
            while True:
                at, left = line.at, expressions.value()
                if line.peek() in (",", END):
                    line.fail("a condition is an equation, as in 'B[1](x, y) = 0'")
                line.expect("=")
                right = expressions.value()
                with line.blaming(at):
                    equal(left, right)
                if not line.skip(","):
                    break
        builder._wheres[-1] = replace(builder._wheres[-1], line=line.number)

    def _read_names(self, line: Line, expressions: Expressions) -> None:
        """Read ``x = …, y = …``."""
        while True:
            at = line.at
            name = self._new_name(line, line.word("a name"), at)
            line.expect("=")
            self._meanings[name] = self._builder.let(name, expressions.value())
            if line.peek() in self._meanings and not begins_conditions(line.words, line.at):
                line.fail(f"expected an operator, found {quoted(line.peek())}; put + or - between terms")
            if not line.skip(","):
                return
            if line.peek() != END and line.words[line.at + 1] != "=" and line.peek() in self._meanings:
                line.fail("a name stands for one value; give each its own, as in 'let x = u, y = v'")

    def _read_slot(self, line: Line) -> None:
        slot = len(self.slot_lines) + 1
        if line.integer("the slot") != slot:
            line.fail(f"expected slot {slot}: slots run 1, 2, 3, ...", 1)
        line.expect(":")
        self._builder.slot(*self._expressions(line).vector())
        self.slot_lines[slot] = line.number

    def _read_claim(self, line: Line) -> None:
        self._once(line, " claim", "there is already a claim")
        values = [_fraction(line)]
        while line.skip(","):
            values.append(_fraction(line))
        with line.blaming(2):
            self._dof = self._builder._claim(values) if len(values) > 1 else values[0]


def _is_no_header(number: int, text: str) -> bool:
    return text.startswith(("let ", "slot ", "symbols "))


def _statement(line: Line) -> Statement:
    keyword = line.words[0].lower()
    if keyword not in STATEMENTS:
        hint = nearest(keyword, STATEMENTS) or f"; a line starts with one of: {', '.join(STATEMENTS)}"
        line.misread(f"{quoted(line.words[0])} is not a statement", 0, hint)
    return STATEMENTS[keyword]


def _fraction(line: Line) -> Fraction:
    if re.fullmatch(r"[0-9]{1,40}\.[0-9]{1,40}", line.peek()):
        return Fraction(line.word("the DoF"))
    symbols = line.integer("the DoF", 0, 10**99)
    return Fraction(symbols, line.integer("the denominator", 1, 10**99) if line.skip("/") else 1)

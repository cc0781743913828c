"""Reading names, lists and clauses, and with them each statement that the table of statements describes."""

from collections.abc import Container, Iterator
from itertools import chain
from typing import Any, TypeVar

from matverify.errors import InputError
from matverify.language.expressions import Meaning
from matverify.language.tokens import END, Line, nearest, quoted
from matverify.model import limits
from matverify.model.builder import Builder
from matverify.model.names import Ranges, check_name
from matverify.model.statement_table import CLAUSES, Part, Statement
from matverify.model.values import Coefficient, Receiver, Transmitter, Value

T = TypeVar("T")
_NOUN: dict[type, str] = {
    Receiver: "receiver",
    Transmitter: "transmitter",
    Value: "symbol",
    Coefficient: "coefficient",
}
_ROLE: dict[Part, type] = {
    Part.RECEIVERS: Receiver,
    Part.TRANSMITTERS: Transmitter,
    Part.SYMBOLS: Value,
    Part.SLOTS: range,
}
_ARGUMENT = {Part.TRANSMITTERS: "at", Part.SLOTS: "during"}


class SettingStatements:
    """The part of the reader that keeps the file's names, and reads the statements about the setting."""

    _builder: Builder

    def __init__(self) -> None:
        self._stated: dict[str, int] = {}  # names, and what may be stated only once, with their lines
        self._meanings: dict[str, Meaning] = {}
        self._parties: dict[str, Transmitter | Receiver] = {}  # all of the file's, declared yet or not
        self._senders_declared: dict[str, Transmitter] = {}  # in an expression a node is its receiver
        self._ranges = Ranges()

    def _read_by_table(self, line: Line, statement: Statement) -> None:
        """Read what follows a statement's head, and hand it to the builder."""
        subjects = self._subjects(line, statement)
        clauses = self._clauses(line, statement)
        receivers = clauses.pop(Part.RECEIVERS, [])
        narrowed = {_ARGUMENT[part]: listed for part, listed in clauses.items()}
        for at, subject in subjects:
            with line.blaming(at):
                if statement.keyword == "delay" and not narrowed:
                    self._plain_delay(line, subject[0], receivers)
                    continue
                made = getattr(self._builder, str(statement.method))(*subject, *receivers, **narrowed)
            if statement.subject is Part.NEW_SYMBOLS:
                self._meanings.update(zip(subject[0], made, strict=True))

    def _subjects(self, line: Line, statement: Statement) -> list[tuple[int, list[Any]]]:
        """The first arguments of each call of the builder, with the word to blame if it objects."""
        match statement.subject:
            case None:
                return [(0, [])]
            case Part.WAIT:
                return [(line.at, [_wait(line)])]
            case Part.NEW_SYMBOLS:
                return [(len(line.words) - 1, [self._new_symbols(line, statement)])]
            case Part.SYMBOLS:
                items = self._listed(line, Value, statement.clauses)
                return [(line.at, [self._declared(line, Value)]) for _ in items]
            case part:
                return [(0, [self._list(line, part, statement.clauses)])]

    def _clauses(self, line: Line, statement: Statement) -> dict[Part, list[Any]]:
        """Read the statement's clauses, in any order."""
        found, left = {}, list(statement.clauses)
        while (word := line.peek().lower()) != END or statement.required in left:
            if word not in left:
                *others, last = map(quoted, left if statement.required in left else [*left, END])
                expected = f"{', '.join(others)} or {last}" if others else last
                is_misspelt = word not in CLAUSES and line.peek() not in self._meanings
                hint = nearest(word, left if is_misspelt else ()) or f"; write it as in '{statement.example}'"
                line.misread(f"expected {expected}, found {quoted(line.peek())}", hint=hint)
            left.remove(word)
            line.at += 1
            found[CLAUSES[word]] = self._list(line, CLAUSES[word], left)
        return found

    def _plain_delay(self, line: Line, delay: int | None, receivers: list[Receiver]) -> None:
        """A ``delay`` with no ``at`` or ``in``. Two such lines must agree, where two such calls need not."""
        builder = self._builder
        stated = [(r.name, builder._own_delays.get(r._index)) for r in receivers]
        for name, earlier in stated or [("", builder._usual_delay)]:
            first = self._stated.setdefault(f" delay {name}", line.number)
            if first != line.number and earlier != delay:
                at = line.words.index(name, 3) if name and name in line.words[3:] else 1
                whose = f" of {name}" if name else ""
                line.fail(f"the delay{whose} is already given on line {first}", at)
        own_delays = builder._own_delays
        builder.delay(delay, *receivers)
        builder._own_delays = own_delays  # in a file, a line with no `for` leaves the others standing

    # New names.

    def _once(self, line: Line, key: str, what: str) -> None:
        """Fail if this was stated before. The key begins with a space, so that it is no name."""
        if key in self._stated:
            line.fail(f"{what} on line {self._stated[key]}", line.at - 1)
        self._stated[key] = line.number

    def _reserve_name(self, line: Line, word: str, at: int) -> str:
        """Check the name that word number ``at`` declares, and keep it from being declared again."""
        try:
            name = check_name(word)
        except InputError as error:
            line.misread(str(error), at)
        if name in self._stated:
            line.fail(f"{quoted(name)} is already declared on line {self._stated[name]}", at)
        self._stated[name] = line.number_of(at)
        return name

    def _new_name(self, line: Line, word: str, at: int) -> str:
        """:meth:`_reserve_name` for a value or a coefficient."""
        name = self._reserve_name(line, word, at)
        if name in self._parties:
            line.fail(f"{quoted(name)} is the name of a {_NOUN[type(self._parties[name])]}", at)
        return name

    def _new_names(self, line: Line) -> list[str]:
        """Take a new name, or a range of them."""
        at = line.at
        return [self._new_name(line, word, at) for word in line.names("a name", self._ranges)]

    def _new_symbols(self, line: Line, statement: Statement) -> list[str]:
        """The names declared, up to any clause. Among them ``at`` is a name unless a transmitter follows."""
        words = [word.lower() for word in line.words]
        if statement.required == "for" and "for" not in words:
            receivers = [at for at, word in enumerate(line.words) if self._is_a(Receiver, word)]
            at = max(1, receivers[0] - 1) if receivers else len(words) - 1
            hint = nearest(words[at], ["for"])
            line.fail(f"say who wants these symbols, as in '{statement.example}'{hint}", at)
        ats = [index for index, word in enumerate(words) if word == "at"]
        clauses = {index for index in ats if self._is_a(Transmitter, line.words[index + 1])}
        if not clauses and len(self._builder.transmitters) > 1:
            clauses = set(ats)  # the clause is required, so the mistake is in what follows it
        if line.at in clauses:
            line.fail(f"name the symbols first, as in '{statement.example}'")
        names: list[str] = []
        for _ in self._listed(line):
            if line.at in clauses:
                break
            names += self._new_names(line)
        return names

    # Lists of declared names.

    def _is_a(self, role: type, word: str) -> bool:
        """Whether this name, or the first of this range, is declared in that role."""
        return isinstance(self._meaning(word.partition("..")[0], role), role)

    def _meaning(self, name: str, role: type) -> Meaning | None:
        """What a name stands for. A node has two meanings, of which ``role`` picks one."""
        if role is Transmitter and name in self._senders_declared:
            return self._senders_declared[name]
        return self._meanings.get(name)

    def _at_clause(self, line: Line, role: type, allowed: Container[str]) -> bool:
        """Whether a clause begins here, in a list of ``role``.

        If its word is also a name that could go on the list, the word after it decides.
        """
        word = line.peek()
        if (keyword := word.lower()) not in CLAUSES or not self._is_a(role, word):
            return keyword in CLAUSES
        following = line.words[line.at + 1]
        if CLAUSES[keyword] is Part.SLOTS:
            return keyword in allowed and following[:1].isdigit()
        return word in allowed and self._is_a(_ROLE[CLAUSES[keyword]], following)

    def _listed(self, line: Line, role: type | None = None, clauses: Container[str] = ()) -> Iterator[None]:
        """Yield for each item of a list, which ends at ``for``, with the line or, given a role, a clause."""
        while True:
            yield
            line.skip(",")
            if line.peek().lower() in (END, "for") or (role and self._at_clause(line, role, clauses)):
                return

    def _list(self, line: Line, part: Part, clauses: Container[str]) -> list[Any]:
        """Take slots, or declared names, up to the end or to one of these clauses."""
        items = self._listed(line, _ROLE[part], clauses)
        if part is Part.SLOTS:
            return [line.span("a slot", limits.SLOTS) for _ in items]
        return [*chain.from_iterable(self._declared(line, _ROLE[part]) for _ in items)]

    def _declared(self, line: Line, role: type[T]) -> list[T]:
        """Take a name, or a range of names, declared in this role."""
        at, noun, found = line.at, _NOUN[role], []
        for name in line.names(f"a {noun}", self._ranges):
            if not isinstance(meaning := self._meaning(name, role), role):
                choices = [other for other in self._meanings if self._is_a(role, other)]
                actually, hint = "", nearest(name, choices)
                if meaning is not None:
                    its_noun = "value" if isinstance(meaning, Value) else _NOUN[type(meaning)]
                    actually, hint = f": it is a {its_noun}", ""
                    if {role, type(meaning)} == {Receiver, Transmitter}:
                        hint = "; a node that hears and sends is named in both 'transmitters' and 'receivers'"
                elif role is Transmitter and not choices:
                    hint = "; name the transmitters first, with 'transmitters S T' in place of 'antennas'"
                line.misread(f"{quoted(name)} is not a declared {noun}{actually}", at, hint)
            found.append(meaning)
        return found


def _wait(line: Line) -> int | None:
    if line.skip("never"):
        return None
    if hint := nearest(line.peek(), ["never"]):
        line.fail(f"expected a number or 'never', found {quoted(line.peek())}{hint}")
    return line.integer("the slots to wait")

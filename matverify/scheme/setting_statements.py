"""Reading the statements that make the setting, once the transmitters and receivers are known."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from matverify.errors import InputError
from matverify.scheme import limits
from matverify.scheme.builder import Builder
from matverify.scheme.expressions import Meaning
from matverify.scheme.name_ranges import Ranges
from matverify.scheme.names import check_name
from matverify.scheme.tokens import END, Line, nearest, quoted
from matverify.scheme.values import Coefficient, Receiver, Transmitter, Value

T = TypeVar("T")
_NOUN: dict[type, str] = {
    Receiver: "receiver",
    Transmitter: "transmitter",
    Value: "symbol",
    Coefficient: "coefficient",
}


class SettingStatements:
    """Each ``_read_`` method takes one statement after its keyword."""

    _builder: Builder

    def __init__(self) -> None:
        self._stated: dict[str, int] = {}  # names, and what may be stated only once, with their lines
        self._scope: dict[str, Meaning] = {}
        self._parties: dict[str, Transmitter | Receiver] = {}  # all of the file's, declared yet or not
        self._ranges = Ranges()

    def _once(self, line: Line, key: str, what: str) -> None:
        """Fail if this was stated before. The key begins with a space, so that it is no name."""
        if key in self._stated:
            line.fail(f"{what} on line {self._stated[key]}", line.at - 1)
        self._stated[key] = line.number

    # New names.

    def _claim_name(self, line: Line, word: str, at: int) -> str:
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
        """:meth:`_claim_name` for a value or a coefficient."""
        name = self._claim_name(line, word, at)
        if name in self._parties:
            line.fail(f"{quoted(name)} is the name of a {_NOUN[type(self._parties[name])]}", at)
        return name

    def _new_names(self, line: Line) -> list[str]:
        """Take a new name, or a range of them."""
        at = line.at
        return [self._new_name(line, word, at) for word in self._ranges.names(line, "a name")]

    # Lists and clauses.

    def _is_a(self, role: type, word: str) -> bool:
        """Whether this name, or the first of this range, is declared in that role."""
        return isinstance(self._scope.get(word.partition("..")[0]), role)

    def _at_clause(self, line: Line, keyword: str, role: type) -> bool:
        """Whether this clause begins here, in a list of ``role``.

        If its keyword is also a name that could go on the list, the word after it decides.
        """
        word = line.peek()
        if word.lower() != keyword:
            return False
        if not self._is_a(role, word):
            return True
        following = line.words[line.at + 1]
        if keyword == "in":
            return following[:1].isdigit()
        return word == keyword and self._is_a(Transmitter if keyword == "at" else Receiver, following)

    def _listed(self, line: Line, role: type = object, *clauses: str) -> Iterator[None]:
        """Yield for each item of a list, which ends at ``for``, at one of the clauses, or with the line."""
        while True:
            yield
            line.skip(",")
            if line.peek().lower() in (END, "for") or any(self._at_clause(line, c, role) for c in clauses):
                return

    def _declared(self, line: Line, role: type[T]) -> list[T]:
        """Take a name, or a range of names, declared in this role."""
        at, noun, meanings = line.at, _NOUN[role], []
        for name in self._ranges.names(line, f"a {noun}"):
            if not isinstance(meaning := self._scope.get(name), role):
                choices = [other for other in self._scope if self._is_a(role, other)]
                hint = nearest(name, choices)
                if meaning is not None:
                    hint = f": it is a {'value' if isinstance(meaning, Value) else _NOUN[type(meaning)]}"
                elif role is Transmitter and not choices:
                    hint = "; name the transmitters first, with 'transmitters S T' in place of 'antennas'"
                line.misread(f"{quoted(name)} is not a declared {noun}{hint}", at)
            meanings.append(meaning)
        return meanings

    def _all_declared(self, line: Line, role: type[T], *clauses: str) -> list[T]:
        return [one for _ in self._listed(line, role, *clauses) for one in self._declared(line, role)]

    def _receivers(self, line: Line) -> list[Receiver]:
        return self._all_declared(line, Receiver, "at", "in")

    def _transmitters(self, line: Line) -> list[Transmitter]:
        return self._all_declared(line, Transmitter, "in", "to")

    def _slots(self, line: Line) -> list[range]:
        return [line.span("a slot", limits.SLOTS) for _ in self._listed(line, range, "at")]

    def _clauses(
        self, line: Line, *allowed: str
    ) -> tuple[list[Receiver], list[Transmitter] | None, list[range] | None]:
        """Read the clauses ``for``, ``at`` and ``in``, as far as allowed, in any order."""
        receivers, transmitters, slots, left = [], None, None, list(allowed)
        while (keyword := line.peek().lower()) != END:
            if keyword not in left:
                choices = ", ".join(map(quoted, left)) + " or " if left else ""
                line.misread(
                    f"expected {choices}{quoted(END)}, found {quoted(line.peek())}{nearest(keyword, left)}"
                )
            left.remove(keyword)
            line.at += 1
            if keyword == "for":
                receivers = self._receivers(line)
            elif keyword == "at":
                transmitters = self._transmitters(line)
            else:
                slots = self._slots(line)
        return receivers, transmitters, slots

    # Channels, and when they are learnt.

    def _wait(self, line: Line, what: str, least: int) -> int | None:
        if line.skip("never"):
            return None
        if hint := nearest(line.peek(), ["never"]):
            line.fail(f"expected a number or 'never', found {quoted(line.peek())}{hint}")
        return line.integer(what, least, limits.DELAY)

    def _read_delay(self, line: Line) -> None:
        delay = self._wait(line, "the delay", 0)
        receivers, at, during = self._clauses(line, "for", "at", "in")
        if at is None and during is None:
            self._check_plain_delay(line, delay, receivers)
        if receivers or at or during:
            with line.blaming(1):
                self._builder.delay(delay, *receivers, at=at, during=during)
        else:
            self._builder._usual_delay = delay  # unlike the method, this leaves the lines with `for` standing

    def _check_plain_delay(self, line: Line, delay: int | None, receivers: Sequence[Receiver]) -> None:
        """Two lines with only ``for``, or with no clause, must agree."""
        builder = self._builder
        if receivers:
            stated = [(r.name, builder._own_delays.get(r._index)) for r in receivers]
        else:
            stated = [("", builder._usual_delay)]
        for name, earlier in stated:
            first = self._stated.setdefault(f" delay {name}", line.number)
            if first != line.number and earlier != delay:
                at = line.words.index(name, 3) if name and name in line.words[3:] else 1
                whose = f" of {name}" if name else ""
                line.fail(f"the delay{whose} is already given on line {first}", at)

    def _read_feedback(self, line: Line) -> None:
        wait = self._wait(line, "the slots until feedback comes", 1)
        receivers, at, during = self._clauses(line, "for", "at", "in")
        with line.blaming(1):
            self._builder.feedback(wait, *receivers, at=at, during=during)

    def _read_same(self, line: Line) -> None:
        line.expect("channel")
        receivers, _, during = self._clauses(line, "for", "in")
        if during is None:
            line.fail("say in which slots, as in 'same channel for A in 1 2'")
        with line.blaming(0):
            self._builder.same_channel(*receivers, during=during)

    def _read_no(self, line: Line) -> None:
        line.expect("link")
        line.expect("from")
        transmitters = self._transmitters(line)
        line.expect("to")
        receivers = self._receivers(line)
        during = self._clauses(line, "in")[2]
        with line.blaming(0):
            self._builder.no_link(transmitters, *receivers, during=during)

    # Messages.

    def _read_symbols(self, line: Line) -> None:
        if not any(word.lower() == "for" for word in line.words):
            receivers = [at for at, word in enumerate(line.words) if self._is_a(Receiver, word)]
            at = max(1, receivers[0] - 1) if receivers else len(line.words) - 1
            hint = nearest(line.words[at], ["for"])
            line.fail(f"say who wants these symbols, as in 'symbols u v for A'{hint}", at)
        names = self._new_symbols(line)
        wanted_by, at_transmitters, _ = self._clauses(line, "for", "at")
        with line.blaming(line.at):
            symbols = self._builder.symbols(names, *wanted_by, at=at_transmitters)
        self._scope.update(zip(names, symbols, strict=True))

    def _read_noise(self, line: Line) -> None:
        names = self._new_symbols(line)
        at = self._clauses(line, "at")[1]
        with line.blaming(line.at):
            self._scope.update(zip(names, self._builder.noise(names, at=at), strict=True))

    def _new_symbols(self, line: Line) -> list[str]:
        """The names declared, up to any clause. Among them ``at`` is a name unless a transmitter follows."""
        ats = [index for index, word in enumerate(line.words) if word.lower() == "at"]
        clauses = {index for index in ats if self._is_a(Transmitter, line.words[index + 1])}
        if not clauses and len(self._builder.transmitters) > 1:
            clauses = set(ats)  # the clause is required, so the mistake is in what follows it
        if line.at in clauses:
            line.fail("name the symbols first, as in 'noise m n at S'")
        names: list[str] = []
        for _ in self._listed(line):
            if line.at in clauses:
                break
            names += self._new_names(line)
        return names

    def _read_known(self, line: Line) -> None:
        self._amend(line, "to", self._builder.known)

    def _read_secret(self, line: Line) -> None:
        self._amend(line, "from", self._builder.secret)

    def _amend(self, line: Line, keyword: str, amend: Callable[..., None]) -> None:
        """Read symbols, the keyword and receivers, and hand them to the builder's ``known`` or ``secret``."""
        items = [(line.at, self._declared(line, Value)) for _ in self._listed(line, Value, keyword)]
        line.expect(keyword)
        receivers = self._receivers(line)
        for at, symbols in items:
            with line.blaming(at):
                amend(symbols, *receivers)

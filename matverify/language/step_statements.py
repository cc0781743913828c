"""Reading ``alike``, ``step``, ``take`` and ``pass``."""

from matverify.language.expressions import Expressions
from matverify.language.setting_statements import SettingStatements, T
from matverify.language.tokens import END, Line, quoted
from matverify.model.statement_table import STATEMENTS
from matverify.model.steps.builder import Party
from matverify.model.values import Receiver, Transmitter

Clauses = tuple[list[Receiver], list[Receiver], list[Transmitter] | None]
"""An audience, its knowers, and the holders if they are named."""


class StepStatements(SettingStatements):
    """The part of the reader that reads steps."""

    slot_lines: dict[int, int]

    def _expressions(self, line: Line) -> Expressions:
        raise NotImplementedError

    def _read_alike(self, line: Line) -> None:
        groups: list[list[Party]] = []
        while line.peek() != END:
            if line.skip("("):
                groups.append([])
                while not line.skip(")"):
                    groups[-1] += self._parties_named(line)
            else:
                groups += [[party] for party in self._parties_named(line)]
            line.skip(",")
        with line.blaming(0):
            self._builder.alike(*groups)

    def _parties_named(self, line: Line) -> list[Party]:
        """Take the name of a transmitter or a receiver, or a range of them."""
        parties: list[Party] = []
        parties += self._declared(line, Transmitter if self._is_a(Transmitter, line.peek()) else Receiver)
        line.skip(",")
        return parties

    def _read_step(self, line: Line) -> None:
        if line.peek()[:1].isdigit() or line.peek() == ":" or line.words[2:3] not in ([], [END]):
            at = 2 if line.peek()[:1].isalpha() else 1
            line.misread(
                "a step has at most a name", at, "; write 'step' or 'step merge' on a line of its own"
            )
        name = None if line.peek() == END else line.word("a name")
        line.at, end = 1, line.at  # an error of the builder points just before this
        self.slot_lines = self._builder._begin_step(name).slot_lines
        line.at = end
        for own in self._meanings.keys() - self._parties.keys():
            del self._meanings[own], self._stated[own]

    def _read_take(self, line: Line) -> None:
        self._word_for(line, "take")
        names = [name for _ in self._listed(line) for name in self._new_names(line)]
        line.expect("for")
        audience, knowers, holders = self._kind(line, "take")
        with line.blaming(0):
            taken = self._builder.take(names, *audience, known_to=knowers, at=holders)
        self._meanings.update(zip(names, taken, strict=True))

    def _read_pass(self, line: Line) -> None:
        values = self._expressions(line).values(self._word_for(line, "pass"))
        audience, knowers, holders = self._kind(line, "pass")
        with line.blaming(0):
            self._builder.pass_(values, *audience, known_to=knowers, at=holders)

    def _word_for(self, line: Line, keyword: str) -> str:
        """The statement's ``for``, as it is spelt there."""
        with line.blaming(0):
            self._builder._inside_a_step(keyword)
        for word in line.words:
            if word.lower() == "for":
                return word
        line.fail(f"say who wants these values, as in '{STATEMENTS[keyword].example}'", len(line.words) - 1)

    def _kind(self, line: Line, keyword: str) -> Clauses:
        """Read what follows the ``for``. With steps, no party has the name of a clause."""
        audience, knowers, holders = self._names_up_to_a_clause(line, Receiver), list[Receiver](), None
        while line.peek() != END:
            if not knowers and line.skip("known"):
                line.expect("to", STATEMENTS[keyword].example)
                knowers = self._names_up_to_a_clause(line, Receiver)
            elif holders is None and line.skip("at"):
                holders = self._names_up_to_a_clause(line, Transmitter)
            else:
                line.fail(
                    f"{quoted(line.peek())} has no place here; write it as in '{STATEMENTS[keyword].example}'"
                )
        return audience, knowers, holders

    def _names_up_to_a_clause(self, line: Line, role: type[T]) -> list[T]:
        found = self._declared(line, role)
        line.skip(",")
        while line.peek().lower() not in (END, "known", "to", "at", "for"):
            found += self._declared(line, role)
            line.skip(",")
        return found

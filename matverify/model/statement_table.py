"""The table of statements. The reader, the writer, the hints and the wording of a setting all follow it.

A new statement about the setting needs a row here, a method of ``SettingBuilder``, and a field of ``Setting``
that its methods take into account. The checkers, the galois reference and the tests' oracle say it again.
"""

from dataclasses import dataclass
from enum import Enum, auto


class Part(Enum):
    """What may follow a statement's head, or a clause's word."""

    WAIT = auto()  # a number of slots, or `never`
    NEW_SYMBOLS = auto()
    SYMBOLS = auto()
    RECEIVERS = auto()
    TRANSMITTERS = auto()
    SLOTS = auto()


CLAUSES = {
    "for": Part.RECEIVERS,
    "to": Part.RECEIVERS,
    "from": Part.RECEIVERS,
    "at": Part.TRANSMITTERS,
    "in": Part.SLOTS,
}
"""The word that begins each clause, and what the clause lists."""


@dataclass(frozen=True)
class Statement:
    """A statement is its ``head``, then its ``subject``, then its ``clauses`` in any order.

    The reader calls the builder's ``method`` as ``method(subject, *receivers, at=…, during=…)``, with the
    parts that are given. A statement with no method has a syntax of its own, which the reader spells out.
    """

    head: str
    example: str
    method: str | None = None
    subject: Part | None = None
    clauses: tuple[str, ...] = ()
    required: str | None = None  # a clause that must be given
    field: str | None = None  # where a `Setting` keeps these statements, each as a `Scope` or a `Wait`
    is_new: bool = False  # in format 3. An older file may wrap a list of names just before this word.

    @property
    def keyword(self) -> str:
        """The first word, by which the statement is known."""
        return self.head.partition(" ")[0]


_ANY_CLAUSE = ("for", "at", "in")

HEADER = ("format", "antennas", "transmitters", "receivers")
"""These give the channel's shape, and are read before all others."""

# fmt: off
_TABLE = (
    Statement("format", "format 2"),
    Statement("antennas", "antennas 2"),
    Statement("transmitters", "transmitters S T:2"),
    Statement("receivers", "receivers A B:2"),
    Statement("delay", "delay 1 for A at S in 2..3", "delay", Part.WAIT, _ANY_CLAUSE, field="delays"),
    Statement("feedback", "feedback 1 for A at S in 2..3", "feedback", Part.WAIT, _ANY_CLAUSE,
              field="feedbacks"),
    Statement("same channel", "same channel for A in 1 2", "same_channel", None, ("for", "in"),
              required="in", field="repeats"),
    Statement("no link from", "no link from S to B", "no_link", Part.TRANSMITTERS, ("to", "in"),
              required="to", field="absent"),
    Statement("half duplex", "half duplex R", "half_duplex", Part.TRANSMITTERS, field="half_duplex",
              is_new=True),
    Statement("period", "period 3", is_new=True),
    Statement("symbols", "symbols u v for A", "symbols", Part.NEW_SYMBOLS, ("for", "at"), required="for"),
    Statement("noise", "noise m n at S", "noise", Part.NEW_SYMBOLS, ("at",)),
    Statement("known", "known u v to B", "known", Part.SYMBOLS, ("to",), required="to"),
    Statement("secret", "secret u v from B", "secret", Part.SYMBOLS, ("from",), required="from"),
    Statement("coefficients", "coefficients a b"),
    Statement("let", "let x = u + v"),
    Statement("slot", "slot 1: u, v"),
    Statement("alike", "alike A B C", is_new=True),
    Statement("step", "step merge", is_new=True),
    Statement("take", "take x y for A B known to C at S", is_new=True),
    Statement("pass", "pass x + y for A B known to C at S", is_new=True),
    Statement("claim dof", "claim dof 4/3"),
)
# fmt: on

STATEMENTS = {statement.keyword: statement for statement in _TABLE}
BY_FIELD = {statement.field: statement for statement in _TABLE if statement.field}
"""The statements about channels, in the order in which they are written."""

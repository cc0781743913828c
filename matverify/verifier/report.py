"""What the verifier says, and how it reads."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from fractions import Fraction
from math import floor, log2
from typing import TYPE_CHECKING, Any, Literal

from matverify.runtime.display import Displayed, Grid, Paragraph, abridged, cell, counted, exact
from matverify.verifier.composition.rows import StepRow, step_blocks

if TYPE_CHECKING:
    from matverify.verifier.overlap import Clash
    from matverify.verifier.proof import Proof

Verdict = Literal["proved", "probable", "refuted", "inconclusive"]
_COLOURS = {"proved": "green", "probable": "green", "refuted": "red", "inconclusive": "yellow"}
_FAILURES_SHOWN, _DECODED_SHOWN = 4, 12
RepairSearch = Literal["finished", "stopped", "too large"]
_SEARCH_CUT_SHORT = {
    "stopped": "The search for an edit ran out of time; a larger --repair-seconds lets it go on.",
    "too large": "No edit was looked for: the file is too large, whatever --repair-seconds says.",
}


@dataclass(frozen=True)
class Violation:
    """A slot that sends what its transmitter does not hold by then. ``legal_from`` is ``None`` where no slot
    would do.
    """

    slot: int
    line: int | None
    chain: tuple[str, ...]
    legal_from: int | None
    cause: str
    _lacks_a_symbol: bool = field(default=False, repr=False)
    _slots: tuple[int, ...] = field(default=(), repr=False)  # the slot that each link names, or 0

    def __str__(self) -> str:
        chain = self.chain if len(self.chain) <= 12 else (*self.chain[:6], "…", *self.chain[-5:])
        if self._lacks_a_symbol:
            user = f"line {self.line}" if self.line else "the slot"
            return f"acausal: slot {self.slot}: {self.cause}; {user} uses {' → '.join(chain)}"
        where = f"slot {self.slot}" + (f" (line {self.line})" if self.line else "")
        legal = (
            f"it would first be legal in slot {self.legal_from}" if self.legal_from else "no slot may use it"
        )
        return f"acausal: {where} uses {' → '.join(chain)}, but {self.cause}; {legal}"


@dataclass(frozen=True)
class Decoded:
    """By this slot, a transmitter works out ``values`` from its own symbols and these ``outputs``."""

    transmitter: str
    slot: int
    values: tuple[str, ...]
    outputs: tuple[str, ...]

    def __str__(self) -> str:
        source = abridged(self.outputs) if self.outputs else "its own symbols"
        ready = f", in time for slot {self.slot}" if self.slot > 1 else ""
        return f"{self.transmitter} works out {abridged(self.values)} from {source}{ready}."


@dataclass(frozen=True)
class Interference:
    """In this slot these symbols (at most 1,000 are listed), wanted by these receivers, are in the way."""

    slot: int
    symbols: tuple[str, ...]
    wanted_by: tuple[str, ...]

    @property
    def _whose(self) -> str:
        return f"for {abridged(self.wanted_by)}" if self.wanted_by else "noise"


@dataclass(frozen=True)
class Shortfall:
    """Why a receiver fails.

    ``undecodable`` names up to 1,000 of the ``undecodable_count`` symbols that it cannot decode.
    ``equations`` is rank[D]: the independent equations in its own symbols that reached it.
    ``slots`` lists up to 20 slots in which interference hides them.
    """

    undecodable: tuple[str, ...]
    undecodable_count: int
    equations: int
    slots: tuple[Interference, ...]


@dataclass(frozen=True)
class ReceiverReport:
    """One receiver's counts, with D the columns of its own symbols and I the rest.

    ``decodable`` is rank[D|I] − rank[I], or ``None`` where the draws settled nothing. ``heard`` counts its
    equations. ``interference`` is rank[I], or ``None`` where it was not measured: a plan has no need of it.
    ``dof`` is the symbols that it wants over the slots. Of the ``secret`` symbols that are kept from it, it
    learns ``leaked`` dimensions; that too is ``None`` where nothing was settled.
    """

    name: str
    wanted: int
    decodable: int | None
    heard: int
    interference: int | None = None
    shortfall: Shortfall | None = None
    dof: Fraction | None = None
    secret: int = 0
    leaked: int | None = 0

    @property
    def _lacking(self) -> int:
        return 0 if self.decodable is None else self.wanted - self.decodable

    @property
    def _fails(self) -> bool:
        return bool(self._lacking or self.leaked)

    @property
    def _counts(self) -> tuple[int | None, int | None]:
        return self.decodable, self.leaked

    def _failure(self) -> str:
        text = f"{self.name} lacks {counted(self._lacking, 'dimension')} of {self.wanted:,}"
        if (shortfall := self.shortfall) is None:
            return text
        causes = []
        if shortfall.equations < self.wanted:
            causes.append(
                f"too few equations reached it ({shortfall.equations:,} independent in its symbols)"
            )
        if lost := shortfall.equations - (self.wanted - self._lacking):
            causes.append(f"interference spoils {lost:,} of its {counted(shortfall.equations, 'equation')}")
        undecodable = abridged(shortfall.undecodable, total=shortfall.undecodable_count)
        return f"{text} and cannot decode {undecodable}: {', and '.join(causes)}"

    def _row(self) -> list[object]:
        if self.decodable is None:
            return [self.name, self.wanted, self.heard, "?", "?"]
        lost = f"≤ {cell(self.heard - self.decodable)}" if self.interference is None else self.interference
        return [self.name, self.wanted, self.heard, lost, self.decodable]


@dataclass(frozen=True)
class Place:
    """A line of a scheme file that is worth a look, with its ``text``, and ``notes`` that say why."""

    file: str
    line: int
    text: str
    notes: tuple[str, ...]

    def __str__(self) -> str:
        heading = f"{_shown(self.file, 4096)}:{self.line}: {_shown(self.text.strip(), 200)}"
        return "\n".join([heading, *(f"  {note}." for note in self.notes)])


@dataclass(frozen=True)
class Repair:
    """With ``new`` for ``old`` this line becomes ``text``, and the file was verified to have this verdict.

    ``changes`` is ``scheme``, or else ``setting`` or ``claim``: the file then says something else.
    """

    line: int
    old: str
    new: str
    text: str
    verdict: Verdict
    changes: Literal["scheme", "setting", "claim"]

    def __str__(self) -> str:
        new, old = _shown(self.new, 200), _shown(self.old, 200)
        edit = f"with `{new}` for `{old}`" if new else f"without `{old}`"
        caveat = "" if self.changes == "scheme" else f", but that changes the {self.changes}"
        return f"{edit} on line {self.line} it is {self.verdict}{caveat}"


def _shown(text: str, most: int) -> str:
    """Text from a file, cut short and with nothing that a terminal would obey."""
    safe = "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text[:most])
    return safe + ("…" if len(text) > most else "")


def _public_items(items: list[tuple[str, Any]]) -> dict[str, Any]:
    return {
        key: str(value) if isinstance(value, Fraction) else value for key, value in items if key[0] != "_"
    }


@dataclass(frozen=True, kw_only=True)
class Report(Displayed):
    """The verdict on a scheme. Print it, or show it in a notebook.

    ``dof`` is symbols over slots as counted, and is attained only if the scheme ``holds``. ``error_bound`` is
    the chance that the verdict is wrong: 0 for a certain one, ``None`` for ``inconclusive``. ``reason`` is
    ``None`` when the scheme holds. ``receivers`` is empty for an acausal scheme, and where conditions have no
    solution. ``setting`` says in words what the verdict is about. ``assumes`` lists what it rests on beyond
    what was checked, and ``rechecked`` says that the standalone checker has confirmed the proof. ``decoded``
    says what the transmitters must decode in order to send what they do. If the scheme has a ``period``,
    the DoF is symbols over that. A scheme of ``steps`` has a row for
    each, and its symbols and slots are counted at their rates.

    A refuted file has up to three ``places`` to look at, the likeliest first. ``causes`` are plain facts that
    may explain it, and ``repairs`` are small edits, each of which was verified to make it hold.
    ``repair_search`` says how the search for them ended, and is ``None`` if none was asked for.
    """

    verdict: Verdict
    method: str
    dof: Fraction
    symbols: int
    slots: int
    prime: int
    seed: int
    error_bound: float | None
    reason: str | None
    receivers: tuple[ReceiverReport, ...] = ()
    violation: Violation | None = None
    setting: str = ""
    assumes: tuple[str, ...] = ()
    rechecked: bool = False
    decoded: tuple[Decoded, ...] = ()
    period: int | None = None
    steps: tuple[StepRow, ...] = ()
    places: tuple[Place, ...] = field(default=(), compare=False)
    causes: tuple[str, ...] = field(default=(), compare=False)
    repairs: tuple[Repair, ...] = field(default=(), compare=False)
    repair_search: RepairSearch | None = field(default=None, compare=False)
    _where_line: int | None = field(default=None, compare=False, repr=False)  # of a where that fails
    _clashes: tuple[Clash, ...] = field(default=(), compare=False, repr=False)
    _by_ranks: bool = field(default=False, compare=False, repr=False)  # proved by exact ranks, not plans
    _proof: Proof | None = field(default=None, compare=False, repr=False)

    @property
    def holds(self) -> bool:
        """Whether the verdict is ``proved`` or ``probable``."""
        return self.verdict in ("proved", "probable")

    def __bool__(self) -> bool:
        return self.holds  # so that `assert verify(scheme)` can fail

    def to_dict(self) -> dict[str, Any]:
        """The report as ``--json`` prints it, with exact values as strings."""
        return asdict(replace(self, _proof=None), dict_factory=_public_items)  # asdict copies every field

    @property
    def _size(self) -> str:
        if self.period:
            every = "slot" if self.period == 1 else counted(self.period, "slot")
            return f"{counted(self.symbols, 'symbol')} every {every}"
        return f"{counted(self.symbols, 'symbol')} in {counted(self.slots, 'slot')}"

    def _counts(self) -> str:
        counts = f"{self._size} = {exact(self.dof)}"
        return counts + (" degrees of freedom" if self.holds else ", were it to work")

    def _meaning(self) -> str:
        chance = f"at most 2^-{floor(-log2(self.error_bound))}" if self.error_bound else ""
        secrets = " and no secret leaks," if any(r.secret for r in self.receivers) else ""
        holds = "causal, and every receiver decodes for almost every complex channel."
        if secrets:
            holds = f"causal, every receiver decodes{secrets} for almost every complex channel."
        if self.verdict == "proved":
            rechecked = "The standalone checker has rechecked this proof."
            if not self.rechecked:
                rechecked = "It was not rechecked by the standalone checker, as that would take long."
            basis = (
                "Each rank is bounded on both sides"
                if self._by_ranks
                else "Every step of each plan has full rank"
            )
            if self.steps:
                basis = "Every step is proved, and their rates take all that is passed"
            return f"{holds}\n{basis}: no chance of error.\n{rechecked}"
        if self.verdict == "probable":
            return f"{holds}\nThis rests on ranks at random points; the chance that it is wrong is {chance}."
        if self.verdict == "inconclusive":
            return f"{self.reason}."
        return f"{self.reason}.\n" + (
            f"The chance that this is wrong is {chance}." if chance else "This is certain."
        )

    def _step_blocks(self) -> Iterator[Grid | Paragraph]:
        return step_blocks(self.steps) if self.steps else iter(())

    def _blocks(self) -> Iterator[Grid | Paragraph]:
        if self.setting:
            yield Paragraph(f"setting: {self.setting}")
        if self.decoded:
            lines = [str(each) for each in self.decoded[:_DECODED_SHOWN]]
            if more := len(self.decoded) - len(lines):
                lines.append(f"… and {more:,} more, which the JSON lists")
            yield Paragraph("\n".join(lines))
        yield from self._step_blocks()
        if self.receivers and (self.holds or not self.steps):
            headers = ["receiver", "symbols wanted", "equations heard", "lost to interference", "decodable"]
            rows = [receiver._row() for receiver in self.receivers]
            if any(receiver.secret for receiver in self.receivers):
                headers += ["secret from it", "leaked"]
                for row, receiver in zip(rows, self.receivers, strict=True):
                    row += [receiver.secret, "?" if receiver.leaked is None else receiver.leaked]
            yield Grid(headers, rows)
        failing = [receiver for receiver in self.receivers if receiver._lacking]
        for receiver in failing[:_FAILURES_SHOWN]:
            slots = receiver.shortfall.slots if receiver.shortfall else ()
            lines = [f"  slot {s.slot}: {abridged(s.symbols)} ({s._whose}) in the way" for s in slots]
            if len(lines) > 6:
                lines[6:] = ["  …"]
            yield Paragraph("\n".join([receiver._failure() + ".", *lines]))
        if self.period:
            copies = f"A copy takes {counted(self.slots, 'slot')}, and a new one starts every {self.period:,}"
            yield Paragraph(f"{copies}{'. No receiver hears two at once' if self.holds else ''}.")
        yield Paragraph(self._counts())
        how = f"\nmethod {self.method}, prime {self.prime}, seed {self.seed}"
        yield Paragraph(f": {self._meaning()}{how}", self.verdict, _COLOURS[self.verdict])
        if self.places:
            noted = {note for place in self.places for note in place.notes}
            others = [f"{cause}." for cause in self.causes if cause not in noted]
            if self.repair_search in _SEARCH_CUT_SHORT:
                others.append(_SEARCH_CUT_SHORT[self.repair_search])
            yield Paragraph("\n".join([":", *map(str, self.places), *others]), "where to look")

"""What the atlas holds for one setting, and reading it back from JSON.

Reading finds numbers that do not fit each other. Only :mod:`matverify.atlas.rechecking` shows them true.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from matverify.atlas.families import CASES, Case
from matverify.paper.sweeps.rows import keyword_field, number, number_field, wrong_field


class Achieved(NamedTuple):
    """The ``text`` of a scheme file that the verifier accepted."""

    text: str
    symbols: int
    slots: int
    verdict: str

    @property
    def dof(self) -> Fraction:
        """Symbols over slots."""
        return Fraction(self.symbols, self.slots)

    @property
    def merit(self) -> tuple[Fraction, bool, int]:
        """What makes one better than another: its DoF, then a proof, then fewer slots."""
        return self.dof, self.verdict == "proved", -self.slots


class Converse(NamedTuple):
    """An outer bound, with its ``certificate`` for the checker and the same ``proof`` for people."""

    value: Fraction
    certificate: dict[str, Any]
    proof: str


@dataclass(frozen=True)
class Entry:
    """A setting's best scheme and its bounds. ``seconds`` is the longest time that a search was allowed.

    There is no ``scheme`` if none was found that delivers a symbol, and no ``linear_converse`` unless it is
    tighter than the ``converse``.
    """

    case: Case
    scheme: Achieved | None
    converse: Converse
    linear_converse: Converse | None
    seconds: float

    @property
    def dof(self) -> Fraction:
        """What the scheme reaches."""
        return self.scheme.dof if self.scheme else Fraction(0)

    @property
    def linear_bound(self) -> Fraction:
        """What no linear scheme passes."""
        return (self.linear_converse or self.converse).value

    @property
    def settled(self) -> str | None:
        """Whether the scheme meets the bound on ``"any"`` scheme, or on ``"linear"`` ones, or neither.

        A scheme that is only probable settles nothing.
        """
        if self.scheme and self.scheme.verdict != "proved":
            return None
        if self.dof == self.converse.value:
            return "any"
        return "linear" if self.dof == self.linear_bound else None

    @property
    def status(self) -> str:
        """Like ``settled``, but ``"slot"`` if one slot of each state does it, and ``"open"`` for neither."""
        if self.settled and (self.scheme is None or self.scheme.slots <= len(self.case.states)):
            return "slot"
        return self.settled or "open"

    def joined(self, newer: Entry) -> Entry:
        """The better scheme of the two, with the newer bounds."""
        schemes = filter(None, (newer.scheme, self.scheme))
        best = max(schemes, key=lambda scheme: scheme.merit, default=None)
        return replace(newer, scheme=best, seconds=max(self.seconds, newer.seconds))

    def summary(self) -> dict[str, Any]:
        """The entry without its scheme and its converses, as JSON-ready data."""
        scheme = self.scheme
        return {
            "setting": self.case.name,
            "dof": str(self.dof),
            "upper_bound": str(self.converse.value),
            "linear_bound": str(self.linear_bound),
            "settled": self.settled,
            "verdict": scheme.verdict if scheme else None,
            "symbols": scheme.symbols if scheme else 0,
            "slots": scheme.slots if scheme else 0,
            "seconds": self.seconds,
        }

    def record(self) -> dict[str, Any]:
        """The entry as a results file has it."""
        record = self.summary() | {"scheme": self.scheme.text if self.scheme else None}
        for key, converse in (("converse", self.converse), ("linear_converse", self.linear_converse)):
            record[key] = converse and {"certificate": converse.certificate, "proof": converse.proof}
        return record


def read_entry(record: Mapping[str, Any]) -> Entry:
    """Return the entry in a JSON object, or raise ``ValueError`` with the cause. Other keys are ignored."""
    try:
        if (case := CASES.get(str(record["setting"]))) is None:
            raise wrong_field(record, "setting", "the name of a setting of the atlas")
        if not 0 <= (seconds := number_field(record, "seconds")) < 10**9:
            raise wrong_field(record, "seconds", "a time")
        linear = None if record["linear_converse"] is None else _converse(record, "linear_converse")
        entry = Entry(case, _scheme(record), _converse(record, "converse"), linear, float(seconds))
        _check_numbers(entry, record)
    except KeyError as missing:
        raise ValueError(f'"{missing.args[0]}" is missing') from None
    return entry


def _scheme(record: Mapping[str, Any]) -> Achieved | None:
    if record["scheme"] is None:
        return None
    if not isinstance(record["scheme"], str):
        raise wrong_field(record, "scheme", "text")
    verdict = keyword_field(record, "verdict", ("proved", "probable"))
    return Achieved(record["scheme"], _count(record, "symbols"), _count(record, "slots"), verdict)


def _count(record: Mapping[str, Any], key: str) -> int:
    if (count := number_field(record, key)).denominator > 1 or count < 1:
        raise wrong_field(record, key, "a whole number from 1")
    return int(count)


def _converse(record: Mapping[str, Any], key: str) -> Converse:
    match record[key]:
        case {"certificate": {"upper_bound": stated} as certificate, "proof": str(proof)}:
            if (value := number(stated)) is not None:
                return Converse(value, certificate, proof)
    raise wrong_field(record, key, "a bound's certificate with its proof")


def _check_numbers(entry: Entry, record: Mapping[str, Any]) -> None:
    for key, value, what in (
        ("dof", entry.dof, "the symbols over the slots"),
        ("upper_bound", entry.converse.value, "what its certificate states"),
        ("linear_bound", entry.linear_bound, "what its certificate states"),
    ):
        if number_field(record, key) != value:
            raise wrong_field(record, key, f"{what}, {value}")
    if not entry.dof <= entry.linear_bound <= entry.converse.value:
        raise wrong_field(record, "linear_bound", "between the DoF and the bound for any scheme")
    if str(record["settled"]).strip().lower() != str(entry.settled).lower():
        raise wrong_field(record, "settled", "what the numbers give")

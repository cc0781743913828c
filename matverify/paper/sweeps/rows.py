"""One case of a sweep, and reading it back from JSON without taking its numbers on trust."""

import json
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any, cast, get_args

from matverify.theory.formulas import achievable, upper_bound
from matverify.verifier import METHODS
from matverify.verifier.report import Verdict

MOST_K = 60
_MOST_ERROR = Fraction(2**-40) * (1 + Fraction(1, 10**15))  # JSON rounds it to a decimal
_NUMBER = re.compile(r"-?\d{1,2000}(/0*[1-9]\d{0,2000}|(\.\d{0,2000})?([eE][+-]?\d{1,3})?)")


@dataclass(frozen=True)
class SweepRow:
    """One case. ``dof`` and ``gap`` are ``None`` if it was too large for the method; ``reason`` says so."""

    M: int
    K: int
    j: int
    dof: Fraction | None
    upper_bound: Fraction
    gap: Fraction | None
    verdict: Verdict
    method: str
    error_bound: float | None
    reason: str | None


def number(value: object) -> Fraction | None:
    """The number in a JSON value, however it is spelt, or ``None`` if there is none.

    >>> [str(number(value)) for value in (2, 2.0, " 4/3", "n/a", True)]
    ['2', '2', '4/3', 'None', 'None']
    """
    text = str(value).strip()
    return Fraction(text) if _NUMBER.fullmatch(text) else None


def read_row(record: Mapping[str, Any]) -> SweepRow:
    """Return the row in a JSON object, or raise ``ValueError`` with the cause. Other keys are ignored."""
    if missing := [field.name for field in fields(SweepRow) if field.name not in record]:
        raise ValueError(f'"{missing[0]}" is missing')
    if not isinstance(record["reason"], str | None):
        raise wrong_field(record, "reason", "text")
    K = _count(record, "K", MOST_K)
    error_bound = _number_or_null(record, "error_bound")
    if error_bound is not None and not 0 <= error_bound <= _MOST_ERROR:
        raise wrong_field(record, "error_bound", "a number from 0 to 2^-40")
    row = SweepRow(
        M=_count(record, "M", MOST_K),
        K=K,
        j=_count(record, "j", K),
        dof=_number_or_null(record, "dof"),
        upper_bound=number_field(record, "upper_bound"),
        gap=_number_or_null(record, "gap"),
        verdict=cast(Verdict, keyword_field(record, "verdict", get_args(Verdict))),
        method=keyword_field(record, "method", METHODS),
        error_bound=None if error_bound is None else float(error_bound),
        reason=record["reason"],
    )
    _check_numbers(row, record)
    return row


def _check_numbers(row: SweepRow, record: Mapping[str, Any]) -> None:
    if (row.error_bound is None) != (row.verdict == "inconclusive"):
        raise wrong_field(record, "error_bound", f"what goes with the verdict {row.verdict}")
    if row.upper_bound != (bound := upper_bound(row.M, row.K, row.j)):
        raise wrong_field(record, "upper_bound", f"this case's bound, {bound}")
    if row.verdict in ("proved", "probable") and row.dof != (dof := achievable(row.M, row.K, row.j)):
        raise wrong_field(record, "dof", f"this case's DoF, {dof}")
    if row.gap != (None if row.dof is None else row.upper_bound - row.dof):
        raise wrong_field(record, "gap", "the bound less the DoF")


def wrong_field(record: Mapping[str, Any], key: str, expected: str) -> ValueError:
    """The complaint that a record does not have what is expected under this key."""
    return ValueError(f'"{key}" is {json.dumps(record[key], ensure_ascii=False)[:40]}, not {expected}')


def number_field(record: Mapping[str, Any], key: str) -> Fraction:
    """The number under this key."""
    if (value := number(record[key])) is None:
        raise wrong_field(record, key, "a number")
    return value


def _number_or_null(record: Mapping[str, Any], key: str) -> Fraction | None:
    return None if record[key] is None else number_field(record, key)


def _count(record: Mapping[str, Any], key: str, most: int) -> int:
    value = number_field(record, key)
    if value.denominator > 1 or not 1 <= value <= most:
        raise wrong_field(record, key, f"a whole number from 1 to {most}")
    return int(value)


def keyword_field(record: Mapping[str, Any], key: str, words: Sequence[str]) -> str:
    """Which of the words is under this key."""
    word = unicodedata.normalize("NFKC", str(record[key])).strip().removesuffix(".").lower()
    if word not in words:
        raise wrong_field(record, key, f"one of {', '.join(words)}")
    return word

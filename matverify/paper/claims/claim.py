"""One claim of the paper, and the kinds of evidence there can be for it."""

from dataclasses import dataclass
from enum import StrEnum


class Status(StrEnum):
    """What is known of a claim. ``FAILED`` means that its check did not come out as expected."""

    PROVED = "proved for all parameters"
    CHECKED = "checked up to a limit"
    VERIFIED = "scheme verified"
    ASSUMED = "assumed"
    WRONG = "wrong as printed"
    FAILED = "failed"

    def provided(self, confirmed: object) -> "Status":
        """Return this status if its check came out true, and ``FAILED`` otherwise."""
        return self if confirmed else Status.FAILED


class Fault(StrEnum):
    """Why a statement is wrong as printed."""

    ERROR = "error"  # the step or the count itself is mistaken
    SLIP = "typing slip"  # one wrong symbol, where the text around it shows what was meant
    HYPOTHESIS = "unstated hypothesis"  # right under a condition that is not stated there


@dataclass(frozen=True)
class Claim:
    """A claim, its place in the paper, its status and the evidence.

    An erratum also has a ``correction``, and a ``kind``.
    """

    name: str
    place: str
    status: Status
    evidence: str
    correction: str | None = None
    kind: Fault | None = None

"""The whole scheme that reaches a point of the region."""

from fractions import Fraction
from math import lcm

from matverify.catalog import Choice
from matverify.catalog.mat import add_mat, shapes
from matverify.errors import InputError
from matverify.model import Builder, Scheme
from matverify.theory.region import Region
from matverify.verifier import Report

MOST_RECEIVERS = 12
MOST_SLOTS = 10_000


def time_shared_scheme(result: Region) -> Scheme:
    """Build the shortest time-sharing of whole schemes that gives each receiver exactly its coordinate.

    Time that the point does not need is spent in silent slots. Raises :class:`InputError` if the point is
    outside or the origin, if K > 12, or if the scheme would need more than 10,000 slots.

    >>> from matverify.theory.region import region
    >>> time_shared_scheme(region(2, "3/4,1/2"))
    <Scheme: 2 antennas, 2 receivers, 5 symbols in 4 slots>
    """
    if result.time_sharing is None:
        raise InputError("only a point inside the region has a scheme")
    if not result.time_sharing:
        raise InputError("at the origin there is nothing to send")
    if result.K > MOST_RECEIVERS:
        raise InputError(f"time-shared schemes are built for K up to {MOST_RECEIVERS}")
    runs_a_slot = {
        part: part.share / Choice(len(part.receivers)).size().slots for part in result.time_sharing
    }
    slots = lcm(*(runs.denominator for runs in runs_a_slot.values()))
    if slots > MOST_SLOTS:
        raise InputError(
            f"this exact point takes over {MOST_SLOTS:,} slots; try smaller denominators or a smaller K"
        )
    b = Builder(result.K, result.K)
    for part, runs in runs_a_slot.items():
        served = [b.receivers[r - 1] for r in part.receivers]
        add_mat(b, served, shapes(b.antennas, len(served), j=1, N=1), repeats=int(runs * slots))
    for _ in range(int(slots * (1 - sum(part.share for part in result.time_sharing)))):
        b.slot(0)
    return b.build(claim=sum(result.point or (), Fraction(0)))


def delivered(report: Report) -> tuple[Fraction, ...]:
    """Return each receiver's DoF as the verifier measured it: symbols shown decodable over slots."""
    return tuple(Fraction(receiver.decodable or 0, report.slots) for receiver in report.receivers)

"""What the method ``phases`` assumes, and the part of it that a small scheme can check.

The phases' own tasks never run the code that joins them: the order of the subsets, the hand-over of symbols
from one phase to the next, and the interleaving of copies. A small member of the same family, verified whole,
runs all of it. It is verified as it stands, where the delay is tightest, and again with twice the rounds,
since a phase of one round would hide a fault in how rounds are dealt out.
"""

from collections.abc import Iterator
from dataclasses import replace

from matverify.catalog import Choice
from matverify.catalog.zero_forcing import ZeroForcing
from matverify.model.phase import chained, totals
from matverify.verifier import Report, verify

SYMMETRY = (
    "Symmetry: the scheme treats all receivers alike, so what was proved of one receiver and one subset in "
    "each phase holds of every other, in every round."
)
COMPOSITION = (
    "Composition: the whole scheme hands each phase's symbols to the next, and interleaves its copies, as "
    "docs/phases.md describes. That wiring was verified whole at {member}."
)
_MEMBER_TERMS = 6_000  # verified in about a tenth of a second


def small_member(choice: Choice) -> Choice:
    """The scheme itself if it is small, or else the small one that is most like it.

    >>> str(small_member(Choice(K=100, M=2, j=7)))
    'mat (Theorem 4): M = 2, K = 5, j = 2, delay 1'
    """
    return min(_members(choice), key=lambda member: max(member.size().terms, _MEMBER_TERMS))


def _members(choice: Choice) -> Iterator[Choice]:
    """Ever less like the scheme: with fewer phases, and with j, N and the delay cut down, though not to 1."""
    yield choice
    for most_phases in (4, 3):
        for j in (choice.j, min(choice.j, 2)):
            for N in (choice.N, min(choice.N, 2)):
                for delay in (choice.delay, min(choice.delay, 2)):
                    phases = min(choice.K - choice.j + 1, most_phases)
                    yield Choice(j + phases - 1, _antennas(choice, phases, N), j, N, delay, choice.scheme)


def _antennas(choice: Choice, phases: int, N: int) -> int:
    """Transmit antennas that leave a member with so many phases as well or as ill supplied as the scheme."""
    if choice.scheme == "superposed":
        return 2 * N
    if choice.M <= choice.N:
        return min(choice.M, N)
    if (choice.K - choice.j + 1) * choice.N <= choice.M:
        return phases * N
    return min(N + choice.M - choice.N, phases * N - 1)


def _verified_whole(member: Choice, repeats: int, seed: int) -> Report:
    """The report on the whole member, which must also have the counts that its phases give."""
    assert not isinstance(member.entry, ZeroForcing)  # which has no phases
    builder = member._builder()
    member.entry.write(builder, repeats)
    whole = verify(builder.build(), method="plan", seed=seed)
    per_round = [phase.counts for phase in member.entry.phases(member._builder)]
    symbols, slots = totals(chained(per_round, repeats * member.entry.copies))
    if whole.holds and (whole.symbols != symbols or whole.slots != slots):
        reason = f"it has {whole.symbols} symbols in {whole.slots} slots, and its phases {symbols} in {slots}"
        return replace(whole, verdict="refuted", reason=reason)
    return whole


def with_wiring_checked(report: Report, choice: Choice) -> Report:
    """Take a proof by phases, and either say what it assumes or withdraw it."""
    member = small_member(choice)
    name = f"M = {member.M}, K = {member.K}, j = {member.j}, N = {member.N}, delay {member.delay}"
    whole = _verified_whole(member, 1, report.seed)
    if whole.holds and member is not choice:
        whole = _verified_whole(member, 2, report.seed)
    if whole.holds:
        return replace(report, assumes=(SYMMETRY, COMPOSITION.format(member=name)))

    report = replace(
        report,
        reason=f"each phase holds, but the wiring between them fails at {name}: {whole.reason}",
        receivers=tuple(replace(receiver, decodable=None) for receiver in report.receivers),
    )
    if member is choice and whole.verdict == "refuted":
        return replace(report, verdict="refuted", error_bound=whole.error_bound)
    return replace(report, verdict="inconclusive", error_bound=None)  # another member's fault may not be ours

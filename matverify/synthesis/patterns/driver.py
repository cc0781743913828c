"""The search from start to finish: begin with what is known, then find moves, mix them, build and verify."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from time import monotonic

from matverify.errors import InputError, InternalError, whole
from matverify.model import Scheme, limits
from matverify.runtime.progress import Progress, expect, silent
from matverify.synthesis.best_so_far import check_run, follow
from matverify.synthesis.known import known_schemes
from matverify.synthesis.patterns.assembly import assemble
from matverify.synthesis.patterns.families import FAMILIES, QUICK, patterns
from matverify.synthesis.patterns.mixture import exact_mix
from matverify.synthesis.patterns.moves import Move
from matverify.synthesis.patterns.pool import Pool
from matverify.synthesis.patterns.result import SearchResult
from matverify.synthesis.patterns.sizing import Schedule, schedules
from matverify.synthesis.placement import widened
from matverify.theory.formulas import achievable, upper_bound
from matverify.verifier import verify

MOST_RECEIVERS = 8
DEFAULT_SLOTS, MOST_SLOTS = 1000, 100_000
DEFAULT_SECONDS = 100
_RANKED_SLOTS = 300  # a longer scheme must have a decoding plan: its ranks could take minutes
_EXPLORING, _SIZING = 0.5, 0.9  # the shares of the time by which these end; the rest is for verifying


def papers_best(M: int, K: int) -> Fraction:
    """The most that Theorems 1, 4 and 5 reach, serving K receivers or fewer."""
    theorem_5 = [Fraction(3, 2)] if M >= 2 and K >= 3 else []
    return max(theorem_5 + [achievable(M, served) for served in range(1, K + 1)])


class _Search:
    def __init__(self, M: int, K: int, seconds: float, max_slots: int | None, progress: Progress) -> None:
        self._M, self._K, self._seconds, self._max_slots, self._progress = M, K, seconds, max_slots, progress
        self._begun, self._limit = monotonic(), Fraction(1)
        self._pool = Pool(min(M, K), K)
        self._merit = Fraction(0), 0

    def _left(self, share: float = 1) -> float:
        """The seconds until this share of the time is spent."""
        spent = monotonic() - self._begun
        self._progress(int(min(spent, self._seconds)), max(int(self._seconds), 1))
        return share * self._seconds - spent

    def improvements(self, quick: bool) -> Iterator[SearchResult]:
        """Yield ever better schemes, each of which the verifier has accepted."""
        yield self._best_known()
        for found in self._schedules(quick):
            for schedule in sorted(found, key=lambda schedule: schedule.merit, reverse=True):
                if schedule.merit > self._merit and (
                    result := self._verified(assemble(self._M, self._K, schedule))
                ):
                    yield result

    def _best_known(self) -> SearchResult:
        for known in known_schemes(self._M, self._K, self._max_slots):
            try:
                if result := self._verified(widened(known, self._M, self._K)):
                    return result
            except InputError:  # too large for this machine's memory, or a damaged record
                continue
        raise InternalError("the verifier accepts no known scheme, not even one symbol in one slot")

    def _schedules(self, quick: bool) -> Iterator[list[Schedule]]:
        """Take in family after family, and from time to time yield finite schedules of the mixes found."""
        K, pool = self._K, self._pool
        simple, mixes = list(pool.moves), []
        for number, (name, shape_types) in enumerate(islice(FAMILIES.items(), QUICK if quick else None), 1):
            if self._limit == upper_bound(self._M, K) or self._left(_EXPLORING) <= 0:
                break
            pool.explore(name, patterns(K, shape_types), lambda: self._left(_EXPLORING) > 0)
            if number == 1:
                simple += pool.support  # the paper's own moves
            limit, mix = exact_mix(K, pool.moves)
            if limit > self._limit:
                self._limit = limit
                mixes.append((limit, list(mix)))
            if number >= QUICK:  # the first families work together, and verifying takes longer than they do
                yield self._sized(mixes, simple)
                mixes = []
        yield self._sized(mixes, simple)

    def _sized(self, mixes: list[tuple[Fraction, list[Move]]], simple: list[Move]) -> list[Schedule]:
        """Schedules of the best mix, and of earlier ones while they might do better in the slots allowed."""
        found: list[Schedule] = []
        most = self._max_slots or DEFAULT_SLOTS
        for limit, mix in reversed(mixes):
            if limit >= max([self._merit[0], *(schedule.dof for schedule in found)]):
                found += schedules(mix, simple, limit, most, lambda: self._left(_SIZING) / 8)
        return found

    def _verified(self, scheme: Scheme) -> SearchResult | None:
        """The result that this scheme makes, if it holds and is the best so far."""
        report = verify(scheme, method="plan" if scheme.slots > _RANKED_SLOTS else "auto")
        if not report.holds or (report.dof, -report.slots) <= self._merit:
            return None
        M, K, self._merit = self._M, self._K, (report.dof, -report.slots)
        result = SearchResult(
            M=M, K=K, scheme=scheme, report=report, paper=papers_best(M, K), upper_bound=upper_bound(M, K),
            limit=report.dof, families=(),
        )  # fmt: skip
        return self.up_to_date(result)

    def up_to_date(self, best: SearchResult, interrupted: bool = False) -> SearchResult:
        """The result, with how far the search has come since it was found."""
        limit = max(self._limit, best.dof)
        return replace(best, limit=limit, families=self._pool.families(), interrupted=interrupted)


def search(
    M: int,
    K: int,
    *,
    time: float | None = None,
    max_slots: int | None = None,
    on_best: Callable[[SearchResult], object] | None = None,
    progress: Progress = silent,
) -> SearchResult:
    """Look for the scheme of highest DoF for M antennas and K receivers.

    It starts from the best scheme of the catalog or the stored records, with spare antennas and receivers
    left idle. Then ranks decide which slots are of use, a linear program mixes them, and an integer program
    turns the mix into a finite scheme. Every scheme is verified whole, and of two of one DoF the shorter is
    kept. ``max_slots`` limits them all; without it, a known scheme may be of any length, and a new one of
    1,000 slots.

    By default the most promising families of moves are searched, within two minutes. With ``time``, in
    seconds, all are, for at most that long. ``on_best`` is called with each improvement, and Ctrl-C returns
    the best so far, marked ``interrupted``.

    Raises :class:`InputError` unless M ≥ 1, 1 ≤ K ≤ 8, ``time`` > 0 and 1 ≤ ``max_slots`` ≤ 100,000.

    >>> found = search(2, 3)
    >>> str(found.dof), found.report.slots, found.verdict
    ('3/2', 8, 'proved')
    """
    M, K = whole("M", M, 1, limits.ANTENNAS), whole("K", K, 1, MOST_RECEIVERS)
    most = None if max_slots is None else whole("the number of slots allowed", max_slots, 1, MOST_SLOTS)
    seconds = check_run(DEFAULT_SECONDS if time is None else time, on_best, progress)
    if 1 < M < K and K > 4:  # else the families run out, or the outer bound is met, before the time does
        expect(seconds, "the search")
    running = _Search(M, K, seconds, most, progress)
    best, interrupted = follow(running.improvements(quick=time is None), on_best)
    assert best is not None  # the first is a known scheme
    return running.up_to_date(best, interrupted)

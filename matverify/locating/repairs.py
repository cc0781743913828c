"""The search for small edits that make a refuted file hold. The verifier has the last word on each."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress

from matverify.errors import InputError
from matverify.locating import rewrites
from matverify.locating.budget import Budget
from matverify.locating.candidates import Candidate, Candidates
from matverify.locating.places import MOST_PLACES, claim_statement
from matverify.locating.rewrites import Rewrite
from matverify.locating.sketch import Sketch
from matverify.locating.values import Values
from matverify.scheme.model import Scheme, Source
from matverify.scheme.reader import parse
from matverify.verifier import verify
from matverify.verifier.causality import find_violation
from matverify.verifier.report import Repair, Report

_EACH_LINE = 12  # how many of its candidates may be put to the verifier
_FAR_WORSE = 4.0  # once an edit is verified, one that costs so much more is not worth showing
_TO_LOOK_ON = 0.3  # the part of the budget left that then goes into edits of other lines


def find_repairs(scheme: Scheme, source: Source, report: Report, seconds: float) -> tuple[list[Repair], bool]:
    """Verified edits, each of another line, the likeliest first; and whether the time ran out."""
    budget = Budget(seconds)
    search = _Search(scheme, source, report, budget)
    with budget.share(1):
        search.run()
    return search.repairs, budget.ran_out


class _Search:
    def __init__(self, scheme: Scheme, source: Source, report: Report, budget: Budget) -> None:
        self._scheme, self._source, self._report, self._budget = scheme, source, report, budget
        self._reading_cost = 500 + 3 * sum(map(len, source.lines))
        self._tries = Counter[int]()  # by line
        self.repairs: list[Repair] = []

    def run(self) -> None:
        """Try the scheme's own lines first, and the setting only if no edit of those will do."""
        scheme, source, budget = self._scheme, self._source, self._budget
        claim = claim_statement(scheme, source)
        if claim and not any(receiver._fails for receiver in self._report.receivers):
            self._try_each(rewrites.of_the_claim(scheme, claim))
        elif not claim:
            # A receiver that wants nothing suggests a slip in the setting, so more is kept for that.
            is_idle = any(not receiver.wanted and not receiver.secret for receiver in self._report.receivers)
            with budget.share(0.4 if is_idle else 0.85):
                self._try_edits()
            if not self.repairs:
                self._try_each(rewrites.of_whole_slots(scheme, source))
        if not self.repairs:
            shortfalls = (receiver.shortfall for receiver in self._report.receivers if receiver.shortfall)
            lost = {name for shortfall in shortfalls for name in shortfall.undecodable}
            with budget.share(0.8):
                self._try_each(rewrites.of_the_setting(scheme, source, lost))
        if not self.repairs:
            self._try_each(rewrites.without_a_rule(source))

    def _try_each(self, candidates: Iterable[Rewrite]) -> None:
        for rewrite in candidates:
            if self._is_wanted(rewrite):
                self._try(rewrite, screened=rewrite.changes == "claim")

    def _is_wanted(self, rewrite: Rewrite) -> bool:
        return len(self.repairs) < MOST_PLACES and all(r.line != rewrite.number for r in self.repairs)

    def _try(self, rewrite: Rewrite, screened: bool) -> bool:
        """Read and verify the edited file, and keep the edit if it holds."""
        self._budget.charge(self._reading_cost)
        with suppress(InputError):
            edited = parse(rewrite.applied(self._source.lines), self._source.name)
            if rewrite.changes == "setting" and _gives_away(edited):
                return False
            if find_violation(edited) or not (screened or self._seems_to_hold(edited)):
                return False
            cost = 3_000 * len(edited.receivers) + 60 * edited.terms + 20_000 * len(edited.wheres)
            self._budget.charge(cost, overdraw=True)  # or all the search would be for nothing
            if report := verify(edited, seed=self._report.seed):
                number, text, old, new, changes = rewrite
                self.repairs.append(Repair(number, old, new, text, report.verdict, changes))
                return True
        return False

    def _evaluated(self, scheme: Scheme) -> Values:
        assert scheme.source is not None
        self._budget.charge(self._reading_cost)
        return Values(Sketch(scheme, scheme.source, self._report.seed), self._budget)

    def _seems_to_hold(self, edited: Scheme) -> bool:
        values = self._evaluated(edited)
        return not values.broken and values.hold()

    def _try_edits(self) -> None:
        candidates = Candidates(self._evaluated(self._scheme), self._report.violation, self._budget)
        remaining = iter(candidates.likeliest_first())
        for candidate in remaining:
            if self._try_candidate(candidates, candidate):
                with self._budget.share(_TO_LOOK_ON):
                    for other in remaining:
                        if len(self.repairs) == MOST_PLACES or other.cost > candidate.cost + _FAR_WORSE:
                            break
                        self._try_candidate(candidates, other)
                return

    def _try_candidate(self, candidates: Candidates, candidate: Candidate) -> bool:
        rewrite = candidates.rewrite(candidate)
        if not rewrite or not self._is_wanted(rewrite) or self._tries[rewrite.number] == _EACH_LINE:
            return False
        if not candidates.confirms(candidate):
            return False
        self._tries[rewrite.number] += 1
        return self._try(rewrite, screened=True)


def _gives_away(scheme: Scheme) -> bool:
    """Whether a receiver knows in advance what it wants, which meets that goal for nothing."""
    return any(set(message.wanted_by) & set(message.known_to) for message in scheme.setting.messages)

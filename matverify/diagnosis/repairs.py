"""The search for small edits that make a refuted file hold. The verifier has the last word on each."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from matverify.diagnosis import rewrites
from matverify.diagnosis.budget import Budget
from matverify.diagnosis.candidates import Candidate, Candidates
from matverify.diagnosis.places import MOST_PLACES, false_claim_line
from matverify.diagnosis.random_point import Evaluation
from matverify.diagnosis.rewrites import Rewrite
from matverify.diagnosis.written_scheme import WrittenScheme
from matverify.errors import InputError
from matverify.language.reader import parse
from matverify.model.scheme import Scheme
from matverify.verifier import verify
from matverify.verifier.causality import find_violation
from matverify.verifier.overlap import find_clash
from matverify.verifier.report import Repair, Report

_MOST_TRIES_A_LINE = 12  # candidates that are put to the verifier
_MOST_EXTRA_COST = 4.0  # once an edit is verified, one that costs so much more is not shown
_SHARE_FOR_OTHER_LINES = 0.3  # of the budget that is left then

# Steps of the budget: to read a file, and to verify it.
_TO_READ, _EACH_CHARACTER = 500, 5
_EACH_RECEIVER, _EACH_TERM, _EACH_WHERE = 3_000, 60, 20_000


def find_repairs(written: WrittenScheme, report: Report, seconds: float) -> tuple[list[Repair], bool]:
    """Verified edits, each of another line, the likeliest first; and whether the time ran out."""
    budget = Budget(seconds)
    search = _RepairSearch(written, report, budget)
    with budget.share(1):
        search.run()
    return search.repairs, budget.ran_out


class _RepairSearch:
    def __init__(self, written: WrittenScheme, report: Report, budget: Budget) -> None:
        self._written, self._source, self._report, self._budget = written, written.source, report, budget
        self._characters = sum(map(len, written.source.lines))
        self._tries = Counter[int]()  # by line
        self.repairs: list[Repair] = []

    def run(self) -> None:
        """Try the scheme's own lines first, and the setting only if no edit of those will do."""
        written, budget = self._written, self._budget
        claim = false_claim_line(written.original)
        if claim and not any(receiver._fails for receiver in self._report.receivers):
            self._try_each(rewrites.of_the_claim(written, claim))
        elif not claim and not find_clash(written.original):  # a random point says nothing of a clash
            # A receiver that wants nothing suggests a slip in the setting, so more is kept for that.
            is_idle = any(not receiver.wanted and not receiver.secret for receiver in self._report.receivers)
            with budget.share(0.4 if is_idle else 0.85):
                self._try_edits()
            if not self.repairs:
                self._try_each(rewrites.of_whole_slots(written))
        if not self.repairs:
            shortfalls = (receiver.shortfall for receiver in self._report.receivers if receiver.shortfall)
            lost = {name for shortfall in shortfalls for name in shortfall.undecodable}
            with budget.share(0.8):
                self._try_each(rewrites.of_the_setting(written, lost))
        if not self.repairs:
            self._try_each(rewrites.without_a_statement(written))

    def _try_each(self, candidates: Iterable[Rewrite]) -> None:
        for rewrite in candidates:
            if self._is_wanted(rewrite):
                self._try(rewrite, filtered=rewrite.changes == "claim")

    def _is_wanted(self, rewrite: Rewrite) -> bool:
        return len(self.repairs) < MOST_PLACES and all(r.line != rewrite.number for r in self.repairs)

    def _try(self, rewrite: Rewrite, filtered: bool) -> bool:
        """Read and verify the edited file, and keep the edit if it holds."""
        self._budget.charge(_TO_READ + _EACH_CHARACTER * self._characters)
        with suppress(InputError):
            edited = parse(rewrite.applied(self._source.lines), self._source.name)
            if rewrite.changes == "setting" and _drops_a_goal(self._written.original, edited):
                return False
            if find_violation(edited) or not (filtered or self._seems_to_hold(edited)):
                return False
            cost = (
                _EACH_RECEIVER * len(edited.receivers)
                + _EACH_TERM * edited.terms
                + _EACH_WHERE * len(edited.wheres)
            )
            self._budget.charge(cost, overdraw=True)  # an edit that got this far is always verified
            if report := verify(edited, seed=self._report.seed):
                number, text, old, new, changes = rewrite
                self.repairs.append(Repair(number, old, new, text, report.verdict, changes))
                return True
        return False

    def _seems_to_hold(self, edited: Scheme) -> bool:
        evaluation = self._evaluated(edited)
        return not evaluation.broken and evaluation.holds()

    def _evaluated(self, scheme: Scheme) -> Evaluation:
        self._budget.charge(_TO_READ + _EACH_CHARACTER * self._characters)
        written = self._written if scheme is self._written.original else WrittenScheme(scheme)
        return Evaluation(written, self._report.seed, self._budget)

    def _try_edits(self) -> None:
        candidates = Candidates(self._evaluated(self._written.original), self._report.violation, self._budget)
        remaining = iter(candidates.likeliest_first())
        for candidate in remaining:
            if self._try_candidate(candidates, candidate):
                with self._budget.share(_SHARE_FOR_OTHER_LINES):
                    for other in remaining:
                        if len(self.repairs) == MOST_PLACES or other.cost > candidate.cost + _MOST_EXTRA_COST:
                            break
                        self._try_candidate(candidates, other)
                return

    def _try_candidate(self, candidates: Candidates, candidate: Candidate) -> bool:
        rewrite = candidates.rewrite(candidate)
        if not rewrite or not self._is_wanted(rewrite) or self._tries[rewrite.number] == _MOST_TRIES_A_LINE:
            return False
        if not candidates.confirms(candidate):
            return False
        self._tries[rewrite.number] += 1
        return self._try(rewrite, filtered=True)


def _drops_a_goal(scheme: Scheme, edited: Scheme) -> bool:
    """Whether an edit of the setting changes a secret, or hands a receiver what it wants in advance."""
    if any(not np.array_equal(scheme.secret(r), edited.secret(r)) for r in range(len(scheme.receivers))):
        return True
    return any(set(message.wanted_by) & set(message.known_to) for message in edited.setting.messages)

"""The search for small edits that make a refuted file hold. The verifier has the last word on each."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from matverify.errors import InputError
from matverify.locating import rewrites
from matverify.locating.budget import Budget, Spent
from matverify.locating.edits import Change, Edits, Pool, edits_of
from matverify.locating.likelihood import Likelihood
from matverify.locating.modular import LONGEST
from matverify.locating.places import MOST_PLACES, claim_statement
from matverify.locating.rewrites import Rewrite
from matverify.locating.screen import Screen
from matverify.locating.sketch import NEVER_SENT, Form, Sketch, Statement
from matverify.locating.values import Values
from matverify.scheme.model import Scheme, Source
from matverify.scheme.reader import parse
from matverify.verifier import verify
from matverify.verifier.causality import find_violation
from matverify.verifier.report import Repair, Report

Candidate = tuple[float, Edits, int]
"""A cost, some edits, and the place in the pool of the one that is meant."""

_MOST_ENTRIES = 12_000_000  # operands times symbols and equations: it bounds the memory of a sketch
_KEPT_FOR_VERIFYING = 0.35  # of the budget
_EACH_LINE, _EACH_EDIT = 12, 4  # how many of its candidates may be tried
_FAR_WORSE = 4.0  # once an edit is verified, one that costs so much more is not worth showing
_AWAY_FROM_THE_FAULT = 2.0


def find_repairs(scheme: Scheme, source: Source, report: Report, seconds: float) -> list[Repair]:
    """Verified edits, each of another line, the likeliest first."""
    search = _Search(scheme, source, report, Budget(seconds))
    with suppress(Spent):
        search.run()
    return search.repairs


class _Search:
    def __init__(self, scheme: Scheme, source: Source, report: Report, budget: Budget) -> None:
        self._scheme, self._source, self._report, self._budget = scheme, source, report, budget
        self._reading_cost = 500 + 3 * sum(map(len, source.lines))
        self.repairs: list[Repair] = []

    def run(self) -> None:
        scheme, source = self._scheme, self._source
        equations, symbols = scheme.slots * len(scheme.row_owner), len(scheme.symbol_values())
        if claim := claim_statement(scheme, source):
            if not any(receiver._fails for receiver in self._report.receivers):
                self._try_each(rewrites.of_the_claim(scheme, claim))
            return
        if scheme.terms * (symbols + equations) > _MOST_ENTRIES or max(symbols, equations) > LONGEST:
            return
        self._budget.charge(self._reading_cost)
        self._try_edits(Sketch(scheme, source, self._report.seed))
        if not self.repairs:
            self._try_each(rewrites.of_whole_slots(scheme, source))
        if not self.repairs:
            self._try_each(rewrites.of_the_setting(scheme, source))

    def _try_each(self, candidates: Iterable[Rewrite]) -> None:
        for rewrite in candidates:
            if self._is_wanted(rewrite):
                self._try(rewrite, screened=rewrite.changes == "claim")

    def _is_wanted(self, rewrite: Rewrite) -> bool:
        return len(self.repairs) < MOST_PLACES and all(r.line != rewrite.number for r in self.repairs)

    def _try(self, rewrite: Rewrite, screened: bool = True) -> bool:
        """Read and verify the edited file, and keep the edit if it holds."""
        self._budget.charge(self._reading_cost)
        with suppress(InputError):
            edited = parse(rewrite.applied(self._source.lines), self._source.name)
            if find_violation(edited) or not (screened or self._seems_to_hold(edited)):
                return False
            self._budget.charge(3_000 * len(edited.receivers) + 4 * edited.terms + 5_000 * len(edited.wheres))
            if report := verify(edited, seed=self._report.seed):
                number, text, old, new, changes = rewrite
                self.repairs.append(Repair(number, old, new, text, report.verdict, changes))
                return True
        return False

    def _seems_to_hold(self, edited: Scheme) -> bool:
        assert edited.source is not None
        self._budget.charge(self._reading_cost)
        values = Values(Sketch(edited, edited.source, self._report.seed), self._budget)
        return not values.broken and values.hold()

    def _try_edits(self, sketch: Sketch) -> None:
        finder, tries, best = _Finder(sketch, self._report, self._budget), Counter[int](), np.inf
        for cost, edits, choice in finder.candidates():
            if len(self.repairs) == MOST_PLACES or cost > best + _FAR_WORSE:
                return
            if not (rewrite := finder.rewrite(edits, choice)) or not self._is_wanted(rewrite):
                continue
            if tries[rewrite.number] < _EACH_LINE and finder.confirms(edits, choice):
                tries[rewrite.number] += 1
                if self._try(rewrite):
                    best = min(best, cost)


class _Finder:
    """Lists the edits that may mend a sketch, the likeliest first."""

    def __init__(self, sketch: Sketch, report: Report, budget: Budget) -> None:
        self._sketch, self._budget, self._violation = sketch, budget, report.violation
        self._values, self._pool = Values(sketch, budget), Pool(sketch)
        self._likelihood = Likelihood(sketch, self._pool)
        self._behind_a_where = sketch.behind([node for s in sketch.statements for node in s.conditions])

    def candidates(self) -> list[Candidate]:
        """Those that the screen passes, and the likeliest of those that it cannot judge."""
        nodes = sorted(self._suspects(), key=lambda n: (self._away(n) + self._likelihood.settledness(n), n))
        found = list(self._unscreened([node for node in nodes if node in self._behind_a_where]))
        if not self._values.broken:
            found += self._screened([node for node in nodes if node not in self._behind_a_where])
        return sorted(found, key=lambda candidate: candidate[0])

    def confirms(self, edits: Edits, choice: int) -> bool:
        """Whether a candidate meets every goal at the sketch's point."""
        if edits.node not in self._behind_a_where:
            return True
        added = [(edits.scale, self._pool.nodes[choice])] if edits.scale else []
        return self._values.hold_with(edits.node, edits.kept + added)

    def rewrite(self, edits: Edits, choice: int) -> Rewrite | None:
        """A candidate as a change to the text."""
        node = self._sketch.nodes[edits.node]
        assert node.statement is not None
        line, shown = node.statement.line, node.words
        if node.form is Form.SILENT:
            shown = range(3, len(line.words) - 1)
        elif edits.change is Change.CHANNEL:
            shown = edits.words
        self._budget.charge(10 + len(line.words) / 2)
        return rewrites.rewritten(line, edits.words, edits.text.format(self._pool.texts[choice]), shown)

    def _suspects(self) -> set[int]:
        """The nodes that are sent, and that lie behind every fault whose place is known."""
        sketch = self._sketch
        suspects = {node for s in sketch.statements if s.due != NEVER_SENT for node in s.nodes}
        for statement in self._values.broken:
            suspects &= sketch.behind(statement.conditions)
        if self._violation:
            suspects &= sketch.behind([sketch.heard[c] for c in sketch.channels(self._violation.slot)])
        return suspects

    def _away(self, number: int) -> float:
        """The cost of a node's distance from the ``where`` that is broken, or from what is sent too soon."""
        node = self._sketch.nodes[number]
        assert node.statement is not None
        if self._violation:
            is_sent_there = node.statement.due == self._violation.slot
            named = (
                self._sketch.spelt(node.channel)
                if node.channel
                else node.statement.line.words[node.words.start]
            )
            is_named = named in (link.removesuffix("(…)") for link in self._violation.chain)
            return _AWAY_FROM_THE_FAULT * ((not is_sent_there) + (not is_named))
        broken: list[Statement] = self._values.broken
        return _AWAY_FROM_THE_FAULT if broken and node.statement not in broken else 0.0

    def _has_time(self) -> bool:
        return self._budget.left > _KEPT_FOR_VERIFYING * self._budget.seconds

    def _ranked(self, edits: Edits, choices: np.ndarray, most: int) -> Iterator[Candidate]:
        self._budget.charge(25 + len(self._pool.nodes) / 20 + min(most, len(choices)))
        costs = self._likelihood.costs(edits)[choices] + self._away(edits.node)
        for index in np.argsort(costs, kind="stable")[:most].tolist():
            yield float(costs[index]), edits, int(choices[index])

    def _unscreened(self, nodes: list[int]) -> Iterator[Candidate]:
        for node in nodes:
            if self._has_time():
                for edits in edits_of(self._sketch, self._pool, node):
                    yield from self._ranked(edits, edits.choices, 40)

    def _screened(self, nodes: list[int]) -> Iterator[Candidate]:
        screen = Screen(self._values, self._pool, self._budget)
        # Other values in place of one come first, as they are the commonest slips.
        for node in sorted(nodes, key=lambda node: self._sketch.nodes[node].form is Form.SUM):
            if self._has_time() and screen.may_mend(node):
                for edits in edits_of(self._sketch, self._pool, node):
                    if len(passing := screen.passing(edits)):
                        yield from self._ranked(edits, passing, _EACH_EDIT)

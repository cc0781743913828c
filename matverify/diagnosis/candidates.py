"""The edits that may mend a file's ``let`` and ``slot`` statements, the likeliest first."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from matverify.diagnosis.budget import Budget
from matverify.diagnosis.edit_filter import EditFilter
from matverify.diagnosis.edits import Change, Edits, Replacements, edited_terms, edits_of
from matverify.diagnosis.likelihood import Likelihood
from matverify.diagnosis.rewrites import Rewrite, rewritten
from matverify.diagnosis.sketch import NEVER_SENT, LetOrSlot
from matverify.diagnosis.values import Evaluation
from matverify.language.spans import Syntax
from matverify.model.scheme import Indices
from matverify.verifier.report import Violation

_FILTERED, _UNFILTERED = 4, 20  # how many values are kept for one place in the text
_AWAY_FROM_THE_FAULT = 2.0


class Candidate(NamedTuple):
    """One of some edits, by the place of its value in the pool."""

    cost: float
    edits: Edits
    choice: int


class Candidates:
    """Filters all edits of a node at once where it can. The others are left to be evaluated one by one."""

    def __init__(self, evaluation: Evaluation, violation: Violation | None, budget: Budget) -> None:
        self._evaluation, self._violation, self._budget = evaluation, violation, budget
        self._written = written = evaluation.written
        budget.charge(steps=12 * len(written.nodes))
        self._pool = Replacements(written)
        self._likelihood = Likelihood(written, self._pool, evaluation.idle)
        self._near = set(evaluation.broken) or self._round_idle_entries()
        self._unfiltered = written.behind(written.scheme.conditions.tolist())
        self._unfiltered.update(statement.rows[0] for statement in written.statements if statement.rows)

    def likeliest_first(self) -> list[Candidate]:
        """Those that the filter passes, and the likeliest of those that it cannot judge."""
        written, found = self._written, list[Candidate]()
        nodes = sorted(self._suspects(), key=self._urgency)
        with self._budget.share(0.2):
            for node in (node for node in nodes if node in self._unfiltered):
                for edits in edits_of(written, self._pool, node):
                    found += self._cheapest(edits, edits.choices, _UNFILTERED)
        if not self._evaluation.broken:
            with self._budget.share(0.75):
                edit_filter = EditFilter(self._evaluation, self._pool, self._budget)
                for node in (n for n in nodes if n not in self._unfiltered and edit_filter.may_mend(n)):
                    for edits in edits_of(written, self._pool, node):
                        found += self._cheapest(edits, edit_filter.passing(edits), _FILTERED)
        return sorted(found, key=lambda candidate: candidate.cost)

    def confirms(self, candidate: Candidate) -> bool:
        """Whether a candidate meets every goal at the random point."""
        if candidate.edits.node not in self._unfiltered:
            return True
        return self._evaluation.holds_with(
            edited_terms(self._written, candidate.edits, self._pool.nodes[candidate.choice])
        )

    def rewrite(self, candidate: Candidate) -> Rewrite | None:
        """A candidate as a change to the text."""
        edits = candidate.edits
        node = self._written.nodes[edits.node]
        line, shown = node.statement.line, node.words
        if node.syntax is Syntax.SILENT:
            shown = range(3, len(line.words) - 1)
        elif edits.change is Change.CHANNEL:
            shown = edits.words
        self._budget.charge(steps=10 + len(line.words) / 2)
        return rewritten(line, edits.words, edits.text.format(self._pool.texts[candidate.choice]), shown)

    def _round_idle_entries(self) -> set[LetOrSlot]:
        """Each ``where`` that has no use for an entry of a mix, and the slots that it names."""
        written = self._written
        wheres = {written.nodes[node].statement for node in self._evaluation.idle}
        slots = {channel.slot for s in wheres for node in s.nodes if (channel := written.nodes[node].channel)}
        return wheres | {s for s in written.statements if s.rows and s.due in slots}

    def _suspects(self) -> set[int]:
        """The nodes that are sent, and that lie behind every fault whose place is known."""
        written = self._written
        suspects = {node for s in written.statements if s.due != NEVER_SENT for node in s.nodes}
        for statement in self._evaluation.broken:
            suspects &= written.behind(statement.where.conditions if statement.where else ())
        if self._violation:
            suspects &= written.behind([written.heard[c] for c in written.channels(self._violation.slot)])
        return suspects

    def _urgency(self, node: int) -> tuple[float, int]:
        """The order in which to look at nodes. A slip in one value is commoner than a term left out."""
        is_sum = self._written.nodes[node].syntax is Syntax.SUM
        lone_term = is_sum and len(self._written.nodes[node].terms) == 1
        return self._away(node) + self._likelihood.settledness(node) + (3 if lone_term else 0), node

    def _away(self, number: int) -> float:
        """The cost of a node's distance from a ``where`` that is amiss, or from what is sent too soon."""
        node = self._written.nodes[number]
        if not self._violation:
            return _AWAY_FROM_THE_FAULT if self._near and node.statement not in self._near else 0.0
        if node.channel:
            is_in_chain = node.channel.slot in self._violation._slots
        else:
            is_in_chain = node.statement.line.words[node.words.start] in self._violation.chain
        cost = 0.0 if node.statement.due == self._violation.slot else _AWAY_FROM_THE_FAULT
        return cost if is_in_chain else cost + _AWAY_FROM_THE_FAULT

    def _cheapest(self, edits: Edits, choices: Indices, most: int) -> Iterator[Candidate]:
        if len(choices):
            self._budget.charge(steps=40 + min(most, len(choices)), entries=15 * len(self._pool.nodes))
            costs = self._likelihood.costs(edits)[choices] + self._away(edits.node)
            best = np.argsort(costs, kind="stable")[:most]
            for cost, choice in zip(costs[best].tolist(), choices[best].tolist(), strict=True):
                if cost < inf:
                    yield Candidate(cost, edits, choice)

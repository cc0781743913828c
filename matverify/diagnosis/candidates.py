"""The edits that may mend a file's ``let`` and ``slot`` statements, the likeliest first."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from matverify.diagnosis.budget import Budget
from matverify.diagnosis.edit_filter import EditFilter
from matverify.diagnosis.edits import Change, Edits, Replacements, edited_terms, edits_of
from matverify.diagnosis.random_point import Evaluation
from matverify.diagnosis.rewrites import Rewrite, rewritten
from matverify.diagnosis.written_scheme import NEVER_SENT, LetOrSlot, WrittenScheme
from matverify.language.spans import Syntax
from matverify.language.tokens import Line
from matverify.model.scheme import Indices
from matverify.verifier.report import Violation

Costs = NDArray[np.float64]

# Costs only order the edits: a lower one is tried sooner.
_COST = {
    Change.VALUE: 2.0,
    Change.CHANNEL: 2.0,
    Change.ORDER: 2.5,
    Change.SIGN: 2.0,
    Change.REMOVAL: 3.0,
    Change.ENTRY: 5.0,
    Change.PLUS: 5.5,
    Change.MINUS: 6.5,
}
_UNLIKE = 1.5  # the new value is spelt unlike the old
_OTHER_SORT = 4.0  # a name in place of an equation, or the reverse
_UNUSED = 2.5  # gained by using a name that nothing uses, and lost by leaving one so
_FAMILIAR = 1.0  # gained by making a run of three words that the file has elsewhere, and lost by breaking one
_WORD = re.compile(r"[^-+*/()\[\],:=\s]+")
_HOLE = "{}"
_FILTERED, _UNFILTERED = 4, 20  # how many values are kept for one place in the text
_AWAY_FROM_THE_FAULT = 2.0


def _runs(words: list[str]) -> list[tuple[str, ...]]:
    return list(zip(words, words[1:], words[2:], strict=False))


class _Habits:
    """The runs of three words in a file, signs left out. A slip often makes runs that stand nowhere else."""

    def __init__(self, written: WrittenScheme, pool: Replacements) -> None:
        self._counts = Counter(
            run for s in written.statements for run in _runs(_WORD.findall(" ".join(s.line.words)))
        )
        place = {text: index for index, text in enumerate(pool.texts)}
        self._fillers: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for run in self._counts:
            for at, word in enumerate(run):
                if word in place:
                    self._fillers[*run[:at], _HOLE, *run[at + 1 :]].append(place[word])

    def _round(self, line: Line, words: range, middle: str) -> list[tuple[str, ...]]:
        """The runs that would touch this text, were it to stand for these words."""
        before = _WORD.findall(" ".join(line.words[max(0, words.start - 10) : words.start]))
        after = _WORD.findall(" ".join(line.words[words.stop : words.stop + 10]))
        return _runs([*before[-2:], *_WORD.findall(middle), *after[:2]])

    def standing(self, line: Line, words: range) -> list[tuple[str, ...]]:
        """The runs that touch these words now."""
        return self._round(line, words, " ".join(line.words[words.start : words.stop]))

    def familiar(self, runs: list[tuple[str, ...]]) -> int:
        """How many of these runs, which the file has, it has again."""
        return sum(self._counts[run] > 1 for run in runs)

    def add_to(self, costs: Costs, line: Line, edits: Edits) -> None:
        """Charge for the familiar runs that an edit breaks, and credit those that it makes."""
        old = self.standing(line, edits.words)
        costs += _FAMILIAR * self.familiar(old)
        for run in self._round(line, edits.words, edits.text):
            if _HOLE in run:
                costs[self._fillers.get(run, [])] -= _FAMILIAR
            elif self._counts[run] > (run in old):
                costs -= _FAMILIAR


class Likelihood:
    """Judges an edit by its kind, by spelling, and by how the rest of the file uses the values."""

    def __init__(self, written: WrittenScheme, pool: Replacements, idle: set[int]) -> None:
        """A use among the ``idle`` nodes has no effect, so it does not count."""
        self._written, self._pool, self._habits = written, pool, _Habits(written, pool)
        place = {node: index for index, node in enumerate(pool.nodes)}
        self._place = {  # in the pool, of what each use stands for
            number: place[node.terms[0][1]]
            for number, node in written.nodes.items()
            if node.syntax is Syntax.USE
        }
        unused = idle | {operand for entry in idle for _, operand in written.nodes[entry].terms}
        used = [place for node, place in self._place.items() if node not in unused]
        self._uses = np.bincount(np.array(used, int), minlength=len(pool.nodes))
        self._gains = np.where(self._uses == 0, np.where(pool.is_heard, _UNUSED / 5, _UNUSED), 0)
        self._gains[0] = 0
        self._spelling = cache(self._spelling_costs)

    def costs(self, edits: Edits) -> Costs:
        """The cost of the edit for each value of the pool."""
        pool, node = self._pool, self._written.nodes[edits.node]
        costs: Costs = _COST[edits.change] - self._gains
        self._habits.add_to(costs, node.statement.line, edits)
        if edits.change is Change.VALUE:
            costs += self._if_last_use(edits.node)
            costs[self._place[edits.node]] = np.inf  # that would be no change
            if node.channel:
                differences = (pool.channels != node.channel).sum(axis=1)
                costs += np.where(pool.is_heard, np.where(differences > 1, 2 * _UNLIKE, 0), _OTHER_SORT)
                costs[abs(pool.channels[:, 1] - node.channel.slot) > 1] += _UNLIKE / 3
            else:
                costs += self._spelling(self._place[edits.node])
        return costs

    def settledness(self, number: int) -> float:
        """How much speaks against changing a node: the file has its like, or it is a name's only use."""
        node = self._written.nodes[number]
        runs = self._habits.standing(node.statement.line, node.words[:20])
        return self._if_last_use(number) + 3 * _FAMILIAR * self._habits.familiar(runs) / max(1, len(runs))

    def _if_last_use(self, node: int) -> float:
        old = self._place.get(node)
        return _UNUSED if old and self._uses[old] == 1 and not self._pool.is_heard[old] else 0.0

    def _spelling_costs(self, old: int) -> Costs:
        pool = self._pool
        costs = np.full(len(pool.nodes), _OTHER_SORT)
        for index in range(1, len(pool.nodes) - int(pool.is_heard.sum())):
            costs[index] = 0 if _are_alike(pool.texts[old], pool.texts[index]) else _UNLIKE
        return costs


def _are_alike(one: str, other: str) -> bool:
    """Whether two names differ in one character, or only in their last digits."""
    if len(one) == len(other) and sum(a != b for a, b in zip(one, other, strict=True)) == 1:
        return True
    return one.rstrip("0123456789'") == other.rstrip("0123456789'")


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

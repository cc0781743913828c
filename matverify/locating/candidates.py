"""The edits that may mend a file's ``let`` and ``slot`` statements, the likeliest first."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from matverify.locating.budget import Budget
from matverify.locating.edits import Change, Edits, Pool, edits_of, made
from matverify.locating.likelihood import Likelihood
from matverify.locating.rewrites import Rewrite, rewritten
from matverify.locating.screen import Screen
from matverify.locating.sketch import NEVER_SENT, Form, Statement
from matverify.locating.values import Values
from matverify.scheme.model import Indices
from matverify.verifier.report import Violation

_SCREENED, _UNSCREENED = 4, 20  # how many values are kept for one place in the text
_AWAY_FROM_THE_FAULT = 2.0


class Candidate(NamedTuple):
    """One of some edits, by the place of its value in the pool."""

    cost: float
    edits: Edits
    choice: int


class Candidates:
    """Screens all edits of a node at once where it can. The others are left to be evaluated one by one."""

    def __init__(self, values: Values, violation: Violation | None, budget: Budget) -> None:
        self._values, self._violation, self._budget = values, violation, budget
        self._sketch = sketch = values.sketch
        budget.charge(12 * len(sketch.nodes))
        self._pool = Pool(sketch)
        self._likelihood = Likelihood(sketch, self._pool, values.idle)
        self._near = set(values.broken) or self._round_idle_entries()
        self._unscreened = sketch.behind([node for s in sketch.statements for node in s.conditions])
        self._unscreened.update(n for n, node in enumerate(sketch.nodes) if node.form is Form.VECTOR)

    def likeliest_first(self) -> list[Candidate]:
        """Those that the screen passes, and the likeliest of those that it cannot judge."""
        sketch, found = self._sketch, list[Candidate]()
        nodes = sorted(self._suspects(), key=self._urgency)
        with self._budget.share(0.2):
            for node in (node for node in nodes if node in self._unscreened):
                for edits in edits_of(sketch, self._pool, node):
                    found += self._cheapest(edits, edits.choices, _UNSCREENED)
        if not self._values.broken:
            with self._budget.share(0.75):
                screen = Screen(self._values, self._pool, self._budget)
                for node in (n for n in nodes if n not in self._unscreened and screen.may_mend(n)):
                    for edits in edits_of(sketch, self._pool, node):
                        found += self._cheapest(edits, screen.passing(edits), _SCREENED)
        return sorted(found, key=lambda candidate: candidate.cost)

    def confirms(self, candidate: Candidate) -> bool:
        """Whether a candidate meets every goal at the sketch's point."""
        if candidate.edits.node not in self._unscreened:
            return True
        return self._values.hold_with(made(self._sketch, candidate.edits, self._pool.nodes[candidate.choice]))

    def rewrite(self, candidate: Candidate) -> Rewrite | None:
        """A candidate as a change to the text."""
        edits = candidate.edits
        node = self._sketch.nodes[edits.node]
        assert node.statement is not None
        line, shown = node.statement.line, node.words
        if node.form is Form.SILENT:
            shown = range(3, len(line.words) - 1)
        elif edits.change is Change.CHANNEL:
            shown = edits.words
        self._budget.charge(10 + len(line.words) / 2)
        return rewritten(line, edits.words, edits.text.format(self._pool.texts[candidate.choice]), shown)

    def _round_idle_entries(self) -> set[Statement]:
        """Each ``where`` that has no use for an entry of a mix, and the slots that it names."""
        sketch = self._sketch
        wheres = {s for node in self._values.idle if (s := sketch.nodes[node].statement)}
        slots = {channel.slot for s in wheres for node in s.nodes if (channel := sketch.nodes[node].channel)}
        return wheres | {s for s in sketch.statements if s.vector and s.due in slots}

    def _suspects(self) -> set[int]:
        """The nodes that are sent, and that lie behind every fault whose place is known."""
        sketch = self._sketch
        suspects = {node for s in sketch.statements if s.due != NEVER_SENT for node in s.nodes}
        for statement in self._values.broken:
            suspects &= sketch.behind(statement.conditions)
        if self._violation:
            suspects &= sketch.behind([sketch.heard[c] for c in sketch.channels(self._violation.slot)])
        return suspects

    def _urgency(self, node: int) -> tuple[float, int]:
        """The order in which to look at nodes. A slip in one value is commoner than a term left out."""
        is_sum = self._sketch.nodes[node].form is Form.SUM
        lone_term = is_sum and len(self._sketch.nodes[node].terms) == 1
        return self._away(node) + self._likelihood.settledness(node) + (3 if lone_term else 0), node

    def _away(self, number: int) -> float:
        """The cost of a node's distance from a ``where`` that is amiss, or from what is sent too soon."""
        node = self._sketch.nodes[number]
        assert node.statement is not None
        if not self._violation:
            return _AWAY_FROM_THE_FAULT if self._near and node.statement not in self._near else 0.0
        spelt = (
            self._sketch.spelt(node.channel) if node.channel else node.statement.line.words[node.words.start]
        )
        chain = [link.removesuffix("(…)") for link in self._violation.chain]
        return _AWAY_FROM_THE_FAULT * sum([node.statement.due != self._violation.slot, spelt not in chain])

    def _cheapest(self, edits: Edits, choices: Indices, most: int) -> Iterator[Candidate]:
        if len(choices):
            self._budget.charge(40 + len(self._pool.nodes) / 20 + min(most, len(choices)))
            costs = self._likelihood.costs(edits)[choices] + self._away(edits.node)
            for index in np.argsort(costs, kind="stable")[:most].tolist():
                if np.isfinite(costs[index]):
                    yield Candidate(float(costs[index]), edits, int(choices[index]))

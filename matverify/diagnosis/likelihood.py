"""Which edits are the likeliest to undo a slip. This only orders them: a lower cost is tried sooner."""

import re
from collections import Counter, defaultdict
from functools import cache

import numpy as np
from numpy.typing import NDArray

from matverify.diagnosis.edits import Change, Edits, Replacements
from matverify.diagnosis.sketch import WrittenScheme
from matverify.language.spans import Syntax
from matverify.language.tokens import Line

Costs = NDArray[np.float64]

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
        self._gains = np.where(pool.is_heard, _UNUSED / 5, _UNUSED) * (self._uses == 0)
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
                costs += _UNLIKE / 3 * (abs(pool.channels[:, 1] - node.channel.slot) > 1)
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

"""A proof for people: what it assumes, and its inequalities."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator

from matverify.bounds.linear.certificate import space_text
from matverify.bounds.linear.program import RankInequality, WholeProof
from matverify.bounds.linear.spaces import Case
from matverify.bounds.linear.unknowns import Rank, Unknowns
from matverify.bounds.printing import WrittenProof

_SETTING = (
    "the scheme is linear, every receiver decodes, and given the past a slot's channel has a density "
    "(docs/linear-bound.md)"
)
_RULES = {
    "growth": "a rank ends at what it was at the start, plus what generic rows add in each slot",
    "split": "the past fixes the rank of a slot's signals modulo a space, so slots can be sorted by it",
    "count": "a number of slots is not negative",
    "row": "one row adds at most one dimension",
    "generic": "generic rows add a dimension each, up to the rank of the slot's signals",
    "submodular": "the joint rank, Σ dim − dim of the intersection, is monotone and submodular",
    "sum": "the joint rank of two spaces is the dimension of their sum",
    "absorb": "what all spaces but one hold can be added to that one, at no change in joint rank",
    "rename": "every rule holds under each naming of the receivers, and so for the average over namings",
}
_LEGEND = """
A linear scheme with $M = {M}$ and $K = {K}$ delivers $d$ symbols to each receiver in $n$ slots. $W1$ is the
span of receiver 1's symbols, $Y1$ of what it has heard, $X$ of all that was sent, and $V$ of all symbols.
$U$ is the span of a slot's signals, $u(P)$ their rank modulo $P$, and each $g$ a generic row of them,
independent of every other; $c$ is a generic row that is the same in each space. For one space, $r$ is its
dimension at the end; for several, the sum of their dimensions less that of their intersection. $Δ$ is what
the rows shown add to that, summed over the slots. An index on $n$ or $Δ$ keeps only the slots of that case.
Each term is an average over the receivers' names, and is written in its simplest form by the rules sum,
absorb and rename. The manual's page linear-bound.md proves the rules, and eight-fifths.md proves a bound
for $M = 2$ and $K = 4$ in two pages.
"""


def assumptions(rules: Collection[str]) -> tuple[str, ...]:
    """A sentence for the setting, and one for each of these rules."""
    return _SETTING, *(
        f"{rule}, for linear schemes: {text}" for rule, text in _RULES.items() if rule in rules
    )


class _Notation:
    """The proof's parts as formulas."""

    def __init__(self, proof: WholeProof, unknowns: Unknowns) -> None:
        self._proof, self._unknowns, self._channel = proof, unknowns, unknowns.channel
        self._ranks = {column: rank for rank, column in unknowns.columns.items()}
        used = {self._ranks[column].when for _, row in proof.rows for column in self._columns(row) if column}
        cases = sorted((case for case in used if case), key=lambda case: (len(case), case))
        self._cases = {case: number for number, case in enumerate(cases, 1)}

    def _columns(self, row: RankInequality) -> dict[int, int]:
        total = Counter({0: row.symbols})
        for coefficient, rank in row.terms:
            for column in self._unknowns.columns_of(rank):
                total[column] += coefficient
        return {column: coefficient for column, coefficient in total.items() if coefficient}

    def _term(self, rank: Rank) -> str:
        case = str(self._cases[rank.when]) if rank.when else ""
        if not rank.spaces:
            return f"n{case}"
        spaces = ", ".join(space_text(space, self._channel) for space in rank.spaces)
        return f"r({spaces})" if rank.when is None else f"Δ{case}({spaces})"

    def _side(self, columns: dict[int, int], sign: int) -> str:
        named = [
            (sign * c, self._term(self._ranks[column]) if column else "d") for column, c in columns.items()
        ]
        return " + ".join(name if c == 1 else f"{c} {name}" for c, name in named if c > 0) or "0"

    def _conditions(self, case: Case) -> str:
        return ", ".join(
            f"$u({space_text(past, self._channel)}) {'>' if above else '≤'} {rank}$"
            for past, rank, above in case
        )

    def cases(self) -> list[str]:
        """What each case's number stands for."""
        return [f"Case {number}: {self._conditions(case)}" for case, number in self._cases.items()]

    def lines(self) -> Iterator[tuple[str, str, str]]:
        """The multiplier, the statement and the rule of each row."""
        rules = list(_RULES)
        for times, row in sorted(self._proof.rows, key=lambda used: rules.index(used[1].steps[0][1].rule)):
            columns, sign = self._columns(row), 1 if times > 0 else -1
            sides = self._side(columns, -sign), "=" if row.equation else "≤", self._side(columns, sign)
            yield str(abs(times)), " ".join(sides), row.steps[0][1].rule


def written(proof: WholeProof, unknowns: Unknowns) -> WrittenProof:
    """The proof in words and formulas. The caller, who knows the receivers' names, adds the setting."""
    notation, M, K = _Notation(proof, unknowns), unknowns.channel.M, unknowns.channel.K
    return WrittenProof(
        setting="",
        legend=" ".join(_LEGEND.format(M=M, K=K).split()),
        definitions=tuple(notation.cases()),
        lines=tuple(notation.lines()),
        conclusion=f"The sum is ${proof.scale * K} d ≤ {proof.scale * proof.upper_bound} n$. "
        f"So the sum DoF is ${K} d/n ≤ {proof.upper_bound}$, for linear schemes.",
    )

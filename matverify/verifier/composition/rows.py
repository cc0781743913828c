"""The table of steps: each one's rate, and what one run of it takes and gives."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from matverify.model.steps.kinds import Kind
from matverify.model.steps.scheme import Steps
from matverify.runtime.display import Grid, Paragraph, abridged

_KEY = "A step's counts are for one run, and its rate is its runs under all renamings together."


@dataclass(frozen=True)
class KindCount:
    """So many values of one ``kind``, which is given by the clauses of an example."""

    kind: str
    count: int
    _abridged: str = field(default="", repr=False, compare=False)

    def __str__(self) -> str:
        return f"{self.count:,} {self._abridged or self.kind}"


@dataclass(frozen=True)
class StepRow:
    """A step runs ``rate`` times. Each run has these new ``symbols``, ``slots``, ``takes`` and ``passes``."""

    step: int
    name: str | None
    line: int | None
    verdict: str
    rate: int
    symbols: int
    slots: int
    takes: tuple[KindCount, ...]
    passes: tuple[KindCount, ...]


def step_rows(steps: Steps, verdicts: Sequence[str]) -> tuple[StepRow, ...]:
    """A row for each step."""

    def listed(counts: Mapping[Kind, int]) -> tuple[KindCount, ...]:
        return tuple(KindCount(steps.kind_text(k, None), n, steps.kind_text(k)) for k, n in counts.items())

    return tuple(
        StepRow(
            s.number, s.name, s.line, verdict, rate, c.symbols, c.slots, listed(c.taken), listed(c.passed)
        )
        for s, verdict, rate, c in zip(steps.steps, verdicts, steps.rates, steps.counts, strict=True)
    )


def step_blocks(rows: Sequence[StepRow]) -> Iterator[Grid | Paragraph]:
    """The table as a report shows it."""
    headers, cells = ["step", "takes", "passes", "symbols", "slots", "rate"], []
    for row in rows:
        kinds = (abridged([str(each) for each in counts], 3) or "–" for counts in (row.takes, row.passes))
        cells.append([f"{row.step} {row.name or ''}".strip(), *kinds, row.symbols, row.slots, row.rate])
    if any(row.verdict != "proved" for row in rows):
        headers, cells = (
            [*headers, "verdict"],
            [[*c, row.verdict] for c, row in zip(cells, rows, strict=True)],
        )
    yield Grid(headers, cells, left=3)
    yield Paragraph(_KEY)

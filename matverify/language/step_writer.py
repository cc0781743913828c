"""Writing a scheme of steps as a scheme file."""

from collections.abc import Iterable, Iterator

import numpy as np

from matverify.language.writer import Writer
from matverify.model.scheme import APPLY, MIX, SUM, Scheme
from matverify.model.setting_text import header_lines
from matverify.model.steps.kinds import Renamings
from matverify.model.steps.scheme import Step, Steps


class StepWriter(Writer):
    """Spells out one step. ``extended`` is its scheme with further values, which get names but no lines."""

    def __init__(self, step: Step, flat: bool = False, extended: Scheme | None = None) -> None:
        super().__init__(extended or step.scheme, flat)
        self._step = step
        passed = np.array([value for batch in step.passed for value in batch.values], np.int64)
        np.add.at(self._uses, passed, 1)
        if not flat:  # a value with no name and no other use is written where it is passed
            scheme = step.scheme
            is_defined = np.isin(scheme.kind[scheme.op_of[passed]], (SUM, MIX, APPLY))
            is_unnamed = np.isin(passed, [0, *scheme.names, *self._in_where], invert=True)
            self._inline[passed] = is_defined & is_unnamed & (self._uses[passed] == 1)

    def lines(self, renamings: Renamings) -> Iterator[str]:
        """The step's statements, from ``step`` to the last ``pass``."""
        step, done = self._step, 1
        yield f"step {step.name}" if step.name else "step"
        if step.scheme.coefficients:
            yield "coefficients " + " ".join(step.scheme.coefficients)
        for batch in step.taken:
            op = step.scheme.op_of.item(batch.values[0])
            yield from self.statements(range(done, op))
            yield f"take {' '.join(self.names[v] for v in batch.values)} {renamings.clauses(batch.message)}"
            done = op + 1
        yield from self.statements(range(done, len(step.scheme.kind)))
        for batch in step.passed:
            values = (self.definition(v) if self._inline[v] else self.names[v] for v in batch.values)
            yield f"pass {', '.join(values)} {renamings.clauses(batch.message)}"


def steps_text(steps: Steps, writers: Iterable[StepWriter] | None = None) -> str:
    """The whole file, with a writer for each step."""
    renamings = steps.renamings
    lines = ["format 3", *header_lines(renamings.setting, 3), *map(renamings.statement, renamings.alike)]
    for writer in map(StepWriter, steps.steps) if writers is None else writers:
        lines += ["", *writer.lines(renamings)]
    if steps.claim is not None:
        lines += ["", f"claim dof {steps.claim}"]
    return "\n".join(lines) + "\n"

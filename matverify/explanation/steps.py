"""The explanation of a scheme of steps: one step at a time, and the flow between their kinds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from matverify.explanation import graph, kind_flow, latex
from matverify.explanation.notation import listed
from matverify.explanation.result import Explanation
from matverify.language.step_writer import StepWriter
from matverify.model.steps.scheme import Steps
from matverify.runtime.display import Grid, Paragraph, clipped, counted
from matverify.runtime.files import PathLike
from matverify.verifier.composition.goals import Outcome, goals_of, settle
from matverify.verifier.composition.one_step import StepCheck, spelt
from matverify.verifier.composition.proof import StepsProof
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.report import Report

_STEPS_SHOWN, _LINES_SHOWN, _LINE_LENGTH = 24, 24, 200


@dataclass(frozen=True)
class StepAccount:
    """A step's ``statements``, and a sentence for each thing that a receiver ``finds`` or fails to find."""

    statements: tuple[str, ...]
    finds: tuple[str, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class StepsExplanation(Explanation):
    """What :func:`explain` returns for a scheme of steps. Its graph and picture show the flow of kinds."""

    accounts: tuple[StepAccount, ...]
    _steps: Steps = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The keys of any explanation. Each entry of ``steps`` also has its account."""
        fields = super().to_dict()
        for row, account in zip(fields["steps"], self.accounts, strict=False):
            row.update(asdict(account))
        return fields

    def to_latex(self) -> str:
        """The table of steps, for a paper."""
        return latex.steps_table(self.report)

    def to_graphml(self) -> str:
        """The flow between kinds as GraphML."""
        return graph.graphml(kind_flow.flow_graph(self._steps, self.report))

    def to_dot(self) -> str:
        """The flow between kinds as DOT."""
        return kind_flow.dot(kind_flow.flow_graph(self._steps, self.report))

    def save_picture(self, path: PathLike, *, wide: bool = False) -> None:
        """Draw the flow between kinds as .png, .svg or .pdf. It is as wide as it needs to be."""
        kind_flow.save_picture(self._steps, self.report, path)

    def _blocks(self) -> Iterator[Grid | Paragraph]:
        yield Paragraph(f"setting: {self.report.setting}")
        for step, account in zip(self._steps.steps[:_STEPS_SHOWN], self.accounts, strict=False):
            lines = [*_some(account.statements, "    "), *_some(account.finds, "  ")]
            yield Paragraph("".join(f"\n{line}" for line in lines), "S" + str(step)[1:], "cyan")
        if not self.accounts:
            yield Paragraph("These steps are too large to tell one by one.")
        elif (more := len(self.accounts) - _STEPS_SHOWN) > 0:
            yield Paragraph(f"… and {counted(more, 'step')} more, which the JSON lists")
        yield from replace(self.report, setting="")._blocks()


def _some(lines: tuple[str, ...], indent: str) -> list[str]:
    shown = [indent + clipped(line, _LINE_LENGTH) for line in lines[:_LINES_SHOWN]]
    if more := len(lines) - len(shown):
        shown.append(f"{indent}… and {more:,} more, which the JSON lists")
    return shown


def explain_steps(steps: Steps, report: Report, chosen: int | None) -> StepsExplanation:
    """Tell each step from the plans behind the report, for one receiver or for all."""
    checks = report._proof.checks if isinstance(report._proof, StepsProof) else ()
    return StepsExplanation(
        report=report,
        phases=(),
        receiver=None if chosen is None else steps.receivers[chosen].name,
        summary=not checks,
        accounts=tuple(_account(steps, check, chosen, report.seed) for check in checks),
        _steps=steps,
    )


def _account(steps: Steps, check: StepCheck, chosen: int | None, seed: int) -> StepAccount:
    step, outcomes, writer = check.step, check.outcomes, StepWriter(check.step)
    statements = tuple(writer.lines(steps.renamings))[1:]
    if not outcomes:  # it failed before any receiver's turn
        return StepAccount(statements, tuple(f"It fails: {each.reason}." for each in check.objections))
    if chosen is not None and check.planner:
        sampler = Sampler(step.scheme, seed, None)
        outcomes = [settle(goal, check.planner, sampler) for goal in goals_of(step, chosen)]
    finds = []
    for outcome in outcomes:
        sentence, receiver = _sentence(outcome, writer), outcome.goal.receiver
        first = check.symmetry.first if check.symmetry and chosen is None else []
        if twins := [steps.receivers[r].name for r, one in enumerate(first) if one == receiver != r]:
            sentence += f" By symmetry, the same goes for {listed(twins)}."
        finds.append(sentence)
    return StepAccount(statements, tuple(finds))


def _sentence(outcome: Outcome, writer: StepWriter) -> str:
    """What one receiver finds, and which of the values that it has the plan uses."""
    goal, plan, scheme = outcome.goal, outcome.plan, outcome.plan.planner.scheme
    name, targets = scheme.receivers[goal.receiver].name, spelt(writer, goal.targets.tolist())
    if outcome.lacking is None:
        return f"Whether {name} finds {targets} is not settled."
    if outcome.lacking:
        missing = spelt(writer, plan.missing().tolist())
        return f"{name} lacks {counted(outcome.lacking, 'dimension')} of {missing}."
    if not plan.complete:
        return f"{name} finds {targets}, as ranks at random points show."
    used = set(goal.targets.tolist())
    for step in plan.steps():
        used.update(plan.involved(step.relations), *(identity.terms for identity in step.identities))
    used.intersection_update(goal.given.tolist())
    heard = used.intersection(scheme.heard(goal.receiver).tolist())
    if goal.knower and heard == set(goal.targets.tolist()):
        return f"{name} knows {targets}, having heard {'it' if len(heard) == 1 else 'them'}."
    passed = used.intersection(value for batch in goal.help for value in batch.values) - heard
    sources = (("its own {}", heard), ("the known {}", used - heard - passed), ("the passed {}", passed))
    phrases = [words.format(spelt(writer, sorted(values))) for words, values in sources if values]
    return f"{name} {'computes' if goal.knower else 'finds'} {targets} from {listed(phrases) or 'nothing'}."

"""The certificate of a scheme of steps: each step's proof and rate. docs/certificates.md specifies it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from matverify.language.step_writer import StepWriter, steps_text
from matverify.model.scheme import SLOT
from matverify.model.setting_text import header_lines
from matverify.model.steps.scheme import Steps
from matverify.recheck import FORMAT
from matverify.verifier.composition.one_step import StepCheck
from matverify.verifier.plans.planner import Planner
from matverify.verifier.proof import Proof, Spelling


class StepsProof(Proof):
    """What was found of each step. Only the steps have planners and plans."""

    scheme: Steps

    def __init__(self, steps: Steps, checks: Sequence[StepCheck]) -> None:
        self.scheme, self.checks, self.plans = steps, checks, {}

    def __repr__(self) -> str:
        return f"<StepsProof of {self.scheme}>"

    def work_beside_plans(self) -> int:
        """More than the checker counts for each step's setting, goals and symmetry."""
        setting, work = self.scheme.renamings.setting, 0
        header = sum(len(line) for line in header_lines(setting, 3))
        pairs = len(setting.row_owner) * len(setting.transmitters) * (1 + len(setting.scopes))
        for step in self.scheme.steps:
            roles = int(step.sizes @ np.count_nonzero(step.roles, axis=1))
            work += 40 * (header + len(setting.antenna_owner) + roles + step.scheme.terms)
            work += 100 * pairs * (1 + step.scheme.slots)  # who learns what when, in each slot
        return work + 20 * pairs * len(self.scheme.renamings.alike)

    @cached_property
    def certificate(self) -> dict[str, Any]:
        """The certificate of steps that are all proved, ready for JSON."""
        steps, writers, proofs = self.scheme, [], []
        for check, rate in zip(self.checks, steps.rates, strict=True):
            assert check.planner is not None
            writers.append(writer := StepWriter(check.step, flat=True, extended=check.planner.scheme))
            spelling = Spelling(check.planner.scheme, check.planner.own_ops, writer)
            proofs.append({"rate": rate, **_step_proof(check, check.planner, spelling)})
        return {
            "format": FORMAT,
            "version": 3,
            "claim": {"dof": str(steps.dof), "symbols": steps.symbols, "slots": steps.slots},
            "scheme": steps_text(steps, writers),
            "steps": proofs,
        }


def _step_proof(check: StepCheck, planner: Planner, spelling: Spelling) -> dict[str, Any]:
    scheme, symmetry = check.step.scheme, check.symmetry
    names = [receiver.name for receiver in scheme.receivers]
    plans: dict[str, dict[str, Any]] = {"plans": {}, "knowers": {}}
    for outcome in check.outcomes:
        key = "knowers" if outcome.goal.knower else "plans"
        plans[key][names[outcome.goal.receiver]] = spelling.plan(outcome.plan)
    receivers, values = {}, {}
    if symmetry:
        receivers = {
            names[r]: names[image] for r, image in enumerate(symmetry.receivers.tolist()) if image != r
        }
        moved = np.flatnonzero(
            (symmetry.values != np.arange(scheme.size)) & (scheme.kind[scheme.op_of] != SLOT)
        )
        values = dict(
            zip(*map(spelling.listed, (moved.tolist(), symmetry.values[moved].tolist())), strict=True)
        )
    decoded = [spelling.forwarding(*each) for each in check.forwarded.items()]
    return plans | {
        "symmetry": {"receivers": receivers, "values": values},
        "prime": planner.prime,
        "seed": planner.point.draw.seed,
        **spelling.lemma_fields(planner.zeros.tolist()),
        "where": [spelling.reading(reading) for reading in planner.conditions.readings],
        "identities": [spelling.identity(identity) for identity in spelling.identities],
        "decoded": decoded,
    }

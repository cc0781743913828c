"""The certificate of a scheme of steps: each step's proof, and its rate. docs/certificates.md specifies it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from matverify.language.step_writer import StepWriter, steps_text
from matverify.model.scheme import SLOT
from matverify.model.steps.scheme import Steps
from matverify.recheck import FORMAT
from matverify.verifier.composition.one_step import StepCheck
from matverify.verifier.proof import _Spelling


@dataclass(eq=False)
class StepsProof:
    """What was found of each step."""

    scheme: Steps
    checks: Sequence[StepCheck]

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy of a report, as one that is pickled, keeps no plans: they can be found again."""
        return type(None), ()

    @cached_property
    def certificate(self) -> dict[str, Any]:
        """The certificate of steps that are all proved, ready for JSON."""
        steps, writers, proofs = self.scheme, [], []
        for check, rate in zip(self.checks, steps.rates, strict=True):
            assert check.planner is not None
            spelling = _Spelling(check.planner)
            spelling.writer = StepWriter(check.step, flat=True, extended=check.planner.scheme)
            spelling.names = spelling.writer.names
            writers.append(spelling.writer)
            proofs.append({"rate": rate, **_step_proof(check, spelling)})
        return {
            "format": FORMAT,
            "version": 3,
            "claim": {"dof": str(steps.dof), "symbols": steps.symbols, "slots": steps.slots},
            "scheme": steps_text(steps, writers),
            "steps": proofs,
        }


def _step_proof(check: StepCheck, spelling: _Spelling) -> dict[str, Any]:
    scheme, symmetry, planner = check.step.scheme, check.symmetry, check.planner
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
    lemmas = spelling.lemmas()
    return plans | {
        "symmetry": {"receivers": receivers, "values": values},
        "prime": planner.prime,
        "seed": planner.point.draw.seed,
        "lemmas": [f"let {spelling.names[v]} = {spelling.writer.definition(v)}" for v in sorted(lemmas)],
        "zeros": spelling.listed(value for value in planner.zeros.tolist() if value in lemmas),
        "where": [spelling.reading(reading) for reading in planner.conditions.readings],
        "identities": [spelling.identity(identity) for identity in spelling.identities],
        "decoded": decoded,
    }

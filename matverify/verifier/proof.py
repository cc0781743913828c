"""The plans behind a verdict, and their certificate, which docs/certificates.md specifies."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from matverify.algebra.draws import Draw
from matverify.errors import InternalError
from matverify.language.writer import Writer
from matverify.model.scheme import Scheme
from matverify.recheck import FORMAT, Rejected, TooMuchWork, Unreadable, Work, confirm
from matverify.verifier.conditions import WhereOverCut
from matverify.verifier.forwarding import Forwarding
from matverify.verifier.plans.heard_ranks import Secrecy
from matverify.verifier.plans.identities import Identity, PlanStep
from matverify.verifier.plans.planner import Plan, Planner
from matverify.verifier.plans.rank_proof import RankProof
from matverify.verifier.plans.worlds import Tie
from matverify.verifier.point import Polynomial

MOST_TERMS = 5_000_000
"""Past these a scheme gets no certificate, and its report keeps no plans."""
MOST_WORK = 500_000_000
"""The checker's units of work, a few minutes' worth, for which a certificate may be padded."""
_RECHECKED_TERMS = 50_000  # the checker takes about half a second for these


@dataclass(eq=False)
class Proof:
    """Each receiver's plan, complete or not, the proofs of secrecy, and the transmitters' plans."""

    scheme: Scheme
    planner: Planner
    plans: dict[int, Plan] = field(default_factory=dict)
    secrecy: dict[int, Secrecy] = field(default_factory=dict)
    forwarded: dict[Forwarding, Plan] = field(default_factory=dict)
    work: int | None = None  # what the checker counted, once it has passed the proof

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy of a report, as one that is pickled, keeps no plans: they can be found again."""
        return type(None), ()

    @property
    def is_cheap_to_recheck(self) -> bool:
        """Whether the checker would take little time, or little beside what finding identities took."""
        return self.scheme.terms <= _RECHECKED_TERMS or any(plan.cancelling for plan in self.plans.values())

    def recheck(self, free_work: int | None = None) -> bool:
        """Pass the proof through the checker, once. False if that is more work than the checker allows.

        ``free_work`` replaces what it allows beyond its share for each byte.
        """
        if self.work is not None:
            return True
        work = Work(len(json.dumps(self.certificate, separators=(",", ":"))), free_work)
        allowed = work.left
        try:
            dof = confirm(self.certificate, work=work)
        except TooMuchWork:
            return False
        except (Rejected, Unreadable) as complaint:
            raise InternalError(f"the checker rejects the verifier's own proof: {complaint}") from complaint
        if dof != self.scheme.dof:
            raise InternalError(f"the checker counts {dof} DoF, and the verifier {self.scheme.dof}")
        self.work = int(allowed - work.left)
        return True

    @cached_property
    def certificate(self) -> dict[str, Any]:
        """The certificate of complete plans, ready for JSON. It is of version 1 unless it needs more."""
        planner, names = self.planner, [receiver.name for receiver in self.scheme.receivers]
        spelling = Spelling(planner.scheme, planner.own_ops)
        parts = {
            "plans": {names[r]: spelling.plan(plan) for r, plan in sorted(self.plans.items())},
            "where": [spelling.reading(reading) for reading in planner.conditions.readings],
            "secrets": {names[r]: spelling.secrecy(proof) for r, proof in sorted(self.secrecy.items())},
        }
        return self._whole(parts, spelling, planner.point.draw, planner.zeros.tolist())

    def _whole(
        self, parts: dict[str, Any], spelling: "Spelling", draw: Draw, zeros: list[int]
    ) -> dict[str, Any]:
        """Join the receivers' ``parts`` to the scheme and to all that their steps use."""
        scheme = self.scheme
        decoded = [spelling.forwarding(*each) for each in self.forwarded.items()]
        fields: dict[str, Any] = {
            "format": FORMAT,
            "version": 1,
            "claim": {"dof": str(scheme.dof), "symbols": scheme.symbols, "slots": scheme.slots},
            "prime": draw.prime,
            "seed": draw.seed,
            "scheme": spelling.text,
            **spelling.lemma_fields(zeros),
            "plans": parts["plans"],
        }
        if scheme.setting.period:
            fields["claim"]["period"] = scheme.period
        if scheme.format == 1 and not spelling.identities:
            return fields
        fields |= {
            "version": 2,
            "where": parts["where"],
            "identities": [spelling.identity(identity) for identity in spelling.identities],
            "secrets": parts["secrets"],
        }
        third = {key: part for key, part in (("decoded", decoded), ("ranks", parts.get("ranks"))) if part}
        return fields | {"version": 3, **third} if third or scheme.format == 3 else fields


class ProofByRanks(Proof):
    """A proof by exact ``ranks``. The receivers' plans only explain, and are found when asked for."""

    def __init__(self, scheme: Scheme, ranks: RankProof, planning: Callable[[], Planner]) -> None:
        self.scheme, self.ranks, self._planning = scheme, ranks, planning
        self.secrecy, self.forwarded = {}, {}

    @cached_property
    def planner(self) -> Planner:  # type: ignore[override]
        """What plans for this scheme."""
        return self._planning()

    @cached_property
    def plans(self) -> dict[int, Plan]:  # type: ignore[override]
        """Each receiver's plan, as far as short identities take it."""
        plans = {receiver: self.planner.plan(receiver) for receiver in range(len(self.scheme.receivers))}
        for plan in plans.values():
            plan.cancel()
        return plans

    @cached_property
    def certificate(self) -> dict[str, Any]:
        """The certificate, ready for JSON."""
        scheme, zeros = (
            (self.planner.scheme, self.planner.zeros.tolist()) if self.forwarded else (self.scheme, [])
        )
        spelling = Spelling(scheme, len(self.scheme.kind))
        parts = {"plans": {}, "where": [], "secrets": {}, "ranks": spelling.ranks(self.ranks)}
        return self._whole(parts, spelling, self.ranks.draw, zeros)


class Spelling:
    """Puts names in the place of values' numbers, and notes what the steps use."""

    def __init__(self, scheme: Scheme, own_ops: int, writer: Writer | None = None) -> None:
        """The operations past ``own_ops`` are lemmas. Whoever brings a ``writer`` writes the scheme."""
        self._scheme, self.own_ops, self.writer = scheme, own_ops, writer or Writer(scheme, flat=True)
        self.names = self.writer.names
        # Values are numbered as they are first named, so the scheme is written before its plans.
        self.text = "" if writer else self.writer.text(own_ops)
        self.identities: dict[Identity, int] = {}
        self._relations: list[int] = []

    def listed(self, values: Iterable[int]) -> list[str]:
        return [self.names[value] for value in values]

    def plan(self, plan: Plan) -> list[Any]:
        return [self._step(step) for step in plan.steps()]

    def _step(self, step: PlanStep) -> Any:
        self._relations += step.relations
        if len(step.relations) == 1 and step.relations == step.unknowns:
            return self.names[step.unknowns[0]]
        numbers = [self.identities.setdefault(identity, len(self.identities)) for identity in step.identities]
        return [[*self.listed(step.relations), *numbers], self.listed(step.unknowns), step.draw]

    def lemma_fields(self, zeros: list[int]) -> dict[str, Any]:
        """The lemmas that the steps so far rest on, and those of them that are among these zeros."""
        lemmas = self.lemmas()
        return {
            "lemmas": [f"let {self.names[v]} = {self.writer.definition(v)}" for v in sorted(lemmas)],
            "zeros": self.listed(value for value in zeros if value in lemmas),
        }

    def lemmas(self) -> set[int]:
        """The values that splits added, and that the steps so far rest on."""
        scheme, found, pending = self._scheme, set(), list(self._relations)
        while pending:
            if (op := scheme.op_of[value := pending.pop()]) >= self.own_ops and value not in found:
                found.add(value)
                pending += scheme.inputs(op).tolist()
        return found

    def secrecy(self, proof: Secrecy) -> dict[str, Any]:
        plans = {"rest": self.plan(proof.rest), "masked": self.plan(proof.masked)}
        return {"basis": self.listed(proof.basis), "masks": self.listed(proof.masks), **plans}

    def ranks(self, proof: RankProof) -> list[dict[str, Any]]:
        return [
            {
                "steps": list(map(self._step, steps)),
                "given": self._ties(bound.given),
                "more": list(map(self._ties, bound.more)),
            }
            for steps, bound in proof.bounds
        ]

    def _ties(self, ties: Iterable[Tie]) -> list[Any]:
        between = defaultdict[tuple[int, int], list[str]](list)
        for i, j, value in sorted(ties):
            between[i, j].append(self.names[value])
        return [[i, j, names] for (i, j), names in between.items()]

    def forwarding(self, forwarding: Forwarding, plan: Plan) -> dict[str, Any]:
        return {
            "at": self._scheme.setting.transmitters[forwarding.transmitter].name,
            "slot": forwarding.slot,
            "values": self.listed(forwarding.values),
            "from": self.listed(forwarding.outputs),
            "plan": self.plan(plan),
        }

    def reading(self, reading: WhereOverCut) -> dict[str, Any]:
        implied = [[[*self.listed(key), _terms(p)] for key, p in each.items()] for each in reading.implied]
        return {"over": self.listed(reading.cut), "implied": implied}

    def identity(self, identity: Identity) -> dict[str, Any]:
        return {
            "terms": {self.names[value]: _terms(p) for value, p in identity.terms.items()},
            "using": [[*self.listed([*key, value]), _terms(p)] for (key, value), p in identity.using.items()],
        }


def _terms(polynomial: Polynomial) -> list[Any]:
    return [
        [integer, [list(variable) for variable in variables]] for variables, integer in polynomial.items()
    ]

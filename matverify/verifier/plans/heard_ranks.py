"""Upper bounds on the rank of what a receiver hears, and with them proofs of secrecy and certain refutations.

A point bounds a rank from below. A plan bounds it from above: if some r of the heard values determine all
the others, the rank is at most r.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from matverify.algebra.basis import Basis
from matverify.model.scheme import Indices
from matverify.verifier.plans.planner import Plan, Planner


@dataclass(frozen=True)
class Secrecy:
    """A proof that a receiver learns nothing of its secrets.

    By the plan ``rest``, the heard values of ``basis`` give all that it hears. By the plan ``masked``, they
    give as many ``masks``, symbols neither known nor secret, once every other symbol is given. So the masks
    alone reach the whole rank.
    """

    basis: list[int]
    masks: list[int]
    rest: Plan
    masked: Plan


class HeardRanks:
    """One receiver's equations at the planner's point, less the symbols that it knows in advance."""

    def __init__(self, planner: Planner, receiver: int) -> None:
        self._planner, self._scheme, self._receiver = planner, planner.scheme, receiver
        self._heard, self._known = self._scheme.heard(receiver), self._scheme.known(receiver)

    @cached_property
    def _forms(self) -> dict[int, dict[int, int]]:
        return self._planner.point.written_out(self._scheme, self._heard.tolist())

    def _basis(self, struck: Indices) -> Basis[int]:
        """Heard values that are independent without these symbols. The latest symbol makes the best pivot."""
        left_out = {*self._known.tolist(), *struck.tolist()}
        basis = Basis[int](self._planner.prime, order=lambda symbol: -symbol)
        for value in self._heard.tolist():
            basis.add(value, {s: entry for s, entry in self._forms[value].items() if s not in left_out})
        return basis

    def _plan(self, given: list[Indices], targets: Indices) -> Plan:
        plan = Plan(self._planner, np.concatenate(given).astype(np.int32), targets)
        plan.cancel()
        return plan

    def _spanning(self, basis: Basis[int], given: Indices) -> Plan:
        """A plan from the basis and these symbols to all else that is heard."""
        return self._plan([np.array(basis.labels), self._known, given], self._heard)

    def secrecy(self) -> Secrecy | None:
        """A proof that nothing leaks, if one is found."""
        secret = self._scheme.secret(self._receiver)
        basis = self._basis(secret)
        rest = self._spanning(basis, secret[:0])
        if not rest.complete:
            return None
        masks = np.array(sorted(basis.pivots), np.int32)
        masked = self._plan(
            [np.array(basis.labels), np.setdiff1d(self._scheme.symbol_values(), masks)], masks
        )
        return Secrecy(basis.labels, masks.tolist(), rest, masked) if masked.complete else None

    def surely_leaks(self) -> bool:
        """Whether it is shown that the secrets add to the rank."""
        secret = self._scheme.secret(self._receiver)
        basis = self._basis(secret)
        return (
            len(self._basis(secret[:0]).labels) > len(basis.labels) and self._spanning(basis, secret).complete
        )

    def surely_fails(self) -> bool:
        """Whether it is shown that the wanted symbols add less than their number to the rank."""
        wanted = self._scheme.wanted(self._receiver)
        basis = self._basis(wanted[:0])
        added = len(basis.labels) - len(self._basis(wanted).labels)
        return added < len(wanted) and self._spanning(basis, wanted[:0]).complete

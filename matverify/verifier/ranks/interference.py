"""Why a receiver fails: which symbols, and whose interference in which slots."""

import numpy as np

from matverify.model.coefficients import definition
from matverify.model.evaluation import evaluate
from matverify.model.names import Names
from matverify.model.scheme import SYMBOL, Indices
from matverify.verifier.plans.planner import Plan
from matverify.verifier.point import Point
from matverify.verifier.ranks.remainder import Deficit
from matverify.verifier.report import Interference, Shortfall

_SYMBOLS_LISTED, _SLOTS_LISTED = 1000, 20


def diagnose(plan: Plan, receiver: int, deficit: Deficit, names: Names) -> Shortfall:
    """Read the cause off two messages that the receiver cannot tell apart.

    They differ in the symbols it cannot decode. Where that difference would show in a slot, the
    difference in the other symbols cancels it: those are the slots and symbols that interfere.
    """
    scheme, wanted = plan.planner.scheme, set(plan.targets.tolist())
    symbols = deficit.ambiguity
    undecodable = sorted(wanted.intersection(symbols))
    interference = []
    if deficit.lacking > deficit.unreached:
        masking = _nonzero(plan, deficit.point, {v: x for v, x in symbols.items() if v not in wanted})
        heard = scheme.heard(receiver).reshape(scheme.slots, -1)
        for index in np.flatnonzero(np.isin(heard, list(masking)).any(axis=1))[:_SLOTS_LISTED].tolist():
            sources = _sources(plan, masking, heard[index])
            owners = {
                r for op in set(scheme.op_of[sources].tolist()) for r in scheme.audiences[scheme.param[op]]
            }
            whose = tuple(scheme.receivers[r].name for r in sorted(owners))
            interference.append(
                Interference(index + 1, tuple(names[v] for v in sources[:_SYMBOLS_LISTED]), whose)
            )
    listed = tuple(names[v] for v in undecodable[:_SYMBOLS_LISTED])
    return Shortfall(listed, len(undecodable), len(wanted) - deficit.unreached, tuple(interference))


def _nonzero(plan: Plan, point: Point, symbols: dict[int, int]) -> set[int]:
    """The values that are not zero when these symbols are sent and all others are zero."""
    uses, scheme = plan.planner.uses, plan.planner.scheme
    ops: set[int] = set()
    pending = list(symbols)
    while pending:
        value = pending.pop()
        for op in uses.users[uses.user_start[value] : uses.user_start[value + 1]].tolist():
            if op not in ops and 0 < op < plan.planner.own_ops:
                ops.add(op)
                pending += scheme.outputs(op)
    reached = scheme.values_of(np.array(sorted(ops), int)).tolist()
    sent = evaluate(scheme, point.ring, {symbol: {0: number} for symbol, number in symbols.items()}, reached)
    return {value for value, form in sent.items() if any(form.values())}


def _sources(plan: Plan, nonzero: set[int], heard: Indices) -> list[int]:
    """The symbols that reach the heard values through non-zero values."""
    scheme = plan.planner.scheme
    seen, pending = set(), heard.tolist()
    while pending:
        if (value := pending.pop()) in nonzero and value not in seen:
            seen.add(value)
            pending += (operand for _, operand in definition(scheme, value))
    return sorted(value for value in seen if scheme.kind[scheme.op_of[value]] == SYMBOL)

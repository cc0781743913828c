"""From a scheme to its explanation."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from matverify.errors import InputError
from matverify.explanation import walks
from matverify.explanation.deductions import Decoding, Deduction, deductions, in_words
from matverify.explanation.flow import Flow
from matverify.explanation.needed_conditions import NeededConditions
from matverify.explanation.notation import Notation, listed
from matverify.explanation.phase_table import phase_table
from matverify.explanation.result import Explanation, fits
from matverify.explanation.secrecy import eavesdropping
from matverify.explanation.slots import ChosenMixes, Definition, Transmission
from matverify.explanation.steps import explain_steps
from matverify.explanation.tracer import Tracer, message_groups
from matverify.model import Scheme
from matverify.model.scheme import check_scheme
from matverify.model.steps.scheme import Steps
from matverify.runtime.display import abridged, counted
from matverify.verifier import Report, verify
from matverify.verifier.plans.planner import Plan

# Past these a summary has no samples of slots or steps.
_OPERATIONS, _TERMS, _EQUATIONS = 20_000, 1_000_000, 50_000
_PHASES_SAMPLED = 3


def can_be_traced(operations: int, terms: int, equations: int) -> bool:
    """Whether a scheme of these sizes is small enough for a look at single slots and steps."""
    return operations <= _OPERATIONS and terms <= _TERMS and equations <= _EQUATIONS


def receiver_index(names: Sequence[str], receiver: object) -> int:
    """Where a receiver stands among the names; raises :class:`InputError` if it is not one of them."""
    if not isinstance(receiver, str):
        raise InputError(f"give the receiver by its name, such as {names[0]!r}, not {receiver!r}")
    if (name := unicodedata.normalize("NFC", receiver)) in names:
        return names.index(name)
    nearest = [n for n in names if n.lower() == name.lower()] or get_close_matches(name, names, 1)
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"the receivers are {abridged(names)}"
    raise InputError(f"there is no receiver {receiver!r}; {hint}")


def explain(scheme: Scheme, receiver: str | None = None) -> Explanation:
    """Verify a scheme, and tell slot by slot who hears what and step by step how each receiver decodes.

    The steps are those of the plans that :func:`verify` checked; a scheme that fails is told as far as it
    goes. The name of a ``receiver`` narrows the account to what concerns it. A large scheme gets a summary.
    Raises :class:`InputError` if there is no such receiver, or the scheme is too large to verify.

    >>> from matverify import catalog_scheme
    >>> for step in explain(catalog_scheme(K=2), "A").decodings[0].steps:
    ...     print(step.text)
    A reads uAB1 from its own A[3].
    A takes its own A[2] from uAB1 and gets B[1].
    A solves its own A[1] together with B[1] for uA and vA.
    """
    check_scheme("explain", scheme)
    chosen = None if receiver is None else receiver_index([r.name for r in scheme.receivers], receiver)
    if isinstance(scheme, Steps):
        return explain_steps(scheme, verify(scheme), chosen)
    bare = Explanation(
        report=verify(scheme),
        phases=phase_table(Flow(scheme)),
        receiver=None if chosen is None else scheme.receivers[chosen].name,
        _scheme=scheme,
    )
    if can_be_traced(len(scheme.kind), scheme.terms, scheme.slots * len(scheme.row_owner)):
        with suppress(walks.TooMuchToTraceError):
            return _told(bare, scheme, chosen)
    return bare


def _told(bare: Explanation, scheme: Scheme, chosen: int | None) -> Explanation:
    report, everyone = bare.report, range(len(scheme.receivers))
    summary = not fits(scheme.slots, scheme.slots * len(scheme.row_owner), chosen is not None)
    proof = report._proof  # there is none if the scheme cannot be sent
    notation = Notation(Flow(proof.planner.scheme if proof else scheme))
    tracer = Tracer(notation, walks.WORK, proof.planner.conditions if proof else None)

    failing = [index for index, r in enumerate(report.receivers) if r.decodable != r.wanted]
    told: Sequence[int] = [*failing, 0][:1] if summary else everyone
    if chosen is not None:
        told = [chosen]
    plans, found = proof.plans if proof else {}, {}
    if proof:
        conditions = NeededConditions(proof.planner)
        found = {r: deductions(plans[r], r, notation, conditions) for r in (told if summary else everyone)}
    needs = {scheme.receivers[r].name: {v for step in found[r] for v in step.uses} for r in found}

    slots = list(range(1, scheme.slots + 1))
    if summary:
        firsts = np.unique(notation.flow.depth[scheme.slot_ops], return_index=True)[1]
        slots = sorted((firsts[:_PHASES_SAMPLED] + 1).tolist())
    whole = tuple(tracer.transmission(slot, None if summary else needs) for slot in slots)
    shown = {r: _one_of_each_kind(found[r], notation) if summary else found[r] for r in told if r in found}
    decodings = tuple(
        Decoding(
            scheme.receivers[r].name,
            tuple(in_words(step, r, notation) for step in shown[r]),
            plans[r].complete,
            _outcome(plans[r], len(found[r]), report, r, notation),
        )
        for r in shown
    )
    named = [value for r in shown for step in shown[r] for value in step.uses + step.gets]
    definitions, wheres = ((), ()) if summary else tracer.definitions.behind(named)
    watched = [r for r, counts in enumerate(report.receivers) if counts.secret and chosen in (None, r)]
    transmissions = whole
    if bare.receiver is not None and not summary:
        transmissions = _narrowed(whole, bare.receiver, bool(watched))
    return replace(
        bare,
        summary=summary,
        transmissions=transmissions,
        decodings=decodings,
        definitions=tuple(map(str, (*definitions, *wheres))),
        _defined=definitions,
        messages=message_groups(notation) if scheme.format > 1 else (),
        secrecy=tuple(eavesdropping(report, r, notation) for r in watched),
        _whole=whole,
    )


def _one_of_each_kind(found: list[Deduction], notation: Notation) -> list[Deduction]:
    """Towards the end of a plan, the first step that gets values of each phase and role."""
    flow, firsts = notation.flow, dict[tuple[int, int], Deduction]()
    for step in found:
        op = flow.scheme.op_of[step.gets[0]]
        firsts.setdefault((flow.depth[op], flow.role[op]), step)
    return list(firsts.values())[1 - 2 * _PHASES_SAMPLED :]


def _narrowed(whole: Sequence[Transmission], name: str, is_watched: bool) -> tuple[Transmission, ...]:
    """The equations that concern one receiver. If a secret is kept from it, all that it hears does.

    Definitions move on from a slot that is left out.
    """
    kept, definitions, wheres = [], tuple[Definition, ...](), tuple[ChosenMixes, ...]()
    for slot in whole:
        definitions, wheres = definitions + slot._defined, wheres + slot.wheres
        heard = tuple(e for e in slot.heard if e.heard_by == name or (e.carriers and name in e.useful_to))
        if (
            is_watched
            or name in slot.useful_to
            or any(e.carriers or name in (e.needed_by or ()) for e in heard)
        ):
            kept.append(replace(slot, heard=heard, _defined=definitions, wheres=wheres))
            definitions, wheres = (), ()
    return tuple(kept)


def _outcome(plan: Plan, steps: int, report: Report, receiver: int, notation: Notation) -> str:
    counts = report.receivers[receiver]
    name, wanted = counts.name, counts.wanted
    if not wanted:
        return f"{name} wants no symbol."
    if plan.complete:
        symbols = {1: "its symbol", 2: "both its symbols"}.get(wanted, f"all its {wanted:,} symbols")
        return f"After {counted(steps, 'step')}, {name} has {symbols}."
    left = plan.missing() if plan.checked else plan.targets
    text = f"No step of its plan reaches {listed([notation[value] for value in left.tolist()])}."
    if counts.decodable is None:
        return f"{text} The draws do not settle whether it decodes."
    if report.verdict == "proved":
        return f"{text} Exact ranks show that {name} decodes even so."
    if counts.decodable == wanted:
        return (
            f"{text} Ranks at random points show that {name} decodes even so:\n"
            "some terms cancel, but proving that exactly would take too long."
        )
    return f"{text} {name} gets {counts.decodable:,} of the {counted(wanted, 'dimension')} that it needs."

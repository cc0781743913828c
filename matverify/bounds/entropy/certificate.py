"""A proof as a certificate: JSON that ``recheck_bound.py`` can confirm from the setting alone."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from fractions import Fraction
from typing import Any, cast

from matverify import recheck_bound
from matverify.bounds.entropy.program import Proof
from matverify.bounds.entropy.rules import Inference
from matverify.bounds.network import Antennas, Link, Network, members
from matverify.errors import InternalError

_PASTS = ("past", "more", "first", "second")


def _slots(links: Sequence[Link], count: int, version: int) -> dict[str, Any]:
    receivers = [
        {"hears": list(link.hears), "delay": list(link.delay), "feedback": list(link.feedback)}
        for link in links
    ]
    if version == 1:
        return {
            "count": count,
            "repeated": [r for r, link in enumerate(links) if link.draw],
            "receivers": receivers,
        }
    return {"count": count, "draws": [link.draw for link in links], "receivers": receivers}


def described(network: Network, version: int = 1) -> dict[str, Any]:
    """The setting as a certificate states it. Version 1 does not tell one repeated channel from another."""
    kinds: Counter[tuple[Link, ...]] = Counter()
    for links, count in network.kinds.items():
        kinds[links if version > 1 else tuple(link._replace(draw=link.draw and 1) for link in links)] += count
    return {
        "transmitters": [
            {"name": spec.name, "antennas": spec.antennas} for spec in network.setting.transmitters
        ],
        "receivers": [{"name": spec.name, "antennas": spec.antennas} for spec in network.setting.receivers],
        "messages": [
            {role: list(who) for role, who in asdict(m).items()} for m in network.relaxed_messages()
        ],
        "slots": [_slots(links, count, version) for links, count in kinds.items()],
    }


def _moves_a_state(network: Network, receivers: Sequence[int], transmitters: Sequence[int]) -> bool:
    return any(
        (fresh >> r & 1, {transmitters[t] for t in hears[r]}) != (fresh >> new & 1, set(hears[new]))
        for _, hears, fresh in network.states
        for r, new in enumerate(receivers)
    )


def _version(network: Network, proof: Proof) -> int:
    """The first version that can state the proof."""
    if len(network.groups) > 1 or any(step.rule in recheck_bound.VERSION_2_RULES for step, _ in proof):
        return 2
    renamings = {
        tuple(tuple(cast(list[int], step.where[side])) for side in ("receivers", "transmitters"))
        for step, _ in proof
        if step.rule == "symmetry"
    }
    return 2 if any(_moves_a_state(network, *renaming) for renaming in renamings) else 1


def step_record(network: Network, step: Inference, times: Fraction) -> dict[str, Any]:
    """A step as a certificate lists it: the rule and where it is applied, but not its inequality."""
    record: dict[str, Any] = {"rule": step.rule, "times": str(times)}
    for key, value in step.where.items():
        if isinstance(value, Antennas):
            record[key] = {"named": list(members(value.named)), "fresh": value.fresh}
            if value.partial:
                record[key]["partial"] = [value.in_group(group) for group in range(1, len(network.groups))]
        elif key in _PASTS and isinstance(value, int):
            record[key] = {
                "messages": list(members(value >> network.K)),
                "outputs": list(members(value & network.outputs)),
            }
        else:
            record[key] = value
    return record


def certify(
    network: Network, weights: Sequence[Fraction], linear: bool, bound: Fraction, proof: Proof
) -> dict[str, Any]:
    """Return the certificate, once the checker has confirmed it."""
    version = _version(network, proof)
    certificate = {
        "format": recheck_bound.FORMAT,
        "version": version,
        "upper_bound": str(bound),
        "linear": linear,
        "weights": [str(weight) for weight in weights],
        "setting": described(network, version),
        "steps": [step_record(network, step, times) for step, times in proof],
    }
    try:
        recheck_bound.confirm(certificate)
    except (recheck_bound.Rejected, recheck_bound.Unreadable) as complaint:
        raise InternalError(f"the checker does not accept the proof of a bound: {complaint}") from None
    return certificate


def certificate_text(certificate: dict[str, Any]) -> str:
    """The certificate as JSON, with a line for each field and for each step."""

    def shown(value: object) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(json.dumps(item) for item in value) + "\n]"
        return json.dumps(value)

    return (
        "{\n"
        + ",\n".join(f"{json.dumps(key)}: {shown(value)}" for key, value in certificate.items())
        + "\n}\n"
    )

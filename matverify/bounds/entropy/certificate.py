"""A proof as a certificate: JSON that ``recheck_bound.py`` can confirm from the setting alone."""

from __future__ import annotations

import json
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from matverify import recheck_bound
from matverify.bounds.entropy.program import Proof
from matverify.bounds.entropy.rules import Antennas, Inference
from matverify.bounds.network import Network, members
from matverify.errors import InternalError

_PASTS = ("past", "more", "first", "second")


def step_record(network: Network, step: Inference, times: Fraction) -> dict[str, Any]:
    """A step as a certificate lists it: the rule and where it is applied, but not its inequality."""
    record: dict[str, Any] = {"rule": step.rule, "times": str(times)}
    for key, value in step.where.items():
        if isinstance(value, Antennas):
            record[key] = {"named": list(members(value.named)), "fresh": value.fresh}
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
    certificate = {
        "format": recheck_bound.FORMAT,
        "version": 2 if any(step.rule in recheck_bound.VERSION_2_RULES for step, _ in proof) else 1,
        "upper_bound": str(bound),
        "linear": linear,
        "weights": [str(weight) for weight in weights],
        "setting": network.described(),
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

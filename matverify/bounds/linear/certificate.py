"""Write a proof as the steps that :mod:`matverify.recheck_linear` follows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

from matverify.bounds.linear.program import RankInequality, WholeProof
from matverify.bounds.linear.spaces import Channel, Space, members
from matverify.bounds.linear.unknowns import Rank, RuleUse, Unknowns
from matverify.recheck_linear import FORMAT


def certificate_of(proof: WholeProof, unknowns: Unknowns) -> dict[str, Any]:
    """The certificate, ready for JSON."""
    channel = unknowns.channel
    heading = {"format": FORMAT, "version": 1, "M": channel.M, "K": channel.K}
    return {**heading, "upper_bound": str(proof.upper_bound), "steps": steps_of(proof.rows, unknowns)}


def steps_of(rows: Iterable[tuple[int, RankInequality]], unknowns: Unknowns) -> list[dict[str, Any]]:
    """The rows' own steps, then the identities that turn their ranks into the program's unknowns."""
    steps: Counter[RuleUse] = Counter()
    ranks: Counter[Rank] = Counter()
    for times, row in rows:
        for sign, step in row.steps:
            steps[step] += sign * times
        for coefficient, rank in row.terms:
            ranks[rank] += coefficient * times
    for rank, times in ranks.items():
        for step in unknowns.steps(rank):
            steps[step] -= times
    return [_written(step, times, unknowns.channel) for step, times in steps.items() if times]


def _written(step: RuleUse, times: int, channel: Channel) -> dict[str, Any]:
    conditions = [f"{space_text(p, channel)} {'>' if above else '<='} {r}" for p, r, above in step.when or ()]
    fields: dict[str, Any] = {"rule": step.rule, "times": str(times)}
    fields["case"] = "end" if step.when is None else conditions

    def text(space: Space) -> str:
        return space_text(space.with_rows(0) if step.when is None else space, channel)

    for name, value in step.fields:
        if name == "rank":
            fields[name] = value
        elif name == "order":
            fields[name] = [receiver + 1 for receiver in value]
        elif isinstance(value, Space):
            fields[name] = text(value)
        else:  # a single space stands for its joint rank with 0
            fields[name] = [text(space) for space in value] + (["0"] if len(value) == 1 else [])
    return fields


def space_text(space: Space, channel: Channel) -> str:
    """A space as a certificate writes it.

    >>> space_text(Space(messages=0b01, heard=0b10, rows=1), Channel(M=2, K=4))
    'W1+Y2+g'
    """
    if space.messages == channel.everyone:
        return "V"
    parts = [f"W{i + 1}" for i in members(space.messages)]
    parts += ["X"] if space.heard == channel.everyone else [f"Y{i + 1}" for i in members(space.heard)]
    if space.rows + space.shared >= channel.M:
        parts.append("U")
    else:
        parts += [
            f"{n if n > 1 else ''}{letter}" for n, letter in ((space.shared, "c"), (space.rows, "g")) if n
        ]
    return "+".join(parts) or "0"

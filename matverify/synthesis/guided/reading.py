"""From a setting to the problem that the search takes, and what is lost on the way."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from matverify.bounds.network import Network, bits, members
from matverify.errors import InputError
from matverify.model.setting import Setting
from matverify.synthesis.guided import program
from matverify.synthesis.guided.finds import Unused
from matverify.synthesis.guided.problem import Problem, State

MOST_SLOTS = 5_000
_LONGEST_DELAY = 32


class Reading(NamedTuple):
    """The ``problem``, whose weights are ``scale`` times those asked for.

    ``pattern`` has the state of each slot of the setting's period, and ``wait`` is the longest delay used.
    """

    setting: Setting
    problem: Problem
    scale: int
    pattern: list[int]
    wait: int
    unused: tuple[Unused, ...]


def _waits(setting: Setting, slot: int) -> tuple[list[list[int | None]], list[list[int | None]]]:
    """For each transmitter and receiver, the slots until this slot's channel is known, and its output."""
    receivers, transmitters = range(len(setting.receivers)), range(len(setting.transmitters))
    known = [[setting.known_from(r, t, slot) for r in receivers] for t in transmitters]
    delays = [[None if first is None else max(first - slot, 0) for first in row] for row in known]
    return delays, [[setting.feedback(r, t, slot) for r in receivers] for t in transmitters]


def _within(waits: Iterable[Sequence[int | None]], most: int) -> tuple[int, ...]:
    """For each transmitter, the receivers for which it waits at most so long."""
    return tuple(bits(r for r, wait in enumerate(row) if wait is not None and wait <= most) for row in waits)


def _partly_known(problem: Problem) -> set[int]:
    """The receivers whose channel or output some transmitter gets in one state and not in another."""
    first = problem.states[0]
    return {
        r
        for state in problem.states
        for mine, theirs in zip(state.learnt + state.fed_back, first.learnt + first.fed_back, strict=True)
        for r in members(mine ^ theirs)
    }


def _out_of_reach(problem: Problem) -> set[int]:
    """The receivers that only a node can pass one of their messages to."""
    messages = (problem.messages[m] for m in problem.wanted if problem.echoed)
    return {
        r
        for message in messages
        for r in message.wanted_by
        if not any(state.heard_by[t] >> r & 1 for state in problem.states for t in message.held_by)
    }


def read(network: Network, weights: Sequence[Fraction]) -> Reading:
    """The problem of a network. Raises :class:`InputError` if its pattern of slots is too long."""
    setting = network.setting
    if network.period > MOST_SLOTS:
        raise InputError(
            f"this setting's slots differ over {network.period:,} slots, and a scheme that is found may have "
            f"{MOST_SLOTS:,}; state a shorter pattern with the same shares"
        )
    states: dict[State, int] = {}
    pattern, longest, too_late = [], 1, set()
    for slot in range(1, network.period + 1):
        delays, feedbacks = _waits(setting, slot)
        links = (bits(r for r in range(network.K) if setting.linked(r, t, slot)) for t in range(network.T))
        state = State(
            tuple(links),
            _within(delays, 0),
            _within(delays, _LONGEST_DELAY),
            _within(feedbacks, _LONGEST_DELAY),
        )
        pattern.append(states.setdefault(state, len(states)))
        waits = [(r, wait) for row in delays + feedbacks for r, wait in enumerate(row) if wait is not None]
        longest = max([longest, *(wait for _, wait in waits if wait <= _LONGEST_DELAY)])
        too_late |= {r for r, wait in waits if wait > _LONGEST_DELAY}

    scale = lcm(*(weight.denominator for weight in weights))
    whole = [int(weight * scale) for weight in weights] + [0] * (len(network.messages) - len(weights))
    problem = Problem(
        tuple(network.sending),
        tuple(network.receiving),
        tuple(network.messages),
        tuple(whole),
        tuple(states),
        (),
        frozenset((r, setting.nodes[r]) for r in setting.half_duplex_nodes),
    ).sharing([pattern.count(s) for s in range(len(states))])
    problem = problem.keeping(problem.wanted)

    shared = any(len(problem.messages[m].held_by) > 1 for m in problem.usable)
    concerned = {
        "repeated_channel": {r for scope in setting.repeats for r in scope.receivers or range(network.K)},
        "long_delay": too_late,
        "partly_known": _partly_known(problem),
        "joint_beams": {r for state in states for who in state.at_once for r in members(who) if shared},
        "overlap": _out_of_reach(problem) or set(problem.receivers if setting.period else ()),
        "too_large": set(problem.receivers if not program.sizes(problem) else ()),
    }
    unused = tuple(Unused(cause, tuple(sorted(who))) for cause, who in concerned.items() if who)
    return Reading(setting, problem, scale, pattern, longest, unused)

"""Reading what is asked for: a setting from a file or from M, K, j, N and CSIT letters; and weights."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import combinations
from math import comb, gcd, lcm

from matverify.bounds.network import MOST_MESSAGES, MOST_RECEIVERS
from matverify.errors import InputError, whole
from matverify.language.reader import load_setting
from matverify.model import limits
from matverify.model.names import default_receivers
from matverify.model.scheme import Scheme
from matverify.model.setting import Message, ReceiverSpec, Scope, Setting, Slots, TransmitterSpec, Wait
from matverify.runtime.display import abridged
from matverify.runtime.files import PathLike
from matverify.theory.points import Coordinates, read_point

MOST_WEIGHT = 10**6
_DELAYS = {"P": 0, "D": 1, "N": None}
_MOST_STATES = 100


def _states(csit: object, K: int | None) -> list[str]:
    """The letters of each slot in the pattern."""
    if not isinstance(csit, str):
        raise InputError(f"csit is text such as 'PDD', not {type(csit).__name__}")
    states = [state.strip() for state in csit.upper().split(",")]
    if not all(state and set(state) <= set(_DELAYS) for state in states):
        raise InputError(
            f"csit is {csit[:40]!r}; give a letter for each receiver, as in PDD: "
            "P (known at once), D (delayed) or N (never)"
        )
    expected = len(states[0]) if K is None else K
    for state in states:
        if len(state) != expected:
            raise InputError(
                f"csit needs a letter for each of the {expected} receivers, but {state[:40]} has "
                f"{len(state)}; commas go between slots, as in PD,DP"
            )
    if len(states) > _MOST_STATES:
        raise InputError(f"csit may list {_MOST_STATES} slots; for more, write a scheme file")
    return states


def broadcast_setting(
    M: int | None, K: int | None, j: int, N: int | Sequence[int], csit: str | None
) -> Setting:
    """One transmitter, K receivers, and a message for each j of them."""
    if K is not None:
        K = whole("K, the receivers,", K, 1, MOST_RECEIVERS)
    listed = list(N) if isinstance(N, Iterable) and not isinstance(N, str) else None
    if csit is None and K is None and listed is None:
        raise InputError("give a scheme file, or K, or csit with a letter for each receiver")
    states = ["D" * (K or len(listed or ()))] if csit is None else _states(csit, K)
    K = whole("K, the receivers,", len(states[0]), 1, MOST_RECEIVERS)
    if listed is not None and len(listed) != K:
        raise InputError(f"N is one number, or one for each of the {K} receivers, not {len(listed)}")
    each: Sequence[object] = [N] * K if listed is None else listed
    antennas = [whole("N, a receiver's antennas,", n, 1, limits.ANTENNAS) for n in each]
    M = whole("M, the transmit antennas,", sum(antennas) if M is None else M, 1, limits.ANTENNAS)
    j = whole("j, the receivers that want each symbol,", j, 1, K)
    if comb(K, j) > MOST_MESSAGES:
        raise InputError(f"K = {K} and j = {j} make {comb(K, j):,} messages; a bound takes {MOST_MESSAGES:,}")
    return Setting(
        (TransmitterSpec("", M),),
        tuple(
            ReceiverSpec(name, antennas[r], _DELAYS[states[0][r]])
            for r, name in enumerate(default_receivers(K))
        ),
        tuple(Message(audience) for audience in combinations(range(K), j)),
        delays=tuple(
            Wait(_DELAYS[letter], Scope(frozenset({r}), slots=Slots.of([(slot, slot)])))
            for slot, state in enumerate(states[1:], 2)
            for r, letter in enumerate(state)
        ),
    )


def read_source(
    caller: str,
    source: Scheme | PathLike | None,
    M: int | None,
    K: int | None,
    j: int | None,
    N: int | Sequence[int] | None,
    csit: str | None,
) -> tuple[Setting, Scheme | None]:
    """The setting that the arguments of ``bound`` or ``solve`` state, and its scheme if it has one."""
    if source is None:
        return broadcast_setting(M, K, 1 if j is None else j, 1 if N is None else N, csit), None
    if any(value is not None for value in (M, K, j, N, csit)):
        raise InputError(
            "a scheme or a file states its own setting, so M, K, j, N and csit do not go with it"
        )
    if isinstance(source, Scheme):
        return source.setting, source
    if isinstance(source, str | os.PathLike):
        return load_setting(source)
    raise InputError(f"{caller} takes a Scheme or a path, not {type(source).__name__}; or {caller}(M=2, K=3)")


def read_weights(weights: Coordinates | None, names: Sequence[str]) -> tuple[Fraction, ...]:
    """A weight for each of the messages with these names; 1 each unless given.

    >>> [str(weight) for weight in read_weights("1, 0.5", ["A", "B"])]
    ['1', '1/2']
    """
    if weights is None:
        return (Fraction(1),) * len(names)
    if isinstance(weights, Iterable) and not isinstance(weights, str | bytes | dict | set):
        weights = list(weights)
    count = (
        weights.count(",") + 1
        if isinstance(weights, str)
        else len(weights)
        if isinstance(weights, list)
        else 0
    )
    if count != len(names):
        raise InputError(
            f"give a weight for each message ({abridged(names)}), with commas between: "
            f"{len(names)}, not {count}"
        )
    values = read_point(count, weights, "weight")
    if not any(values):
        raise InputError("at least one weight must be more than 0")
    unit = Fraction(gcd(*(v.numerator for v in values)), lcm(*(v.denominator for v in values)))
    if max(values) / unit > MOST_WEIGHT or max(unit.numerator, unit.denominator) > MOST_WEIGHT**2:
        raise InputError(
            f"the weights must be of modest size, and in the ratio of whole numbers up to {MOST_WEIGHT:,}; "
            "round them, or write fractions such as 1/3"
        )
    return values

"""From a setting to a bound: prove the least that is in reach, and compare a scheme."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import gcd
from typing import Any

from matverify import recheck_bound
from matverify.bounds import wording
from matverify.bounds.entropy.certificate import described
from matverify.bounds.entropy.inequalities import MOST_EVEN_COUNTS
from matverify.bounds.entropy.prover import MOST_INEQUALITIES, Prover, is_within, reached_alone
from matverify.bounds.network import Network, lookups, tidy
from matverify.bounds.request import read_source, read_weights
from matverify.bounds.result import Bound
from matverify.bounds.wording import names_of
from matverify.errors import InputError, InternalError
from matverify.model.scheme import Scheme
from matverify.model.setting import Message, Setting
from matverify.runtime.display import counted
from matverify.runtime.files import PathLike
from matverify.theory.points import Coordinates

_CHEAP_INEQUALITIES, _CHEAP_LOOKUPS, _CHEAP_MESSAGES = 3_500, 20_000, 40


def network_of(setting: Setting, slots: int = 0) -> Network:
    """The setting as the rules see it. Raises :class:`InputError` if it is too large, or has no bound."""
    network = Network(setting, slots)
    if not network.wanted_messages:
        raise InputError("this setting has no symbols that a receiver wants, so there is nothing to bound")
    if any(set(message.wanted_by) <= set(message.known_to) for message in network.wanted_messages):
        raise InputError("some symbols are known to all who want them, so the DoF has no bound")
    return network


def _is_delayed_broadcast(network: Network) -> bool:
    """Whether it is the paper's setting with private messages, or one with even less CSIT."""
    private = [Message((r,)) for r in range(network.K)]
    plain = network.T == 1 and network.messages == private and set(network.receiving) == {1}
    return plain and network.always_fresh == network.outputs and not network.echoed


def _with_typed_slots(network: Network, result: Bound) -> Bound:
    """The bound of the larger program that sorts slots by type, where that applies and is smaller."""
    if not (result.linear and len(set(result.weights)) == 1 and _is_delayed_broadcast(network)):
        return result
    from matverify.bounds.linear import find

    found = find(network.sending[0], network.K)
    if found is None or (value := found.upper_bound * result.weights[0]) >= result.upper_bound:
        return result
    return replace(
        result,
        upper_bound=value,
        assumes=found.assumes + wording.scheme_assumptions(network, True),
        certificate=found.certificate,
        _proof=found.proof._replace(setting=result._proof.setting),
    )


def _merit(result: Bound) -> tuple[Fraction, int]:
    """Of two equal bounds, that of the earlier version takes less on trust, and more checkers read it."""
    return result.upper_bound, result.certificate["version"]


def _public(message: Message) -> Message:
    return replace(message, secret_from=())


def _without_secrets(network: Network) -> Network:
    """The same network with no secrets to keep. Each scheme for the first is one for this."""
    setting = network.setting
    return Network(replace(setting, messages=tuple(map(_public, setting.messages))), network.period)


def _by_first_rules(network: Network) -> Network | None:
    """The network as version 1 of a certificate sees it, if that differs and has few antennas."""
    differs = network.unlearnt or len(network.groups) > 1
    if not differs or sum(network.sending) > MOST_EVEN_COUNTS * gcd(*network.sending, *network.receiving):
        return None
    return Network(network.setting, network.period, version=1)


def _least(network: Network, weights: Sequence[Fraction], linear: bool) -> Bound:
    """The network's own bound, or that of an easier problem if it is less.

    The program over all pasts holds the easier problem's proof too. A part of it need not.
    """
    prover = Prover(network, weights, linear)
    result = _with_typed_slots(network, prover.prove(weights)[0])
    # The earlier version is worth seeking for older programs, but they know no nodes.
    has_its_version = result.certificate["version"] == 1 or network.setting.nodes
    if has_its_version and result.upper_bound == reached_alone(network, weights):
        return result
    easier: list[tuple[Bound, tuple[str, ...]]] = []
    first = _by_first_rules(network) if prover.partial or len(network.groups) > 1 else None
    if first and is_within(MOST_INEQUALITIES, first, weights, linear):
        easier.append((Prover(first, weights, linear).prove(weights)[0], ()))
    if any(network.secret):
        public = _without_secrets(network)
        if prover.partial or (linear and _is_delayed_broadcast(public)):
            merged = dict.fromkeys(public.wanted_messages, Fraction(0))
            for message, weight in zip(map(_public, network.wanted_messages), weights, strict=True):
                merged[message] = max(merged[message], weight)
            note = "The proof does not use the secrets, and is stated for the setting without them."
            easier.append((_least(public, list(merged.values()), linear), (note,)))
    if linear and prover.partial:
        easier.append((Prover(network, weights, False).prove(weights)[0], ()))
    for other, notes in easier:
        if _merit(other) < _merit(result):
            proved = {
                name: getattr(other, name) for name in ("upper_bound", "assumes", "certificate", "_proof")
            }
            result = replace(result, _heading=result._heading + notes, **proved)
    return result


def message_dofs(network: Network, scheme: Scheme) -> list[Fraction]:
    """The scheme's symbols of each wanted message, over its slots."""
    dofs = defaultdict[Message, Fraction](Fraction)
    for message, dof in scheme.message_dofs().items():
        dofs[tidy(message)] += dof
    return [dofs[message] for message in network.wanted_messages]


def _compared(result: Bound, network: Network, scheme: Scheme, holds: bool, probable: bool) -> Bound:
    if not holds:
        return replace(result, optimal=False)
    dofs = message_dofs(network, scheme)
    achieved = sum((weight * dof for weight, dof in zip(result.weights, dofs, strict=True)), Fraction(0))
    if achieved > result.upper_bound:
        raise InternalError(
            f"a scheme that holds reaches {achieved}, above the outer bound {result.upper_bound}"
        )
    return replace(result, achieved=achieved, optimal=achieved == result.upper_bound, probable=probable)


def bound_network(
    network: Network, scheme: Scheme | None, weights: Coordinates | None, linear: bool
) -> Bound:
    """Bound a network, and verify and compare its scheme if it has one."""
    values = read_weights(weights, names_of(network))
    result = _least(network, values, linear)
    if scheme is None:
        return result
    from matverify.verifier import verify

    report = verify(scheme)
    size = f"{counted(scheme.symbols, 'symbol')} in {counted(scheme.slots, 'slot')}"
    result = replace(result, _verdict=(f"The scheme has {size}, and its verdict is {report.verdict}.",))
    return _compared(result, network, scheme, report.holds, report.verdict == "probable")


def bound(
    source: Scheme | PathLike | None = None,
    *,
    M: int | None = None,
    K: int | None = None,
    j: int | None = None,
    N: int | Sequence[int] | None = None,
    csit: str | None = None,
    linear: bool = False,
    weights: Coordinates | None = None,
) -> Bound:
    """Prove an upper bound on the sum DoF of a setting: of any scheme, or with ``linear`` of linear ones.

    ``source`` is a :class:`Scheme`, or the path of a scheme file, which needs no slots. A scheme is verified
    and compared with the bound. Without a source, the setting has one transmitter with M antennas (by default
    as many as all receivers have), K receivers with N antennas (one number, or one each), and a message for
    each j of them. ``csit`` has a letter for each receiver: P if its channel is known at once, D if after a
    delay (the default), and N if never. ``"PD,DP"`` takes turns from slot to slot.

    ``weights`` has a number for each message, in the order of the result's ``messages``.

    Raises :class:`InputError` for bad arguments, or a setting that is too large.

    >>> bound(M=2, K=4).upper_bound
    Fraction(8, 5)
    >>> print(bound(M=3, csit="PDD", linear=True).line())
    outer bound: 9/5 ≈ 1.8000 for linear schemes in this setting.
    """
    if not isinstance(linear, bool):
        raise InputError(f"linear must be True or False, not {linear!r}")
    setting, scheme = read_source("bound", source, M, K, j, N, csit)
    return bound_network(network_of(setting, scheme.slots if scheme else 0), scheme, weights, linear)


def cheap_bound(scheme: Scheme, holds: bool, probable: bool = False) -> Bound | None:
    """The bound on a scheme's setting, or ``None`` at once unless its size makes it a matter of a moment.

    It is for linear schemes only if that is smaller and cheap too, and the scheme misses the bound for all.
    ``probable`` says that the scheme holds without being proved.
    """
    setting = scheme.setting
    if lookups(setting) > _CHEAP_LOOKUPS or len(setting.messages) > _CHEAP_MESSAGES:
        return None
    try:
        network = network_of(setting, scheme.slots)
        weights = read_weights(None, names_of(network))
    except InputError:
        return None
    if not is_within(_CHEAP_INEQUALITIES, network, weights, linear=False):
        first = _by_first_rules(network)
        if not (first and is_within(_CHEAP_INEQUALITIES, first, weights, linear=False)):
            return None
        network = first
    general = _compared(Prover(network, weights, False).prove(weights)[0], network, scheme, holds, probable)
    has_linear_rules = any(network.named) or network.T > 1 or network.learnt != network.outputs
    if (
        general.optimal
        or not has_linear_rules
        or not is_within(_CHEAP_INEQUALITIES, network, weights, linear=True)
    ):
        return general
    linear = _compared(Prover(network, weights, True).prove(weights)[0], network, scheme, holds, probable)
    return linear if linear.upper_bound < general.upper_bound else general


def is_about(certificate: dict[str, Any], setting: Setting, slots: int) -> bool:
    """Whether a bound's certificate is about this setting, over so many slots (0 for a file with none)."""
    try:
        network = network_of(setting, slots)
    except InputError:
        return False
    # A bound for the setting without its secrets is one for the setting too.
    networks = [network, _without_secrets(network)] if any(network.secret) else [network]
    if certificate.get("format") == recheck_bound.FORMAT:
        return any(certificate.get("setting") == described(one, certificate["version"]) for one in networks)
    sizes = certificate.get("M"), certificate.get("K")
    return _is_delayed_broadcast(networks[-1]) and sizes == (network.sending[0], network.K)

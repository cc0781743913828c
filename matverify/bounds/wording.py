"""Words for a bound: the names of messages, the setting in a sentence, and each rule's reason."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from matverify.bounds.network import Network, State
from matverify.model.setting import Message
from matverify.model.setting_text import describe, in_full
from matverify.runtime.display import abridged

_ENTROPY = "rule 1: entropy is monotone and submodular"
_SLOT = "rule 2: under a power constraint an antenna adds at most 1 in a slot, and less after others"

_NO_AMPLIFIED_NOISE = (
    "a linear scheme's coefficients do not grow with SNR, so it amplifies no fed-back output's noise"
)

ASSUMPTIONS = {
    "chain": "the chain rule, with fresh channels independent across slots and alike across receive antennas",
    "monotone": _ENTROPY,
    "submodular": _ENTROPY,
    "nonnegative": _SLOT,
    "slot_monotone": _SLOT,
    "slot_submodular": _SLOT,
    "concave": _SLOT,
    "power": _SLOT,
    "conditioning": "rule 3: what an output adds can only fall as the past grows",
    "span": "rule 4: in general position, as many outputs as there are unknown signals determine the rest",
    "decoding": "rule 5: a receiver decodes what it wants (Fano's inequality)",
    "secrecy": "rule 5: a receiver that knows all channels learns no DoF of what is secret from it",
    "fresh_is_best": "rule 6, for linear schemes: a channel not yet known adds no less than a known one",
    "least_alignment": "rule 7, for linear schemes: a receiver that feeds nothing back hears the most",
    "separate_transmitters": "rule 8, for linear schemes: separate transmitters align only their own symbols",
}
"""What each kind of step takes on trust. Symmetry takes nothing."""

REASONS = {
    "chain": "chain rule",
    "monotone": "rule 1: monotone",
    "submodular": "rule 1: submodular",
    "nonnegative": "rule 2: not negative",
    "slot_monotone": "rule 2: monotone",
    "slot_submodular": "rule 2: submodular",
    "concave": "rule 2: concave",
    "power": "rule 2: power constraint",
    "conditioning": "rule 3: conditioning",
    "span": "rule 4: same span",
    "decoding": "rule 5: decoding",
    "secrecy": "rule 5: secrecy",
    "fresh_is_best": "rule 6: fresh is best",
    "least_alignment": "rule 7: least alignment",
    "separate_transmitters": "rule 8: separate transmitters",
}


def assumptions(used: Iterable[str]) -> tuple[str, ...]:
    """What steps of these kinds take on trust, in the order of the rules."""
    kinds = set(used)
    return tuple(dict.fromkeys(text for rule, text in ASSUMPTIONS.items() if rule in kinds))


def message_names(messages: Sequence[Message], receivers: Sequence[str]) -> list[str]:
    """Name each message for its audience, with a number if that is not enough.

    >>> message_names([Message((0,)), Message((0,), known_to=(1,)), Message((0, 1)), Message(())], "AB")
    ['A.1', 'A.2', 'AB', 'noise']
    """
    glue = "" if all(len(name) == 1 for name in receivers) else "+"
    stems = [glue.join(receivers[r] for r in message.wanted_by) or "noise" for message in messages]
    totals, seen, names = Counter(stems), Counter[str](), []
    for stem in stems:
        seen[stem] += 1
        names.append(f"{stem}.{seen[stem]}" if totals[stem] > 1 else stem)
    return names


def message_legend(network: Network, receivers: Sequence[str], transmitters: Sequence[str]) -> list[str]:
    """For each message, who wants, has and knows it and who must not learn it, unless names say all."""
    if network.T == 1 and not any(network.known) and not any(network.secret):
        return []
    legend = []
    for name, message in zip(message_names(network.messages, receivers), network.messages, strict=True):
        parts = (
            ("for", [receivers[r] for r in message.wanted_by]),
            ("at", [transmitters[t] for t in message.held_by] if network.T > 1 else []),
            ("known to", [receivers[r] for r in message.known_to]),
            ("secret from", [receivers[r] for r in message.secret_from]),
        )
        if words := [f"{role} {' '.join(names)}" for role, names in parts if names]:
            legend.append(f"{name} ({', '.join(words)})")
    return legend


def letters(network: Network, state: State) -> str:
    """A state as P, D or N for each receiver. P stands for every receiver that is not fresh."""
    return "".join(
        "P" if hears is not None else "D" if network.learnt >> r & 1 else "N"
        for r, hears in enumerate(state.hears)
    )


def slots_covered(network: Network) -> str:
    """Which schemes the bound covers, to follow "any scheme". It is empty if all slots are alike.

    Where they differ, a longer or shorter scheme in the very same setting can pass the bound.
    """
    if not network.setting.varies:
        return ""
    if network.period == 1:
        return " whose slots are all like slot 1"
    return f" whose slots are like slots 1..{network.period}, in the same shares"


def schemes_covered(network: Network, linear: bool) -> str:
    """The schemes that a bound is for."""
    return ("linear schemes" if linear else "any scheme") + slots_covered(network)


def scheme_assumptions(network: Network, linear: bool) -> tuple[str, ...]:
    """What a bound assumes of a scheme, beyond the setting."""
    covered = slots_covered(network)
    assumed = [_NO_AMPLIFIED_NOISE] if linear and network.echoed else []
    return (*assumed, f"a scheme{covered}") if covered else tuple(assumed)


def whole_setting(network: Network) -> str:
    """The setting as a proof states it, in the statements of a scheme file."""
    names = (f"W_{name}" for name in message_names(network.messages, node_names(network)[0]))
    return in_full(network.setting, zip(names, network.messages, strict=True))


def setting_lines(network: Network) -> list[str]:
    """The setting as the bound sees it."""
    setting = network.setting
    states = [
        letters(network, state) + (f" for {state.share}" if state.share < 1 else "")
        for state in network.states
    ]
    csit = abridged(states) + (f" of the slots, as in slots 1..{network.period:,}" if len(states) > 1 else "")
    lines = [f"{describe(setting)}.", f"CSIT {csit}."]
    links = ((r, link) for kind in network.kinds for r, link in enumerate(kind))
    if any(link.fresh and None in link.delay and network.learnt >> r & 1 for r, link in links):
        lines.append(
            "A channel that is fed back only in some slots, or to some transmitters, counts as delayed (D), "
            "which can make the bound loose."
        )
    if setting.repeats:
        lines.append("A repeated channel counts as known at once (P), which can make the bound loose.")
    if setting.absent:
        lines.append(
            "A channel with an absent link counts as known at once (P), which can make the bound loose."
        )
    legend = message_legend(network, *node_names(network))[: len(network.wanted_messages)]
    if legend:
        lines.append(f"Messages: {abridged(legend, 16)}.")
    return lines


def node_names(network: Network) -> tuple[list[str], list[str]]:
    """The names of the receivers, and of the transmitters."""
    setting = network.setting
    return [spec.name for spec in setting.receivers], [spec.name for spec in setting.transmitters]

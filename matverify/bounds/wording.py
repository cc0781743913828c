"""Words for a bound: the names of messages, what it relaxes in a setting, and each rule's reason.

The setting itself is worded by ``model/setting_text.py``.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from matverify.bounds.network import Link, Network
from matverify.model.setting import Message
from matverify.model.setting_text import ROLES, describe, in_full, roles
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
    "generic_choice": "rule 7, for linear schemes: a channel that is never learnt hears no less than another",
    "exchange": "rule 7: two channels that are never learnt, and are alike, can be exchanged",
    "aligned_images": "rule 7: a channel that is never learnt hears no less than a known one, by the "
    "argument of aligned image sets (Davoodi and Jafar, IEEE Trans. Inf. Theory 62(10), 2016)",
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
    "generic_choice": "rule 7: generic choice",
    "exchange": "rule 7: exchange",
    "aligned_images": "rule 7: aligned images",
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


def names_of(network: Network) -> tuple[str, ...]:
    """The names of the messages that someone wants."""
    receivers, _ = node_names(network)
    return tuple(message_names(network.wanted_messages, receivers))


def _message_legend(network: Network) -> list[str]:
    """For each message, who wants, has and knows it and who must not learn it, unless names say all."""
    if network.T == 1 and not any(network.known) and not any(network.secret):
        return []
    legend = []
    for name, message in zip(names_of(network), network.wanted_messages, strict=True):
        parts = roles(network.setting, message).items()
        words = (f"{ROLES[role]} {' '.join(names)}" for role, names in parts if names)
        legend.append(f"{name} ({', '.join(words)})")
    return legend


def letters(network: Network, links: Sequence[Link]) -> str:
    """A slot as P, D or N for each receiver. P stands for every channel that is learnt and is not fresh."""
    return "".join(
        "N" if network.never_learnt(r, link) else "D" if link.fresh else "P" for r, link in enumerate(links)
    )


def slots_covered(network: Network) -> str:
    """Which schemes the bound covers, to follow "any scheme". It is empty if all slots are alike.

    Where they differ, a longer or shorter scheme in the very same setting can pass the bound.
    """
    if not network.setting.varies:
        return ""
    if network.setting.repeats and network.unlearnt:
        return f" whose slots are copies of slots 1..{network.period}, each with new channels"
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
    full_duplex = replace(network.setting, half_duplex=())
    return in_full(full_duplex, zip(names, network.relaxed_messages(), strict=True))


def setting_lines(network: Network) -> list[str]:
    """The setting as the bound sees it."""
    setting = network.setting
    counts: Counter[str] = Counter()
    for kind, count in network.kinds.items():
        counts[letters(network, kind)] += count
    csit = next(iter(counts))
    if len(counts) > 1:
        shares = [f"{state} for {Fraction(count, network.period)}" for state, count in counts.items()]
        csit = f"{abridged(shares)} of the slots, as in slots 1..{network.period:,}"
    lines = [f"{describe(setting)}.", f"CSIT {csit}."]
    if any(len({delay and 1 for delay in link.delay}) > 1 for kind in network.kinds for link in kind):
        lines.append(
            "What one transmitter learns of a channel counts as known to all, which can make the bound loose."
        )
    if any(
        link.draw and not network.never_learnt(r, link)
        for kind in network.kinds
        for r, link in enumerate(kind)
    ):
        lines.append(
            "A repeated channel that is learnt counts as known at once (P), which can make the bound loose."
        )
    if setting.half_duplex:
        secrets = ", and no secret is kept from it" if network.drops_secrets else ""
        lines.append(f"A half-duplex node counts as full duplex{secrets}, which can make the bound loose.")
    if legend := _message_legend(network):
        lines.append(f"Messages: {abridged(legend, 16)}.")
    return lines


def node_names(network: Network) -> tuple[list[str], list[str]]:
    """The names of the receivers, and of the transmitters."""
    setting = network.setting
    return [spec.name for spec in setting.receivers], [spec.name for spec in setting.transmitters]

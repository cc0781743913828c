"""Rule 7: in which slots a receiver whose channel is never learnt can stand in for another.

There are three arguments, each with its own hypotheses; docs/bounds.md gives them. The rule's price is the
share of the other slots, so each function below takes as many as it can.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from matverify.bounds.entropy import rules
from matverify.bounds.entropy.rules import Inference
from matverify.bounds.network import Network


class _Kind(NamedTuple):
    """The slots of one kind, with the draws of both receivers, and the live transmitters that they hear."""

    number: int
    slots: int
    draw: int | None
    other_draw: int | None
    hears: frozenset[int]
    other_hears: frozenset[int]
    other_unlearnt: bool


def _generic_choice(kinds: Iterable[_Kind]) -> Iterator[tuple[_Kind, int]]:
    """Of the slots that share a draw, the most in which the other's channel stays the same too."""
    choices: dict[int, dict[object, list[tuple[_Kind, int]]]] = defaultdict(lambda: defaultdict(list))
    for kind in kinds:
        if kind.draw is None:
            yield kind, kind.slots
        elif kind.other_draw is None:
            choices[kind.draw][None] = [(kind, 1)]
        else:
            choices[kind.draw][kind.other_draw, kind.other_hears].append((kind, kind.slots))
    for options in choices.values():
        yield from max(options.values(), key=lambda option: sum(count for _, count in option))


def _exchange(kinds: Iterable[_Kind]) -> Iterator[tuple[_Kind, int]]:
    """Slots in which both channels are unknown, have the same links, and repeat alike."""
    pairs: dict[tuple[int | None, int | None], list[tuple[_Kind, int]]] = defaultdict(list)
    for kind in kinds:
        if not kind.other_unlearnt or kind.hears != kind.other_hears:
            continue
        if kind.draw is None and kind.other_draw is None:
            yield kind, kind.slots
        elif kind.draw is None or kind.other_draw is None:
            pairs[kind.draw, kind.other_draw] = [(kind, 1)]
        else:
            pairs[kind.draw, kind.other_draw].append((kind, kind.slots))
    # A draw may be paired with only one of the other's. The pairs with the most slots go first.
    paired: set[int | None] = set()
    other_paired: set[int | None] = set()
    for (draw, other), option in sorted(pairs.items(), key=lambda item: -sum(count for _, count in item[1])):
        if draw not in paired and other not in other_paired:
            paired |= {draw} - {None}
            other_paired |= {other} - {None}
            yield from option


def _aligned_images(kinds: Iterable[_Kind]) -> Iterator[tuple[_Kind, int]]:
    """One slot of each draw."""
    by_draw = {}
    for kind in kinds:
        if kind.draw is None:
            yield kind, kind.slots
        else:
            by_draw[kind.draw] = kind, 1
    yield from by_draw.values()


def comparisons(network: Network, past: int, receiver: int, versus: int, linear: bool) -> Iterator[Inference]:
    """Rule 7 by each argument that applies and adds something. Neither receiver may be in the past."""
    live = frozenset(network.live(past))
    if not live or not (network.unlearnt & ~network.echoed) >> receiver & 1:
        return
    is_plain = (network.always_fresh & ~network.learnt) >> receiver & 1
    if linear and is_plain and network.receiving[receiver] >= network.receiving[versus]:
        yield rules.least_alignment(past, receiver, versus)
        return
    if network.version == 1:
        return

    arguments: dict[str, Callable[[Iterable[_Kind]], Iterator[tuple[_Kind, int]]]] = {}
    if linear:
        arguments["generic_choice"] = _generic_choice
    if not linear and not network.echoed >> versus & 1:
        arguments["exchange"] = _exchange
    if not linear:
        arguments["aligned_images"] = _aligned_images

    kinds = []
    for number, (links, slots) in enumerate(network.kinds.items()):
        link, other = links[receiver], links[versus]
        hears, other_hears = live.intersection(link.hears), live.intersection(other.hears)
        if network.never_learnt(receiver, link) and other_hears <= hears:
            unlearnt = network.never_learnt(versus, other)
            kinds.append(_Kind(number, slots, link.draw, other.draw, hears, other_hears, unlearnt))
    most = 0
    for rule, choose in arguments.items():
        taken = Counter({kind.number: count for kind, count in choose(kinds)})
        if taken.total() > most:  # so the cited theorem is used only where it takes more slots
            most = taken.total()
            yield rules.at_a_price(
                network, rule, past, receiver, versus, [taken[n] for n in range(len(network.kinds))]
            )

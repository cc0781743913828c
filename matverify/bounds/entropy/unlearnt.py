"""Rule 7: in which slots a receiver whose channel is never learnt can stand in for others.

There are three arguments, each with its own hypotheses; docs/bounds.md gives them. The rule's price is the
share of the other slots, so each function below takes as many as it can.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from matverify.bounds.entropy import rules
from matverify.bounds.entropy.rules import Inference
from matverify.bounds.network import Network, members


class _Kind(NamedTuple):
    """The slots of one kind, with the draws of both sides, and the live transmitters that they hear.

    The other side has an entry for each of its receivers.
    """

    number: int
    slots: int
    draw: int | None
    other_draws: tuple[int | None, ...]
    hears: frozenset[int]
    other_hears: tuple[frozenset[int], ...]
    other_unlearnt: bool


def _generic_choice(kinds: Iterable[_Kind]) -> Iterator[tuple[_Kind, int]]:
    """Of the slots that share a draw, the most in which each other's channel stays the same too."""
    choices: dict[int, dict[object, list[tuple[_Kind, int]]]] = defaultdict(lambda: defaultdict(list))
    for kind in kinds:
        if kind.draw is None:
            yield kind, kind.slots
        elif None in kind.other_draws:
            choices[kind.draw][None] = [(kind, 1)]
        else:
            choices[kind.draw][kind.other_draws, kind.other_hears].append((kind, kind.slots))
    for options in choices.values():
        yield from max(options.values(), key=lambda option: sum(count for _, count in option))


def _exchange(kinds: Iterable[_Kind]) -> Iterator[tuple[_Kind, int]]:
    """Slots in which both channels are unknown, have the same links, and repeat alike."""
    pairs: dict[tuple[int | None, int | None], list[tuple[_Kind, int]]] = defaultdict(list)
    for kind in kinds:
        if not kind.other_unlearnt or (kind.hears,) != kind.other_hears:
            continue
        (other,) = kind.other_draws
        if kind.draw is None and other is None:
            yield kind, kind.slots
        elif kind.draw is None or other is None:
            pairs[kind.draw, other] = [(kind, 1)]
        else:
            pairs[kind.draw, other].append((kind, kind.slots))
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


def comparisons(network: Network, past: int, receiver: int, others: int, linear: bool) -> Iterator[Inference]:
    """Rule 7 by each argument that applies and adds something.

    The ``others`` (as bits) are taken as one receiver. Neither they nor the receiver may be in the past.
    """
    live = frozenset(network.live(past))
    if not live or not (network.unlearnt & ~network.echoed) >> receiver & 1:
        return
    is_plain = (network.always_fresh & ~network.learnt) >> receiver & 1
    versus = list(members(others))
    if (
        linear
        and is_plain
        and len(versus) == 1
        and network.receiving[receiver] >= network.antennas_of(others)
    ):
        yield rules.least_alignment(past, receiver, *versus)
        return
    if network.version == 1:
        return

    arguments: dict[str, Callable[[Iterable[_Kind]], Iterator[tuple[_Kind, int]]]] = {}
    if linear:
        arguments["generic_choice"] = _generic_choice
    if not linear and len(versus) == 1 and not network.echoed & others:
        arguments["exchange"] = _exchange
    if not linear:
        arguments["aligned_images"] = _aligned_images

    kinds = []
    for number, (links, slots) in enumerate(network.kinds.items()):
        link = links[receiver]
        hears, *other_hears = (live.intersection(links[r].hears) for r in (receiver, *versus))
        if network.never_learnt(receiver, link) and all(heard <= hears for heard in other_hears):
            unlearnt = all(network.never_learnt(r, links[r]) for r in versus)
            draws = tuple(links[r].draw for r in versus)
            kinds.append(_Kind(number, slots, link.draw, draws, hears, tuple(other_hears), unlearnt))
    most = 0
    for rule, choose in arguments.items():
        taken = Counter({kind.number: count for kind, count in choose(kinds)})
        if taken.total() > most:  # so the cited theorem is used only where it takes more slots
            most = taken.total()
            yield rules.at_a_price(
                network, rule, past, receiver, others, [taken[n] for n in range(len(network.kinds))]
            )

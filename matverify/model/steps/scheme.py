"""A scheme of steps as data. Each step is an ordinary scheme, some of whose values come in or go out."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from copy import copy
from dataclasses import astuple, dataclass, replace
from fractions import Fraction
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from math import gcd, lcm

import numpy as np

from matverify.errors import InputError
from matverify.model import limits
from matverify.model.scheme import Scheme, Source
from matverify.model.setting import Message, ReceiverSpec, Setting
from matverify.model.steps.kinds import WANTS, Kind, Renamings, Roles, renamed
from matverify.model.steps.rates import Counts, best_rates
from matverify.runtime.display import counted

NAMES_SHOWN = 6  # of one clause, in a kind that is told to a person


class StepsError(InputError):
    """A mistake that shows only once a step, or all steps, are there. ``line`` is the one to blame."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


@dataclass(frozen=True)
class Batch:
    """Values of a step with one audience, knowers and holders. ``line`` is for people only."""

    values: Sequence[int]
    message: Message
    line: int | None = None


@dataclass(frozen=True, eq=False)
class Step:
    """One step, numbered from 1. The symbols of its ``scheme`` are those ``declared``, noise too, and those
    ``taken``. ``roles`` has a row for each of the ``batches``.
    """

    number: int
    name: str | None
    line: int | None
    scheme: Scheme
    declared: tuple[Batch, ...]
    taken: tuple[Batch, ...]
    passed: tuple[Batch, ...]
    roles: Roles

    def __str__(self) -> str:
        return f"step {self.number}" + (f" ({self.name})" if self.name else "")

    @property
    def batches(self) -> tuple[Batch, ...]:
        """What is declared, what is taken, and what is passed."""
        return self.declared + self.taken + self.passed

    @cached_property
    def sizes(self) -> np.ndarray[tuple[int], np.dtype[np.int64]]:
        """The number of values in each of the batches."""
        return np.array([len(batch.values) for batch in self.batches], np.int64)

    @property
    def first_passed(self) -> int:
        """Where the passed batches begin among all."""
        return len(self.declared) + len(self.taken)

    def counts(self, renamings: Renamings) -> Counts:
        """What one run of it takes and gives."""
        taken, passed = Counter[Kind](), Counter[Kind]()
        for index in range(len(self.declared), len(self.roles)):
            tally = taken if index < self.first_passed else passed
            tally[renamings.kind(self.roles[index])] += int(self.sizes[index])
        symbols = sum(len(batch.values) for batch in self.declared if batch.message.wanted_by)
        return Counts(symbols, self.scheme.slots, taken, passed)


class Steps(Scheme):
    """A scheme that is given by its ``steps``, each of which runs under all ``renamings``.

    It has the public attributes of any scheme, but no operations of its own, so that code which does not know
    steps fails and cannot judge it. ``counts`` and ``rates`` have an entry for each step. ``order`` lists the
    steps' places so that each comes after all that pass what it takes. ``file`` is for people only.
    """

    renamings: Renamings
    steps: tuple[Step, ...]
    counts: tuple[Counts, ...]
    order: tuple[int, ...]
    file: Source | None = None

    def __init__(self, renamings: Renamings, steps: Sequence[Step], claim: Fraction | None) -> None:
        counts = tuple(step.counts(renamings) for step in steps)
        vars(self).update(renamings=renamings, steps=tuple(steps), counts=counts, claim=claim)
        for what in ("symbols", "slots"):
            if not any(getattr(each, what) for each in counts):
                raise StepsError(f"no step has {what}, so there is no DoF")
        vars(self).update(order=self._ordered())

    def __repr__(self) -> str:
        sizes = f"{self.antennas} antennas, {len(self.receivers)} receivers"
        return f"<Scheme: {sizes}, {counted(len(self.steps), 'step')}>"

    def kind_text(self, kind: Kind, most: int | None = NAMES_SHOWN) -> str:
        """A kind, as the clauses of one example."""
        return self.renamings.clauses(self.renamings.example(kind), most)

    def _ordered(self) -> tuple[int, ...]:
        takers = defaultdict[Kind, list[int]](list)
        for place, counts in enumerate(self.counts):
            for kind in counts.taken:
                takers[kind].append(place)
            if len(takers) > limits.KINDS:
                cause = f"the steps may take at most {limits.KINDS:,} kinds; 'alike' makes one of many"
                raise StepsError(cause, self.steps[place].line)
        graph = TopologicalSorter[int | Kind]()
        for place, counts in enumerate(self.counts):
            graph.add(place, *counts.taken)
            for kind in counts.passed:
                if kind not in takers:
                    raise self._untaken(place, kind, list(takers))
                graph.add(kind, place)
        try:
            return tuple(node for node in graph.static_order() if isinstance(node, int))
        except CycleError as error:
            raise self._circle(error.args[1][:-1]) from None

    def _passing(self, place: int, kind: Kind) -> Batch:
        step = self.steps[place]
        pairs = zip(step.passed, step.roles[step.first_passed :], strict=True)
        return next(batch for batch, roles in pairs if self.renamings.kind(roles) == kind)

    def _untaken(self, place: int, kind: Kind, taken: list[Kind]) -> StepsError:
        batch = self._passing(place, kind)
        clauses = self.renamings.clauses(batch.message, NAMES_SHOWN)
        advice = f"add a step with 'take x {clauses}'"
        if twins := [other for other in taken if sorted(other) == sorted(kind)]:
            advice = f"one takes them {self.kind_text(twins[0])}, but no 'alike' renames these to those"
        passer = self.steps[place]
        return StepsError(f"no step takes the values that {passer} passes {clauses}; {advice}", batch.line)

    def _circle(self, nodes: list[int | Kind]) -> StepsError:
        start = nodes.index(first := min(node for node in nodes if isinstance(node, int)))
        nodes = nodes[start:] + nodes[:start]
        path = [str(self.steps[n]) if isinstance(n, int) else f"'{self.kind_text(n)}'" for n in nodes[:8]]
        path += ["…"] if len(nodes) > 8 else []
        assert isinstance(nodes[1], bytes)
        return StepsError(
            f"the kinds form a circle, so the scheme would never end: {' → '.join([*path, path[0]])}",
            self._passing(first, nodes[1]).line,
        )

    @cached_property
    def rates(self) -> tuple[int, ...]:
        """How often each step runs, under all renamings together.

        These are the least whole numbers, in the best ratio, that give each receiver whole symbols.
        """
        found = dict(zip(self.order, best_rates([self.counts[place] for place in self.order]), strict=True))
        rates = [found[place] for place in range(len(self.steps))]
        numbers = [*rates, *self.wanted_at(rates)]
        scale = Fraction(lcm(*(n.denominator for n in numbers)), gcd(*(n.numerator for n in numbers)))
        if max(rates) * scale >= 10**limits.RATE_DIGITS:
            raise InputError(f"the rates of the steps may have at most {limits.RATE_DIGITS:,} digits")
        return tuple(int(rate * scale) for rate in rates)

    def repeated(self, times: int) -> Steps:
        """The same steps, at a multiple of the rates."""
        steps = copy(self)
        vars(steps)["rates"] = tuple(times * rate for rate in self.rates)
        return steps

    def wanted_at(self, rates: Sequence[Fraction | int]) -> list[Fraction]:
        """The new symbols for each receiver, at these rates. Receivers that are alike get equal shares."""
        wanted, orbits = [Fraction(0)] * len(self.receivers), self.renamings.orbits()
        for step, rate, counts in zip(self.steps, rates, self.counts, strict=True):
            if rate and counts.symbols:
                own = len(step.declared)
                each = step.sizes[:own] @ (step.roles[:own] == WANTS)
                for orbit in orbits:
                    share = rate * Fraction(int(each[orbit].sum()), len(orbit))
                    for receiver in orbit:
                        wanted[receiver] += share
        return wanted

    def symbols_by_kind(self) -> Counter[Kind]:
        """The new symbols of each kind of message, at the steps' rates."""
        found = Counter[Kind]()
        for step, rate in zip(self.steps, self.rates, strict=True):
            for batch, roles in zip(step.declared, step.roles, strict=False):
                if batch.message.wanted_by:
                    found[self.renamings.kind(roles)] += rate * len(batch.values)
        return found

    def message_dofs(self) -> dict[Message, Fraction]:
        """The DoF of each of the setting's messages. Those of one kind get equal shares."""
        messages, symbols = self.setting.messages, self.symbols_by_kind()
        kinds = [*map(self.renamings.kind, self.renamings.roles(messages))]
        alike = Counter(kinds)
        shares = (self.dof * Fraction(symbols[kind], self.symbols * alike[kind]) for kind in kinds)
        return dict(zip(messages, shares, strict=True))

    @cached_property
    def setting(self) -> Setting:
        """The setting with the messages under all renamings. Raises :class:`InputError` if they are too many.

        ``renamings.setting`` is the same with no messages, and costs nothing.
        """
        if (messages := self.messages(limits.RENAMED_MESSAGES)) is None:
            raise InputError(
                f"under all renamings these steps have over {limits.RENAMED_MESSAGES:,} messages"
            )
        return replace(self.renamings.setting, messages=messages)

    def messages(self, most: int) -> tuple[Message, ...] | None:
        """The messages under all renamings, or ``None`` if there are more than ``most``."""
        found: dict[bytes, Roles] = {}
        for roles in (row for step in self.steps for row in step.roles[: len(step.declared)]):
            if roles.tobytes() not in found:
                images = self.renamings.images(roles, renamed, lambda image: image.tobytes())
                found |= {image.tobytes(): image for image in islice(images, most + 1)}
            if len(found) > most:
                return None
        return tuple(sorted(map(self.renamings.message, found.values()), key=astuple))

    @property
    def antennas(self) -> int:
        """The antennas of all transmitters together."""
        return len(self.renamings.setting.antenna_owner)

    @property
    def receivers(self) -> tuple[ReceiverSpec, ...]:
        """Each receiver's ``name``, ``antennas`` and ``delay``."""
        return self.renamings.setting.receivers

    @cached_property
    def terms(self) -> int:
        """The size of the steps, each written once: their products, and the names in their clauses."""
        return sum(step.scheme.terms + int(np.count_nonzero(step.roles)) for step in self.steps)

    @property
    def symbols(self) -> int:
        """The new symbols of all steps, at their rates."""
        return sum(rate * counts.symbols for rate, counts in zip(self.rates, self.counts, strict=True))

    @property
    def slots(self) -> int:
        """The slots of all steps, at their rates."""
        return sum(rate * counts.slots for rate, counts in zip(self.rates, self.counts, strict=True))

    @property
    def period(self) -> int:
        """Steps take no ``period``, so it is their slots."""
        return self.slots

    @property
    def dof(self) -> Fraction:
        """Symbols over slots. It is 0 if the best rates use no slot, as only a wrong step allows."""
        return Fraction(self.symbols, self.slots) if self.slots else Fraction(0)

    @property
    def format(self) -> int:
        """The first format of scheme files that can state it."""
        return 3

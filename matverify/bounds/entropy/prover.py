"""From a network to a bound: choose programs that are small enough, solve them, and certify the best."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice

from matverify.bounds import wording
from matverify.bounds.entropy import proof
from matverify.bounds.entropy.certificate import certify
from matverify.bounds.entropy.growth import GrowingProgram
from matverify.bounds.entropy.inequalities import against_sets, estimate, inequalities
from matverify.bounds.entropy.naming import Naming
from matverify.bounds.entropy.pasts import Family, families, is_the_papers
from matverify.bounds.entropy.program import EntropyProgram
from matverify.bounds.entropy.rules import Inference
from matverify.bounds.network import Network
from matverify.bounds.result import Bound
from matverify.bounds.symmetry import Symmetry
from matverify.runtime.progress import expect

MOST_INEQUALITIES = 120_000
_MOST_FOR_THE_PAPERS = 10_000  # past this, one chain gives the same bound sooner
_MOST_TO_COUNT = 20_000
_INEQUALITIES_A_SECOND = 5_000
_CLEARLY_LESS = 1 - 1e-7  # a factor that rounding in the solver does not explain
_PARTIAL = "The full program is too large, so a part of it was used, which can make the bound loose."


def _with_noise(network: Network, weights: Sequence[Fraction]) -> list[Fraction]:
    """The weights, followed by 0 for each message that nobody wants."""
    return [*weights, *[Fraction(0)] * (len(network.messages) - len(weights))]


def is_within(most: int, network: Network, weights: Sequence[Fraction], linear: bool) -> bool:
    """Whether the program over all pasts has at most about so many inequalities. It answers at once.

    With absent links the estimate can be several times too high, so a small program is counted.
    """
    family = next(families(network, Symmetry(network, _with_noise(network, weights))))
    size = estimate(family, linear)
    if most < size <= _MOST_TO_COUNT and not network.setting.all_linked:
        size = sum(1 for _ in islice(inequalities(family, linear), most + 1))
    return size <= most


def reached_alone(network: Network, weights: Sequence[Fraction]) -> Fraction:
    """The most that one message, not a secret, reaches over direct links. No program can go below it."""

    def heard(r: int, holders: Sequence[int]) -> Fraction:
        dof = Fraction(0)
        for share, hears, _ in network.states:
            dof += share * min(
                network.receiving[r], sum(network.sending[t] for t in holders if t in hears[r])
            )
        return dof

    alone = (
        weight * min(heard(r, message.held_by) for r in message.wanted_by if r not in message.known_to)
        for message, weight in zip(network.wanted_messages, weights, strict=True)
        if not message.secret_from
    )
    return max(alone, default=Fraction(0))


class Prover:
    """The programs for a network. They serve any weights that treat alike the receivers that these do.

    If there are too many pasts to list, the result is ``partial``. One program then grows from a small one,
    and another lists the pasts that take messages in groups, if those are few enough.
    """

    def __init__(self, network: Network, weights: Sequence[Fraction], linear: bool) -> None:
        self._network, self._linear = network, linear
        padded = _with_noise(network, weights)
        symmetry = Symmetry(network, padded)
        papers = is_the_papers(network, symmetry)
        self._to_list: tuple[Family, int] | None = None
        is_whole = False
        for number, family in enumerate(families(network, symmetry)):
            size = estimate(family, linear)
            if size <= (_MOST_FOR_THE_PAPERS if papers else MOST_INEQUALITIES):
                self._to_list, is_whole = (family, size), number == 0
                break
        self._made: list[EntropyProgram] = []
        self._sets: Iterator[Inference] = iter(())
        if not is_whole:
            symmetry = Symmetry(network, padded, moving_states=True)
            self._made.append(GrowingProgram(Naming(network, symmetry, symmetry.classes), linear))
        self.partial = not is_whole and not papers

    def _programs(self) -> Iterator[EntropyProgram]:
        """The growing program, and then the listed one, which is made only once it is asked for."""
        yield from self._made
        if self._to_list:
            (family, size), self._to_list = self._to_list, None
            expect(size / _INEQUALITIES_A_SECOND, f"a bound from about {size:,} inequalities")
            self._made.append(EntropyProgram(family, inequalities(family, self._linear)))
            self._sets = against_sets(family, self._linear)
            yield self._made[-1]

    def prove(self, weights: Sequence[Fraction]) -> tuple[Bound, list[float]]:
        """The bound on this weighted sum, and DoF at which a program reaches it."""
        network, linear, padded = self._network, self._linear, _with_noise(self._network, weights)
        proofs, reached = [], reached_alone(network, weights)
        for program in self._programs():
            best = program.maximise(padded)
            proofs.append((*program.prove(padded, best), program, best))
            if proofs[-1][0] == reached:
                break
        value, steps, program, best = min(proofs, key=lambda found: (found[0], len(found[1])))
        # Rule 7 for sets comes last, so that a proof has it only if the bound is then less.
        if value != reached and (sets := list(self._sets)):
            listed = self._made[-1]
            listed.add(sets)
            optimum = listed.maximise(padded)
            if optimum.value < value * _CLEARLY_LESS:
                (value, steps), program, best = listed.prove(padded, optimum), listed, optimum
        may_be_loose = self.partial and value != reached
        result = Bound(
            upper_bound=value,
            linear=linear,
            assumes=wording.assumptions(step.rule for step, _ in steps)
            + wording.scheme_assumptions(network, linear),
            messages=wording.names_of(network),
            weights=tuple(weights),
            certificate=certify(network, padded, linear, value, steps),
            _heading=(*wording.setting_lines(network), *([_PARTIAL] if may_be_loose else [])),
            _sum=proof.weighted_sum(network, padded),
            _slots_covered=wording.slots_covered(network),
            _half_duplex=bool(network.setting.half_duplex),
            _proof=proof.written(program.naming, steps, padded, value, linear),
        )
        return result, program.dofs(best)[: len(weights)]

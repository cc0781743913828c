"""How often to run each step: the most new symbols a slot, with each kind taken as often as it is passed."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from matverify.model.steps.kinds import Kind


@dataclass(frozen=True)
class Counts:
    """One run of a step: its new ``symbols``, its ``slots``, and the values of each kind in and out."""

    symbols: int
    slots: int
    taken: Counter[Kind]
    passed: Counter[Kind]


def best_rates(steps: Sequence[Counts]) -> list[Fraction]:
    """The rates that need the fewest slots, up to a common factor.

    A step must stand after all that pass a kind which it takes. Some step must take each kind that is passed,
    and some step must have new symbols.

    >>> x = Counter({b"x": 1})
    >>> send, deliver = Counts(2, 1, Counter(), x), Counts(0, 1, x + x, Counter())
    >>> [str(rate) for rate in best_rates([send, deliver])]
    ['1', '1/2']
    """
    takers = Counter(kind for step in steps for kind in step.taken)
    if sum(bool(step.symbols) for step in steps) > 1 or any(count > 1 for count in takers.values()):
        return _chosen_rates(steps)
    # With no choice, the program is the paper's recursion: each step runs just often enough.
    rates, waiting = [], defaultdict[Kind, Fraction](Fraction)
    for step in steps:
        needed = [waiting[kind] / count for kind, count in step.taken.items()]
        rates.append(rate := max([Fraction(bool(step.symbols)), *needed]))
        for kind, count in step.passed.items():
            waiting[kind] += rate * count
    return rates


def _chosen_rates(steps: Sequence[Counts]) -> list[Fraction]:
    """Solve the linear program: the fewest slots for one new symbol."""
    from matverify.algebra.linear_program import Constraint, cheapest_point

    surplus = defaultdict[Kind, list[tuple[int, int]]](list)
    for number, step in enumerate(steps):
        for kind in step.passed | step.taken:
            surplus[kind].append((number, step.passed[kind] - step.taken[kind]))
    one_symbol = Constraint(tuple((n, -step.symbols) for n, step in enumerate(steps) if step.symbols), -1)
    constraints = [one_symbol, *(Constraint(tuple(entries)) for entries in surplus.values())]
    point = cheapest_point(constraints, {number: step.slots for number, step in enumerate(steps)})
    assert point is not None  # every kind is taken, and none leads back to itself
    return [point.get(number, Fraction(0)) for number in range(len(steps))]

"""The verifier against the bounds: no scheme that holds is above the bound of its setting."""

import random
from collections import Counter
from fractions import Fraction
from functools import cache

from matverify import Builder, bound, verify

DELAYS = {"P": 0, "D": 1, "N": None}


def ambitious_scheme(dice, M, csit):
    """Slots of new symbols, on beams that may avoid a receiver; then, as a rule, one of what was overheard.

    Many such schemes hold, many of those are optimal, and many others would be above the bound if they held.
    """
    b = Builder(M, len(csit))
    for receiver, letter in zip(b.receivers, csit, strict=True):
        b.delay(DELAYS[letter], receiver)
    overheard, slots, turns = [], dice.randint(1, 2), dice.sample(b.receivers, len(csit))
    for slot in range(1, slots + 1):
        parts = []
        for owner in (turns[slot - 1 :] + turns)[: dice.choice([1, 1, 2])]:
            symbols = b.symbols(dice.randint(1, M), owner)
            other = dice.choice([receiver for receiver in b.receivers if receiver is not owner])
            if csit[b.receivers.index(other)] == "P" or dice.random() < 0.05:
                with b.where() as equal:
                    parts.append([b.mix(*symbols) for _ in range(M)])
                    equal(other[slot](*parts[-1]), 0)
            else:
                parts.append([b.mix(*symbols) for _ in range(M)])
                if len(symbols) > 1:
                    overheard.append(other[slot](*parts[-1]))
        b.slot(*(sum(entries[1:], entries[0]) for entries in zip(*parts, strict=True)))
    if overheard and dice.random() < 0.9:
        b.slot(b.mix(*overheard))
    return b.build()


@cache
def bounds(M, csit):
    return bound(M=M, csit=csit).upper_bound, bound(M=M, csit=csit, linear=True).upper_bound


def test_no_arbitrary_scheme_passes_its_bound():
    dice, compared, above, tight = random.Random(0), 0, 0, Counter()
    for _ in range(240):
        M, csit = dice.choice([1, 2, 2, 2]), dice.choice(["DD", "DD", "PD", "PP", "PN", "DN", "NN", "PDN"])
        scheme, (general, linear) = ambitious_scheme(dice, M, csit), bounds(M, csit)
        if verify(scheme).holds:
            assert scheme.dof <= linear <= general
            compared += 1
            tight[scheme.dof] += scheme.dof == general
        else:
            above += scheme.dof > general
    assert compared >= 60 and above >= 60 and tight.total() >= 20
    assert min(tight[1], tight[Fraction(4, 3)], tight[Fraction(3, 2)], tight[2]) >= 1

"""Error bounds for deeply nested wheres, and the wide primes that they need."""

import random

import pytest
from sympy import isprime

from matverify import InputError, parse
from matverify.algebra.draws import Draw
from matverify.algebra.primes import passes_miller_rabin, random_prime
from matverify.verifier import error_bounds, verify
from matverify.verifier.conditions import Conditions
from matverify.verifier.error_bounds import Sampler
from support.arbitrary_networks import network
from support.oracle import outcome, truths

HEAD = "antennas 1\nreceivers A\ndelay 0\ncoefficients c\nsymbols u v for A\n"


def squared(times, slots):
    """A scheme in which a = c^(2^times)·u and b = c^(2^times)·v."""
    lines = ["let a0 = c*u", "let b0 = c*v"]
    for n in range(times):
        lines += [
            f"let y{n} = mix(a{n} + v) where y{n} = u + mix(v)",  # u + v/c
            f"let z{n} = mix(y{n}) where z{n} = b{n} + mix(u)",  # c²·u + c·v
            f"let a{n + 1} = z{n} - b{n}",
            f"let w{n} = mix(u + v) where w{n} = a{n + 1} + mix(v)",
            f"let b{n + 1} = w{n} - a{n + 1}",
        ]
    return parse(HEAD + "\n".join([*lines, f"let a = a{times}", f"let b = b{times}", slots]))


def test_the_bound_covers_a_degree_that_no_word_holds():
    scheme = squared(70, "slot 1: a - u\nslot 2: v")
    sampler = Sampler(scheme, 0, None)
    sample = sampler.sample(1, 1)
    point, heard = sampler.conditions.point(sample.draws[-1]), scheme.heard(0)[0]
    c, gain = point.variable(("named", 0, 0)), point.variable(("channel", 2**20, 0))
    assert (
        point.written_out(scheme, [heard])[heard][1] == gain * (pow(c, 2**70, point.prime) - 1) % point.prime
    )
    assert 2**70 / point.prime < sample.error <= 2**-40


@pytest.mark.parametrize("method", ["auto", "dense"])
@pytest.mark.parametrize(
    ("slots", "holds", "reason"),
    [
        ("slot 1: a + b\nslot 2: u - v", True, ""),
        ("slot 1: a + b", False, "A decodes 1 of 2"),
        ("let x = mix(u + v) where x = a + b\nslot 1: x\nslot 2: u", True, ""),
        ("let x = mix(u + v) where x = a - b\nslot 1: x\nslot 2: u", False, "no solution"),
    ],
)
def test_a_deep_scheme_gets_a_verdict(slots, holds, reason, method):
    report = verify(squared(12, slots), method=method)
    assert report.holds == holds and reason in (report.reason or "")
    assert report.error_bound <= 2**-40


def test_a_wide_prime_gives_the_oracles_counts(monkeypatch):
    monkeypatch.setattr(error_bounds, "_MOST_DRAWS", 0)
    measured = [
        drawn for drawn in map(network, range(16)) if outcome(drawn) not in ("acausal", "no solution")
    ]
    for drawn in measured:
        report = verify(parse(drawn.text()), method="dense")
        assert [r.decodable for r in report.receivers] == [truth.decodable for truth in truths(drawn)]
    assert len(measured) > 8


@pytest.mark.parametrize("target", ["0", "u"])
def test_conditions_read_at_an_unlucky_draw_are_not_believed(target):
    # Mod 7 the equation vanishes, or has no solution.
    scheme = parse(HEAD + f"let x = mix(u) where 7*x = {target}\nslot 1: x\nslot 2: v")
    for prime, believed in ((7, False), (11, True)):
        sampler = Sampler(scheme, 0, None)
        sampler.conditions = Conditions(scheme, Draw(prime, 0))
        sampler.conditions.certain = False
        assert (sampler.doubt_in_conditions() is not None) == believed


def test_nesting_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(error_bounds, "_MOST_BITS", 128)
    with pytest.raises(InputError, match=r"needs a prime of \d+ bits, and the limit is 128"):
        verify(squared(20, "slot 1: a + b"))


def test_wide_primes_are_prime():
    for bits in (65, 200, 521):
        prime = random_prime(bits, "any")
        assert prime.bit_length() == bits and isprime(prime)
    # A Carmichael number, and strong pseudoprimes to the first 4 and the first 12 prime bases.
    for number in (561, 3215031751, 318665857834031151167461, *range(5, 400, 2)):
        assert passes_miller_rabin(number, random.Random(0)) == isprime(number)

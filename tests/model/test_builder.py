import pickle
from fractions import Fraction

import numpy as np
import pytest

import matverify
from matverify import Builder, InputError, export, parse, verify
from support.samples import TWO_USER, UNALIGNED, decodable


def start(**options):
    b = Builder(antennas=2, receivers="A B", **options)
    A, B = b.receivers
    return b, A, B, b.symbols("uA vA", A), b.symbols("uB vB", B)


def test_the_two_user_scheme_is_the_file():
    b, A, B, for_A, for_B = start()
    first, second = b.slot(*for_A), b.slot(*for_B)
    b.slot(B[first] + A[second])
    scheme = b.build()
    assert export(scheme) == export(parse(TWO_USER))
    assert verify(pickle.loads(pickle.dumps(scheme))).dof == Fraction(4, 3)
    assert verify(b.build(claim="3/2")).verdict == "refuted"
    b.delay(None, A)
    assert verify(b.build()).violation.legal_from is None and verify(scheme).verdict == "proved"


def test_operators():
    b, _, _, (u, v), _ = start()
    (a,) = b.coefficients("a")
    b.slot(sum([u, v]) - v + np.int64(2) * u + (0 - 3 * u) + (-a * 2) * v + 2 * a * v)
    assert decodable(verify(b.build())) == [0, 0]
    b.slot(u * a)
    assert decodable(verify(b.build())) == [1, 0]


def test_batches_and_expressions_mix():
    b = Builder(2, 2)
    symbols = b.symbol_array([[receiver] for receiver in b.receivers], 2)
    slots, heard = b.slot_array(symbols)
    b.slot(b.value(heard[0, 1]) + b.receivers[0][slots[1]])
    assert verify(b.build()).verdict == "proved" and "symbols uA vA for A" in export(b.build())


def test_made_up_names_never_clash_with_given_ones():
    b = Builder(1, "A")
    (A,) = b.receivers
    for symbol in (*b.symbols(2, A), *b.symbols("uA x1", A), *b.symbols(1, A)):
        b.slot(b.mix(b.mix(symbol), 0))
    assert decodable(verify(parse(export(b.build())))) == [5]


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda b, A, u: u * u, "not linear"),
        (lambda b, A, u: 0.5 * u, "float"),
        (lambda b, A, u: u + 1, "expected a value"),
        (lambda b, A, u: u + start()[3][0], "another builder"),
        (lambda b, A, u: start()[0].coefficients("a")[0] * u, "another builder"),
        (lambda b, A, u: b.symbols("w", start()[1]), "this builder"),
        (lambda b, A, u: b.symbols("w"), "one or more receivers"),
        (lambda b, A, u: b.let("A", u), "already declared"),
        (lambda b, A, u: b.let("a\nb", u), "not a name"),
        (lambda b, A, u: b.slot(u, u, u), "only 2"),
        (lambda b, A, u: b.mix(), "at least one"),
        (lambda b, A, u: A[0], "a slot"),
        (lambda b, A, u: A[1, 2], "antenna of A"),
        (lambda b, A, u: b.slot_array([[1, 99]]), "no value"),
        (lambda b, A, u: b.slot_array([[1, 2, 3]]), "only 2"),
        (lambda b, A, u: b.mix_array([[1.0]], 1), "value numbers"),
        (lambda b, A, u: b.sum_array([[1, 2]], [1]), "weights"),
        (lambda b, A, u: b.sum_array([[1, 1]], [1, -1]), "same value twice"),
        (lambda b, A, u: b.apply_array([1, 2], [[1, 2]]), "one slot"),
        (lambda b, A, u: b.mix_array([[1]], 2**31), "at most"),
        (lambda b, A, u: b.build(), "no slots"),
        (lambda b, A, u: b.build(claim=1.33), "exact"),
        (lambda b, A, u: verify(b), "takes a Scheme"),
        (lambda b, A, u: Builder(0, 2), "antennas"),
    ],
)
def test_mistakes(mistake, words):
    b, A, _, (u, _), _ = start()
    with pytest.raises(InputError, match=words):
        mistake(b, A, u)


def test_a_report_shows_in_a_terminal_and_in_a_notebook():
    report = verify(parse(UNALIGNED.replace("uB", "u'")))
    assert "u' (for B)" in str(report) and "refuted" in str(report)
    assert "u&#x27; (for B)" in report._repr_html_() and "<table>" in report._repr_html_()


def test_every_public_name_is_there_and_documented():
    assert all(getattr(matverify, name).__doc__ for name in matverify.__all__)
    assert not hasattr(matverify, "nothing")


def test_what_a_builder_hands_out_prints_as_a_file_would_write_it():
    b = Builder(transmitters={"S": 2}, receivers={"A": 1, "B": 2})
    (S,), (A, B), (c,) = b.transmitters, b.receivers, b.coefficients("c")
    u, v = b.symbols("u v", A)
    b.slot(u, v)
    assert list(map(repr, [b, S, B, -2 * c, u - u])) == [
        "<Builder: one transmitter with 2 antennas; receivers A, B:2; delay 1; 1 slot so far>",
        "<Transmitter S>",
        "<Receiver B: 2 antennas>",
        "<Coefficient: -2*c>",
        "<Value: 0*u>",
    ]
    assert repr(c * (u + v) - B[1, 2]) == "<Value: c*(u + v) - B[1, 2]>"
    assert repr(b.mix(A[1](u, v), b.let("x", u + v))) == "<Value: mix(A[1](u, v), x)>"
    assert repr(sum(b.symbols("w1..w99", A))).endswith("w8 + …>")


def test_to_print_a_value_changes_nothing():
    b = Builder(1, "A")
    (u,) = b.symbols("u", *b.receivers)
    assert repr(b.receivers[0][5]) == "<Value: A[5]>" and repr(2 * u + u) == "<Value: 3*u>"
    b.slot(u)
    assert b.value(2)._number() == b.receivers[0][1]._number()

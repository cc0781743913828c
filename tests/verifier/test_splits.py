"""Alignment by linearity: it is found however it is written, and never where it does not hold."""

import json
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from matverify import explain, parse, verify
from matverify.language.writer import Writer
from matverify.recheck import Checker, Work, confirm
from matverify.verifier.certificate import certificate_text
from matverify.verifier.plans.splits import with_splits
from support.oracle import Sketch, truths
from support.samples import HEAD, SUPERPOSED, decodable

# A subtracts what it heard in slot 1 from slot 2, so what slot 1 sent is a part of the vector taken.
ADDED_LATER = HEAD + "slot 1: uB, vB\nslot 2: A[1](uA + uB, vA + vB)\nslot 3: B[1](uA, vA)\nslot 4: A[1]\n"
FIRST, SECOND = "slot 1: uA + uB, vA + vB", "slot 2: B[1](uA, vA)"


@pytest.mark.parametrize(
    "text",
    [
        SUPERPOSED.replace(FIRST, "let s = uA + uB\nlet t = vB + vA\nslot 1: s, t"),
        SUPERPOSED.replace(FIRST, "slot 1: uA + 3*uB - 2*uB, (vA + uA) + (vB - uA)"),
        SUPERPOSED.replace(SECOND, "slot 2: B[1] - B[1](uB, vB)"),
        SUPERPOSED.replace(SECOND, "let x = B[1](uB, vB)\nlet y = B[1]\nslot 2: y - x"),
        SUPERPOSED.replace(SECOND, "slot 2: B[1](uA) + B[1](0, vA)"),
        ADDED_LATER,
        ADDED_LATER.replace("A[1](uA + uB, vA + vB)", "A[1](uA, vA) + A[1]"),
    ],
)
def test_alignment_is_found_however_it_is_written(text):
    scheme = parse(text)
    report = verify(scheme)
    assert report.verdict == "proved"
    assert confirm(json.loads(certificate_text(scheme, report))) == report.dof
    assert "for uA and vA" in str(explain(scheme))


@pytest.mark.parametrize(
    "text",
    [
        SUPERPOSED.replace("uA + uB,", "uA + 2*uB,"),
        SUPERPOSED.replace(SECOND, "slot 2: B[1] - A[1](uB, vB) + A[1](uB)"),
        SUPERPOSED.replace(SECOND, "slot 2: B[1](uA) + A[1](0, vA)"),
        SUPERPOSED.replace(SECOND, "coefficients c\nslot 2: B[1](uA) + c*B[1](0, vA)"),
        ADDED_LATER.replace("vA + vB", "vA + 2*vB"),
    ],
)
def test_near_misses_do_not_align(text):
    assert verify(parse(text)).verdict == "refuted"


def superposing(dice):
    """A scheme that mostly applies earlier channels to sums and parts of vectors, and adds up the results."""
    rows, symbols = [("A", 1), ("B", 1)], {"u": "A", "v": "A", "x": "B", "y": "B"}
    names, statements, vectors = list(symbols), [], []

    def added(x, y):
        return (
            dice.choice(["add", "add", "sub"]),
            x,
            dice.choice([y] * 8 + [("times", 2, y), ("times", "a", y)]),
        )

    def vector(slot):
        first, second = dice.choices(vectors[slot - 1], k=2)
        return dice.choice([first, list(map(added, first, second))])

    def equation(row, slot):
        return dice.choice([("heard", row, slot), *[("apply", row, slot, *vector(slot))] * 2])

    for slot in range(1, dice.randint(3, 7)):
        vectors.append([[("name", dice.choice(names[-6:])) for _ in "12"] for _ in "123"])
        statements.append(("slot", *vector(slot)))
        for _ in range(3):
            row, earlier = dice.choice(rows), dice.randint(1, slot)
            one, other = equation(row, earlier), equation(dice.choice([row] * 4 + rows), earlier)
            names.append(f"e{len(names)}")
            statements.append(("let", names[-1], dice.choice([one, added(one, other)])))
    return Sketch(2, dict.fromkeys("AB", (1, 1)), symbols, statements)


@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_every_zero_vanishes_and_every_count_is_right(seed):
    drawn = superposing(random.Random(seed))
    scheme = parse(drawn.text())
    assert decodable(verify(scheme)) == [truth.decodable for truth in truths(drawn)]

    extended, zeros = with_splits(scheme)
    writer = Writer(extended, flat=True)
    text = writer.text(len(scheme.kind))
    lemmas = list(writer.statements(range(len(scheme.kind), len(extended.kind))))
    checker = Checker({"scheme": text, "lemmas": lemmas, "decoded": []}, Work(len(text)))
    assert not any(checker.expand([(1, (), writer.names[zero])]) for zero in zeros.tolist())
    assert checker.expand([(1, (), writer.names[int(scheme.wanted(0)[0])])])


def test_the_generator_gives_the_splits_work():
    assert sum(len(with_splits(parse(superposing(random.Random(s)).text()))[1]) > 5 for s in range(20)) > 10


def test_many_receive_antennas_do_not_multiply_the_splits():
    parts = "".join(f"let e{n} = A[1]({n + 2}*uA + uB, vA)\n" for n in range(12))
    scheme = parse(SUPERPOSED.replace("receivers A B", "receivers A B C:4000") + parts)
    assert with_splits(scheme)[0].size < 3 * scheme.size + 250_000


def test_many_parts_of_one_slot_take_linear_room():
    def added(count):
        lets = "".join(f"let e{n} = A[1]({n + 2}*uA, vA) + A[1](uB)\n" for n in range(count))
        scheme = parse(SUPERPOSED + lets)
        assert verify(scheme).verdict == "proved"
        return with_splits(scheme)[0].size

    assert added(1000) < 11 * added(100)

"""Format 2 through files, the builder and exports."""

import re
from contextlib import nullcontext
from fractions import Fraction
from itertools import product

import pytest

from matverify import Builder, InputError, SchemeFileError, export, load, parse, verify
from matverify.language.reader import parse_setting
from matverify.language.writer import Writer
from matverify.model.availability import Availability
from matverify.model.setting import Message
from support.paths import TESTS
from support.random_networks import Network
from support.samples import TWO_USER, decodable

SAMPLE = TESTS / "formats" / "scheme-2.scheme"
X = "transmitters S T\nreceivers A B\nsymbols u v for A at S\nsymbols w for B at T\n"


def test_a_stored_file_of_format_2_states_its_setting():
    scheme = load(SAMPLE)
    setting, (A, B, C), (S, T) = scheme.setting, range(3), range(2)
    assert setting.antenna_owner == (S, S, T) and scheme.format == 2
    assert [setting.delay(A, S, slot) for slot in range(1, 7)] == [None, 1, 1, None, None, 1]
    assert [setting.delay(B, S, 1), setting.delay(B, T, 1), setting.delay(B, S, 2)] == [0, None, None]
    assert [setting.feedback(B, T, 1), setting.feedback(B, T, 2), setting.feedback(B, S, 2)] == [
        None,
        1,
        None,
    ]
    assert [tuple(setting.same_channel(r, 4)) for r in (B, C)] == [(4,), (3, 4)]
    assert [setting.linked(*link) for link in ((C, T, 9), (B, S, 5), (B, S, 4))] == [False, False, True]
    messages = {scheme.names[value]: scheme.message_of(value) for value in scheme.symbol_values().tolist()}
    assert messages == {
        **dict.fromkeys(["a1", "a2"], Message((A,), (S,), secret_from=(C,))),
        "b": Message((B,), (T,)),
        "c": Message((C,), (S, T), known_to=(A,)),
        "key": Message((), (S,), known_to=(A, B)),
        "pad": Message((), (S,), known_to=(A,)),
    }
    assert [(len(where.mixes), len(where.conditions), where.line) for where in scheme.wheres] == [(2, 1, 23)]


def test_a_stored_file_of_format_2_holds():
    report = verify(load(SAMPLE))
    assert (report.verdict, report.dof, decodable(report)) == ("proved", Fraction(2, 3), [2, 1, 1])


def structure(scheme):
    """What a verdict rests on, short of the ranks, however the values are numbered."""
    sent = [scheme.inputs(op) for op in scheme.slot_ops]
    tables = [Availability(scheme, t).held for t in range(len(scheme.setting.transmitters))]
    held = [table[entries].tolist() for table in tables for entries in sent]
    messages = {scheme.names[value]: scheme.message_of(value) for value in scheme.symbol_values().tolist()}
    wheres = sorted((len(where.mixes), len(where.conditions)) for where in scheme.wheres)
    return scheme.setting, messages, held, wheres, scheme.claim


def outcome(scheme):
    report = verify(scheme)
    return report.verdict == "refuted", [(r.decodable, r.leaked) for r in report.receivers]


def read_back(scheme):
    return [parse(export(scheme)), parse(Writer(scheme, flat=True).text())]


@pytest.mark.parametrize("first", range(0, 120, 40))
def test_a_file_a_builder_and_both_exports_agree(first):
    for seed in range(first, first + 40):
        network = Network(seed)
        scheme = parse(network.text)
        for (r, receiver), (t, transmitter), slot in network.links():
            for keyword in ("delay", "feedback"):
                stated = network.stated_wait(keyword, receiver, transmitter, str(slot))
                assert getattr(scheme.setting, keyword)(r, t, slot) == stated, network.text
        for other in (network.scheme, *read_back(scheme), *read_back(network.scheme)):
            assert structure(other) == structure(scheme), network.text


def test_exports_keep_the_ranks():
    seen = set()
    for seed in range(60):
        network = Network(seed)
        expected = outcome(parse(network.text))
        for other in (network.scheme, *read_back(network.scheme)):
            assert outcome(other) == expected, network.text
        seen |= {("refuted", expected[0])} | {("leaks", bool(leaked)) for _, leaked in expected[1]}
    assert len(seen) == 4


def test_what_a_where_block_makes_beside_its_conditions_is_exported():
    b = Builder(2, "A B", delay=0)
    A, B = b.receivers
    (u,), (v,) = b.symbols("u", A), b.symbols("v", B)
    with b.where() as equal:
        x, y = b.mix(u), b.mix(u)
        heard_by_A, scaled = A[1](x, y), B[1](2 * x, y)
        equal(B[1](x, y), 0)
    b.slot(x, y)
    b.slot(heard_by_A + v)
    b.slot(scaled - scaled + v)
    for scheme in (b.build(), *read_back(b.build())):
        assert decodable(verify(scheme)) == [1, 1] and len(scheme.wheres[0].mixes) == 2


def test_keywords_as_names():
    scheme = parse(
        "transmitters where\nreceivers at in To\nsymbols to noise from for at at where\nnoise known\n"
        "known noise to to To\nsecret known from from in\ndelay 0 for at in in 1\nslot 1: to"
    )
    messages = [scheme.message_of(value) for value in scheme.symbol_values()]
    assert [(m.known_to, m.secret_from) for m in messages] == [((2,), ()), ((2,), ()), ((), (1,)), ((), (1,))]
    assert [scheme.setting.delay(receiver, 0, 1) for receiver in range(3)] == [0, 0, 1]


def test_what_needs_nothing_new_is_format_1():
    assert export(parse("format 2\n" + TWO_USER)) == export(parse(TWO_USER))
    assert export(parse(TWO_USER)).startswith("format 1\n")
    assert export(parse(TWO_USER + "noise n")).startswith("format 2\n")


def test_a_setting_needs_no_slots():
    setting, scheme = parse_setting(X + "delay 0 at S")
    assert scheme is None and [setting.delay(0, t, 1) for t in (0, 1)] == [0, 1]
    with pytest.raises(SchemeFileError, match="only format 2"):
        parse_setting("format 1\n" + X)


def many(template, count, between="\n"):
    return between.join(template.format(n) for n in range(1, count + 1))


# The mark » stands before the word at which the error must point.
MISTAKES = [
    ("»antennas 2", "in place of 'antennas'"),
    ("transmitters U »in", "cannot name a transmitter"),
    ("transmitters U:»0", "between 1"),
    ("transmitters »S", "already declared on line 1"),
    ("transmitters »T1..T63", "64 transmitters"),
    ("format »1\nslot 1: u", "only format 2"),
    ("symbols x for A»", "say which transmitter"),
    ("symbols x for A at »s", "did you mean 'S'"),
    ("symbols x for A at »B", "it is a receiver"),
    ("symbols x for »S", "it is a transmitter"),
    ("symbols x for A at S »at T", "expected the end of the line"),
    ("symbols x for A at S »in 1", "expected the end of the line"),
    ("symbols »C for A at S\nreceivers C", "name of a receiver"),
    ("noise m»", "say which transmitter"),
    ("noise m at »V", "not a declared transmitter"),
    ("noise »at S", "name the symbols first"),
    ("noise m »for A", "nobody wants noise"),
    ("known »x to B", "not a declared symbol"),
    ("known w »u to A", "cannot know it in advance"),
    ("known u to»", "expected a receiver"),
    ("known u »at B", "known u v to B"),
    ("let x = u\nknown »x to B", "not a symbol or noise"),
    ("secret w »v from A", "A wants v"),
    ("known u to B\nsecret v »u from B", "B knows u in advance"),
    ("secret u »to B", "secret u v from B"),
    ("delay 0 at »A", "it is a receiver"),
    ("delay 0 in »0", "between 1"),
    ("delay 0 in »5..3", "write 3..5"),
    ("delay 0 in 1»-3", "two dots"),
    ("delay 0 in»", "expected a slot"),
    ("delay 0 for A »for B", "expected 'at', 'in' or"),
    ("delay 0 for A\ndelay »2 at S", "the earlier 'delay 0 for A'"),
    ("delay 2 in 3\ndelay »0 for A", "the earlier 'delay 2 in 3'"),
    ("delay 0 for A in 1..4\ndelay »1 at T in 4 9", "neither wins"),
    ("delay 0 for A\ndelay 2 for B »A", "already given on line 5"),
    ("delay »1000001 at S", "1,000,000"),
    (many("delay 0 in {}", 1000) + "\ndelay »0 in 1001", "at most 1,000 delay"),
    ("feedback »0", "between 1"),
    ("feedback »for A", "feedback 1 for A"),
    ("feedback 1\nfeedback »2", "the earlier 'feedback 1'"),
    (many("feedback 1 in {}", 1000) + "\nfeedback »1 in 1001", "at most 1,000 feedback"),
    ("same »for A in 1 2", "same channel for A in 1 2"),
    ("same channel for A»", "same channel for A in 1 2"),
    ("»same channel in 2 2", "two slots or more"),
    ("same channel »at S in 1 2", "expected 'for' or 'in'"),
    ("»same channel in 1..1000000000", "at most 1,000,000 pairs"),
    ("no link »S to B", "no link from S to B"),
    ("no link from »A to B", "it is a receiver"),
    ("no link from S to »T", "it is a transmitter"),
    ("no link from S to B »at T", "expected 'in' or"),
    (many("no link from S to B in {}", 1000) + "\n»no link from S to A", "at most 1,000 no link"),
    ("let x = »mix(mix(u), v) where x = u", "not linear"),
    ("let x = mix(u) where »mix(B[1](x)) = 0", "not linear"),
    ("let x = mix(u) where x»", "is an equation"),
    ("let x = mix(u) where x = »2", "alone is not a value"),
    ("let x = mix(u) where x = 0,»", "expected a value"),
    ("let x = mix(u), »x = mix(v) where x = 0", "already declared"),
    ("let x = »y, y = mix(v) where x = 0", "not declared"),
    (f"let x = mix({many('u', 256, ', ')}) where x = »mix(v)", "256 unknowns"),
    (f"let x = mix(u) where {many('x = 0', 1024, ', ')}, »x = 0", "1,024 conditions"),
    ("let »S = u", "already declared"),
    ("slot 1: »S", "is a transmitter"),
    ("slot 1: u, w, »v", "2 antenna"),
    ("claim dof »1, 1, 1", "each of the 2 receivers"),
]


@pytest.mark.parametrize(("marked", "words"), MISTAKES, ids=[ascii(text[-40:]) for text, _ in MISTAKES])
def test_each_mistake_has_a_line_a_column_and_a_cause(marked, words):
    above = (X + marked).partition("»")[0].split("\n")
    with pytest.raises(SchemeFileError) as caught:
        parse(X + marked.replace("»", ""), "f")
    assert re.match(rf"f:{len(above)}:{len(above[-1]) + 1}: .*{re.escape(words)}", str(caught.value))


def test_two_delays_tie_just_where_their_slots_meet():
    lists = [{1}, {2}, {1, 3}, {2, 3, 4}, {4, 5}, {1, 5}, {3}]
    for one, other in product(lists, repeat=2):
        b = Builder(1, "A")
        b.delay(0, during=one)
        with pytest.raises(InputError, match="neither wins") if one & other else nullcontext():
            b.delay(2, during=other)


def inside_a_where(b, action):
    with b.where() as equal:
        equal(0, 0)
        action()


def after_a_where(b):
    with b.where() as equal:
        equal(0, 0)
    equal(0, 0)


def with_no_condition(b, u):
    with b.where():
        b.mix(u)


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda b, A, S, u: Builder(2, "A", transmitters="S"), "not both"),
        (lambda b, A, S, u: Builder(receivers="A", transmitters=2), "as names"),
        (lambda b, A, S, u: Builder(receivers="A", transmitters="to"), "cannot name a transmitter"),
        (lambda b, A, S, u: Builder(receivers="A", transmitters="T1..T65"), "between 1 and 64"),
        (lambda b, A, S, u: b.symbols("v", A), "say which transmitter"),
        (lambda b, A, S, u: b.symbols("v", A, at=A), "transmitters from this builder"),
        (lambda b, A, S, u: b.noise("n", at="S"), "transmitters from this builder"),
        (lambda b, A, S, u: b.delay(0, during=[]), "at least one slot"),
        (lambda b, A, S, u: b.delay(0, during=range(3)), "a slot must be"),
        (lambda b, A, S, u: b.delay(0, during=range(1, 10**9, 2)), "at most 1,000,000"),
        (lambda b, A, S, u: b.feedback(0), "between 1"),
        (lambda b, A, S, u: b.same_channel(during=1), "two slots"),
        (lambda b, A, S, u: b.no_link(S), "receivers from this builder"),
        (lambda b, A, S, u: b.known(u, A), "cannot know it in advance"),
        (lambda b, A, S, u: b.secret(2 * u, A), "not a symbol"),
        (lambda b, A, S, u: inside_a_where(b, lambda: b.slot(u)), "cannot stand inside"),
        (lambda b, A, S, u: inside_a_where(b, lambda: after_a_where(b)), "inside another"),
        (lambda b, A, S, u: inside_a_where(b, b.build), "inside a where"),
        (lambda b, A, S, u: after_a_where(b), "has ended"),
        (lambda b, A, S, u: with_no_condition(b, u), "at least one condition"),
        (lambda b, A, S, u: b.build([1, 1]), "one for each"),
    ],
)
def test_a_builder_refuses(mistake, words):
    b = Builder(receivers="A", transmitters="S T")
    (A,), (S, _) = b.receivers, b.transmitters
    with pytest.raises(InputError, match=words):
        mistake(b, A, S, *b.symbols("u", A, at=S))


def test_a_refused_declaration_leaves_nothing_behind():
    b = Builder(1, "A")
    with pytest.raises(InputError, match="already declared"):
        b.noise("u A")
    b.slot(*b.symbols("u", *b.receivers))
    assert export(b.build()).startswith("format 1\n")

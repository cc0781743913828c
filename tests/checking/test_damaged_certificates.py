"""Certificates edited at random, and certificates made to be costly."""

import copy
import importlib
import json
import random
import re
from collections import Counter
from contextlib import nullcontext, suppress
from functools import cache

import pytest

from matverify import InputError, parse
from matverify.checking.certificates import _other_scheme
from matverify.verifier import verify
from matverify.verifier.certificate import certificate_text
from support.arbitrary_networks import network
from support.oracle import outcome

checker = importlib.import_module("matverify.recheck")
WORD = r"[\w']+|\S"
WORDS = ["0", "1", "2", "never", "for", "at", "in", "to", "from", "where", "mix", "-", "+", ",", "", "A", "S"]
LINES = [
    "delay never",
    "delay 2 for A",
    "delay 0 at S",
    "delay 3 in 1..2",
    "feedback never at S",
    "same channel in 1 2",
]
LINES += ["same channel for A in 0 1", "no link from S to A", "no link from T to B in 2..1"]
GOALS = ["secret u1 from A", "secret u0 from B", "known u1 to B", "known u0 to A", "claim dof 1, 0"]
ODD_DATA = [None, True, -1, 0, 2, 3, 1.5, 10**30, "", "0", "{}", "A[9]", "A[1, 9]", "\ud800", [], [[]], {}]


@cache
def honest(seed):
    """The certificate of the first network from this seed on that is proved."""
    while True:
        if outcome(drawn := network(seed, most_slots=4)) == "holds":
            report = verify(scheme := parse(drawn.text()))
            if report.verdict == "proved":
                return json.loads(certificate_text(scheme, report))
        seed += 1


def edited_text(text, dice):
    lines = text.splitlines()
    at = dice.randrange(len(lines))
    match dice.choice(["word"] * 6 + ["drop", "move", "setting", "setting", "goal"]):
        case "word":
            word = dice.choice(list(re.finditer(WORD, text)))
            alike = [other for other in re.findall(WORD, text) if other[0].lower() == word[0][0].lower()]
            values = re.findall(r"\b[uxL][0-9]+", text)
            new = dice.choice(dice.choice([WORDS, alike, alike, values or WORDS]))
            return text[: word.start()] + new + text[word.end() :]
        case "drop":
            del lines[at]
        case "move":
            lines.insert(dice.randrange(len(lines)), lines.pop(at))
        case "setting":
            lines.insert(3, dice.choice(LINES))
        case "goal":
            lines.append(dice.choice(GOALS))
    return "\n".join(lines)


def places(node):
    """Every (list or object, index or key) in JSON data."""
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def edited(certificate, dice):
    """The scheme is changed, and often the proof too. A small prime makes special points common."""
    forged = copy.deepcopy(certificate)
    forged["scheme"] = edited_text(forged["scheme"], dice)
    if dice.random() < 0.4:
        forged |= {"prime": dice.choice([2, 3, 5]), "seed": dice.randrange(99)}
    for _ in range(dice.choice([0, 0, 1, 2])):
        found = list(places(forged))
        node, key = dice.choice(found)
        alike = [other[k] for other, k in found if type(other[k]) is type(node[key])]
        if dice.random() < 0.3:
            del node[key]
        else:
            node[key] = copy.deepcopy(dice.choice(dice.choice([alike, alike, ODD_DATA])))
    return forged


def fate(certificate):
    """What the checker makes of it. What passes must hold for the file reader and the dense engine too."""
    try:
        dof = checker.confirm(certificate)
    except (checker.Rejected, checker.Unreadable) as complaint:
        return type(complaint).__name__
    try:
        scheme = parse(certificate["scheme"])
    except InputError:
        return "no scheme file"
    report = verify(scheme, method="dense")
    assert (report.holds, report.dof) == (True, dof), certificate
    return "holds"


def test_what_passes_after_an_edit_is_true():
    dice = random.Random(0)
    fates = Counter(fate(edited(honest(20 * (n % 15)), dice)) for n in range(1000))
    assert min(fates["Rejected"], fates["Unreadable"], fates["holds"]) >= 30


def test_a_file_that_a_certificate_is_about_holds():
    dice, about = random.Random(0), Counter()
    for n in range(600):
        text = honest(20 * (n % 15))["scheme"]
        with suppress(InputError):
            scheme = parse(edited_text(text, dice))
            about[same := _other_scheme(text, scheme) is None] += 1
            assert not same or verify(scheme, method="dense").holds, scheme.source
    assert min(about[True], about[False]) >= 30


def certificate(lines, receivers="A", antennas=1, **fields):
    """Of one symbol u for A, in the slots among these lines."""
    slots = sum(line.startswith("slot") for line in lines)
    head = ["format 2", f"antennas {antennas}", f"receivers {receivers}", "symbols u for A"]
    return {
        **{
            "format": checker.FORMAT,
            "version": 2,
            "prime": 101,
            "seed": 0,
            "scheme": "\n".join(head + lines),
        },
        "claim": {"dof": f"1/{slots}" if slots > 1 else "1", "symbols": 1, "slots": slots},
        **{"lemmas": [], "zeros": [], "where": [], "identities": [], "secrets": {}, "plans": {"A": []}},
        **fields,
    }


def test_slots_that_reach_many_antennas_earn_no_work():
    slots = [f"slot {n}: u" for n in range(1, 3001)]
    with pytest.raises(checker.TooMuchWork):
        checker.confirm(certificate(slots, receivers="A:4096"))


def test_antennas_that_no_plan_names_cost_nothing():
    slots = [f"slot {n}: u" for n in range(1, 3001)]
    work = checker.Work(0)
    program = checker.Program(certificate(slots, receivers="A B:4095")["scheme"], work)
    assert not program.definitions and work.left == checker.FREE_WORK - 5


def test_a_long_list_of_slots_costs_no_more_for_each(monkeypatch):
    monkeypatch.setattr(checker, "FREE_WORK", 0)
    slots = range(1, 4001)
    long = certificate([f"slot {n}: {f'A[{n - 1}]' if n > 1 else 'u'}" for n in slots])
    long["plans"]["A"] = [[["A[1]"], ["u"], 0]]
    for last, expected in ((4000, nullcontext()), (3999, pytest.raises(checker.Rejected, match="acausal"))):
        rules = f"delay never\ndelay 1 in {' '.join(map(str, range(1, last)))}\n"
        with expected:
            checker.confirm(long | {"scheme": long["scheme"].replace("symbols", rules + "symbols")}, 10_000)


def test_a_multiple_of_an_equation_is_counted_as_it_is_made(monkeypatch):
    monkeypatch.setattr(checker, "FREE_WORK", 0)
    lines = [f"let x = mix({', '.join(['u'] * 2000)}) where x = 0", "slot 1: u"]
    using = [["x", "u", "u", [[1, [["named", 0, 0]] * 2000]]]]
    fields = {"where": [{"over": ["u"], "implied": []}], "identities": [{"terms": {}, "using": using}]}
    with pytest.raises(checker.TooMuchWork):
        checker.confirm(certificate(lines, **fields), size=1000)


def test_a_variable_of_no_stream_is_unreadable():
    identity = {"terms": {"0": [[1, [["x" * 999, 0, 0]]]]}, "using": []}
    with pytest.raises(checker.Unreadable, match="identities"):
        checker.confirm(certificate(["slot 1: u"], identities=[identity]))


@pytest.mark.parametrize("line", ["same channel in 0 1", "delay 0 in 2..1"])
def test_slots_that_no_file_may_name(line):
    # A channel that was drawn in slot 0 would be known in slot 1.
    honest = certificate(["slot 1: u"], plans={"A": [[["A[1]"], ["u"], 0]]})
    assert checker.confirm(honest) == 1
    with pytest.raises(checker.Rejected):
        checker.confirm(honest | {"scheme": honest["scheme"].replace("symbols", f"{line}\nsymbols")})

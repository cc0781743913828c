"""docs/grammar.md and docs/scheme-files.md, held against the reader."""

import random
import re
from collections import defaultdict
from itertools import count

import pytest
from lark import Lark, LarkError

from matverify import SchemeFileError, parse, verify
from matverify.language.statements import statements
from matverify.model import limits
from matverify.model.statement_table import STATEMENTS
from support.paths import ROOT
from support.random_networks import Network

MANUAL = (ROOT / "docs" / "scheme-files.md").read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


(EBNF,) = blocks((ROOT / "docs" / "grammar.md").read_text(encoding="utf-8"), "ebnf")
GRAMMAR = Lark(EBNF + '%ignore " "', start="statement", g_regex_flags=re.IGNORECASE)

RULES = defaultdict(list)
for rule in GRAMMAR.rules:
    RULES[rule.origin.name].append(rule)
LITERALS = {terminal.name: terminal.pattern.value for terminal in GRAMMAR.terminals}

PRELUDE = """transmitters S1:4 S2:4
receivers A B R1:2 R2
coefficients c
symbols u1 u2 for A at S1
"""
WORDS = {
    "value": ["u1", "u2"],
    "value_range": ["u1..u2"],
    "symbols": ["u1", "u1 .. u2"],
    "coefficient": ["c"],
    "receiver": ["A", "R1"],
    "receivers": ["B", "R1..R2"],
    "transmitters": ["S1", "S1..S2"],
    "slots": ["1", "2..3"],
    "slot_range": ["1..2", "2 .. 2"],
    "antenna_range": ["1..1"],
    "NUMBER": ["1"],
    "DECIMAL": ["1.5"],
    "ZERO": ["0"],
    "SIGN": ["+", "-"],
}


def is_grammatical(words):
    try:
        GRAMMAR.parse(" ".join(words))
    except LarkError:
        return False
    return True


def sentence(rng, used):
    """The words of a random statement, over the names of the prelude. Its rules are added to ``used``."""
    fresh = count(1)

    def expand(name, depth):
        if name in ("new_name", "new_names"):
            stem = f"n{next(fresh)}_"
            return [f"{stem}1..{stem}2" if name == "new_names" and rng.random() < 0.3 else stem]
        if name in WORDS:
            return [rng.choice(WORDS[name])]
        if name in LITERALS:
            return [LITERALS[name]]
        # The deeper, the likelier a short expansion, so that the sentence ends.
        rules = RULES[name]
        (rule,) = rng.choices(rules, [(1 + depth**3 / 60) ** -len(rule.expansion) for rule in rules])
        used.add(rule)
        return [word for symbol in rule.expansion for word in expand(symbol.name, depth + 1)]

    return expand("statement", 0)


def complaint(words):
    """The reader's complaint about this statement after the prelude, if it has one."""
    if words[:1] == ["antennas"]:
        text = f"{' '.join(words)}\nreceivers A\nsymbols u for A\nslot 1: u"
    elif words[:1] in (["step"], ["take"], ["pass"], ["alike"]):
        first, second = ["", " ".join(words)][:: -1 if words[0] == "alike" else 1]
        setting, _, declared = PRELUDE.partition("coefficients")
        again = "\nsymbols u1 for A at S1" * (words[0] == "step")
        text = f"{setting}{first}\nstep\ncoefficients{declared}{second}{again}\nslot 1: u1"
    else:
        text = f"{PRELUDE}{' '.join(words)}\nslot {2 if words[:1] == ['slot'] else 1}: u1"
    try:
        parse(text)
    except SchemeFileError as error:
        return None if "no step takes" in str(error) else str(error)
    return None


def test_the_reader_takes_every_form_that_the_grammar_gives():
    rng, accepted, reached = random.Random(0), set(), set()
    not_about_form = (
        "format 2|say which transmitter|two slots or more|each of the 4 receivers|not linear|too many entries"
    )
    not_about_form += "|'alike' (needs|exchanges)|a step's own|is not a node|only format 3"
    not_about_form += "|only once in all|changes the setting|both 'for' and 'known to'"
    for _ in range(2500):
        used = set()
        words = sentence(rng, used)
        reached |= used
        if error := complaint(words):
            repeats_a_clause = any(words.count(keyword) > 1 for keyword in ("for", "at", "in"))
            assert repeats_a_clause or re.search(not_about_form, error), error
        else:
            accepted |= used
    kinds = {rule.origin.name for rule in accepted if not rule.origin.name.startswith("_")}
    assert kinds == {name for name in RULES if name[0] != "_" and name not in WORDS} - {
        "new_name",
        "new_names",
    }
    assert len(accepted) > 0.9 * len(reached)


def test_the_reader_takes_nothing_else():
    rng, verdicts = random.Random(1), []
    spare = [
        *STATEMENTS,
        *"+-*/()[],:=",
        "for",
        "at",
        "in",
        "to",
        "from",
        "where",
        "mix",
        "never",
        "0",
        "2",
        "u1",
        "c",
    ]
    while len(verdicts) < 1500:
        words = sentence(rng, set())
        if 1 < len(words) < 20:
            at = rng.randrange(1, len(words))
            words[at : at + rng.randint(0, 1)] = rng.choices([*spare, *words], k=rng.randint(0, 1))
            verdicts.append(complaint(words) is None)
            assert not verdicts[-1] or is_grammatical(words), words
    assert 100 < sum(verdicts) < 1400


@pytest.mark.parametrize(
    "text", ["slot 1 u", "let x = u v", "symbols u", "let for = u", "known u at B", "slot 1: mix()"]
)
def test_the_grammar_can_say_no(text):
    assert not is_grammatical(text.split())


def test_real_files_are_grammatical():
    paths = [*(ROOT / "tests" / "formats").glob("*.scheme"), *(ROOT / "examples").rglob("*.scheme")]
    texts = [path.read_text(encoding="utf-8") for path in paths] + [Network(seed).text for seed in range(5)]
    # Parsing by the grammar is slow, so one statement of each shape stands for its kind.
    shapes = {}
    for text in texts + blocks(MANUAL, "scheme"):
        for line in statements("f", text.splitlines()):
            shapes[line.words[0], frozenset(word for word in line.words if not word[-1:].isalnum())] = (
                line.words
            )
    assert {keyword for keyword, _ in shapes} == set(STATEMENTS)
    assert [words for words in shapes.values() if not is_grammatical(words)] == []


@pytest.mark.parametrize("text", blocks(MANUAL, "scheme"), ids=count())
def test_each_scheme_in_the_manual_is_proved(text):
    assert "claim dof" in text and verify(parse(text)).verdict == "proved"


def test_each_statement_in_the_manual_is_grammatical():
    shown = [text for text in re.findall("`([^`\n]+)`", MANUAL) if text.split()[0] in STATEMENTS]
    whole = [text.replace("EXPR", "u") for text in shown if re.search("[0-9A-Z]| n$| d$", text)]
    assert len(whole) > 25 and [text for text in whole if not is_grammatical([text])] == []


def test_the_mistake_in_the_manual():
    with pytest.raises(SchemeFileError) as caught:
        parse(blocks(MANUAL, "scheme")[0].replace("a1, a2", "a1, A2"), "mine.scheme")
    assert blocks(MANUAL, "text") == [f"matverify: error: {caught.value}\n"]


def test_the_manual_gives_every_limit():
    table = MANUAL.partition("## Limits")[2]
    spelt = {
        "FILE_BYTES": f"{limits.FILE_BYTES >> 20} MiB",
        "INDEX": "2³¹ − 2",
        "INTEGER": f"{limits.DIGITS:,}",
    }
    for name in filter(str.isupper, vars(limits)):
        assert re.search(rf" {spelt.get(name) or format(getattr(limits, name), ',')}[ ;]", table), name

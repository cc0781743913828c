"""Check matverify certificates with nothing but the standard library:  python recheck.py CERTIFICATE...

A certificate claims that a scheme is causal, that each receiver decodes and that no secret leaks, for almost
every complex channel. Each value v of the scheme has a definition, v = sum of coefficient * operand, which
holds whatever is sent. A proof may use five things.

1. A *step* names some relations in which all values are known but its unknowns. If their coefficients have
   full column rank at one point mod p, some minor is a non-zero function, so the step almost always works.
2. An *identity* is a further relation. It counts if it expands to zero as an integer polynomial.
3. The *conditions* of a `where` are zero. Its unknowns are solved for at each point, if it is not special.
4. *Availability* says from which slot each transmitter can compute each value. It may also *decode* a value
   whose coefficients it knows, if steps lead there from its own symbols and the outputs fed back to it.
5. A *rank* is at least that at a point, and at most r if steps lead from r equations to all the others.

The file has three parts: reading (`load`, `Setting`, `Program`), state (`Work`, `Point`) and checking
(`Checker`). Exit codes: 0 if all hold, 1 if one does not, 2 if one cannot be read, 70 for a fault in this
program. --no-limit lifts the limit on work.
"""

import gzip
import io
import json
import os
import re
import sys
import unicodedata
import zlib
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Collection, Container, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from hashlib import sha256
from heapq import heapify, heappop, heappush
from itertools import chain, groupby
from math import inf
from typing import Any, BinaryIO

FORMAT = "matverify-certificate"
MOST_BYTES, BYTES_A_SECOND = 2**30, 1_200_000
FREE_WORK, WORK_A_BYTE = 30_000_000, 60
ROW = r"([^\s\[]+)\[([1-9][0-9]{0,9})(?:, ([1-9][0-9]{0,3}))?\]"  # B[3], or B[3, 2] for B's second antenna
AS_TYPED = str.maketrans("\xa0−–’′", " --''")

Variable = tuple[str, int, int]  # a random variable: (stream, row, position)
Product = tuple[Variable, ...]
Term = tuple[int, Product, str]  # an integer, times random variables, times a value
Polynomial = dict[Product, int]  # the integer that multiplies each product
Row = dict[Any, int]  # a row of a matrix mod p, by column
Tie = tuple[int, int, str]  # the equation that a value is the same for choices i and j of the symbols


class Rejected(Exception):
    """The certificate does not prove its claim."""


class Unreadable(Exception):
    """The file is no certificate, so nothing is said of its claim."""


class TooMuchWork(Unreadable):
    """Checking would take far longer than a certificate of this size should."""


def need(condition: object, complaint: str, *about: object) -> None:
    """Reject the certificate unless the condition holds. Each {} in the complaint quotes one thing."""
    if not condition:
        raise Rejected(complaint.format(*(f"{thing!r:.80}" for thing in about)))


# ---- Reading ----

# The shape of the JSON: [s] is a list of s, a tuple is a list of just those, {str: s} is any object of s, and
# a set is one of its words.
POLYNOMIAL = [(int, [({"channel", "mix", "named"}, int, int)])]
PLAN = ["step"]
VERSION_1 = {"claim": {"dof": str, "symbols": int, "slots": int}, "prime": int, "seed": int, "scheme": str}
VERSION_1 |= {"lemmas": [str], "zeros": [str], "plans": {str: PLAN}}
VERSION_2 = {
    "where": [{"over": [str], "implied": [[(str, str, POLYNOMIAL)]]}],
    "identities": [{"terms": {str: POLYNOMIAL}, "using": [(str, str, str, POLYNOMIAL)]}],
    "secrets": {str: {"basis": [str], "masks": [str], "rest": PLAN, "masked": PLAN}},
}
VERSION_3 = {"decoded": [{"at": str, "slot": int, "values": [str], "from": [str], "plan": PLAN}]}
TIES = [(int, int, [str])]
VERSION_3 |= {"ranks": [{"steps": PLAN, "given": TIES, "more": [TIES]}]}


def fits(data: Any, shape: Any) -> bool:
    """Whether JSON data has this shape."""
    if shape == "step":
        return type(data) is str or fits(data, ([str | int], [str], int))
    if isinstance(shape, set):
        return type(data) is str and data in shape
    if isinstance(shape, list):
        return type(data) is list and all(fits(item, shape[0]) for item in data)
    if isinstance(shape, tuple):
        return type(data) is list and len(data) == len(shape) and all(map(fits, data, shape))
    if isinstance(shape, dict) and str in shape:
        return type(data) is dict and all(fits(item, shape[str]) for item in data.values())
    if isinstance(shape, dict):
        return type(data) is dict and all(key in data and fits(data[key], shape[key]) for key in shape)
    return isinstance(data, shape) and type(data) is not bool


def tidied(data: Any) -> Any:
    """Undo what an editor may do to JSON data, as the reader of scheme files does: `1.0`, `–`, spaces."""
    if isinstance(data, str):
        if not data.isascii():  # word by word, as the time is quadratic in a run of accents
            data = re.sub(r"\S{1,4000}", lambda word: unicodedata.normalize("NFC", word[0]), data)
        return data.translate(AS_TYPED).strip()
    if isinstance(data, list):
        return list(map(tidied, data))
    return int(data) if isinstance(data, float) and data.is_integer() else data


def json_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object. With a key twice, a reader could be shown another claim than the one checked."""
    if len(found := {tidied(key): tidied(value) for key, value in pairs}) < len(pairs):
        raise Unreadable("a key stands twice in one object")
    return found


def content(stream: BinaryIO | gzip.GzipFile, keep: bool = True) -> bytes:
    """Read a stream a piece at a time; unless ``keep``, only to see that it is within the limit."""
    pieces, size = [], 0
    while piece := stream.read(2**20):
        if (size := size + len(piece)) > MOST_BYTES:
            raise Unreadable(f"it holds more than the limit of {MOST_BYTES >> 20:,} MiB, unpacked")
        pieces.append(piece if keep else b"")
    return b"".join(pieces)


def load(path: str | os.PathLike[str]) -> tuple[Any, int]:
    """The JSON in a file, plain or gzipped, in any Unicode encoding, and its length."""
    try:
        with open(path, "rb") as stream:
            data = content(stream)
        if data.startswith(b"\x1f\x8b"):
            content(gzip.GzipFile(fileobj=io.BytesIO(data)), keep=False)
            data = gzip.decompress(data)
        text = data.decode(json.detect_encoding(data)).rstrip("\x1a")
        text = re.sub(r"(?m)^[ \t]*(```|//|#).*", "", text)  # fences and comments; no string spans lines
        return json.loads(re.sub(r",(?=\r?\n\s*[]}])", "", text), object_pairs_hook=json_object), len(text)
    except UnicodeDecodeError as error:
        raise Unreadable(f"byte {error.start} is not Unicode text; save the file as UTF-8") from error
    except json.JSONDecodeError as error:
        raise Unreadable(f"it is not JSON: {error}") from error
    except (OSError, EOFError, ValueError, RecursionError, zlib.error) as error:
        raise Unreadable(str(error)) from error


def match(pattern: str, text: str) -> tuple[Any, ...]:
    """The groups of a pattern that the whole text must fit."""
    if (found := re.fullmatch(pattern, text)) is None:
        raise Rejected(f"cannot read {text[:60]!r}")
    return found.groups()


def is_name(word: str) -> bool:
    """The rule of scheme files. A character that a reader might take for a space could hide a second name."""
    if not 0 < len(word) <= 1000 or word.lower() in ("mix", "for"):
        return False
    plain = all(c.isalnum() or c in "_'" or unicodedata.category(c) in ("Mn", "Mc") for c in word)
    return plain and (word[0].isalpha() or word[0] == "_") and unicodedata.is_normalized("NFC", word)


class Setting:
    """The lines at the top of a scheme: the antennas, the channels and who learns them when."""

    def __init__(self, lines: list[str], work: "Work") -> None:
        """Take those lines from the front of the list."""
        self.work, self.names = work, set[str]()
        match("format [12]", lines[0])
        keyword, rest = match("(antennas|transmitters) (.+)", lines[1])
        if keyword == "antennas":
            self.senders = [""] * int(match("([1-9][0-9]{0,3})", rest)[0])
        else:
            self.senders = self.antennas(rest)  # the transmitter of each entry of a slot
        self.hearers = self.antennas(match("receivers (.+)", lines[2])[0])  # the receiver of each channel row
        self.transmitters, self.receivers = list(dict.fromkeys(self.senders)), Counter(self.hearers)
        self.first_row = {receiver: self.hearers.index(receiver) for receiver in self.receivers}
        need(len(self.transmitters) <= 64, "more than 64 transmitters")
        need(not {t.lower() for t in self.transmitters} & {"at", "in", "to", "from"}, "bad transmitter name")
        self.rules: dict[str, list[tuple[float, dict[str, Any]]]] = {"delay": [], "feedback": [], "no": []}
        self.alike: dict[tuple[str, int], list[int]] = {}  # the slots that share a receiver's channel
        self.waits: dict[tuple[str, int], list[tuple[float, float, bool]]] = {}
        self.links: dict[tuple[str, int], frozenset[str]] = {}
        self.learnt: dict[tuple[str, int, frozenset[str]], list[float]] = {}
        count = 3
        while count < len(lines) and lines[count].startswith(("delay ", "feedback ", "same ", "no ")):
            self.statement(lines[count])
            count += 1
        del lines[:count]

    def new(self, name: str) -> str:
        """Declare a name."""
        need(is_name(name), "bad name {}", name)
        need(name not in self.names, "{} is declared twice", name)
        self.names.add(name)
        return name

    def antennas(self, text: str) -> list[str]:
        """Read `A B:2` as the owner of each antenna: A, B, B."""
        owners: list[str] = []
        for word in text.split(" "):
            name, count = match("([^:]+)(?::([1-9][0-9]{0,3}))?", word)
            owners += [self.new(name)] * int(count or 1)
            need(len(owners) <= 4096, "more than 4096 antennas")
        return owners

    def clauses(self, text: str, **kinds: Container[str] | None) -> dict[str, list[str]]:
        """Split words at these keywords, each followed by names of its kind, or by slots for None.

        A keyword may be a name too, so the word after it decides. The words before the first go under "".
        """
        words, found, current = text.split(" "), dict[str, list[str]]({"": []}), ""

        def belongs(word: str, keyword: str) -> bool:
            return word[:1].isdigit() if (kind := kinds[keyword]) is None else word in kind

        for word, following in zip(words, [*words[1:], " "], strict=True):
            if word in kinds and word not in found and belongs(following, word):
                found[current := word] = []
            else:
                need(not current or belongs(word, current), "{} cannot follow {}", word, current)
                found[current].append(word)
        return found

    def statement(self, line: str) -> None:
        """Read a `delay`, `feedback`, `no link` or `same channel`."""
        keyword, rest = line.split(" ", 1)
        kinds: dict[str, Any] = {"for": self.receivers, "at": self.transmitters, "in": None}
        if keyword == "no":
            kinds = {"to": self.receivers, "from": self.transmitters, "in": None}
        found = self.clauses(rest, **kinds)
        head = " ".join(found.pop(""))
        scope: dict[str, Any] = {{"to": "for", "from": "at"}.get(key, key): set(found[key]) for key in found}
        ends = [match(r"([1-9][0-9]{0,9})(?:\.\.([0-9]{1,10}))?", word) for word in found.get("in", [])]
        if runs := [range(int(first), int(last or first) + 1) for first, last in ends]:
            need(all(runs), "a range of slots is empty in {}", line)
            scope["in"] = sorted(run.start for run in runs), sorted(run.stop for run in runs)
        if keyword == "same":
            need(head == "channel" and runs and "at" not in scope, "cannot read {}", line)
            for receiver in scope.get("for", self.receivers):
                self.work.spend(20 * sum(map(len, runs)))
                self.join(receiver, [slot for run in runs for slot in run])
        elif keyword == "no":
            need(head == "link" and "for" in scope and "at" in scope, "cannot read {}", line)
            self.rules["no"].append((0, scope))
        else:
            wait = inf if match("(never|[0-9]{1,7})", head)[0] == "never" else int(head)
            need(wait or keyword == "delay", "feedback takes at least one slot")
            self.rules[keyword].append((wait, scope))

    def join(self, receiver: str, slots: list[int]) -> None:
        """Make a receiver's channel one draw in these slots, and in all that already share one with them."""
        groups = {id(group): group for group in (self.alike.get((receiver, slot), [slot]) for slot in slots)}
        joined = sorted({slot for group in groups.values() for slot in group})
        self.work.spend(len(joined))
        self.alike.update({(receiver, slot): joined for slot in joined})

    def stated(self, keyword: str, receiver: str, transmitter: str, slot: int) -> list[tuple[int, float]]:
        """The lines of this kind that apply, each as (its clauses, its number)."""
        found = []
        self.work.spend(3 * len(self.rules[keyword]))
        for number, scope in self.rules[keyword]:
            named = receiver in scope.get("for", [receiver]) and transmitter in scope.get("at", [transmitter])
            starts, stops = scope.get("in", ([1], []))
            if named and bisect(starts, slot) > bisect(stops, slot):  # more runs have begun than have ended
                found.append((len(scope), number))
        return found

    def wait(self, keyword: str, receiver: str, transmitter: str, slot: int) -> float:
        """The `delay` or `feedback` that applies: the line with the most clauses wins."""
        found = [(-1, 1 if keyword == "delay" else inf), *self.stated(keyword, receiver, transmitter, slot)]
        most, number = max(found)
        need(all(n == number for clauses, n in found if clauses == most), f"two {keyword} lines disagree")
        return number

    def linked(self, receiver: str, slot: int) -> frozenset[str]:
        """The transmitters that the receiver hears in this slot."""
        if (receiver, slot) not in self.links:
            heard = (t for t in self.transmitters if not self.stated("no", receiver, t, slot))
            self.links[receiver, slot] = frozenset(heard)
        return self.links[receiver, slot]

    def known_from(self, receiver: str, slot: int) -> list[float]:
        """When each transmitter knows this channel: from any repeat of it that has all of its links."""
        slots, links = self.alike.get((receiver, slot), [slot]), self.linked(receiver, slot)
        if (key := (receiver, slots[0], links)) not in self.learnt:
            self.work.spend(8 * len(self.transmitters) * len(slots))
            telling = [s for s in slots if links <= self.linked(receiver, s)]
            self.learnt[key] = [
                min(s + self.wait("delay", receiver, t, s) for s in telling) for t in self.transmitters
            ]
        return self.learnt[key]

    def timing(self, receiver: str, slot: int) -> list[tuple[float, float, bool]]:
        """For each transmitter: when it knows this channel, when it gets this output, and if it is heard."""
        if (receiver, slot) not in self.waits:
            self.work.spend(20 * len(self.transmitters))
            self.waits[receiver, slot] = [
                (known, slot + self.wait("feedback", receiver, t, slot), t in self.linked(receiver, slot))
                for t, known in zip(self.transmitters, self.known_from(receiver, slot), strict=True)
            ]
        return self.waits[receiver, slot]


@dataclass
class Where:
    """A `let … where`: the place of its first value, its values, its unknowns, and the values to be 0."""

    start: int
    names: list[str]
    unknowns: list[Variable]
    conditions: list[str]


class Program:
    """A scheme file in the plain form that certificates use, with no expression inside another.

    Reading it checks availability. For each value, ``held`` lists by transmitter the first slot in which it
    can compute the value, and ``understood`` the first in which it knows the value's coefficients.
    What an antenna hears is defined only once it is named, as one short slot may reach thousands.
    """

    def __init__(self, text: str, work: "Work", decoded: Iterable[dict[str, Any]] = ()) -> None:
        """Read the text. What is said to be ``decoded`` is taken on trust here, and checked later."""
        lines = [line.strip() for line in text.split("\n") if line.strip()]
        need(len(lines) > 3, "the scheme has too few lines")
        self.work, self.setting = work, Setting(lines, work)
        self.owner = [self.setting.transmitters.index(sender) for sender in self.setting.senders]
        self.sent: list[tuple[int, list[str]]] = []  # for each slot: its first place, and its vector
        self.size = self.mixes = self.counted = 0  # the last place taken, the mixes, and the wanted symbols
        self.symbols: dict[str, int] = {}  # noise too, each with its number
        self.coefficients: dict[str, Variable] = {}
        self.definitions: dict[str, list[Term]] = {}
        self.wheres: list[Where] = []
        self.claims: list[list[Fraction]] = []
        self.wanted, self.known, self.secret, self.own = (defaultdict[str, set[str]](set) for _ in range(4))
        self.at_once: list[float] = [0] * len(self.setting.transmitters)
        self.places, self.held, self.understood = {"0": 0}, {"0": self.at_once}, {"0": self.at_once}
        self.decoded = defaultdict[str, list[tuple[int, int]]](list)  # by which transmitter, in which slot
        for claim in decoded:
            need(claim["at"] in self.setting.transmitters, "{} is no transmitter", claim["at"])
            for name in claim["values"]:
                self.decoded[name].append((self.setting.transmitters.index(claim["at"]), claim["slot"]))
        for line in lines:
            self.statement(*match("(coefficients|symbols|noise|known|secret|let|slot|claim dof) (.+)", line))

    def statement(self, keyword: str, rest: str) -> None:
        """Read any line below the setting."""
        setting = self.setting
        if keyword == "coefficients":
            for name in rest.split(" "):
                self.coefficients[setting.new(name)] = ("named", len(self.coefficients), 0)
        elif keyword in ("symbols", "noise"):
            kinds: dict[str, Any] = {"for": setting.receivers, "at": setting.transmitters}
            self.declare(keyword, setting.clauses(rest, **kinds))
        elif keyword in ("known", "secret"):
            word, sets = ("to", self.known) if keyword == "known" else ("from", self.secret)
            found = setting.clauses(rest, **{word: setting.receivers})
            need(word in found and all(name in self.symbols for name in found[""]), "cannot read {}", rest)
            self.give(found[""], found[word], sets)
        elif keyword == "let":
            statement, *conditions = re.split(r" where (?=[^ ]+ = 0)", rest, maxsplit=1)
            if conditions:
                self.where(statement, conditions[0])
            else:
                self.let(statement)
        elif keyword == "slot":
            slot, entries = match("([0-9]{1,10}): (.+)", rest)
            self.slot(int(slot), self.vector(entries))
        else:
            number = "([0-9]{1,100}(?:/[1-9][0-9]{0,99})?)"
            self.claims.append([Fraction(match(number, word)[0]) for word in rest.split(", ")])

    def give(self, names: list[str], parties: list[str], sets: dict[str, set[str]]) -> None:
        """Add these symbols to the set of each of these receivers or transmitters."""
        self.work.spend(5 * len(names) * len(parties))
        for party in parties:
            sets[party].update(names)

    def declare(self, keyword: str, found: dict[str, list[str]]) -> None:
        """Declare symbols or noise. Only the transmitters that have them hold them."""
        transmitters = self.setting.transmitters
        need(("for" in found) == (keyword == "symbols"), "symbols are for someone, and noise is for nobody")
        need("at" in found or len(transmitters) == 1, "no transmitter has some symbols")
        held = [0 if t in found.get("at", transmitters) else inf for t in transmitters]
        for name in found[""]:
            self.symbols[self.setting.new(name)] = len(self.symbols)
            self.size += 1
            self.places[name], self.held[name], self.understood[name] = self.size, held, self.at_once
            self.decode(name)
        self.give(found[""], found.get("for", []), self.wanted)
        self.give(found[""], found.get("at", []), self.own)
        self.counted += len(found[""]) if keyword == "symbols" else 0

    def place(self, value: str) -> int:
        """A value's place, which is after those of its operands. The value must exist by now."""
        if value not in self.places:
            need(re.fullmatch(ROW, value), "{} is not declared", value)
            self.hear(value, *match(ROW, value))
        return self.places[value]

    def vector(self, text: str) -> list[str]:
        """Split a list of values."""
        values = re.split(r", (?![0-9]+\])", text)
        for value in values:
            self.place(value)
        return values

    def define(self, name: str, terms: list[Term], floor: list[float]) -> None:
        """Add a value. It is available from ``floor``, once its operands are, even those times 0."""
        self.work.spend(30 + len(terms) * (6 + len(floor) // 4))
        self.definitions[name] = [term for term in terms if term[0] and term[2] != "0"]
        for table in (self.held, self.understood):
            table[name] = list(map(max, zip(floor, *(table[term[2]] for term in terms), strict=True)))
        self.decode(name)

    def decode(self, name: str) -> None:
        """A transmitter that decodes a value holds it from then on, but not before it understands it."""
        for t, slot in self.decoded.get(name, ()):
            self.held[name] = held = list(self.held[name])
            held[t] = min(held[t], max(slot, self.understood[name][t]))

    def channel(self, name: str, receiver: str, slot: int, antenna: int, vector: list[str]) -> int:
        """Define a value as a channel row times a vector, less entries on absent links. Return the row."""
        need(antenna <= self.setting.receivers[receiver], "{} uses no receiver's antenna", name)
        need(len(vector) <= len(self.owner), "{} has more entries than there are antennas", name)
        self.work.spend(len(vector) // 2)
        row = self.setting.first_row[receiver] + antenna - 1
        known, _, linked = zip(*self.setting.timing(receiver, slot), strict=True)
        key = self.setting.alike.get((receiver, slot), [slot])[0] * 2**20 + row
        entries = ((m, value) for m, value in enumerate(vector) if linked[self.owner[m]])
        self.define(name, [(1, (("channel", key, m),), value) for m, value in entries], list(known))
        return row

    def hear(self, name: str, receiver: str, digits: str, antenna: str | None) -> None:
        """Define what an antenna heard. After its slot, a transmitter may compute it, or be fed it back."""
        need((slot := int(digits)) <= len(self.sent), "{} is not yet sent", name)
        need(bool(antenna) == (self.setting.receivers[receiver] > 1), "{} is not declared", name)
        first_place, vector = self.sent[slot - 1]
        self.places[name] = first_place + self.channel(name, receiver, slot, int(antenna or 1), vector)
        pairs = zip(self.held[name], self.setting.timing(receiver, slot), strict=True)
        self.held[name] = [min(max(computed, slot + 1), fed_back) for computed, (_, fed_back, _) in pairs]
        self.understood[name] = [max(first, slot + 1) for first in self.understood[name]]

    def heard(self, receiver: str) -> set[str]:
        """The names of all that a receiver hears."""
        count = self.setting.receivers[receiver]
        self.work.spend(len(self.sent) * count * (7 + len(receiver) // 8))
        antennas = [f", {n}" for n in range(1, count + 1)] if count > 1 else [""]
        return {f"{receiver}[{slot}{n}]" for slot in range(1, len(self.sent) + 1) for n in antennas}

    def let(self, text: str) -> str:
        """Read `x = expression`, and return the name."""
        name, expression = match(r"(\S+) = (.+)", text)
        self.setting.new(name)
        if expression.startswith("mix("):
            values = self.vector(match(r"mix\((.+)\)", expression)[0])
            self.define(name, [(1, (("mix", self.mixes, n),), v) for n, v in enumerate(values)], self.at_once)
            self.mixes += 1
        elif expression.endswith(")"):
            receiver, slot, antenna, entries = match(rf"{ROW}\((.+)\)", expression)
            self.channel(name, receiver, int(slot), int(antenna or 1), self.vector(entries))
        else:
            signed = " - " + expression[1:] if expression[0] == "-" else " + " + expression
            parts = re.split(" ([-+]) ", signed)
            self.define(name, list(map(self.term, parts[1::2], parts[2::2])), self.at_once)
        self.places[name] = self.size = self.size + 1
        return str(name)

    def term(self, sign: str, text: str) -> Term:
        """Read one term of a sum, such as `2*a*x`."""
        *factors, value = text.split("*")
        digits = factors.pop(0) if factors and re.fullmatch("[0-9]{1,10000}", factors[0]) else "1"
        need(all(factor in self.coefficients for factor in factors), "{} has an undeclared coefficient", text)
        self.place(value)
        return int(Decimal(sign + digits)), tuple(self.coefficients[factor] for factor in factors), value

    def where(self, statement: str, conditions: str) -> None:
        """Read `x = …, y = … where x = 0, …`. None of it is available until all of it is understood."""
        start, unknowns, names = self.size + 1, [], []
        for text in re.split(r", (?=[^ ]+ = )", statement):
            mix = self.mixes
            names.append(self.let(text))
            if self.mixes > mix:
                unknowns += [("mix", mix, n) for n in range(len(self.vector(text.partition("mix(")[2][:-1])))]
        zeros = [match(r"(\S+) = 0", text)[0] for text in conditions.split(", ")]
        need(set(zeros) <= set(names), "a condition is not on a value of its own statement")
        understood = [max(slots) for slots in zip(*(self.understood[name] for name in names), strict=True)]
        for name in names:
            self.held[name], self.understood[name] = list(map(max, self.held[name], understood)), understood
        self.wheres.append(Where(start, names, unknowns, zeros))

    def slot(self, slot: int, sent: list[str]) -> None:
        """Send a vector, each entry from a transmitter that holds it. What is heard takes the next places."""
        need(slot == len(self.sent) + 1, "slot {} is out of order", slot)
        need(len(sent) <= len(self.owner), "slot {} has more entries than there are antennas", slot)
        for value, sender in zip(sent, self.owner, strict=False):
            need(self.held[value][sender] <= slot, "acausal: slot {} sends {} before it is held", slot, value)
        self.sent.append((self.size + 1, sent))
        self.size += len(self.setting.hearers)


# ---- State ----


class Work:
    """Counts work against a limit in proportion to the certificate's size.

    A unit is about one multiplication, or 30 bytes that are kept.
    """

    def __init__(self, size: float, free: int | None = None) -> None:
        """``size`` is the certificate's length, and ``free`` the work that any length allows."""
        self.left = (free or FREE_WORK) + WORK_A_BYTE * size

    def spend(self, units: int) -> None:
        """Count work that is about to be done."""
        self.left -= units
        if self.left < 0:
            raise TooMuchWork("it takes too long: past the work limit for its size, which --no-limit lifts")


def is_prime(n: int) -> bool:
    """Miller-Rabin with the first twelve primes as bases, which is exact below 2^64."""
    bases = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
    if not 37 < n < 2**64:
        return n in bases
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    odd = (n - 1) >> twos
    return all(pow(a, odd, n) == 1 or any(pow(a, odd << i, n) == n - 1 for i in range(twos)) for a in bases)


class Point:
    """A number mod p for each random variable. Any point would do: no proof needs it to be random."""

    def __init__(self, p: int, seed: int, draw: int, work: Work) -> None:
        """The point of this seed and draw."""
        self.p, self.label, self.work = p, f"{seed} {draw}", work
        self.numbers: dict[Variable, int] = {}
        self.unsolved: set[Variable] = set()

    def number(self, variable: Variable) -> int:
        """A variable's number: by SplitMix64, unless it is an unknown that has been solved for."""
        if variable not in self.numbers:
            self.work.spend(20 + len(self.label) // 50)
            need(variable not in self.unsolved, "a proof uses a where before it is solved")
            stream, row, position = variable
            word = int.from_bytes(sha256(f"{self.label} {stream}".encode()).digest()[:8], "big")
            for count in (row, position + 1):
                word = (word + count * 0x9E3779B97F4A7C15) % 2**64
                word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
                word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
                word ^= word >> 31
            self.numbers[variable] = word % self.p
        return self.numbers[variable]

    def row(self, terms: Iterable[tuple[int, Product, Any]]) -> Row:
        """Evaluate terms, each an integer and a product in some column, and add up each column's."""
        row: Row = defaultdict(int)
        for integer, variables, column in terms:
            self.work.spend(5 + 2 * len(variables) + integer.bit_length() // 64)
            for variable in variables:
                integer = integer * self.number(variable) % self.p
            row[column] = (row[column] + integer) % self.p
        return row

    def combine(self, multiples: Iterable[tuple[int, Row]]) -> Row:
        """Add up multiples of rows."""
        total: Row = defaultdict(int)
        for factor, row in multiples:
            self.work.spend(3 + 2 * len(row))
            for column, entry in row.items():
                total[column] += factor * entry
        return {column: entry % self.p for column, entry in total.items() if entry % self.p}

    def echelon(self, rows: Iterable[Row]) -> dict[int, Row]:
        """Gaussian elimination on numbered columns: each pivot, with its row scaled to begin with 1."""
        pivots: dict[int, Row] = {}
        for row in rows:
            heapify(columns := list(row))
            while columns:
                factor = row[column := heappop(columns)]
                if factor and column not in pivots:
                    self.work.spend(10 + 4 * len(row))
                    inverse = pow(factor, -1, self.p)
                    pivots[column] = {other: x * inverse % self.p for other, x in row.items() if x}
                    break
                if factor:
                    self.work.spend(3 + len(pivots[column]))
                    for other, entry in pivots[column].items():
                        if other not in row:
                            heappush(columns, other)
                        row[other] = (row.get(other, 0) - factor * entry) % self.p
        return pivots


# ---- Checking ----


def terms_of(polynomial: list[Any], value: str) -> list[Term]:
    """A polynomial of the JSON, times a value."""
    return [(integer, tuple(map(tuple, variables)), value) for integer, variables in polynomial]


class Checker:
    """Checks one certificate against the scheme that it holds."""

    def __init__(self, certificate: dict[str, Any], work: Work) -> None:
        """Read the scheme and the lemmas, which are further names that change nothing that is sent."""
        self.certificate, self.work = certificate, work
        self.program = Program(certificate["scheme"], work, certificate["decoded"])
        for lemma in certificate["lemmas"]:
            self.program.let(match("let (.+)", lemma)[0])
        self.unknowns = {unknown for where in self.program.wheres for unknown in where.unknowns}
        self.zeros = {"0"}
        self.equations: dict[tuple[str, str], Polynomial] = {}  # of the wheres, by condition and value
        self.systems: list[tuple[Where, list[Polynomial], list[list[Term]]]] = []
        self.identities: list[list[Term]] = []
        self.points: dict[int, Point] = {}
        self.ranks = Ranks(self) if certificate.get("ranks") else None

    def expand(self, terms: Iterable[Term], cut: Container[str] = ()) -> dict[str, Polynomial]:
        """Put definitions in the place of values, down to the cut or the symbols, and return what is left.

        The latest value goes first, so one that cancels is never opened, and a local identity stays local.
        """
        program, left = self.program, {}
        pending: dict[str, Polynomial] = {}
        latest_first: list[tuple[int, str]] = []

        def add(integer: int, variables: Product, value: str) -> None:
            self.work.spend(10 + len(variables) + (integer.bit_length() // 256) ** 2)
            if value not in pending:
                heappush(latest_first, (-program.place(value), value))
                pending[value] = defaultdict(int)
            pending[value][tuple(sorted(variables))] += integer

        for term in terms:
            add(*term)
        while latest_first:
            value = heappop(latest_first)[1]
            polynomial = {variables: n for variables, n in pending.pop(value).items() if n}
            if polynomial and (value in cut or value in program.symbols):
                left[value] = polynomial
            elif value != "0":
                for variables, integer in polynomial.items():
                    for factor, more, operand in program.definitions[value]:
                        add(integer * factor, variables + more, operand)
        return left

    def multiple(self, condition: str, over: str, value: str, factor: list[Any]) -> Iterator[Term]:
        """An equation of a where that is known to hold, times a value and a polynomial. The product is 0."""
        need(
            (condition, over) in self.equations, "no equation of {} over {} is known to hold", condition, over
        )
        equation = self.equations[condition, over].items()
        return ((n * m, some + more, value) for n, some, _ in terms_of(factor, value) for more, m in equation)

    def condition(self, name: str, over: set[str], unknowns: set[Variable]) -> dict[str, Polynomial]:
        """Write a condition over these values. It must be linear in the unknowns."""
        terms = self.expand([(1, (), name)], over)
        need(terms.keys() <= over, "the condition {} is not in the values that it is read over", name)
        linear = all(sum(v in unknowns for v in product) <= 1 for p in terms.values() for product in p)
        need(linear, "the condition {} is not linear", name)
        return terms

    def read_where(self, where: Where, reading: dict[str, Any]) -> None:
        """Write the conditions over the given values: each one's coefficient must vanish, and is an equation.

        The equations that are said to be implied must follow from the rest, which are kept to be solved.
        """
        over, unknowns, found = set(reading["over"]), set(where.unknowns), dict[tuple[str, str], Polynomial]()
        need(all(self.program.place(value) < where.start for value in over), "a where reads a later value")
        for condition in where.conditions:
            found |= {(condition, v): p for v, p in self.condition(condition, over, unknowns).items()}
        implied = found.keys() & {tuple(multiples[0][:2]) for multiples in reading["implied"] if multiples}
        need(len(implied) == len(reading["implied"]), "an implied equation is not its own")
        kept = {key: found[key] for key in found if key not in implied}
        self.equations |= kept
        factors = []
        for (condition, value, factor), *others in reading["implied"]:
            # A formal value carries the polynomials. Any will do, and expansion stops at it.
            multiples = [self.multiple(c, v, value, polynomial) for c, v, polynomial in others]
            self.equations[condition, value] = found[condition, value]  # so no proof rests on itself
            total = chain(*multiples, self.multiple(condition, value, value, factor))
            need(not self.expand(total, over), "an equation of {} does not follow from the others", condition)
            factors.append(terms_of(factor, value))
        self.systems.append((where, list(kept.values()), factors))
        self.zeros.update(where.conditions)

    def point(self, draw: int) -> Point:
        """A draw with each where solved: for its earliest unknowns, while the rest stay as drawn.

        With full row rank the solution is a rational function, and this is one value of it. At a point where
        the rank drops there are more solutions, and they would say nothing of a random channel.
        """
        need(not (draw and self.ranks), "a proof by ranks has only draw 0")
        if draw not in self.points:
            point = Point(self.certificate["prime"], self.certificate["seed"], draw, self.work)
            for where, equations, factors in self.systems:
                self.solve(point, where, self.rows(point, where, equations), len(equations))
                nonzero = all(any(point.row(factor).values()) for factor in factors)
                need(nonzero, "an implied equation is not shown to hold at draw {}", draw)
            self.points[draw] = point
        return self.points[draw]

    def rows(self, point: Point, where: Where, equations: Iterable[Polynomial]) -> Iterator[Row]:
        """Equations at a point, with a column for each unknown and a last one for the terms with none."""
        self.work.spend(10 + len(where.unknowns))
        column, constant = {unknown: n for n, unknown in enumerate(where.unknowns)}, len(where.unknowns)

        def split(integer: int, variables: Product) -> tuple[int, Product, int]:
            others = tuple(v for v in variables if v not in column)
            return integer, others, next((column[v] for v in variables if v in column), constant)

        return (point.row(split(n, vs) for vs, n in terms.items()) for terms in equations)

    def solve(self, point: Point, where: Where, rows: Iterable[Row], rank: int) -> None:
        """Solve a where at a point. Its equations must reach ``rank``, the most that they have anywhere."""
        pivots, unknowns = point.echelon(rows), where.unknowns
        need(len(pivots.keys() - {len(unknowns)}) == rank, "a where's equations lack full row rank")
        point.unsolved.difference_update(unknowns)
        solution = [*map(point.number, unknowns), 1]
        for pivot in sorted(pivots, reverse=True):
            rest = sum(entry * solution[other] for other, entry in pivots[pivot].items() if other != pivot)
            point.numbers[unknowns[pivot]] = solution[pivot] = -rest % point.p

    def check_independent(self, cuts: list[list[str]]) -> None:
        """Run the scheme on some choices of the symbols. A cut is independent if that gives full rank."""
        program, point, places = self.program, self.point(0), self.program.places
        cuts = [cut for cut in cuts if not all(value in program.symbols for value in cut)]
        last, runs = max((places[value] for cut in cuts for value in cut), default=0), []
        in_order = sorted((name for name in places if 0 < places[name] <= last), key=program.place)
        for choice in range(max(map(len, cuts), default=0)):
            run = {"0": 0}
            self.work.spend(5 * len(in_order))
            for name in in_order:
                if name in program.symbols:
                    run[name] = point.number(("symbol", program.symbols[name], choice))
                else:
                    run[name] = point.row((n * run[v], vs, 0) for n, vs, v in program.definitions[name])[0]
            runs.append(run)
        for cut in cuts:
            self.work.spend(len(cut) ** 2)
            rows = ({choice: runs[choice][value] for choice in range(len(cut))} for value in cut)
            need(len(point.echelon(rows)) == len(cut), "the values {} are not shown to be independent", cut)

    def relation(self, source: str | int) -> list[Term]:
        """The terms, which add up to 0, of a value's definition or of the identity with this number."""
        if isinstance(source, int):
            need(0 <= source < len(self.identities), "there is no identity {}", source)
            return self.identities[source]
        need(
            self.program.place(source) and source in self.program.definitions, "{} has no definition", source
        )
        return [*self.program.definitions[source], (-1, (), source)]

    def is_generic(self, rows: list[list[Term]], columns: int) -> bool:
        """Whether every entry is made of free variables of its own. Then the rank is full without a point."""
        products = [variables for row in rows for integer, variables, _ in row if integer]
        free = {variables[0] for variables in products if len(variables) == 1} - self.unknowns
        filled = all(len({value for integer, _, value in row if integer}) == columns for row in rows)
        return len(rows) >= columns and filled and len(free) == len(products)

    def check_step(self, step: Any) -> tuple[set[str], set[str]]:
        """Return the values that a step uses, and those that it finds. A bare name computes that value."""
        sources, unknowns, draw = ([step], [step], 0) if isinstance(step, str) else step
        sought, used, rows = set(unknowns), set[str](), []
        for terms in map(self.relation, sources):
            self.work.spend(10 + 2 * len(terms))
            used.update(value for _, _, value in terms)
            rows.append([term for term in terms if term[2] in sought])
        if not self.is_generic(rows, len(sought)):
            point, places = self.point(draw), self.program.places  # the latest value is the best pivot
            matrix = (point.row((n, vs, -places[v]) for n, vs, v in row) for row in sorted(rows, key=len))
            need(len(point.echelon(matrix)) == len(sought), "the step to {} lacks full rank", unknowns[:3])
        return used - sought - self.zeros, sought

    def follow(self, plan: list[Any], given: Iterable[str], targets: Collection[str], goal: str) -> None:
        """Check each step of a plan from the given values to the targets."""
        known = {*self.zeros, *given}
        self.work.spend(len(known))
        for used, found in map(self.check_step, plan):
            if not used <= known:
                raise Rejected(f"a step uses {min(used - known)!r}, which is not yet known")
            known |= found
        need(known.issuperset(targets), goal + " {}", sorted(set(targets) - known)[:3])

    def check_secrecy(self, receiver: str, proof: dict[str, Any]) -> None:
        """What the receiver hears has at most the rank of the basis, and the masks alone reach that rank."""
        program, basis, masks = self.program, set(proof["basis"]), set(proof["masks"])
        symbols, heard, known = program.symbols.keys(), program.heard(receiver), program.known[receiver]
        need(basis <= heard and len(masks) == len(basis), "{} needs a mask for each heard value", receiver)
        need(masks <= symbols - known - program.secret[receiver], "a mask is known, secret or no symbol")
        self.follow(proof["rest"], basis | known, heard, f"{receiver!r} may learn more from")
        self.follow(proof["masked"], basis | (symbols - masks), masks, "no rank is shown for the masks")

    def check_decoded(self, claim: dict[str, Any]) -> None:
        """The values follow from the transmitter's symbols, and outputs that it was fed and understands."""
        program, sender, slot = self.program, claim["at"], claim["slot"]
        t = program.setting.transmitters.index(sender)
        for name in claim["from"]:
            program.place(name)
            receiver, heard_in, _ = match(ROW, name)
            _, fed_back, _ = program.setting.timing(receiver, int(heard_in))[t]
            in_time = max(fed_back, program.understood[name][t]) <= slot
            need(in_time, "acausal: {} cannot decode from {} in slot {}", sender, name, slot)
        given = chain(program.own[sender], claim["from"])
        self.follow(claim["plan"], given, claim["values"], "a transmitter does not decode")

    def check_counts(self) -> Fraction:
        """Return the DoF, which must be what the certificate and its scheme claim."""
        program, slots = self.program, len(self.program.sent)
        need(program.counted and slots, "the scheme has no symbols or no slots")
        dof = Fraction(program.counted, slots)
        each = [Fraction(len(program.wanted[r]), slots) for r in program.setting.receivers]
        counted = {"dof": str(dof), "symbols": program.counted, "slots": slots}
        claimed = self.certificate["claim"] == counted and program.claims in ([], [[dof]], [each])
        need(claimed, "the claim is not the count, {}", counted)
        for r in program.setting.receivers:
            roles = program.wanted[r], program.known[r], program.secret[r]
            need(len(set().union(*roles)) == sum(map(len, roles)), "{} has a symbol in two roles", r)
        return dof

    def check_facts(self) -> None:
        """Check all that the plans rest on: each where, the zeros, the identities and what is decoded."""
        certificate, wheres = self.certificate, self.program.wheres
        need(is_prime(certificate["prime"]), "the prime is not prime")
        if not self.ranks:
            need(len(certificate["where"]) == len(wheres), "there must be one reading for each where")
            for where, reading in zip(wheres, certificate["where"], strict=True):
                self.read_where(where, reading)
            self.check_independent([reading["over"] for reading in certificate["where"]])
        for name in certificate["zeros"]:
            need(not self.expand([(1, (), name)]), "{} is not shown to be zero", name)
            self.zeros.add(name)
        for number, identity in enumerate(certificate["identities"]):
            terms = [term for value, p in identity["terms"].items() for term in terms_of(p, value)]
            total = chain(terms, *(self.multiple(*multiple) for multiple in identity["using"]))
            need(not self.expand(total), "identity {} does not expand to zero", number)
            self.identities.append(terms)
        if self.ranks:
            self.ranks.solve_wheres()
        for claim in certificate["decoded"]:
            self.check_decoded(claim)

    def check(self) -> Fraction:
        """Check everything, and return the DoF."""
        certificate, program, dof = self.certificate, self.program, self.check_counts()
        self.check_facts()
        if self.ranks:
            for receiver in program.setting.receivers:
                self.ranks.check_receiver(receiver)
            return dof
        need(certificate["plans"].keys() == program.setting.receivers.keys(), "each receiver needs one plan")
        for receiver, plan in certificate["plans"].items():
            given = program.heard(receiver) | program.known[receiver]
            self.follow(plan, given, program.wanted[receiver], f"{receiver!r} does not decode")
            if program.secret[receiver]:
                need(receiver in certificate["secrets"], "nothing shows that {} learns no secret", receiver)
                self.check_secrecy(receiver, certificate["secrets"][receiver])
        return dof


class Ranks:
    """A proof by ranks, with one bound for each where and then one for each receiver.

    A *world* is a choice of all the symbols. A *tie* (i, j, v) is the linear equation that v is the same in
    worlds i < j. The rank of some values is that of their ties between worlds 0 and 1.
    """

    def __init__(self, checker: Checker) -> None:
        """Take the bounds from the checker's certificate."""
        self.checker, self.program, self.work = checker, checker.program, checker.work
        self.bounds = iter(checker.certificate["ranks"])
        self.steps: list[tuple[set[str], set[str]]] = []  # of all bounds so far: the values used and found
        self.forms: dict[str, Row] = {"0": {}}
        self.lower: dict[frozenset[Tie], int] = {}
        self.upper: dict[frozenset[Tie], int] = {}

    def form(self, value: str) -> Row:
        """A value at the point, with a column for each symbol."""
        program, point, pending = self.program, self.checker.point(0), [value]
        program.place(value)
        while pending:
            if (name := pending.pop()) in program.symbols:
                self.forms[name] = {program.symbols[name]: 1}
            elif name not in self.forms:
                operands = point.row(program.definitions[name])
                if missing := [operand for operand in operands if operand not in self.forms]:
                    pending += [name, *missing]
                else:
                    self.forms[name] = point.combine((n, self.forms[v]) for v, n in operands.items())
        return self.forms[value]

    def at_least(self, ties: Iterable[Tie], first: int = 1) -> int:
        """The rank of these ties at the point, in the worlds from ``first`` on; the others count as zero."""
        shifted = frozenset((max(i - first, -1), j - first, value) for i, j, value in ties if j >= first)
        if shifted not in self.lower:
            rows, width = [], len(self.program.symbols)
            for i, j, value in sorted(shifted, key=lambda tie: (len(self.form(tie[2])), tie)):
                self.work.spend(10 + 4 * len(form := self.form(value)))
                ends = [(j, 1), (i, -1)] if i >= 0 else [(j, 1)]
                rows.append({w * width + symbol: sign * x for w, sign in ends for symbol, x in form.items()})
            self.lower[shifted] = len(self.checker.point(0).echelon(rows))
        return self.lower[shifted]

    def at_most(self, ties: set[Tie]) -> int:
        """Check the next bound, and return the most rank that it leaves these ties, for almost every channel.

        The given ties imply these and all of `more`, so their number is at least the rank of all together.
        Each group of `more` adds at least the rank that it has in the worlds that it is the first to name.
        """
        bound: Any = next(self.bounds, None)
        need(bound, "there must be one bound for each where and each receiver")
        self.steps += map(self.checker.check_step, bound["steps"])
        if (key := frozenset(ties)) not in self.upper:
            given, sought = listed_ties(bound["given"]), set(ties)
            rank, worlds = len(given), 1 + max((j for _, j, _ in ties), default=0)
            for group in map(listed_ties, bound["more"]):
                rank -= self.at_least(group, worlds)
                worlds = max([worlds, *(j + 1 for _, j, _ in group)])
                sought |= group
            self.check_implied(given, sought, worlds)
            self.upper[key] = rank
        return self.upper[key]

    def check_implied(self, given: set[Tie], sought: set[Tie], worlds: int) -> None:
        """Worlds that agree on all that a step uses agree on what it finds. Agreement is transitive."""
        need(all(j < worlds for _, j, _ in given), "a given tie names a world that no other does")
        self.work.spend(worlds * (len(given) + sum(len(used) + 4 * len(found) for used, found in self.steps)))
        labels = defaultdict[str, list[int]](lambda: list(range(worlds)))  # the same for worlds that agree

        def join(i: int, j: int, value: str) -> None:
            if (kept := labels[value][i]) != (lost := labels[value][j]):
                self.work.spend(worlds)
                labels[value] = [kept if label == lost else label for label in labels[value]]

        for tie in given:
            join(*tie)
        for used, found in self.steps:
            first_alike: dict[tuple[int, ...], int] = {}
            for world, key in enumerate(zip([0] * worlds, *(labels[v] for v in used), strict=True)):
                for value in found:
                    join(first_alike.setdefault(key, world), world, value)
        for i, j, value in sorted(sought):
            self.work.spend(5 if value in labels else worlds)
            need(labels[value][i] == labels[value][j], "the given ties do not imply one on {}", value)

    def solve_wheres(self) -> None:
        """Solve each where over the symbols, once its equations are shown to have their most rank here."""
        checker, point = self.checker, self.checker.point(0)
        point.unsolved = set(checker.unknowns)
        for where in self.program.wheres:
            conditions, rows = self.conditions(where), list[Row]()
            rank = self.at_most(ties_of(conditions, self.work))
            for terms in conditions:
                by_symbol = defaultdict[int, list[tuple[int, Row]]](list)
                for value, row in zip(terms, checker.rows(point, where, terms.values()), strict=True):
                    for symbol, entry in self.form(value).items():
                        by_symbol[symbol].append((entry, row))
                rows += map(point.combine, by_symbol.values())
            checker.solve(point, where, rows, rank)
            checker.zeros.update(where.conditions)

    def conditions(self, where: Where) -> list[dict[str, Polynomial]]:
        """Each condition, written over the nearest values that the statement's unknowns do not enter."""
        unknowns, entered, over = set(where.unknowns), set(where.conditions), set[str]()
        for name in where.names:
            terms = self.program.definitions[name]
            if name in entered or any(v in entered or not unknowns.isdisjoint(vs) for _, vs, v in terms):
                entered.add(name)
                over.update(v for _, _, v in terms if v not in entered)
        return [self.checker.condition(name, over, unknowns) for name in where.conditions]

    def check_receiver(self, receiver: str) -> None:
        """Its symbols add no rank to what it heard and knew, and its secrets add their whole number."""
        program = self.program
        seen, wanted, secret = (
            {(0, 1, value) for value in values}
            for values in (
                program.heard(receiver) | program.known[receiver],
                program.wanted[receiver],
                program.secret[receiver],
            )
        )
        rank = self.at_most(seen | wanted)
        need(self.at_least(seen) >= rank, "{} is not shown to decode", receiver)
        need(self.at_least(seen | secret) >= rank + len(secret), "{} may learn a secret", receiver)


def listed_ties(listed: list[Any]) -> set[Tie]:
    """The ties of the JSON, which lists the values for each pair of worlds."""
    need(all(0 <= i < j < 2**20 for i, j, _ in listed), "a tie is not between two worlds, the lesser first")
    return {(i, j, value) for i, j, values in listed for value in values}


def ties_of(conditions: list[dict[str, Polynomial]], work: Work) -> set[Tie]:
    """Ties that have at least the rank of a where's equations, their constant terms included.

    Take condition c in world c less world c - 1, and add up all of them. What multiplies an unknown is then a
    combination of ties: a term that stands alike in conditions i + 1 to j gives a tie between i and j.
    """
    ties = set()
    for value, product in {(v, product) for terms in conditions for v in terms for product in terms[v]}:
        work.spend(10 + 3 * len(conditions))
        world = 0
        for integer, run in groupby(terms.get(value, {}).get(product, 0) for terms in conditions):
            start, world = world, world + len(list(run))
            if integer:
                ties.add((start, world, value))
    return ties


def confirm(certificate: Any, size: float | None = None, work: Work | None = None) -> Fraction:
    """Return the DoF that a certificate proves, or raise. Its ``size``, or ``work``, sets the limit."""
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise Unreadable("it is not a matverify certificate of a scheme")
    if not fits(certificate.get("version"), int) or certificate["version"] not in (1, 2, 3):
        raise Unreadable(f"its version is {certificate.get('version')!r:.20}, and this checker reads 1 to 3")
    if certificate["version"] == 1:
        certificate = certificate | {"where": [], "identities": [], "secrets": {}}
    empty: dict[str, Any] = {
        key: [] for key in VERSION_3
    }  # version 3 leaves out the keys that it does not use
    certificate = empty | certificate if certificate["version"] == 3 else certificate | empty
    for key, shape in (VERSION_1 | VERSION_2 | VERSION_3).items():
        if not fits(certificate.get(key), shape):
            raise Unreadable(f"the field {key!r} is missing, or has the wrong type or shape")
    work = work or Work(size or len(json.dumps(certificate, separators=(",", ":"))))
    return Checker(certificate, work).check()


@dataclass(frozen=True)
class Recheck:
    """Whether a certificate ``holds``, and for which ``dof``; if not, the ``reason``."""

    holds: bool
    readable: bool
    dof: Fraction | None
    reason: str | None

    def __bool__(self) -> bool:
        """True only if it holds, so that an `assert` can fail."""
        return self.holds

    def __str__(self) -> str:
        """The result in a line."""
        if not self.holds:
            return f"{'does not hold' if self.readable else 'cannot be read'}: {self.reason}"
        return f"holds: causal, all decode and any secret is kept, for almost every channel; DoF {self.dof}"


def recheck(path: str | os.PathLike[str], limit: bool = True) -> Recheck:
    """Check the certificate at ``path``. A damaged file gives a reason, not an error."""
    try:
        certificate, size = load(path)
        if __name__ == "__main__" and size > 10 * BYTES_A_SECOND and sys.stderr.isatty():
            print(f"this will take about {size // BYTES_A_SECOND} seconds", file=sys.stderr)
        return Recheck(True, True, confirm(certificate, size if limit else inf), None)
    except (Rejected, Unreadable) as complaint:
        return Recheck(False, isinstance(complaint, Rejected), None, str(complaint))


def exit_code(results: Iterable[Recheck]) -> int:
    """The worst result's code."""
    return max((0 if result.holds else 1 if result.readable else 2 for result in results), default=2)


def main(arguments: list[str]) -> int:
    """Check each file named, and return the exit code."""
    results = []
    for path in (argument for argument in arguments if argument != "--no-limit"):
        results.append(result := recheck(path, "--no-limit" not in arguments))
        line = f"{path}: {result}".encode("ascii", "backslashreplace").decode()
        print(line, file=sys.stdout if result.readable else sys.stderr, flush=True)
    if not results:
        print(__doc__, file=sys.stderr)
    return exit_code(results)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except (KeyboardInterrupt, BrokenPipeError) as stop:
        os._exit(130 if isinstance(stop, KeyboardInterrupt) else 141)
    except MemoryError:
        print("recheck: out of memory", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        fault = f"recheck: {error!r} is our fault, not a verdict; MATVERIFY_TRACEBACK=1 shows more"
        print(fault, file=sys.stderr)
        if os.environ.get("MATVERIFY_TRACEBACK"):
            sys.excepthook(*sys.exc_info())
        sys.exit(70)

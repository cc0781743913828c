"""Check a bound on the sum DoF of linear schemes, with the standard library alone.

    python recheck_linear.py CERTIFICATE...

A certificate is a list of steps. Each names a rule and the spaces to apply it to, with a whole multiplier.
This file derives each step's inequality from its rule, and adds them up. All must cancel but
"symbols <= bound * slots". docs/linear-bound.md gives the setting, the notation and each rule's proof.

Exit codes: 0 holds, 1 does not hold, 2 cannot be read, 70 a fault of this program, 130 interrupted.
"""

from __future__ import annotations

import gzip
import json
import os
import re
import sys
import traceback
import zlib
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

FORMAT = "matverify-linear-bound"

# These limits cap the work of one step, so the whole work is in proportion to the file's size.
MOST_BYTES = 32 * 2**20  # once unpacked
MOST_STEP_TEXT = 8 * 2**20  # characters in all the steps, whoever read the file
MOST_RECEIVERS = 64  # and antennas
MOST_SPACES = 8  # in one intersection
MOST_CONDITIONS = 128  # in one case
MOST_CHARACTERS = 1000  # in one space, condition or number


class Rejected(Exception):
    """The certificate can be read, but does not prove its bound."""


class Unreadable(Exception):
    """The certificate has the wrong types or shape, or is past a limit."""


class Space(NamedTuple):
    """Σ W_i over ``messages``, plus Σ Y_i over ``heard``, plus generic rows of a slot's signals.

    The ``rows`` are its own. The ``shared`` rows are the first of a sequence that all spaces have in common.
    """

    messages: frozenset[int] = frozenset()
    heard: frozenset[int] = frozenset()
    rows: int = 0
    shared: int = 0

    @property
    def past(self) -> Space:
        """The space without the slot's rows."""
        return Space(self.messages, self.heard)

    def past_holds(self, other: Space) -> bool:
        """Does this space hold the other, rows aside?"""
        return self.messages >= other.messages and self.heard >= other.heard

    def plus(self, other: Space, same_rows: int = 0) -> Space:
        """The sum of two spaces, of whose own rows some may be the same."""
        rows, shared = self.rows + other.rows - same_rows, max(self.shared, other.shared)
        return Space(self.messages | other.messages, self.heard | other.heard, rows, shared)


# A condition (P, True, r) says that the slot's signals have rank above r modulo P; (P, False, r), at most r.
Case = frozenset[tuple[Space, bool, int]]
# An unknown is an intersection's dimension, summed over the slots of a case, or at the END. With no spaces,
# it counts those slots, or one receiver's symbols. Each is averaged over all K! namings of the receivers.
Unknown = tuple[Case | None, frozenset[tuple[Space, int]]]
Sum = list[tuple[int, Unknown]]

END = None
ZERO = Space()
EVERY_SLOT: Case = frozenset()
SLOTS: Unknown = (EVERY_SLOT, frozenset())
SYMBOLS: Unknown = (END, frozenset())
INEQUALITIES = ("submodular", "row", "generic", "count")
EQUATIONS = ("growth", "split", "sum", "absorb", "rename")


def need(condition: object, complaint: str) -> None:
    """Reject the certificate unless the condition holds."""
    if not condition:
        raise Rejected(complaint)


def whole(value: Any, name: str, least: int, most: int = MOST_RECEIVERS) -> int:
    """Read a whole number in a range."""
    if type(value) is not int or not least <= value <= most:
        raise Unreadable(f"{name} must be a whole number from {least} to {most}")
    return value


def listed(value: Any, name: str, most: int) -> list[Any]:
    """Read a list."""
    if type(value) is not list or len(value) > most:
        raise Unreadable(f"{name} must be a list of at most {most:,}")
    return value


def written(value: Any, name: str, pattern: str) -> re.Match[str]:
    """Read a string of the given form."""
    if type(value) is not str or len(value) > MOST_CHARACTERS or not (found := re.fullmatch(pattern, value)):
        raise Unreadable(f"{name} is missing, is not a string of the right form, or is too long")
    return found


def scaled(factor: int, terms: Sum) -> Sum:
    """A multiple of a sum."""
    return [(factor * coefficient, unknown) for coefficient, unknown in terms]


class Channel:
    """M antennas and K receivers: reads spaces, and writes their dimensions as unknowns."""

    def __init__(self, certificate: Any) -> None:
        if type(certificate) is not dict or certificate.get("format") != FORMAT:
            raise Unreadable("it is not a matverify certificate of a bound for linear schemes")
        if type(certificate.get("version")) is not int or certificate["version"] != 1:
            raise Unreadable("the version must be the whole number 1, the only one that this checker reads")
        self.M, self.K = whole(certificate.get("M"), "M", 1), whole(certificate.get("K"), "K", 1)
        self.everyone = frozenset(range(1, self.K + 1))
        claim = written(certificate.get("upper_bound"), "upper_bound", "[0-9]+(/[1-9][0-9]*)?")
        self.upper_bound = Fraction(claim[0])

    def space(self, text: Any) -> Space:
        """Read a sum such as ``W1+Y2+g``, ``W1+X+U``, ``c+2g``, ``V`` or ``0``."""
        named = {"0": ZERO, "U": Space(rows=self.M)}
        named |= {"X": Space(heard=self.everyone), "V": Space(self.everyone)}
        total = ZERO
        for part in written(text, "a space", ".*")[0].split("+"):
            written(part, f"the space {text[:40]!a}", "[0UXV]|[WY][0-9]+|[0-9]{0,2}[gc]")
            if part in named:
                total = total.plus(named[part])
            elif part[-1] in "gc":
                count = int(part[:-1] or 1)
                total = total.plus(Space(rows=count) if part[-1] == "g" else Space(shared=count))
            else:
                one = frozenset([whole(int(part[1:]), "a receiver", 1, self.K)])
                total = total.plus(Space(messages=one) if part[0] == "W" else Space(heard=one))
        return total

    def case(self, value: Any) -> Case | None:
        """Read ``"end"``, or a list of conditions such as ``W1+Y1 > 0``."""
        if value == "end":
            return END
        texts = listed(value, 'a case, unless it is "end",', MOST_CONDITIONS)
        parts = [written(text, "a condition", r"(\S+) (>|<=) ([0-9]{1,2})") for text in texts]
        case = frozenset((self.space(part[1]), part[2] == ">", int(part[3])) for part in parts)
        need(all(space == space.past for space, _, _ in case), "a condition must be on the past alone")
        return case

    def closed(self, case: Case | None, space: Space) -> Space:
        """The same space, with all that it must hold written out."""
        need(case is not END or space == space.past, "there are no rows after the last slot")
        heard = self.everyone if len(space.heard) >= self.M else space.heard  # M rows span the signals
        messages = space.messages | heard if case is END else space.messages  # every receiver decodes
        if messages == self.everyone:  # V holds all that is sent
            heard = self.everyone
        closed = Space(messages, heard, space.rows, space.shared)
        enough = [rank for past, above, rank in case or () if not above and closed.past_holds(past)]
        holds_all_signals = messages == self.everyone or space.rows + space.shared >= min([self.M, *enough])
        return Space(messages, heard, self.M, self.M) if holds_all_signals and case is not END else closed

    def holds(self, big: Space, small: Space) -> bool:
        """Does one closed space hold another?"""
        return (
            big.past_holds(small) and big.shared >= small.shared and (small.rows == 0 or big.rows == self.M)
        )

    def dim(self, case: Case | None, spaces: Iterable[Space]) -> Sum:
        """The dimension of an intersection, from which any space that holds another is dropped."""
        kept: list[Space] = []
        for space in [self.closed(case, space) for space in spaces]:
            if not any(self.holds(space, other) for other in kept):
                kept = [other for other in kept if not self.holds(other, space)] + [space]
        sharing = [space for space in kept if 0 < space.shared < self.M]
        if len(sharing) == 1:  # rows that it shares with no other are its own
            kept = [s._replace(rows=s.rows + s.shared, shared=0) if s in sharing else s for s in kept]
        return [] if ZERO in kept else [(1, (case, frozenset(Counter(kept).items())))]

    def rank(self, case: Case | None, spaces: list[Space]) -> Sum:
        """The joint rank: the spaces' dimensions, less that of their intersection. With none, the slots."""
        if not spaces:
            need(case is not END, "there are no slots at the end")
            return [(1, (case, frozenset()))]
        separately = [term for space in spaces for term in self.dim(case, [space])]
        return separately + scaled(-1, self.dim(case, spaces))


class Inference:
    """One step. Each rule's method returns a sum that is at least 0, or for an equation exactly 0."""

    def __init__(self, channel: Channel, fields: dict[str, Any]) -> None:
        self.channel, self.fields = channel, fields
        self.case = channel.case(fields.get("case"))

    def _space(self, name: str) -> Space:
        return self.channel.space(self.fields.get(name))

    def _spaces(self, name: str) -> list[Space]:
        return [self.channel.space(text) for text in listed(self.fields.get(name), name, MOST_SPACES)]

    def _closed(self, name: str) -> list[Space]:
        return [self.channel.closed(self.case, space) for space in self._spaces(name)]

    def _rank(self, spaces: list[Space]) -> Sum:
        return self.channel.rank(self.case, spaces)

    def _gain(self, past: Space, rows: int) -> Sum:
        grown = past.plus(Space(rows=rows))
        return self.channel.dim(self.case, [grown]) + scaled(-1, self.channel.dim(self.case, [past]))

    def submodular(self) -> Sum:
        """Two lists of spaces have at least the joint rank of their sum and of a list that both hold."""
        first, second, common = self._closed("first"), self._closed("second"), self._closed("common")
        need(len(first) == len(second) == len(common), "the three lists must be of one length")
        both = []
        for a, b, c in zip(first, second, common, strict=True):
            need(a.past_holds(c) and b.past_holds(c), "a common space is not in both")
            need(c.rows <= min(a.rows, b.rows), "a common row is not in both")
            need(c.shared <= min(a.shared, b.shared), "a shared row is not in both")
            both.append(a.plus(b, same_rows=c.rows))
        return self._rank(first) + self._rank(second) + scaled(-1, self._rank(both) + self._rank(common))

    def row(self) -> Sum:
        """One row adds at most one dimension in each slot."""
        return self.count() + scaled(-1, self._gain(self._space("space"), 1))

    def generic(self) -> Sum:
        """Where the signals have rank above r modulo a past, r + 1 rows each add a dimension to it."""
        space = self._space("space")
        past = space._replace(rows=0)
        need(
            (past, True, space.rows - 1) in (self.case or ()), "the case does not give the signals that rank"
        )
        return self._gain(past, space.rows) + scaled(-space.rows, self.count())

    def count(self) -> Sum:
        """The number of slots in a case is not negative."""
        return self._rank([])

    def growth(self) -> Sum:
        """A joint rank ends at what it was at the start, plus what each slot's real rows added."""
        pasts = self._spaces("spaces")
        need(self.case == EVERY_SLOT, "growth is over every slot")
        need(pasts and all(space == space.past for space in pasts), "growth is of one or more pasts")
        hearers = Counter(i for past in pasts if len(past.heard) < self.channel.M for i in past.heard)
        repeated = {i for i, count in hearers.items() if count > 1}
        after = []
        for past in pasts:
            shared = past.heard & repeated
            need(not shared or shared == repeated, "a space holds only some of the outputs that others share")
            after.append(past._replace(rows=len(past.heard - shared), shared=len(shared)))
        messages = [past.messages for past in pasts]
        at_start = sum(map(len, messages)) - len(frozenset.intersection(*messages))
        added = self._rank(after) + scaled(-1, self._rank(pasts))
        return self.channel.rank(END, pasts) + scaled(-1, [(at_start, SYMBOLS), *added])

    def split(self) -> Sum:
        """In each slot of a case, the signals' rank modulo a past is above r or it is not."""
        spaces, past = self._spaces("spaces"), self._space("modulo")
        rank = whole(self.fields.get("rank"), "rank", 0)
        if self.case is None or past != past.past:
            raise Rejected("only slots can be split, and only by a past")
        low, high = (self.case | {(past, above, rank)} for above in (False, True))
        return self._rank(spaces) + scaled(
            -1, self.channel.rank(low, spaces) + self.channel.rank(high, spaces)
        )

    def sum(self) -> Sum:
        """The joint rank of two spaces is the dimension of their sum."""
        spaces = self._spaces("spaces")
        need(len(spaces) == 2, "the rule for a sum takes two spaces")
        return self._rank(spaces) + scaled(-1, self.channel.dim(self.case, [spaces[0].plus(spaces[1])]))

    def absorb(self) -> Sum:
        """What all spaces but the first hold can be added to the first, at no change in joint rank."""
        spaces, common = self._closed("spaces"), self._space("common")
        need(
            spaces and all(self.channel.holds(space, common) for space in spaces[1:]),
            "it is not in the others",
        )
        return self._rank(spaces) + scaled(-1, self._rank([spaces[0].plus(common), *spaces[1:]]))

    def rename(self) -> Sum:
        """An average over all namings of the receivers is the same under another naming."""
        order = [whole(i, "a receiver", 1) for i in listed(self.fields.get("order"), "order", MOST_RECEIVERS)]
        need(sorted(order) == sorted(self.channel.everyone), "the order must name each receiver once")
        new = {old: place for place, old in enumerate(order, 1)}

        def renamed(space: Space) -> Space:
            messages, heard = (frozenset(new[i] for i in part) for part in (space.messages, space.heard))
            return Space(messages, heard, space.rows, space.shared)

        case = END if self.case is None else frozenset((renamed(p), above, r) for p, above, r in self.case)
        spaces = self._spaces("spaces")
        return self._rank(spaces) + scaled(-1, self.channel.rank(case, [renamed(space) for space in spaces]))


def derive(channel: Channel, fields: Any) -> Sum:
    """What one step says is at least 0, with its multiplier."""
    if type(fields) is not dict:
        raise Unreadable("it is not an object")
    rule = written(fields.get("rule"), "rule", ".*")[0]
    times = int(written(fields.get("times"), "times", "-?[0-9]+")[0])
    need(rule in INEQUALITIES + EQUATIONS, f"there is no rule {rule[:40]!a}")
    need(times >= 0 or rule in EQUATIONS, "an inequality is multiplied by a negative number")
    return scaled(times, getattr(Inference(channel, fields), rule)())


def steps_of(certificate: dict[str, Any]) -> list[Any]:
    """The steps, unless they would take too long to check."""
    steps = listed(certificate.get("steps"), "steps", MOST_STEP_TEXT)
    try:
        length = len(repr(steps))
    except (ValueError, RecursionError):
        raise Unreadable("the steps hold too long a number, or are nested too deeply") from None
    if length > MOST_STEP_TEXT:
        raise Unreadable(f"the steps are longer than the limit of {MOST_STEP_TEXT:,} characters")
    return steps


def confirm(certificate: dict[str, Any]) -> Fraction:
    """Return the bound that the certificate proves, or raise :class:`Rejected` or :class:`Unreadable`."""
    channel = Channel(certificate)
    total: Counter[Unknown] = Counter()
    for number, fields in enumerate(steps_of(certificate), 1):
        try:
            for coefficient, unknown in derive(channel, fields):
                total[unknown] += coefficient
        except (Rejected, Unreadable) as complaint:
            raise type(complaint)(f"step {number}: {complaint}") from None
    slots, symbols = total.pop(SLOTS, 0), -total.pop(SYMBOLS, 0)
    left = sum(1 for coefficient in total.values() if coefficient)
    need(left == 0, f"the steps do not add up to a bound: {left} terms fail to cancel")
    need(symbols > 0, "the steps put no limit on the symbols")
    proved = Fraction(channel.K * slots, symbols)
    need(proved == channel.upper_bound, "the steps add up to another bound than the one stated")
    return proved


def describe(certificate: dict[str, Any]) -> str:
    """Say in one sentence which bound the certificate claims, and on which setting."""
    channel = Channel(certificate)
    return (
        f"the sum DoF is at most {channel.upper_bound} for linear schemes, with M = {channel.M} transmit "
        f"antennas, K = {channel.K} single-antenna receivers, private messages and delayed CSIT"
    )


def load(path: str) -> Any:
    """The JSON in a file, plain or gzipped. The json module tells UTF-8, 16 and 32 apart."""

    def each_key_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise Unreadable(
                "a key stands twice, so a reader could be shown another claim than the one checked"
            )
        return found

    chunks, size = [], 0
    try:
        with open(path, "rb") as file:
            source = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
            for chunk in iter(lambda: source.read(2**16), b""):
                chunks.append(chunk)
                if (size := size + len(chunk)) > MOST_BYTES:
                    raise Unreadable(
                        f"it is longer than the limit of {MOST_BYTES // 2**20} MiB, once unpacked"
                    )
        return json.loads(b"".join(chunks), object_pairs_hook=each_key_once)
    except (OSError, EOFError, ValueError, RecursionError, zlib.error) as error:
        raise Unreadable(str(error)) from None


def report(path: str) -> int:
    """Print a line for one file, and return its exit code."""
    try:
        certificate = load(path)
        confirm(certificate)
        code, verdict = 0, f"holds: {describe(certificate)}"
    except Rejected as complaint:
        code, verdict = 1, f"does not hold: {complaint}"
    except Unreadable as complaint:
        code, verdict = 2, f"cannot be read: {complaint}"
    line = f"{path}: {verdict}".encode("ascii", "backslashreplace").decode()
    print(line, file=sys.stderr if code == 2 else sys.stdout)
    return code


def main(arguments: list[str]) -> int:
    """Check each file, and return the worst exit code."""
    if arguments in ([], ["-h"], ["--help"]):
        print(__doc__, file=sys.stdout if arguments else sys.stderr)
        return 0 if arguments else 2
    try:
        return max(map(report, arguments))
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        if os.environ.get("MATVERIFY_TRACEBACK") == "1":
            traceback.print_exc()
        advice = "This is our fault, not a verdict. MATVERIFY_TRACEBACK=1 shows the traceback."
        print(f"internal error ({type(error).__name__}). {advice}", file=sys.stderr)
        return 70


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

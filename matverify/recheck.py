"""Check matverify certificates with nothing but the standard library:  python recheck.py CERTIFICATE...

A certificate claims that a scheme is causal, that each receiver decodes and that no secret leaks, for almost
every complex channel. Each value v of the scheme has a definition, v = sum of coefficient * operand, which
holds whatever is sent. A coefficient is an integer times random variables.

All rests on one fact. If a matrix of such coefficients has rank r at one point mod p, some minor of order r
is a non-zero function, so the rank is at least r at almost every complex point. The point need not be random.

Part 1 is the mathematics. Read it from `Checker.check` down:
    Checker       what must hold, and the steps and identities that show it
    Equations     one way to solve each `where` at a point that is not special
    Ranks         the other way, which also bounds the ranks of what the receivers hear
    Availability  from which slot each transmitter can compute each value
    Expansion     exact arithmetic on polynomials
    Point         arithmetic mod p
Part 2 reads the scheme's text into definitions, and part 3 reads the file.
Part 4 limits the work. It can stop a check, and can change no result.
Part 5 is the command. Exit codes: 0 if all hold, 1 if one does not, 2 if one cannot be read, 70 for a fault
in this program. --no-limit lifts the limit on work.

For a scheme of steps, recheck_steps.py uses this file on each step, and checks how they join.
"""

from __future__ import annotations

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
from collections.abc import Callable, Collection, Container, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache, wraps
from hashlib import sha256
from heapq import heapify, heappop, heappush
from importlib.machinery import SourceFileLoader
from itertools import chain, groupby
from math import inf
from types import ModuleType
from typing import Any, BinaryIO, NamedTuple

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


def need(condition: object, complaint: str, *about: object) -> None:
    """Reject the certificate unless the condition holds. Each {} in the complaint quotes one thing."""
    if not condition:
        raise Rejected(complaint.format(*(f"{thing!r:.80}" for thing in about)))


# ---- Part 1. The mathematics ----


class Checker:
    """Checks one certificate against the scheme that it holds.

    A *relation* is a list of terms that add up to 0 whatever the symbols are: a definition, or an identity.
    A *step* solves some relations for some values, and a *plan* is a list of steps.
    """

    def __init__(self, certificate: dict[str, Any], work: Work) -> None:
        """Read the scheme, which checks that it is causal. Lemmas are further names that no slot sends."""
        self.certificate, self.work = certificate, work
        self.program = Program(certificate["scheme"], work, certificate["decoded"])
        need(self.program.setting.format < 3 or certificate["version"] == 3, "format 3 needs version 3")
        for lemma in certificate["lemmas"]:
            self.program.let(match("let (.+)", lemma)[0])
        self.unknowns = {unknown for where in self.program.wheres for unknown in where.unknowns}
        self.zeros = {"0"}  # the values shown so far to be zero
        self.identities: list[list[Term]] = []
        self.equations = Equations(self)
        self.ranks = Ranks(self) if certificate.get("ranks") else None

    def check(self) -> Fraction:
        """Check everything, and return the DoF."""
        dof, receivers = self.check_counts(), self.program.setting.receivers
        self.check_nodes()
        self.check_period()
        self.check_facts()
        need(
            self.ranks or self.certificate["plans"].keys() == receivers.keys(), "each receiver needs one plan"
        )
        for receiver in receivers:
            (self.ranks or self).check_receiver(receiver)
        return dof

    def check_counts(self) -> Fraction:
        """Return the DoF, which must be what the certificate and its scheme claim."""
        program, slots = self.program, len(self.program.sent)
        need(program.counted and slots, "the scheme has no symbols or no slots")
        period = program.setting.period
        dof = Fraction(program.counted, period or slots)
        each = [Fraction(len(program.wanted[r]), period or slots) for r in program.setting.receivers]
        counted = {"dof": str(dof), "symbols": program.counted, "slots": slots}
        counted |= {"period": period} if period else {}
        claimed = self.certificate["claim"] == counted and program.claims in ([], [[dof]], [each])
        need(claimed, "the claim is not the count, {}", counted)
        for r in program.setting.receivers:
            roles = program.wanted[r], program.known[r], program.secret[r]
            need(len(set().union(*roles)) == sum(map(len, roles)), "{} has a symbol in two roles", r)
        return dof

    def check_nodes(self) -> None:
        """Secrecy is judged by what a receiver hears, so a node that is kept from a secret is fed no more."""
        program, setting = self.program, self.program.setting
        for t, node in enumerate(setting.transmitters):
            for other in setting.receivers.keys() - {node} if program.secret[node] else ():
                timings = (setting.timing(other, slot + 1)[t] for slot in range(len(program.sent)))
                need(all(each.fed_back == inf for each in timings), "{} is fed what {} hears", node, other)

    def check_period(self) -> None:
        """Slots that are a period apart are one time. They are alike, and no receiver needs two of them.

        Then each copy meets the channels that it would meet alone, and what is heard of it holds no other.
        """
        setting, slots = self.program.setting, len(self.program.sent)
        if not (period := setting.period):
            return
        need(all(slot <= max(slots, period) for _, slot in setting.alike), "a channel repeats past a copy")
        last = max(slots, max(setting.changes) - 1)  # a clause may name a slot past the scheme's end
        changes = {s for at in setting.changes for s in (at, at - period) if 1 <= s <= last - period}
        for r in setting.receivers:
            for slot in sorted(changes):  # between these, nothing changes in a slot or a period later
                alike = setting.facts(r, slot) == setting.facts(r, slot + period)
                need(alike, "the setting of slot {} does not repeat with the period", slot)
            overlap = range(1, slots - period + 1)
            draws = {(setting.repeats(r, s)[0], setting.repeats(r, s + period)[0]) for s in overlap}
            one_to_one = len(draws) == len({now for now, _ in draws}) == len({later for _, later in draws})
            need(one_to_one, "the same channels of {} do not repeat with the period", r)
            hearing = [slot for slot in range(1, slots + 1) if setting.hears_a_sender(r, slot)]
            times = {slot % period for slot in hearing}
            need(len(times) == len(hearing), "{} hears two copies at once", r)
            need(times.isdisjoint(setting.deaf[r]), "{} is half duplex, but sends while it hears a copy", r)

    def check_facts(self) -> None:
        """Check what the receivers' proofs rest on: each where, zero and identity, and what is decoded."""
        certificate = self.certificate
        need(is_prime(certificate["prime"]), "the prime is not prime")
        if not self.ranks:
            self.equations.read_wheres(certificate["where"])
        for name in certificate["zeros"]:
            need(not self.expand([(1, (), name)]), "{} is not shown to be zero", name)
            self.zeros.add(name)
        for identity in certificate["identities"]:
            self.check_identity(identity)
        if self.ranks:
            self.ranks.solve_wheres()
        for claim in certificate["decoded"]:
            self.check_decoded(claim)

    def check_identity(self, identity: dict[str, Any]) -> None:
        """Its terms expand to zero, once some multiples of the wheres' equations are added."""
        terms = [term for value, p in identity["terms"].items() for term in terms_of(p, value)]
        total = chain(terms, *(self.equations.multiple(*multiple) for multiple in identity["using"]))
        need(not self.expand(total), "identity {} does not expand to zero", len(self.identities))
        self.identities.append(terms)

    def check_receiver(self, receiver: str) -> None:
        """A plan leads from what it heard and knew to all that it wants, and it learns no secret."""
        program, plan = self.program, self.certificate["plans"][receiver]
        given = program.heard(receiver) | program.known[receiver]
        self.follow(plan, given, program.wanted[receiver], f"{receiver!r} does not decode")
        if program.secret[receiver]:
            need(receiver in self.certificate["secrets"], "nothing shows that {} learns no secret", receiver)
            self.check_secrecy(receiver, self.certificate["secrets"][receiver])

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
            fed_back = program.setting.timing(receiver, int(heard_in))[t].fed_back
            in_time = max(fed_back, program.availability.understood[name][t]) <= slot
            need(in_time, "acausal: {} cannot decode from {} in slot {}", sender, name, slot)
        given = program.own[sender].union(claim["from"])
        self.follow(claim["plan"], given, claim["values"], "a transmitter does not decode")

    def follow(self, plan: list[Any], given: Collection[str], targets: Collection[str], goal: str) -> None:
        """Check that a plan leads from the given values to the targets."""
        known = {*self.zeros, *given}
        for used, found in map(self.check_step, plan):
            if not used <= known:
                raise Rejected(f"a step uses {min(used - known)!r}, which is not yet known")
            known |= found
        need(known.issuperset(targets), goal + " {}", sorted(set(targets) - known)[:3])

    def check_step(self, step: Any) -> tuple[set[str], set[str]]:
        """The relations have full column rank in the values sought. Return the others used, and those.

        A bare name computes that value from its definition, which needs no rank.
        """
        if isinstance(step, str):
            return {value for _, _, value in self.relation(step)} - {step} - self.zeros, {step}
        sources, unknowns, draw = step
        sought, used, rows = set(unknowns), set[str](), []
        for terms in map(self.relation, sources):
            used.update([value for _, _, value in terms])
            rows.append([term for term in terms if term[2] in sought])
        if not self.is_generic(rows, len(sought)):
            point = (self.ranks or self.equations).point(draw)
            places = self.program.places  # the latest value is the best pivot
            matrix = (point.row((n, vs, -places[v]) for n, vs, v in row) for row in sorted(rows, key=len))
            need(len(point.echelon(matrix)) == len(sought), "the step to {} lacks full rank", unknowns[:3])
        return used - sought - self.zeros, sought

    def is_generic(self, rows: list[list[Term]], columns: int) -> bool:
        """Whether every entry is made of free variables of its own. Then the rank is full without a point."""
        products = [variables for row in rows for integer, variables, _ in row if integer]
        free = {variables[0] for variables in products if len(variables) == 1} - self.unknowns
        filled = all(len({value for integer, _, value in row if integer}) == columns for row in rows)
        return len(rows) >= columns and filled and len(free) == len(products)

    def relation(self, source: str | int) -> list[Term]:
        """The definition of a value, or the identity with this number."""
        if isinstance(source, int):
            need(0 <= source < len(self.identities), "there is no identity {}", source)
            return self.identities[source]
        is_defined = self.program.place(source) and source in self.program.definitions
        need(is_defined, "{} has no definition", source)
        return [*self.program.definitions[source], (-1, (), source)]

    def expand(self, terms: Iterable[Term], cut: Container[str] = ()) -> dict[str, Polynomial]:
        """Write a sum over the values of the cut and the symbols. It is zero if nothing is left."""
        return Expansion(self.program, terms).down_to(cut)

    def condition(self, where: Where, name: str, over: set[str]) -> dict[str, Polynomial]:
        """Write a condition over these values. It must be linear in the statement's unknowns."""
        terms = self.expand([(1, (), name)], over)
        need(terms.keys() <= over, "the condition {} is not in the values that it is read over", name)
        linear = all(sum(v in where.unknowns for v in product) <= 1 for p in terms.values() for product in p)
        need(linear, "the condition {} is not linear", name)
        return terms


class Equations:
    """Each where as independent equations in its unknowns, and the points that solve them.

    In `x = mix(u), y = mix(u) where B[1](x, y) = 0` the coefficient of u must vanish: g*a + h*b = 0. With
    full row rank the solution is a rational function of the draw, and the point is one value of it. Where
    the rank drops, as at g = h = 0, there are more solutions, and they say nothing of a random channel.
    """

    def __init__(self, checker: Checker) -> None:
        """Start with no equation known."""
        self.checker, self.program, self.work = checker, checker.program, checker.work
        self.known: dict[tuple[str, str], Polynomial] = {}  # by condition, and the value that it multiplies
        self.systems: list[tuple[Where, list[Polynomial], list[list[Term]]]] = []
        self.point = cache(self.solved_point)

    def read_wheres(self, readings: list[dict[str, Any]]) -> None:
        """Each where is read over some independent values, so that each one's coefficient must vanish."""
        need(len(readings) == len(self.program.wheres), "there must be one reading for each where")
        for where, reading in zip(self.program.wheres, readings, strict=True):
            self.read_where(where, set(reading["over"]), reading["implied"])
        self.check_independent([reading["over"] for reading in readings])

    def read_where(self, where: Where, over: set[str], implied: list[Any]) -> None:
        """Find the equations. Those said to be implied must follow from the rest, which are kept to solve."""
        need(all(self.program.place(value) < where.start for value in over), "a where reads a later value")
        found = {
            (condition, value): polynomial
            for condition in where.conditions
            for value, polynomial in self.checker.condition(where, condition, over).items()
        }
        dropped = found.keys() & {tuple(multiples[0][:2]) for multiples in implied if multiples}
        need(len(dropped) == len(implied), "an implied equation is not its own")
        kept = {key: found[key] for key in found if key not in dropped}
        self.known |= kept
        factors = []
        for (condition, value, factor), *others in implied:
            # factor * equation + multiples of known equations = 0, each times one value that carries them.
            multiples = [self.multiple(c, v, value, polynomial) for c, v, polynomial in others]
            self.known[condition, value] = found[condition, value]  # only now, so no proof rests on itself
            total = chain(*multiples, self.multiple(condition, value, value, factor))
            follows = not self.checker.expand(total, over)
            need(follows, "an equation of {} does not follow from the others", condition)
            factors.append(terms_of(factor, value))
        self.systems.append((where, list(kept.values()), factors))
        self.checker.zeros.update(where.conditions)

    def multiple(self, condition: str, over: str, value: str, factor: list[Any]) -> Iterator[Term]:
        """An equation that is known to hold, times a value and a polynomial. The product is 0."""
        need((condition, over) in self.known, "no equation of {} over {} is known to hold", condition, over)
        equation = self.known[condition, over].items()
        return ((n * m, some + more, value) for n, some, _ in terms_of(factor, value) for more, m in equation)

    def solved_point(self, draw: int) -> Point:
        """A draw with each where solved. No factor of an implied equation may vanish there."""
        point = Point(self.checker.certificate["prime"], self.checker.certificate["seed"], draw, self.work)
        for where, equations, factors in self.systems:
            point.solve(where, (point.equation(where, each) for each in equations), len(equations))
            nonzero = all(any(point.row(factor).values()) for factor in factors)
            need(nonzero, "an implied equation is not shown to hold at draw {}", draw)
        return point

    def check_independent(self, cuts: list[list[str]]) -> None:
        """Run the scheme on some choices of the symbols. A cut is independent if that gives full rank."""
        program, point, places = self.program, self.point(0), self.program.places
        cuts = [cut for cut in cuts if not all(value in program.symbols for value in cut)]
        last = max((places[value] for cut in cuts for value in cut), default=0)
        in_order = sorted((name for name in places if 0 < places[name] <= last), key=program.place)
        runs = [self.run(point, in_order, choice) for choice in range(max(map(len, cuts), default=0))]
        for cut in cuts:
            need(self.rank_in(runs, cut) == len(cut), "the values {} are not shown to be independent", cut)

    def run(self, point: Point, in_order: list[str], choice: int) -> dict[str, int]:
        """What these values come to for one choice of the symbols."""
        program, run = self.program, {"0": 0}
        for name in in_order:
            if name in program.symbols:
                run[name] = point.number(("symbol", program.symbols[name], choice))
            else:
                run[name] = point.row((n * run[v], vs, 0) for n, vs, v in program.definitions[name])[0]
        return run

    def rank_in(self, runs: list[dict[str, int]], cut: list[str]) -> int:
        """The rank of these values over as many runs."""
        rows = ({choice: runs[choice][value] for choice in range(len(cut))} for value in cut)
        return len(self.point(0).echelon(rows))


class Ranks:
    """A proof by ranks, with one upper bound for each where and then one for each receiver.

    A *world* is a choice of all the symbols. A *tie* (i, j, v) is the linear equation that v is the same in
    worlds i < j. The rank of some values is that of their ties between worlds 0 and 1.
    """

    def __init__(self, checker: Checker) -> None:
        """Until a where is solved, the point has no number for its unknowns."""
        self.checker, self.program, self.work = checker, checker.program, checker.work
        self.bounds = iter(checker.certificate["ranks"])
        self.only_point = Point(checker.certificate["prime"], checker.certificate["seed"], 0, self.work)
        self.only_point.unsolved.update(checker.unknowns)
        self.steps: list[tuple[set[str], set[str]]] = []  # of all bounds so far: the values used and found
        self.forms: dict[str, Row] = {"0": {}}
        self.lower: dict[frozenset[Tie], int] = {}
        self.upper: dict[frozenset[Tie], int] = {}

    def point(self, draw: int) -> Point:
        """The point for a step."""
        need(draw == 0, "a proof by ranks has only draw 0")
        return self.only_point

    def check_receiver(self, receiver: str) -> None:
        """Its symbols add no rank to what it heard and knew, and its secrets add their whole number."""
        program = self.program
        seen = {(0, 1, value) for value in program.heard(receiver) | program.known[receiver]}
        wanted = {(0, 1, symbol) for symbol in program.wanted[receiver]}
        secret = {(0, 1, symbol) for symbol in program.secret[receiver]}
        rank = self.at_most(seen | wanted)
        need(self.at_least(seen) >= rank, "{} is not shown to decode", receiver)
        need(self.at_least(seen | secret) >= rank + len(secret), "{} may learn a secret", receiver)

    def solve_wheres(self) -> None:
        """Solve each where over the symbols. The point is not special if it reaches the bound on the rank."""
        point = self.only_point
        for where in self.program.wheres:
            conditions, rows = self.conditions(where), list[Row]()
            rank = self.at_most(self.ties_of(conditions))
            for terms in conditions:
                by_symbol = defaultdict[int, Row](dict)  # the coefficient of each symbol must vanish
                for value, polynomial in terms.items():
                    equation = point.equation(where, polynomial)
                    for symbol, entry in self.form(value).items():
                        point.add(by_symbol[symbol], entry, equation)
                rows += by_symbol.values()
            point.solve(where, rows, rank)
            self.checker.zeros.update(where.conditions)

    def conditions(self, where: Where) -> list[dict[str, Polynomial]]:
        """Each condition, written over the nearest values that the statement's unknowns do not enter."""
        entered, over = set(where.conditions), set[str]()
        for name in where.names:
            terms = self.program.definitions[name]
            has_unknown = any(v in where.unknowns for _, product, _ in terms for v in product)
            if has_unknown or name in entered or any(value in entered for _, _, value in terms):
                entered.add(name)
                over.update(value for _, _, value in terms if value not in entered)
        return [self.checker.condition(where, name, over) for name in where.conditions]

    def ties_of(self, conditions: list[dict[str, Polynomial]]) -> set[Tie]:
        """Ties that have at least the rank of a where's equations, their constant terms included.

        Take condition c in world c less world c - 1, and add up all of them. What multiplies an unknown is
        then a combination of ties: a term that stands alike in conditions i + 1 to j ties worlds i and j.
        """
        ties = set()
        for value, product in {(v, product) for terms in conditions for v in terms for product in terms[v]}:
            world = 0
            for integer, run in groupby(terms.get(value, {}).get(product, 0) for terms in conditions):
                start, world = world, world + len(list(run))
                if integer:
                    ties.add((start, world, value))
        return ties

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
        labels = defaultdict[str, list[int]](lambda: list(range(worlds)))  # the same for worlds that agree

        def join(i: int, j: int, value: str) -> None:
            if (kept := labels[value][i]) != (lost := labels[value][j]):
                labels[value] = [kept if label == lost else label for label in labels[value]]

        for tie in given:
            join(*tie)
        for used, found in self.steps:
            first_alike: dict[tuple[int, ...], int] = {}
            for world, key in enumerate(zip([0] * worlds, *(labels[v] for v in used), strict=True)):
                for value in found:
                    join(first_alike.setdefault(key, world), world, value)
        for i, j, value in sorted(sought):
            need(labels[value][i] == labels[value][j], "the given ties do not imply one on {}", value)

    def at_least(self, ties: Iterable[Tie], first: int = 1) -> int:
        """The rank of these ties at the point, in the worlds from ``first`` on; the others count as zero."""
        shifted = frozenset((max(i - first, -1), j - first, value) for i, j, value in ties if j >= first)
        if shifted not in self.lower:
            sparsest_first = sorted(shifted, key=lambda tie: (len(self.form(tie[2])), tie))
            rows = (self.tie_row(i, j, self.form(value)) for i, j, value in sparsest_first)
            self.lower[shifted] = len(self.only_point.echelon(rows))
        return self.lower[shifted]

    def tie_row(self, i: int, j: int, form: Row) -> Row:
        """A form in world j less the same in world i, with a column for each world and symbol."""
        ends, width = [(j, 1), (i, -1)] if i >= 0 else [(j, 1)], len(self.program.symbols)
        return {world * width + symbol: sign * x for world, sign in ends for symbol, x in form.items()}

    def form(self, value: str) -> Row:
        """A value at the point, with a column for each symbol."""
        program, point, pending = self.program, self.only_point, [value]
        program.place(value)
        while pending:
            if (name := pending.pop()) in program.symbols:
                self.forms[name] = {program.symbols[name]: 1}
            elif name not in self.forms:
                operands = point.row(program.definitions[name])
                if missing := [operand for operand in operands if operand not in self.forms]:
                    pending += [name, *missing]
                    continue
                self.forms[name] = {}
                for operand, factor in operands.items():
                    point.add(self.forms[name], factor, self.forms[operand])
        return self.forms[value]


class Availability:
    """For each value, a slot for each transmitter: the first in which it can compute the value, in ``held``,
    and the first in which it knows the value's coefficients, in ``understood``. Never is `inf`.
    """

    def __init__(self, transmitters: list[str], decoded: Iterable[dict[str, Any]]) -> None:
        """What is said to be ``decoded`` is taken on trust here, and `Checker.check_decoded` checks it."""
        self.transmitters, self.at_once = transmitters, list[float]([0] * len(transmitters))
        self.held, self.understood = {"0": self.at_once}, {"0": self.at_once}
        self.decoded = defaultdict[str, list[tuple[int, int]]](list)  # by which transmitter, in which slot
        for claim in decoded:
            need(claim["at"] in transmitters, "{} is no transmitter", claim["at"])
            for name in claim["values"]:
                self.decoded[name].append((transmitters.index(claim["at"]), claim["slot"]))

    def check_sent(self, slot: int, sent: list[str], owners: list[int]) -> None:
        """An antenna sends only what its transmitter holds."""
        for value, owner in zip(sent, owners, strict=False):
            need(self.held[value][owner] <= slot, "acausal: slot {} sends {} before it is held", slot, value)

    def add_symbols(self, names: list[str], holders: Container[str]) -> None:
        """Only the transmitters that have a symbol hold it."""
        held = [0 if t in holders else inf for t in self.transmitters]
        for name in names:
            self.held[name], self.understood[name] = held, self.at_once
            self.allow_decoding(name)

    def add_combination(self, name: str, operands: list[str], known: list[float]) -> None:
        """A combination waits for all its operands, even those times 0, and until its channel is known."""
        for table in (self.held, self.understood):
            table[name] = list(map(max, zip(known, *map(table.__getitem__, operands), strict=True)))
        self.allow_decoding(name)

    def make_output(self, name: str, slot: int, timing: list[Timing]) -> None:
        """What an antenna heard is a combination only after its slot. It is also held once it is fed back."""
        pairs = zip(self.held[name], timing, strict=True)
        self.held[name] = [min(max(computed, slot + 1), each.fed_back) for computed, each in pairs]
        self.understood[name] = [max(first, slot + 1) for first in self.understood[name]]

    def make_where(self, names: list[str]) -> None:
        """None of a where is available until all of it is understood."""
        understood = [max(slots) for slots in zip(*(self.understood[name] for name in names), strict=True)]
        for name in names:
            self.held[name], self.understood[name] = list(map(max, self.held[name], understood)), understood

    def allow_decoding(self, name: str) -> None:
        """A transmitter that decodes a value holds it from then on, but not before it understands it."""
        for t, slot in self.decoded.get(name, ()):
            self.held[name] = held = list(self.held[name])
            held[t] = min(held[t], max(slot, self.understood[name][t]))


class Expansion:
    """A sum of values, each times an integer polynomial, in which definitions replace the values."""

    def __init__(self, program: Program, terms: Iterable[Term]) -> None:
        """The sum of these terms."""
        self.program, self.work = program, program.work
        self.pending: dict[str, Polynomial] = {}
        self.latest_first: list[tuple[int, str]] = []
        for term in terms:
            self.add(*term)

    def add(self, integer: int, variables: Product, value: str) -> None:
        """Add one term."""
        if value not in self.pending:
            heappush(self.latest_first, (-self.program.place(value), value))
            self.pending[value] = defaultdict(int)
        self.pending[value][tuple(sorted(variables))] += integer

    def down_to(self, cut: Container[str]) -> dict[str, Polynomial]:
        """Replace all values but those of the cut and the symbols, and return what is left.

        The latest value goes first, so one that cancels is never opened, and a local identity stays local.
        """
        left = {}
        while self.latest_first:
            value = heappop(self.latest_first)[1]
            polynomial = {variables: n for variables, n in self.pending.pop(value).items() if n}
            if polynomial and (value in cut or value in self.program.symbols):
                left[value] = polynomial
            elif value != "0":
                for variables, integer in polynomial.items():
                    for factor, more, operand in self.program.definitions[value]:
                        self.add(integer * factor, variables + more, operand)
        return left


class Point:
    """A number mod p for each random variable, and linear algebra there."""

    def __init__(self, p: int, seed: int, draw: int, work: Work) -> None:
        """The point of this seed and draw."""
        self.p, self.work = p, work
        self.starts = {stream: sha256(f"{seed} {draw} {stream}".encode()).digest()[:8] for stream in STREAMS}
        self.numbers: dict[Variable, int] = {}
        self.unsolved: set[Variable] = set()

    def number(self, variable: Variable) -> int:
        """A variable's number: as drawn, unless it is an unknown that has been solved for."""
        if variable not in self.numbers:
            need(variable not in self.unsolved, "a proof uses a where before it is solved")
            self.numbers[variable] = self.drawn(*variable)
        return self.numbers[variable]

    def drawn(self, stream: str, row: int, position: int) -> int:
        """A number by SplitMix64. Any other numbers would make as good a proof."""
        word = int.from_bytes(self.starts[stream], "big")
        for count in (row, position + 1):
            word = (word + count * 0x9E3779B97F4A7C15) % 2**64
            word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
            word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
            word ^= word >> 31
        return word % self.p

    def product(self, integer: int, variables: Product) -> int:
        """An integer times some variables."""
        for variable in variables:
            integer = integer * self.number(variable) % self.p
        return integer

    def row(self, terms: Iterable[tuple[int, Product, Any]]) -> Row:
        """Evaluate terms, each an integer and a product in some column, and add up each column's."""
        row: Row = defaultdict(int)
        for integer, variables, column in terms:
            row[column] = (row[column] + self.product(integer, variables)) % self.p
        return row

    def equation(self, where: Where, polynomial: Polynomial) -> Row:
        """An equation of a where, with a column for each unknown and a last one for the terms with none."""
        columns, constant = where.unknowns, len(where.unknowns)

        def split(integer: int, variables: Product) -> tuple[int, Product, int]:
            others = tuple(v for v in variables if v not in columns)
            return integer, others, next((columns[v] for v in variables if v in columns), constant)

        return self.row(split(integer, variables) for variables, integer in polynomial.items())

    def solve(self, where: Where, equations: Iterable[Row], rank: int) -> None:
        """Solve for a where's earliest unknowns, and leave the rest as drawn.

        The equations must reach ``rank``, which is the most that they have anywhere.
        """
        pivots, unknowns = self.echelon(equations), list(where.unknowns)
        need(len(pivots.keys() - {len(unknowns)}) == rank, "a where's equations lack full row rank")
        self.unsolved.difference_update(unknowns)
        solution = [*map(self.number, unknowns), 1]
        for pivot in sorted(pivots, reverse=True):
            rest = sum(entry * solution[other] for other, entry in pivots[pivot].items() if other != pivot)
            self.numbers[unknowns[pivot]] = solution[pivot] = -rest % self.p

    def echelon(self, rows: Iterable[Row]) -> dict[int, Row]:
        """Gaussian elimination on numbered columns: each pivot, with its row scaled to begin with 1."""
        pivots: dict[int, Row] = {}
        for row in rows:
            heapify(columns := list(row))
            while columns:
                factor = row[column := heappop(columns)]
                if factor and column not in pivots:
                    pivots[column] = self.divided(row, factor)
                    break
                if factor:
                    for filled in self.add(row, -factor, pivots[column]):
                        heappush(columns, filled)
        return pivots

    def add(self, row: Row, factor: int, other: Row) -> list[int]:
        """Add a multiple of the other row to the row, and return the columns that are new in it."""
        p, filled = self.p, []
        for column, entry in other.items():
            if column in row:
                row[column] = (row[column] + factor * entry) % p
            else:
                row[column] = factor * entry % p
                filled.append(column)
        return filled

    def divided(self, row: Row, divisor: int) -> Row:
        """The row over a number, without its zeros."""
        inverse = pow(divisor, -1, self.p)
        return {column: entry * inverse % self.p for column, entry in row.items() if entry}


def is_prime(n: int) -> bool:
    """Miller-Rabin with the first twelve primes as bases, which is exact below 2^64."""
    bases = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
    if not 37 < n < 2**64:
        return n in bases
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    odd = (n - 1) >> twos
    return all(pow(a, odd, n) == 1 or any(pow(a, odd << i, n) == n - 1 for i in range(twos)) for a in bases)


def terms_of(polynomial: list[Any], value: str) -> list[Term]:
    """A polynomial of the JSON, times a value."""
    return [(integer, tuple(map(tuple, variables)), value) for integer, variables in polynomial]


def listed_ties(listed: list[Any]) -> set[Tie]:
    """The ties of the JSON, which lists the values for each pair of worlds."""
    need(all(0 <= i < j < 2**20 for i, j, _ in listed), "a tie is not between two worlds, the lesser first")
    return {(i, j, value) for i, j, values in listed for value in values}


# ---- Part 2. Reading the scheme ----

ROW = r"([^\s\[]+)\[([1-9][0-9]{0,9})(?:, ([1-9][0-9]{0,3}))?\]"  # B[3], or B[3, 2] for B's second antenna
BETWEEN_VALUES = r", (?![0-9]+\])"
STREAMS = ("channel", "mix", "named", "symbol")


@dataclass
class Where:
    """A `let … where`."""

    start: int  # the place of its first value
    names: list[str]
    unknowns: dict[Variable, int]  # the coefficients of its mixes, numbered
    conditions: list[str]  # the values that are to be 0


class Timing(NamedTuple):
    """One transmitter, as to one receiver in one slot."""

    known: float  # from which slot it knows the channel
    fed_back: float  # from which slot it has what the receiver heard
    linked: bool  # whether the receiver hears it


class Program:
    """A scheme file in the plain form that certificates use, with no expression inside another.

    Reading it keeps up ``availability``, and so checks that each slot can be sent.
    What an antenna hears is defined only once it is named, as one short slot may reach thousands.
    """

    def __init__(self, text: str, work: Work, decoded: Iterable[dict[str, Any]] = ()) -> None:
        """Read the text."""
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
        self.places = {"0": 0}
        self.availability = Availability(self.setting.transmitters, decoded)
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
        for party in parties:
            sets[party].update(names)

    def declare(self, keyword: str, found: dict[str, list[str]]) -> None:
        """Declare symbols or noise."""
        transmitters = self.setting.transmitters
        need(("for" in found) == (keyword == "symbols"), "symbols are for someone, and noise is for nobody")
        need("at" in found or len(transmitters) == 1, "no transmitter has some symbols")
        for name in found[""]:
            self.symbols[self.setting.new(name)] = len(self.symbols)
            self.places[name] = self.size = self.size + 1
        self.availability.add_symbols(found[""], found.get("at", transmitters))
        self.give(found[""], found.get("for", []), self.wanted)
        self.give(found[""], found.get("at", []), self.own)
        self.give(
            found[""], [t for t in found.get("at", transmitters) if t in self.setting.nodes], self.known
        )
        self.counted += len(found[""]) if keyword == "symbols" else 0

    def place(self, value: str) -> int:
        """A value's place, which is after those of its operands. The value must exist by now."""
        if value not in self.places:
            if (row := compiled(ROW).fullmatch(value)) is None:
                raise Rejected(f"{value!r:.80} is not declared")
            self.hear(value, *row.groups())
        return self.places[value]

    def vector(self, text: str) -> list[str]:
        """Split a list of values."""
        values = re.split(BETWEEN_VALUES, text)
        for value in values:
            self.place(value)
        return values

    def define(self, name: str, terms: list[Term], known: list[float]) -> None:
        """Add a value, whose own coefficients each transmitter knows from its slot in ``known``."""
        self.definitions[name] = [term for term in terms if term[0] and term[2] != "0"]
        self.availability.add_combination(name, [value for _, _, value in terms], known)

    def channel(self, name: str, receiver: str, slot: int, antenna: int, vector: list[str]) -> int:
        """Define a value as a channel row times a vector, less entries on absent links. Return the row."""
        need(antenna <= self.setting.receivers[receiver], "{} uses no receiver's antenna", name)
        need(len(vector) <= len(self.owner), "{} has more entries than there are antennas", name)
        row = self.setting.first_row[receiver] + antenna - 1
        known, _, linked = zip(*self.setting.timing(receiver, slot), strict=True)
        key = self.setting.repeats(receiver, slot)[0] * 2**20 + row
        entries = ((m, value) for m, value in enumerate(vector) if linked[self.owner[m]])
        self.define(name, [(1, (("channel", key, m),), value) for m, value in entries], list(known))
        return row

    def hear(self, name: str, receiver: str, digits: str, antenna: str | None) -> None:
        """Define what an antenna heard."""
        need((slot := int(digits)) <= len(self.sent), "{} is not yet sent", name)
        need(bool(antenna) == (self.setting.receivers[receiver] > 1), "{} is not declared", name)
        first_place, vector = self.sent[slot - 1]
        self.places[name] = first_place + self.channel(name, receiver, slot, int(antenna or 1), vector)
        self.availability.make_output(name, slot, self.setting.timing(receiver, slot))

    def heard(self, receiver: str) -> set[str]:
        """The names of all that a receiver hears."""
        count = self.setting.receivers[receiver]
        antennas = [f", {n}" for n in range(1, count + 1)] if count > 1 else [""]
        return {f"{receiver}[{slot}{n}]" for slot in range(1, len(self.sent) + 1) for n in antennas}

    def let(self, text: str) -> str:
        """Read `x = expression`, and return the name."""
        name, expression = match(r"(\S+) = (.+)", text)
        self.setting.new(name)
        at_once = self.availability.at_once
        if expression.startswith("mix("):
            values = self.vector(match(r"mix\((.+)\)", expression)[0])
            self.define(name, [(1, (("mix", self.mixes, n),), v) for n, v in enumerate(values)], at_once)
            self.mixes += 1
        elif expression.endswith(")"):
            receiver, slot, antenna, entries = match(rf"{ROW}\((.+)\)", expression)
            self.channel(name, receiver, int(slot), int(antenna or 1), self.vector(entries))
        else:
            signed = " - " + expression[1:] if expression[0] == "-" else " + " + expression
            parts = re.split(" ([-+]) ", signed)
            self.define(name, list(map(self.term, parts[1::2], parts[2::2])), at_once)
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
        """Read `x = …, y = … where x = 0, …`."""
        start, unknowns, names = self.size + 1, [], []
        for text in re.split(r", (?=[^ ]+ = )", statement):
            mix = self.mixes
            names.append(self.let(text))
            if self.mixes > mix:
                unknowns += [("mix", mix, n) for n in range(len(self.vector(text.partition("mix(")[2][:-1])))]
        zeros = [match(r"(\S+) = 0", text)[0] for text in conditions.split(", ")]
        need(set(zeros) <= set(names), "a condition is not on a value of its own statement")
        self.availability.make_where(names)
        self.wheres.append(Where(start, names, {unknown: n for n, unknown in enumerate(unknowns)}, zeros))

    def slot(self, slot: int, sent: list[str]) -> None:
        """Send a vector. What is heard takes the next places."""
        need(slot == len(self.sent) + 1, "slot {} is out of order", slot)
        need(len(sent) <= len(self.owner), "slot {} has more entries than there are antennas", slot)
        self.availability.check_sent(slot, sent, self.owner)
        self.sent.append((self.size + 1, sent))
        self.size += len(self.setting.hearers)


class Setting:
    """The lines at the top of a scheme: the antennas, the channels and who learns them when."""

    def __init__(self, lines: list[str], work: Work) -> None:
        """Take those lines from the front of the list."""
        self.work, self.names = work, set[str]()
        self.format = int(match("format ([123])", lines[0])[0])
        keyword, rest = match("(antennas|transmitters) (.+)", lines[1])
        if keyword == "antennas":
            self.senders = [""] * int(match("([1-9][0-9]{0,3})", rest)[0])
        else:
            self.senders = self.antennas(rest)  # the transmitter of each entry of a slot
        if self.format == 3:
            self.names.clear()  # a name may be both a transmitter's and a receiver's: a node
        self.hearers = self.antennas(match("receivers (.+)", lines[2])[0])  # the receiver of each channel row
        self.transmitters, self.receivers = list(dict.fromkeys(self.senders)), Counter(self.hearers)
        self.names.update(self.transmitters)
        self.nodes = self.receivers.keys() & self.transmitters
        self.first_row = {receiver: self.hearers.index(receiver) for receiver in self.receivers}
        need(len(self.transmitters) <= 64, "more than 64 transmitters")
        need(not {t.lower() for t in self.transmitters} & {"at", "in", "to", "from"}, "bad transmitter name")
        self.rules: dict[str, list[tuple[float, dict[str, Any]]]] = {"delay": [], "feedback": [], "no": []}
        self.changes = {1}  # the slots in which one of those lines begins or ceases to apply
        self.alike: dict[tuple[str, int], list[int]] = {}  # the slots that share a receiver's channel
        self.linked, self.learnt = cache(self.find_links), cache(self.find_learnt)
        self.timing = cache(self.find_timing)
        self.half_duplex, self.period = set[str](), 0
        count, heads = 3, ("delay ", "feedback ", "same ", "no ", "half ", "period ")
        while count < len(lines) and lines[count].startswith(heads):
            (self.node_statement if lines[count][0] in "hp" else self.statement)(lines[count])
            count += 1
        del lines[:count]
        self.sending: list[set[str]] = []  # for each slot, who sends in it
        self.deaf = defaultdict[str, set[int]](set)  # for a half-duplex node, the times at which it sends
        for line in lines if self.half_duplex or self.period else ():
            if line.startswith("slot "):
                self.note_senders(re.split(BETWEEN_VALUES, line.partition(": ")[2]))

    def node_statement(self, line: str) -> None:
        """Read a `half duplex` or the `period`."""
        need(self.format == 3, "only format 3 has {}", line)
        if line.startswith("period "):
            need(not self.period, "there are two periods")
            self.period = int(match("period ([1-9][0-9]{0,9})", line)[0])
        else:
            self.half_duplex.update(names := match("half duplex (.+)", line)[0].split(" "))
            need(self.nodes.issuperset(names), "only a node can be half duplex")

    def note_senders(self, entries: list[str]) -> None:
        """Note who sends in the next slot: each transmitter with an entry that is not a plain 0."""
        self.sending.append({t for t, entry in zip(self.senders, entries, strict=False) if entry != "0"})
        for node in self.half_duplex & self.sending[-1]:
            self.deaf[node].add(self.time(len(self.sending)))

    def time(self, slot: int) -> int:
        """A number that is the same for slots of different copies that fall together."""
        return slot % self.period if self.period else slot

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
            self.changes.update(*scope["in"])
        if keyword == "same":
            need(head == "channel" and runs and "at" not in scope, "cannot read {}", line)
            for receiver in scope.get("for", self.receivers):
                self.repeat(receiver, runs)
        elif keyword == "no":
            need(head == "link" and "for" in scope and "at" in scope, "cannot read {}", line)
            self.rules["no"].append((0, scope))
        else:
            wait = inf if match("(never|[0-9]{1,7})", head)[0] == "never" else int(head)
            need(wait or keyword == "delay", "feedback takes at least one slot")
            self.rules[keyword].append((wait, scope))

    def repeat(self, receiver: str, runs: list[range]) -> None:
        """Make a receiver's channel one draw in these slots, and in all that already share one with them."""
        groups = {id(group): group for group in (self.repeats(receiver, slot) for slot in chain(*runs))}
        self.share(receiver, sorted({slot for group in groups.values() for slot in group}))

    def share(self, receiver: str, slots: list[int]) -> None:
        """Record that just these slots share a receiver's channel."""
        self.alike.update({(receiver, slot): slots for slot in slots})

    def repeats(self, receiver: str, slot: int) -> list[int]:
        """The slots in which a receiver has the channel that it has in this one, ascending."""
        return self.alike.get((receiver, slot), [slot])

    def stated(self, keyword: str, receiver: str, transmitter: str, slot: int) -> list[tuple[int, float]]:
        """The lines of this kind that apply, each as (its clauses, its number)."""
        found = []
        for number, scope in self.rules[keyword]:
            named = receiver in scope.get("for", [receiver]) and transmitter in scope.get("at", [transmitter])
            starts, stops = scope.get("in", ([1], []))
            if named and bisect(starts, slot) > bisect(stops, slot):  # more runs have begun than have ended
                found.append((len(scope), number))
        return found

    def wait(self, keyword: str, receiver: str, transmitter: str, slot: int) -> float:
        """The slots until a transmitter has a channel or an output. A node has its own by the next."""
        stated = self.stated_wait(keyword, receiver, transmitter, slot)
        return min(stated, 1) if receiver == transmitter else stated

    def stated_wait(self, keyword: str, receiver: str, transmitter: str, slot: int) -> float:
        """The `delay` or `feedback` that applies: the line with the most clauses wins."""
        if not (found := self.rules[keyword] and self.stated(keyword, receiver, transmitter, slot)):
            return 1 if keyword == "delay" else inf
        most, number = max(found)
        need(all(n == number for clauses, n in found if clauses == most), f"two {keyword} lines disagree")
        return number

    def find_links(self, receiver: str, slot: int) -> frozenset[str]:
        """The transmitters that the receiver hears in this slot: none if it is half duplex and sending."""
        is_deaf = slot <= len(self.sending) and self.time(slot) in self.deaf[receiver]
        return frozenset() if is_deaf else self.stated_links(receiver, slot)

    def stated_links(self, receiver: str, slot: int) -> frozenset[str]:
        """The transmitters from which the receiver has a link in this slot. A node has none from itself."""
        others = (t for t in self.transmitters if t != receiver)
        return frozenset(t for t in others if not self.stated("no", receiver, t, slot))

    def hears_a_sender(self, receiver: str, slot: int) -> bool:
        """Whether this copy gives the receiver something to hear in this slot."""
        sending = self.sending[slot - 1]
        listens = receiver not in self.half_duplex or receiver not in sending
        return listens and not sending.isdisjoint(self.stated_links(receiver, slot))

    def facts(self, receiver: str, slot: int) -> tuple[frozenset[str], list[float]]:
        """All that is stated of a receiver in a slot, but for repeats: its links, and every wait."""
        waits = [
            self.wait(kind, receiver, t, slot) for kind in ("delay", "feedback") for t in self.transmitters
        ]
        return self.stated_links(receiver, slot), waits

    def find_learnt(self, receiver: str, slot: int, links: frozenset[str]) -> list[float]:
        """When each transmitter knows these links of this channel: from any repeat that has them all."""
        telling = [s for s in self.repeats(receiver, slot) if links <= self.linked(receiver, s)]
        return [min(s + self.wait("delay", receiver, t, s) for s in telling) for t in self.transmitters]

    def find_timing(self, receiver: str, slot: int) -> list[Timing]:
        """What the setting says of each transmitter, as to this receiver in this slot."""
        links = self.linked(receiver, slot)
        learnt = self.learnt(receiver, self.repeats(receiver, slot)[0], links)
        return [
            Timing(known, slot + self.wait("feedback", receiver, t, slot), t in links)
            for t, known in zip(self.transmitters, learnt, strict=True)
        ]


compiled = cache(re.compile)


def match(pattern: str, text: str) -> tuple[Any, ...]:
    """The groups of a pattern that the whole text must fit."""
    if (found := compiled(pattern).fullmatch(text)) is None:
        raise Rejected(f"cannot read {text[:60]!r}")
    return found.groups()


def is_name(word: str) -> bool:
    """The rule of scheme files. A character that a reader might take for a space could hide a second name."""
    if not 0 < len(word) <= 1000 or word.lower() in ("mix", "for"):
        return False
    plain = all(c.isalnum() or c in "_'" or unicodedata.category(c) in ("Mn", "Mc") for c in word)
    return plain and (word[0].isalpha() or word[0] == "_") and unicodedata.is_normalized("NFC", word)


# ---- Part 3. Reading the file ----

FORMAT = "matverify-certificate"
MOST_BYTES = 2**30
AS_TYPED = str.maketrans("\xa0−–’′", " --''")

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


def confirm(certificate: Any, size: float | None = None, work: Work | None = None) -> Fraction:
    """Return the DoF that a certificate proves, or raise. Its ``size``, or ``work``, sets the limit."""
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise Unreadable("it is not a matverify certificate of a scheme")
    work = work or Work(size or len(json.dumps(certificate, separators=(",", ":"))))
    if certificate.get("version") == 3 and "steps" in certificate:
        return steps_checker()(certificate, work)
    return Checker(completed(certificate), work).check()


@cache
def steps_checker() -> Callable[[dict[str, Any], Work], Fraction]:
    """Load recheck_steps.py from beside this file. It imports this one, which may be running as a script."""
    path = os.path.join(os.path.dirname(__file__), "recheck_steps.py")
    if not os.path.exists(path):
        raise Unreadable("it is of a scheme of steps, which needs recheck_steps.py beside this checker")
    sys.modules.setdefault("matverify.recheck", sys.modules[__name__])
    module = ModuleType("recheck_steps")
    SourceFileLoader(module.__name__, path).exec_module(module)
    return module.confirm_steps  # type: ignore[no-any-return]


def completed(certificate: dict[str, Any]) -> dict[str, Any]:
    """The certificate with the keys of every version, each of the right shape. Later versions' are empty."""
    if not fits(version := certificate.get("version"), int) or version not in (1, 2, 3):
        raise Unreadable(f"its version is {version!r:.20}, and this checker reads 1 to 3")
    if version == 1:
        certificate = certificate | {"where": [], "identities": [], "secrets": {}}
    third: dict[str, Any] = {key: [] for key in VERSION_3}  # version 3 leaves out those that it does not use
    certificate = third | certificate if version == 3 else certificate | third
    check_shapes(certificate, VERSION_1 | VERSION_2 | VERSION_3)
    return certificate


def check_shapes(fields: dict[str, Any], shapes: dict[str, Any]) -> None:
    """Each of these keys must be there, and have its shape."""
    for key, shape in shapes.items():
        if not fits(fields.get(key), shape):
            raise Unreadable(f"the field {key!r} is missing, or has the wrong type or shape")


def fits(data: Any, shape: Any) -> bool:
    """Whether JSON data has this shape."""
    if type(data) is shape:
        return True
    if shape == "step":
        return type(data) is str or fits(data, (["relation"], [str], int))
    if shape == "relation":
        return type(data) in (str, int)
    if isinstance(shape, set):
        return type(data) is str and data in shape
    if isinstance(shape, list):
        return type(data) is list and all(map(fits, data, shape * len(data)))
    if isinstance(shape, tuple):
        return type(data) is list and len(data) == len(shape) and all(map(fits, data, shape))
    if isinstance(shape, dict) and str in shape:
        return type(data) is dict and all(fits(item, shape[str]) for item in data.values())
    if isinstance(shape, dict):
        return type(data) is dict and all(key in data and fits(data[key], shape[key]) for key in shape)
    return False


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


def content(stream: BinaryIO | gzip.GzipFile, keep: bool = True) -> bytes:
    """Read a stream a piece at a time; unless ``keep``, only to see that it is within the limit."""
    pieces, size = [], 0
    while piece := stream.read(2**20):
        if (size := size + len(piece)) > MOST_BYTES:
            raise Unreadable(f"it holds more than the limit of {MOST_BYTES >> 20:,} MiB, unpacked")
        pieces.append(piece if keep else b"")
    return b"".join(pieces)


def json_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object. With a key twice, a reader could be shown another claim than the one checked."""
    if len(found := {tidied(key): tidied(value) for key, value in pairs}) < len(pairs):
        raise Unreadable("a key stands twice in one object")
    return found


def tidied(data: Any) -> Any:
    """Undo what an editor may do to JSON data, as the reader of scheme files does: `1.0`, `–`, spaces."""
    if isinstance(data, str):
        if not data.isascii():  # word by word, as the time is quadratic in a run of accents
            data = re.sub(r"\S{1,4000}", lambda word: unicodedata.normalize("NFC", word[0]), data)
            data = data.translate(AS_TYPED)
        return data.strip()
    if isinstance(data, list):
        return list(map(tidied, data))
    return int(data) if isinstance(data, float) and data.is_integer() else data


# ---- Part 4. The limit on work ----

FREE_WORK, WORK_A_BYTE = 30_000_000, 60


class TooMuchWork(Unreadable):
    """Checking would take far longer than a certificate of this size should."""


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


def charge(owner: type, name: str, cost: Callable[..., int]) -> None:
    """Have each call of a method first spend its cost, which is a function of the same arguments."""
    method = getattr(owner, name)

    @wraps(method)
    def charged(self: Any, *arguments: Any) -> Any:
        self.work.spend(cost(self, *arguments))
        return method(self, *arguments)

    setattr(owner, name, charged)


def cost_of_relation(checker: Checker, source: str | int) -> int:
    """Its terms are copied and sorted into used and sought."""
    if isinstance(source, str):
        return 12 + 2 * len(checker.program.definitions.get(source, ()))
    return 10 + 2 * len(checker.identities[source]) if 0 <= source < len(checker.identities) else 0


def cost_of_ties(_: Ranks, conditions: list[dict[str, Polynomial]]) -> int:
    """Each term of each condition is looked up in all of them."""
    return sum(len(p) for terms in conditions for p in terms.values()) * (10 + 3 * len(conditions))


def cost_of_implying(ranks: Ranks, given: set[Tie], sought: set[Tie], worlds: int) -> int:
    """Each tie and each value of a step has a label for each world, and each join goes over those."""
    joins = 4 + worlds // 4
    for_each_world = len(given) + len(sought) + sum(1 + len(u) + joins * len(f) for u, f in ranks.steps)
    return worlds * for_each_world


def cost_of_nodes(program: Program) -> int:
    """Each node with a secret is looked up for every receiver and slot."""
    barred = sum(1 for node in program.setting.nodes if program.secret[node])
    return barred * len(program.setting.receivers) * len(program.sent)


def cost_of_heard(program: Program, receiver: str) -> int:
    """A name is made for each slot and antenna."""
    return len(program.sent) * program.setting.receivers[receiver] * (7 + len(receiver) // 8)


# Every method whose work can outgrow the text that calls for it.
charge(Checker, "follow", lambda self, plan, given, *_: len(self.zeros) + len(given))
charge(Checker, "relation", cost_of_relation)
charge(Equations, "solved_point", lambda self, _: 20 + self.checker.certificate["seed"].bit_length() // 8)
charge(Equations, "run", lambda self, point, in_order, _: 5 * len(in_order))
charge(Equations, "rank_in", lambda self, runs, cut: len(cut) ** 2)
charge(Ranks, "ties_of", cost_of_ties)
charge(Ranks, "check_implied", cost_of_implying)
charge(Ranks, "tie_row", lambda self, i, j, form: 10 + 4 * len(form))
charge(Expansion, "add", lambda self, n, variables, _: 10 + len(variables) + (n.bit_length() // 256) ** 2)
charge(Point, "drawn", lambda *_: 20)
charge(Point, "product", lambda self, n, variables: 5 + 2 * len(variables) + n.bit_length() // 64)
charge(Point, "solve", lambda self, where, *_: 10 + len(where.unknowns))
charge(Point, "add", lambda self, row, factor, other: 3 + len(other))
charge(Point, "divided", lambda self, row, _: 10 + 4 * len(row))
charge(Program, "give", lambda self, names, parties, _: 5 * len(names) * len(parties))
charge(Program, "define", lambda self, name, terms, known: 30 + len(terms) * (6 + len(known) // 4))
charge(Program, "channel", lambda self, name, receiver, slot, antenna, vector: len(vector) // 2)
charge(Program, "heard", cost_of_heard)
charge(Setting, "repeat", lambda self, receiver, runs: 20 * sum(map(len, runs)))
charge(Setting, "share", lambda self, receiver, slots: len(slots))
charge(Setting, "stated", lambda self, keyword, *_: 3 * len(self.rules[keyword]))
charge(
    Setting, "find_learnt", lambda self, r, slot, _: 8 * len(self.transmitters) * len(self.repeats(r, slot))
)
charge(Setting, "stated_links", lambda self, *_: 3 * len(self.transmitters))
charge(Setting, "facts", lambda self, *_: 10 * len(self.transmitters))
charge(Setting, "hears_a_sender", lambda self, *_: 5)
charge(Checker, "check_nodes", lambda self: cost_of_nodes(self.program))
charge(Setting, "find_timing", lambda self, *_: 20 * len(self.transmitters))


# ---- Part 5. The command ----

BYTES_A_SECOND = 1_200_000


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

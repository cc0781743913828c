"""Check the certificate of a scheme of steps. recheck.py runs this file, and does its linear algebra.

Each step is read as an ordinary scheme in which a `take` is a symbol, and must meet three conditions.

1. It is causal, and each holder of a passed value holds it in some slot.
2. Each knower of a passed value finds it from what it heard and knew.
3. Each receiver finds its symbols and takes from what it heard and knew, and the values passed for it.

The steps join if no renaming changes the setting, no kind leads back to itself, and at the given rates each
kind is taken at least as often as it is passed. Run every step at its rate under every renaming. Each
audience, with its knowers and holders, then has a take for every value that is passed to it, and the spare
takes are 0. Conditions 1 and 2 make a take as held and as known as its step supposes, by induction forwards.
Condition 3 delivers it, by induction backwards. docs/steps.md has the argument in full.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from math import inf
from typing import Any

from matverify.recheck import (
    PLAN,
    VERSION_1,
    Checker,
    Rejected,
    Setting,
    Work,
    check_shapes,
    completed,
    is_name,
    match,
    need,
)

SHAPE = {"claim": VERSION_1["claim"], "scheme": str, "steps": [{"rate": int}]}
STEP_SHAPE = {"knowers": {str: PLAN}, "symmetry": {"receivers": {str: str}, "values": {str: str}}}
# No line of the setting names a slot, so all slots are alike. A step keeps no secret and makes no claim.
SETTING_LINE = r"((delay|feedback) \S+|no link|alike)( [^ 0-9][^ ]*)*"
STEP_LINE = r"(coefficients|symbols|noise|known|let|slot|take|pass) (.+)"

Roles = dict[str, str]  # for each receiver or transmitter that has one: "wants", "knows" or "holds"
Goal = tuple[set[str], set[str]]  # from these values, find those


def confirm_steps(certificate: dict[str, Any], work: Work) -> Fraction:
    """Return the DoF that the certificate proves, or raise."""
    check_shapes(certificate, SHAPE)
    text, _, claimed = certificate["scheme"].partition("\nclaim dof ")
    header, *parts = re.split(r"\nstep(?: (\S+))?(?=\n)", text)
    names, bodies = parts[::2], parts[1::2]
    need(all(map(is_name, filter(None, names))), "a step has a bad name")
    network = Network([line for line in header.split("\n") if line], work)
    need(len(bodies) == len(certificate["steps"]), "there must be one proof for each step")
    symbols, slots, surplus = 0, 0, Counter[Hashable]()
    order = TopologicalSorter[Hashable]()
    for number, (body, proof) in enumerate(zip(bodies, certificate["steps"], strict=True), 1):
        need((rate := proof["rate"]) >= 0, "step {} has a negative rate", number)
        try:
            lines = [line for line in body.split("\n") if line]
            step = Step(network, lines, proof | {"claim": certificate["claim"]})
            step.check()
        except Rejected as complaint:
            raise Rejected(f"in step {number}, {complaint}") from None
        symbols += rate * step.new_symbols
        slots += rate * len(step.program.sent)
        for values, roles in step.takes:
            surplus[kind := network.kind(roles)] -= rate * len(values)
            order.add(number, kind)
        for values, roles in step.passes:
            surplus[kind := network.kind(roles)] += rate * len(values)
            order.add(kind, number)
    need(max(surplus.values(), default=0) <= 0, "at these rates, a kind is passed more often than taken")
    try:
        order.prepare()
    except CycleError:
        need(False, "a kind leads back to itself")
    need(symbols and slots, "the scheme has no symbols or no slots")
    counted = {"dof": str(dof := Fraction(symbols, slots)), "symbols": symbols, "slots": slots}
    is_claimed = certificate["claim"] == counted and claimed.strip() in ("", str(dof))
    need(is_claimed, "the claim is not the count, {}", counted)
    return dof


class Network:
    """The setting, and the renamings under which the steps run."""

    def __init__(self, lines: list[str], work: Work) -> None:
        """Read the lines above the first step."""
        need(len(lines) >= 3 and lines[0] == "format 3", "a scheme of steps is of format 3")
        for line in lines[3:]:
            need(re.fullmatch(SETTING_LINE, line), "steps do not go with {}", line)
        self.work = work
        self.lines = ["format 2", *lines[1:3], *(line for line in lines[3:] if not line.startswith("alike"))]
        self.setting = setting = Setting(list(self.lines), work)
        self.antennas = Counter(setting.senders + setting.hearers)
        need(not self.antennas.keys() & {"known", "to", "at"}, "a name is the word of a clause")
        need(setting.receivers.keys().isdisjoint(setting.transmitters), "steps do not go with nodes")
        self.places: dict[str, tuple[int, int, int]] = {}  # its statement, its group, and its place in that
        for statement, line in enumerate(line for line in lines if line.startswith("alike")):
            listed = match(r"alike \((.+)\)|alike (.+)", line)  # all of the line, so that no text is unread
            groups = [
                text.split(" ") for text in (listed[0].split(") (") if listed[0] else listed[1].split(" "))
            ]
            need(len(groups) > 1 and len(set(map(len, groups))) == 1, "cannot read {}", line)
            for number, group in enumerate(groups):
                for place, party in enumerate(group):
                    need(party in self.antennas and party not in self.places, "{} cannot be renamed", party)
                    self.places[party] = statement, number, place
            self.check_cycle(groups[:2])  # an exchange and a cycle give every order
            self.check_cycle(groups)

    def check_cycle(self, groups: list[list[str]]) -> None:
        """Renaming each of these groups as the next must leave the setting as it is."""
        setting, new = self.setting, {party: party for party in self.antennas}
        self.work.spend(5 * len(setting.receivers) * len(setting.transmitters))
        for group, following in zip(groups, groups[1:] + groups[:1], strict=True):
            new.update(zip(group, following, strict=True))
        facts: dict[tuple[str, str], object] = {}
        for r in setting.receivers:
            for t, timing in zip(setting.transmitters, setting.timing(r, 1), strict=True):
                facts[r, t] = self.antennas[r], self.antennas[t], timing
        renamed = {(new[r], new[t]): fact for (r, t), fact in facts.items()}
        need(renamed == facts, "renaming {} changes the setting", groups)

    def roles(self, clauses: str) -> Roles:
        """Read `A B known to C at S`, which follows a `for`."""
        clauses, _, holders = clauses.partition(" at ")
        audience, _, knowers = clauses.partition(" known to ")
        setting, roles = self.setting, {}
        need(holders or len(setting.transmitters) == 1, "no transmitter has the values for {}", audience)
        for role, names, allowed in (
            ("wants", audience.split(" "), setting.receivers),
            ("knows", knowers.split(" ") if knowers else [], setting.receivers),
            ("holds", holders.split(" ") if holders else setting.transmitters, setting.transmitters),
        ):
            for name in names:
                need(name in allowed and name not in roles, "{} cannot have that role", name)
                roles[name] = role
        return roles

    def kind(self, roles: Roles) -> Hashable:
        """How many groups of each `alike` have each pattern of roles. If that agrees, a renaming exists."""
        patterns = defaultdict[tuple[int | str, int], set[tuple[int, str]]](set)
        for party, role in roles.items():
            statement, group, place = self.places.get(party, (party, 0, 0))
            patterns[statement, group].add((place, role))
        return frozenset(Counter((key[0], frozenset(pattern)) for key, pattern in patterns.items()).items())


class Step:
    """One step as an ordinary scheme, with the values that it ``takes`` and ``passes``."""

    def __init__(self, network: Network, lines: list[str], proof: dict[str, Any]) -> None:
        """Read its lines. Reading checks that it is causal."""
        self.work, self.proof, ordinary = network.work, proof, list(network.lines)
        self.work.spend(10 * sum(map(len, network.lines)) + 10 * network.antennas.total())
        self.takes: list[tuple[list[str], Roles]] = []
        passed, cached = [], set[str]()
        for line in lines:
            keyword, rest = match(STEP_LINE, line)
            values, _, clauses = rest.partition(" for ")
            if keyword == "pass":
                passed.append((values, network.roles(clauses)))
            elif keyword == "take":
                self.takes.append((values.split(" "), roles := network.roles(clauses)))
                ordinary.append(f"symbols {values} for {re.sub(' known to .*?(?= at |$)', '', clauses)}")
                if knowers := [party for party in roles if roles[party] == "knows"]:
                    ordinary.append(f"known {values} to {' '.join(knowers)}")
            else:
                ordinary.append(line)
                cached.update(rest.rpartition(" to ")[0].split(" ") if keyword == "known" else ())
        check_shapes(proof, STEP_SHAPE)
        need("ranks" not in proof, "a step is proved by plans")
        text = {"version": 3, "scheme": "\n".join(ordinary), "secrets": {}}
        self.checker = Checker(completed(proof | text), self.work)
        self.program = self.checker.program
        self.passes = [(self.program.vector(values), roles) for values, roles in passed]
        taken = {name for names, _ in self.takes for name in names}
        self.new_symbols = self.program.counted - len(taken)
        need(taken <= self.program.symbols.keys() - cached, "a take is no symbol, or a `known` line names it")
        lemmas = {lemma.split(" ")[1] for lemma in proof["lemmas"]}
        need(all(lemmas.isdisjoint(values) for values, _ in self.passes), "a step passes a lemma")
        slots = (int(digits) for line in lines for digits in re.findall(r"\[([0-9]{1,10})", line))
        need(max(slots, default=0) <= len(self.program.sent), "a step uses a slot that is not its own")

    def check(self) -> None:
        """Check the three conditions."""
        program = self.program
        self.checker.check_facts()
        receivers = program.setting.receivers
        knowing: dict[str, Goal] = {r: (program.heard(r) | program.known[r], set()) for r in receivers}
        decoding: dict[str, Goal] = {r: (set(knowing[r][0]), program.wanted[r]) for r in receivers}
        for r in receivers:
            need(program.wanted[r].isdisjoint(program.known[r]), "{} has a symbol in two roles", r)
        for values, roles in self.passes:
            self.work.spend(5 * len(values) * len(roles))
            for party, role in roles.items():
                if role == "wants":
                    decoding[party][0].update(values)
                elif role == "knows":
                    knowing[party][1].update(values)
                else:
                    t = program.setting.transmitters.index(party)
                    held = all(program.availability.held[value][t] < inf for value in values)
                    need(held, "{} does not hold all of {}", party or "the transmitter", values)
        if self.proof["symmetry"]["receivers"]:
            self.check_symmetry([knowing, decoding])
        self.reach(knowing, self.proof["knowers"], "a knower does not find")
        self.reach(decoding, self.proof["plans"], "a receiver does not decode")

    def reach(self, goals: dict[str, Goal], plans: dict[str, Any], complaint: str) -> None:
        """Each goal needs a plan, unless the symmetry leads to it from one that is reached."""
        reached, following = set[str](), self.proof["symmetry"]["receivers"]
        for r in goals:
            if r not in reached:
                self.checker.follow(plans.get(r, []), *goals[r], complaint)
            while r in goals and r not in reached:
                reached.add(r)
                r = following.get(r, r)

    def check_symmetry(self, goal_lists: list[dict[str, Goal]]) -> None:
        """The symmetry must carry each receiver's goals to those of its image, and definitions likewise.

        It may rename the random variables too, one to one. Any identity between values then holds between
        their images, and a denominator that is not 0 stays so. A `where` would tie the variables together.
        """
        program, symmetry = self.program, self.proof["symmetry"]
        need(not program.wheres, "a step with a where can have no symmetry")

        def image(value: str) -> str:
            receiver, bracket, rest = value.partition("[")
            names = symmetry["receivers" if bracket else "values"]
            return value if value == "0" else str(names.get(receiver, receiver)) + bracket + rest

        pending: list[str] = []
        for goals in goal_lists:
            for r, goal in goals.items():
                self.work.spend(5 * sum(map(len, goal)))
                carried = tuple(set(map(image, values)) for values in goal)
                need(carried == goals.get(symmetry["receivers"].get(r, r)), "the symmetry fails for {}", r)
                pending += [*goal[0], *goal[1]]
        seen, variables = set[str](), dict[Any, Any]()
        while pending:
            if (value := pending.pop()) not in seen and program.place(value) and value not in program.symbols:
                seen.add(value)
                program.place(image(value))
                own = program.definitions[value]
                self.work.spend(10 + sum(10 + len(term[1]) for term in own))
                one = sorted((image(operand), integer, product) for integer, product, operand in own)
                other = sorted((v, n, product) for n, product, v in program.definitions.get(image(value), []))
                alike = image(value) in program.definitions and len(one) == len(other)
                for (v, n, product), (w, m, renamed) in zip(one, other, strict=False):
                    alike = alike and (v, n, len(product)) == (w, m, len(renamed))
                    alike = alike and tuple(map(variables.setdefault, product, renamed)) == renamed
                need(alike, "the symmetry does not carry the definition of {}", value)
                pending += [operand for _, _, operand in own]
        need(len(set(variables.values())) == len(variables), "the symmetry merges two random variables")

"""Small random files of steps, and what is true of them. It lists every renaming, and uses no matverify code.

Most steps follow a recipe that works, and then some are spoilt a little.
"""

import itertools
import random
from dataclasses import dataclass, field, replace
from math import inf
from typing import NamedTuple

from scipy.optimize import linprog
from sympy import QQ
from sympy.polys.matrices import DomainMatrix

from support import oracle
from support.oracle import ZERO, Rule, Sketch, clause, spell


class Kind(NamedTuple):
    audience: frozenset
    knowers: frozenset
    holders: frozenset

    def renamed(self, renaming):
        return Kind(*(frozenset(renaming[name] for name in names) for names in self))

    def text(self):
        audience, knowers, holders = (sorted(filter(None, names)) for names in self)
        return clause("for", audience) + clause("known to", knowers) + clause("at", holders)

    @property
    def level(self):
        """Steps pass only to higher levels, so there is no circle."""
        return 4 * len(self.audience) + len(self.knowers)


@dataclass
class Step:
    is_new: bool
    symbols: dict  # name: kind
    slots: list = field(default_factory=list)
    passes: list = field(default_factory=list)  # (expression, kind)


@dataclass
class File:
    setting: Sketch
    alike: list  # each a list of groups
    steps: list = field(default_factory=list)

    @property
    def senders(self):
        return list(self.setting.transmitters) or [""]

    @property
    def renamings(self):
        found = []
        for orders in itertools.product(*map(itertools.permutations, self.alike)):
            renaming = {name: name for name in (*self.setting.receivers, *self.senders)}
            for groups, order in zip(self.alike, orders, strict=True):
                renaming.update(zip(sum(groups, ()), sum(order, ()), strict=True))
            found.append(renaming)
        return found

    def text(self):
        lines = [line for line in self.setting.text().split("\n") if not line.startswith("coefficients")]
        lines += ["alike " + " ".join(f"({' '.join(group)})" for group in groups) for groups in self.alike]
        for step in self.steps:
            keyword = "symbols" if step.is_new else "take"
            lines += ["step", *(f"{keyword} {name}{kind.text()}" for name, kind in step.symbols.items())]
            lines += [f"slot {n}: {', '.join(map(spell, sent))}" for n, sent in enumerate(step.slots, 1)]
            lines += [f"pass {spell(value)}{kind.text()}" for value, kind in step.passes]
        return "\n".join(lines)

    def is_symmetric(self):
        """Whether no renaming changes the setting."""
        setting = self.setting

        def facts(r, t):
            waits = [setting.waits(keyword, r, t, 1) for keyword in ("delay", "feedback")]
            return setting.receivers[r][0], setting.transmitters.get(t), setting.linked(r, t, 1), waits

        pairs = list(itertools.product(setting.receivers, self.senders))
        return all(facts(r, t) == facts(g[r], g[t]) for g in self.renamings for r, t in pairs)

    def best_dof(self):
        """In floats, with a rate for each step under each renaming, and no notion of a kind."""
        runs = list(itertools.product(self.steps, self.renamings))
        surplus = {}
        for column, (step, renaming) in enumerate(runs):
            taken = [] if step.is_new else [(kind, -1) for kind in step.symbols.values()]
            for kind, sign in taken + [(kind, 1) for _, kind in step.passes]:
                surplus.setdefault(kind.renamed(renaming), [0] * len(runs))[column] += sign
        rows = [[len(step.slots) for step, _ in runs], *surplus.values()]
        gains = [-len(step.symbols) * step.is_new for step, _ in runs]
        result = linprog(gains, A_ub=rows, b_ub=[1] + [0] * len(surplus))
        return -result.fun if result.success else inf

    def holds(self, step):
        """Whether the step meets its conditions."""
        lets = [("let", f"p{n}", value) for n, (value, _) in enumerate(step.passes)]
        sketch = replace(
            self.setting,
            symbols={name: sorted(kind.audience) for name, kind in step.symbols.items()},
            at={name: sorted(kind.holders) for name, kind in step.symbols.items()},
            statements=[*(("slot", *sent) for sent in step.slots), *lets],
        )
        if not oracle.is_causal(sketch):
            return False
        for (_, name, _), (_, kind) in zip(lets, step.passes, strict=True):
            if any(oracle.Availability(sketch, t).first(("name", name), "held") == inf for t in kind.holders):
                return False
        # To write the passed values over the symbols, send them to one more receiver.
        shown = [("slot", ("name", name)) for _, name, _ in lets]
        receivers = sketch.receivers | {"Z": (1, None)}
        rows = oracle.Heard(replace(sketch, receivers=receivers, statements=sketch.statements + shown)).rows
        passed = list(zip(rows["Z"][len(step.slots) :], (kind for _, kind in step.passes), strict=True))
        own = [([int(name == other) for other in step.symbols], kind) for name, kind in step.symbols.items()]

        def rank(matrix):
            entries = [[QQ.convert(x) for x in row] for row in matrix]
            return DomainMatrix(entries, (len(entries), len(own)), QQ).rank()

        for r, (antennas, _) in sketch.receivers.items():
            has = rows[r][: antennas * len(step.slots)] + [row for row, kind in own if r in kind.knowers]
            helped = has + [row for row, kind in passed if r in kind.audience]
            if rank(has + [row for row, kind in passed if r in kind.knowers]) > rank(has):
                return False
            if rank(helped + [row for row, kind in own if r in kind.audience]) > rank(helped):
                return False
        return True


def random_file(seed, most_receivers=3):
    dice = random.Random(seed)
    file = _setting(dice, most_receivers)
    receivers = list(file.setting.receivers)
    first = Kind(frozenset(dice.sample(receivers, 1)), frozenset(), frozenset(dice.sample(file.senders, 1)))
    pending, taken = [(first, True)] * dice.choice([1, 1, 2]), set()
    while pending:
        kind, is_new = pending.pop()
        if is_new or kind not in taken:
            for _ in range(dice.choice([1, 1, 1, 2])):
                step = _step(dice, file, kind.renamed(dice.choice(file.renamings)), is_new)
                file.steps.append(step)
                pending += [(passed, False) for _, passed in step.passes]
            taken.update(() if is_new else (kind.renamed(renaming) for renaming in file.renamings))
    dice.shuffle(file.steps)
    return file


def _setting(dice, most_receivers):
    receivers = "ABCDE"[: dice.randint(2, most_receivers)]
    antennas = dict.fromkeys(receivers, (1, None)) | ({"A": (2, None)} if dice.random() < 0.05 else {})
    senders = dict.fromkeys("ST", dice.choice([1, 2, 2, 2])) if dice.random() < 0.5 else {}
    alike = dice.choice([[], [[("A",), ("B",)]], *[[[(r,) for r in receivers]]] * 3])
    rules = dice.choice([[]] * 7 + [[Rule("delay", 2)], [Rule("delay", dice.choice([0, "never"]), ("B",))]])
    if senders:
        paired = dice.random() < 0.4
        alike = [[("S", "A"), ("T", "B")]] if paired else alike + dice.choice([[], [[("S",), ("T",)]]])
        crosswise = [(("A",), ("T",)), (("B",), ("S",))][: dice.choice([1, 2, 2])]
        extra = dice.choice([None, None, None, ("feedback", 1), ("feedback", 2), ("no link", None)])
        rules += [Rule(*extra, *link) for link in crosswise] if extra else []
    return File(Sketch(sum(senders.values()) or dice.randint(2, 3), antennas, {}, [], senders, rules), alike)


def _step(dice, file, kind, is_new):
    """A step for symbols of this kind."""
    setting, holder = file.setting, dice.choice(sorted(kind.holders))
    outsiders = [r for r in setting.receivers if r not in kind.audience | kind.knowers]
    antennas = [m for m, owner in enumerate(setting.owners) if owner == holder]

    def sent(*values):
        return [ZERO] * antennas[0] + list(values)

    def higher(audience=(), knowers=(), holders=None):
        audience = kind.audience.union(audience)
        return Kind(audience, frozenset(knowers) - audience, frozenset(holders or [holder]))

    x, y, z = (("name", name) for name in "xyz")
    recipes = ["direct", *["overhear"] * 3 * (bool(outsiders) and not kind.knowers and len(antennas) > 1)]
    recipes += ["swap", "swap", "merge"] * bool(kind.knowers) + ["again"] * bool(outsiders)
    match dice.choice(recipes[1:] if is_new else recipes):
        case "direct":
            step = Step(is_new, {"x": kind}, [sent(x)])
        case "again":  # it leaves its work to a step for more receivers, once or twice over
            step = Step(is_new, {"x": kind}, [], [(x, higher(outsiders[:1]))] * dice.randint(1, 2))
        case "overhear":
            others = dice.sample(outsiders, min(len(outsiders), len(antennas) - 1))
            values = [x, y, z][: len(others) + 1]
            step = Step(is_new, {name: kind for _, name in values}, [sent(*values)])
            holders = dice.choice([[holder], [holder], [holder], file.senders])
            step.passes = [(("heard", (r, 1), 1), higher(knowers=[r], holders=holders)) for r in others]
        case recipe:
            one, other = min(kind.audience), dice.choice(sorted(kind.knowers))
            exchange = {name: name for name in (*setting.receivers, *file.senders)} | {one: other, other: one}
            step = Step(is_new, {"x": kind, "y": kind.renamed(exchange)})
            both = dice.choice([("add", x, y), ("mix", x, y), ("sub", x, ("times", 2, y))])
            if recipe == "swap":
                step.slots += [sent(both)] + [sent(x)] * (len(kind.audience) > 1)
            else:
                step.passes += [(value, higher([other])) for value in [both, x][: len(kind.audience)]]
    if dice.random() < 0.1:
        _spoil(dice, file, step)
    return step


def _spoil(dice, file, step):
    """A small change, which may or may not matter."""
    if step.slots and (not step.passes or dice.random() < 0.2):
        step.slots[0] = dice.choice([step.slots[0][::-1], [ZERO], [*step.slots[0][:-1], ("name", "x")]])
        return
    value, kind = step.passes.pop(dice.randrange(len(step.passes)))
    outsiders = frozenset(file.setting.receivers) - kind.audience
    changes = [
        (value, kind._replace(knowers=outsiders)),
        (value, kind._replace(holders=frozenset(file.senders))),
    ]
    step.passes += dice.choice([[], [(("name", "x"), kind)], changes[:1], changes[1:]])


def sketch_of(scheme, setting):
    """A whole scheme with no `where`, for the oracle. This alone reads matverify's data."""
    receivers, senders = list(setting.receivers), list(setting.transmitters) or [""]
    rows = [(r, n + 1) for r in receivers for n in range(setting.receivers[r][0])]
    sketch, spelt = replace(setting, symbols={}, statements=[], at={}, known={}), {0: ZERO}
    for op in range(1, len(scheme.kind)):
        operands, kind = (
            [spelt[v] for v in scheme.inputs(op).tolist()],
            ["symbol", "sum", "mix", "slot"][scheme.kind[op]],
        )
        if kind == "slot":
            sketch.statements.append(("slot", *operands))
        for row, value in enumerate(scheme.outputs(op)):
            spelt[value] = (
                ("heard", rows[row], int(scheme.param[op])) if kind == "slot" else ("name", f"v{value}")
            )
            if kind == "symbol":
                message = scheme.message_of(value)
                sketch.symbols[f"v{value}"] = [receivers[r] for r in message.wanted_by]
                sketch.known[f"v{value}"] = [receivers[r] for r in message.known_to]
                sketch.at[f"v{value}"] = [senders[t] for t in message.held_by]
            elif kind == "mix":
                sketch.statements.append(("let", f"v{value}", ("mix", *operands)))
            elif kind == "sum":
                total = ZERO
                for (integer, _), operand in zip(scheme.sum_scalars(op), operands, strict=True):
                    total = ("add", total, ("times", integer, operand))
                sketch.statements.append(("let", f"v{value}", total))
    return sketch

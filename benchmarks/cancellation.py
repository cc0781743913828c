"""How often a small scheme full of cancellation gets a proof, and how time grows along a nulling chain.

python benchmarks/cancellation.py [SCHEMES]
"""

import random
import sys
import time
from collections import Counter
from itertools import count, islice

from matverify import parse, verify


class RandomScheme:
    """A scheme file built from the ways in which terms cancel: beams, cross-multiplication and linearity."""

    def __init__(self, seed):
        self.dice = dice = random.Random(seed)
        self.antennas = dice.randint(2, 3)
        self.receivers = "ABC"[: dice.randint(2, 3)]
        self.symbols, self.lines = [f"u{n}" for n in range(dice.randint(3, 8))], []
        self.values, self.sent = list(self.symbols), []
        for slot in range(1, dice.randint(2, len(self.symbols) - 1) + 1):
            self.slot = slot
            for _ in range(dice.randint(0, 2)):
                self.lines.append(f"let x{len(self.values)} = {self.value()}")
                self.values.append(f"x{len(self.values)}")
            parts = [self.vector() for _ in range(dice.randint(1, 3))]
            self.sent.append(parts)
            self.lines.append(f"slot {slot}: " + ", ".join(map(" + ".join, zip(*parts, strict=True))))

    def row(self, slot=None):
        return f"{self.dice.choice(self.receivers)}[{slot or self.dice.randint(1, self.slot)}]"

    def scaling(self):
        """A random multiplier, as a function of what it multiplies."""
        row, silent = self.row(), "0, " * self.dice.randrange(self.antennas)
        factor = self.dice.choice(["a", "b", "a*c", "2", "-3", str(2**31 - 1), str(2**31)])
        return self.dice.choice([lambda x: f"{row}({silent}{x})", lambda x: f"{factor}*({x})"])

    def value(self):
        dice = self.dice
        x, y = dice.choice(self.values), dice.choice(self.values)
        f, g = self.scaling(), self.scaling()
        choices = [
            f"{f(g(x))} - {g(f(x))} + {y}",
            f"{f(x)} + {g(y)}",
            f"{f(f'{x} + {y}')} - {f(y)}",
            f"mix({x}, {y})",
        ]
        if self.sent:
            slot = dice.randint(1, len(self.sent))
            row, part = self.row(slot), ", ".join(dice.choice(self.sent[slot - 1]))
            choices += [row, f"{row}({part})", f"{row} - {row}({part})", f"{f(row)} - {g(self.row(slot))}"]
        return dice.choice(choices)

    def vector(self):
        dice, x = self.dice, self.dice.choice(self.values + self.symbols)
        h, g = (f"{r}[{self.slot}]" for r in dice.sample(self.receivers, 2))
        choices = [
            [x, "0", "0"],
            [self.scaling()(x) for _ in range(3)],
            *[[f"{h}(0, {x})", f"-{h}({x})", "0"]] * 3,
        ]
        if self.antennas == 3:  # the cross product of two rows is heard by neither
            across = [f"{h}(0, {g}(0, 0, {x}), -{g}(0, {x}))", f"{h}(-{g}(0, 0, {x}), 0, {g}({x}))"]
            choices += [[*across, f"{h}({g}(0, {x}), -{g}({x}))"]] * 2
        return dice.choice(choices)[: self.antennas]

    def text(self, wanted_by):
        head = [f"antennas {self.antennas}", f"receivers {' '.join(self.receivers)}", "delay 0"]
        head += [f"symbols {u} for {' '.join(rs)}" if rs else f"noise {u}" for u, rs in wanted_by.items()]
        return "\n".join([*head, "coefficients a b c", *self.lines])

    def holding(self):
        """The scheme in which each receiver wants all that it can decode; None if that is nothing."""
        report = verify(parse(self.text(dict.fromkeys(self.symbols, self.receivers))))
        if report.violation:
            return None
        lost = {r.name: r.shortfall.undecodable if r.shortfall else () for r in report.receivers}
        wanted_by = {u: [r for r in self.receivers if u not in lost[r]] for u in self.symbols}
        return parse(self.text(wanted_by)) if any(wanted_by.values()) else None


def chain(slots):
    """Two-user zero-forcing by hand. Each slot also repeats the earlier symbols, so all hang together."""
    lines = ["antennas 2", "receivers A B", "delay 0", "let a0 = 0", "let b0 = 0"]
    for t in range(1, slots + 1):
        lines += [f"symbols u{t} for A", f"symbols v{t} for B", f"let a{t} = u{t} + a{t - 1}"]
        lines += [f"let b{t} = v{t} + b{t - 1}"]
        lines += [f"slot {t}: B[{t}](0, a{t}) + A[{t}](0, b{t}), -B[{t}](a{t}) - A[{t}](b{t})"]
    return "\n".join(lines)


def chain_with_where(slots):
    lines = ["antennas 2", "receivers A B", "delay 0"]
    for t in range(1, slots + 1):
        lines += [f"symbols u{t} for A", f"symbols v{t} for B"]
        lines += [f"let p{t} = mix(u{t}), q{t} = mix(u{t}) where B[{t}](p{t}, q{t}) = 0"]
        lines += [f"let r{t} = mix(v{t}), s{t} = mix(v{t}) where A[{t}](r{t}, s{t}) = 0"]
        lines += [f"slot {t}: p{t} + r{t}, q{t} + s{t}"]
    return "\n".join(lines)


def main(wanted):
    schemes = ((seed, scheme) for seed in count() if (scheme := RandomScheme(seed).holding()))
    verdicts, cancelling = Counter(), 0
    for seed, scheme in islice(schemes, wanted):
        report = verify(scheme)
        verdicts[report.verdict] += 1
        if report.verdict == "proved":
            cancelling += bool(report._proof.certificate.get("identities"))
        else:
            print(f"seed {seed}: {report.verdict}")
    print(f"{wanted:,} schemes that hold: {dict(verdicts)}; {cancelling:,} of the proofs use identities")
    for make in (chain, chain_with_where):
        for slots in (750, 1500, 3000):
            scheme, start = parse(make(slots)), time.process_time()
            report = verify(scheme)
            seconds = time.process_time() - start
            verdict = f"{report.verdict}, rechecked {report.rechecked}"
            print(f"{make.__name__}, {slots:,} slots: {verdict}, {seconds:.1f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)

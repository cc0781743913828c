"""How often does ``check`` name the line of a slip? docs/mistakes.md has the figures.

Slips are put into the text of files that hold, one at a time, by regular expressions that share nothing
with matverify.diagnosis. Run it from the repository's root: ``python benchmarks/slips.py``.
"""

import argparse
import random
import re
import statistics
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import matverify

EXAMPLES = Path(__file__).parent.parent / "examples"
CATALOG = [
    {"K": 2},
    {"K": 3},
    {"K": 4},
    {"K": 5},
    {"K": 6},
    {"K": 4, "j": 2},
    {"K": 3, "M": 2},
    {"K": 4, "M": 3},
    {"K": 2, "N": 2},
    {"K": 3, "N": 2},
    {"K": 3, "delay": 2},
    {"K": 3, "M": 2, "scheme": "superposed"},
    {"K": 4, "M": 2, "scheme": "superposed"},
    {"K": 4, "scheme": "tdma"},
    {"K": 4, "scheme": "zero-forcing"},
]
LARGE = [{"K": 7}]

NAME = r"[^\W\d][\w']*"
GROUP = r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
TERM = rf"(?:[\w']+\*)*{NAME}(?:\[[^\]]*\])?(?:{GROUP})?"
Slip = tuple[int, int, str]
"""The characters from one place to another of a line, and what is typed in their stead."""


def written_out(found: re.Match) -> str:
    """``a1 a2 a3`` for ``a1..a3``."""
    return " ".join(f"{found[1]}{number}" for number in range(int(found[2]), int(found[3]) + 1))


class File:
    """A file that holds, and the ways to get each of its lines wrong."""

    def __init__(self, name: str, text: str, chance: random.Random) -> None:
        self.name, self.lines, self.chance = name, text.split("\n"), chance
        scheme = matverify.parse(text)
        assert matverify.verify(scheme), f"{name} does not hold"
        self.slots, self.antennas = scheme.slots, {r.name: r.antennas for r in scheme.receivers}
        declared = re.findall(r"^(?:symbols|noise) (.*?)(?: for .*| at .*)?$", text, re.MULTILINE)
        self.symbols = re.sub(r"(\w+?)(\d+)\.\.\1(\d+)", written_out, " ".join(declared)).split()
        self.lets = [
            (index, name)
            for index, line in enumerate(self.lines)
            if line.startswith("let ")
            for name in re.findall(rf"({NAME}) = ", line.partition(" where ")[0])
        ]

    def names_before(self, index: int) -> list[str]:
        return self.symbols + [name for defined, name in self.lets if defined < index]

    def other(self, choices: list, given: object) -> str:
        """Half the time a neighbour of what is given, and else any other of the choices."""
        at = choices.index(given) if given in choices else len(choices)
        near = choices[max(0, at - 1) : at + 2] if self.chance.random() < 0.5 else choices
        return str(self.chance.choice([choice for choice in near if choice != given] or [given]))

    def slot_number(self, line: str, index: int) -> Iterator[Slip]:
        for found in re.finditer(r"\[(\d+)", line):
            yield *found.span(1), self.other(list(range(1, self.slots + 1)), int(found[1]))

    def receiver(self, line: str, index: int) -> Iterator[Slip]:
        for found in re.finditer(rf"({NAME})\[", line):
            yield *found.span(1), self.other(list(self.antennas), found[1])

    def receive_antenna(self, line: str, index: int) -> Iterator[Slip]:
        for found in re.finditer(rf"({NAME})\[\d+((?:, \d+)?)\]", line):
            if (count := self.antennas[found[1]]) > 1:
                yield *found.span(2), ", " + self.other(list(range(1, count + 1)), int(found[2][2:] or 1))

    def transmit_antenna(self, line: str, index: int) -> Iterator[Slip]:
        """Two neighbouring entries of a vector change places."""
        entry = rf"-?(?:0|{TERM})(?: [-+] {TERM})*"
        for found in re.finditer(rf"(?:: |\(|, )(?=({entry}), ({entry})(?:[,)]|$))", line):
            yield found.start(1), found.end(2), f"{found[2]}, {found[1]}"

    def symbol(self, line: str, index: int) -> Iterator[Slip]:
        """A symbol, or a name that a ``let`` gave."""
        names = self.names_before(index)
        known = {*names, *(name for defined, name in self.lets if defined == index)}
        for found in re.finditer(NAME, line):
            if found[0] in known:
                yield *found.span(), self.other(names, found[0])

    def term_dropped(self, line: str, index: int) -> Iterator[Slip]:
        """A term of a sum, or an entry of a list."""
        for found in re.finditer(rf"(?=((?: [-+]|,) {TERM})(?: [-+w]|[,)]|$))", line):
            yield *found.span(1), ""
        for found in re.finditer(rf"(?:[:=,] |\()(?=({TERM} \+ ))", line):
            yield *found.span(1), ""

    def term_added(self, line: str, index: int) -> Iterator[Slip]:
        names = self.names_before(index)
        for found in re.finditer(r"(?=[,)]| where|$)", line):
            heard = f"{self.chance.choice(list(self.antennas))}[{self.chance.randint(1, self.slots)}]"
            term = self.chance.choice([heard, self.chance.choice(names)])
            yield *found.span(), f" + {term}"

    def sign(self, line: str, index: int) -> Iterator[Slip]:
        for found in re.finditer(r"[-+] ?", line):
            yield *found.span(), {"+ ": "- ", "- ": "+ "}.get(found[0], "")

    def setting(self, line: str, index: int) -> Iterator[Slip]:
        """A receiver or a slot number in a line of the setting."""
        for found in re.finditer(r"[\w']+", line):
            if found[0] in self.antennas:
                yield *found.span(), self.other(list(self.antennas), found[0])
            elif found[0].isdigit() and " in " in line[: found.start()]:
                yield *found.span(), self.other(list(range(1, self.slots + 1)), int(found[0]))

    def slipped(self, kind: Callable, count: int) -> Iterator[tuple[int, str]]:
        """Up to so many slips of a kind, from all places alike: the number of the line, and the file."""
        setting = ("symbols", "delay", "feedback", "same", "no ", "known")
        starts = setting if kind is File.setting else ("let", "slot")
        slips = [
            (index, line[:start] + typed + line[end:])
            for index, line in enumerate(self.lines)
            if line.startswith(starts)
            for start, end, typed in kind(self, line, index)
        ]
        for index, line in self.chance.sample(slips, min(count, len(slips))):
            yield index + 1, "\n".join([*self.lines[:index], line, *self.lines[index + 1 :]])


KINDS = [
    File.slot_number,
    File.receiver,
    File.receive_antenna,
    File.transmit_antenna,
    File.symbol,
    File.term_dropped,
    File.term_added,
    File.sign,
    File.setting,
]


def texts(large: bool) -> Iterator[tuple[str, str]]:
    """The name and text of each file that holds."""
    for path in [] if large else sorted(EXAMPLES.glob("*.scheme")):
        if not path.stem.startswith("wrong_"):
            yield path.stem, path.read_text(encoding="utf-8")
    for choice in LARGE if large else CATALOG:
        name = " ".join(f"{key}={value}" for key, value in choice.items())
        yield name, matverify.export(matverify.catalog_scheme(**choice))


def outcome(number: int, text: str, seconds: float, times: list[float]) -> list[str]:
    """The columns in which a slip on the line with this number counts."""
    try:
        scheme = matverify.parse(text)
    except matverify.InputError:
        return ["unreadable"]
    begun = time.process_time()
    report = matverify.verify(scheme, repair_seconds=seconds)
    if report.verdict != "refuted":
        return ["not refuted"]
    times.append(time.process_time() - begun)
    lines = [place.line for place in report.places]
    assert 1 <= len(lines) <= 3
    counts = {
        "refuted": True,
        "named": number in lines,
        "first": number == lines[0],
        "mended": report.repairs,
    }
    return [column for column, counted in counts.items() if counted]


def print_heading(title: str) -> None:
    print(f"\n| {title} | refuted | line named | named first | edit offered | not refuted | unreadable |")
    print("|---|--:|--:|--:|--:|--:|--:|")


def print_row(name: str, row: Counter) -> None:
    rates = [
        f"{row[key] / row['refuted']:.1%}" if row["refuted"] else "" for key in ("named", "first", "mended")
    ]
    cells = [name, row["refuted"], *rates, row["not refuted"], row["unreadable"]]
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--each", type=int, default=2, help="slips of each kind in each file (default 2)")
    parser.add_argument("--repair-seconds", type=float, default=2)
    parser.add_argument("--large", action="store_true", help="the export for K = 7 in place of the rest")
    parser.add_argument("--only", default="", metavar="REGEX", help="only the files whose name matches")
    parser.add_argument("--kind", default="", metavar="REGEX", help="only the kinds of slip that match")
    parser.add_argument("--misses", action="store_true", help="print each slip whose line was not named")
    args = parser.parse_args()
    warnings.simplefilter("error", RuntimeWarning)

    by_kind: dict[str, Counter] = {kind.__name__.replace("_", " "): Counter() for kind in KINDS}
    times: list[float] = []
    print_heading("file")
    for name, text in texts(args.large):
        if not re.search(args.only, name):
            continue
        file, of_file = File(name, text, random.Random(f"{args.seed} {name}")), Counter()
        for kind, label in zip(KINDS, by_kind, strict=True):
            for number, slipped in file.slipped(kind, args.each) if re.search(args.kind, label) else ():
                columns = outcome(number, slipped, args.repair_seconds, times)
                by_kind[label].update(columns)
                of_file.update(columns)
                if args.misses and "refuted" in columns and "named" not in columns:
                    print(f"{name}:{number}: {label}{', mended elsewhere' if 'mended' in columns else ''}")
                    print(f"  - {file.lines[number - 1]}\n  + {slipped.splitlines()[number - 1]}", flush=True)
        print_row(name, of_file)
    print_heading("slip")
    for label, row in [*by_kind.items(), ("all", sum(by_kind.values(), Counter()))]:
        print_row(label, row)
    print(f"\nCPU seconds to refute and locate: median {statistics.median(times):.2f}, most {max(times):.2f}")


if __name__ == "__main__":
    main()

"""A proof for people: its inequalities in a paper's notation, as text or as LaTeX."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from matverify.bounding import wording
from matverify.bounding.latex import PREAMBLE, SETTING, latex_text
from matverify.bounding.network import members
from matverify.bounding.pasts import Family
from matverify.bounding.program import Proof
from matverify.bounding.rules import EQUALITIES, ONE, Form, Term, rates

Sum = tuple[tuple[Term, Fraction], ...]
_WIDEST_ALIGNED = 76
_JOINED = ("monotone", "submodular", "slot_monotone", "slot_submodular", "conditioning")


class Line(NamedTuple):
    """``times`` the statement that ``terms`` add up to at most 0, or to 0 if the rule is an equality."""

    times: Fraction
    rule: str
    terms: Sum


def _added(form: Form) -> Sum:
    """The form with each term once, and none that is 0."""
    total: dict[Term, Fraction] = defaultdict(Fraction)
    for term, coefficient in form:
        if not term.is_zero:
            total[term] += coefficient
    return tuple((term, value) for term, value in total.items() if value)


def _joined(found: Sequence[Line]) -> list[Line]:
    """Join lines of one rule and one multiplier wherever their sum is no longer than they are."""
    kept: dict[tuple[Fraction, str], list[Sum]] = defaultdict(list)
    for times, rule, terms in found:
        fellows = kept[times, rule]
        for other in list(fellows) if rule in _JOINED else []:
            total = _added([*other, *terms])
            if 0 < len(total) <= max(len(other), len(terms)):
                fellows.remove(other)
                terms = total
        fellows.append(terms)
    return [Line(times, rule, terms) for (times, rule), sums in kept.items() for terms in sums]


def lines(family: Family, proof: Proof) -> list[Line]:
    """The steps that say something once alike receivers are not told apart, from small pasts to large."""
    merged: dict[tuple[str, Sum], Fraction] = defaultdict(Fraction)
    for step, times in proof:
        merged[step.rule, _added([(family.in_order(term), value) for term, value in step.form])] += times
    found = [
        Line(times, rule, terms) if times > 0 else Line(-times, rule, tuple((t, -c) for t, c in terms))
        for (rule, terms), times in merged.items()
        if terms and times
    ]

    def place(line: Line) -> tuple[float, int]:
        """A line belongs between the smallest and the largest past that it speaks of."""
        sizes = [term.past.bit_count() for term, _ in line.terms if term.kind in "hf"] or [0]
        if line.rule == "chain":
            return sizes[0], -1 if line.terms[0][1] < 0 else len(wording.REASONS)
        return (min(sizes) + max(sizes)) / 2, list(wording.REASONS).index(line.rule)

    return sorted(_joined(found), key=place)


class _Text:
    """Terms and sums as plain text."""

    at_most, tilde, before = "≤", "Ỹ", "[<t]"

    def __init__(self, family: Family) -> None:
        self.network = family.network
        self.receivers, _ = wording.node_names(self.network)
        self.messages = wording.message_names(self.network.messages, self.receivers)

    def words(self, text: str) -> str:
        """Text that may hold the user's names."""
        return text

    def indexed(self, letter: str, index: str) -> str:
        return f"{letter}_{index}"

    def number(self, value: Fraction) -> str:
        return str(value)

    def entropy(self, of: Sequence[str], given: Sequence[str] = ()) -> str:
        return f"h({', '.join(of)}{' | ' if given else ''}{', '.join(given)})"

    def over_slots(self, state: int) -> str:
        return "Σ" if len(self.network.states) == 1 else self.indexed("Σ", str(state + 1))

    def term(self, term: Term) -> str:
        network = self.network
        messages = [self.messages[m] for m in members(term.past >> network.K)]
        if term.kind == "d":
            return self.indexed("d", messages[0])
        known = [self.indexed("W", name) for name in messages]
        outputs = [self.indexed("Y", self.receivers[r]) for r in members(term.past & network.outputs)]
        if term.kind == "h":
            return self.entropy(known + outputs)
        now = [self.indexed("Y", self.receivers[r]) + "[t]" for r in members(term.antennas.named)]
        if fresh := term.antennas.fresh:
            now.append(self.indexed(self.tilde, "1" if fresh == 1 else f"1:{fresh}") + "[t]")
        return (
            f"{self.over_slots(term.state)} {self.entropy(now, known + [y + self.before for y in outputs])}"
        )

    def side(self, terms: Sum, sign: int) -> str:
        """The terms with this sign, added up."""
        parts = [
            self.number(abs(value)) if term == ONE else
            self.term(term) if abs(value) == 1 else f"{self.number(abs(value))} {self.term(term)}"
            for term, value in terms
            if value * sign > 0
        ]  # fmt: skip
        return " + ".join(parts) or "0"

    def statement(self, terms: Sum, equality: bool = False) -> str:
        return f"{self.side(terms, 1)} {'=' if equality else self.at_most} {self.side(terms, -1)}"

    def formula(self, text: str) -> str:
        """A formula within a sentence."""
        return text

    def legend(self, family: Family) -> Iterator[str]:
        """Sentences that explain the notation."""
        network, formula = self.network, self.formula
        yield (
            "Entropies are given all channels, and divided by the number of slots and by log SNR. "
            f"{formula('W')} is a message and {formula('d')} its DoF. {formula('Y')} is all that a receiver "
            f"hears, {formula('Y[t]')} its part in slot {formula('t')}, and {formula('Y' + self.before)} its "
            f"part before. {formula(self.indexed(self.tilde, '1:a') + '[t]')} is what any {formula('a')} "
            "antennas hear whose channels are not yet known; no transmitter can tell them apart."
        )
        for number, state in enumerate(network.states):
            which = f"the slots with CSIT {wording.letters(network, state)}, a share of {state.share}"
            slots = "all slots" if state.share == 1 else which
            yield f"{formula(self.over_slots(number))} adds over {slots}."
        for group in family.classes:
            if len(group) > 1:
                names = self.words(", ".join(self.receivers[r] for r in group))
                yield f"Receivers {names} are alike, so each term stands for its average over their orders."


class _Latex(_Text):
    """The same in LaTeX's math mode."""

    at_most, tilde, before = r"\le", r"\tilde{Y}", "^{t-1}"

    def indexed(self, letter: str, index: str) -> str:
        return rf"{letter}_{{\textup{{{latex_text(index)}}}}}"

    def words(self, text: str) -> str:
        return latex_text(text)

    def number(self, value: Fraction) -> str:
        return (
            str(value) if value.denominator == 1 else rf"\tfrac{{{value.numerator}}}{{{value.denominator}}}"
        )

    def entropy(self, of: Sequence[str], given: Sequence[str] = ()) -> str:
        return super().entropy(of, given).replace(" | ", r" \mid ").replace(", ", r",\allowbreak ")

    def over_slots(self, state: int) -> str:
        return r"\sum_t" if len(self.network.states) == 1 else rf"\sum_{{t \in S_{{{state + 1}}}}}"

    def formula(self, text: str) -> str:
        return f"${text}$"


def _conclusion(family: Family, weights: Sequence[Fraction], bound: Fraction) -> Sum:
    network = family.network
    every_rate = rates(network, ((1 << len(network.messages)) - 1) << network.K)
    return (
        *((rate, weight) for rate, weight in zip(every_rate, weights, strict=True) if weight),
        (ONE, -bound),
    )


def claim_text(family: Family, weights: Sequence[Fraction], bound: Fraction) -> str:
    """What is proved, as in ``d_A + d_B ≤ 4/3``. The middle of a long sum is left out."""
    notation = _Text(family)
    parts = notation.side(_conclusion(family, weights, bound), 1).split(" + ")
    return f"{' + '.join(parts if len(parts) <= 9 else [*parts[:3], '…', parts[-1]])} ≤ {bound}"


def _scope(family: Family, linear: bool) -> str:
    return f"for {wording.schemes_covered(family.network, linear)}"


def as_text(family: Family, proof: Proof, weights: Sequence[Fraction], bound: Fraction, linear: bool) -> str:
    """The proof as plain text, a line for each inequality."""
    notation = _Text(family)
    rows = [
        (
            f"{line.times} ×",
            notation.statement(line.terms, line.rule in EQUALITIES),
            wording.REASONS[line.rule],
        )
        for line in lines(family, proof)
    ]
    first = max(len(times) for times, _, _ in rows)
    second = min(max(len(statement) for _, statement, _ in rows), _WIDEST_ALIGNED)
    table = [f"{times:>{first}}  {statement:<{second}}  ({reason})" for times, statement, reason in rows]
    total = notation.statement(_conclusion(family, weights, bound))
    legend = textwrap.fill(" ".join(notation.legend(family)), 108)
    setting = textwrap.fill(f"{SETTING}: {wording.whole_setting(family.network)}.", 108)
    return "\n".join([setting, legend, "", *table, "", f"The sum is {total}, {_scope(family, linear)}.", ""])


def as_latex(family: Family, proof: Proof, weights: Sequence[Fraction], bound: Fraction, linear: bool) -> str:
    """The proof as a LaTeX document."""
    network = family.network
    notation = _Latex(family)
    rows = [
        rf"${notation.number(line.times)} \times$ "
        rf"& ${notation.statement(line.terms, line.rule in EQUALITIES)}$ "
        rf"& {wording.REASONS[line.rule]} \\"
        for line in lines(family, proof)
    ]
    total = notation.statement(_conclusion(family, weights, bound))
    return "\n".join(
        [
            PREAMBLE,
            rf"\noindent\textbf{{{SETTING}:}} {latex_text(wording.whole_setting(network))}.",
            "",
            r"\medskip\noindent " + "\n".join(notation.legend(family)),
            "",
            r"\renewcommand{\arraystretch}{1.4}",
            r"\begin{longtable}{r>{\raggedright\arraybackslash}p{0.62\textwidth}l}",
            *rows,
            r"\end{longtable}",
            rf"\noindent The sum is ${total}$, {_scope(family, linear)}.",
            r"\end{document}",
            "",
        ]
    )

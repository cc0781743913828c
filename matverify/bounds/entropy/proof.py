"""A proof for people: its inequalities in a paper's notation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from matverify.bounds import wording
from matverify.bounds.entropy.naming import Naming
from matverify.bounds.entropy.program import Proof
from matverify.bounds.entropy.rules import EQUALITIES, ONE, Term, Terms, rates
from matverify.bounds.network import Network, members, state_of
from matverify.bounds.printing import WrittenProof, plain

Sum = tuple[tuple[Term, Fraction], ...]
_JOINED = ("monotone", "submodular", "slot_monotone", "slot_submodular", "conditioning")


class _Line(NamedTuple):
    """``times`` the statement that ``terms`` add up to at most 0, or to 0 if the rule is an equality."""

    times: Fraction
    rule: str
    terms: Sum


def _added(form: Terms) -> Sum:
    """The form with each term once, and none that is 0."""
    total: dict[Term, Fraction] = defaultdict(Fraction)
    for term, coefficient in form:
        if not term.is_zero:
            total[term] += coefficient
    return tuple((term, value) for term, value in total.items() if value)


def _joined(found: Sequence[_Line]) -> list[_Line]:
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
    return [_Line(times, rule, terms) for (times, rule), sums in kept.items() for terms in sums]


def _lines(naming: Naming, proof: Proof) -> list[_Line]:
    """The steps that say something once alike receivers are not told apart, from small pasts to large."""
    merged: dict[tuple[str, Sum], Fraction] = defaultdict(Fraction)
    for step, times in proof:
        merged[step.rule, _added([(naming.in_order(term), value) for term, value in step.form])] += times
    found = [
        _Line(times, rule, terms) if times > 0 else _Line(-times, rule, tuple((t, -c) for t, c in terms))
        for (rule, terms), times in merged.items()
        if terms and times
    ]

    def place(line: _Line) -> tuple[float, int]:
        """A line belongs between the smallest and the largest past that it speaks of."""
        sizes = [term.past.bit_count() for term, _ in line.terms if term.kind in "hf"] or [0]
        if line.rule == "chain":
            return sizes[0], -1 if line.terms[0][1] < 0 else len(wording.REASONS)
        return (min(sizes) + max(sizes)) / 2, list(wording.REASONS).index(line.rule)

    return sorted(_joined(found), key=place)


class _Notation:
    """Terms and sums as formulas."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.receivers, self.transmitters = wording.node_names(network)
        self.messages = wording.message_names(network.messages, self.receivers)

    def over_slots(self, state: int) -> str:
        return "Σ" if len(self.network.states) == 1 else f"Σ_{{{state + 1}}}"

    def term(self, term: Term) -> str:
        network = self.network
        messages = [self.messages[m] for m in members(term.past >> network.K)]
        if term.kind == "d":
            return f"d_{{{messages[0]}}}"
        known = [f"W_{{{name}}}" for name in messages]
        outputs = [f"Y_{{{self.receivers[r]}}}" for r in members(term.past & network.outputs)]
        if term.kind == "h":
            return f"h({', '.join(known + outputs)})"
        now = [f"Y_{{{self.receivers[r]}}}[t]" for r in members(term.antennas.named)]
        for group, count in term.antennas.counts():
            source = f";{','.join(self.transmitters[t] for t in network.groups[group])}" if group else ""
            numbers = "1" if count == 1 else f"1:{count}"
            now.append(f"Ỹ_{{{numbers}{source}}}[t]")
        given = ", ".join(known + [f"{output}[<t]" for output in outputs])
        return f"{self.over_slots(term.state)} h({', '.join(now)}{' | ' if given else ''}{given})"

    def multiple(self, term: Term, times: Fraction) -> str:
        if term == ONE:
            return str(times)
        return self.term(term) if times == 1 else f"{times} {self.term(term)}"

    def statement(self, terms: Sum, equality: bool = False) -> str:
        left = " + ".join(self.multiple(term, value) for term, value in terms if value > 0)
        right = " + ".join(self.multiple(term, -value) for term, value in terms if value < 0)
        return f"{left or 0} {'=' if equality else '≤'} {right or 0}"

    def summands(self, weights: Sequence[Fraction]) -> list[str]:
        weighted = zip(rates(self.network, self.network.all_messages), weights, strict=True)
        return [self.multiple(rate, weight) for rate, weight in weighted if weight]

    def legend(self, naming: Naming) -> Iterator[str]:
        """Sentences that explain the notation."""
        yield (
            "Entropies are given all channels, and divided by the number of slots and by log SNR. $W$ is a "
            "message and $d$ its DoF. $Y$ is all that a receiver hears, $Y[t]$ its part in slot $t$, and "
            "$Y[<t]$ its part before. $Ỹ_{1:a}[t]$ is what any $a$ antennas hear whose channels are not yet "
            "known; no transmitter can tell them apart."
        )
        if len(self.network.groups) > 1:
            yield "Such antennas hear every transmitter, or those named after a semicolon."
        for number, state in enumerate(self.network.states):
            kinds = [kind for kind in self.network.kinds if state_of(kind) == state[1:]]
            csit = " or ".join(dict.fromkeys(wording.letters(self.network, kind) for kind in kinds))
            first = self.network.first[kinds[0]]
            which = f"the slots with CSIT {csit}, such as slot {first}, a share of {state.share}"
            yield f"${self.over_slots(number)}$ adds over {'all slots' if state.share == 1 else which}."
        for group in naming.classes:
            if len(group) > 1:
                names = ", ".join(self.receivers[r] for r in group)
                yield f"Receivers {names} are alike, so each term stands for its average over their orders."


def weighted_sum(network: Network, weights: Sequence[Fraction]) -> str:
    """What is bounded, as in ``d_A + d_B``. The middle of a long sum is left out."""
    parts = _Notation(network).summands(weights)
    return plain(" + ".join(parts if len(parts) <= 9 else [*parts[:3], "…", parts[-1]]))


def written(
    naming: Naming, proof: Proof, weights: Sequence[Fraction], bound: Fraction, linear: bool
) -> WrittenProof:
    """The proof in words and formulas."""
    network, notation = naming.network, _Notation(naming.network)
    lines = tuple(
        (str(times), notation.statement(terms, rule in EQUALITIES), wording.REASONS[rule])
        for times, rule, terms in _lines(naming, proof)
    )
    claim = f"{' + '.join(notation.summands(weights))} ≤ {bound}"
    conclusion = f"The sum is ${claim}$, for {wording.schemes_covered(network, linear)}."
    legend = list(notation.legend(naming))
    if any(isinstance(step.where.get("versus"), list) for step, _ in proof):
        legend.append("Rule 7 may take several receivers as one, which has all their antennas.")
    return WrittenProof(wording.whole_setting(network), " ".join(legend), lines, conclusion)

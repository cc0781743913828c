"""Which of a slot's symbols reach each antenna, as found at one random point."""

from collections.abc import Iterator
from functools import cached_property

from matverify.explanation.walks import Walker
from matverify.model.coefficients import definition
from matverify.model.evaluation import Form, behind, evaluate, unknowns
from matverify.model.scheme import APPLY, SYMBOL
from matverify.verifier.conditions import Conditions
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.point import Point


class Arrivals:
    """``conditions`` are the scheme's, if the verifier has read them already."""

    def __init__(self, walker: Walker, conditions: Conditions | None) -> None:
        self._walker, self._scheme, self._conditions = walker, walker.scheme, conditions
        self._written_out: dict[int, Form] = {}

    @cached_property
    def _point(self) -> Point:
        sampler = Sampler(self._scheme, 0, None)
        conditions = self._conditions or sampler.conditions
        point = conditions.point(sampler.draw(0))
        if conditions.unsolvable:  # it nulls nothing, so its mixes stay random
            for unknown in unknowns(self._scheme, conditions.unsolvable):
                point.chosen.pop(unknown, None)
        return point

    def of(self, slot: int) -> Iterator[tuple[list[int], list[int]]]:
        """For each receive antenna: the symbols that arrive, and those that have a link to it but cancel."""
        scheme, walker = self._scheme, self._walker
        heard, symbols = scheme.outputs(scheme.slot_ops[slot - 1]), walker.symbols_in(walker.sent(slot))
        precoding = [v for v in walker.behind(walker.sent(slot), walker.precodes) if walker.precodes(v)]
        ops = scheme.op_of[precoding]
        uses_own_channel = ((scheme.kind[ops] == APPLY) & (scheme.param[ops] == slot)).any()
        if not (uses_own_channel or len(scheme.irregular)):
            yield from [(symbols, [])] * len(heard)
            return
        forms = self._evaluated({symbol: {symbol: 1} for symbol in symbols}, [*precoding, *heard])
        for value in heard:
            linked = walker.symbols_in([operand for _, operand in definition(scheme, value)])
            arriving = [symbol for symbol in linked if forms[value].get(symbol)]
            if scheme.setting.repeats:  # a beam made with an earlier slot's channel passes for a carrier
                arriving = [s for s in arriving if self._messages(s) & self._messages(value)]
            yield arriving, sorted(set(linked) - set(arriving))

    def _messages(self, value: int) -> set[int]:
        """The messages that are in a value once all has cancelled."""
        scheme, forms = self._scheme, self._written_out
        needed = behind(scheme, [value], forms)
        forms.update({v: {v: 1} for v in needed if self._walker.kind(v) == SYMBOL})
        return {symbol for symbol, entry in self._evaluated(forms, needed)[value].items() if entry}

    def _evaluated(self, forms: dict[int, Form], values: list[int]) -> dict[int, Form]:
        scheme, ring = self._scheme, self._point.ring
        for value in values:
            if value not in forms:
                operands = scheme.inputs(scheme.op_of[value]).tolist()
                self._walker.spend(sum(len(forms.get(operand, ())) for operand in operands))
                evaluate(scheme, ring, forms, [value])
        return forms

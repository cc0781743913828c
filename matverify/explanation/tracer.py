"""Reading each slot's description off a scheme."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from matverify.explanation.flow import CARRIER, PRECODING
from matverify.explanation.notation import Notation, listed
from matverify.explanation.slots import FOLDED, LEFT_OUT, Carrier, Equation, Transmission
from matverify.scheme.model import APPLY, EARLY, SLOT
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.relations import Coefficients, System

_WORK = 3_000_000  # terms followed, which takes a few seconds
_DEFINITIONS = 24


class Tangled(Exception):
    """Following the scheme's definitions would take too long."""


class Tracer:
    """Follows a scheme's definitions back from its slots. Raises :class:`Tangled` if that takes too long."""

    def __init__(self, notation: Notation, slots: int) -> None:
        self.notation, self.flow, self.scheme = notation, notation.flow, notation.flow.scheme
        scheme = self.scheme
        self._op_of, self._kind = scheme.op_of.tolist(), scheme.kind.tolist()
        self._role, self._masks = self.flow.role.tolist(), self.flow.masks(np.arange(scheme.size)).tolist()
        self._work = 0
        self._defined: set[int] = set()
        self._carried: dict[int, dict[tuple[int, bool], list[int]]] = defaultdict(dict)
        for slot in range(1, slots + 1):
            for symbol in self._symbols(slot):
                for equation, part in self._origins(symbol):
                    self._carried[equation].setdefault((symbol, part), []).append(slot)

    def _behind(self, values: Sequence[int], opens: Callable[[int], bool]) -> list[int]:
        """These values, and the operands of each that ``opens``, and so on; in order of definition."""
        found, opened, pending = set(values), set(), list(values)
        while pending:
            value = pending.pop()
            if (op := self._op_of[value]) not in opened and opens(value):
                opened.add(op)
                operands = self.scheme.inputs(op).tolist()
                self._work += len(operands)
                pending += set(operands) - found
                found.update(operands)
        if self._work > _WORK:
            raise Tangled
        return sorted(found - {0})

    def _precodes(self, value: int) -> bool:
        return bool(self._role[self._op_of[value]] == PRECODING and self._kind[self._op_of[value]] != EARLY)

    def _sent(self, slot: int) -> list[int]:
        sent: list[int] = self.scheme.inputs(self.scheme.slot_ops[slot - 1]).tolist()
        return sent

    def _symbols(self, slot: int) -> list[int]:
        return self._held(self._sent(slot))

    def _held(self, values: Sequence[int]) -> list[int]:
        """The symbols in these values, looking through precoding."""
        return [value for value in self._behind(values, self._precodes) if not self._precodes(value)]

    def _origins(self, symbol: int) -> Iterator[tuple[int, bool]]:
        """The heard equations that a symbol is made from, and whether it takes only a part of each."""
        scheme = self.scheme
        for value in self._behind([symbol], lambda v: self._kind[self._op_of[v]] < SLOT):
            op = self._op_of[value]
            if self._kind[op] < SLOT or (slot := int(scheme.param[op])) > scheme.slots:
                continue
            part = self._kind[op] == APPLY
            if not part or (self._role[op] == CARRIER and self._draws_on(op, slot)):
                yield int(scheme.first[scheme.slot_ops[slot - 1]] + value - scheme.first[op]), part

    def _draws_on(self, op: int, slot: int) -> bool:
        """Whether R[t](v) holds a symbol of slot t. If not, it only uses an old channel as a precoder."""
        return not set(self._symbols(slot)).isdisjoint(self._held(self.scheme.inputs(op).tolist()))

    def _arriving(self, slot: int, symbols: list[int]) -> Iterator[list[int]]:
        """The symbols in each equation of a slot. Only its own channel can null one, as a draw shows."""
        scheme, heard = self.scheme, self.scheme.outputs(self.scheme.slot_ops[slot - 1])
        precoding = [v for v in self._behind(self._sent(slot), self._precodes) if self._precodes(v)]
        ops = scheme.op_of[precoding]
        if not ((scheme.kind[ops] == APPLY) & (scheme.param[ops] == slot)).any():
            yield from [symbols] * len(heard)
            return
        self._work += int(scheme.widths[ops].sum()) * len(heard)
        if self._work > _WORK:
            raise Tangled
        sampler = Sampler(scheme, 0, None)
        point, values = Coefficients(scheme, sampler.conditions, sampler.draw(0)), [*precoding, *heard]
        rows = dict(
            zip(values, point.rows(System.of(scheme, scheme.operands, np.array(values))), strict=True)
        )
        for equation in heard:
            weights = defaultdict(int, {equation: 1})
            for value in [equation, *reversed(precoding)]:
                if weight := weights[value] % point.prime:
                    for operand, entry in rows[value].items():
                        weights[operand] += weight * entry
            yield [symbol for symbol in symbols if weights[symbol] % point.prime]

    def definitions(self, values: Sequence[int]) -> tuple[str, ...]:
        """Define the names behind these values that have not been defined yet."""
        notation = self.notation

        def is_new(value: int) -> bool:
            return notation.is_defined(value) and value not in self._defined

        behind = [value for value in self._behind(values, is_new) if is_new(value)]
        self._defined.update(behind)
        named = list(islice((v for v in behind if not notation.is_inline(v)), _DEFINITIONS + 1))
        if len(named) <= _DEFINITIONS:
            return tuple(f"{notation[v]} = {notation.definition(v)}" for v in named)
        lines = []
        for value in sorted(set(values).intersection(behind))[:_DEFINITIONS]:
            held = [notation.shown(v) for v in self._held([value])]
            if not notation.is_inline(value):
                folded = f"{FOLDED} {listed(held)}"
                lines.append(
                    f"{notation[value]} = {folded if self._precodes(value) else notation.definition(value)}"
                )
        return (*lines, LEFT_OUT)

    def _audience(self, symbols: Sequence[int]) -> tuple[str, ...]:
        mask = 0
        for symbol in symbols:
            mask |= self._masks[symbol]
        return self.flow.receivers(mask)

    def transmission(self, slot: int, needs: Mapping[str, set[int]] | None) -> Transmission:
        """Describe a slot. ``needs`` gives the values that each receiver's decoding uses."""
        scheme, notation = self.scheme, self.notation
        op, symbols = scheme.slot_ops[slot - 1], self._symbols(slot)
        shown = {symbol: notation.shown(symbol) for symbol in symbols}
        heard = []
        for value, owner, held in zip(
            scheme.outputs(op), scheme.row_owner.tolist(), self._arriving(slot, symbols), strict=True
        ):
            carriers = [
                Carrier(
                    notation.shown(symbol),
                    notation.definition(symbol, True) if notation.is_defined(symbol) else notation[symbol],
                    tuple(slots),
                    part,
                )
                for (symbol, part), slots in self._carried[value].items()
            ]
            equation = Equation(
                name=notation[value],
                formula=notation.equation(value, [shown[symbol] for symbol in held]),
                heard_by=scheme.receivers[owner].name,
                useful_to=self._audience(held),
                needed_by=None if needs is None else tuple(r for r, used in needs.items() if value in used),
                foreign=tuple(shown[symbol] for symbol in held if not self._masks[symbol] >> owner & 1),
                nulled=tuple(shown[symbol] for symbol in sorted(set(symbols) - set(held))),
                carriers=tuple(carriers),
            )
            heard.append(equation)
        return Transmission(
            slot=slot,
            phase=int(self.flow.depth[op]),
            useful_to=self._audience(symbols),
            sent=tuple(map(notation.shown, self._sent(slot))),
            symbols=tuple(shown.values()),
            definitions=self.definitions(self._sent(slot)),
            heard=tuple(heard),
        )

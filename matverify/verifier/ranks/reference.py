"""The reference engine, on galois: as plain as can be, and every faster engine is tested against it.

It reads the scheme's columns and the setting's statements itself, draws its own numbers and solves each
``where`` over all symbols, so that it shares no code with the engines that it checks.
"""

import random
from collections import defaultdict
from math import prod
from typing import Any

import numpy as np

from matverify.model.scheme import MIX, SUM, SYMBOL, Scheme, Where

_COMPILE_ABOVE = 20_000  # compiling a new field's arithmetic takes longer than a smaller scheme does


class Reference:
    """A scheme at one random point. Row v of ``values`` is the value v as a combination of the symbols.

    ``where_ranks`` has the rank of each ``where``'s equations, up to the first that has no solution here.
    """

    def __init__(self, scheme: Scheme, prime: int, seed: str) -> None:
        import galois

        self._scheme, self._prime = scheme, prime
        small = scheme.size * scheme.symbols <= _COMPILE_ABOVE
        self._field = galois.GF(prime, compile="python-calculate" if small else "auto")
        dice = random.Random(seed)
        self._numbers: dict[Any, int] = defaultdict(lambda: dice.randrange(prime))
        self._symbols = [v for v in range(scheme.size) if scheme.kind[scheme.op_of[v]] == SYMBOL]
        self.values = self._field.Zeros((scheme.size, len(self._symbols)))
        self.values[self._symbols] = self._field.Identity(len(self._symbols))
        self.where_ranks: list[int] = []

        done = 0
        for where in scheme.wheres:
            first, last = scheme.op_of[where.values[0]], scheme.op_of[where.values[-1]]
            self._run(range(done, first))
            if not self._solve(where, range(first, last + 1)):
                return
            done = first
        self._run(range(done, len(scheme.kind)))

    def _entry(self, op: int, row: int, position: int) -> int:
        scheme, setting = self._scheme, self._scheme.setting
        if scheme.kind[op] == SUM:
            integer, named = scheme.sum_scalars(op)[position]
            return integer * prod(self._numbers["named", n] for n in named) % self._prime
        if scheme.kind[op] == MIX:
            return self._numbers["mix", scheme.outputs(op)[row], position]
        slot, receiver = int(scheme.param[op]), setting.row_owner[row]
        if any(scope.covers(receiver, setting.antenna_owner[position], slot) for scope in setting.absent):
            return 0
        if self._is_deaf(receiver, setting.antenna_owner[position], slot):
            return 0
        groups = [
            set(s.slots or ()) for s in setting.repeats if s.receivers is None or receiver in s.receivers
        ]
        alike = {slot}
        while joining := [group for group in groups if group & alike and not group <= alike]:
            alike.update(*joining)
        return self._numbers["channel", min(alike), row, position]

    def _is_deaf(self, receiver: int, sender: int, slot: int) -> bool:
        """A node does not hear itself, nor anyone if it is half duplex and some copy has it send."""
        scheme, setting = self._scheme, self._scheme.setting
        name = setting.receivers[receiver].name
        if setting.transmitters[sender].name == name:
            return True
        half = [t for s in setting.half_duplex for t in s.transmitters or ()]
        if slot > scheme.slots or name not in [setting.transmitters[t].name for t in half]:
            return False
        together = scheme.slot_ops[(slot - 1) % scheme.period :: scheme.period]
        entries = (
            pair for op in together for pair in zip(scheme.inputs(op), setting.antenna_owner, strict=False)
        )
        return any(value and setting.transmitters[t].name == name for value, t in entries)

    def _run(self, ops: range) -> None:
        for op in ops:
            if len(operands := self._scheme.inputs(op)):
                outputs = self._scheme.outputs(op)
                total = self._field.Zeros((len(outputs), len(self._symbols)))
                for position, operand in enumerate(operands):
                    column = self._field([self._entry(op, row, position) for row in range(len(outputs))])
                    total += column[:, None] * self.values[operand]
                self.values[outputs.start : outputs.stop] = total

    def _solve(self, where: Where, ops: range) -> bool:
        """The conditions are affine in the unknowns, so trying each at 1 in turn gives their matrix."""
        scheme = self._scheme
        unknowns = [("mix", mix, n) for mix in where.mixes for n in range(scheme.widths[scheme.op_of[mix]])]
        drawn, tried = [self._numbers[unknown] for unknown in unknowns], []
        for one in [*unknowns, None]:
            self._numbers.update({unknown: int(unknown == one) for unknown in unknowns})
            self._run(ops)
            tried.append(self.values[list(where.conditions)].ravel().tolist())
        matrix = self._field(tried)  # as (unknown or constant, equation)
        matrix[:-1] -= matrix[-1]
        solution = self._field([*drawn, 1])
        reduced = [row for row in matrix.T.row_reduce() if np.count_nonzero(row)]
        for row in reduced:
            pivot = np.flatnonzero(row)[0]
            if pivot == len(unknowns):
                return False
            solution[pivot] -= (row * solution).sum()
        self._numbers.update(zip(unknowns, solution.tolist(), strict=False))
        self.where_ranks.append(len(reduced))
        return True

    def ranks(self, receiver: int) -> tuple[int, int, int]:
        """The rank of what a receiver hears beyond what it knows: whole, less what it wants, less the
        secrets.
        """
        scheme, messages = self._scheme, [self._scheme.message_of(symbol) for symbol in self._symbols]
        rows = [row for row, owner in enumerate(scheme.setting.row_owner) if owner == receiver]
        heard = self.values[[scheme.outputs(op)[row] for op in scheme.slot_ops for row in rows]]

        def rank(columns: list[bool]) -> int:
            return int(np.linalg.matrix_rank(heard[:, np.array(columns)])) if any(columns) else 0

        whole = rank([receiver not in m.known_to for m in messages])
        unwanted = rank([receiver not in m.known_to + m.wanted_by for m in messages])
        if not any(receiver in m.secret_from for m in messages):
            return whole, unwanted, whole
        return whole, unwanted, rank([receiver not in m.known_to + m.secret_from for m in messages])

"""Peeling whole definitions, and finding what is left when that stops.

An operation can be peeled once it has as many known outputs as unknown operands: those outputs give the
operands, and the operands give the other outputs. Only structure is used; step_ranks.py checks the ranks.
"""

from typing import cast

import numpy as np

from matverify.model.scheme import Indices, Scheme
from matverify.runtime import compiled
from matverify.verifier.plans.relations import System, nonzero_operands

UNKNOWN = 2**31 - 1
"""The step at which a value that is not yet known becomes known."""
BLOCK = -1
"""In place of an operation, marks a step that solves a block of relations."""
_USED, _VISITED = 1, 2  # an unknown value that a relation or a target needs; and once it has been followed
_WIDE_WAVE = 20_000  # steps; so many are worth sorting


def unsigned(*arrays: Indices) -> tuple[Indices, ...]:
    """The same ``int32`` indices, typed so that compiled loops need not allow for negative ones."""
    return tuple(cast(Indices, array.view(np.uint32)) for array in arrays)


def _list_users(
    start: Indices, operands: Indices, arity: Indices, user_start: Indices, users: Indices
) -> int:
    """Count each operation's distinct operands, and list under each value the operations that use it."""
    for value in operands:
        user_start[value + 2] += 1
    for value in range(2, len(user_start)):
        user_start[value] += user_start[value - 1]
    for op in range(len(arity)):
        for position in range(start[op], start[op + 1]):
            value = operands[position]
            users[user_start[value + 1]] = op
            user_start[value + 1] += 1
    for value in range(len(user_start) - 2):
        previous = -1
        for place in range(user_start[value], user_start[value + 1]):
            if users[place] == previous:
                users[place] = 0  # operation 0 defines zero, and is never peeled
            else:
                previous = users[place]
                arity[previous] += 1
    return 0


def _users_by_sorting(scheme: Scheme, operands: Indices) -> tuple[Indices, Indices, Indices]:
    """What :func:`_list_users` fills in. Sorting is slower than that loop only once it is compiled."""
    order = np.argsort(operands, kind="stable")
    values, users = (
        operands[order],
        np.repeat(np.arange(len(scheme.kind), dtype=np.int32), scheme.widths)[order],
    )
    users[1:][(users[1:] == users[:-1]) & (values[1:] == values[:-1])] = 0
    arity = np.bincount(users, minlength=len(scheme.kind))
    user_start = np.append(0, np.cumsum(np.bincount(operands, minlength=scheme.size + 1)))
    return arity.astype(np.int32), user_start.astype(np.int32), users


def _peel(
    first: Indices,
    start: Indices,
    operands: Indices,
    op_of: Indices,
    user_start: Indices,
    users: Indices,
    when: Indices,
    gap: Indices,
    steps: Indices,
    unknowns: Indices,
    counts: Indices,
    learnt: Indices,
) -> int:
    """Count the values ``learnt`` as known, and peel every operation that becomes ready.

    A *wave* is the operations that the wave before made ready. The loop stops before a wide one, to sort it.
    ``gap`` is each operation's unknown operands less its known outputs, and it is ready at 0.
    ``steps`` is also the queue: ``counts`` holds how many are taken, and how many are taken or ready.
    """

    def count_as_operand(value: int, ready: int) -> int:
        """Narrow the gap of each operation that reads the value."""
        for place in range(user_start[value], user_start[value + 1]):
            op = users[place]
            gap[op] -= 1
            if gap[op] == 0:
                steps[ready] = op
                ready += 1
        return ready

    def count_as_known(value: int, ready: int) -> int:
        """The same, and for the operation that defines it."""
        op = op_of[value]
        gap[op] -= 1
        if gap[op] == 0:
            steps[ready] = op
            ready += 1
        return count_as_operand(value, ready)

    taken, ready = counts[0], counts[1]
    wave_end = ready
    for value in learnt:
        ready = count_as_known(value, ready)
    while taken < ready:
        if taken == wave_end:
            if ready - taken >= _WIDE_WAVE:
                break
            wave_end = ready
        op = steps[taken]
        taken += 1
        for position in range(start[op], start[op + 1]):
            value = operands[position]
            if when[value] == UNKNOWN:
                when[value] = taken
                unknowns[taken - 1] += 1
                ready = count_as_known(value, ready)
        for value in range(first[op], first[op + 1]):
            if when[value] == UNKNOWN:
                when[value] = taken
                if user_start[value] < user_start[value + 1]:  # much that is heard is never used
                    ready = count_as_operand(value, ready)
    counts[0], counts[1] = taken, ready
    return 0


def _reach(
    first: Indices,
    start: Indices,
    operands: Indices,
    op_of: Indices,
    user_start: Indices,
    users: Indices,
    when: Indices,
    ops: int,
    targets: Indices,
    used: Indices,
    waiting: Indices,
    found: Indices,
) -> int:
    """List the operations, among the first ``ops``, that tie the targets to something known."""
    for op in range(ops - 1, 0, -1):
        for value in range(first[op], first[op + 1]):
            if when[value] != UNKNOWN or used[value]:
                for position in range(start[op], start[op + 1]):
                    waiting[op] = 1
                    if when[operands[position]] == UNKNOWN:
                        used[operands[position]] = _USED
                break

    def visit(value: int, count: int) -> int:
        if used[value] == _USED:
            used[value] = _VISITED
            for place in range(user_start[value] - 1, user_start[value + 1]):
                op = users[place] if place >= user_start[value] else op_of[value]
                if waiting[op]:
                    waiting[op] = 0
                    found[count] = op
                    count += 1
        return count

    count = done = 0
    for value in targets:
        count = visit(value, count)
    while done < count:
        op = found[done]
        done += 1
        for position in range(start[op], start[op + 1]):
            count = visit(operands[position], count)
        for value in range(first[op], first[op + 1]):
            count = visit(value, count)
    return count


def _distinct(values: Indices) -> Indices:
    """As ``np.unique``, which is many times slower on millions of values."""
    ordered = np.sort(values.astype(np.int32))
    return ordered.compress(np.append(True, ordered[1:] != ordered[:-1]))


class UseIndex:
    """Which operations use each value. One serves all receivers."""

    def __init__(self, scheme: Scheme) -> None:
        self.scheme, self.operands = scheme, nonzero_operands(scheme)
        if compiled.worth_it(scheme.size):
            self.arity = np.zeros(len(scheme.kind), np.int32)
            self.user_start = np.zeros(scheme.size + 2, np.int32)
            self.users = np.empty(len(self.operands), np.int32)
            compiled.run_compiled(
                _list_users, scheme.start, self.operands, self.arity, self.user_start, self.users
            )
        else:
            self.arity, self.user_start, self.users = _users_by_sorting(scheme, self.operands)
        self.arity[scheme.widths == 0] = self.arity[0] = UNKNOWN  # nothing to peel
        self.arity[scheme.irregular] = UNKNOWN  # their ranks need not be full, so they are left to blocks
        self.arrays = unsigned(
            scheme.first, scheme.start, self.operands, scheme.op_of, self.user_start, self.users
        )

    def inputs(self, op: int) -> Indices:
        """An operation's operands, with zero for each that is multiplied by 0."""
        return self.operands[self.scheme.start[op] : self.scheme.start[op + 1]]

    def system(self, relations: Indices) -> System:
        """The terms of these values' relations."""
        return System.of(self.scheme, self.operands, relations)


class KnownValues:
    """What one receiver knows. ``when[v]`` is the step that gave v; steps count from 1, and 0 is given.

    Step s peels the operation ``steps[s - 1]``, solving for ``unknowns[s - 1]`` of its operands.
    """

    def __init__(self, uses: UseIndex, given: Indices) -> None:
        self.uses, self.scheme = uses, uses.scheme
        self.when = np.full(self.scheme.size, UNKNOWN, np.int32)
        self._gap = uses.arity.copy()  # unknown operands less known outputs
        self.steps = np.empty(len(self._gap), np.int32)
        self.unknowns = np.zeros(len(self._gap), np.int32)
        self.count = 0
        self._latest: tuple[Indices, int, System] | None = None  # a remainder, until more is learned
        self.when[0] = self.when[given] = 0
        self._peel_from(_distinct(np.append(0, given)))

    def _peel_from(self, learnt: Indices) -> None:
        self._latest, counts = None, np.array([self.count, self.count])
        state = *self.uses.arrays, self.when, self._gap, *unsigned(self.steps), self.unknowns, counts
        pending = unsigned(learnt.astype(np.int32))[0]
        compiled.run(_peel, self.scheme.size, *state, pending)
        while counts[0] < counts[1]:
            # In the scheme's own order a wave goes through memory once, several times faster.
            self.steps[counts[0] : counts[1]].sort()
            compiled.run(_peel, self.scheme.size, *state, pending[:0])
        self.count = int(counts[0])

    def add_blocks(self, values: Indices, blocks: Indices) -> Indices:
        """Learn each value by its block, numbered 0, 1, ... in order, then peel. Return the blocks' steps."""
        added = int(blocks.max()) + 1
        steps = self.count + 1 + np.arange(added)
        self.steps = np.insert(self.steps, self.count, np.full(added, BLOCK))
        self.unknowns = np.insert(self.unknowns, self.count, np.zeros(added))
        self.when[values] = steps[blocks]
        self.count += added
        self._peel_from(values)
        return steps

    def missing(self, targets: Indices) -> Indices:
        """The targets that are not known."""
        return targets.compress(self.when[targets] == UNKNOWN)

    def remainder(self, targets: Indices, ops: int) -> System:
        """The unknown terms of all relations, of the first ``ops`` operations, that bear on the targets."""
        if self._latest is None or self._latest[0] is not targets or self._latest[1] != ops:
            self._latest = targets, ops, self._find_remainder(targets, ops)
        return self._latest[2]

    def _find_remainder(self, targets: Indices, ops: int) -> System:
        scheme = self.scheme
        used, waiting = np.zeros(scheme.size, np.int8), np.zeros(len(scheme.kind), np.int8)
        found = np.empty(ops, np.int32)
        used[self.missing(targets)] = _USED
        state = (
            self.when,
            ops,
            *unsigned(self.missing(targets).astype(np.int32)),
            used,
            waiting,
            *unsigned(found),
        )
        count = compiled.run(_reach, scheme.size, *self.uses.arrays, *state)
        values = scheme.values_of(np.sort(found[:count]))
        system = self.uses.system(values[(self.when[values] != UNKNOWN) | (used[values] > 0)])
        return system.where(self.when[system.column] == UNKNOWN)

"""The part of a builder that writes steps."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np

from matverify.errors import InputError
from matverify.model import limits
from matverify.model.columns import Columns
from matverify.model.names import check_name
from matverify.model.nodes import SettingClash
from matverify.model.order import settled
from matverify.model.scheme import CHANNELS, SYMBOL, Claim, Scheme
from matverify.model.setting import Message, Wait
from matverify.model.setting_builder import NameList, SettingBuilder, Transmitters
from matverify.model.statement_table import BY_FIELD
from matverify.model.steps.kinds import Groups, Renamings
from matverify.model.steps.scheme import Batch, Step, Steps, StepsError
from matverify.model.values import Operand, Receiver, Transmitter, Value, own
from matverify.runtime.display import counted

Party = Receiver | Transmitter
Receivers = Receiver | Iterable[Receiver]
_CLAUSE_WORDS = ("known", "to", "at")
_COVERED = ("transmitters", "receivers", "messages", "delays", "feedbacks", "absent")  # by the theorem


def check_step_count(count: int) -> None:
    """Raise :class:`InputError` if a scheme may not have so many steps."""
    if count > limits.STEPS:
        raise InputError(f"a scheme may have at most {limits.STEPS:,} steps")


@dataclass
class OpenStep:
    """The step that is being written. ``declared`` has each declaration's values; some are ``taken``."""

    name: str | None
    line: int | None
    declared: list[tuple[range, int | None]] = field(default_factory=list)
    taken: set[range] = field(default_factory=set)
    passed: list[Batch] = field(default_factory=list)
    slot_lines: dict[int, int] = field(default_factory=dict)


class StepBuilder(SettingBuilder):
    """``alike``, ``step``, ``take`` and ``pass``. A reader of files keeps ``_line`` up to date."""

    _line: int | None = None
    _alike: tuple[tuple[Groups, int | None], ...] = ()
    _step: OpenStep | None = None
    _renamings: Renamings
    _steps: list[Step]
    _open: object  # a `where` that has not ended

    # These are the builder's, whose steps are written with its other methods.

    def _new_symbols(
        self, names: int | NameList, message: Message, wanted_by: Sequence[Receiver]
    ) -> tuple[Value, ...]:
        raise NotImplementedError

    def _as_written(self) -> Scheme:
        raise NotImplementedError

    def _start_afresh(self) -> None:
        """Forget every value, name and message, and keep the setting."""
        row_names, self._columns = self._columns.row_names, Columns(self._columns.rows)
        self._columns.row_names, self._names = row_names, self._columns.names
        parties: list[Party] = [*self.receivers, *self.transmitters]
        for party in parties:  # so that B[1] is the new step's
            vars(party)["_columns"] = self._columns
        self._declared = {party.name for party in parties}
        self._messages, self._message_numbers, self._amended = [], {}, {}

    def alike(self, *groups: Party | Sequence[Party]) -> None:
        """Let every step run under any renaming of these receivers, or of these transmitters.

        A tuple is a group that is renamed together, as in ``alike((S, A), (T, B))``.
        """
        if self._step:
            raise InputError("'alike' is part of the setting, so it belongs above the first step")
        listed = [list(group) if isinstance(group, Iterable) else [group] for group in groups]
        if len(listed) < 2 or not listed[0]:
            raise InputError("'alike' needs two or more names, or groups of names, to exchange")
        if any([*map(type, group)] != [*map(type, listed[0])] for group in listed):
            raise InputError(
                "'alike' exchanges receivers with receivers, and transmitters with transmitters; "
                "groups must agree place by place, as in 'alike (S A) (T B)'"
            )
        numbers = tuple(tuple(map(self._party_number, group)) for group in listed)
        seen = {party for earlier, _ in self._alike for group in earlier for party in group}
        for party in (party for group in listed for party in group):
            if (number := self._party_number(party)) in seen:
                raise InputError(f"{party.name} may stand only once in all 'alike' statements together")
            seen.add(number)
        self._alike += ((numbers, self._line),)

    def _check_no_alike(self) -> None:
        if self._alike and not self._step:
            raise StepsError(
                "'alike' renames steps, and there are none; write 'step' below it", self._alike[0][1]
            )

    def _party_number(self, party: Party) -> int:
        if isinstance(party, Transmitter):
            return len(self.receivers) + self._indices([party], Transmitter)[0]
        return self._indices([party])[0]

    def step(self, name: str | None = None) -> None:
        """Start a step. Its names, its values and its slot numbers are its own.

        >>> from matverify import Builder
        >>> b = Builder(antennas=2, receivers="A B")
        >>> A, B = b.receivers
        >>> b.alike(A, B)
        >>> b.step("send")
        >>> b.pass_(B[b.slot(*b.symbols("u v", A))], A, known_to=B)
        >>> b.step("swap")
        >>> (x,), (y,) = b.take("x", A, known_to=B), b.take("y", B, known_to=A)
        >>> b.slot(x + y)
        1
        >>> b.build().dof
        Fraction(4, 3)
        """
        self._begin_step(name)

    def _begin_step(self, name: str | None) -> OpenStep:
        begun = OpenStep(None if name is None else check_name(name), self._line)
        if self._step:
            check_step_count(len(self._steps) + 2)
            self._steps.append(self._closed(self._step))
        else:
            self._renamings, self._steps = self._setting_of_steps(), []
        self._step = begun
        self._start_afresh()
        return begun

    def take(
        self,
        names: int | NameList,
        *wanted_by: Receiver,
        known_to: Receivers = (),
        at: Transmitters | None = None,
    ) -> tuple[Value, ...]:
        """Take symbols, by name or by count, that another step has passed. They add nothing to the DoF."""
        step = self._inside_a_step("take")
        symbols = self._new_symbols(names, self._kind(wanted_by, known_to, at), wanted_by)
        step.taken.add(step.declared[-1][0])
        return symbols

    def pass_(
        self,
        values: Operand | Iterable[Operand],
        *wanted_by: Receiver,
        known_to: Receivers = (),
        at: Transmitters | None = None,
    ) -> None:
        """Leave it to another step to deliver these values to all of ``wanted_by``.

        Each of ``known_to`` must be able to compute them in this step, and each of ``at`` must hold them.
        """
        step, message = self._inside_a_step("pass"), self._kind(wanted_by, known_to, at)
        listed = list(values) if isinstance(values, Iterable) else [values]
        if not listed:
            raise InputError("pass at least one value")
        step.passed.append(
            Batch([own(self._columns, value)._number() for value in listed], message, self._line)
        )

    def secret(self, symbols: Value | Iterable[Value], *receivers: Receiver) -> None:
        """Require that each of these receivers learns nothing of these symbols. Steps keep no secrets."""
        if self._step:
            raise InputError("steps do not go with secrets: a later step could leak what is passed")
        super().secret(symbols, *receivers)

    def _inside_a_step(self, statement: str) -> OpenStep:
        if self._step is None:
            raise InputError(f"'{statement}' belongs inside a step; write 'step' above it")
        if self._open:
            raise InputError(f"'{statement}' cannot stand inside a where")
        return self._step

    def _kind(self, wanted_by: Sequence[Receiver], known_to: Receivers, at: Transmitters | None) -> Message:
        knowers = list(known_to) if isinstance(known_to, Iterable) else [known_to]
        message = self._message(self._indices(wanted_by), at)
        if knowers:
            message = replace(message, known_to=self._indices(knowers))
            if both := set(message.known_to).intersection(message.wanted_by):
                name = self.receivers[min(both)].name
                raise InputError(
                    f"{name} stands after both 'for' and 'known to'; what it knows needs no delivery"
                )
        return message

    def _setting_of_steps(self) -> Renamings:
        """The setting, once it is seen to be one that the theorem in docs/steps.md covers."""
        if self._columns.size > 1 or self._columns.coefficients:
            raise InputError(
                "with steps, all symbols, values and slots belong inside one; write 'step' above the first"
            )
        setting = replace(self._finished()[0], messages=())
        if setting.nodes:
            name = setting.receivers[min(setting.nodes)].name
            raise InputError(f"steps do not go with nodes: {name} is both a transmitter and a receiver")
        for part in fields(setting):
            if part.name not in _COVERED and getattr(setting, part.name) != part.default:
                head = BY_FIELD[part.name].head if part.name in BY_FIELD else part.name.replace("_", " ")
                raise SettingClash(
                    f"steps do not go with '{head}', which would tie one run of a step to another", part.name
                )
        for name, stated in self._statements.items():
            for index, each in enumerate(stated):
                if (each.scope if isinstance(each, Wait) else each).slots:
                    cause = "steps do not go with 'in' clauses: a step may run in any slot"
                    raise SettingClash(cause, name, index)
        renamings = Renamings(setting, tuple(groups for groups, _ in self._alike))
        if clash := [name for name in renamings.names if name.lower() in _CLAUSE_WORDS]:
            raise InputError(f"with steps, {clash[0]!r} is a word of a clause; give that party another name")
        for groups, line in self._alike:
            try:
                renamings.check(groups)
            except InputError as error:
                raise StepsError(str(error), line) from None
        return renamings

    def _closed(self, step: OpenStep) -> Step:
        """The finished step. The builder is left as it was."""
        if self._open:
            raise InputError("a step cannot end inside a where")
        scheme = replace(self._as_written(), lines=step.slot_lines)
        if (last := scheme.param[np.isin(scheme.kind, CHANNELS)].max(initial=0)) > scheme.slots:
            own_slots = f"has {counted(scheme.slots, 'slot')}, and slot numbers are a step's own"
            raise StepsError(f"this step uses slot {last}, but it {own_slots}", step.line)
        if replace(scheme.setting, messages=()) != self._renamings.setting:
            raise InputError("state the whole setting before the first step")
        # Settling the order may renumber the values. It keeps the stems up to date, so one more tracks ours.
        groups = [*(values for values, _ in step.declared), *(batch.values for batch in step.passed)]
        tracked = np.array([value for values in groups for value in values], np.int32)
        scheme = settled(replace(scheme, stems=(*scheme.stems, ("", tracked))))
        now, scheme = iter(scheme.stems[-1][1].tolist()), replace(scheme, stems=scheme.stems[:-1])
        origin = {next(now): (values in step.taken, line) for values, line in step.declared for _ in values}
        passed = tuple(replace(batch, values=[next(now) for _ in batch.values]) for batch in step.passed)
        declared, taken = list[Batch](), list[Batch]()
        for op in np.flatnonzero(scheme.kind == SYMBOL).tolist():
            values = scheme.outputs(op)
            is_taken, line = origin.get(values[0], (False, None))
            message = scheme.setting.messages[scheme.param[op]]
            (taken if is_taken else declared).append(Batch(values, message, line))
        if not declared and not taken:
            raise StepsError("this step has no 'symbols' and no 'take', so it has nothing to send", step.line)
        roles = self._renamings.roles([batch.message for batch in (*declared, *taken, *passed)])
        number = len(self._steps) + 1
        return Step(number, step.name, step.line, scheme, tuple(declared), tuple(taken), passed, roles)

    def _all_steps(self, last: OpenStep, claim: Claim | None) -> Steps:
        if isinstance(claim, tuple):
            raise InputError("a scheme of steps claims one DoF in all, as its best rates need not be unique")
        return Steps(self._renamings, [*self._steps, self._closed(last)], claim)

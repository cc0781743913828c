"""Does each transmitter send only what it holds by then? If not, say which name leads to what it lacks."""

from dataclasses import replace
from functools import cached_property

from matverify.model.availability import NEVER, Availability, counted_operands
from matverify.model.names import Names
from matverify.model.scheme import APPLY, CHANNELS, EARLY, SLOT, SYMBOL, Indices, Scheme
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.forwarding import Decoder, Forwarding
from matverify.verifier.report import Decoded, Violation

_SYMBOLS_NAMED = 8


class Causality:
    """Whether a scheme can be sent. Ranks are measured only for a transmitter that would have to decode."""

    def __init__(self, scheme: Scheme, seed: int = 0) -> None:
        self._out_of_order = bool((scheme.kind == EARLY).any())
        self._decoders = self._needed_in(scheme, seed)
        if self._out_of_order and not self._failing:
            # A slot names what a later one hears, if only on an absent link, so the slots have no order.
            self._decoders = self._needed_in(
                replace(scheme, setting=replace(scheme.setting, absent=(), deaf=())), seed
            )

    @staticmethod
    def _needed_in(scheme: Scheme, seed: int) -> list[Decoder]:
        sampler = Sampler(scheme, seed, None)
        tables = (Availability(scheme, t) for t in range(len(scheme.setting.transmitters)))
        return [Decoder(table, sampler, table.sent_too_soon()) for table in tables if table.too_soon]

    @property
    def _failing(self) -> list[Decoder]:
        return [decoder for decoder in self._decoders if decoder.table.too_soon]

    @cached_property
    def violation(self) -> Violation | None:
        """The first slot that is sent too early, with the chain of names that makes it so."""
        tables = [decoder.table for decoder in self._failing]
        return _violation(min(tables, key=lambda table: table.too_soon)) if tables else None

    @cached_property
    def forwardings(self) -> list[Forwarding]:
        """What the transmitters of a causal scheme must decode, in the order of the slots."""
        found = (forwarding for decoder in self._decoders for forwarding in decoder.forwardings())
        return sorted(found, key=lambda forwarding: forwarding.slot)

    def decoded(self) -> tuple[Decoded, ...]:
        """The same by name, for a report."""
        if not self.forwardings:
            return ()
        scheme = self._decoders[0].table.scheme
        names = Names(scheme)
        return tuple(
            Decoded(
                scheme.setting.transmitters[each.transmitter].name,
                each.slot,
                tuple(_shown(scheme, names, value) for value in each.values),
                tuple(map(names.row, each.outputs)),
            )
            for each in self.forwardings
        )

    def error(self) -> float | None:
        """The chance that the answer is wrong, or ``None`` if the draws settle nothing."""
        if self._out_of_order or any(decoder.surely_fails() for decoder in self._failing):
            return 0.0
        errors = [decoder.error for decoder in self._decoders]
        return None if None in errors else sum(filter(None, errors), 0.0)


def find_violation(scheme: Scheme) -> Violation | None:
    """Why a scheme cannot be sent, if it cannot."""
    return Causality(scheme).violation


def _violation(table: Availability) -> Violation:
    scheme, names = table.scheme, Names(table.scheme)
    entries = zip(scheme.inputs(table.too_soon).tolist(), scheme.setting.antenna_owner, strict=False)
    sent = [value for value, owner in entries if owner == table.transmitter]
    legal = int(table.held[sent].max())
    path, chooses = _path(table, next(value for value in sent if table.held[value] == legal))

    *middle, last = path
    links = [v for v in middle if names.given(v) or scheme.kind[scheme.op_of[v]] == SLOT]
    chain = [names[v] for v in links]
    slots = [
        int(scheme.param[op]) if scheme.kind[op] in CHANNELS else 0 for op in scheme.op_of[[*links, last]]
    ]
    who = scheme.setting.transmitters[table.transmitter].name or "the transmitter"
    lacks_a_symbol = legal == NEVER and bool(scheme.kind[scheme.op_of[last]] == SYMBOL)
    if lacks_a_symbol:
        chain.append(names[last])
        lacking = _either([names[v] for v in _symbols_lacking(table, sent)])
        cause = f"{who} does not have {lacking}"
        if table.transmitter in scheme.setting.nodes.values():
            cause = f"{who} cannot compute {chain[0]}: it does not have {lacking}"
            cause += ", and what it has heard does not give that value"
        elif table.equations():
            cause += ", and cannot decode what it sends from the outputs that it gets"
    elif (
        not chooses
        and table.decoded.get(last) == legal
        and legal not in (_known_from(table, last), _fed_back_in(table, last))
    ):
        chain.append(_shown(scheme, names, last))
        cause = f"{who} can decode {chain[-1]} only from slot {legal}"
    else:
        chain.append(_shown(scheme, names, last))
        cause = _channel_cause(table, last, legal, who, chooses)
    if chooses:
        cause += ", and the conditions of a where need it"
    slot = int(scheme.param[table.too_soon])
    legal_from = None if legal == NEVER else legal
    return Violation(
        slot, scheme.lines.get(slot), tuple(chain), legal_from, cause, lacks_a_symbol, tuple(slots)
    )


def _shown(scheme: Scheme, names: Names, value: int) -> str:
    """A value as its file would show it. One that has no name there gets none here."""
    kind = scheme.kind[scheme.op_of[value]]
    if kind in CHANNELS:
        return names.row(value) + ("(…)" if kind == APPLY else "")
    return names[value] if names.given(value) or kind == SYMBOL else "a combination"


def _path(table: Availability, value: int) -> tuple[list[int], bool]:
    """Follow what keeps a value back to its root. Also say whether the way led through a ``where``."""
    scheme, legal, path = table.scheme, table.held[value], [value]
    ready: Indices = table.held
    statement = {value: where for where in scheme.wheres for value in where.values}
    while True:
        operands = counted_operands(scheme, path[-1])
        if (where := statement.get(path[-1])) and table.understood[path[-1]] == legal:
            # All of a where waits alike, so look for the value in it that waits for a reason of its own.
            ready = table.understood
            outside = {
                v: [o for o in counted_operands(scheme, v) if o not in where.values] for v in where.values
            }
            root = next(
                v
                for v in where.values
                if _known_from(table, v) == legal or legal in ready[outside[v]].tolist()
            )
            path += [root] if root != path[-1] else []
            operands = outside[root]
        late = [operand for operand in operands if ready[operand] == legal]
        if not late or (ready is table.held and _fed_back_in(table, path[-1]) == legal):
            return path, ready is table.understood
        path.append(late[0])


def _receiver_and_slot(scheme: Scheme, value: int) -> tuple[int, int]:
    op = scheme.op_of[value]
    return scheme.setting.row_owner[value - scheme.first[op]], int(scheme.param[op])


def _known_from(table: Availability, value: int) -> int:
    """The slot from which the channel row in a value's definition is known; 0 if it has none."""
    scheme = table.scheme
    if scheme.kind[scheme.op_of[value]] not in CHANNELS:
        return 0
    receiver, slot = _receiver_and_slot(scheme, value)
    return scheme.setting.known_from(receiver, table.transmitter, slot) or NEVER


def _fed_back_in(table: Availability, value: int) -> int | None:
    """The slot in which the transmitter is fed this value, if it is an output that is fed back."""
    scheme = table.scheme
    if scheme.kind[scheme.op_of[value]] not in (SLOT, EARLY):
        return None
    receiver, slot = _receiver_and_slot(scheme, value)
    wait = scheme.setting.feedback(receiver, table.transmitter, slot)
    return wait and slot + wait


def _channel_cause(table: Availability, value: int, legal: int, who: str, chooses: bool) -> str:
    setting = table.scheme.setting
    receiver, slot = _receiver_and_slot(table.scheme, value)
    name, known = setting.receivers[receiver].name, _known_from(table, value)
    is_heard = table.scheme.kind[table.scheme.op_of[value]] != APPLY
    if known == legal == NEVER:
        during = f" in slot {slot}" if setting.varies else ""
        output = ", nor gets its output" if is_heard and setting.feedbacks and not chooses else ""
        return f"{who} never learns the channel of {name}{during}{output}"
    is_fed_back = not chooses and _fed_back_in(table, value) == legal
    if is_fed_back and setting.nodes.get(receiver) == table.transmitter:
        return f"{who} has what it hears in slot {slot} only from slot {legal}"
    if known == legal:
        to = f" to {who}" if len(setting.transmitters) > 1 else ""
        return f"the channel of {name} in slot {slot} is known{to} only from slot {legal}"
    if is_fed_back:
        return f"{who} gets the output of {name} in slot {slot} only in slot {legal}"
    return f"slot {slot} has not been sent yet"


def _symbols_lacking(table: Availability, sent: list[int]) -> list[int]:
    """The symbols behind these values that the transmitter would need and does not have."""
    scheme, seen, pending = table.scheme, set(), list(sent)
    while pending:
        if table.held[value := pending.pop()] == NEVER and value not in seen:
            seen.add(value)
            pending += counted_operands(scheme, value)
    return sorted(value for value in seen if scheme.kind[scheme.op_of[value]] == SYMBOL)


def _either(names: list[str]) -> str:
    if len(names) > _SYMBOLS_NAMED:
        names = [*names[:_SYMBOLS_NAMED], f"{len(names) - _SYMBOLS_NAMED:,} more"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} or {names[-1]}"

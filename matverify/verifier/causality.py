"""Does each transmitter send only what it holds by then? If not, say which name leads to what it lacks."""

from matverify.scheme.availability import NEVER, Availability, first_too_soon
from matverify.scheme.coefficients import coefficient
from matverify.scheme.model import APPLY, CHANNELS, SLOT, SYMBOL, Indices, Scheme
from matverify.scheme.names import Names
from matverify.verifier.report import Violation

_SYMBOLS_NAMED = 8


def find_violation(scheme: Scheme) -> Violation | None:
    """Return the first slot that is sent too early, with the chain of names that makes it so."""
    table = first_too_soon(scheme)
    if table is None:
        return None
    scheme, names = table.scheme, Names(scheme)
    entries = zip(scheme.inputs(table.too_soon).tolist(), scheme.setting.antenna_owner, strict=False)
    sent = [value for value, owner in entries if owner == table.transmitter]
    legal = int(table.held[sent].max())
    path, chooses = _path(table, next(value for value in sent if table.held[value] == legal))

    *middle, last = path
    chain = [names[v] for v in middle if names.given(v) or scheme.kind[scheme.op_of[v]] == SLOT]
    who = scheme.setting.transmitters[table.transmitter].name or "the transmitter"
    if scheme.kind[scheme.op_of[last]] == SYMBOL:
        chain.append(names[last])
        cause = f"{who} does not have {_either([names[v] for v in _symbols_lacking(table, sent)])}"
    else:
        chain.append(names.row(last) + ("(…)" if scheme.kind[scheme.op_of[last]] == APPLY else ""))
        cause = _channel_cause(table, last, legal, who, chooses)
    if chooses:
        cause += ", and the conditions of a where need it"
    slot = int(scheme.param[table.too_soon])
    return Violation(slot, scheme.lines.get(slot), tuple(chain), None if legal == NEVER else legal, cause)


def _counted_operands(scheme: Scheme, value: int) -> list[int]:
    """The operands that a value waits for: all but those on absent links."""
    op = scheme.op_of[value]
    operands: list[int] = scheme.inputs(op).tolist()
    if scheme.kind[op] not in CHANNELS:
        return operands
    return [operand for position, operand in enumerate(operands) if coefficient(scheme, value, position)[0]]


def _path(table: Availability, value: int) -> tuple[list[int], bool]:
    """Follow what keeps a value back to its root. Also say whether the way led through a ``where``."""
    scheme, legal, path = table.scheme, table.held[value], [value]
    ready: Indices = table.held
    statement = {value: where for where in scheme.wheres for value in where.values}
    while True:
        operands = _counted_operands(scheme, path[-1])
        if (where := statement.get(path[-1])) and table.understood[path[-1]] == legal:
            # All of a where waits alike, so look for the value in it that waits for a reason of its own.
            ready = table.understood
            outside = {
                v: [o for o in _counted_operands(scheme, v) if o not in where.values] for v in where.values
            }
            root = next(
                v
                for v in where.values
                if _known_from(table, v) == legal or legal in ready[outside[v]].tolist()
            )
            path += [root] if root != path[-1] else []
            operands = outside[root]
        late = [operand for operand in operands if ready[operand] == legal]
        if not late:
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


def _channel_cause(table: Availability, value: int, legal: int, who: str, chooses: bool) -> str:
    setting = table.scheme.setting
    receiver, slot = _receiver_and_slot(table.scheme, value)
    name, known = setting.receivers[receiver].name, _known_from(table, value)
    is_heard = table.scheme.kind[table.scheme.op_of[value]] != APPLY
    feedback = setting.feedback(receiver, table.transmitter, slot) if is_heard and not chooses else None
    if known == legal == NEVER:
        during = f" in slot {slot}" if setting.varies else ""
        output = ", nor gets its output" if is_heard and setting.feedbacks and not chooses else ""
        return f"{who} never learns the channel of {name}{during}{output}"
    if known == legal:
        to = f" to {who}" if len(setting.transmitters) > 1 else ""
        return f"the channel of {name} in slot {slot} is known{to} only from slot {legal}"
    if feedback and slot + feedback == legal:
        return f"{who} gets the output of {name} in slot {slot} only in slot {legal}"
    return f"slot {slot} has not been sent yet"


def _symbols_lacking(table: Availability, sent: list[int]) -> list[int]:
    """The symbols behind these values that the transmitter would need and does not have."""
    scheme, seen, pending = table.scheme, set(), list(sent)
    while pending:
        if table.held[value := pending.pop()] == NEVER and value not in seen:
            seen.add(value)
            pending += _counted_operands(scheme, value)
    return sorted(value for value in seen if scheme.kind[scheme.op_of[value]] == SYMBOL)


def _either(names: list[str]) -> str:
    if len(names) > _SYMBOLS_NAMED:
        names = [*names[:_SYMBOLS_NAMED], f"{len(names) - _SYMBOLS_NAMED:,} more"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} or {names[-1]}"

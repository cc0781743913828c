"""A setting as the lines of a scheme file, and in words."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from matverify.model.setting import Message, ReceiverSpec, Scope, Setting, TransmitterSpec, Wait
from matverify.model.statement_table import BY_FIELD, CLAUSES, STATEMENTS, Part, Statement
from matverify.runtime.display import abridged, clipped, counted

ROLES = {"wanted_by": "for", "held_by": "at", "known_to": "known to", "secret_from": "secret from"}
"""For each field of a message, the words that stand before its names wherever a message is described."""
_LINES_TOLD = 6


def _names(parties: Sequence[ReceiverSpec | TransmitterSpec], chosen: Iterable[int]) -> str:
    return " ".join(parties[index].name for index in sorted(chosen))


def _with_antennas(parties: Sequence[ReceiverSpec | TransmitterSpec]) -> list[str]:
    return [p.name if p.antennas == 1 else f"{p.name}:{p.antennas}" for p in parties]


def _wait(slots: int | None) -> str:
    return "never" if slots is None else str(slots)


def _line(statement: Statement, parts: Mapping[Part, str]) -> str:
    """Spell a statement. A clause whose part is missing or empty is left out."""
    words = [statement.head, *([parts[statement.subject]] if statement.subject else [])]
    words += (f"{word} {parts[CLAUSES[word]]}" for word in statement.clauses if parts.get(CLAUSES[word]))
    return " ".join(words)


def channel_line(setting: Setting, field: str, stated: Scope | Wait) -> str:
    """One of the statements that this field of a setting holds."""
    scope = stated.scope if isinstance(stated, Wait) else stated
    parts = {
        Part.WAIT: _wait(stated.slots) if isinstance(stated, Wait) else "",
        Part.RECEIVERS: _names(setting.receivers, scope.receivers or ()),
        Part.TRANSMITTERS: _names(setting.transmitters, scope.transmitters or ()),
        Part.SLOTS: str(scope.slots) if scope.slots else "",
    }
    return _line(BY_FIELD[field], parts)


def party_lines(setting: Setting) -> Iterator[str]:
    """The statements that declare the transmitters and the receivers."""
    if setting.transmitters[0].name:
        yield "transmitters " + " ".join(_with_antennas(setting.transmitters))
    else:
        yield f"antennas {setting.transmitters[0].antennas}"
    yield "receivers " + " ".join(_with_antennas(setting.receivers))


def _usual_delay(setting: Setting) -> int | None:
    """The delay to state with no clause.

    It is the commonest, unless some receiver's own line would tie with another line of one clause.
    """
    rivals = {wait.slots for wait in setting.delays if wait.scope.clauses == 1}
    delays = [r.delay for r in setting.receivers]
    return Counter([delay for delay in delays if rivals - {delay}] or delays).most_common(1)[0][0]


def channel_lines(setting: Setting, usual: int | None = 1) -> Iterator[str]:
    """The statements about channels and when they are learnt, given that the ``usual`` delay goes unsaid."""
    for delay in dict.fromkeys(r.delay for r in setting.receivers if r.delay != usual):
        yield f"delay {_wait(delay)} for " + " ".join(r.name for r in setting.receivers if r.delay == delay)
    for field in BY_FIELD:
        yield from (channel_line(setting, field, stated) for stated in getattr(setting, field))
    if setting.period:
        yield f"period {setting.period}"


def header_lines(setting: Setting, format: int) -> Iterator[str]:
    """All statements of the setting but those that declare symbols."""
    yield from party_lines(setting)
    usual = 1 if format == 1 else _usual_delay(setting)
    if usual != 1:
        yield f"delay {_wait(usual)}"
    yield from channel_lines(setting, usual)


def roles(setting: Setting, message: Message) -> dict[str, tuple[str, ...]]:
    """For each field of a message, the names in it. A transmitter with no name is left out."""
    names = {}
    for role in ROLES:
        parties = setting.transmitters if role == "held_by" else setting.receivers
        names[role] = tuple(filter(None, (parties[index].name for index in getattr(message, role))))
    return names


def _told_in_advance(setting: Setting, message: Message) -> tuple[int, ...]:
    """The receivers that know a message, but for the nodes that have it, which goes without saying."""
    return tuple(r for r in message.known_to if setting.nodes.get(r) not in message.held_by)


def message_lines(setting: Setting, message: Message, names: str) -> Iterator[str]:
    """The statements that declare these symbols of a message."""
    parts = {Part.NEW_SYMBOLS: names, Part.SYMBOLS: names}
    parts[Part.TRANSMITTERS] = _names(setting.transmitters, message.held_by)
    for keyword, receivers in (
        ("symbols" if message.wanted_by else "noise", message.wanted_by),
        ("known", _told_in_advance(setting, message)),
        ("secret", message.secret_from),
    ):
        if receivers or keyword == "noise":
            yield _line(STATEMENTS[keyword], parts | {Part.RECEIVERS: _names(setting.receivers, receivers)})


def in_full(setting: Setting, messages: Iterable[tuple[str, Message]]) -> str:
    """Every statement of the setting, and of these messages under these names, with nothing left unsaid.

    >>> from matverify import catalog_scheme
    >>> in_full(catalog_scheme(K=2).setting, [("u", Message((0,)))])
    'antennas 2; receivers A B; delay 1; symbols u for A'
    """
    usual = _usual_delay(setting)
    lines = [*party_lines(setting), f"delay {_wait(usual)}", *channel_lines(setting, usual)]
    lines += (line for name, message in messages for line in message_lines(setting, message, name))
    return "; ".join(lines)


def describe(setting: Setting, whole: bool = False) -> str:
    """The setting in a line or two, or ``whole``: with every party and every statement about channels.

    >>> from matverify import catalog_scheme
    >>> describe(catalog_scheme(K=2).setting)
    'one transmitter with 2 antennas; receivers A, B; delay 1'
    >>> from matverify import parse
    >>> describe(parse("antennas 1\\nreceivers A\\ndelay 0 in 2\\nsymbols u for A\\nslot 1: u").setting)
    'one transmitter with 1 antenna; receiver A; delay 0 in 2; otherwise delay 1'
    """
    most = len(setting.transmitters) + len(setting.receivers) if whole else 8
    if len(setting.transmitters) == 1:
        parts = [f"one transmitter with {counted(setting.transmitters[0].antennas, 'antenna')}"]
    else:
        named = abridged(_with_antennas(setting.transmitters), most)
        parts = [f"{len(setting.transmitters)} separate transmitters {named}"]
    noun = "receivers" if len(setting.receivers) > 1 else "receiver"
    parts.append(f"{noun} {abridged(_with_antennas(setting.receivers), most)}")
    if nodes := [setting.receivers[r].name for r in setting.nodes]:
        parts.append(f"node{'s' if len(nodes) > 1 else ''} {abridged(nodes, most)}")
    usual = _usual_delay(setting)
    lines = [line if whole else clipped(line, 60) for line in channel_lines(setting, usual)]
    # The usual delay follows the other delays, which come first, as what holds where they say nothing.
    told = lines if whole else lines[:_LINES_TOLD]
    delays = told[: len({r.delay for r in setting.receivers} - {usual}) + len(setting.delays)]
    parts += [*delays, f"{'otherwise ' if delays else ''}delay {_wait(usual)}", *told[len(delays) :]]
    if len(lines) > len(told):
        parts.append(counted(len(lines) - len(told), "more such statement"))
    if any(not message.wanted_by for message in setting.messages):
        parts.append("artificial noise")
    for words, chosen in (
        ("symbols known in advance to", {r for m in setting.messages for r in _told_in_advance(setting, m)}),
        ("secrets kept from", {r for message in setting.messages for r in message.secret_from}),
    ):
        if chosen:
            parts.append(f"{words} {abridged([setting.receivers[r].name for r in sorted(chosen)], most)}")
    return "; ".join(parts)

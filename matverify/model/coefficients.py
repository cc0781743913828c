"""What a coefficient is. A new kind of channel is taught here, and every engine follows.

Only recheck.py, the galois reference and the tests' oracle say it again, so that they check it. The
vectorised path, in verifier/plans/relations.py, knows only fresh random numbers, and asks here about
``Scheme.irregular``.
"""

from collections.abc import Iterator

from matverify.model.scheme import MIX, SUM, Scheme

Variable = tuple[str, int, int]
"""A random variable, as (stream, row, position). docs/certificates.md lists the streams."""
Monomial = tuple[int, tuple[Variable, ...]]
"""An integer times some random variables."""

ROWS_PER_SLOT = 2**20


def coefficient(scheme: Scheme, value: int, position: int) -> Monomial:
    """What multiplies the operand at this position in a value's definition.

    >>> from matverify import parse
    >>> setting = "antennas 1\\nreceivers A\\nsame channel in 1 2\\nsymbols u for A\\n"
    >>> scheme = parse(setting + "slot 1: u\\nslot 2: u")
    >>> [coefficient(scheme, value, 0) for value in scheme.heard(0)]
    [(1, (('channel', 1048576, 0),)), (1, (('channel', 1048576, 0),))]
    """
    op = scheme.op_of.item(value)
    kind, param, row = scheme.kind.item(op), scheme.param.item(op), int(value) - scheme.first.item(op)
    if kind == SUM:
        integer, named = scheme.scalars[scheme.factors.item(param + position)]
        return integer, tuple(("named", number, 0) for number in named)
    if kind == MIX:
        return 1, (("mix", param + row, position),)
    setting, slot = scheme.setting, param
    receiver = setting.row_owner[row]
    if not setting.all_linked and not setting.linked(receiver, setting.antenna_owner[position], slot):
        return 0, ()
    drawn_in = setting.same_channel(receiver, slot)[0]
    return 1, (("channel", drawn_in * ROWS_PER_SLOT + row, position),)


def definition(scheme: Scheme, value: int) -> Iterator[tuple[Monomial, int]]:
    """The terms of a value's definition that are not plainly zero, each as (coefficient, operand)."""
    for position, operand in enumerate(scheme.inputs(scheme.op_of.item(value)).tolist()):
        if operand and (monomial := coefficient(scheme, value, position))[0]:
            yield monomial, operand

"""What a coefficient is. A new kind of channel is taught here, and every engine follows.

Only recheck.py, the galois reference and the tests' oracle say it again, so that they check it. The
vectorised path, in verifier/plans/relations.py, knows only fresh random numbers, and asks here about
``Scheme.irregular``.
"""

from collections.abc import Callable, Iterator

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
    return _by_position(scheme, value)(position)


def _by_position(scheme: Scheme, value: int) -> Callable[[int], Monomial]:
    """A value's coefficients. What they share is looked up once."""
    op = scheme.op_of.item(value)
    kind, param, row = scheme.kind.item(op), scheme.param.item(op), int(value) - scheme.first.item(op)

    def written(position: int) -> Monomial:
        integer, named = scheme.scalars[scheme.factors.item(param + position)]
        return integer, tuple(("named", number, 0) for number in named)

    if kind == SUM:
        return written
    if kind == MIX:
        return lambda position: (1, (("mix", param + row, position),))
    setting, slot = scheme.setting, param
    receiver = setting.row_owner[row]
    drawn_row = setting.same_channel(receiver, slot)[0] * ROWS_PER_SLOT + row

    def gain(position: int) -> Monomial:
        if setting.all_linked or setting.linked(receiver, setting.antenna_owner[position], slot):
            return 1, (("channel", drawn_row, position),)
        return 0, ()

    return gain


def definition(scheme: Scheme, value: int) -> Iterator[tuple[Monomial, int]]:
    """The terms of a value's definition that are not plainly zero, each as (coefficient, operand)."""
    if operands := scheme.inputs(scheme.op_of.item(value)).tolist():
        coefficient_at = _by_position(scheme, value)
        for position, operand in enumerate(operands):
            if operand and (monomial := coefficient_at(position))[0]:
                yield monomial, operand

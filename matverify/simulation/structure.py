"""What floating point cannot tell: whether the transmitter knows a value, and whether it is exactly zero."""

from collections import defaultdict
from functools import partial
from math import prod
from secrets import randbits

import numpy as np

from matverify.errors import InputError
from matverify.scheme.availability import first_too_soon
from matverify.scheme.model import SLOT, SUM, SYMBOL, Mask, Scheme


def check_causal(scheme: Scheme) -> None:
    """Raise :class:`InputError` if what a slot sends, and so its gain, needs a channel not yet known."""
    if table := first_too_soon(scheme):
        raise InputError(
            f"the scheme is acausal, so it has no rates: slot {scheme.param[table.too_soon]} uses "
            "what the transmitter cannot know by then; verify shows why"
        )


def exact_zeros(scheme: Scheme) -> Mask:
    """The values that cancel for every channel, found with random integers modulo a random 256-bit one.

    The answer does not depend on the draw, which is left unseeded so that no coefficient can be tuned to it.
    """
    draw = partial(randbits, 256)
    modulus, values = draw() | 2**255, [0] * scheme.size
    named = [draw() for _ in scheme.coefficients]
    channel: dict[tuple[int, int, int], int] = defaultdict(draw)
    for op, (kind, slot) in enumerate(zip(scheme.kind.tolist(), scheme.param.tolist(), strict=True)):
        operands = [values[operand] for operand in scheme.inputs(op).tolist()]
        for row, value in enumerate(scheme.outputs(op)):
            if kind == SUM:
                weights = [n * prod(named[c] for c in names) for n, names in scheme.sum_scalars(op)]
            else:
                weights = [channel[slot, row, m] if kind >= SLOT else draw() for m in range(len(operands))]
            total = sum(weight * operand for weight, operand in zip(weights, operands, strict=True))
            values[value] = draw() if kind == SYMBOL else total % modulus
    return np.array([value == 0 for value in values])

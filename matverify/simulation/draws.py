"""The random numbers of a batch of trials: channels, named coefficients and mixes."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matverify.scheme.coefficients import Variable, coefficient
from matverify.scheme.model import MIX, Scheme

Complex = NDArray[np.complex128]
Real = NDArray[np.floating[Any]]


class Draws(dict[Variable, Complex]):
    """Each random variable, as (twin, trial). The twins differ only in the unknowns of a ``where``.

    Channels and named coefficients are CN(0, 1). The mixes of one list of operands are the rows of a random
    isometry: as generic as Gaussian ones, whose poor conditioning would pile up phase after phase.
    """

    def __init__(self, mixes: list[list[list[Variable]]], trials: int, rng: np.random.Generator) -> None:
        self.trials, self.rng = trials, rng
        for rows in mixes:
            entries = self._isometry(len(rows), len(rows[0])).reshape(trials, -1).T
            twins = np.stack([entries, entries], axis=1)
            self.update(zip((variable for row in rows for variable in row), twins, strict=True))

    def __missing__(self, variable: Variable) -> Complex:
        self[variable] = self.gaussian()[None].repeat(2, axis=0)
        return self[variable]

    def _isometry(self, height: int, width: int) -> Complex:
        q, r = np.linalg.qr(self.gaussian(max(height, width), min(height, width)))
        uniform: Complex = q * np.sign(np.diagonal(r, axis1=1, axis2=2))[:, None]
        return uniform if height > width else uniform.mT

    def gaussian(self, *shape: int) -> Complex:
        """A new CN(0, 1) array of this shape for each trial."""
        return self.rng.normal(0, 0.5**0.5, (self.trials, *shape, 2)).view(np.complex128)[..., 0]


def mix_matrices(scheme: Scheme) -> list[list[list[Variable]]]:
    """The variables of the mixes of each list of operands, as rows. A ``where`` picks its own."""
    chosen = {mix for where in scheme.wheres for mix in where.mixes}
    alike = defaultdict(list)
    for mix in scheme.values_of(np.flatnonzero(scheme.kind == MIX)).tolist():
        if mix not in chosen:
            operands = tuple(scheme.inputs(scheme.op_of[mix]).tolist())
            alike[operands].append([coefficient(scheme, mix, at)[1][0] for at in range(len(operands))])
    return list(alike.values())

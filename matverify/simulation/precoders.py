"""A random solution of a ``where``, in floating point."""

import numpy as np

from matverify.errors import InputError
from matverify.model.coefficients import Monomial
from matverify.model.evaluation import CONSTANT, Forms, equations, unknowns
from matverify.model.scheme import Where
from matverify.simulation.floats import Complex, Draws, Floats, Signal
from matverify.simulation.structure import Structure, named

_RESIDUAL = 1e-6  # the most by which a solution may miss an equation, as a share of that equation's terms


@np.errstate(all="ignore")  # what overflows fails the checks
def solve(structure: Structure, where: Where, signals: dict[int, Signal], draws: Draws) -> None:
    """Put the unknowns in ``draws``: the shortest solution, plus a random unit vector of the kernel."""
    shape, columns = structure.shapes[where], unknowns(structure.scheme, where)
    too_fine = InputError(f"the terms of {named(where)} differ too much in size for double precision")
    system = _system(structure, where, signals, draws)
    if not np.isfinite(system).all():
        raise too_fine
    matrix, constant, rank = system[..., :-1], system[..., -1:], shape.rank
    left, singular, right = np.linalg.svd(matrix, full_matrices=False)
    left, singular, right = left[..., :rank], singular[..., :rank, None], right[..., :rank, :]
    solution = -right.conj().mT @ (left.conj().mT @ constant / singular)
    if rank < len(columns):
        free = draws.gaussian(len(columns), 1)
        free = free - right.conj().mT @ (right @ free)
        solution += free / np.linalg.norm(free, axis=-2, keepdims=True)
    solution[:, :, shape.forced_to_zero] = 0
    if not (
        abs(matrix @ solution + constant) <= _RESIDUAL * (abs(matrix) @ abs(solution) + abs(constant))
    ).all():
        raise too_fine
    draws.update({unknown: solution[:, :, at, 0] for at, unknown in enumerate(columns)})


def _system(structure: Structure, where: Where, signals: dict[int, Signal], draws: Draws) -> Complex:
    """The equations, as (twin, trial, equation, unknown) with the constant last, each of largest entry 1."""
    scheme, ring = structure.scheme, Floats(draws)

    def scalar(monomial: Monomial) -> Complex:
        mantissa, exponent = ring.weight(monomial)
        return mantissa * np.exp2(exponent)

    ops = np.unique(scheme.op_of[list(where.values)])
    read = {value for op in ops for value in scheme.inputs(op).tolist() if value in signals}
    top = np.max([signals[value].exponent for value in read], axis=0, initial=-np.inf)
    forms = {}
    for value in read:
        entries = signals[value].over(top)
        forms[value] = {column: entries[..., column] for column in structure.columns_in(value)}
    found = equations(scheme, Forms(scalar), where, forms)

    position = {unknown: at for at, unknown in enumerate([*unknowns(scheme, where), CONSTANT])}
    rows = structure.shapes[where].entries
    system = np.zeros((2, draws.trials, len(rows), len(position)), complex)
    for row, (key, occurring) in enumerate(rows.items()):
        for unknown in occurring:
            system[..., row, position[unknown]] = found[key][unknown]
    scaled: Complex = system / abs(system).max(axis=-1, keepdims=True)
    return scaled

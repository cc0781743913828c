"""A renaming of receivers that maps a step to itself, so that a plan for one of them serves for many.

The merge of j + 1 receivers has j + 1 goals of j² terms each, and they differ only in names. The renaming
tried here sends each receiver to the next that looks like it. If it fails, each goal gets its own plan.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from matverify.model.scheme import APPLY, MIX, SLOT, SYMBOL, Indices, Scheme
from matverify.model.steps.kinds import KNOWS, WANTS, renamed
from matverify.model.steps.scheme import Step

FEWEST_ALIKE = 4  # with fewer, a plan for each is as short as the symmetry, and easier to read


@dataclass(frozen=True)
class StepSymmetry:
    """The image of each of the ``receivers`` and ``values``. ``first`` gives each receiver's least image."""

    receivers: Indices
    values: Indices
    first: list[int]


def find_symmetry(step: Step) -> StepSymmetry | None:
    """The step's symmetry, if it has this one. A ``where`` ties coefficients together, and rules it out."""
    scheme, classes = step.scheme, _lookalikes(step)
    if scheme.wheres or max(map(len, classes)) < FEWEST_ALIKE:
        return None
    receivers, first = np.zeros((2, len(scheme.receivers)), np.int64)
    for members in classes:
        receivers[members], first[members] = np.roll(members, -1), members[0]
    roles = step.roles[:, : len(receivers)]
    keys, images = ([row.tobytes() for row in rows] for rows in (roles, renamed(roles, receivers)))

    own, values = step.first_passed, np.zeros(scheme.size, np.int64)
    symbols, image_of = defaultdict[bytes, list[int]](list), dict(zip(keys[:own], images, strict=False))
    for key, batch in zip(keys[:own], step.batches, strict=False):
        symbols[key] += batch.values
    for key, image in image_of.items():
        if len(symbols[key]) != len(symbols[image]):
            return None
        values[symbols[key]] = symbols[image]
    if not _extend(scheme, receivers, values):
        return None

    passed, passed_images = set[tuple[bytes, int]](), set[tuple[bytes, int]]()
    for key, image, batch in zip(keys[own:], images[own:], step.passed, strict=True):
        passed.update((key, value) for value in batch.values)
        passed_images.update((image, values.item(value)) for value in batch.values)
    return StepSymmetry(receivers, values, first.tolist()) if passed == passed_images else None


def _lookalikes(step: Step) -> list[list[int]]:
    """The receivers, in classes that agree in antennas, links, and the number of values in each role."""
    setting, own = step.scheme.setting, step.first_passed
    parts = (slice(own), slice(own, None))
    counts = np.array([step.sizes[p] @ (step.roles[p] == role) for p in parts for role in (WANTS, KNOWS)])
    classes = defaultdict[Hashable, list[int]](list)
    for r, (spec, roles) in enumerate(zip(setting.receivers, counts.T.tolist(), strict=False)):
        links = [setting.linked(r, t, 1) for t in range(len(setting.transmitters))] if setting.absent else []
        classes[spec.antennas, *roles, *links].append(r)
    return list(classes.values())


def _extend(scheme: Scheme, receivers: Indices, values: Indices) -> bool:
    """Given the symbols' images, send each value to one that is defined alike from its operands' images."""

    def form(op: int, operands: Indices) -> Hashable:
        kind = scheme.kind.item(op)
        if kind == MIX:
            return kind, np.sort(operands).astype(np.int64).tobytes()
        if kind in (SLOT, APPLY):
            return kind, scheme.param.item(op), operands.astype(np.int64).tobytes()
        return kind, *sorted(zip(operands.tolist(), scheme.sum_scalars(op), strict=True))

    ops = np.flatnonzero(scheme.kind != SYMBOL)[1:].tolist()
    outputs, places = defaultdict[Hashable, list[int]](list), []
    for op in ops:
        alike = outputs[form(op, scheme.inputs(op))]
        places.append((alike, len(alike)))
        alike += scheme.outputs(op)
    owner = scheme.row_owner
    rows = np.arange(len(owner)) - owner.searchsorted(owner) + owner.searchsorted(receivers[owner])
    for op, (alike, start) in zip(ops, places, strict=True):
        images, own = outputs[form(op, values[scheme.inputs(op)])], scheme.outputs(op)
        if len(images) != len(alike):
            return False
        is_channel = scheme.kind.item(op) in (SLOT, APPLY)
        values[own.start : own.stop] = (
            images[start] + rows if is_channel else images[start : start + len(own)]
        )
    return True

"""The table of phases: what each takes in, how long it is, and what it hands on."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from matverify.explanation.flow import Flow
from matverify.runtime.display import Grid


@dataclass(frozen=True)
class PhaseRow:
    """One phase over all its rounds. ``order`` is the most receivers that one of its symbols is meant for."""

    phase: int
    order: int
    symbols_in: int
    slots: int
    symbols_out: int


def phase_table(flow: Flow) -> tuple[PhaseRow, ...]:
    """Count each phase's symbols in, slots and symbols out. Noise counts among the symbols."""
    slots = np.bincount(flow.depth[flow.scheme.slot_ops])
    columns = flow.order, flow.symbols_in, slots, flow.symbols_out
    return tuple(PhaseRow(phase, *(int(c[phase]) for c in columns)) for phase in range(1, len(slots)))


def phase_grid(phases: Sequence[PhaseRow]) -> Grid:
    """The table of phases as a report shows it."""
    return Grid(("phase", "order", "symbols in", "slots", "symbols out"), [astuple(row) for row in phases])

"""What every receive antenna hears, over a batch of Rayleigh channels.

Values keep the scale that the scheme gives them, so whatever cancels on paper cancels here. A slot's gain
applies only on the air, and is the same for all transmitters, so it disturbs no alignment.
"""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from matverify.model.evaluation import evaluate
from matverify.model.scheme import Scheme, Where
from matverify.simulation.floats import Complex, Draws, Floats, Real, Signal, mix_matrices, norm
from matverify.simulation.precoders import solve
from matverify.simulation.structure import Structure

_PILOT_TRIALS, _PILOT_BATCHES = 2000, 8


def has_fixed_gains(scheme: Scheme) -> bool:
    """Whether a transmitter may not know all the coefficients of a slot, and so cannot scale it exactly."""
    return len(scheme.setting.transmitters) > 1 or has_feedback(scheme)


def has_feedback(scheme: Scheme) -> bool:
    """Whether some transmitter gets some receiver's output."""
    return any(wait.slots is not None for wait in scheme.setting.feedbacks)


def _stages(scheme: Scheme, values: list[int]) -> Iterator[tuple[list[int], Where | None]]:
    """Cut ascending values into runs, each with the ``where`` that must be solved before the next."""
    done = 0
    for where in scheme.wheres:
        end = bisect_left(values, where.values[0])
        yield values[done:end], where
        done = end
    yield values[done:], None


class Network:
    """Sends a scheme, up to ``batch`` trials at a time, so that each slot has unit power.

    That holds on every channel, or with :func:`has_fixed_gains` on average over the channels.
    """

    def __init__(self, scheme: Scheme, batch: int) -> None:
        self._scheme, self._structure, self._mixes = scheme, Structure(scheme), mix_matrices(scheme)
        self._symbols = scheme.symbol_values().tolist()
        self._fixed_levels = self._mean_levels(batch) if has_fixed_gains(scheme) else {}

    def draw(self, trials: int, rng: np.random.Generator) -> Draws:
        """New channels and coefficients."""
        return Draws(self._mixes, trials, rng)

    def received(self, draws: Draws) -> tuple[Complex, Real]:
        """The equations heard, as (trial, slot, row, symbol), and each slot's worst rounding error."""
        scheme, signals = self._scheme, self._signals(draws)
        heard = np.zeros((draws.trials, scheme.slots, len(scheme.row_owner), len(self._symbols)), complex)
        errors = np.zeros(scheme.slots)
        for index, sent, level in self._sent(signals):
            level = self._fixed_levels.get(index, level)
            vector, twin = np.concatenate([signal.over(level) for signal in sent], axis=-1)
            errors[index] = norm(vector - twin).max()
            for row, value in enumerate(scheme.outputs(scheme.slot_ops[index])):
                if value in signals:
                    heard[:, index, row] = signals[value].over(level)[0]
        return heard, errors

    def _sent(self, signals: dict[int, Signal]) -> Iterator[tuple[int, list[Signal], Real]]:
        """Each slot that is not silent: its index, its entries, and its *level*, log₂ of their joint norm."""
        for index, op in enumerate(self._scheme.slot_ops):
            if sent := [signals[value] for value in self._scheme.inputs(op).tolist() if value in signals]:
                levels = [s.exponent + np.log2(np.maximum(norm(s.mantissa[0]), 1e-100)) for s in sent]
                yield index, sent, np.logaddexp2.reduce(2 * np.array(levels)) / 2

    def _mean_levels(self, batch: int) -> dict[int, Real]:
        """The level of each slot's mean power. Its draws are its own, so no seed changes the gains."""
        rng, trials = np.random.default_rng([0, 1]), min(_PILOT_TRIALS, _PILOT_BATCHES * batch)
        totals: dict[int, Real] = {}
        for done in range(0, trials, batch):
            for index, _, level in self._sent(self._signals(self.draw(min(batch, trials - done), rng))):
                totals[index] = np.logaddexp2.reduce(2 * level, initial=totals.get(index, -np.inf))
        return {index: (total - np.log2(trials)) / 2 for index, total in totals.items()}

    def _signals(self, draws: Draws) -> dict[int, Signal]:
        """Every value that the slots need and that is not zero."""
        count, ring = len(self._symbols), Floats(draws)
        units = np.broadcast_to(np.eye(count, dtype=complex)[:, None, None], (count, 2, draws.trials, count))
        signals = {
            s: Signal(unit, np.zeros(draws.trials)) for s, unit in zip(self._symbols, units, strict=True)
        }
        for values, where in _stages(self._scheme, self._structure.values):
            evaluate(self._scheme, ring, signals, values)
            if where:
                solve(self._structure, where, signals, draws)
        return signals

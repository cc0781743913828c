"""What every receive antenna hears, over a batch of Rayleigh channels.

Values keep the scale that the scheme gives them, so whatever cancels on paper cancels here. A slot's gain
applies only on the air, and is the same for all transmitters, so it disturbs no alignment.
"""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from matverify.model.evaluation import evaluate
from matverify.model.nodes import senders
from matverify.model.scheme import Scheme, Where
from matverify.simulation.floats import Complex, Draws, Floats, Real, Signal, mix_matrices, norm
from matverify.simulation.precoders import solve
from matverify.simulation.relay_noise import RelayNoise
from matverify.simulation.structure import Structure

_PILOT_TRIALS, _PILOT_BATCHES = 2000, 8


def has_fixed_gains(scheme: Scheme) -> bool:
    """Whether a transmitter may not know all the coefficients of a slot, and so cannot scale it exactly."""
    return len(scheme.setting.transmitters) > 1 or bool(scheme.setting.nodes) or has_feedback(scheme)


def has_feedback(scheme: Scheme) -> bool:
    """Whether some transmitter gets some receiver's output."""
    return any(wait.slots is not None for wait in scheme.setting.feedbacks)


def power_shares(scheme: Scheme) -> Real:
    """Each slot's share of the power. Slots of different copies that send at one time have equal shares."""
    times = np.arange(scheme.slots) % scheme.period
    at_once = np.bincount(times, senders(scheme).any(axis=1))
    return 1 / np.maximum(at_once[times], 1)


def _stages(scheme: Scheme, values: list[int]) -> Iterator[tuple[list[int], Where | None]]:
    """Cut ascending values into runs, each with the ``where`` that must be solved before the next."""
    done = 0
    for where in scheme.wheres:
        end = bisect_left(values, where.values[0])
        yield values[done:end], where
        done = end
    yield values[done:], None


class Simulator:
    """Sends a scheme, up to ``batch`` trials at a time, so that each slot has unit power.

    That holds on every channel, or with :func:`has_fixed_gains` on average over the channels.
    """

    def __init__(self, scheme: Scheme, batch: int) -> None:
        self._scheme, self._structure, self._mixes = scheme, Structure(scheme), mix_matrices(scheme)
        self._symbols = scheme.symbol_values().tolist()
        self._fixed_levels = self._mean_levels(batch) if has_fixed_gains(scheme) else {}
        self.relay_noise = RelayNoise(scheme)
        if self.relay_noise.sources:
            self._noise_power = np.mean([self._pilot_noise(draws) for draws in self._pilots(batch)], axis=0)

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

    def noise_received(self, draws: Draws) -> Complex:
        """The nodes' noise in what is heard, as (trial, slot, row, source). :meth:`received` comes first."""
        return self.relay_noise.in_slots(Floats(draws), draws.trials, self._fixed_levels)[0]

    def gains(self, power: float) -> tuple[Real, Real]:
        """The amplitude of each slot, and of each source of noise, so that the air has this power.

        A node divides what it heard by that slot's amplitude, and its thermal noise with it. The noise that
        it sends takes up a part of the power.
        """
        squares, heard_in = power * power_shares(self._scheme), self.relay_noise.source_slots
        for index in range(self._scheme.slots) if len(heard_in) else ():
            signal = float(index in self._fixed_levels)
            squares[index] /= signal + (self._noise_power[index] / squares[heard_in]).sum() or 1
        return np.sqrt(squares), 1 / np.sqrt(squares[heard_in])

    def _pilot_noise(self, draws: Draws) -> Real:
        self._signals(draws)  # this solves each where
        return self.relay_noise.in_slots(Floats(draws), draws.trials, self._fixed_levels)[1]

    def _pilots(self, batch: int) -> Iterator[Draws]:
        """The draws that fix the gains. They are their own, so no seed changes the gains."""
        rng, trials = np.random.default_rng([0, 1]), min(_PILOT_TRIALS, _PILOT_BATCHES * batch)
        return (self.draw(min(batch, trials - done), rng) for done in range(0, trials, batch))

    def _sent(self, signals: dict[int, Signal]) -> Iterator[tuple[int, list[Signal], Real]]:
        """Each slot that is not silent: its index, its entries, and its *level*, log₂ of their joint norm."""
        for index, op in enumerate(self._scheme.slot_ops):
            if sent := [signals[value] for value in self._scheme.inputs(op).tolist() if value in signals]:
                levels = [s.exponent + np.log2(np.maximum(norm(s.mantissa[0]), 1e-100)) for s in sent]
                yield index, sent, np.logaddexp2.reduce(2 * np.array(levels)) / 2

    def _mean_levels(self, batch: int) -> dict[int, Real]:
        """The level of each slot's mean power."""
        totals, trials = dict[int, Real](), 0
        for draws in self._pilots(batch):
            trials += draws.trials
            for index, _, level in self._sent(self._signals(draws)):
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

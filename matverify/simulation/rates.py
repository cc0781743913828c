"""A scheme's rates over Rayleigh channels with Gaussian noise."""

from collections.abc import Iterable, Sequence
from numbers import Real as Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matverify.errors import InputError, check_seed, whole
from matverify.memory import brief, check_memory
from matverify.progress import Progress, silent
from matverify.scheme.model import SYMBOL, Scheme, check_scheme
from matverify.simulation import baselines
from matverify.simulation.result import SEARCHED_DB, SLOPE_DB, Point, ReceiverRate, Simulation
from matverify.simulation.signals import Complex, Draws, Real, received
from matverify.simulation.structure import check_causal, exact_zeros

DEFAULT_SNR_DB = (0, 10, 20, 30, 40, 50, 60)
DEFAULT_TRIALS = 1000
_LOWEST_DB, _HIGHEST_DB, _MOST_SNRS = -100, 200, 1000
_MOST_ANTENNAS = 64  # of one receiver; the TDMA integral is tested this far
_MOST_ENTRIES, _BATCH_ENTRIES = 2**23, 2**22  # complex numbers held for one trial, and for a batch
_MOST_WORK = 2 * 10**12  # in multiplications, roughly
_OVERHEAD = 200_000  # the multiplications that starting one operation is worth
_ROUNDING = 0.01  # the most that rounding may add to a slot, as a share of the noise amplitude


def check_options(snr_db: float | Iterable[float], trials: int, seed: int) -> tuple[list[float], int, int]:
    """Return the SNRs, the trials and the seed, or raise :class:`InputError`."""
    given: Any = snr_db.tolist() if isinstance(snr_db, np.ndarray) else snr_db
    snrs = []
    for snr in given if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]:
        if isinstance(snr, bool) or not isinstance(snr, Number):
            raise InputError(f"an SNR must be a number of dB, not {snr!r}")
        if snr < _LOWEST_DB or not snr <= _HIGHEST_DB:
            raise InputError(f"an SNR must be between {_LOWEST_DB} and {_HIGHEST_DB} dB")
        snrs.append(float(snr))
        whole("the number of SNRs", len(snrs), 1, _MOST_SNRS)
    if not snrs:
        raise InputError("give at least one SNR")
    return snrs, whole("the number of trials", trials, 2, 10**7), check_seed(seed)


def batch_size(
    symbols: int, slots: int, values: int, operations: int, terms: int, antennas: Sequence[int], trials: int
) -> int:
    """The trials to run at once for a scheme with these counts, or :class:`InputError` if too large."""
    what = f"the scheme ({brief(symbols)} symbols, {brief(slots)} slots, {brief(values)} values)"
    whole("for a simulation, a receiver's antennas", max(antennas), 1, _MOST_ANTENNAS)
    entries = values * symbols + terms
    batch = min(max(_BATCH_ENTRIES // entries, 1), 500)
    ranks = sum(2 * slots * N * symbols * min(slots * N, symbols) for N in antennas)
    most = _MOST_WORK // (ranks + 20 * terms * symbols + _OVERHEAD * (operations + terms // 10) // batch)
    if entries > _MOST_ENTRIES or most < 2:
        raise InputError(f"{what} is too large to simulate; try a smaller one")
    if trials > most:
        raise InputError(f"{what} is too large for {trials:,} trials; ask for at most {most:,}")
    return batch


def check_size(scheme: Scheme, trials: int) -> int:
    """:func:`batch_size` for a scheme that is built."""
    antennas = [receiver.antennas for receiver in scheme.receivers]
    return batch_size(
        scheme.symbols, scheme.slots, scheme.size, len(scheme.kind), scheme.terms, antennas, trials
    )


def information(equations: Complex, wanted: NDArray[np.bool_], power: Real) -> Real:
    """log₂ det(I + P·GG†) − log₂ det(I + P·FF†) as (trial, P), where F is G without the wanted columns."""
    nats = np.zeros((len(equations), len(power)))
    for sign, matrix in ((1, equations), (-1, equations[..., ~wanted])):
        for singular in np.linalg.svd(matrix, compute_uv=False).T:
            nats += sign * np.log1p(np.outer(singular**2, power))
    bits: Real = np.maximum(nats, 0) / np.log(2)
    return bits


def shares(scheme: Scheme, amounts: Sequence[Any]) -> list[tuple[int, int, int]]:
    """Count each symbol once, at the receiver that wants it and has the least amount per wanted symbol.

    Returns, for each audience: that receiver, the audience's symbols, and all that the receiver wants.
    """
    ops = scheme.kind == SYMBOL
    counts = np.bincount(scheme.param[ops], scheme.heights[ops], len(scheme.audiences)).astype(int).tolist()
    groups = [(audience, count) for audience, count in zip(scheme.audiences, counts, strict=True) if count]
    wanted = [sum(count for audience, count in groups if r in audience) for r in range(len(amounts))]
    weakest = [min(audience, key=lambda r: amounts[r] / wanted[r]) for audience, _ in groups]
    return [(r, count, wanted[r]) for r, (_, count) in zip(weakest, groups, strict=True)]


def _sample(scheme: Scheme, power: Real, trials: int, seed: int, progress: Progress) -> Real:
    """The rates in bits per slot, as (SNR, receiver, trial)."""
    batch, shape = check_size(scheme, trials), (len(power), len(scheme.receivers), trials)
    check_memory(f"keeping {trials:,} trials", 8 * len(power) * (shape[1] + 4) * trials, "try fewer trials")
    check_causal(scheme)
    zeros, rng, rates = exact_zeros(scheme), np.random.default_rng(seed), np.zeros(shape)
    symbols = scheme.symbol_values()
    wanted = [np.isin(symbols, scheme.wanted(r)) for r in range(len(scheme.receivers))]
    for done in range(0, trials, batch):
        count = min(batch, trials - done)
        heard, errors = received(scheme, zeros, Draws(scheme, count, rng))
        if not errors.max() * power.max() ** 0.5 <= _ROUNDING:
            raise InputError(
                f"slot {errors.argmax() + 1} is a small difference of large terms, and in double precision "
                f"its rounding error would rival the noise at {10 * np.log10(power.max()):.0f} dB"
            )
        for r, own in enumerate(wanted):
            equations = heard[:, :, scheme.row_owner == r].reshape(count, -1, len(symbols))
            rates[:, r, done : done + count] = information(equations, own, power).T / scheme.slots
        progress(done + count, trials)
    return rates


def _ci95(samples: Real, candidates: int = 1) -> Real:
    """Half of Student's interval along the last axis, widened for a mean picked among several."""
    from scipy.special import stdtrit

    n = samples.shape[-1]
    half: Real = stdtrit(n - 1, 1 - 0.025 / candidates) * samples.std(axis=-1, ddof=1) / n**0.5
    return half


def _crossover(lead: Real, ci95: float) -> float | None:
    """Where the lead over TDMA last turns positive. It must end well outside its interval, or it is luck."""
    if lead[-1] <= 3 * ci95:
        return None
    if (lead > 0).all():
        return float(SEARCHED_DB[0])
    last = np.flatnonzero(lead <= 0)[-1]
    return float(np.interp(0, lead[last : last + 2], SEARCHED_DB[last : last + 2]))


def simulate(
    scheme: Scheme,
    snr_db: float | Iterable[float] = DEFAULT_SNR_DB,
    *,
    trials: int = DEFAULT_TRIALS,
    seed: int = 0,
    progress: Progress = silent,
) -> Simulation:
    """Estimate a scheme's ergodic rates, in bits per slot, over Rayleigh channels with unit noise.

    Each slot is scaled to the power P = 10^(snr_db/10). A receiver that hears G·s + z, with F the columns
    of G that it does not want, has the rate [log₂ det(I + P·GG†) − log₂ det(I + P·FF†)] / slots. The sum
    rate counts a common symbol once, at its weakest receiver. The same ``seed`` gives the same result.
    Raises :class:`InputError` on a bad option, and for a scheme that is acausal, too large, or beyond
    double precision.

    >>> from matverify import catalog_scheme
    >>> round(simulate(catalog_scheme(K=2), [0, 20, 40], trials=100).slope, 2)
    1.33
    """
    check_scheme("simulate", scheme)
    snrs, trials, seed = check_options(snr_db, trials, seed)
    power = 10 ** (np.array([*SEARCHED_DB, *snrs]) / 10)
    rates = _sample(scheme, power, trials, seed, progress)
    totals = np.array(
        [sum(at[r] * part / of for r, part, of in shares(scheme, at.mean(axis=1))) for at in rates]
    )
    candidates = max(map(len, scheme.audiences))
    means, ci95 = totals.mean(axis=1), _ci95(totals, candidates)
    tdma, zero_forcing = baselines.tdma(scheme, power), baselines.zero_forcing(scheme, power)

    def point(index: int, snr: float) -> Point:
        each = zip(scheme.receivers, rates[index].mean(axis=1), _ci95(rates[index]), strict=True)
        return Point(
            snr_db=snr,
            sum_rate=float(means[index]),
            ci95=float(ci95[index]),
            tdma=float(tdma[index]),
            zero_forcing=None if zero_forcing is None else float(zero_forcing[index]),
            receivers=tuple(ReceiverRate(r.name, float(mean), float(half)) for r, mean, half in each),
        )

    low, high = map(SEARCHED_DB.index, SLOPE_DB)
    slopes = (totals[high] - totals[low]) / np.log2(power[high] / power[low])
    searched = len(SEARCHED_DB)
    return Simulation(
        points=tuple(point(index, snr) for index, snr in enumerate(snrs, searched)),
        slope=float(slopes.mean()),
        slope_ci95=float(_ci95(slopes, candidates)),
        crossover_db=_crossover((means - tdma)[:searched], ci95[searched - 1]),
        trials=trials,
        seed=seed,
    )

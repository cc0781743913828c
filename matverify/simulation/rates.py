"""A scheme's rates over Rayleigh channels with Gaussian noise."""

from collections.abc import Iterable, Iterator, Sequence
from numbers import Real as Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matverify.errors import InputError, check_seed, whole
from matverify.model.scheme import SYMBOL, Indices, Scheme, check_scheme
from matverify.model.setting_text import describe
from matverify.model.steps.whole import written_out
from matverify.runtime.memory import check_memory
from matverify.runtime.progress import Progress, expect, silent
from matverify.simulation import baselines, cost
from matverify.simulation.floats import Complex, Draws, Real
from matverify.simulation.relay_noise import RelayNoise
from matverify.simulation.result import SEARCHED_DB, SLOPE_DB, RatesAtSnr, ReceiverRate, Simulation
from matverify.simulation.signals import Simulator, has_feedback, has_fixed_gains, power_shares
from matverify.simulation.structure import check_causal
from matverify.verifier.causality import Causality

DEFAULT_SNR_DB = (0, 10, 20, 30, 40, 50, 60)
DEFAULT_TRIALS = 1000
_LOWEST_DB, _HIGHEST_DB, _MOST_SNRS = -100, 200, 1000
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


def information(equations: Complex, wanted: NDArray[np.bool_], power: Real) -> Real:
    """log₂ det(I + P·GG†) − log₂ det(I + P·FF†) as (trial, P), where F is G without the wanted columns."""
    nats = np.zeros((len(equations), len(power)))
    for sign, matrix in ((1, equations), (-1, equations[..., ~wanted])):
        tall = matrix.mT if matrix.shape[1] < matrix.shape[2] else matrix  # LAPACK is faster on these
        for singular in np.linalg.svd(tall, compute_uv=False).T:
            nats += sign * np.log1p(np.outer(singular**2, power))
    bits: Real = np.maximum(nats, 0) / np.log(2)
    return bits


def shares(scheme: Scheme, amounts: Sequence[Any]) -> list[tuple[int, int, int]]:
    """Count each symbol once, at the receiver that wants it and has the least amount per wanted symbol.

    Returns, for each audience: that receiver, the audience's symbols, and all that the receiver wants.
    """
    ops = scheme.kind == SYMBOL
    counts = np.bincount(scheme.param[ops], scheme.heights[ops], len(scheme.audiences)).astype(int).tolist()
    groups = [
        (audience, count)
        for audience, count in zip(scheme.audiences, counts, strict=True)
        if count and audience
    ]
    wanted = [sum(count for audience, count in groups if r in audience) for r in range(len(amounts))]
    weakest = [min(audience, key=lambda r: amounts[r] / wanted[r]) for audience, _ in groups]
    return [(r, count, wanted[r]) for r, (_, count) in zip(weakest, groups, strict=True)]


def _at_each_power(
    scheme: Scheme, simulator: Simulator, draws: Draws, heard: Complex, power: Real
) -> Iterator[tuple[slice, Complex, Real]]:
    """Some of the SNRs, all equations at them, and the powers that scale those.

    The noise that nodes pass on has further columns. It changes the gains, so each SNR then stands alone.
    """
    if not simulator.relay_noise.sources:
        yield slice(None), heard * np.sqrt(power_shares(scheme))[:, None, None], power
        return
    noise = simulator.noise_received(draws)
    for index, one in enumerate(power):
        of_slots, of_noise = simulator.gains(one)
        equations = np.concatenate([heard, noise * of_noise], axis=-1) * of_slots[:, None, None]
        yield slice(index, index + 1), equations, np.ones(1)


def _learnt(
    scheme: Scheme, receiver: int, about: Indices, equations: Complex, power: Real, sources: list[int]
) -> Real:
    """The bits that a receiver learns about some symbols, as (trial, P)."""
    symbols, (trials, _, _, width) = scheme.symbol_values(), equations.shape
    unknown, is_about = np.ones(width, bool), np.zeros(width, bool)
    unknown[: len(symbols)] = ~np.isin(symbols, scheme.known(receiver))
    is_about[: len(symbols)] = np.isin(symbols, about)
    own = equations[:, :, scheme.row_owner == receiver].reshape(trials, -1, width)
    rows = {value: row for row, value in enumerate(scheme.heard(receiver).tolist())}
    for source, column in sorted((value, at) for at, value in enumerate(sources, len(symbols))):
        if source in rows:  # a node that hears its own noise again takes it out, with the output that had it
            own = own - own[..., column, None] * own[:, None, rows[source]]
    return information(own[..., unknown], is_about[unknown], power)


def _sample(scheme: Scheme, power: Real, trials: int, seed: int, progress: Progress) -> tuple[Real, Real]:
    """The rates and the leaks in bits per slot, each as (SNR, receiver, trial)."""
    batch, seconds = cost.of_scheme(scheme, trials, len(power))
    shape = len(power), len(scheme.receivers), trials
    rates_and_leaks, working_copies = len(scheme.receivers) * (2 if baselines.has_secret(scheme) else 1), 4
    floats = (rates_and_leaks + working_copies) * len(power) * trials
    check_memory(f"keeping {trials:,} trials", 8 * floats, "try fewer trials")
    check_causal(scheme)
    expect(seconds, f"simulating {trials:,} trials")
    simulator, rng = Simulator(scheme, batch), np.random.default_rng(seed)
    rates, leaks = np.zeros(shape), np.zeros(shape)
    for done in range(0, trials, batch):
        count = min(batch, trials - done)
        draws = simulator.draw(count, rng)
        heard, errors = simulator.received(draws)
        if not errors.max() * power.max() ** 0.5 <= _ROUNDING:
            raise InputError(
                f"slot {errors.argmax() + 1} is a small difference of large terms, and in double precision "
                f"its rounding error would rival the noise at {10 * np.log10(power.max()):.0f} dB"
            )
        for snrs, equations, scale in _at_each_power(scheme, simulator, draws, heard, power):
            for r in range(len(scheme.receivers)):
                for results, about in ((rates, scheme.wanted(r)), (leaks, scheme.secret(r))):
                    if len(about):
                        bits = _learnt(scheme, r, about, equations, scale, simulator.relay_noise.sources)
                        results[snrs, r, done : done + count] = bits.T / scheme.period
        progress(done + count, trials)
    return rates, leaks


def _ci95(samples: Real, candidates: int = 1) -> Real:
    """Half of Student's interval along the last axis, widened for a mean picked among several."""
    from scipy.special import stdtrit

    n = samples.shape[-1]
    half: Real = stdtrit(n - 1, 1 - 0.025 / candidates) * samples.std(axis=-1, ddof=1) / n**0.5
    return half


def _estimate(samples: Real, candidates: int = 1) -> tuple[float, float]:
    """The mean, and half its interval."""
    return float(samples.mean()), float(_ci95(samples, candidates))


def _slopes(bits: Real) -> Real:
    """For each trial, the bits gained per doubling of the SNR; ``bits`` is (SNR, trial)."""
    low, high = SLOPE_DB
    gained: Real = bits[SEARCHED_DB.index(high)] - bits[SEARCHED_DB.index(low)]
    return gained / float(np.log2(10) * (high - low) / 10)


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
    of G that it does not want, has the rate [log₂ det(I + P·GG†) − log₂ det(I + P·FF†)] / slots. Symbols that
    it knows in advance are left out of both. Its leak is the same, with F the columns not secret from it.
    A node that sends what it heard passes its noise on, which adds columns to F; a ``period`` replaces the
    slots. The sum rate counts a common symbol once, at its weakest receiver. The same ``seed`` gives the
    same result. Raises :class:`InputError` on a bad option, and for a scheme that is acausal, has a ``where``
    with no solution or copies that clash, is too large, or is beyond double precision.

    >>> from matverify import catalog_scheme
    >>> round(simulate(catalog_scheme(K=2), [0, 20, 40], trials=100).slope, 2)
    1.33
    """
    check_scheme("simulate", scheme)
    scheme = written_out(scheme)
    snrs, trials, seed = check_options(snr_db, trials, seed)
    power = 10 ** (np.array([*SEARCHED_DB, *snrs]) / 10)
    rates, leaks = _sample(scheme, power, trials, seed, progress)
    totals = np.array(
        [sum(at[r] * part / of for r, part, of in shares(scheme, at.mean(axis=1))) for at in rates]
    )
    candidates = max(map(len, scheme.audiences))
    means, ci95 = totals.mean(axis=1), _ci95(totals, candidates)
    tdma, zero_forcing = baselines.tdma(scheme, power), baselines.zero_forcing(scheme, power)
    watched = [len(scheme.secret(r)) > 0 for r in range(len(scheme.receivers))]
    leaked = leaks.sum(axis=1) if any(watched) else None

    def at_snr(index: int, snr: float) -> RatesAtSnr:
        receivers = (
            ReceiverRate(
                spec.name, *_estimate(rates[index, r]), *_estimate(leaks[index, r]) if watched[r] else ()
            )
            for r, spec in enumerate(scheme.receivers)
        )
        leak, leak_ci95 = (None, None) if leaked is None else _estimate(leaked[index])
        return RatesAtSnr(
            snr_db=snr,
            sum_rate=float(means[index]),
            ci95=float(ci95[index]),
            tdma=None if tdma is None else float(tdma[index]),
            zero_forcing=None if zero_forcing is None else float(zero_forcing[index]),
            receivers=tuple(receivers),
            leak=leak,
            leak_ci95=leak_ci95,
        )

    searched = len(SEARCHED_DB)
    slope, slope_ci95 = _estimate(_slopes(totals), candidates)
    leak_slope, leak_slope_ci95 = (None, None) if leaked is None else _estimate(_slopes(leaked))
    return Simulation(
        points=tuple(at_snr(index, snr) for index, snr in enumerate(snrs, searched)),
        slope=slope,
        slope_ci95=slope_ci95,
        crossover_db=None if tdma is None else _crossover((means - tdma)[:searched], ci95[searched - 1]),
        trials=trials,
        seed=seed,
        leak_slope=leak_slope,
        leak_slope_ci95=leak_slope_ci95,
        setting=describe(scheme.setting),
        assumes=tuple(_assumptions(scheme)),
    )


def _assumptions(scheme: Scheme) -> Iterator[str]:
    """What the simulation adds to a setting that leaves it open."""
    if has_fixed_gains(scheme):
        yield "Each slot has one gain, fixed in advance, so the SNR is the total power on average."
    if has_feedback(scheme):
        yield "Outputs are fed back without the receiver's noise, which would change rates but not slopes."
    if RelayNoise(scheme).sources:
        yield "A node that sends what it heard passes its noise on, and that counts towards the power."
    if scheme.setting.nodes and Causality(scheme).forwardings:
        yield (
            "What a node decodes is taken to be free of error, so the limit that its own links put on the "
            "rates is not counted. That would lower rates but not slopes."
        )
    if power_shares(scheme).min() < 1:
        yield "Slots of different copies that fall together share the power equally."

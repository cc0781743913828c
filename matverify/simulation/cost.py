"""How many trials to run at once, how long they take, and what is too large to simulate."""

from collections.abc import Sequence

from matverify.errors import InputError, whole
from matverify.model.evaluation import unknowns
from matverify.model.scheme import SYMBOL, Scheme
from matverify.runtime.memory import brief

_MOST_ANTENNAS = 64  # of one receiver; the TDMA integral is tested this far
_MOST_ENTRIES, _BATCH_ENTRIES = 2**23, 2**22  # complex numbers held for one trial, and for a batch
_MOST_WORK = 2 * 10**12  # in multiplications, roughly
_PER_SECOND = 1.5e9
_START_WORK = 200_000  # the multiplications that starting one operation is worth
_TERMS_PER_START = 10  # so many terms cost as much to start as one operation
_TERM_WORK = 20  # for each symbol of each term


def of_counts(
    symbols: int,
    slots: int,
    values: int,
    operations: int,
    terms: int,
    antennas: Sequence[int],
    trials: int,
    systems: Sequence[tuple[int, int]] = (),
    factorings: int = 1,
) -> tuple[int, float]:
    """The batch size and the seconds for a scheme with these counts, or :class:`InputError` if too large.

    ``systems`` has the most equations, and the unknowns, of each ``where``. What a receiver hears is factored
    so many times.
    """
    what = f"the scheme ({brief(symbols)} symbols, {brief(slots)} slots, {brief(values)} values)"
    whole("for a simulation, a receiver's antennas", max(antennas), 1, _MOST_ANTENNAS)
    entries = values * symbols + terms + max((rows * columns for rows, columns in systems), default=0)
    batch = min(max(_BATCH_ENTRIES // entries, 1), 500)
    matrices = [(slots * N, symbols) for N in antennas] * factorings + [*systems]
    factoring = sum(2 * rows * columns * min(rows, columns) for rows, columns in matrices)
    evaluating = _TERM_WORK * terms * symbols
    starting = _START_WORK * (operations + terms // _TERMS_PER_START) // batch
    work = factoring + evaluating + starting  # of one trial
    most = _MOST_WORK // work
    if entries > _MOST_ENTRIES or most < 2:
        raise InputError(f"{what} is too large to simulate; try a smaller one")
    if trials > most:
        raise InputError(f"{what} is too large for {trials:,} trials; ask for at most {most:,}")
    return batch, trials * work / _PER_SECOND


def of_scheme(scheme: Scheme, trials: int, snrs: int = 1) -> tuple[int, float]:
    """:func:`of_counts` for a scheme that is built. Noise counts as symbols here, and so does a node's."""
    antennas = [receiver.antennas for receiver in scheme.receivers]
    symbols = int(scheme.heights[scheme.kind == SYMBOL].sum())
    symbols += scheme.slots * sum(antennas[node] for node in scheme.setting.nodes)
    factorings = snrs if scheme.setting.nodes else 1
    systems = [(len(where.conditions) * symbols, len(unknowns(scheme, where))) for where in scheme.wheres]
    return of_counts(
        symbols,
        scheme.slots,
        scheme.size,
        len(scheme.kind),
        scheme.terms,
        antennas,
        trials,
        systems,
        factorings,
    )

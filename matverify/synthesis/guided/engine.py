"""The search as its callers see it: better and better finds, until a bound, the time limit or Ctrl-C."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing, suppress
from fractions import Fraction
from random import Random
from time import monotonic

from matverify.bounds.driver import network_of
from matverify.model.setting import Setting
from matverify.synthesis.guided.attempt import load_kernels
from matverify.synthesis.guided.finds import Find
from matverify.synthesis.guided.lane import Lane, Orders
from matverify.synthesis.guided.layout import lay_out
from matverify.synthesis.guided.partner import Partner
from matverify.synthesis.guided.reading import read
from matverify.synthesis.guided.sharing import Mixture

_AT_TOP, _PARTNER_AT_TOP = 0.7, 0.5


class _OutOfTime(Exception):
    """The time limit has passed."""


def _mixtures(orders: Orders, cores: int, check: Callable[[], None]) -> Generator[Mixture, None, None]:
    """Yield the best mixture at the start and after each round. A second core joins after the first."""
    lane, shares = Lane(orders, check), orders.problem.shares
    yield lane.pool.best(shares)
    with ExitStack() as stack, suppress(_OutOfTime):
        partner = None
        while not lane.advance():
            yield lane.pool.best(shares)
            if cores > 1:
                if partner is None:
                    theirs = orders._replace(seed=orders.seed + 1, at_top=_PARTNER_AT_TOP)
                    partner = stack.enter_context(closing(Partner(theirs)))
                for piece in partner.trade(lane.found, check):
                    lane.pool.add(piece)
            lane.found = []
    yield lane.pool.best(shares)


class Search:
    """A search for schemes in a setting, whose states are counted over so many ``slots`` as for a bound.

    ``weights`` has one for each wanted message, in the bound's order. ``unused`` says what the search cannot
    use of the setting. Raises :class:`InputError` where a bound would.
    """

    def __init__(self, setting: Setting, weights: Sequence[Fraction] | None = None, slots: int = 0) -> None:
        network = network_of(setting, slots)
        self._reading = read(network, weights or [Fraction(1)] * len(network.wanted_messages))
        self.unused = self._reading.unused

    def finds(
        self,
        seconds: float = 60,
        seed: int = 0,
        cores: int = 2,
        ceiling: Fraction | None = None,
        floor: Fraction = Fraction(0),
        clock: Callable[[], float] = monotonic,
    ) -> Generator[Find, None, None]:
        """Yield finds above the ``floor`` for so many seconds of the ``clock``: each better, or else shorter.

        It ends sooner if it meets the ``ceiling`` or its own bound. The finds then depend only on the seed
        and on whether it has one core or more. Ctrl-C passes through and stops all work, as ``close()`` does.
        """
        load_kernels()  # the first time takes seconds, which would leave a short search none
        reading, deadline = self._reading, clock() + seconds

        def check() -> None:
            if clock() > deadline:
                raise _OutOfTime

        orders = Orders(
            reading.problem,
            reading.pattern,
            mixes_states=not reading.setting.repeats,
            floor=floor * reading.scale,
            ceiling=None if ceiling is None else ceiling * reading.scale,
            seed=Random(seed).getrandbits(64),
            at_top=_AT_TOP,
        )
        best = orders.floor, 0
        with closing(_mixtures(orders, cores, check)) as mixtures:
            for mixture in mixtures:
                if (mixture.value, -mixture.slots) > best and (find := lay_out(mixture, reading)) is not None:
                    best = mixture.value, -mixture.slots
                    yield find

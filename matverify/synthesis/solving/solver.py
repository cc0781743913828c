"""One weighted sum in one setting: start from what is known, prove the bounds, search, and simplify."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from fractions import Fraction
from operator import mul
from time import monotonic

from matverify.bounds import Bound
from matverify.bounds.driver import bound_network, network_of
from matverify.bounds.request import read_weights
from matverify.bounds.wording import names_of, setting_lines
from matverify.errors import InputError, InternalError
from matverify.model import Scheme
from matverify.model.setting import Setting
from matverify.runtime.display import abridged, counted
from matverify.runtime.progress import Progress, silent
from matverify.synthesis.best_so_far import follow
from matverify.synthesis.guided import CAUSES, Find, Search, scheme_text
from matverify.synthesis.placement import placed_text
from matverify.synthesis.solving.acceptance import Accepted, accept, is_in_turn
from matverify.synthesis.solving.floors import Floors
from matverify.synthesis.solving.result import Solution
from matverify.synthesis.solving.simplify import as_find, simpler_texts
from matverify.theory.points import Coordinates

SEARCH, KNOWN, GIVEN = "search", "known", "given"
_LEAST_SHARE = 0.25  # of the time, which the search gets however long the bounds took
_SHARE_TO_FINISH, _MOST_TO_FINISH = 0.05, 2.0  # kept back, to simplify and verify the last scheme
_OUT_OF_TURN = (
    "The scheme has the setting's states in their shares, but in another order. Staggered copies of it keep "
    "the order, at a loss that vanishes as their number grows."
)


class Solver:
    """A setting, whose states are counted over so many ``slots`` as for a bound, and its best scheme so far.

    Raises :class:`InputError` for bad weights, or a setting that has no bound or that a bound cannot read.
    """

    def __init__(
        self, setting: Setting, slots: int = 0, weights: Coordinates | None = None, seed: int = 0
    ) -> None:
        self.network = network_of(setting, slots)
        self._weights = read_weights(weights, names_of(self.network))
        self._search, self._seed = Search(setting, self._weights, slots), seed
        self._bounds: dict[bool, Bound] = {}
        self._proved_before: Fraction | None = None
        self.best: Accepted | None = None
        self._find: Find | None = None
        self._notes: list[str] = []

    def _value(self, accepted: Accepted | None) -> Fraction:
        return sum(map(mul, self._weights, accepted.point if accepted else ()), Fraction(0))

    def _merit(self, accepted: Accepted) -> tuple[Fraction, bool, int]:
        return self._value(accepted), accepted.report.verdict == "proved", -accepted.scheme.slots

    def keep(self, accepted: Accepted | None) -> bool:
        """Take a scheme as the best if it is worth more, or else is surer, or else is shorter."""
        if accepted is None or (self.best is not None and self._merit(accepted) <= self._merit(self.best)):
            return False
        self.best, self._find = accepted, None
        return True

    def _given(self, starts: Iterable[str | tuple[str, Scheme]]) -> Iterator[Solution]:
        for start in starts:
            text, scheme = (start, None) if isinstance(start, str) else start
            if (accepted := accept(text, self.network, GIVEN, scheme)) is None:
                self._notes.append("The scheme given was not shown to hold, so only its setting was used.")
            elif self.keep(accepted):
                yield self.solution()

    def _known(self) -> Iterator[Solution]:
        network, floors = self.network, Floors(self.network, self._weights)
        for value, pattern in floors.patterns():
            if value <= self._value(self.best):
                break
            try:
                text = placed_text(network.setting, network.messages, pattern)
            except InputError:  # it is too large for this machine's memory, or a damaged record
                continue
            if self.keep(accept(text, network, KNOWN)):
                yield self.solution()
        if floors.too_large is not None and floors.too_large > self._value(self.best):
            self._notes.append(
                f"Known schemes reach {floors.too_large} here, but are too long to write out whole."
            )

    @property
    def _ceiling(self) -> Fraction | None:
        return min((bound.upper_bound for bound in self._bounds.values()), default=self._proved_before)

    def _is_at_ceiling(self) -> bool:
        return self._ceiling is not None and self._value(self.best) >= self._ceiling

    def _prove_bounds(self) -> None:
        """A bound for any scheme holds for linear ones too, so it stands in where theirs is no smaller."""
        for linear in (False, True):
            if self._is_at_ceiling():
                return
            try:
                bound = bound_network(self.network, None, self._weights, linear)
            except InputError as error:
                schemes = "linear schemes alone" if linear else "any scheme"
                self._notes.append(f"There is no bound for {schemes}: {error}.")
                return
            if self._ceiling is None or bound.upper_bound < self._ceiling:
                self._bounds[linear] = bound

    def _searched(self, end: float, cores: int, clock: Callable[[], float]) -> Iterator[Solution]:
        """The search takes its finds as true. So if its last one is rejected, it starts anew."""
        rejected, must_search = 0, True
        while must_search and not self._is_at_ceiling() and (left := end - clock()) > 0:
            must_search, floor = False, self._value(self.best)
            finds = self._search.finds(left, self._seed + rejected, cores, self._ceiling, floor, clock)
            with closing(finds):
                for find in finds:
                    accepted = accept(scheme_text(find), self.network, SEARCH)
                    must_search = accepted is None
                    rejected += must_search
                    if self.keep(accepted):
                        self._find = find
                        yield self.solution()
        if rejected:
            self._notes.append(f"The verifier did not accept {counted(rejected, 'scheme')} of the search's.")

    def _simplify(self) -> bool:
        """Put a simpler scheme in place of the best, if one is as good and as sure, and say so."""
        if (best := self.best) is None or best.source == GIVEN:
            return False
        find = self._find or (as_find(best.scheme, self.network) if best.source == KNOWN else None)
        for text in simpler_texts(find) if find else ():
            simpler = accept(text, self.network, best.source)
            if simpler is not None and self._merit(simpler) >= self._merit(best):
                self.best, self._find = simpler, None
                return True
        return False

    def solution(self, interrupted: bool = False) -> Solution:
        """What is known so far."""
        best, network, value = self.best, self.network, self._value(self.best)
        if self._ceiling is not None and value > self._ceiling:
            raise InternalError(f"a scheme that holds reaches {value}, above the outer bound {self._ceiling}")
        names = [receiver.name for receiver in network.setting.receivers]
        unused = (
            f"{CAUSES[cause]} ({abridged([names[r] for r in receivers])})"
            for cause, receivers in self._search.unused
        )
        is_out_of_turn = best is not None and not is_in_turn(best.scheme, network)
        return Solution(
            dof=value,
            messages=names_of(network),
            weights=self._weights,
            point=best.point if best else (Fraction(0),) * len(self._weights),
            source=best.source if best else None,
            text=best.text if best else None,
            scheme=best.scheme if best else None,
            report=best.report if best else None,
            bounds=(self._bounds.get(False), self._bounds.get(True, self._bounds.get(False))),
            unused=tuple(unused),
            notes=(*self._notes, *([_OUT_OF_TURN] if is_out_of_turn else [])),
            seed=self._seed,
            interrupted=interrupted,
            _heading=tuple(setting_lines(network)),
        )

    def run(
        self,
        seconds: float,
        *,
        cores: int = 2,
        starts: Iterable[str | tuple[str, Scheme]] = (),
        use_known: bool = True,
        ceiling: Fraction | None = None,
        clock: Callable[[], float] = monotonic,
        on_best: Callable[[Solution], object] | None = None,
        progress: Progress = silent,
    ) -> Solution:
        """Work until a bound is met, for about so many seconds of the ``clock``; with 0, do not search.

        ``starts`` holds texts of schemes in exactly this setting, each perhaps with the scheme that it reads
        as. Without ``use_known``, the catalog and the records are left out. One core starts no process.
        A ``ceiling`` is a bound that the caller has already proved. No bounds are then proved or reported.
        """
        begun, shown, self._proved_before = clock(), -1, ceiling

        def showing_progress() -> float:
            nonlocal shown
            if (spent := int((now := clock()) - begun)) > shown:
                shown = spent
                progress(min(spent, int(seconds)), max(int(seconds), 1))
            return now

        def improvements() -> Generator[Solution, None, None]:
            yield from self._given(starts)
            if use_known:
                yield from self._known()
            if ceiling is None:
                self._prove_bounds()
            yield self.solution()
            end = begun + seconds - min(_SHARE_TO_FINISH * seconds, _MOST_TO_FINISH)
            if seconds:
                yield from self._searched(max(end, clock() + _LEAST_SHARE * seconds), cores, showing_progress)

        with closing(improvements()) as results:
            _, interrupted = follow(results, on_best)
        try:
            if self._simplify() and on_best:
                on_best(self.solution())
        except KeyboardInterrupt:
            interrupted = True
        return self.solution(interrupted)

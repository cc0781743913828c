"""Column generation: price every pattern, add the moves that pay, and solve again until none does."""

from collections import Counter
from collections.abc import Callable, Iterable

from matverify.synthesis.patterns.mixture import prices_and_support
from matverify.synthesis.patterns.moves import Pattern, plain_moves
from matverify.synthesis.patterns.pricing import GAIN, PatternOptions
from matverify.synthesis.patterns.result import Family


class Pool:
    """The moves found so far, and the prices that their best mix sets."""

    def __init__(self, M: int, K: int) -> None:
        self._M, self._K = M, K
        self.moves = plain_moves(K)
        self.prices, self.support = prices_and_support(K, self.moves)
        self._whole: dict[str, bool] = {}  # by family: whether all of its patterns were taken in
        self._family: dict[PatternOptions, str] = {}
        self._priced_at: dict[PatternOptions, list[float]] = {}
        self._have_paid: dict[PatternOptions, None] = {}  # an ordered set

    def explore(self, name: str, patterns: Iterable[Pattern], go_on: Callable[[], bool]) -> None:
        """Take in a family, and go on until no pattern of any family pays."""
        self._whole[name] = False
        for pattern in patterns:
            if not go_on():
                return
            options = PatternOptions(self._M, pattern)
            self._family[options] = name
            self._try(options)
        self._whole[name] = True
        while stale := self._stale(self._family):
            for options in stale:
                if not go_on():
                    return
                self._try(options)

    def _try(self, options: PatternOptions) -> None:
        """Price a pattern. If it pays, so may others that have paid before: they are few, and go first."""
        if not self._add_move(options):
            return
        while True:
            prices, self.support = prices_and_support(self._K, self.moves)
            if prices == self.prices:
                return
            self.prices = prices
            if not sum(map(self._add_move, self._stale(self._have_paid))):
                return

    def _add_move(self, options: PatternOptions) -> bool:
        self._priced_at[options] = self.prices
        saving, move = options.best_move(self.prices)
        if saving < GAIN or move in self.moves:
            return False
        self.moves.append(move)
        self._have_paid[options] = None
        return True

    def _stale(self, among: Iterable[PatternOptions]) -> list[PatternOptions]:
        return [options for options in among if self._priced_at.get(options) is not self.prices]

    def families(self) -> tuple[Family, ...]:
        """How far each family was searched, at the present prices."""
        tried = Counter(self._family.values())
        stale = Counter(self._family[options] for options in self._stale(self._family))
        return tuple(
            Family(name, tried[name], tried[name] - stale[name], 0, whole)
            for name, whole in self._whole.items()
        )

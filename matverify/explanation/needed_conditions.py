"""Which conditions a step needs. A plan may lean on a ``where`` that the step would do without."""

from collections.abc import Iterable, Sequence

from matverify.algebra.basis import Basis
from matverify.model.evaluation import Form, behind, evaluate, unknowns
from matverify.model.scheme import Where
from matverify.verifier.findings import is_small
from matverify.verifier.plans.planner import Planner
from matverify.verifier.point import Point

_MOST_WHERES = 64


class NeededConditions:
    """Tries a step at points where one ``where`` is left unsolved. In a large scheme, all count as needed."""

    def __init__(self, planner: Planner) -> None:
        self._scheme, self._solved = planner.scheme, planner.point
        self._is_cheap = len(self._scheme.wheres) <= _MOST_WHERES and is_small(self._scheme)
        self._unsolved: dict[Where, tuple[Point, dict[int, Form]]] = {}

    def among(self, wheres: Iterable[Where], uses: Sequence[int], gets: Sequence[int]) -> set[Where]:
        """Those of the ``wheres`` without which the values ``uses`` do not give the values ``gets``."""
        return {
            where for where in wheres if not (self._is_cheap and self._follows_without(where, uses, gets))
        }

    def _follows_without(self, where: Where, uses: Sequence[int], gets: Sequence[int]) -> bool:
        scheme = self._scheme
        if where not in self._unsolved:
            point, free = Point(self._solved.draw), set(unknowns(scheme, where))
            point.chosen = {v: number for v, number in self._solved.chosen.items() if v not in free}
            self._unsolved[where] = point, {symbol: {symbol: 1} for symbol in scheme.symbol_values().tolist()}
        point, forms = self._unsolved[where]
        evaluate(scheme, point.ring, forms, behind(scheme, [*uses, *gets], forms))
        basis = Basis[int](point.prime)
        for value in uses:
            basis.add(value, forms[value])
        return all(basis.spans(forms[value]) for value in gets)

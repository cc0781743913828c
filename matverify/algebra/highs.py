"""The one way in to HiGHS, which solves linear and integer programs in floating point.

Nothing that it returns is certain. ``linear_program.py`` makes an answer exact.
"""

from __future__ import annotations

import signal
import threading
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from math import inf
from types import FrameType
from typing import Any, NamedTuple, SupportsFloat

import numpy as np
from highspy import Highs, HighsModelStatus, HighsStatus, HighsVarType, cb
from numpy.typing import ArrayLike, NDArray

from matverify.errors import InternalError

Floats = NDArray[np.float64]
Entries = Collection[tuple[int, SupportsFloat]]
"""A row of a matrix, as pairs of a column and its coefficient. No column stands twice."""

_SIGNALS = [int(number) for number in signal.Signals]
_INTERRUPTIBLE = (
    cb.HighsCallbackType.kCallbackSimplexInterrupt,
    cb.HighsCallbackType.kCallbackIpmInterrupt,
    cb.HighsCallbackType.kCallbackMipInterrupt,
)


class Solution(NamedTuple):
    """Where HiGHS ended: the ``point``, its cost as ``value``, and the ``activities`` of the rows there.

    A price is the rate at which the least cost changes with a row's or a column's limit.
    """

    optimal: bool
    infeasible: bool
    status: str
    value: float
    point: Floats
    activities: Floats
    row_prices: Floats
    column_prices: Floats


class Solver:
    """Minimises a cost over unknowns and rows that each lie between two limits.

    After any change the simplex method starts from the last basis, so a small change is solved quickly.
    ``options`` are HiGHS's own, such as ``solver="ipm"`` or ``time_limit=2.0``.

    >>> solver = Solver(2)
    >>> solver.add_rows([[(0, 2), (1, 1)], [(0, 1), (1, 2)]], upper=2)
    >>> round(solver.minimise([-1, -1]).value, 3)
    -1.333
    >>> solver.set_column_limits([0], upper=0)
    >>> round(solver.minimise().value, 3)
    -1.0
    """

    def __init__(
        self, columns: int = 0, lower: ArrayLike = 0, upper: ArrayLike = inf, **options: Any
    ) -> None:
        self._highs = Highs()
        self._set(output_flag=False, **options)
        self.add_columns(columns, lower, upper)

    @property
    def columns(self) -> int:
        """How many unknowns there are."""
        return int(self._highs.getNumCol())

    def add_columns(self, count: int, lower: ArrayLike = 0, upper: ArrayLike = inf) -> None:
        """Add unknowns that cost nothing and are in no row yet. A limit is one number, or one each."""
        _accepted(self._highs.addVars(count, _each(lower, count), _each(upper, count)))

    def add_rows(self, rows: Sequence[Entries], lower: ArrayLike = -inf, upper: ArrayLike = inf) -> None:
        """Add rows, which are numbered on from the last."""
        count = len(rows)
        starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
        columns = np.array([column for row in rows for column, _ in row], np.int32)
        values = np.array([value for row in rows for _, value in row], float)
        limits = _each(lower, count), _each(upper, count)
        _accepted(self._highs.addRows(count, *limits, len(values), starts[:-1], columns, values))

    def set_column_limits(self, columns: ArrayLike, lower: ArrayLike = 0, upper: ArrayLike = inf) -> None:
        """Give these unknowns new limits."""
        count = len(chosen := np.asarray(columns, np.int32))
        _accepted(self._highs.changeColsBounds(count, chosen, _each(lower, count), _each(upper, count)))

    def require_whole_numbers(self) -> None:
        """Make it an integer program. The caller must check the rounded point, which can be infeasible."""
        kinds = np.full(self.columns, HighsVarType.kInteger)
        _accepted(self._highs.changeColsIntegrality(self.columns, self._every_column(), kinds))

    def forget_basis(self) -> None:
        """Start the next solve afresh, with presolve."""
        self._highs.clearSolver()

    def minimise(self, costs: ArrayLike | None = None, **options: Any) -> Solution:
        """Solve, with a cost for each unknown or else the last costs. The ``options`` stay set."""
        highs = self._highs
        if costs is not None:
            _accepted(highs.changeColsCost(self.columns, self._every_column(), _each(costs, self.columns)))
        self._set(**options)
        with self._interruptible():
            highs.run()
        status, found = highs.getModelStatus(), highs.getSolution()
        return Solution(
            status == HighsModelStatus.kOptimal,
            status == HighsModelStatus.kInfeasible,
            highs.modelStatusToString(status),
            highs.getObjectiveValue(),
            *(np.array(part) for part in (found.col_value, found.row_value, found.row_dual, found.col_dual)),
        )

    def _every_column(self) -> NDArray[np.int32]:
        return np.arange(self.columns, dtype=np.int32)

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            _accepted(self._highs.setOptionValue(name, value))

    @contextmanager
    def _interruptible(self) -> Iterator[None]:
        """Let a signal's handler stop HiGHS, as Ctrl-C does, and raise its exception afterwards.

        Python runs a handler only while a callback runs, and an exception that left one would crash HiGHS.
        """
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        handlers = {number: handler for number in _SIGNALS if callable(handler := signal.getsignal(number))}
        raised: list[BaseException] = []

        def handle(number: int, frame: FrameType | None) -> None:
            try:
                handlers[number](number, frame)
            except BaseException as error:
                raised.append(error)

        def poll(kind: object, message: object, state: object, reply: Any, data: object) -> None:
            reply.user_interrupt = bool(raised)

        self._highs.setCallback(poll, None)
        for kind in _INTERRUPTIBLE:
            self._highs.startCallback(kind)
        try:
            for number in handlers:
                signal.signal(number, handle)
            yield
        finally:
            for number, handler in handlers.items():
                signal.signal(number, handler)
        if raised:
            raise raised[0]


def _each(values: ArrayLike, count: int) -> Floats:
    return np.full(count, values, float)


def _accepted(status: Any) -> None:
    if status == HighsStatus.kError:
        raise InternalError("HiGHS refused a program or an option")

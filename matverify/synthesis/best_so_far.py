"""What ``search`` and ``solve`` share: a time limit, and a best result that outlasts Ctrl-C."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from numbers import Real
from typing import TypeVar

from matverify.errors import InputError

MOST_SECONDS = 10**7
_Result = TypeVar("_Result")


def check_run(seconds: object, on_best: object, progress: object) -> float:
    """Return the time limit, or raise :class:`InputError` if it or a callback is none."""
    if (
        isinstance(seconds, bool)
        or not isinstance(seconds, Real)
        or seconds <= 0
        or not seconds <= MOST_SECONDS
    ):
        raise InputError(f"the time must be a number of seconds above 0 and at most {MOST_SECONDS:,}")
    if not callable(progress) or not (on_best is None or callable(on_best)):
        raise InputError("on_best and progress must be functions")
    return float(seconds)


def follow(
    results: Iterable[_Result], on_best: Callable[[_Result], object] | None
) -> tuple[_Result | None, bool]:
    """Hand each result to ``on_best``. Return the last, and whether Ctrl-C came after at least one."""
    best = None
    try:
        for best in results:
            if on_best:
                on_best(best)
    except KeyboardInterrupt:
        if best is None:
            raise
        return best, True
    return best, False

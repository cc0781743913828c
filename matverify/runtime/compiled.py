"""Loops over index arrays that run as plain Python when small and through numba when large."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from threading import Lock
from typing import Any

import numpy as np

from matverify.runtime.memory import check_memory

COMPILE_ABOVE = 500_000
"""Below this many elements, loading numba takes longer than interpreting the loop."""
_MOST_INTERPRETED = 4_000_000  # elements over all calls, past which numba is loaded for smaller loops too
_NUMBA_BYTES = 300 * 2**20
_interpreted = 0
_compiling = Lock()  # so that two threads do not both compile one loop
_ready: dict[tuple[object, ...], Callable[..., int]] = {}


@cache
def _compile(loop: Callable[..., int], types: tuple[object, ...]) -> Callable[..., int]:
    """Compile ``loop`` for these types of arguments. A cache only saves time, so no fault in it stops us."""
    import numba

    compiled: Callable[..., int]
    for start_afresh in (False, True):
        with suppress(Exception):  # unpickling a damaged file can raise anything
            compiled = dispatcher = numba.njit(cache=True, nogil=True)(loop)
            if start_afresh:
                dispatcher.recompile()  # empties this loop's cache
            dispatcher.compile(types)
            return compiled
    # There is nowhere to keep a cache. Or else the loop itself is at fault, which calling it will show.
    compiled = numba.njit(nogil=True)(loop)
    return compiled


def worth_it(size: int) -> bool:
    """Whether work on so many elements, with all the work before it, pays for loading numba.

    Raises :class:`InputError` if it does but ``ulimit`` leaves no room, since LLVM would abort the process.
    """
    global _interpreted
    _interpreted += size
    worth = size > COMPILE_ABOVE or (size > COMPILE_ABOVE // 100 and _interpreted > _MOST_INTERPRETED)
    if worth and "numba" not in sys.modules:
        check_memory("loading numba", 0, "raise the limit, or try a smaller scheme", mapped=_NUMBA_BYTES)
    return worth


def foresee(size: int) -> None:
    """Work on so many elements is coming in small pieces. If it would load numba in the end, do so first."""
    global _interpreted
    if size > _MOST_INTERPRETED:
        _interpreted += size


def _signature(loop: Callable[..., int], arguments: tuple[Any, ...]) -> tuple[object, ...]:
    """Tell the kinds of argument apart, many times faster than numba's own typeof."""
    return loop, *(
        (a.dtype, a.ndim, a.flags.num) if isinstance(a, np.ndarray) else type(a) for a in arguments
    )


def run_compiled(loop: Callable[..., int], *arguments: Any) -> int:
    """Call ``loop`` through numba."""
    key = _signature(loop, arguments)
    if key not in _ready:
        with _compiling:
            from numba import typeof

            _ready[key] = _compile(loop, tuple(map(typeof, arguments)))
    return _ready[key](*arguments)


def run(loop: Callable[..., int], size: int, *arguments: Any) -> int:
    """Call ``loop``, which works in place on flat integer arrays, in the way that suits ``size``."""
    if _ready and (ready := _ready.get(_signature(loop, arguments))):
        return ready(*arguments)
    if not any(isinstance(argument, list) for argument in arguments) and worth_it(size):
        return run_compiled(loop, *arguments)
    # A memoryview hands out Python integers, several times faster than an array hands out its scalars.
    return loop(*(a.data if isinstance(a, np.ndarray) else a for a in arguments))

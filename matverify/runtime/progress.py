"""How long computations report progress, and warn of their length, without printing."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

Progress = Callable[[int, int], None]
"""Called with the units of work done and their total."""

LONG_SECONDS = 10
"""Work that is expected to take longer than this is announced."""

_listener: Callable[[str], None] | None = None
_listening_process = 0  # a forked worker inherits the listener, but only its parent speaks
_announced_until = 0.0


def silent(done: int, total: int) -> None:
    """Ignore progress."""


def expect(seconds: float, what: str) -> None:
    """Say, before it starts, that ``what`` should take about so many seconds.

    Nothing happens unless the work is long and someone is :func:`listening`, as the command line is on a
    terminal. Nor is a part announced of work whose own estimate covers it.

    >>> with listening(print):
    ...     expect(3, "planning")
    ...     expect(200, "verifying 86,021 slots")
    ...     expect(50, "the first receiver")
    verifying 86,021 slots will take about 3 minutes
    """
    global _announced_until
    if _listener is None or seconds <= LONG_SECONDS or os.getpid() != _listening_process:
        return
    end = monotonic() + seconds
    if end > _announced_until:
        _announced_until = end + seconds / 2  # estimates are rough, so a slightly later end is not announced
        _listener(f"{what} will take about {_duration(seconds)}")


@contextmanager
def listening(listener: Callable[[str], None] | None) -> Iterator[None]:
    """Within the block, hand each sentence of :func:`expect` to ``listener``, from any thread."""
    global _listener, _listening_process, _announced_until
    before = _listener, _listening_process, _announced_until
    _listener, _listening_process, _announced_until = listener, os.getpid(), 0.0
    try:
        yield
    finally:
        _listener, _listening_process, _announced_until = before


def _duration(seconds: float) -> str:
    """A time in round figures.

    >>> [_duration(seconds) for seconds in (13, 100, 9000, 10**6)]
    ['15 seconds', '2 minutes', '2 hours', '12 days']
    """
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 1.5 * length:
            return f"{round(seconds / length):,} {unit}"
    return f"{5 * round(seconds / 5)} seconds"

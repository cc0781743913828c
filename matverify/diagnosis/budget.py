"""A bound on work that is counted, so that the same search ends at the same place on every run."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import process_time

_STEP, _ENTRY = 1e-6, 3e-9  # seconds for a short step of Python, and for an entry of an array
_CLOCK_ALLOWANCE = 2.0


class OutOfTimeError(Exception):
    """The budget is used up."""


class Budget:
    """So many seconds, charged by estimates from counts. The clock steps in only at twice the time."""

    def __init__(self, seconds: float) -> None:
        self.left, self._kept = seconds, 0.0
        self._deadline = process_time() + _CLOCK_ALLOWANCE * seconds
        self.ran_out = False  # whether any work was left undone

    def charge(self, steps: float, entries: float = 0, overdraw: bool = False) -> None:
        """Pay for work that is about to be done, or raise :class:`OutOfTimeError`.

        To ``overdraw``, it is enough that anything is left.
        """
        seconds = steps * _STEP + entries * _ENTRY
        needed = 0 if overdraw else seconds
        if self.left - self._kept <= needed or process_time() > self._deadline:
            raise OutOfTimeError
        self.left -= seconds

    @contextmanager
    def share(self, part: float) -> Iterator[None]:
        """Let this block spend a part of what is left. It ends quietly when that is used up."""
        kept = self._kept
        self._kept += (1 - part) * (self.left - kept)
        try:
            yield
        except OutOfTimeError:
            self.ran_out = True
        finally:
            self._kept = kept

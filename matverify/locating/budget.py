"""A bound on work that is counted, so that the same search ends at the same place on every run."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import process_time

_BACKSTOP = 2.0


class Spent(Exception):
    """The budget is used up."""


class Budget:
    """So many seconds, charged by estimates from counts. The clock steps in only at twice the time."""

    def __init__(self, seconds: float) -> None:
        self.left, self._kept = seconds, 0.0
        self._deadline = process_time() + _BACKSTOP * seconds
        self.ran_out = False  # whether any work was left undone

    def charge(self, microseconds: float, overdraw: bool = False) -> None:
        """Pay for work that is about to be done, or raise :class:`Spent`.

        To ``overdraw``, it is enough that anything is left.
        """
        needed = 0 if overdraw else microseconds / 1e6
        if self.left - self._kept <= needed or process_time() > self._deadline:
            raise Spent
        self.left -= microseconds / 1e6

    @contextmanager
    def share(self, part: float) -> Iterator[None]:
        """Let this block spend a part of what is left. It ends quietly when that is used up."""
        kept = self._kept
        self._kept += (1 - part) * (self.left - kept)
        try:
            yield
        except Spent:
            self.ran_out = True
        finally:
            self._kept = kept

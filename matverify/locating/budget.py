"""A bound on work that is counted, so that the same search ends at the same place on every run."""

from time import process_time

_BACKSTOP = 2.0


class Spent(Exception):
    """The budget is used up."""


class Budget:
    """So many seconds, charged by estimates from counts. The clock steps in only at twice the time."""

    def __init__(self, seconds: float) -> None:
        self.seconds = self.left = seconds
        self._deadline = process_time() + _BACKSTOP * seconds

    def charge(self, microseconds: float) -> None:
        """Pay for work that is about to be done, or raise :class:`Spent`."""
        if microseconds > self.left * 1e6 or process_time() > self._deadline:
            raise Spent
        self.left -= microseconds / 1e6

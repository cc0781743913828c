"""The ``delay`` or the ``feedback`` statements of a scheme under construction."""

from array import array

import numpy as np

from matverify.scheme import limits
from matverify.scheme.setting import Wait


class WaitList:
    """Keeps all their runs of slots in one table, so that a new statement is held against them at once."""

    def __init__(self) -> None:
        self.waits: list[Wait] = []
        self._runs = array("q")  # for each run: its first slot, its last, and the index of its statement

    def append(self, wait: Wait) -> None:
        """Add a statement."""
        for run in wait.scope.slots.runs if wait.scope.slots else [(1, limits.SLOTS)]:
            self._runs.extend((*run, len(self.waits)))
        self.waits.append(wait)

    def sharing_a_slot(self, new: Wait) -> list[Wait]:
        """The statements that are about some slot that the new one is about."""
        if new.scope.slots is None:
            return self.waits
        firsts, lasts, owners = np.array(self._runs, np.int64).reshape(-1, 3).T
        new_firsts, new_lasts = np.array(new.scope.slots.runs).T
        # The new runs ascend, so an old run meets one unless as many end before it as begin by its end.
        meets = new_lasts.searchsorted(firsts) < new_firsts.searchsorted(lasts, side="right")
        return [self.waits[index] for index in np.unique(owners[meets]).tolist()]

"""Refusing work that cannot fit in memory, before it starts."""

import sys
from decimal import Decimal

from matverify.errors import InputError
from matverify.runtime import cgroups

_ALWAYS_FITS = 2**27


def brief(number: int) -> str:
    """Write a count with separators, or rounded once it is too long to read.

    >>> brief(86021), brief(7 * 10**41)
    ('86,021', '7.00e+41')
    """
    return f"{number:,}" if number < 10**15 else f"{Decimal(number):.2e}"


def left_under_ulimit() -> int | None:
    """The bytes that ``ulimit -v`` and ``ulimit -d`` still allow, or ``None`` if neither is in force."""
    left = []
    if sys.platform == "linux":
        import resource

        for kind, counted_as in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                import psutil

                left.append(limit - getattr(psutil.Process().memory_info(), counted_as))
    return min(left, default=None)


def available() -> int:
    """The bytes that this process may still use: what is free, within its control groups' limits."""
    import psutil

    free: list[int] = [psutil.virtual_memory().available, *cgroups.memory_left()]
    return min(free)


def check_memory(what: str, needed: int, advice: str, mapped: int = 0) -> None:
    """Raise :class:`InputError` if ``what`` needs more bytes than there are.

    ``mapped`` is address space on top of that, as libraries take when loaded; only ``ulimit`` counts it.
    """
    if (left := left_under_ulimit()) is not None and needed + mapped > left:
        needs = f"{what} needs about {_size(needed + mapped)} of memory"
        raise InputError(f"{needs}, and {_size(left)} is free under ulimit; {advice}")
    if needed > _ALWAYS_FITS and needed > (free := available()):
        raise InputError(f"{what} needs about {_size(needed)} of memory, and {_size(free)} is free; {advice}")


def _size(count: int) -> str:
    """A number of bytes in words.

    >>> _size(3 * 2**20), _size(2**29), _size(2**50)
    ('3 MiB', '0.5 GiB', '1,048,576 GiB')
    """
    if count < 2**29:
        return f"{max(count, 0) >> 20} MiB"
    return f"{round(count / 2**30, 2):g} GiB" if count < 2**37 else f"{brief(count >> 30)} GiB"

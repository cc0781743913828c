"""The limits that Linux control groups put on this process, as under Docker, Slurm or systemd.

Groups form a tree of folders, and a limit on any folder above the process's own binds it too. Version 2 has
one tree; version 1 has one for each controller, with other file names. Elsewhere there are no limits.
"""

import os
from collections.abc import Iterator
from contextlib import suppress
from math import ceil
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")
# The file of the limit, the file of the usage, and the prefix in memory.stat of totals over subgroups.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)


def memory_left() -> Iterator[int]:
    """The bytes left under each limit on memory. Cached files count as free, as the kernel drops them."""
    for folder in _folders("memory"):
        for limit_file, usage_file, prefix in _MEMORY_FILES:
            if (limit := _number(folder / limit_file)) is not None:
                words = _text(folder / "memory.stat").split()
                counts = dict(zip(words[::2], words[1::2], strict=False))
                cached = sum(int(counts.get(prefix + kind, 0)) for kind in ("active_file", "inactive_file"))
                used = (_number(folder / usage_file) or 0) - cached
                yield limit - max(used, 0)


def core_quotas() -> Iterator[float]:
    """Each limit on processor time, as a number of cores."""
    for folder in _folders("cpu"):
        version_1 = [_text(folder / name).strip() for name in ("cpu.cfs_quota_us", "cpu.cfs_period_us")]
        quota, period = _text(folder / "cpu.max").split() or version_1
        if quota.isdigit() and period.isdigit():  # no limit is written as max or -1
            yield int(quota) / int(period)


def _folders(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of those above it, as far as they are mounted."""
    groups = {}  # by controller; that of version 2 is the empty name
    for line in _text(_PROCESS / "cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        groups.update(dict.fromkeys(controllers.split(","), PurePosixPath(group)))
    for line in _text(_PROCESS / "mountinfo").splitlines():
        mount, _, system = (part.split(" ") for part in line.partition(" - "))
        if system[0] == "cgroup2":
            own = groups.get("")
        elif system[0] == "cgroup" and controller in system[-1].split(","):
            own = groups.get(controller)
        else:
            continue
        # A container mounts only its own branch of the tree, which starts at `top`.
        top, mount_point = (field.replace(r"\040", " ").replace(r"\134", "\\") for field in mount[3:5])
        below = own.relative_to(top).parts if own is not None and own.is_relative_to(top) else ()
        for depth in range(len(below) + 1):
            yield Path(mount_point, *below[:depth])


def _text(path: Path) -> str:
    with suppress(OSError):
        return os.fsdecode(path.read_bytes())
    return ""


def _number(path: Path) -> int | None:
    text = _text(path).strip()
    return int(text) if text.isdigit() else None


def cores() -> int:
    """The cores that this process may use: those it may run on, within any quota of processor time."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([allowed, *map(ceil, core_quotas())])

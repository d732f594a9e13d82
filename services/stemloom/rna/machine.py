"""The memory and cores that this process may use.

Containers, Slurm and systemd limit a process through its control group and those above it.
"""

import os
import resource
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_PROCESS = Path("/proc/self")


def total_memory(process: Path = _PROCESS) -> int:
    """In bytes: the machine's memory, or the lowest limit of the process's control groups."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for group in _control_groups(process, "memory"):
        for name in "memory.max", "memory.high", "memory.limit_in_bytes":
            with suppress(OSError, ValueError):  # absent, or "max"
                limits.append(int((group / name).read_text()))
    return min(limits)


def usable_cores(process: Path = _PROCESS) -> int:
    """The cores that the process may run on, or fewer if a quota allows fewer."""
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = [len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1]
    for group in _control_groups(process, "cpu"):
        for names in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:
            with suppress(OSError, ValueError):
                words = " ".join((group / name).read_text() for name in names).split()
                quota, period = map(int, words)
                cores += [-(-quota // period)] if quota > 0 else []
    return min(cores)


def resident_memory() -> int:
    """The bytes that this process holds; without `/proc`, the most that it has held."""
    with suppress(OSError):
        return int((_PROCESS / "statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def _control_groups(process: Path, controller: str) -> Iterator[Path]:
    """The folders of the process's group and of all above it, in version 1 and version 2."""
    try:
        memberships = [x.split(":", 2) for x in (process / "cgroup").read_text().splitlines()]
        mounts = [line.split() for line in (process / "mountinfo").read_text().splitlines()]
    except (OSError, ValueError):
        return
    # Version 2 has one hierarchy, and names no controller.
    groups = {name: Path(path) for _, names, path in memberships for name in names.split(",")}
    for _, _, _, root, mounted_at, *_, kind, _, options in mounts:
        is_version_1 = kind == "cgroup" and controller in options.split(",")
        if (
            group := groups.get(controller)
            if is_version_1
            else kind == "cgroup2" and groups.get("")
        ):
            # A container may see only the part from its own group down.
            below = group.relative_to(root) if group.is_relative_to(root) else Path()
            yield from (mounted_at / each for each in (below, *below.parents))

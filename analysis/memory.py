"""How much memory a solver may still take, so that it can decline rather than be killed."""

from __future__ import annotations

import re
import sys
from pathlib import Path

_ASSUMED = 4 * 2**30
"""For systems that do not say."""

_CONTROL_GROUPS = [
    ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory.stat", "anon"),
    ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "/sys/fs/cgroup/memory/memory.stat", "rss"),
]


def available_memory() -> int:
    """Bytes left by the machine, by a container's limit and by `ulimit`, whichever is least."""
    free = _number("/proc/meminfo", "MemAvailable:")
    room = [_ASSUMED if free is None else free * 1024]
    for limit_file, usage_file, key in _CONTROL_GROUPS:
        if (limit := _number(limit_file, "")) is not None:
            room.append(limit - (_number(usage_file, key) or 0))
    if sys.platform != "win32":
        import resource

        for kind, key in ((resource.RLIMIT_AS, "VmSize:"), (resource.RLIMIT_DATA, "VmData:")):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                room.append(limit - (_number("/proc/self/status", key) or 0) * 1024)
    return max(min(room), 0)


def _number(path: str, key: str) -> int | None:
    try:
        text = Path(path).read_text(encoding="ascii", errors="replace")
    except OSError:
        return None
    match = re.search(rf"^{key}\s*(\d+)", text, re.MULTILINE)
    return int(match[1]) if match else None

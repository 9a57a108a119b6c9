"""How much of the machine the runner may use."""

import os

from cellcore.files.disk import MOST_BYTES

# A warm worker holds about 110 MB, and a class rarely keeps more than this many busy.
_MOST_BY_DEFAULT = 4


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def worker_count() -> int:
    return min(cores(), _MOST_BY_DEFAULT)


def upload_bytes() -> int:
    return MOST_BYTES

"""Measures memory, on Linux."""

import re
from pathlib import Path

import psutil


def memory(pid: int) -> float:
    """The resident megabytes of a process and its children."""
    root = psutil.Process(pid)
    return sum(process.memory_info().rss for process in (root, *root.children(recursive=True))) / 1e6


def peak_megabytes() -> float:
    """This process's own peak. `getrusage` would count its parent's too."""
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1000

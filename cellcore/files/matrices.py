"""Shops that are only a machine-part matrix."""

import re

from cellcore.errors import InputError
from cellcore.tables import Tables


def from_list(text: str, name: str) -> Tables | None:
    """The list format: # comments, a line `machines parts`, then each machine's number and its parts' numbers."""
    lines = [
        (n, line.split())
        for n, line in enumerate(text.splitlines(), start=1)
        if line.strip() and not line.lstrip().startswith("#")
    ]
    if (
        len(lines) < 2
        or len(lines[0][1]) != 2
        or not all(re.fullmatch(r"[0-9]{1,9}", word) for _, words in lines for word in words)
    ):
        return None
    machines, parts = map(int, lines[0][1])
    if (
        machines < 1
        or parts < 1
        or (machines != len(lines) - 1 and {w for _, words in lines for w in words} <= {"0", "1"})
    ):
        return None
    faults = [f"{name} promises {machines} machines, and lists {len(lines) - 1}."] * (machines != len(lines) - 1)
    faults += [
        f"{name}, line {n}: part {w} is not from 1 to {parts}."
        for n, words in lines[1:]
        for w in words[1:]
        if not 1 <= int(w) <= parts
    ]
    if faults:
        raise InputError(*faults)
    return {
        "operations": [
            {"part": f"P{int(part)}", "machine": f"M{int(words[0])}"} for _, words in lines[1:] for part in words[1:]
        ],
        "machines": [{"machine": f"M{int(words[0])}"} for _, words in lines[1:]],
        "parts": [{"part": f"P{part}"} for part in range(1, min(parts, 20_001) + 1)],
    }

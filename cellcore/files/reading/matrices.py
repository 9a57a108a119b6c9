"""Shops that are only a machine-part matrix: labelled or bare, either way round, or in the list format."""

import re
from collections.abc import Sequence
from typing import Any

from cellcore.columns import COLUMNS
from cellcore.errors import InputError
from cellcore.files.reading.grids import Grid
from cellcore.files.reading.headers import means, plain
from cellcore.files.reading.numbers import Records
from cellcore.names import key, listing
from cellcore.settings import as_text
from cellcore.tables import LINE, check_counts, is_blank

_NO = {"", "0", "0.0", "0,0", "0.00", "-", "–", ".", "no", "n", "false"}
_YES = {"x", "×", "✓", "✔", "*", "•", "yes", "y", "true"}
_MARGINS = {"total", "totals", "sum", "count", "remarks", "notes", "comments"}
_STEPS = re.compile(r"[0-9]{1,6}(?:[.,]0+|(?: ?[,;/& ] ?[0-9]{1,6})*)")
Read = tuple[dict[str, Records], list[str]]


def _text(cell: Any) -> str:
    text = "" if is_blank(cell) else as_text(cell).strip()
    return as_text(float(text)) if "+" in text and re.fullmatch(r"[0-9](\.[0-9]*)?[eE]\+0+", text) else text


def _is_entry(cell: str) -> bool:
    return cell in _NO or key(cell) in _NO or key(cell) in _YES or bool(_STEPS.fullmatch(cell))


def _table(grid: Grid) -> tuple[list[int], list[list[str]]]:
    """The grid as text, without comments or the blank columns at its left."""
    kept = [
        (line, [_text(cell) for cell in row])
        for line, row in zip(grid.lines, grid.rows, strict=True)
        if not _text(row[0]).startswith("#")
    ]
    first = min((next(at for at, cell in enumerate(row) if cell) for _, row in kept), default=0)
    return [line for line, _ in kept], [row[first:] for _, row in kept]


def refuse_from_to(grid: Grid) -> None:
    """A from-to chart has the same names down its side as along its top."""
    rows = [[key(_text(cell)) for cell in row[:80]] for row in grid.rows[:80]]
    for at, row in enumerate(rows[:30]):
        first = next((place for place, cell in enumerate(row) if cell), 0)
        top = {cell for cell in row if cell and not _is_entry(cell)}
        for side in {first, max(first - 1, 0)}:
            shared = top & {below[side] for below in rows[at + 1 :]}
            numbers = all(
                _is_entry(c) or re.fullmatch(r"[0-9.,]+", c)
                for below in rows[at + 1 : at + 2]
                for c in below[side + 1 : side + len(top)]
            )
            if numbers and (plain(row[side]).startswith("fromto") or len(shared) >= max(2, 0.6 * (len(top) - 1))):
                raise InputError(
                    f"{grid.name} is a from-to chart: it has flows between machines, but not the parts that make them. "
                    "A shop needs each part's machines, as a routing list or a machine-part matrix."
                )


def from_list(grid: Grid) -> Read | None:
    """The list format: a line `machines parts`, and then each machine's number and its parts' numbers."""
    lines, rows = _table(grid)
    rows = [" ".join(row).split() for row in rows]
    if len(rows) < 2 or len(rows[0]) != 2 or not all(re.fullmatch(r"[0-9]{1,9}", word) for row in rows for word in row):
        return None
    machines, parts = map(int, rows[0])
    if min(machines, parts) < 1 or {word for row in rows for word in row} <= {"0", "1"}:
        return None
    check_counts(parts, machines)
    faults = [f"{grid.name} promises {machines} machines, and lists {len(rows) - 1}."] * (machines != len(rows) - 1)
    listed = [
        (line, f"M{int(row[0])}", [int(word) for word in row[1:]])
        for line, row in zip(lines[1:], rows[1:], strict=True)
    ]
    faults += [
        f"{grid.name}, row {line}: part {part} is not from 1 to {parts}."
        for line, _, own in listed
        for part in own
        if not 1 <= part <= parts
    ]
    if faults:
        raise InputError(*faults)
    return {
        "operations": [{LINE: line, "part": f"P{part}", "machine": name} for line, name, own in listed for part in own],
        "machines": [{LINE: line, "machine": name} for line, name, _ in listed],
        "parts": [{"part": f"P{part}"} for part in range(1, parts + 1)],
    }, [_NO_ORDER]


_NO_ORDER = "A matrix gives no order of operations, so each part visits its machines in the order listed."


def from_matrix(grid: Grid, transpose: bool | None) -> Read | None:
    lines, rows = _table(grid)
    while rows and len(rows[0]) > 1 and sum(map(bool, rows[0])) == 1 and not all(map(_is_entry, rows[0])):  # a title
        lines, rows = lines[1:], rows[1:]
    if not rows:
        return None
    first = min(next(at for at, cell in enumerate(row) if cell) for row in rows)
    rows = [row[first:] for row in rows]
    top, side = rows[0][1:], [row[0] for row in rows[1:]]
    has_top, has_side = (not all(map(_is_entry, names)) for names in (top, side))
    corner = rows[0][0]
    if not corner or not _is_entry(corner):  # with no entry in the corner, distinct numbers are labels too
        has_top |= all(top) and len(set(top)) == len(top) > 1
        has_side |= all(side) and len(set(side)) == len(side) > 1 and (has_top or bool(corner))
    if not has_top and not has_side and not _is_entry(corner):
        return None
    margins = []
    if has_top:  # a column with no label and no entry is spacing
        margins += [name for name in rows[0][1:] if plain(name) in _MARGINS]
        keep = [
            at for at, name in enumerate(rows[0]) if at == 0 or (name not in margins and any(row[at] for row in rows))
        ]
        rows = [[row[at] for at in keep] for row in rows]
    if has_side:
        margins += [row[0] for row in rows[1:] if plain(row[0]) in _MARGINS]
        kept = [at for at, row in enumerate(rows) if at == 0 or row[0] not in margins]
        lines, rows = [lines[at] for at in kept], [rows[at] for at in kept]
    top, side = rows[0][has_side:] if has_top else [], [row[0] for row in rows[has_top:]] if has_side else []
    lines, body = lines[has_top:], [row[has_side:] for row in rows[has_top:]]
    extras = (
        {name: at for at, heading in enumerate(top) for name in ("quantity", *COLUMNS) if means(heading, name)}
        if has_side
        else {}
    )
    values = {name.replace("quantity", "demand"): [row[at] for row in body] for name, at in extras.items()}
    if extras:
        top, *body = ([cell for at, cell in enumerate(row) if at not in extras.values()] for row in (top, *body))
    wrong = [
        (line, at, cell)
        for line, row in zip(lines, body, strict=True)
        for at, cell in enumerate(row)
        if not _is_entry(cell)
    ]
    if (
        not body
        or not body[0]
        or len(wrong) > 0.15 * sum(cell != "" for row in body for cell in row)
        or (has_top and not has_side and len(top) < 3)
    ):
        return None
    if wrong:
        raise InputError(
            *(
                f"{grid.name}, row {line}, column {top[at] if top else at + 1} is '{cell}'. Expected 1, x, a step "
                "number, 0 or a blank."
                for line, at, cell in wrong
            )
        )

    across = list(zip(*body, strict=True))
    parts_in_rows, notes = _orientation(transpose, corner if has_top and has_side else "", side, top, body, across)
    by_part: Sequence[Sequence[str]] = body if parts_in_rows else across
    check_counts(len(by_part), len(by_part[0]))
    part_labels, machine_labels = (side, top) if parts_in_rows else (top, side)
    parts = part_labels or [f"P{n + 1}" for n in range(len(by_part))]
    machines = machine_labels or [f"M{n + 1}" for n in range(len(by_part[0]))]
    ordered = _are_steps(by_part)
    operations = [
        {
            LINE: lines[part if parts_in_rows else machine],
            "part": name,
            "machine": machines[machine],
            "step": step if ordered else None,
        }
        for part, (name, entries) in enumerate(zip(parts, by_part, strict=True))
        for machine, entry in enumerate(entries)
        for step in _steps(entry)[: None if ordered else 1]
    ]
    tables: dict[str, Records] = {
        "operations": operations,
        "parts": [{"part": name} for name in parts],
        "machines": [{"machine": name} for name in machines],
    }
    for record, line, *own in zip(
        tables["parts" if parts_in_rows else "machines"], lines, *values.values(), strict=True
    ):
        record.update({LINE: line, **dict(zip(values, own, strict=True))})
    if not ordered and any(step > 1 for entries in by_part for entry in entries for step in _steps(entry)):
        notes.append("Some part has the same number twice, so the numbers were read as marks, not as steps.")
    notes += [f"Left out of the matrix: {listing(margins)}."] * bool(margins)
    return tables, notes + [_NO_ORDER] * (not ordered)


def _steps(entry: str) -> list[int]:
    if entry in _NO or key(entry) in _NO:
        return []
    return [1] if key(entry) in _YES else [int(step) for step in re.findall("[0-9]+", entry) if int(step)]


def _are_steps(lines: Sequence[Sequence[str]], from_one: bool = False) -> bool:
    steps = [sorted(step for entry in line for step in _steps(entry)) for line in lines]
    fits = (own == list(range(1, len(own) + 1)) if from_one else len(set(own)) == len(own) for own in steps)
    return all(fits) and any(len(own) > 1 for own in steps)


def _orientation(
    transpose: bool | None, corner: str, side: Sequence[str], top: Sequence[str], rows: Any, columns: Any
) -> tuple[bool, list[str]]:
    """Whether the parts are in the rows: as told, or from the corner, the labels or the step numbers."""

    def kind(names: Sequence[str]) -> int:
        patterns = (r"(?i)(p|part|item|product|component)[\W_]*[0-9]+", r"(?i)(m|mc|machine|wc)[\W_]*[0-9]+")
        part, machine = (bool(names) and all(re.fullmatch(pattern, name) for name in names) for pattern in patterns)
        return part - machine

    if transpose is not None:
        return transpose, []
    word = re.split(r"[\\/]", corner)[0].strip().removesuffix("s")
    lean = kind(side) - kind(top) or means(word, "part") - means(word, "machine")
    lean = lean or _are_steps(rows) - _are_steps(columns) or _are_steps(rows, True) - _are_steps(columns, True)
    if lean:
        return lean > 0, [f"The matrix shows that its rows are {'parts' if lean > 0 else 'machines'}."]
    return False, [
        "Nothing in the matrix says which way round it is, so its rows were read as machines. If they are parts, "
        "use --transpose."
    ]

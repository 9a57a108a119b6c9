"""Routing lists: a row for each operation, or a row for each route with its sequence in one cell or across several."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from cellcore.columns import COLUMNS
from cellcore.errors import InputError
from cellcore.files.reading.headers import Header, plain
from cellcore.files.reading.numbers import Records
from cellcore.names import key
from cellcore.settings import as_text
from cellcore.tables import LINE, is_blank

# The first of these that a column holds separates its steps, so a name may hold the later ones.
_ARROWS = re.compile(r"-+>|=>|[>→⇒➔➜]+")
_JOINTS = (
    _ARROWS,
    re.compile(r"[;|]"),
    re.compile(","),
    re.compile(r"\s[-–—]\s"),
    re.compile(r"[-–—]"),
    re.compile("/"),
    re.compile(r"\s+"),
)
_STEP_HEADING = re.compile(
    r"(?:op|operation|step|seq|stage|process)[0-9]+|[0-9]+(?:st|nd|rd|th)(?:op|operation|step|machine)"
)
_KEYS = {"parts": ("part",), "machines": ("machine",), "routes": ("part", "route")}


def settle_columns(header: Header, given: Sequence[str]) -> None:
    """Some headings mean one thing beside a machine column, and another without."""
    columns = header.columns

    def rename(old: str, new: str, fits: bool = True) -> None:
        if old in columns and new not in columns and new not in given and old not in given and fits:
            columns[new] = columns.pop(old)

    def counts(name: str) -> bool:
        cells = [as_text(cell) for cell in header.cells(name) if not is_blank(cell)] if name in columns else []
        return bool(cells) and all(re.fullmatch(r"(?i)\s*(op|step)?[ .-]*[0-9.]+\s*", cell) for cell in cells)

    rename("quantity", "demand")
    if "machine" in columns and any(
        _ARROWS.search(as_text(cell)) and "<" not in as_text(cell) for cell in header.cells("machine")[:200]
    ):
        rename("machine", "sequence", "step" not in columns)
    if "machine" in columns:
        for name in ("sequence", "operation", "order"):
            rename(name, "step", counts(name))
        columns.pop("sequence", None)
    else:
        rename("step", "sequence", not counts("step"))
        rename("route", "sequence", not counts("route"))
        rename("operation", "machine", "sequence" not in columns and not counts("operation"))
    for name in ("quantity", "operation", "order", "start", "end"):
        columns.pop(name, None)


def operation_rows(header: Header) -> tuple[Records, list[str]]:
    records, totals = [], []
    above: dict[str, Any] = {}
    for record in header.records():
        if is_blank(record["machine"]) and _is_footer(record):
            totals.append(record[LINE])
            continue
        # A part, and its route, may be named only on their first row.
        if is_blank(record["part"]):
            record["part"] = above.get("part")
        if "route" in record and is_blank(record["route"]) and key(record["part"]) == key(above.get("part")):
            record["route"] = above.get("route")
        if isinstance(step := record.get("step"), str) and not step.isdigit():
            record["step"] = re.sub(r"(?i)^\s*(op|step)[ .-]*", "", step)
        records.append(above := record)
    return records, [
        f"Row {line} of {header.grid.name} was read as a total or a remark, and left out." for line in totals[:3]
    ]


def _is_footer(record: dict[str, Any]) -> bool:
    return bool(re.match(r"(?i)\s*((grand |sub)?total\b|#|source:|notes?:)", as_text(record["part"])))


def is_step_heading(heading: str) -> bool:
    return bool(_STEP_HEADING.fullmatch(plain(heading)))


def step_columns(header: Header) -> list[int]:
    """The columns across which each row's machines stand, if it is that kind of table."""
    headings, taken = header.headings, set(header.columns.values())
    if steps := [at for at, heading in enumerate(headings) if is_step_heading(heading)]:
        return steps
    if "sequence" in header.columns:  # its heading may stand over the first of several
        first = header.columns["sequence"]
        return [first, *(at for at in range(first + 1, len(headings)) if not any(headings[first + 1 : at + 1]))]
    return [
        at
        for at, heading in enumerate(headings)
        if at not in taken and re.fullmatch(r"(?:machine|m|wc)?[0-9]*", plain(heading)) and at > header.columns["part"]
    ]


def sequence_rows(header: Header, steps: Sequence[int]) -> Records:
    """A part that has several rows has several routes."""
    cells = [[as_text(row[at]).strip() for at in steps if not is_blank(row[at])] for _, row in header.body]
    joint = next((joint for joint in _JOINTS if any(joint.search(row[0]) for row in cells if row)), _ARROWS)
    in_one_cell = all(len(row) < 2 for row in cells) and "sequence" in header.columns
    records, faults, part = [], [], None
    routes: Counter[str] = Counter()
    for (line, row), machines in zip(header.body, cells, strict=True):
        values = {name: row[at] for name, at in header.columns.items() if name not in ("sequence", "step", "machine")}
        if not machines and _is_footer(values):
            continue
        part = part if is_blank(values["part"]) else values["part"]
        routes[key(part)] += 1
        route = routes[key(part)] if is_blank(values.get("route")) else values["route"]
        machines = (
            [name.strip() for name in joint.split(machines[0]) if name.strip()]
            if machines and in_one_cell
            else machines
        )
        faults += [
            f"{header.grid.name}, row {line}: '{part}' has no machines. Give its sequence, or remove the row."
        ] * (not machines)
        records += [
            {**values, LINE: line, "part": part, "route": route, "step": n, "machine": name}
            for n, name in enumerate(machines, start=1)
        ]
    if faults:
        raise InputError(*faults)
    return records


def spread(tables: dict[str, Records]) -> None:
    """Moves each value in the operations table that belongs to a part, a machine or a route to that table."""
    operations, faults = tables["operations"], []
    for name in (
        [name for name in operations[0] if name in COLUMNS and COLUMNS[name].rows != "operations"] if operations else ()
    ):
        table = str(COLUMNS[name].rows)

        def identity(record: dict[str, Any], table: str = table) -> tuple[str, ...]:
            return tuple(
                key(as_text("1" if is_blank(record.get(column)) else record[column])) for column in _KEYS[table]
            )

        owners = {identity(record): record for record in tables.setdefault(table, [])}
        seen = set()
        for record in operations:
            value = record.pop(name)
            if (said := (value, *map(record.get, _KEYS[table]))) in seen:  # a part's value repeats on all its rows
                continue
            seen.add(said)
            if any(is_blank(record[column]) for column in _KEYS[table][:1]):
                continue
            if (owner := owners.get(own := identity(record))) is None:
                owner = owners[own] = {LINE: record[LINE], **{column: record.get(column) for column in _KEYS[table]}}
                tables[table].append(owner)
            if is_blank(owner.get(name)):
                owner[name] = value
            elif not is_blank(value) and value != owner[name]:
                faults.append(
                    f"operations, row {record[LINE]}, column {name} is {as_text(value)}, but "
                    f"'{owner[_KEYS[table][0]]}' already "
                    f"has {as_text(owner[name])}. Expected one {name} for each of the {table}."
                )
    if faults:
        raise InputError(*faults)

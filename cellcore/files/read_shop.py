"""Reads a shop from a folder of CSV files, a zip, a workbook or a single table."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cellcore.errors import InputError
from cellcore.files.disk import read_bytes
from cellcore.files.grids import Grid, is_table_file, open_grids, text_grid
from cellcore.files.matrices import from_list
from cellcore.names import key, listing
from cellcore.shop import Shop
from cellcore.tables import LAYOUTS, LINE, build_shop, is_blank


def read_shop(path: Path) -> Shop:
    if path.is_dir():
        files = sorted(file for file in path.iterdir() if is_table_file(file.name))
        return _shop([text_grid(read_bytes(file), file.name) for file in files], path.resolve().name)
    data = read_bytes(path)
    if tables := from_list(data.decode(errors="replace"), path.name):
        return build_shop(tables, path.stem)
    return _shop(open_grids(data, path.name), path.stem)


def shop_from_frames(tables: Mapping[str, Any]) -> Shop:
    return build_shop(
        {name: rows.to_dict("records") if hasattr(rows, "to_dict") else rows for name, rows in tables.items()}
    )


def _shop(grids: list[Grid], name: str) -> Shop:
    named: dict[str, Grid] = {}
    for grid in grids:
        if _plain(grid.name) in LAYOUTS and named.setdefault(_plain(grid.name), grid) is not grid:
            raise InputError(f"{name} has two {_plain(grid.name)} tables. Keep one.")
    if len(grids) == 1:
        named = {"operations": grids[0]}
    if "operations" not in named:
        found = listing(grid.name for grid in grids) or "no CSV files"
        raise InputError(f"{name} has no operations table, only {found}. Add operations.csv, or a sheet of that name.")
    notes = [note for grid in named.values() for note in grid.notes]
    if others := [grid.name for grid in grids if not any(grid is used for used in named.values())]:
        notes.append(f"Not read, because no table has that name: {listing(others)}.")
    return build_shop({table: _records(table, grid) for table, grid in named.items()}, name, notes)


def _plain(header: object) -> str:
    return re.sub(r"[\s_-]+", "_", key(header))


def _records(table: str, grid: Grid) -> list[dict[str, Any]]:
    rows = [(line, row) for line, row in enumerate(grid.rows, start=1) if not all(map(is_blank, row))]
    required = set(LAYOUTS[table].required)
    # A title may stand above the header.
    start = next((at for at, (_, row) in enumerate(rows[:30]) if required <= set(map(_plain, row))), 0)
    if not rows:
        return []
    header = {place: _plain(cell) for place, cell in enumerate(rows[start][1]) if not is_blank(cell)}
    if repeated := {name for name in header.values() if list(header.values()).count(name) > 1}:
        raise InputError(f"The {table} table has more than one column {listing(sorted(repeated))}. Keep one.")
    records = []
    for line, row in rows[start + 1 :]:
        if stray := [cell for cell in row[max(header) + 1 :] if not is_blank(cell)]:
            raise InputError(
                f"{table}, row {line}: '{stray[0]}' lies beyond the last column. "
                "Put quotes around a value that holds the separator."
            )
        records.append(
            {LINE: line} | {name: row[place] if place < len(row) else None for place, name in header.items()}
        )
    return records

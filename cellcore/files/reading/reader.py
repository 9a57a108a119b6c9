"""Decides what form a file has, and builds the shop from it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Any

from cellcore.errors import InputError
from cellcore.files.disk import MOST_BYTES, check_size, read_bytes
from cellcore.files.reading import headers, matrices, routings
from cellcore.files.reading.grids import Grid, is_table_file, open_grids
from cellcore.files.reading.logs import from_log
from cellcore.files.reading.numbers import Records, read_numbers
from cellcore.files.reading.options import Options, Question
from cellcore.names import Index, key, listing
from cellcore.settings import as_text
from cellcore.shop import Shop
from cellcore.tables import LAYOUTS, build_shop, check_counts, is_blank

_TABLE_NAMES = {headers.plain(name): name for name in LAYOUTS}
_ANY_COLUMN = tuple(dict.fromkeys((*headers.ROUTING, *headers.LOG, "operation")))
_GUARD = re.compile(r"'(?='*[=+\-@])")  # what our own CSV files put before a name that looks like a formula


@dataclass
class Reading:
    """What has been understood so far. It is filled in as the reader goes, so a page can show it after a fault too."""

    form: str = ""  # "routing list", "sequences", "matrix", "list" or "production log"
    headings: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)  # our name, and its heading


def read_path(path: Path, options: Options | None = None) -> Shop:
    if not path.is_dir():
        return read_files({path.name: read_bytes(path)}, options)
    try:
        files = sorted(file for file in path.iterdir() if is_table_file(file.name) and file.is_file())
        check_size(sum(file.stat().st_size for file in files), str(path))
    except OSError as error:
        raise InputError(f"Cannot read '{path}': {error.strerror}.") from None
    return read_files({file.name: read_bytes(file) for file in files}, options, name=path.resolve().name)


def read_files(
    files: Mapping[str, bytes],
    options: Options | None = None,
    reading: Reading | None = None,
    name: str = "",
    most: int = MOST_BYTES,
) -> Shop:
    options, reading = options or Options(), reading or Reading()
    headers.check_names(options.columns)
    name = name or (PurePath(next(iter(files))).stem if len(files) == 1 else "shop")
    check_size(sum(map(len, files.values())), name, most)
    grids = [
        grid for file, data in files.items() for grid in open_grids(data, file, options.encoding, most) if grid.rows
    ]
    named: dict[str, Grid] = {}
    for grid in grids if len(grids) > 1 else ():
        table = _TABLE_NAMES.get(headers.plain(grid.name))
        if table and named.setdefault(table, grid) is not grid:
            raise InputError(f"{name} has two {table} tables. Keep one.")
    others = [grid for grid in grids if not any(grid is used for used in named.values())]
    main = named.pop("operations", None)
    if main is None or options.sheet:
        main = _main_grid(grids if options.sheet else others, name, options)
    notes = [note for grid in (main, *named.values()) for note in grid.notes]
    if unread := [grid.name for grid in others if grid is not main]:
        notes.append(f"Not read, because no table has that name: {listing(unread)}.")

    tables, main_notes = _read_main(main, options, reading)
    for table, grid in named.items():
        header = headers.find_header(grid, (*LAYOUTS[table].columns, *["quantity"] * (table == "parts")), {})
        if "quantity" in header.columns:
            header.columns.setdefault("demand", header.columns.pop("quantity"))
        if missing := [column for column in LAYOUTS[table].required if column not in header.columns]:
            raise InputError(
                f"The {table} table has no column {listing(missing)}. It has {listing(filter(None, header.headings))}."
            )
        tables[table] = _merged(table, header.records(), tables.get(table, []))
        notes += header.notes()
    notes += main_notes + read_numbers(tables, main.separator, options.decimal)
    for records in tables.values() if main.separator else ():
        _unguard(records)
    routings.spread(tables)
    return build_shop(tables, name, dict.fromkeys(notes))


def shop_from_frames(tables: Mapping[str, Any]) -> Shop:
    return build_shop(
        {name: rows.to_dict("records") if hasattr(rows, "to_dict") else rows for name, rows in tables.items()}
    )


def _main_grid(grids: Sequence[Grid], name: str, options: Options) -> Grid:
    """The one sheet that holds routes, among others that may hold remarks."""
    if not grids:
        raise InputError(f"{name} has no table of operations. A shop needs at least each part's machines.")
    if options.sheet:
        return grids[Index("sheet", [grid.name for grid in grids])[options.sheet]]
    if len(grids) == 1:
        return grids[0]
    readable, errors = [], []
    for grid in grids:
        reading = Reading()
        try:
            _read_main(grid, options, reading)
        except InputError as error:
            errors.append(error)
        readable += [grid] * bool(reading.form)
    if len(readable) > 1:
        raise Question(f"{name} has several tables that could be the shop.", "sheet", [grid.name for grid in readable])
    if not readable:
        raise errors[0]
    return readable[0]


def _read_main(grid: Grid, options: Options, reading: Reading) -> tuple[dict[str, Records], list[str]]:
    header = headers.find_header(grid, _ANY_COLUMN, options.columns)
    columns, reading.headings = header.columns, [heading for heading in header.headings if heading]

    def understood(form: str) -> None:
        reading.form, reading.columns = form, {name: header.headings[at] for name, at in columns.items()}

    if {"order", "part", "machine"} <= set(columns) and {"start", "end"} & set(columns):
        if "demand" in columns:
            columns.setdefault("quantity", columns["demand"])
        header.columns = columns = {name: at for name, at in columns.items() if name in headers.LOG}
        understood("production log")
        if not (records := header.records()):
            raise InputError(f"{grid.name} has a header and no rows.")
        notes = header.notes() + read_numbers({grid.name: records}, grid.separator, options.decimal)
        tables, more = from_log(records, grid.name, options)
        return tables, more + notes
    routings.settle_columns(header, list(options.columns))
    if "part" in columns and "machine" in columns:
        understood("routing list")
        check_counts(
            *(len({key(cell) for cell in set(header.cells(name))} - {"", "none"}) for name in ("part", "machine"))
        )
        records, notes = routings.operation_rows(header)
        return {"operations": records}, header.notes() + notes
    steps = routings.step_columns(header) if "part" in columns else []
    if not (steps and ("sequence" in columns or routings.is_step_heading(header.headings[steps[0]]))):
        matrices.refuse_from_to(grid)
        for form, read in (
            ("list", lambda: matrices.from_list(grid)),
            ("matrix", lambda: matrices.from_matrix(grid, options.transpose)),
        ):
            if not options.columns and (found := read()):
                reading.form = form
                return found
    if steps:
        understood("sequences")
        return {"operations": routings.sequence_rows(header, steps)}, header.notes(steps)
    understood("")
    missing = [name for name in ("part", "machine") if name not in columns]
    flags = " ".join(f"--column {name}=HEADER" for name in missing)
    raise InputError(
        f"{grid.name} has no column for the {listing(missing)}. Its headings are "
        f"{listing(map(repr, reading.headings), 14)}. Name it with {flags}."
    )


def _merged(table: str, given: Records, inferred: Records) -> Records:
    """A table of the user's, with what a matrix or a log adds to it."""
    column = LAYOUTS[table].required[0]
    by_name = {key(as_text(record[column])): record for record in given}
    for record in inferred:
        if (known := by_name.get(key(record[column]))) is None:
            given.append(record)
        else:
            known.update({name: value for name, value in record.items() if is_blank(known.get(name))})
    return given


def _unguard(records: Records) -> None:
    for record in records:
        for name, value in record.items():
            if type(value) is str and value[:1] == "'" and _GUARD.match(value):
                record[name] = value[1:]

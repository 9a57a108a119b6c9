"""Opens a text file, a zip of them or a workbook as grids of cells, within limits that are checked first."""

import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any

from cellcore.errors import InputError
from cellcore.files.disk import MOST_BYTES, check_size
from cellcore.files.text import decode
from cellcore.tables import is_blank

MOST_UNPACKED = 200_000_000  # bytes
_MOST_CELLS = 15_000_000
_MOST_FILES = 200
_SEPARATORS = "\t;,|"  # most telling first


@dataclass
class Grid:
    """Without blank rows, and with every row as wide as the widest."""

    name: str  # the sheet's, or the file's without its suffix
    lines: list[int]  # each row's number in the file
    rows: list[list[Any]]
    separator: str = ""  # none for a sheet
    notes: list[str] = field(default_factory=list)


def open_grids(data: bytes, file_name: str, encoding: str | None = None, most: int = MOST_BYTES) -> list[Grid]:
    check_size(len(data), file_name, most)
    if not data.startswith(b"PK\x03\x04"):
        if PurePosixPath(file_name).suffix.lower() in (".zip", ".xlsx") or data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{file_name} is damaged, locked or in an old format. Save it again as .xlsx or CSV.")
        return [_text_grid(data, file_name, encoding)]
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()), f"{file_name}, unpacked,", MOST_UNPACKED)
            if "xl/workbook.xml" in archive.namelist():
                return _sheets(data)
            members = [name for name in archive.namelist() if is_table_file(PurePosixPath(name).name)]
            if len(members) > _MOST_FILES:
                raise InputError(f"{file_name} holds {len(members):,} tables, and the limit is {_MOST_FILES}.")
            return [_text_grid(archive.read(name), PurePosixPath(name).name, encoding) for name in members]
    except InputError:
        raise
    except Exception as error:  # zipfile and openpyxl raise a dozen kinds on a damaged file
        raise InputError(f"{file_name} is damaged or locked ({type(error).__name__}). Save it again.") from None


def is_table_file(name: str) -> bool:
    return name.lower().endswith((".csv", ".tsv", ".txt")) and not name.startswith((".", "~"))


def _text_grid(data: bytes, file_name: str, encoding: str | None) -> Grid:
    text, notes = decode(data, file_name, encoding)
    text = re.sub(r"\A\s*```\w*(?=[\r\n])|(?<=[\r\n])```\s*\Z", "", text)  # pasted from a Markdown page
    if declared := re.match(r'\s*"?sep=([^\r\n"])"?[ \t,;]*(?=[\r\n])', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text[:30_000])
    try:
        rows: Iterable[list[Any]] = csv.reader(
            io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True
        )
        return _grid(PurePosixPath(file_name).stem, rows, separator, notes)
    except (csv.Error, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{file_name} cannot be read as CSV: {error}. Look for a quote that is not closed.") from None


def _separator(head: str) -> str:
    """The one that gives the most rows of one width. Lines of bare numbers are split at spaces."""
    lines = [line for line in head.splitlines()[:200] if line.strip() and not line.lstrip().startswith("#")]

    if lines and lines[0].strip().casefold() in ("part", "machine"):  # a table of names alone
        return ","

    def evenness(separator: str) -> float:
        widths = Counter(re.sub(r'"[^"]*"', "", line).count(separator) for line in lines)
        return sum(n for width, n in widths.items() if width) + 0.1 * max(
            (n for width, n in widths.items() if width), default=0
        )

    best = max(_SEPARATORS, key=evenness)
    return best if evenness(best) > len(lines) / 3 or not any(" " in line.strip() for line in lines) else " "


def _sheets(data: bytes) -> list[Grid]:
    import openpyxl

    workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    grids = []
    for sheet in workbook.worksheets[:_MOST_FILES]:
        sheet.reset_dimensions()  # the size that a file claims may be wrong, or vast
        grids.append(_grid(sheet.title, ([_shown(cell) for cell in row] for row in sheet.iter_rows()), "", []))
    return grids


def _shown(cell: Any) -> Any:
    """A number that a sheet shows as 007 is a name."""
    value = cell.value
    if type(value) is int and cell.has_style and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return value


def _grid(name: str, rows: Iterable[list[Any]], separator: str, notes: list[str]) -> Grid:
    grid, width = Grid(name, [], [], separator, notes), 0
    for line, row in enumerate(rows, start=1):
        while row and is_blank(row[-1]):
            row.pop()
        if row:
            width = max(width, len(row))
            grid.lines.append(line)
            grid.rows.append(row)
        if width * len(grid.rows) > _MOST_CELLS or line > _MOST_CELLS / 5:
            raise InputError(
                f"{name} has more than {_MOST_CELLS:,} cells or {_MOST_CELLS // 5:,} rows, which is the limit."
            )
    for row in grid.rows:
        row.extend([None] * (width - len(row)))
    return grid

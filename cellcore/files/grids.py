"""Opens a CSV file, a zip of them or a workbook as grids of cells."""

import csv
import io
import re
import zipfile
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any

from cellcore.errors import InputError
from cellcore.files.text import decode

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


@dataclass
class Grid:
    name: str  # the sheet's, or the file's without its suffix
    rows: list[list[Any]]
    notes: list[str] = field(default_factory=list)


def open_grids(data: bytes, file_name: str) -> list[Grid]:
    if not data.startswith(b"PK\x03\x04"):
        if PurePosixPath(file_name).suffix.lower() in (".zip", ".xlsx", ".xls"):
            raise InputError(f"{file_name} is not a zip or an .xlsx workbook, or is damaged. Save it again.")
        return [text_grid(data, file_name)]
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "xl/workbook.xml" in archive.namelist():
                return _sheets(data)
            members = [PurePosixPath(member) for member in archive.namelist()]
            return [text_grid(archive.read(str(path)), path.name) for path in members if is_table_file(path.name)]
    except InputError:
        raise
    except Exception as error:  # zipfile and openpyxl raise a dozen kinds on a damaged file
        raise InputError(f"{file_name} is damaged or locked ({type(error).__name__}). Save it again.") from None


def is_table_file(name: str) -> bool:
    return name.lower().endswith(TEXT_SUFFIXES) and not name.startswith((".", "~"))


def text_grid(data: bytes, file_name: str) -> Grid:
    text, notes = decode(data, file_name)
    if declared := re.match(r'"?sep=(.)"?[ \t,;]*(?=[\r\n])', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        head = text[:20_000].splitlines()
        delimiter = max("\t;,", key=lambda mark: sum(mark in line for line in head))
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True))
    except (csv.Error, ValueError) as error:
        raise InputError(f"{file_name} cannot be read as CSV: {error}.") from None
    return Grid(PurePosixPath(file_name).stem, rows, notes)


def _sheets(data: bytes) -> list[Grid]:
    import openpyxl

    workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    return [
        Grid(sheet.title, [list(row) for row in sheet.iter_rows(values_only=True)]) for sheet in workbook.worksheets
    ]

"""Numbers as people write them: decimal commas, thousands separators, currency signs and percentages."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from datetime import datetime, time, timedelta
from typing import Any

from cellcore.columns import COLUMNS
from cellcore.files.reading.options import Question
from cellcore.tables import LINE

Records = list[dict[str, Any]]
_NUMERIC = {*COLUMNS, "quantity", "step", "distance", "value"}
_DRESS = re.compile(r"(?i)^(?:usd|eur|gbp|chf|r\$|kr\.?)|(?:usd|eur|gbp|chf|kr\.?|zł)$|[$€£¥₹₺₽\s'’]")
_MARKED = re.compile(r"[-+]?[0-9.,]*[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?%?")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}%?")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(?:\{group}[0-9]{{2,3}})*\{group}[0-9]{{3}}(?:\{mark}[0-9]*)?%?")
    for mark, group in (".,", ",.")
}
_DURATION = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?")
# A spreadsheet may show a duration as a date: its day 0 is at the end of 1899, and day 1 is 1 January 1900.
_AS_A_DATE = re.compile(r"(1899|1900)[/-](?:12|01)[/-]([0-9]{2})T?([0-9]{2}):([0-9]{2})(?::([0-9]{2})(?:\.0+)?)?")
_NOTHING = {"-", "–", "n/a", "na", "#n/a", "null", "none", "nan"}


def read_numbers(tables: Mapping[str, Records], separator: str, decimal: str | None) -> list[str]:
    """Turns the numeric columns' text into numbers, in place. What is no number stays, for the checks to report.

    A value such as 1,234 is read as the rest of its column is or, failing that, the rest of the file.
    """
    notes, columns = [], {}
    for table, records in tables.items():
        for name in _NUMERIC.intersection(records[0] if records else ()):
            texts = {value for record in records if isinstance(value := record.get(name), str)}
            columns[table, name] = {
                text: _DRESS.sub("", unicodedata.normalize("NFKC", text).strip()).replace("−", "-") for text in texts
            }
    everywhere = _marks(text for bare in columns.values() for text in bare.values())
    for (table, name), bare in sorted(columns.items()):
        marks = {".,"[decimal == "comma"]} if decimal else _marks(bare.values()) or everywhere
        doubtful = {text for text, number in bare.items() if _EITHER.fullmatch(number)} if len(marks) != 1 else set()
        if doubtful:
            record = next(record for record in tables[table] if record.get(name) in doubtful)
            commas = any("," in text for text in doubtful)
            # Where commas separate the cells, or the cells are a workbook's, a point is a decimal point.
            if marks or separator not in (",", "") or (commas and not separator):
                where = f"{table}, row {record[LINE]}, column {name}"
                cause = f"{where}: the mark in '{record[name]}' could be a decimal or a thousands separator."
                raise Question(cause, "decimal", ("point", "comma"))
            notes += [
                f"Commas in {name}, as in '{record[name]}', were read as thousands separators. If not, use "
                "--decimal comma."
            ] * commas
        mark = next(iter(marks)) if len(marks) == 1 else "."
        values = {text: _value(text, number, mark, bool(decimal)) for text, number in bare.items()}
        durations = name == "time" and any(map(_DURATION.fullmatch, bare.values()))
        for record in tables[table]:
            value = record.get(name)
            if isinstance(value, str):
                record[name] = values[value] if name == "time" or ":" not in value else value
            elif isinstance(value, time | timedelta | datetime) and name == "time":
                record[name], durations = _minutes(value), True
        notes += ["Times such as 6:19 were read as hours and minutes, and are now in minutes."] * durations
    return notes


def _marks(numbers: Iterable[str]) -> set[str]:
    """The decimal marks that these numbers prove."""
    return {mark for number in numbers if not number.isdigit() and (mark := _own_mark(number))}


def _own_mark(number: str) -> str | None:
    if not _MARKED.fullmatch(number) or _EITHER.fullmatch(number) or not {".", ","} & set(number):
        return None
    last = "." if number.rfind(".") > number.rfind(",") else ","
    return last if number.count(last) == 1 else ",."[last == ","]


def _value(text: str, number: str, mark: str, told: bool) -> Any:
    if number.casefold() in _NOTHING:
        return None
    if clock := _DURATION.fullmatch(number):
        return 60 * int(clock[1]) + int(clock[2]) + float(clock[3] or 0) / 60
    if long := _AS_A_DATE.fullmatch(number):
        return 1440 * int(long[2]) * (long[1] == "1900") + 60 * int(long[3]) + int(long[4]) + int(long[5] or 0) / 60
    if not _MARKED.fullmatch(number):
        return text
    mark = mark if told else _own_mark(number) or mark
    group = ",."[mark == ","]
    if group in number and not _GROUPED[mark].fullmatch(number):
        return f"{text} (with a decimal {'comma' if mark == ',' else 'point'})" if told else text
    try:
        value = float(number.replace(group, "").replace(mark, ".").removesuffix("%"))
    except ValueError:
        return text
    return value / 100 if number.endswith("%") else value


def _minutes(value: time | timedelta | datetime) -> Any:
    if isinstance(value, datetime):  # openpyxl has Excel's day 0
        return _minutes(value - datetime(1899, 12, 31)) if value.year <= 1900 else value
    return (
        value.total_seconds() / 60
        if isinstance(value, timedelta)
        else 60 * value.hour + value.minute + value.second / 60
    )

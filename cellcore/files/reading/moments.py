"""The dates and times of a production log."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime, time
from typing import Any

from dateutil import parser

from cellcore.files.reading.options import Question
from cellcore.settings import as_text
from cellcore.tables import is_blank

_YEAR_LAST = re.compile(r"([0-9]{1,2})[./-]([0-9]{1,2})[./-]([0-9]{4}|[0-9]{2})\b,?\s*(.*)")
_YEAR_FIRST = re.compile(r"([0-9]{4})[./-]([0-9]{1,2})[./-]([0-9]{1,2})(.*)")
_ORIGIN = datetime(1899, 12, 30)  # a spreadsheet's day 0


def day_first(cells: Sequence[Any], told: str | None) -> bool:
    """How to read 01/02/2024, as told or as the other dates show."""
    pairs = [
        (int(m[1]), int(m[2]), cell)
        for cell in cells
        if isinstance(cell, str) and (m := _YEAR_LAST.match(cell.strip()))
    ]
    if told or not pairs:
        return told == "day-first"
    days, months = any(a > 12 for a, _, _ in pairs), any(b > 12 for _, b, _ in pairs)
    doubtful = next((cell for a, b, cell in pairs if a != b), None)
    if days == months and doubtful and len({pair[:2] for pair in pairs}) > 1:
        raise Question(
            f"In the date '{doubtful}', the day or the month could come first.", "dates", ("day-first", "month-first")
        )
    return days


def minutes(cell: Any, days_first: bool) -> float | None:
    """A moment as minutes from some origin. A plain number is taken to be that already. None if it is no moment."""
    if is_blank(cell):
        return None
    try:
        if not isinstance(cell, date | time):
            text = unicodedata.normalize("NFKC", as_text(cell)).strip()
            if re.fullmatch(r"[0-9]{1,15}([.,][0-9]+)?", text):
                return float(text.replace(",", "."))
            cell = _parsed(text, days_first)
        if not isinstance(cell, datetime):
            cell = datetime.combine(_ORIGIN, cell) if isinstance(cell, time) else datetime.combine(cell, time())
        offset = cell.utcoffset()
        return ((cell.replace(tzinfo=None) - _ORIGIN).total_seconds() - (offset.total_seconds() if offset else 0)) / 60
    except (ValueError, ArithmeticError, TypeError):
        return None


def _parsed(text: str, days_first: bool) -> datetime:
    if match := _YEAR_FIRST.match(text):
        text = f"{match[1]}-{match[2]:0>2}-{match[3]:0>2}{match[4]}"
    elif match := _YEAR_LAST.match(text):
        day, month = (match[1], match[2]) if days_first else (match[2], match[1])
        text = f"{'20' * (len(match[3]) == 2)}{match[3]}-{month:0>2}-{day:0>2} {match[4]}".strip()
    try:
        return datetime.fromisoformat(text)  # far quicker, and enough for most logs
    except ValueError:
        return parser.parse(text[:60], default=_ORIGIN, ignoretz=True)

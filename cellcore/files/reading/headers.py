"""Finds a table's header, and which of our columns each heading means."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cellcore.columns import COLUMNS
from cellcore.errors import InputError
from cellcore.files.reading.grids import Grid
from cellcore.files.reading.options import Question
from cellcore.names import listing, unknown
from cellcore.settings import as_text
from cellcore.tables import LINE, is_blank

_NUMBERED = "|{0}|{0} no|{0} nr|{0} number|{0} id|{0} code|{0} name|{0} type|{0} desc|{0} description"
# Our own name always counts, and then these, the likeliest first.
_SYNONYMS = {
    "part": "".join(map(_NUMBERED.format, ("part", "item", "product", "article", "component", "sku", "material")))
    + "|parts|job",
    "machine": "".join(
        map(
            _NUMBERED.format,
            ("machine", "work centre", "work center", "resource", "workstation", "station", "equipment"),
        )
    )
    + "|wc|mc",
    "route": "route no|route number|route id|routing|routing no|alternative|alt|alt route|process plan|plan",
    "step": "op seq|operation seq|operation sequence|step no|step number|op no|op number|operation no|operation "
    "number|seq|seq no|sequence no|position",
    "sequence": "machine sequence|machines|operations|process|process route|process sequence|path|flow|steps",
    "operation": "op|operation name|activity",
    "demand": "volume|annual demand|annual volume|production volume|weekly demand|units",
    "quantity": "qty|order qty|order quantity|work order qty|work order quantity",
    "batch_size": "batch|lot size|lot",
    "time": "processing time|process time|run time|cycle time|unit time|operation time|op "
    "time|duration|span|minutes|hours",
    "order": "".join(map(_NUMBERED.format, ("order", "work order", "case", "production order", "shop order"))) + "|wo",
    "start": "start time|start date|started|begin|start timestamp|timestamp|date",
    "end": "end time|end date|ended|finish|finish time|finished|complete|completed|complete timestamp|stop",
    "available": "copies|machines available",
    "purchase_cost": "machine price",
    "operating_cost": "machine cost",
    "setting": "name|parameter",
}
ROUTING = ("part", "machine", "route", "step", "sequence", *COLUMNS)
LOG = ("order", "part", "machine", "quantity", "time", "start", "end")


def plain(heading: object) -> str:
    """Case, spacing, punctuation and a unit in brackets do not count."""
    text = re.sub(r"[(\[].*?[)\]]", "", as_text(heading)[:200].casefold()) if not is_blank(heading) else ""
    return re.sub(r"[\W_]+", "", text)


_MEANINGS = {name: [plain(name), *filter(None, map(plain, words.split("|")))] for name, words in _SYNONYMS.items()}


def means(heading: object, name: str) -> bool:
    return plain(heading) in _MEANINGS.get(name, [plain(name)])


@dataclass
class Header:
    grid: Grid
    row: int
    columns: dict[str, int]  # our name, and its place

    @property
    def headings(self) -> list[str]:
        return ["" if is_blank(cell) else as_text(cell).strip() for cell in self.grid.rows[self.row]]

    @cached_property
    def body(self) -> list[tuple[int, list[Any]]]:
        """The rows under it, with their numbers. A long report may repeat the header on each page."""
        rows, header = self.grid.rows[self.row + 1 :], self.grid.rows[self.row]
        return [(line, row) for line, row in zip(self.grid.lines[self.row + 1 :], rows, strict=True) if row != header]

    def cells(self, name: str) -> list[Any]:
        return [row[self.columns[name]] for _, row in self.body]

    def records(self) -> list[dict[str, Any]]:
        last = max(place for place, heading in enumerate(self.headings) if heading)
        if faults := [
            f"{self.grid.name}, row {line}: '{row[last + 1]}' lies beyond the last heading. Put quotes around "
            "a value "
            f"that holds '{self.grid.separator}'."
            for line, row in self.body
            if self.grid.separator and last + 1 < len(row) and not is_blank(row[last + 1])
        ]:
            raise InputError(*faults)
        places = list(self.columns.items())
        return [{LINE: line, **{name: row[place] for name, place in places}} for line, row in self.body]

    def notes(self, also_used: Collection[int] = ()) -> list[str]:
        headings = self.headings
        renamed = [
            f"'{headings[at]}' as {name}" for name, at in self.columns.items() if plain(headings[at]) != plain(name)
        ]
        rest = [
            f"'{heading}'"
            for at, heading in enumerate(headings)
            if heading and at not in {*self.columns.values(), *also_used}
        ]
        return [f"Read {listing(renamed)}."] * bool(renamed) + [
            f"Not used from {self.grid.name}: {listing(rest)}."
        ] * bool(rest)


def find_header(grid: Grid, names: Sequence[str], given: Mapping[str, str]) -> Header:
    """The first of the top rows that names the most of these columns. A title may stand above it."""
    wanted = {plain(heading) for heading in given.values()} - {""}
    known = wanted | {meaning for name in names for meaning in _MEANINGS.get(name, [plain(name)])}
    counts = [len(known & set(map(plain, row[:600]))) for row in grid.rows[:30]]
    if grid.separator == " ":  # a comment, split into words, can look like a header
        counts = [-1 if str(row[0]).startswith("#") else count for row, count in zip(grid.rows, counts, strict=False)]
    row = counts.index(max(counts))
    header = Header(grid, row, {})
    headings = header.headings
    for name, heading in given.items():
        if name in names and heading:
            header.columns[name] = _place(headings, heading)
    for name in (name for name in names if name not in given):
        meanings = _MEANINGS.get(name, [plain(name)])
        found = [
            at
            for at, heading in enumerate(headings[:600])
            if plain(heading) in meanings and at not in header.columns.values()
        ]
        if found:
            header.columns[name] = _choose(
                name, sorted(found, key=lambda at: meanings.index(plain(headings[at]))), headings, grid.name
            )
    return header


def _choose(name: str, found: list[int], headings: Sequence[str], table: str) -> int:
    first, *others = (plain(headings[at]) for at in found)
    if first in others:
        if len({headings[at].casefold() for at in found}) < len(found):
            raise InputError(f"{table} has two columns headed '{headings[found[0]]}'. Rename or remove one.")
    # A number and a description are two names for one part. Other rivals may differ in what they mean.
    elif (
        not others
        or first == plain(name)
        or name in ("part", "order", "start", "sequence", "operation")
        or all(o[:4] == first[:4] for o in others)
    ):
        return found[0]
    rivals = [headings[at] for at in found]
    raise Question(
        f"In {table}, {listing((repr(rival) for rival in rivals), joiner='or')} could be the {name}.",
        "column",
        rivals,
        name,
    )


def _place(headings: Sequence[str], heading: str) -> int:
    for same in (lambda h: h.casefold() == heading.strip().casefold(), lambda h: plain(h) == plain(heading)):
        if found := [at for at, candidate in enumerate(headings) if candidate and same(candidate)]:
            return found[0]
    raise InputError(unknown("heading", heading, [h for h in headings if h]))


def check_names(given: Collection[str]) -> None:
    names = list(dict.fromkeys((*ROUTING, *LOG)))
    for name in given:
        if name not in names:
            raise InputError(unknown("column", name, names))

"""Results and tables as text for a terminal."""

import textwrap
from collections.abc import Sequence
from typing import Any

from cellcore.design import Design
from cellcore.models import find_model
from cellcore.models.model import Table
from cellcore.names import listing
from cellcore.result import Result, Row
from cellcore.shop import Shop
from cellcore.studies.sweep import Sweep
from cellcore.wording import headline_text, remedies_title, settings_text, shop_size, status_text

_MOST_PLANS = 60
_JSON_ONLY = ("design", "front", "history")


def result_summary(result: Result) -> str:
    model = find_model(result.model)
    blocks = [f"{model.title}, by {result.method}, in {result.seconds:.1f} s: {status_text(result).lower()}."]
    if result.objective is not None:
        lines = [(model.objective.label, _exact(result.objective))]
        lines += [
            (f"  {model.terms[name]}", _exact(value))
            for name, value in result.terms.items()
            if name not in result.figures
        ]
        lines += [] if result.bound is None else [("Bound", _exact(result.bound))]
        lines += [
            (headline.label, headline_text(result, headline))
            for headline in model.headlines
            if headline is not model.objective
        ]
        blocks.append(_aligned(lines, right=[False, True]))
    if result.front and len(result.front) > 1:
        rows = [{"phi1": point.phi1, "phi2": point.phi2, **point.terms} for point in result.front]
        blocks.append(f"{rows_text(rows)}\nThe figures above, and the design below, are the last point's.")
    if result.design:
        blocks += _design(result.design)
    if result.stages:
        blocks.append(rows_text(result.stages))
    if result.notes:
        blocks.append("\n".join(_bullet(note) for note in result.notes))
    if result.remedies:
        blocks.append(f"{remedies_title(result)}: " + "; or ".join(settings_text(remedy) for remedy in result.remedies))
    if result.timed_out:
        blocks.append("The time ran out. A larger --seconds may do better.")
    return "\n\n".join(blocks)


def shop_summary(shop: Shop) -> str:
    lines = [
        f"{shop.name}: {shop_size(shop)}.",
        f"Parts: {listing(shop.every_part, 12)}",
        f"Machines: {listing(shop.machines, 12)}",
    ]
    lines.append(f"Values: {listing([*shop.columns, *shop.settings], 30) or 'none, so each model will assume its own'}")
    return "\n".join([*lines, *map(_bullet, shop.notes)])


def sweep_summary(sweep: Sweep) -> str:
    """The points, and why any of them has no design."""
    pairs = zip(sweep.changes, sweep.results, strict=True)
    notes = [f"{settings_text(change)}: {(r.reasons or r.notes[-1:])[0]}" for change, r in pairs if r and not r.solved]
    return table_summary(Table(sweep.rows(), notes))


def table_summary(table: Table) -> str:
    return "\n\n".join(filter(None, [rows_text(table.rows), "\n".join(_bullet(note) for note in table.notes)]))


def rows_text(rows: Sequence[Row]) -> str:
    names = [name for name in dict.fromkeys(name for row in rows for name in row) if name not in _JSON_ONLY]
    numeric = [any(type(row.get(name)) in (int, float) for row in rows) for name in names]
    return _aligned([names, *([_cell(row.get(name)) for name in names] for row in rows)], numeric) if rows else ""


def _design(design: Design) -> list[str]:
    cells = [f"Cell {number}: {', '.join(cell) or 'empty'}" for number, cell in enumerate(design.cells, start=1)]
    plans = [plan.to_dict() for plan in design.plans or ()]
    more = f"\nand {len(plans) - _MOST_PLANS} more plans: --json prints them all" if len(plans) > _MOST_PLANS else ""
    return ["\n".join(cells), *([rows_text(plans[:_MOST_PLANS]) + more] if plans else [])]


def _exact(value: float) -> str:
    return f"{value:,.4f}" if 0 < abs(value) < 1 else f"{value:,.2f}"


def _cell(value: Any) -> str:
    if isinstance(value, list | tuple):
        return " ".join(map(str, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return _exact(value) if isinstance(value, float) else "" if value is None else str(value)


def _bullet(note: str) -> str:
    return textwrap.fill(note, 100, initial_indent="- ", subsequent_indent="  ")


def _aligned(lines: Sequence[Sequence[str]], right: Sequence[bool]) -> str:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    pads = [str.rjust if to_right else str.ljust for to_right in right]
    return "\n".join(
        "  ".join(pad(text, width) for text, width, pad in zip(line, widths, pads, strict=True)).rstrip()
        for line in lines
    )

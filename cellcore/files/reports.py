"""A result as a workbook, or as one HTML file that opens offline."""

import html
from typing import Any

from cellcore.files.write_shop import workbook_bytes
from cellcore.markup import html_table
from cellcore.models import find_model
from cellcore.models.model import Model
from cellcore.result import Result
from cellcore.scenario import Scenario
from cellcore.wording import (
    headline_text,
    in_plain_names,
    method_title,
    number_text,
    setting_amount,
    setting_label,
    shop_size,
    shop_title,
    status_text,
)

_ACROSS = 10  # machines on a line
_STYLE = """
body { font: 17px/1.45 system-ui, sans-serif; color: #222; max-width: 1000px; margin: 2rem auto; padding: 0 1rem; }
table { border-collapse: collapse; }
h2 { font-size: 1.3rem; margin: 2rem 0 0.5rem; } tr { break-inside: avoid; }
th, td { border-bottom: 1px solid #ddd; padding: 0.2rem 1.2rem 0.2rem 0; text-align: left; }
.headline { display: flex; gap: 0 3rem; flex-wrap: wrap; } .headline p { margin: 0.4rem 0; }
.headline b { display: block; font-size: 2rem; }
"""


def result_tables(result: Result) -> dict[str, list[dict[str, Any]]]:
    summary = {
        name: value
        for name, value in result.to_dict().items()
        if not isinstance(value, dict | list) and name != "design"
    }
    figures = {name: value for name, value in result.figures.items() if not isinstance(value, list)}
    design = result.design
    tables: dict[str, list[dict[str, Any]]] = {
        "summary": [{"name": name, "value": value} for name, value in (summary | dict(result.terms) | figures).items()],
        "cells": [
            {"cell": n, "place": at, "machine": machine}
            for n, cell in enumerate(design.cells if design else (), 1)
            for at, machine in enumerate(cell, 1)
        ],
        "plans": [
            vars(plan) | {"steps": " ".join(map(str, plan.steps or ()))} for plan in (design and design.plans) or ()
        ],
        "front": [{"phi1": point.phi1, "phi2": point.phi2, **point.terms} for point in result.front or ()],
        "settings": [{"setting": name, "value": value} for name, value in result.settings.items()],
        "notes": [{"note": note} for note in result.notes],
    }
    return {name: rows for name, rows in tables.items() if rows}


def result_workbook(result: Result) -> bytes:
    return workbook_bytes(result_tables(result))


def html_report(scenario: Scenario, result: Result) -> bytes:
    # Plotly is slow to import, and no other file needs it.
    import plotly.graph_objects as go

    from cellcore.figures import bars, layout, pareto, pictures

    model, figures = find_model(result.model), {}
    if result.solved and result.design:
        figures["The design"] = pictures.picture(scenario, result.design)
        if result.front:
            points = [(point.phi1, point.phi2) for point in result.front]
            chosen = [y for _, y in points].index(result.objective or 0)
            figures["The Pareto set"] = pareto.pareto_set(points, chosen, layout.AXES)
        if not set(model.terms) & set(result.figures):  # they are sums of money, not counts
            figures["Each term"] = bars.terms(model.terms, {"": result.terms}, "Per period")
    title = html.escape(f"{model.title}: {shop_title(scenario.shop)}")
    headlines = "".join(f"<p>{h.label}<b>{html.escape(headline_text(result, h))}</b></p>" for h in model.headlines)
    parts = [
        '<!DOCTYPE html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=1000">',
        f"<title>{title}</title><style>{_STYLE}</style><h1>{title}</h1>",
        f"<p><strong>{model.question}</strong><br>{model.paper}, for {shop_size(scenario.shop)}.</p>",
        f'<div class="headline">{headlines}</div><p><strong>{status_text(result)}.</strong></p>',
        *(
            f"<h2>{name}</h2>"
            + go.Figure(figure.to_dict())
            .update_layout(template="plotly_white", font={"color": "#222", "family": "system-ui, sans-serif"})
            .to_html(full_html=False, include_plotlyjs=n == 0, config={"displayModeBar": False})
            for n, (name, figure) in enumerate(figures.items())
        ),
        *(
            f"<h2>{name}</h2>{html_table(*table)}"
            for name, table in _readable_tables(model, result).items()
            if table[1]
        ),
    ]
    return "\n".join([*parts, "</html>"]).encode()


def _readable_tables(model: Model, result: Result) -> dict[str, tuple[list[str], list[list[str]]]]:
    """Headings and rows in a page's words. The workbook has the same under a script's names, with every digit."""
    cells, plans = (result.design.cells, result.design.plans or ()) if result.design else ((), ())
    solve = [["Method", method_title(result.method)], ["Time", f"{result.seconds:.1f} s"]]
    if result.bound is not None:
        solve.append(["Bound", number_text(result.bound, model.objective.style)])
    return {
        "Cells": (
            [],
            [
                [f"Cell {number}" * (first == 0), *(cell[first : first + _ACROSS] or ["empty"])]
                for number, cell in enumerate(cells, 1)
                for first in range(0, len(cell) or 1, _ACROSS)
            ],
        ),
        "Plans": (
            ["Part", "Route", "Quantity", "Family", "Cell of each step"],
            [
                [
                    plan.part,
                    plan.route or "",
                    "" if plan.quantity is None else f"{plan.quantity:,.1f}".removesuffix(".0"),
                    str(plan.cell or ""),
                    " → ".join(map(str, plan.steps or ())),
                ]
                for plan in plans
            ],
        ),
        "Every point": (
            ["φ₁", "φ₂", *model.terms.values()],
            [
                [number_text(value) for value in (point.phi1, point.phi2, *(point.terms[term] for term in model.terms))]
                for point in result.front or ()
            ],
        ),
        "Settings": (
            [],
            [[setting_label(model, name), setting_amount(name, value)] for name, value in result.settings.items()],
        ),
        "The solve": ([], solve),
        "Notes": ([], [[in_plain_names(model, note)] for note in result.notes]),
    }

"""A result as a workbook, or as one HTML file that opens offline."""

import html
from typing import Any

from cellcore.files.write_shop import workbook_bytes
from cellcore.models import find_model
from cellcore.result import Result
from cellcore.scenario import Scenario
from cellcore.settings import as_text
from cellcore.wording import headline_text, shop_size, status_text

_STYLE = """
body { font: 17px/1.45 system-ui, sans-serif; color: #222; max-width: 1000px; margin: 2rem auto; padding: 0 1rem; }
table { border-collapse: collapse; }
th, td { border-bottom: 1px solid #ddd; padding: 0.2rem 1.2rem 0.2rem 0; text-align: left; }
.headline { display: flex; gap: 3rem; flex-wrap: wrap; } .headline b { display: block; font-size: 2rem; }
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

    model, figures = find_model(result.model), []
    if result.solved and result.design:
        figures.append(pictures.picture(scenario, result.design))
        if result.front:
            points = [(point.phi1, point.phi2) for point in result.front]
            figures.append(pareto.pareto_set(points, [y for _, y in points].index(result.objective or 0), layout.AXES))
        if not set(model.terms) & set(result.figures):  # they are sums of money, not counts
            figures.append(bars.terms(model.terms, {"": result.terms}, "Per period"))
    title = html.escape(f"{model.title}: {scenario.shop.name}")
    headlines = "".join(f"<p>{h.label}<b>{html.escape(headline_text(result, h))}</b></p>" for h in model.headlines)
    parts = [
        '<!DOCTYPE html><html lang="en"><meta charset="utf-8">',
        f"<title>{title}</title><style>{_STYLE}</style><h1>{title}</h1>",
        f"<p>{model.question} {model.paper}. {shop_size(scenario.shop)}.</p>",
        f'<div class="headline">{headlines}</div><p><strong>{status_text(result)}.</strong></p>',
        *(
            go.Figure(figure.to_dict())
            .update_layout(template="plotly_white")
            .to_html(full_html=False, include_plotlyjs=n == 0, config={"displayModeBar": False})
            for n, figure in enumerate(figures)
        ),
        *(f"<h2>{name.capitalize()}</h2>{_table(rows)}" for name, rows in result_tables(result).items()),
    ]
    return "\n".join([*parts, "</html>"]).encode()


def _table(rows: list[dict[str, Any]]) -> str:
    def cell(value: Any) -> str:
        return html.escape("" if value is None else as_text(round(value, 4) if isinstance(value, float) else value))

    body = "".join("<tr>" + "".join(f"<td>{cell(value)}</td>" for value in row.values()) + "</tr>" for row in rows)
    return "<table><tr>" + "".join(f"<th>{cell(name)}</th>" for name in rows[0]) + f"</tr>{body}</table>"

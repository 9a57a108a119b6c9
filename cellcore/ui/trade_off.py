"""The tab for a model's `pareto` analysis: the set on the left, and the clicked point's design on the right."""

from collections.abc import Mapping

import streamlit as st

from cellcore.design import Design
from cellcore.figures.pareto import pareto_set
from cellcore.figures.pictures import picture
from cellcore.ui import show
from cellcore.ui.view import View
from cellcore.wording import number_text

_SECONDS = 30


def trade_off(view: View, axes: Mapping[str, str], more: Mapping[str, str]) -> None:
    """`axes` labels the rows' two objectives, x first, and `more` their other figures."""
    table, done = view.work.analysis(view.scenario, "pareto", view.design, _SECONDS)
    if table is None or not table.rows:
        st.caption("Working…")
        return
    (x, y), rows = axes, table.rows
    points = [(row[x], row[y]) for row in rows]
    clicked = st.session_state.get("trade-off point")
    ours = next((n for n, row in enumerate(rows) if view.result.objective in row.values()), 0)
    chosen = points.index(clicked) if clicked in points else ours

    def choose(place: int) -> None:
        st.session_state["trade-off point"] = points[place]

    left, right = st.columns([2, 3])
    with left:
        st.markdown("##### Click a point")
        hollow = [not row["proven"] for row in rows]
        figure = pareto_set(points, chosen, (axes[x], axes[y]), unproven=hollow, maximise=view.model.maximise)
        show.chart(figure, "trade_off", on_click=choose)
        notes = table.notes if done else ["Still working."]
        notes = [*notes, *["These limits leave no trade to make: loosen one to see more."] * (done and len(rows) == 1)]
        st.caption(" ".join([*notes, *["A hollow point is not proven."] * any(hollow)]))
    with right:
        labels = {**axes, **more}
        st.markdown(
            "##### " + " · ".join(f"{label} {number_text(rows[chosen][name])}" for name, label in labels.items())
        )
        show.chart(picture(view.scenario, Design.from_dict(rows[chosen]), 0.58), "trade_off_floor")

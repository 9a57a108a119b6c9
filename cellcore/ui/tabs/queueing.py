"""The queueing page's picture and tabs."""

import numpy as np
import streamlit as st

from cellcore.figures import bars, floor
from cellcore.figures import queueing as figures
from cellcore.models.queueing.analyses import queue_rows, sourcing_rows
from cellcore.models.queueing.evaluate import read_design
from cellcore.ui import compare, show
from cellcore.ui.parts import picked_part
from cellcore.ui.view import View
from cellcore.ui.work import analysis_task

SIMULATION_SECONDS = 120


def picture(view: View) -> None:
    network, part = read_design(view.problem, view.design), picked_part(view)
    show.chart(figures.shop_floor(network, part), "floor", wide=True)
    if part is None:
        flows = np.count_nonzero(figures.flows(network))
        cut = f" The largest {floor.MOST_FLOWS} of {flows:,} are drawn." if flows > floor.MOST_FLOWS else ""
        st.caption(f"An arrow is as wide as its flow. Grey ones cross between cells.{cut}")
        return
    name = view.scenario.shop.parts[part]
    ways = [
        f"{row['quantity']:,.1f} outsourced"
        if row["route"] is None
        else f"{row['quantity']:,.1f} by route {row['route']} ({row['machines']})"
        for row in sourcing_rows(view.problem, view.design)
        if row["part"] == name
    ]
    st.caption(show.text(f"{name}: {'; '.join(ways) or 'no demand'}."))


def queues(view: View) -> None:
    network, rows = read_design(view.problem, view.design), queue_rows(view.problem, view.design)
    machines, cells, loads = ([row[name] for row in rows] for name in ("machine", "cell", "utilisation"))
    limit = view.problem.max_utilisation if view.problem.max_utilisation < 0.99 else None
    st.markdown("##### How busy each machine is")
    show.chart(bars.by_machine(machines, cells, loads, "Utilisation", ".0%", limit), "utilisation")
    left, right = st.columns([3, 2])
    with left:
        st.markdown("##### Whose jobs are in each queue")
        show.chart(figures.queue_lengths(network), "lengths")
    with right:
        st.markdown("##### Why the last few percent cost so much")
        show.chart(figures.congestion_curve(network), "curve")
    show.table(
        sorted(rows, key=lambda row: row["cell"]),
        {
            "machine": "Machine",
            "cell": ("Cell", "%d"),
            "utilisation": ("Utilisation, ρ", "percent"),
            "L": ("Jobs present, L", "%,.2f"),
            "Lq": ("Jobs waiting, Lq", "%,.2f"),
            "W": ("Time per visit, W (periods)", "%.4f"),
        },
    )


def costs(view: View) -> None:
    left, right = st.columns(2)
    with left:
        st.markdown("##### Cost by term")
        show.chart(bars.terms(view.model.terms, {"Cost": view.result.terms}, "Cost per period"), "terms")
    with right:
        st.markdown("##### What one more unit of service rate is worth")
        _, table, _ = view.work.ask("worth", analysis_task(view.scenario, "worth", view.design), wait=0.2, settle=0.3)
        if table and table.rows:
            machines, cells, savings = ([row[name] for row in table.rows] for name in ("machine", "cell", "saving"))
            show.chart(bars.by_machine(machines, cells, savings, "Saving per period", "z.2f"), "worth")
            st.caption(table.notes[0])
        else:
            show.waiting("Planning again, with each machine a little faster", 340)
    st.markdown("##### Made or outsourced")
    show.chart(figures.sourcing(read_design(view.problem, view.design)), "sourcing", wide=True)
    if len(view.scenario.shop.parts) > figures.MOST_PARTS:
        st.caption(f"The chart has the {figures.MOST_PARTS} parts of highest demand, and the table has all.")
    columns: show.Columns = {
        "part": "Part",
        "route": "Route",
        "quantity": ("Units per period", "%,.1f"),
        "machines": "Machines",
    }
    show.table(sourcing_rows(view.problem, view.design), columns, most_rows=10)


def simulation(view: View) -> None:
    st.markdown(
        "Jobs arrive at random and follow their routes through a simulated shop, which knows none of the formulas. "
        "At 97% load, L takes about 20 million visits to settle within 10%: lower the utilisation limit to see "
        "it agree sooner."
    )
    task = analysis_task(view.scenario, "simulation", view.design, SIMULATION_SECONDS)
    held = st.session_state.get("simulation")
    if held is None or held["task"] != task:
        held = {"task": task, "running": False, "table": None}
    if held["running"]:
        job, held["table"], done = view.work.ask("simulation", task, wait=0.2)
        held["running"] = not done
        if job.error:
            st.error(show.text(job.error))
    st.session_state["simulation"] = held
    st.button(
        "Stop" if held["running"] else "Run the simulation",
        type="primary",
        icon=f":material/{'stop' if held['running'] else 'play_arrow'}:",
        on_click=held.update,
        kwargs={"running": not held["running"]},
    )
    if table := held["table"]:
        st.caption(" ".join(table.notes))
        if table.rows:
            show.chart(figures.simulation(table), "simulated", wide=True)
            show.table(
                table.rows,
                {
                    "machine": "Machine",
                    "utilisation": ("ρ, formula", "percent"),
                    "utilisation_simulated": ("ρ, simulated", "percent"),
                    "L": ("L, formula", "%,.2f"),
                    "L_simulated": ("L, simulated", "%,.2f"),
                    "L_error": ("±", "%,.2f"),
                    "W": ("W, formula", "%.4f"),
                    "W_simulated": ("W, simulated", "%.4f"),
                },
            )


def routes(view: View) -> None:
    entries = compare.switched(view, "single_route", "Split routes", "One route a part")
    split, single = (result and result.objective for result, _ in entries.values())
    if split and single:
        saved = max(0.0, single - split)
        st.markdown(
            f"Letting a part use several routes at once saves **{saved:,.2f}**, or **{saved / single:.2%}**. The "
            "paper's Table 6 makes this comparison."
        )
    compare.side_by_side(view, entries, "routes")


def methods(view: View) -> None:
    compare.methods(view, "methods")


def published(view: View) -> None:
    if compare.published(view, "published"):
        st.caption(
            "The paper prints a cost of 21,928.389. Its data and quantities are rounded, so its design scores a "
            "little more here."
        )

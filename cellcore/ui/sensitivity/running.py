"""Takes a page's sweeps forward on the shared workers, a few points at a time so that other visitors get their turn."""

from collections.abc import Hashable, Sequence
from itertools import islice

import streamlit as st

from cellcore.files.write_shop import csv_bytes
from cellcore.result import Result
from cellcore.runner import shared_runner
from cellcore.studies.sweep import Sweep
from cellcore.ui.work import Work


def held(name: str, fresh: Sweep) -> Sweep:
    """The visitor's sweep of this name, unless it asks something else now."""
    sweeps, question = st.session_state.setdefault("sweeps", {}), _question(fresh)
    if name not in sweeps or _question(sweeps[name]) != question:
        sweeps[name], st.session_state["sweep cancelled"] = fresh, False
    return sweeps[name]


def _question(sweep: Sweep) -> tuple[Hashable, ...]:
    return tuple(sweep.scenarios), sweep.keep and sweep.keep.cells, sweep.seconds


def advance(work: Work, sweeps: Sequence[Sweep]) -> list[Result | None]:
    """Records what has finished, asks for more, and draws the progress. Gives the first sweep's points so far."""
    so_far, cancelled = list(sweeps[0].results), st.session_state.get("sweep cancelled")
    room = 0 if cancelled else len(shared_runner().workers) + 1
    for number, sweep in enumerate(sweeps):
        asked: set[object] = set()
        while room and (steps := list(islice((item for item in sweep.pending() if item[0] not in asked), 1))):
            ((step, task),) = steps
            job, value, done = work.ask(f"sweep {number} {step}", task, wait=0.25 * (not any(so_far)))
            if done:
                sweep.record(step, value, job.error)
            else:
                asked.add(step)
                room -= 1
            if number == 0:
                so_far[step[1]] = sweep.results[step[1]] or (
                    value if isinstance(value, Result) and value.solved else None
                )

    live = any(next(sweep.pending(), None) for sweep in sweeps)
    with st.container(horizontal=True, vertical_alignment="center", key="progress"):
        finished = f"{len(sweeps[0].points)} of {len(so_far)} points"
        afterwards = "" if len(sweeps[0].points) < len(so_far) else ", and now their comparisons"
        if live:
            st.progress(
                sum(sweep.share_done for sweep in sweeps) / len(sweeps),
                f"Cancelled, with {finished} kept" if cancelled else f"{finished} done{afterwards}",
            )
            st.button(
                "Go on" if cancelled else "Cancel",
                on_click=st.session_state.update,
                args=({"sweep cancelled": not cancelled},),
            )
        else:
            st.markdown(f"All {len(so_far)} points are done. Click one to open it on the model's page.")
        rows = sweeps[0].rows()
        for other in sweeps[1:]:
            kept = [
                result.objective if result and result.solved else None
                for result, own in zip(other.results, sweeps[0].results, strict=True)
                if own
            ]
            rows = [{**row, "objective_with_cells_kept": objective} for row, objective in zip(rows, kept, strict=True)]
        st.download_button(
            "CSV",
            lambda: csv_bytes(rows),
            "sweep.csv",
            icon=":material/download:",
            on_click="ignore",
            disabled=not rows,
            key="sweep csv",
        )
    return so_far

"""The compare page: pinned scenarios side by side, and opening a scenario file."""

from collections import Counter
from itertools import zip_longest

import numpy as np
import streamlit as st
from scipy.optimize import linear_sum_assignment

from cellcore.budget import Budget
from cellcore.design import Design
from cellcore.errors import InputError
from cellcore.figures.pictures import picture
from cellcore.files.disk import check_size
from cellcore.files.scenarios import MOST_PINS, Pin, read_scenario
from cellcore.models import MODELS, solving
from cellcore.names import listing
from cellcore.result import Result
from cellcore.runner.limits import upload_bytes
from cellcore.settings import as_text
from cellcore.ui import show, state
from cellcore.ui.headline import setting_label
from cellcore.wording import headline_text, number_text, status_text

Entry = tuple[Pin, Result]
_MOST_SHOWN = 4


def open_file() -> None:
    def load() -> None:
        st.session_state["opened"] = None
        if file := st.session_state["scenario file"]:
            try:
                check_size(file.size, file.name, upload_bytes())
                scenario, pins = read_scenario(file.getvalue(), file.name)
                scored = {pin.name: (pin, solving.evaluate(pin.scenario, pin.design, budget=Budget(1))) for pin in pins}
                if len(state.pins() | scored) > MOST_PINS:
                    raise InputError(f"With yours, that makes more than {MOST_PINS} pins. Remove some first.")
            except InputError as error:
                st.session_state["opened"] = error
            else:
                state.set_scenario(scenario)
                for name, entry in scored.items():  # a pin of the visitor's own is never overwritten
                    state.pins()[
                        name if state.pins().get(name, entry)[0] == entry[0] else f"{name} (from the file)"
                    ] = entry
                st.session_state["opened"] = MODELS[scenario.model]

    with st.expander("Open a scenario file", expanded=not state.pins() or bool(st.session_state.get("scenario file"))):
        st.file_uploader("Scenario file", "json", key="scenario file", on_change=load, label_visibility="collapsed")
        if isinstance(opened := st.session_state.get("opened"), InputError):
            show.faults(opened.faults, "Nothing was changed.")
        elif opened:
            st.page_link(
                state.page_file(opened.name),
                label=f"Its scenario is now on the {opened.name} page",
                icon=":material/arrow_forward:",
            )


def comparison() -> None:
    pins = state.pins()
    if not pins:
        st.info(
            "Nothing is pinned yet. On any model's page, press Pin at the foot of the sidebar, move a slider, "
            "and pin again."
        )
        return
    names = st.multiselect(
        "Pinned scenarios", list(pins), list(pins)[-3:], max_selections=_MOST_SHOWN, label_visibility="collapsed"
    )
    if not (entries := [pins[name] for name in names]):
        return
    for place, (column, (pin, result)) in enumerate(zip(st.columns(len(entries)), entries, strict=True)):
        model = MODELS[result.model]
        with column:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"##### {show.text(pin.name)}")
                if st.button("Open", key=f"open{place}"):
                    state.open_page(pin.scenario)
                st.button("Remove", key=f"remove{place}", on_click=_remove, args=(pin.name,))
            st.metric(model.objective.label, headline_text(result, model.objective))
            st.caption(status_text(result))
            if result.objective is not None and result.design:
                show.chart(picture(pin.scenario, result.design, min(1.0, 1.28 / len(entries))), f"pin{place}")
    columns = {"": " ", **{str(place): pin.name for place, (pin, _) in enumerate(entries)}}
    for title, lines in (
        ("Settings that differ", _settings(entries)),
        ("Terms", _terms(entries)),
        ("Machines that moved", _moved(entries)),
    ):
        if lines:
            st.markdown(f"##### {title}")
            show.table(
                [
                    {"": label, **{str(place): value for place, value in enumerate(values)}}
                    for label, values in lines.items()
                ],
                columns,
            )


def _remove(name: str) -> None:
    state.pins().pop(name, None)


def _settings(entries: list[Entry]) -> dict[str, list[str]]:
    lines = {"Model": [MODELS[r.model].title for _, r in entries], "Shop": [p.scenario.shop.name for p, _ in entries]}
    lines |= {"Method": [p.scenario.method for p, _ in entries], "Seed": [str(p.scenario.seed) for p, _ in entries]}
    for name, model in {name: MODELS[result.model] for _, result in entries for name in result.settings}.items():
        lines[setting_label(model, name)] = [_value(entry, name) for entry in entries]
    return {label: values for label, values in lines.items() if len(set(values)) > 1}


def _value(entry: Entry, name: str) -> str:
    pin, result = entry
    if name in result.settings:
        return f"{result.settings[name]:.0%}" if "_scale" in name else as_text(result.settings[name])
    own = set(pin.scenario.shop.columns.get(name, ())) - {None}
    return "100%" if "_scale" in name else as_text(own.pop()) if len(own) == 1 else "the shop's own"


def _terms(entries: list[Entry]) -> dict[str, list[str]]:
    lines: dict[str, list[str]] = {}
    for place, (_, result) in enumerate(entries):
        model = MODELS[result.model]
        texts = {model.terms[name]: number_text(value) for name, value in result.terms.items()}
        for label, text in (texts | {h.label: headline_text(result, h) for h in model.headlines}).items():
            lines.setdefault(label, [""] * len(entries))[place] = text
    return lines


def _moved(entries: list[Entry]) -> dict[str, list[str]]:
    if len(entries) < 2:
        return {}
    changes = [moved_machines(entries[0][0].design, pin.design) for pin, _ in entries[1:]]
    return {
        label: ["", *(listing(change[side], 12) or "none" for change in changes)]
        for side, label in enumerate(("Joined another cell, or added", "Left their cell, or removed"))
    }


def moved_machines(before: Design, after: Design) -> tuple[list[str], list[str]]:
    """Those that arrive in a cell, and those that leave one. Cells are first paired by what they share."""
    olds, news = zip(
        *((Counter(a), Counter(b)) for a, b in zip_longest(before.cells, after.cells, fillvalue=())), strict=True
    )
    shared = np.array([[(old & new).total() for new in news] for old in olds])
    pairs = list(zip(*linear_sum_assignment(shared, maximize=True), strict=True))
    arrived = [f"{name} to cell {b + 1}" for a, b in pairs for name in (news[b] - olds[a]).elements()]
    return arrived, [f"{name} from cell {a + 1}" for a, b in pairs for name in (olds[a] - news[b]).elements()]

"""Puts a paper's examples one click apart."""

import streamlit as st

from cellcore.files import samples
from cellcore.ui import state
from cellcore.ui.view import View


def example_switch(view: View) -> None:
    model, shop = view.model, state.scenario(view.model).shop
    names = [model.sample, *model.examples]
    shown = shop.name if shop.name in names and samples.is_sample(shop) else None
    key = state.bound(f"{model.name}:example", shown)

    def switch() -> None:
        if name := st.session_state[key]:
            state.change(model, shop=samples.sample(name), settings={})

    st.segmented_control(
        "The paper's examples",
        names,
        default=shown,
        format_func=lambda name: f"Example {names.index(name) + 1}",
        key=key,
        on_change=switch,
        label_visibility="collapsed",
    )

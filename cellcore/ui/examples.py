"""Puts a paper's examples one click apart."""

import streamlit as st

from cellcore.files import samples
from cellcore.ui import state
from cellcore.ui.view import View
from cellcore.ui.widgets import bound


def example_switch(view: View) -> None:
    model, shop = view.model, state.scenario(view.model).shop
    names = [model.sample, *model.examples]
    shown = shop.name if shop.name in names and samples.is_sample(shop) else None

    def switch(name: str | None) -> None:
        if name:
            state.change(model, shop=samples.sample(name), settings={})

    st.segmented_control(
        "The paper's examples",
        names,
        default=shown,
        format_func=lambda name: f"Example {names.index(name) + 1}",
        label_visibility="collapsed",
        **bound(f"{model.name}:example", shown, switch),
    )

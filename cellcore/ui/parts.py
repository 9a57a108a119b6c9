"""A menu of parts, for lighting one part's routes on a floor."""

import streamlit as st

from cellcore.ui.view import View


def part_picker(view: View) -> None:
    parts = view.scenario.shop.parts
    st.selectbox(
        "Light a part's routes",
        range(len(parts)),
        index=None,
        format_func=parts.__getitem__,
        placeholder="Light a part's routes",
        key=_key(view),
        label_visibility="collapsed",
        width=230,
    )


def picked_part(view: View) -> int | None:
    return st.session_state.get(_key(view))


def _key(view: View) -> str:
    return f"{view.model.name}:part:{view.scenario.shop.fingerprint[:8]}"

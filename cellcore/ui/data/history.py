"""The shop on the data page, and the way back to each earlier one."""

import streamlit as st

from cellcore.files import samples
from cellcore.models import MODELS
from cellcore.shop import Shop
from cellcore.ui import state

_MOST_UNDOS = 20


def current() -> Shop:
    return state.own_shop() or samples.sample(MODELS["queueing"].sample)


def adopt(shop: Shop, from_editor: bool = False) -> None:
    """Makes it every page's shop. An editor keeps its own state; any other change starts the editors afresh."""
    st.session_state["undo"] = [*st.session_state.get("undo", []), state.own_shop()][-_MOST_UNDOS:]
    state.use_shop(shop)
    if not from_editor:
        forget_editors()


def edited_name(shop: Shop) -> str:
    return f"{shop.name.removesuffix(', edited')}, edited"


def can_undo() -> bool:
    return bool(st.session_state.get("undo") or st.session_state.get("edit fault"))


def undo() -> None:
    """An edit that was refused is taken back first."""
    if not st.session_state.get("edit fault"):
        state.use_shop(st.session_state["undo"].pop())
    forget_editors()


def forget_editors() -> None:
    st.session_state.update({"editor": None, "edit fault": None})

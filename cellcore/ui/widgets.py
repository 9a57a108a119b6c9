"""Ties a widget to a value that is kept elsewhere, such as a setting of the scenario."""

from collections.abc import Callable
from typing import Any

import streamlit as st


def bound(name: str, value: Any, moved: Callable[[Any], object]) -> dict[str, Any]:
    """The `key` and `on_change` of a widget that shows `value`. Pass that as the widget's default too.

    `moved` gets the new value when the visitor changes it. When something else does, the key changes, and a new
    widget takes the old one's place. Writing to a widget's state instead can be lost on a slow browser.
    """
    versions = st.session_state.setdefault("widget versions", {})
    version, shown = versions.get(name, (0, value))
    if value != shown or value != st.session_state.get(f"{name}#{version}", shown):
        version += 1
    versions[name] = version, value
    key = f"{name}#{version}"

    def report() -> None:
        # A slow browser also reports widgets that have been replaced, and ones that it has only just been given.
        current, known = versions[name]
        if current == version and (new := st.session_state.get(key, known)) != known:
            versions[name] = version, new
            moved(new)

    return {"key": key, "on_change": report}

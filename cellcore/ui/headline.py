"""The top of a model page: headline figures, and how sure they are."""

from collections.abc import Mapping
from typing import Literal

import streamlit as st

from cellcore.models.model import Headline, Model
from cellcore.result import Result, Status
from cellcore.ui import show, state
from cellcore.wording import (
    describe,
    headline_text,
    headline_value,
    in_plain_names,
    number_texts,
    remedies_title,
    status_text,
)

_COLOURS: Mapping[str, Literal["normal", "inverse", "off"]] = {
    "higher": "normal",
    "lower": "inverse",
    "neither": "off",
}


def figures(model: Model, result: Result, baseline: Result | None) -> None:
    with st.container(key="headline"):
        for column, headline in zip(st.columns(len(model.headlines)), model.headlines, strict=True):
            with column:
                figure(headline, result, baseline, "the shop's own settings")


def figure(headline: Headline, result: Result, baseline: Result | None, baseline_name: str) -> None:
    change = _change(headline, result, baseline)
    st.metric(
        headline.label,
        show.text(headline_text(result, headline)),
        change,
        _COLOURS[headline.better],
        help=f"The change is from {baseline_name}." if change else None,
    )


def _change(headline: Headline, result: Result, baseline: Result | None) -> str | None:
    now, before = headline_value(result, headline), headline_value(baseline, headline) if baseline else None
    if now is None or before is None:
        return None
    change = abs(now - before)
    size = number_texts([change, now, before])[0] if headline.style == "money" else format(change, headline.style)
    if not size.strip("0.%"):
        return None
    return ("+" if now > before else "-") + size.replace("%", " points")


def status_line(result: Result, working: bool) -> None:
    colour, icon = (
        ("green", "verified") if result.status is Status.OPTIMAL else ("orange", "hourglass_top" if working else "info")
    )
    st.markdown(f":{colour}[:material/{icon}: **{status_text(result, working)}**]", width="content")


def no_design(model: Model, result: Result, working: bool) -> None:
    """Why there is no design, and a button for each change that would give one."""
    alert = st.error if result.status is Status.INFEASIBLE else st.warning
    hope = "These limits may leave none." if working else "More time, or looser limits, may find one."
    reasons = result.reasons or (hope,)
    alert(
        f"#### {status_text(result, working)}\n\n"
        + "\n\n".join(show.text(in_plain_names(model, why)) for why in reasons)
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        if result.remedies:
            st.markdown(f"{remedies_title(result)}:", width="content")
        for place, remedy in enumerate(result.remedies):
            st.button(
                show.text(describe(model, remedy)),
                key=f"remedy{place}",
                type="primary",
                icon=":material/build:",
                on_click=state.change_settings,
                args=(model, remedy),
            )

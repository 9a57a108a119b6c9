"""What the reader understood of a file, with everything that it had to interpret open to correction."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from cellcore.errors import InputError
from cellcore.files.reading import Options, Question, Reading, read_files
from cellcore.files.reading.headers import LOG
from cellcore.runner.limits import upload_bytes
from cellcore.shop import Shop
from cellcore.ui import show
from cellcore.ui.data import history
from cellcore.wording import shop_size

_ROUTING = ("part", "machine", "sequence", "step", "route", "demand", "time")
_CHOICES = {"point": "1,234.5: a decimal point", "comma": "1.234,5: a decimal comma"}
_CODE_PAGES = {
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1256": "Arabic",
    "cp932": "Japanese",
    "gbk": "Chinese",
}


class Attempt:
    """One file, the user's answers about it, and the outcome of reading it with them."""

    def __init__(self, files: Mapping[str, bytes], name: str) -> None:
        self.files, self.name = files, name
        self.read(Options())

    def read(self, options: Options) -> None:
        self.options, self.reading = options, Reading()
        self.shop: Shop | None = None
        self.error: InputError | None = None
        try:
            self.shop = read_files(self.files, options, self.reading, most=upload_bytes())
        except InputError as error:
            self.error = error.with_traceback(None)

    def answer(self, option: str, key: str, column: str = "") -> None:
        value: Any = st.session_state[key]
        if column:
            others = {name: heading for name, heading in self.options.columns.items() if heading != value}
            option, value = "columns", {**others, column: value or ""}
        self.read(replace(self.options, **{option: value}))


def preview(files: Mapping[str, bytes]) -> None:
    name = hashlib.sha256(repr(list(files)).encode() + b"".join(files.values())).hexdigest()[:12]
    attempt = st.session_state.get("attempt")
    if attempt is None or attempt.name != name:
        attempt = st.session_state["attempt"] = Attempt(files, name)
    shop, error = attempt.shop, attempt.error
    with st.container(border=True):
        if isinstance(error, Question):
            key = f"{name}:{error.option}:{error.column}"
            st.radio(
                show.text(f"{error.cause} Which is it?"),
                error.choices,
                index=None,
                format_func=lambda choice: show.text(_CHOICES.get(choice, choice)),
                key=key,
                on_change=attempt.answer,
                args=(error.option, key, error.column),
            )
        elif error:
            show.faults(map(_without_flags, error.faults), "Your current shop is unchanged.")
        elif shop:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(
                    f"##### Read as a {attempt.reading.form.replace('sequences', 'list of sequences')}: "
                    f"{shop_size(shop)}"
                )
                in_use = shop is history.current()
                st.button(
                    "In use" if in_use else "Use this shop",
                    type="primary",
                    disabled=in_use,
                    on_click=history.adopt,
                    args=(shop,),
                )
        _corrections(attempt)
        if shop:
            show.notes(map(_without_flags, shop.notes))
            _routes(shop)


def _corrections(attempt: Attempt) -> None:
    reading, options = attempt.reading, attempt.options
    notes = " ".join(attempt.shop.notes if attempt.shop else ())

    def bound(option: str, column: str = "") -> dict[str, Any]:
        key = f"{attempt.name}:{option}:{column}:{reading.columns.get(column)}"
        return {"key": key, "on_change": attempt.answer, "args": (option, key, column)}

    with st.container(horizontal=True, vertical_alignment="bottom"):
        if reading.form not in ("matrix", "list") and reading.headings:
            headings = ["", *dict.fromkeys(reading.headings)]
            for column in dict.fromkeys((*(LOG if reading.form == "production log" else _ROUTING), *reading.columns)):
                heading = reading.columns.get(column, "")
                label = f"{column.replace('_', ' ').capitalize()} column"
                st.selectbox(
                    label,
                    headings,
                    headings.index(heading),
                    lambda h: h or "(none)",
                    width=165,
                    **bound("columns", column),
                )
        if reading.form == "matrix":
            rows_are_parts = "rows are parts" in notes if options.transpose is None else options.transpose
            st.toggle("The rows are parts", rows_are_parts, **bound("transpose"))
        if reading.form == "production log":
            st.toggle(
                "Make each distinct sequence a part of its own", options.split_sequences, **bound("split_sequences")
            )
        if options.decimal or "--decimal" in notes:
            st.selectbox(
                "Numbers",
                list(_CHOICES),
                int(options.decimal == "comma"),
                _CHOICES.__getitem__,
                width=240,
                **bound("decimal"),
            )
        if options.encoding or "--encoding" in notes:
            pages = list(_CODE_PAGES)
            st.selectbox(
                "Alphabet",
                pages,
                pages.index(options.encoding or "cp1252"),
                _CODE_PAGES.__getitem__,
                width=200,
                **bound("encoding"),
            )


def _without_flags(message: str) -> str:
    """On the page a control stands in for each flag."""
    return (
        re.sub(r"(?<=\.) [^.]*?--(?:column|transpose|decimal|encoding|split-sequences)\b.*", "", message).rstrip(".")
        + "."
    )


def _routes(shop: Shop) -> None:
    demand = shop.columns.get("demand")
    rows = [
        {
            "part": shop.parts[route.part],
            "route": route.name,
            "demand": demand and demand[route.part],
            "machines": " → ".join(shop.machines[machine] for machine in route.machines),
        }
        for route in shop.routes[:300]
    ]
    known: show.Columns = {"demand": ("Demand", "%,g")} if demand else {}
    show.table(rows, {"part": "Part", "route": "Route", **known, "machines": "Machines"}, most_rows=6)

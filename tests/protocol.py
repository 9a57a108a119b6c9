"""A visitor without a browser, who speaks Streamlit's own protocol. For the tests and the load benchmark."""

import asyncio
import contextlib
import time
from typing import Any

import websockets
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

_UNANSWERED = ("Out of date", "Looking for a first", "server is busy")


class Client:
    """Does what the browser does: sends widget values, and polls when the server asks it to."""

    def __init__(self, socket: Any, page: str, query: str = "") -> None:
        self.socket, self.page = socket, page
        self.sliders: dict[str, Any] = {}
        self.values: dict[str, list[float]] = {}
        self.waits: list[float] = []
        self.moves: list[str] = []
        self.errors: list[str] = []
        self.moved: float | None = None
        self.query, self.page_hash = query, ""
        self.metrics: list[str] = []  # of the last whole run
        self.words: set[str] = set()  # all the Markdown so far
        self._poll: asyncio.Task[None] | None = None

    async def rerun(self, fragment: str = "") -> None:
        message = BackMsg()
        state = message.rerun_script
        state.page_name, state.page_script_hash, state.query_string = self.page, self.page_hash, self.query
        state.fragment_id, state.is_auto_rerun = fragment, bool(fragment)
        for widget, value in self.values.items():
            state.widget_states.widgets.add(id=widget).double_array_value.data.extend(value)
        await self.socket.send(message.SerializeToString())

    async def move(self, label: str, value: float) -> None:
        if self.moved is not None:  # the last move was never answered
            self.waits.append(time.monotonic() - self.moved)
        self.values = {self.sliders[label].id: [value]}
        self.moved = time.monotonic()
        self.moves.append(f"{self.page}: {label.partition(',')[0]} {value:g}")
        await self.rerun()

    async def listen(self) -> None:
        began, shown = 0.0, False
        async for data in self.socket:
            message = ForwardMsg.FromString(data)
            kind, element = message.WhichOneof("type"), message.delta.new_element
            if kind == "navigation":  # only a whole run sends this
                began, shown, self.metrics = time.monotonic(), False, []
                self.stop_polling()
                self.page_hash = message.navigation.page_script_hash
            elif kind == "page_info_changed":
                self.query = message.page_info_changed.query_string
            elif kind == "auto_rerun":
                self.stop_polling()
                self._poll = asyncio.create_task(self._keep_polling(message.auto_rerun))
            elif kind == "script_finished" and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                if shown and self.moved is not None and began >= self.moved:
                    self.waits.append(time.monotonic() - self.moved)
                    self.moved = None
            elif element.HasField("slider"):
                self.sliders[element.slider.label] = element.slider
            elif element.HasField("exception") or "solver" in element.alert.body:
                self.errors.append(element.exception.message or element.alert.body)
            elif element.HasField("metric") or "No design exists" in element.alert.body:
                shown = True
                self.metrics.append(element.metric.body.replace("\\", ""))
            elif element.HasField("markdown"):
                self.words.add(element.markdown.body)
                shown = shown and not any(words in element.markdown.body for words in _UNANSWERED)

    def stop_polling(self) -> None:
        if self._poll:
            self._poll.cancel()

    async def _keep_polling(self, order: Any) -> None:
        while True:
            await asyncio.sleep(order.interval)
            await self.rerun(order.fragment_id)


@contextlib.asynccontextmanager
async def visit(address, page, query=""):
    """A tab that is open on the page for as long as the block lasts."""
    url = f"ws{address.removeprefix('http')}/_stcore/stream"
    async with websockets.connect(url, max_size=None, proxy=None, ping_interval=None) as socket:
        client = Client(socket, page, query)
        listener = asyncio.create_task(client.listen())
        try:
            await client.rerun()
            yield client
        finally:
            client.errors += ["the connection closed"] * listener.done()
            client.stop_polling()
            listener.cancel()

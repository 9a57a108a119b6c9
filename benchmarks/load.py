"""A class on one server: 30 clients on loopback speak Streamlit's own protocol for three minutes.

Each moves a slider every 10 s, and one more runs a long sweep. A move is answered by a run of the page that shows a
design for it, or says why there is none.
"""

import asyncio
import os
import random
import statistics
import time
from collections.abc import Iterator
from typing import Any

import websockets
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from benchmarks.measure import Line, Options
from benchmarks.memory import memory
from cellcore.models import MODELS
from tests.browser import server

CLIENTS, EVERY = 30, 10.0
SECONDS = float(os.environ.get("CELLCORE_LOAD_SECONDS", 180))
_UNANSWERED = ("Out of date", "Looking for a first", "server is busy")


class Client:
    """Does what the browser does: sends widget values, and polls when the server asks it to."""

    def __init__(self, socket: Any, page: str) -> None:
        self.socket, self.page = socket, page
        self.sliders: dict[str, Any] = {}
        self.values: dict[str, list[float]] = {}
        self.waits: list[float] = []
        self.moves: list[str] = []
        self.errors: list[str] = []
        self.moved: float | None = None
        self.query = self.page_hash = ""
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
                began, shown = time.monotonic(), False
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
            elif any(words in element.markdown.body for words in _UNANSWERED):
                shown = False

    def stop_polling(self) -> None:
        if self._poll:
            self._poll.cancel()

    async def _keep_polling(self, order: Any) -> None:
        for _ in range(int(SECONDS / order.interval)):
            await asyncio.sleep(order.interval)
            await self.rerun(order.fragment_id)


async def _visit(address: str, number: int, end: float) -> Client:
    rng = random.Random(number)
    page = "sensitivity" if number == CLIENTS else list(MODELS)[number % len(MODELS)]
    await asyncio.sleep(rng.uniform(0, EVERY))
    async with websockets.connect(
        f"ws{address[4:]}/_stcore/stream", max_size=None, proxy=None, ping_interval=None
    ) as socket:
        client = Client(socket, page)
        listener = asyncio.create_task(client.listen())
        await client.rerun()
        while time.monotonic() + EVERY < end:
            await asyncio.sleep(EVERY)
            if page == "sensitivity":
                if not client.values:
                    await client.move("Points", 41)
            elif client.sliders:
                label = rng.choice(list(client.sliders)[: 2 if page == "matrix" else 5])
                slider = client.sliders[label]
                steps = round((slider.max - slider.min) / slider.step)
                value = slider.min + slider.step * rng.randint(steps // 5, max(1, 3 * steps // 5))
                await client.move(label, round(value, 6))
        await asyncio.sleep(5.1)
        if client.moved is not None:
            client.waits.append(time.monotonic() - client.moved)
        client.errors += ["the connection closed"] * listener.done()
        client.stop_polling()
        listener.cancel()
        return client


async def _class(address: str, pid: int) -> tuple[list[Client], list[float]]:
    end, megabytes = time.monotonic() + SECONDS, []
    visits = asyncio.gather(*(_visit(address, number, end) for number in range(CLIENTS + 1)))
    while time.monotonic() < end:
        await asyncio.sleep(2)
        megabytes.append(memory(pid))
    return await visits, megabytes


def run(options: Options) -> Iterator[Line]:
    with server() as (address, process):
        time.sleep(8)  # the workers warm up
        clients, megabytes = asyncio.run(_class(address, process.pid))
    waits, errors = (
        sorted(wait for client in clients[:-1] for wait in client.waits),
        [e for c in clients for e in c.errors],
    )
    share = sum(wait <= 5 for wait in waits) / len(waits)
    measured = f"{share:.1%} of {len(waits)}; "
    measured += f"median {statistics.median(waits):.1f} s, 95th percentile {waits[int(0.95 * len(waits))]:.1f} s"
    yield Line("moves answered in 5 s", "95%", measured, share >= 0.95)
    late = [move for client in clients[:-1] for move, wait in zip(client.moves, client.waits, strict=True) if wait > 5]
    yield Line("late moves", "", "; ".join(sorted(late)[:: 1 + len(late) // 14]) or "none")
    yield Line("errors", "none", f"{len(errors)} {sorted(set(errors))[:3] or ''}", not errors)
    yield Line("peak memory", "1 GB", f"{max(megabytes):.0f} MB", max(megabytes) < 1000)
    sixth = len(megabytes) // 6
    earlier, last = statistics.mean(megabytes[-2 * sixth : -sixth]), statistics.mean(megabytes[-sixth:])
    yield Line("memory in the last two sixths", "level", f"{earlier:.0f} MB, then {last:.0f} MB", last < 1.03 * earlier)

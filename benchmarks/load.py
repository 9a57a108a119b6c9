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

from benchmarks.measure import Line, Options
from benchmarks.memory import memory
from cellcore.models import MODELS
from tests.browser import server
from tests.protocol import Client, visit

CLIENTS, EVERY = 30, 10.0
SECONDS = float(os.environ.get("CELLCORE_LOAD_SECONDS", 180))


async def _visit(address: str, number: int, end: float) -> Client:
    rng = random.Random(number)
    page = "sensitivity" if number == CLIENTS else list(MODELS)[number % len(MODELS)]
    await asyncio.sleep(rng.uniform(0, EVERY))
    async with visit(address, page) as client:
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
    yield Line("late moves", "", "; ".join(sorted(late)[:: 1 + len(late) // 4]) or "none")
    yield Line("errors", "none", f"{len(errors)} {sorted(set(errors))[:3] or ''}", not errors)
    yield Line("peak memory", "1 GB", f"{max(megabytes):.0f} MB", max(megabytes) < 1000)
    sixth = len(megabytes) // 6
    earlier, last = statistics.mean(megabytes[-2 * sixth : -sixth]), statistics.mean(megabytes[-sixth:])
    yield Line("memory in the last two sixths", "level", f"{earlier:.0f} MB, then {last:.0f} MB", last < 1.03 * earlier)

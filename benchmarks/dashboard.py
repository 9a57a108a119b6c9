"""The time from a slider's release to a redrawn picture, in a real browser, and the server's memory."""

import time
from collections.abc import Iterator

from benchmarks.measure import Line, Options, timed
from benchmarks.memory import memory
from tests.browser import PROJECTOR, browser, server, slider

SLIDERS = {"queueing": "Service rate", "replication": "Demand", "holonic": "Demand", "layout": "Move between cells"}
# Times the next release of the mouse to the next frame after the main picture has been drawn again.
_STOPWATCH = """() => {
  const picture = () => [...document.querySelectorAll('.st-key-picture .js-plotly-plot')].find(e => e.offsetHeight);
  const drawn = () => JSON.stringify(picture()?._fullData?.map(trace => [trace.x, trace.hovertext]));
  const before = drawn();
  window.lap = new Promise(done => document.addEventListener('pointerup', () => {
    const start = performance.now();
    const look = () => (drawn() && drawn() !== before) || performance.now() - start > 10000
      ? requestAnimationFrame(() => done(performance.now() - start)) : setTimeout(look, 15);
    look();
  }, {once: true, capture: true}));
}"""


def run(options: Options) -> Iterator[Line]:
    with server() as (address, process), browser() as chromium:
        peak = 0.0
        for model, label in SLIDERS.items():
            page = chromium.new_page(viewport=PROJECTOR)
            page.goto(f"{address}/{model}")
            page.wait_for_selector(".st-key-picture .js-plotly-plot:visible")
            time.sleep(6)
            laps = []
            for place in (0.2, 0.7, 0.3, 0.8, 0.25, 0.6, 0.35, 0.9):
                place *= 0.33 if model == "replication" else 1  # past its own demand it has no design to draw
                box = slider(page, label).bounding_box()
                thumb = slider(page, label).get_by_test_id("stSliderThumbValue").bounding_box()
                level = thumb["y"] + thumb["height"] + 5
                page.mouse.move(thumb["x"] + thumb["width"] / 2, level)
                page.mouse.down()
                page.mouse.move(box["x"] + place * box["width"], level, steps=3)
                page.evaluate(_STOPWATCH)
                page.mouse.up()
                laps.append(page.evaluate("window.lap") / 1000)
                time.sleep(2)  # the next move comes while the proof is still running
                peak = max(peak, memory(process.pid))
            page.close()
            yield timed(f"{model}: slider released to picture redrawn", laps, 1)
        yield Line("memory, server and workers", "700 MB", f"{peak:.0f} MB", peak < 700)

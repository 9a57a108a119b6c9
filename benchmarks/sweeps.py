"""The sweeps' targets, on two cores."""

import time
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

import cellcore
from benchmarks.measure import Line, Options, timed, trace
from cellcore.models import MODELS
from cellcore.studies.executing import open_executor
from cellcore.studies.sweep import Sweep

RATES = {"service_rate": "200:600:11"}
OTHERS = {
    "matrix": {"max_cells": "2,3,4"},
    "replication": {"max_cell_size": "4,5,6"},
    "holonic": {"purchase_cost_scale": "0.5:1.5:3"},
    "layout": {"inter_cell_cost": "0.35:1.05:3"},
}


def _timed(executor: Executor, model: str, **arguments: Any) -> tuple[Sweep, float, float]:
    """The sweep, and the seconds to its first point and to its end."""
    start, seen = time.perf_counter(), []
    sweep = cellcore.sweep(
        model, MODELS[model].sample, executor=executor, progress=lambda _: seen.append(time.perf_counter()), **arguments
    )
    return sweep, seen[0] - start, time.perf_counter() - start


def run(options: Options) -> Iterator[Line]:
    seconds = {}
    for workers in (1, 2):
        with open_executor(workers=workers) as executor:
            _timed(executor, "queueing", vary={"max_cell_size": "13,14"}, seconds=0.5)  # warms the workers
            sweep, first, seconds[workers] = _timed(executor, "queueing", vary=RATES)
            if workers == 2:
                yield timed("queueing example: first finished point", [first], 1.5)
                yield timed("queueing example: 11 points", [seconds[2]], 10)
                yield timed("queueing example: tornado", [_timed(executor, "queueing", tornado=0.2)[2]], 15)
                for model, vary in OTHERS.items():
                    _timed(executor, model, vary=vary, seconds=0.1)  # loads its methods
                    yield timed(f"{model}: first finished point", [_timed(executor, model, vary=vary)[1]], 1.5)
    alone = (trace("queueing", "queueing_example", change, 4)[-1].objective or 0 for change in sweep.changes)
    worst = max((point.objective or 0) / own - 1 for point, own in zip(sweep.points, alone, strict=True))
    yield Line("each point against a solve of its own", "0.02%", f"at most {max(worst, 0):.4%} worse", worst <= 2e-4)
    yield Line(
        "two workers against one", "1.7 times", f"{seconds[1] / seconds[2]:.2f} times", seconds[1] >= 1.7 * seconds[2]
    )

"""What a user would pick instead, and how long it takes to reach the quality of our answer."""

import math
import statistics
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import cellcore
from benchmarks.measure import Goal, Line, Options, at_least, at_most, proven, time_to, trace
from cellcore.models import MODELS
from cellcore.models.queueing.formulation import original_model
from cellcore.result import Result

SECONDS = 20  # for each peer
# Table 4 of Forghani and Fatemi Ghomi (2019): machines, parts, cells, cell size, and the constants A, B and C.
# It leaves problem 1's C blank, and problem 7's 402 routes are beyond our generator's three a part.
TABLE_4 = (
    *((7, 10, 4, 3, 1.25, 1, None), (8, 13, 3, 3, 1.25, 1, 40), (10, 10, 3, 4, 1.25, 0.75, 250)),
    *((12, 20, 3, 5, 1.5, 0.75, 400), (14, 20, 3, 5, 1.25, 0.5, 400), (15, 15, 3, 6, 1.5, 0.5, 70)),
    *((17, 16, 2, 10, 1.25, 1, 300), (17, 30, 4, 5, 1.25, 0.5, 500), (18, 30, 3, 7, 1.25, 0.75, 300)),
    *((20, 20, 5, 5, 1.25, 0.75, 300), (26, 28, 6, 7, 1.25, 0.5, 300), (30, 40, 6, 7, 1.25, 0.75, 400)),
)
RIVALS = (
    ("queueing", "queueing_example", "paper"),
    ("replication", "replication_example1", "paper"),
    ("replication", "replication_example2", "paper"),
    ("holonic", "holonic_example", "mip"),
    ("matrix", "replication_example2", "mip"),
    ("layout", "layout_size2", "mip"),
    ("layout", "layout_size2", "nsga2"),
)


def _ratio(work: str, ours: Sequence[float], theirs: Sequence[float]) -> Line:
    """A peer that never gets there counts as its time limit, so that ratio is only a floor."""
    ratios = [min(peer, SECONDS) / own for own, peer in zip(ours, theirs, strict=True)]
    floor = "at least " * any(map(math.isinf, theirs))
    measured = f"{floor}{statistics.median(ratios):.1f} times as fast (from {min(ratios):.1f}); "
    measured += f"ours {statistics.median(ours):.2f} s"
    return Line(work, "10 times", measured, statistics.median(ratios) >= 10)


def _scip(target: float) -> tuple[float, float]:
    """The seconds that SCIP needs to reach a cost on the model as printed, and its best cost."""
    import pyscipopt

    queueing = MODELS["queueing"]
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "model.nl")
        original_model(queueing.prepare(queueing.inputs(cellcore.load(queueing.sample)))).write(path)
        scip = pyscipopt.Model()
        scip.hideOutput()
        scip.readProblem(path)
    scip.setParams({"limits/time": SECONDS, "limits/primal": target})
    start = time.perf_counter()
    scip.optimize()
    return time.perf_counter() - start if scip.getPrimalbound() <= target else math.inf, scip.getPrimalbound()


def _as_good_as(best: Result) -> Goal:
    value, front = best.objective or 0.0, [(point.phi1, point.phi2) for point in best.front or ()]
    if front:
        return lambda result: [(point.phi1, point.phi2) for point in result.front or ()] == front
    return at_least(value * (1 - 1e-6)) if MODELS[best.model].maximise else at_most(value * (1 + 1e-6))


def run(options: Options) -> Iterator[Line]:
    seeds = range(options.seeds)
    for model, shop, method in RIVALS:
        runs = [trace(model, shop, {}, SECONDS, seed=seed) for seed in seeds]
        best = runs[0][-1]
        value = best.objective or 0.0
        goal = _as_good_as(best)
        # HiGHS takes no seed from us, so one run of it stands for all.
        peers = [
            trace(model, shop, {}, SECONDS, goal, method=method, seed=seed)
            for seed in (seeds if method == "nsga2" else [0])
        ]
        ours, theirs = (
            [time_to(run, goal) for run in runs],
            [time_to(run, goal) for run in peers] * (len(seeds) // len(peers)),
        )
        yield _ratio(f"{shop}: {model} auto against {method}", ours, theirs)
        if model == "queueing":
            seconds, cost = _scip(value * (1 + 1e-6))
            line = _ratio(f"{shop}: auto against SCIP", ours, [seconds] * len(ours))
            yield line._replace(measured=f"{line.measured}; SCIP has {cost:,.0f}")
    for row in TABLE_4:
        yield _gaps(row, seeds)


def _gaps(row: tuple[Any, ...], seeds: range) -> Line:
    """Our gap beside the paper's, on one generated shop for each seed."""
    machines, parts, *rest = row
    names = ("max_cells", "max_cell_size", "outsourcing_markup", "handling_level", "service_rate")
    ours, dearer, from_model_lb = [], [], []
    for seed in seeds:
        drawn = cellcore.generate("queueing", parts, machines, seed, **dict(zip(names, rest, strict=True)))
        own, paper = trace("queueing", drawn, {}, 8)[-1], trace("queueing", drawn, {}, 8, method="paper")[-1]
        model_lb = next(stage["estimate"] for stage in paper.stages if "estimate" in stage)
        ours.append(own)
        dearer.append((paper.objective or 1.0) / (own.objective or 1.0) - 1)
        from_model_lb.append(1 - model_lb / (paper.objective or 1.0))
    gaps = ", ".join(f"proven in {own.seconds:.1f} s" if proven(own) else f"{own.gap:.2%}" for own in ours)
    measured = f"ours {gaps}; paper costs {min(dearer):+.2%} to {max(dearer):+.2%}, "
    measured += f"{min(from_model_lb):.1%} to {max(from_model_lb):.1%} from Model LB"
    return Line(f"Table 4, {machines} × {parts}: gap at 8 s", "0.01%", measured, all(map(proven, ours)))

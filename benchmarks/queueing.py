"""The queueing model's targets."""

from collections.abc import Iterator

from benchmarks.measure import Line, Options, at_most, proven, time_to, timed, trace

BEST_KNOWN: tuple[tuple[str, dict[str, float], float], ...] = (
    ("queueing_example", {"service_rate": 300}, 22_188.24),
    ("queueing_example", {"inter_cell_cost": 0.9}, 22_990.65),
    ("queueing_30x40", {}, 30_819.65),
)


def run(options: Options) -> Iterator[Line]:
    seeds = range(options.seeds)
    runs = [trace("queueing", "queueing_example", {}, 20, seed=seed) for seed in seeds]
    yield timed("example: 21,896.04", [time_to(run, at_most(21_896.045)) for run in runs], 3)
    yield timed(
        "example: a gap of 0.2%",
        [time_to(run, lambda r: r.gap is not None and r.gap <= 0.002) for run in runs],
        10,
    )
    yield timed("example: proven within 0.01%", [time_to(run, proven) for run in runs], 10)
    for shop, settings, best in BEST_KNOWN:
        goal = at_most(best * 1.0002)
        times = [time_to(trace("queueing", shop, settings, 10, goal, seed=seed), goal) for seed in seeds]
        yield timed(f"{shop} {settings or ''}: within 0.02% of {best:,.2f}", times, 5)

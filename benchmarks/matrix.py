"""The classic matrices against their best published efficacy. They are not ours to ship, so pass --matrices."""

import csv
from collections.abc import Iterator

from benchmarks.measure import Line, Options, at_least, time_to, timed, trace

UNPROVEN = "A33"  # without residual cells, within 1% counts


def run(options: Options) -> Iterator[Line]:
    if options.matrices is None:
        yield Line("published efficacies", "", "skipped: no --matrices folder")
        return
    with (options.matrices / "published.csv").open() as file:
        published = list(csv.DictReader(file))
    for column, residual, limit in (("efficacy_with_residual_cells", True, 2), ("efficacy", False, 4)):
        times = {}
        for row in (row for row in published if row[column]):
            goal = at_least(float(row[column]) * (0.99 if row["id"] == UNPROVEN and not residual else 1) - 0.000051)
            shop, settings = options.matrices / f"{row['id']}.txt", {"allow_residual_cells": residual}
            for seed in range(options.seeds):
                times[row["id"], seed] = time_to(trace("matrix", shop, settings, limit + 1, goal, seed=seed), goal)
        line = timed(
            f"published efficacy, {'with' if residual else 'without'} residual cells", list(times.values()), limit
        )
        late = sorted({name for (name, _), seconds in times.items() if seconds > limit})
        yield line._replace(measured=line.measured + f"; late: {', '.join(late)}" * bool(late))

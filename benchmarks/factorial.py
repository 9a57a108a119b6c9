"""Akturk and Turkcan's factorial experiment at 20 parts, `auto` beside `paper`, with one shop for each seed.

As in their Table 9 the cells are independent, so factor E has no effect and the rows are factors B, C and D.
"""

import statistics
from collections.abc import Iterator
from itertools import product

import cellcore
from benchmarks.measure import Line, Options, proven, trace

SECONDS = 10


def run(options: Options) -> Iterator[Line]:
    for b, c, d in product((1, 2), repeat=3):
        shops = [
            cellcore.generate("holonic", 20, 6, seed, cost_level=b, handling_level=c, price_level=d)
            for seed in range(options.seeds)
        ]
        ours, theirs = (
            [trace("holonic", shop, {}, SECONDS, method=m)[-1] for shop in shops] for m in ("auto", "paper")
        )
        short = [1 - (t.objective or 0) / (o.objective or 1) for o, t in zip(ours, theirs, strict=True)]
        measured = (
            f"auto proves {sum(map(proven, ours))} of {len(ours)} in a median "
            f"{statistics.median(o.seconds for o in ours):.1f} s; "
            f"paper, in {SECONDS} s, earns {statistics.mean(short):.1%} less"
        )
        yield Line(f"factors B, C, D at levels {b}, {c}, {d}", "", measured)

"""Small shops for tests, and the designs that tests expect."""

from pathlib import Path

import numpy as np

import cellcore
from cellcore.files import samples

DATA = Path(__file__).parent / "data"


def shop(routes, settings=None, **tables):
    """`routes` maps a part to "M1 M2" or to a list of those. Other tables are lists of rows."""
    operations = [
        {"part": part, "route": number, "machine": machine}
        for part, ways in routes.items()
        for number, way in enumerate([ways] if isinstance(ways, str) else ways, start=1)
        for machine in way.split()
    ]
    rows = [{"setting": name, "value": value} for name, value in (settings or {}).items()]
    return cellcore.load({"operations": operations, "settings": rows, **tables})


def published(sample, model, variant=""):
    return samples.published_design(samples.sample(sample), model, variant)


def reference_front(size):
    return np.loadtxt(DATA / "fronts" / f"layout_size{size}.csv", delimiter=",", skiprows=1)


AWKWARD = {
    "one machine": shop({"A": "M", "B": "M"}),
    "one part": shop({"A": "M1 M2 M3"}),
    "one operation": shop({"A": "M1"}),
    "an unused machine": shop({"A": "M1 M2", "B": "M2 M3"}, machines=[{"machine": "Spare"}]),
    "identical parts": shop({"A": "M1 M2", "B": "M1 M2", "C": "M1 M2", "D": "M3"}),
    "a machine visited twice": shop({"A": "M1 M2 M1", "B": "M3 M3 M2"}),
    "other routes": shop({"A": ["M1 M2", "M3"], "B": ["M2 M3", "M1 M4"]}),
    "names like markup": shop({"=1+1": "<b> 007", "![x](y)": "007 $a$ 10"}),
}


class Found(Exception):
    pass


def first_result(model, shop, settings=None, wanted=lambda result: result.solved):
    """The first wanted result that a solve streams, however slow the machine."""

    def stop(result):
        if wanted(result):
            raise Found(result)

    try:
        return cellcore.solve(model, shop, settings, progress=stop)
    except Found as found:
        return found.args[0]

"""The Python calls. The command line is a thin layer over these."""

import inspect
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from cellcore.budget import Budget
from cellcore.design import Design
from cellcore.errors import InputError
from cellcore.files import samples
from cellcore.files.designs import read_design
from cellcore.files.reading import Options, read_path, shop_from_frames
from cellcore.files.write_shop import write_shop
from cellcore.models import find_model, routings, solving
from cellcore.models.model import Table
from cellcore.models.search import Progress
from cellcore.names import unknown
from cellcore.result import Result
from cellcore.scenario import Scenario
from cellcore.settings import Setting
from cellcore.shop import Shop

ShopLike = Shop | str | os.PathLike[str] | Mapping[str, Any]
DesignLike = Design | Result | str | os.PathLike[str] | Mapping[str, Any]
Settings = Mapping[str, object] | None

SOLVE_SECONDS = 30.0
SECONDS = Setting("seconds", "Seconds", "The most time that a solve may take.", positive=True)
SEED = Setting("seed", "Seed", "The same seed gives the same result.", kind=int)


def load(source: ShopLike, **options: Any) -> Shop:
    """A shop from a sample's name, a path, or tables by name (each a DataFrame or a list of rows).

    `options` say what a file leaves open: columns, transpose, decimal, dates, encoding, sheet, split_sequences.
    """
    if isinstance(source, Shop):
        return source
    if isinstance(source, Mapping):
        return shop_from_frames(source)
    if os.path.exists(source):
        return read_path(Path(source), Options(**options))
    if os.fspath(source) in samples.index():
        return samples.sample(os.fspath(source))
    raise InputError(f"There is no file or folder '{source}'. {unknown('sample', source, samples.names())}")


def save(shop: Shop, path: str | os.PathLike[str]) -> None:
    """Writes a shop as a workbook (.xlsx), a zip of CSV files (.zip) or a folder of them."""
    write_shop(shop, Path(path))


def solve(
    model: str,
    shop: ShopLike,
    settings: Settings = None,
    *,
    method: str = "auto",
    seconds: float = SOLVE_SECONDS,
    seed: int = 0,
    start: DesignLike | None = None,
    progress: Progress | None = None,
) -> Result:
    """The best design that the method finds in the time. `progress` gets each better result on the way."""
    scenario = build_scenario(model, shop, settings, method, seed)
    first = None if start is None else _design(start)
    return solving.solve(scenario, first, budget=Budget(SECONDS.parse(seconds)), progress=progress)


def evaluate(
    model: str,
    shop: ShopLike,
    design: DesignLike,
    settings: Settings = None,
    *,
    seconds: float = SOLVE_SECONDS,
    progress: Progress | None = None,
) -> Result:
    """A design's objective, terms and broken constraints. Cells without plans get the best plans first."""
    scenario = build_scenario(model, shop, settings)
    return solving.evaluate(scenario, _design(design), budget=Budget(SECONDS.parse(seconds)), progress=progress)


def analyse(
    model: str,
    shop: ShopLike,
    analysis: str,
    design: DesignLike,
    settings: Settings = None,
    *,
    seconds: float = SOLVE_SECONDS,
    seed: int = 0,
    progress: Callable[[Table], object] | None = None,
) -> Table:
    """One of a model's tables about a design, such as the queueing model's `simulation`."""
    scenario = build_scenario(model, shop, settings, seed=seed)
    budget = Budget(SECONDS.parse(seconds))
    return solving.analyse(scenario, analysis, _design(design), budget=budget, progress=progress)


def generate(
    model: str, parts: int | None = None, machines: int | None = None, seed: int = 0, **options: object
) -> Shop:
    """A random shop by the generator of the model's paper. `options` are that generator's own."""
    found = find_model(model)
    known = inspect.signature(found.generate).parameters
    rules = {
        rule.name: rule
        for rule in (*found.generator_options, routings.PARTS, routings.MACHINES, routings.COHESION, SEED)
    }
    values = {}
    for name, value in {"parts": parts, "machines": machines, "seed": seed, **options}.items():
        if name not in known and value is not None:
            raise InputError(unknown(f"option of the {found.name} generator", name, list(known)))
        if value is not None:
            values[name] = rules[name].parse(value)
    shop = found.generate(**values)
    return shop.replace(name=f"{found.name}_{len(shop.machines)}x{len(shop.parts)}_seed{values.get('seed', 0)}")


def build_scenario(
    model: str, shop: ShopLike, settings: Settings = None, method: str = "auto", seed: object = 0
) -> Scenario:
    """A checked scenario, with every name in its proper spelling."""
    found, loaded = find_model(model), load(shop)
    given = found.inputs(loaded, settings).given
    return Scenario(found.name, loaded, given, found.method(method), int(SEED.parse(seed)))


def _design(source: DesignLike) -> Design:
    if isinstance(source, Result):
        source = source.to_dict()
    if isinstance(source, Design):
        return source
    return read_design(Path(source)) if isinstance(source, str | os.PathLike) else Design.from_dict(source)

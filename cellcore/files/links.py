"""A scenario as the fields of a page's address. Settings go under their own names."""

import re
from collections.abc import Mapping
from functools import lru_cache

from cellcore.api import SEED, generate
from cellcore.errors import InputError
from cellcore.files import samples
from cellcore.models.model import Model
from cellcore.scenario import Scenario
from cellcore.settings import as_text
from cellcore.shop import Shop

# Fields that say what to look at, not what to solve.
VIEW_FIELDS = ("point",)
_MOST_FIELDS = 400
_GENERATED = re.compile(r"([a-z]+)_([0-9]{1,3})x([0-9]{1,5})_seed([0-9]{1,12})")


@lru_cache(maxsize=16)
def named_shop(name: str) -> Shop:
    """A sample, or a generated shop, whose name holds its model, size and seed. It never reads a path."""
    if match := _GENERATED.fullmatch(name):
        return generate(match[1], machines=int(match[2]), parts=int(match[3]), seed=int(match[4]))
    return samples.sample(name)


def has_name(shop: Shop) -> bool:
    """Whether its name alone gives this shop again."""
    try:
        return named_shop(shop.name) == shop
    except InputError:
        return False


def link_fields(scenario: Scenario) -> dict[str, str]:
    fields = {"shop": scenario.shop.name} if has_name(scenario.shop) else {}
    fields |= {name: as_text(value) for name, value in scenario.settings.items()}
    if scenario.method != "auto":
        fields["method"] = scenario.method
    if scenario.seed:
        fields["seed"] = str(scenario.seed)
    return fields


def read_link(model: Model, fields: Mapping[str, str]) -> tuple[Scenario, list[str]]:
    """The scenario in a link, and what had to be left out of it. One bad field does not spoil the rest."""
    scenario, faults = Scenario(model.name, samples.sample(model.sample)), []
    if len(fields) > _MOST_FIELDS:
        return scenario, [f"The link has {len(fields)} fields, and the limit is {_MOST_FIELDS}."]
    # The shop decides which rows exist, and max_cells which cells.
    for name in sorted(fields, key=lambda name: (name != "shop", name != "max_cells")):
        try:
            scenario = _with_field(model, scenario, name, fields[name])
        except InputError as error:
            faults.append(str(error))
    return scenario, faults


def _with_field(model: Model, scenario: Scenario, name: str, value: str) -> Scenario:
    if name == "shop":
        return scenario.replace(shop=named_shop(value))
    if name == "method":
        return scenario.replace(method=model.method(value))
    if name == "seed":
        return scenario.replace(seed=SEED.parse(value))
    if name in VIEW_FIELDS or name.startswith("utm_"):  # the latter are added by mail and chat programs
        return scenario
    return scenario.replace(settings=model.inputs(scenario.shop, {**scenario.settings, name: value}).given)

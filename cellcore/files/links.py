"""A scenario as the fields of a page's address. Settings go under their own names."""

from collections.abc import Mapping

from cellcore.api import SEED
from cellcore.errors import InputError
from cellcore.files import samples
from cellcore.models.model import Model
from cellcore.scenario import Scenario
from cellcore.settings import as_text

_MOST_FIELDS = 400


def link_fields(scenario: Scenario) -> dict[str, str]:
    fields = {"shop": scenario.shop.name} if samples.is_sample(scenario.shop) else {}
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
        return scenario.replace(shop=samples.sample(value))
    if name == "method":
        return scenario.replace(method=model.method(value))
    if name == "seed":
        return scenario.replace(seed=SEED.parse(value))
    if name.startswith("utm_"):  # added by mail and chat programs
        return scenario
    return scenario.replace(settings=model.inputs(scenario.shop, {**scenario.settings, name: value}).given)

"""Each model's main picture of a design, for the pages and reports that serve every model."""

import pkgutil

import plotly.graph_objects as go

from cellcore.design import Design
from cellcore.figures import floor
from cellcore.models import find_model
from cellcore.scenario import Scenario


def picture(scenario: Scenario, design: Design, share: float = 1.0) -> go.Figure:
    """For a design that `evaluate` can score. `share` is how much of the page's width it will have.

    The drawing is that of `picture` in the module of figures named after the model.
    """
    model = find_model(scenario.model)
    problem = model.prepare(model.inputs(scenario.shop, scenario.settings))
    width, compact = floor.WIDTH * share * (1.06 if share < 1 else 1), share < 1
    return pkgutil.resolve_name(f"cellcore.figures.{model.name}:picture")(problem, design, width, compact)

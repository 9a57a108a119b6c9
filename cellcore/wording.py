"""How a result is put into words, the same on a page and in a terminal."""

import math
import re
from collections.abc import Mapping, Sequence

from cellcore.files import samples
from cellcore.models.model import Headline, Model
from cellcore.names import count
from cellcore.result import Result, Status
from cellcore.settings import Value, as_text
from cellcore.shop import Shop

_METHODS = {
    "auto": "Search, then proof",
    "paper": "The paper's method",
    "mip": "MIP alone",
    "moss": "Scatter search",
    "nsga2": "NSGA-II",
    "roc": "Rank order clustering",
    "roc2": "Rank order clustering 2",
    "hph": "Hamiltonian paths",
    "dca": "Direct clustering",
    "similarity": "Similarity clustering",
}


def gap_text(gap: float) -> str:
    """Rounded up, so that "at most" stays true."""
    digits = 2 if gap < 0.01 else 1 if gap < 0.1 else 0
    return f"{math.ceil(gap * 10 ** (digits + 2) - 1e-9) / 10**digits:,.{digits}f}%"


def status_text(result: Result, working: bool = False) -> str:
    if result.status is Status.OPTIMAL:
        return "Proven optimal" if result.front is None else "Proven: this is the whole Pareto set"
    if result.status is Status.INFEASIBLE:
        return "This design breaks a constraint" if result.design else "No design exists"
    if result.status is Status.NOT_FOUND:
        return "Looking for a first design" if working else "No design found, though one may exist"
    if result.method == "evaluate":
        return "This design is feasible"
    # A very wide bound is true, but says nothing of the design.
    known = result.gap is not None and result.gap < 0.5
    text = (
        f"At most {gap_text(result.gap or 0)} from optimal"
        if known
        else f"Best found, not proven {'optimal' if result.front is None else 'complete'}"
    )
    return f"{text}, still working" if working else text


def remedies_title(result: Result) -> str:
    """Without a proof that these settings fail, nobody knows which are the nearest."""
    return "The nearest settings that work" if result.reasons else "Settings that work"


def headline_value(result: Result, headline: Headline) -> float | None:
    return result.objective if headline.name == "objective" else result.figures.get(headline.name)


def headline_text(result: Result, headline: Headline) -> str:
    value = headline_value(result, headline)
    if value is None:
        return "–"
    subject = f"{result.figures[headline.subject]} at " if headline.subject else ""
    # Only the objective keeps a decimal in the thousands, to be checked against a paper's.
    rounded = headline.style == "money" and headline.name != "objective"
    return subject + (number_texts([value])[0] if rounded else number_text(value, headline.style))


def number_text(value: float, style: str = "money", beside: float = 0) -> str:
    """Money is written in full, with only the decimals that are worth reading at its size, or `beside` a larger sum."""
    if style != "money":
        return format(value, style)
    size = max(abs(value), abs(beside) * (abs(value) >= 1))
    text = f"{value:,.{0 if size >= 10_000 else 1 if size >= 100 else 2}f}"
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return "0" if text == "-0" else text


def number_texts(values: Sequence[float]) -> list[str]:
    """Sums that are read together, all as exact as the largest. In the thousands, that is to the nearest one."""
    largest = max(map(abs, values), default=0)
    return [number_text(value, beside=10 * largest if largest >= 1000 else largest) for value in values]


def term_texts(model: Model, result: Result) -> dict[str, str]:
    """Each term that is not a headline already, by its label."""
    shown = {headline.name for headline in model.headlines}
    largest = max(map(abs, (result.objective or 0, *result.terms.values())))
    return {
        label: number_text(result.terms[term], beside=largest)
        for term, label in model.terms.items()
        if term in result.terms and term not in shown
    }


def method_title(name: str) -> str:
    return _METHODS.get(name, name)


def shop_title(shop: Shop) -> str:
    """A sample goes by its title in the menus, edited or not, and any other shop by its own name."""
    name, comma, rest = shop.name.partition(",")
    return samples.title(name) + comma + rest if name in samples.names() else shop.name


def shop_size(shop: Shop) -> str:
    return (
        f"{count(len(shop.every_part), 'part')} on {count(len(shop.machines), 'machine')}, "
        f"with {count(len(shop.routes), 'route')} and {count(shop.size('operations'), 'operation')}"
    )


def in_plain_names(model: Model, message: str) -> str:
    """A message names settings as a script does. On a page they go by their sliders' labels."""
    for setting in sorted(model.settings, key=lambda setting: -len(setting.name)):
        if "_" in setting.name:
            message = re.sub(rf"(?<!\S){setting.name}(_scale)?\b", f"“{setting.label}”", message)
    return message


def setting_label(model: Model, name: str) -> str:
    base, _, row = name.partition("[")
    label = next(setting.label for setting in model.settings if setting.name == base.removesuffix("_scale"))
    return label + f" ({row[:-1]})" * bool(row)


def setting_amount(name: str, value: Value) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:.0%}" if name.partition("[")[0].endswith("_scale") else f"{value:,.10g}"


def describe(model: Model, settings: Mapping[str, Value]) -> str:
    """Settings in a page's words. `settings_text` gives them in a script's."""
    return ", ".join(f"{setting_label(model, name)}: {setting_amount(name, value)}" for name, value in settings.items())


def settings_text(settings: Mapping[str, Value]) -> str:
    return ", ".join(f"{name}={as_text(value)}" for name, value in settings.items())

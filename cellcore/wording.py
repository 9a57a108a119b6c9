"""How a result is put into words, the same on a page and in a terminal."""

import math
from collections.abc import Mapping

from cellcore.models.model import Headline
from cellcore.names import count
from cellcore.result import Result, Status
from cellcore.settings import Value, as_text
from cellcore.shop import Shop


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


def headline_value(result: Result, headline: Headline) -> float | None:
    return result.objective if headline.name == "objective" else result.figures.get(headline.name)


def headline_text(result: Result, headline: Headline) -> str:
    value = headline_value(result, headline)
    if value is None:
        return "–"
    subject = f"{result.figures[headline.subject]} at " if headline.subject else ""
    return subject + number_text(value, headline.style)


def number_text(value: float, style: str = "money") -> str:
    """Money is written in full, with only the decimals that its size makes worth reading."""
    if style != "money":
        return format(value, style)
    text = f"{value:,.{0 if abs(value) >= 10_000 else 1 if abs(value) >= 100 else 2}f}"
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return "0" if text == "-0" else text


def shop_size(shop: Shop) -> str:
    return (
        f"{count(len(shop.every_part), 'part')} on {count(len(shop.machines), 'machine')}, "
        f"with {count(len(shop.routes), 'route')} and {count(shop.size('operations'), 'operation')}"
    )


def settings_text(settings: Mapping[str, Value]) -> str:
    return ", ".join(f"{name}={as_text(value)}" for name, value in settings.items())

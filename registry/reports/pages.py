"""Render a template to one self-contained page. Every value is escaped."""

from functools import cache
from importlib.metadata import version

from jinja2 import Environment, PackageLoader, StrictUndefined

from registry import display
from registry.reports.shaking import SCALE

_FILTERS = ("dollars", "factor", "figure", "intensity", "listed", "parameters", "people", "rough")


def render(template: str, **values: object) -> str:
    return environment().get_template(template).render(**values)


@cache
def environment() -> Environment:
    made = Environment(
        loader=PackageLoader("registry.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.filters |= {name: getattr(display, name) for name in _FILTERS}
    made.globals["software"] = f"loss-registry {version('loss-registry')}"
    made.globals["intensity_scale"] = SCALE
    return made

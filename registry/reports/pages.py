"""Render a template to one self-contained page. Every value is escaped."""

from functools import cache
from importlib.metadata import version

from jinja2 import Environment, PackageLoader, StrictUndefined

from registry import display
from registry.reports.shaking import SCALE

_FILTERS = ("dollars", "factor", "figure", "intensity", "listed", "parameters", "people", "rough")


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("registry.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {name: getattr(display, name) for name in _FILTERS}
    environment.globals["software"] = f"loss-registry {version('loss-registry')}"
    environment.globals["intensity_scale"] = SCALE
    return environment

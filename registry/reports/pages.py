"""Render a template to one self-contained page. Every value is escaped."""

from functools import cache
from importlib.metadata import version
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from registry import display
from registry.formats.files import write_file

_FILTERS = ("dollars", "factor", "figure", "intensity", "listed", "parameters", "people")


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(**values)


def write_page(path: Path, template: str, **values: object) -> None:
    write_file(path, render(template, **values))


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
    return environment

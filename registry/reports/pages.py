"""Render a template to one self-contained file. Every value is escaped."""

from importlib.metadata import version
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from registry import display
from registry.formats.files import write_file


def write_page(path: Path, template: str, **values: object) -> None:
    environment = Environment(
        loader=PackageLoader("registry.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for name in ("dollars", "factor", "figure", "intensity", "listed", "parameters", "people"):
        environment.filters[name] = getattr(display, name)
    software = f"loss-registry {version('loss-registry')}"
    write_file(path, environment.get_template(template).render(software=software, **values))

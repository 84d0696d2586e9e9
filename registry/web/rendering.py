"""Render the site's templates, which may use those of `reports`. Every value is escaped."""

import hashlib
from datetime import UTC, datetime
from functools import cache
from typing import Any
from urllib.parse import quote

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import ChoiceLoader, Environment, PackageLoader

from registry import display
from registry.formats.plain import whole
from registry.reports import charts, pages
from registry.reports.wording import country_name, people_at

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
ASSETS = {
    "site.css": "text/css",
    "masthead.css": "text/css",
    "refresh.js": "text/javascript",
    "icon.svg": "image/svg+xml",
}
_FILTERS = ("about", "chance", "counted", "percent", "rough_dollars")
_SPANS = (("day", 86_400), ("hour", 3_600), ("minute", 60), ("second", 1))


def page(request: Request, template: str, status: int = 200, **values: object) -> HTMLResponse:
    shows_authors = request.app.state.site.shows_authors
    return HTMLResponse(render(template, shows_authors=shows_authors, **values), status)


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(**values)


@cache
def asset(name: str) -> str:
    return render(f"static/{name}")


@cache
def _asset_address(name: str) -> str:
    """It changes with the content, so a browser may keep the file."""
    return f"/static/{name}?{hashlib.sha256(asset(name).encode()).hexdigest()[:8]}"


@cache
def _environment() -> Environment:
    folders = [PackageLoader("registry.web"), PackageLoader("registry.reports")]
    environment = pages.environment().overlay(loader=ChoiceLoader(folders), auto_reload=False)
    environment.filters = environment.filters | {name: getattr(display, name) for name in _FILTERS}
    environment.filters |= {
        "ago": _ago,
        "country": country_name,
        "people_at": people_at,
        "segment": lambda text: quote(str(text), safe=":"),
        "sentence": lambda text: f"{text[:1].upper()}{text[1:]}{'' if text[-1:] in '.?' else '.'}",
        "utc": lambda time: f"{time.astimezone(UTC):%Y-%m-%d %H:%M}" if time else "",
        "value": _value,
    }
    environment.globals = environment.globals | {"asset": _asset_address, "frame": charts}
    return environment


def _ago(time: datetime) -> str:
    seconds = (datetime.now(UTC) - time).total_seconds()
    for unit, length in _SPANS:
        if seconds >= 2 * length:
            return f"{display.counted(int(seconds // length), unit)} ago"
    return "just now"


def _value(value: Any) -> str:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S} UTC"
    if isinstance(value, float):
        return f"{whole(value):,}"
    return "" if value is None else str(value)

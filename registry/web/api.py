"""The HTTP API, whose JSON is the command line's."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse

from registry.alerts.documents import as_document
from registry.alerts.records import AlertList, FullAlert, History
from registry.domain.countries import country_code, name_and_code
from registry.domain.kinds import kind_named
from registry.domain.models import Version
from registry.estimation.listing import EventFilter
from registry.estimation.results import Estimate
from registry.web import jobs, views
from registry.web.paging import Page
from registry.web.problems import MEDIA_TYPE, HttpError, Problem, as_fields, blaming
from registry.web.queries import AlertSearch, EstimateOptions, EventSearch, Moment, VersionSearch
from registry.web.schemas import AUTHORS, schema
from registry.web.site import site_of

_PROBLEM = {"content": {MEDIA_TYPE: {"schema": schema(Problem)}}}
PROBLEMS: dict[int | str, dict[str, Any]] = {
    "4XX": _PROBLEM | {"description": "Refused; `field` names the parameter at fault"},
    503: _PROBLEM | {"description": "The database is down, or too much work is waiting"},
}
_LINK = {"Link": {"description": "The `next` and `prev` pages", "schema": {"type": "string"}}}
_WARNING = "Lossreg-Warning"

router = APIRouter(prefix="/api/v1", responses=PROBLEMS)


class _GeoJson(JSONResponse):
    media_type = "application/geo+json"


def giving(hint: Any, **more: Any) -> dict[int | str, dict[str, Any]]:
    return {200: {"content": {"application/json": {"schema": schema(hint)}}, **more}}


def as_reply(
    request: Request, result: object, headers: Mapping[str, str] | None = None
) -> Response:
    document = as_document(result)
    shown = document if site_of(request).shows_authors else _without_authors(document)
    return JSONResponse(shown, headers=headers)


def _without_authors(document: Any) -> Any:
    if isinstance(document, dict):
        return {key: _without_authors(part) for key, part in document.items() if key not in AUTHORS}
    return list(map(_without_authors, document)) if isinstance(document, list) else document


@router.get("/alerts", responses=giving(AlertList, headers=_LINK))
def alerts(request: Request, asked: Annotated[AlertSearch, Query()]) -> Response:
    """As `lossreg alerts list`: the latest alert of each event, and the watcher's last poll."""
    found = site_of(request).registry.alerts.list(**asked.and_one_more())
    page = Page.of(request, asked, found.alerts)
    return as_reply(request, replace(found, alerts=list(page.items)), page.headers)


@router.get("/alerts/{event}", responses=giving(History))
def history(request: Request, event: str) -> Response:
    """As `lossreg alerts show`: every alert of an event, under any of its ids."""
    with blaming("event", missing=404):
        return as_reply(request, site_of(request).registry.alerts.show(event))


@router.get("/alerts/{event}/{number}", responses=giving(FullAlert))
def alert(request: Request, event: str, number: int) -> Response:
    """One alert, which never changes."""
    with blaming("event", missing=404):
        return as_reply(request, site_of(request).registry.alerts.get(event, number))


@router.get("/alerts/{event}/{number}/geojson", response_class=_GeoJson)
def geojson(request: Request, event: str, number: int) -> Response:
    """An alert's provinces, towns and contours, as `lossreg estimate --geojson` writes them."""
    with blaming("event", missing=404):
        text = site_of(request).registry.alerts.geojson(event, number)
    if text is None:
        raise HttpError.of_fields({"number": f"alert {number} of {event} has no map"}, 404)
    return Response(text, media_type=_GeoJson.media_type)


@router.get(
    "/parameters/{kind}/{country}",
    responses=giving(views.Parameters) | {304: {"description": "Unchanged since that ETag"}},
)
def parameters(
    request: Request,
    kind: Annotated[str, Path(examples=["fatality"])],
    country: Annotated[str, Path(examples=["IT"])],
    at: Moment | None = None,
) -> Response:
    """A country's row of `api.active_parameters`, or the one that was active `at` a time."""
    if unknown := request.query_params.keys() - {"at"}:
        raise HttpError.of_fields({name: f"there is no parameter {name!r}" for name in unknown})
    with blaming("kind", missing=404):
        kind = kind_named(kind).name
    with blaming("country", missing=404):
        country = country_code(country)
    row = views.parameters(site_of(request).database, kind, country, at)
    if row is None:
        when = f"at {at:%Y-%m-%d %H:%M:%S} UTC" if at else "now"
        cause = f"no {kind} version with a curve for {name_and_code(country)} is active {when}"
        raise HttpError.of_fields({"at" if at else "kind": cause}, 404)
    reply = JSONResponse(row._asdict())
    tag = reply.headers["ETag"] = f'"{hashlib.sha256(reply.body).hexdigest()[:32]}"'
    known = request.headers.get("If-None-Match", "")
    return Response(None, 304, {"ETag": tag}) if tag in known or known == "*" else reply


@router.get("/estimate", responses=giving(list[Estimate]))
async def estimate(request: Request, asked: Annotated[EstimateOptions, Query()]) -> Response:
    """As `lossreg estimate`: give `epicentre` and `magnitude`, or `country` and `exposure`.

    Nothing is stored. The command's warnings come in `Lossreg-Warning` headers.
    """
    if (asked.epicentre is None) == (asked.exposure is None):
        raise HttpError.of_fields(
            {"epicentre": "give either epicentre and magnitude, or country and exposure"}
        )
    site, options = site_of(request), asked.model_dump()
    options["models"] = options.pop("model")
    with blaming("model", missing=404):
        for name in asked.model:
            await run_in_threadpool(site.find_version, name)
    with blaming("epicentre" if asked.exposure is None else "exposure", *type(asked).model_fields):
        if asked.exposure is None:
            found, warnings = await site.scenarios.run(jobs.estimate, site.database, options)
        else:
            found, warnings = await run_in_threadpool(jobs.estimate, site.database, options)
    reply = JSONResponse(found)
    for warning in warnings:
        text = as_fields(warning, EstimateOptions.model_fields)
        reply.headers.append(_WARNING, text.encode("unicode_escape").decode().strip())
    return reply


@router.get("/versions", responses=giving(list[Version], headers=_LINK))
def versions(request: Request, asked: Annotated[VersionSearch, Query()]) -> Response:
    """The rows of `api.versions`, as `lossreg model list` gives them."""
    found = site_of(request).registry.models.list(asked.kind)
    page = Page.of(request, asked, found[asked.offset :])
    return as_reply(request, page.items, page.headers)


@router.get("/events", responses=giving(list[views.Event], headers=_LINK))
def events(request: Request, asked: Annotated[EventSearch, Query()]) -> Response:
    """The rows of `api.events`, one for each event and country, newest first."""
    with blaming("since", "until"):
        EventFilter(since=asked.since, until=asked.until)
    page = Page.of(request, asked, views.events(site_of(request).database, asked))
    return as_reply(request, page.items, page.headers)

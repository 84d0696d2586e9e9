"""Catalog: the past earthquakes that versions are fitted on."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from registry.catalog.in_use import read_events
from registry.domain.outcomes import RecordedLoss
from registry.estimation.listing import ListedEvent
from registry.web.forms import Form
from registry.web.paging import Page
from registry.web.queries import EventSearch
from registry.web.rendering import page
from registry.web.site import site_of

router = APIRouter()


@router.get("/catalog")
def search(request: Request) -> Response:
    form, catalog = Form(request, EventSearch), site_of(request).registry.catalog
    events = Page[ListedEvent]([])
    with form.catching():
        asked = form.read()
        events = Page.of(request, asked, catalog.list(**asked.and_one_more()))
    return page(
        request,
        "catalog.html",
        form.status,
        form=form,
        events=events,
        held=catalog.held(),
        recorded=_recorded,
    )


@router.get("/catalog/{event:path}")
def event(request: Request, event: str) -> Response:
    if not event:
        return RedirectResponse("/catalog")
    site = site_of(request)
    figures = site.registry.catalog.show(event)
    name = figures[0].event_id
    # An event that was reverted has only its history.
    listed = next(
        (one for one in site.registry.catalog.list(name=name) if one.event_id == name), None
    )
    with site.database.reading() as connection:
        stored = read_events(connection, [name])[0] if listed else None
    exposures = stored.record.exposures if stored else ()
    return page(
        request,
        "event.html",
        name=name,
        event=listed,
        stored=stored,
        steps=sorted({step for part in exposures for step in part.mmi}),
        people={part.country: dict(zip(part.mmi, part.people, strict=True)) for part in exposures},
        figures=figures,
        held=[figure for figure in site.registry.catalog.held() if figure.event_id == name],
    )


def _recorded(event: ListedEvent) -> RecordedLoss:
    return RecordedLoss(
        None, event.deaths, event.loss_usd, event.deaths_range, event.loss_usd_range
    )

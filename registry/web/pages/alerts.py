"""Alerts: the latest on a map, each one's page, and the feed."""

from datetime import UTC, datetime
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from registry.alerts.records import Alert
from registry.alerts.wording import status_text
from registry.estimation.comparable import past_events_for
from registry.loss.alerts import ALERTS
from registry.reports.alert_page import sheet
from registry.web import maps
from registry.web.forms import Form
from registry.web.paging import Page
from registry.web.queries import AlertFilter, AlertSearch
from registry.web.rendering import page, render
from registry.web.site import site_of

router = APIRouter()
feed_router = APIRouter()


class _Atom(Response):
    media_type = "application/atom+xml"


@router.get("/")
def home(request: Request) -> Response:
    form, alerts = Form(request, AlertSearch), site_of(request).registry.alerts
    shown, found = Page[Alert]([]), None
    with form.catching():
        asked = form.read()
        found = alerts.list(**asked.and_one_more())
        shown = Page.of(request, asked, found.alerts)
    status = found or alerts.status()
    return page(
        request,
        "alerts.html",
        form.status,
        form=form,
        alerts=shown,
        total=found and found.total,
        watcher=status,
        watcher_text=status_text(status),
        colours=ALERTS,
        world=maps.frame(),
    )


@feed_router.get("/alerts.atom", response_class=_Atom)
def feed(request: Request, asked: Annotated[AlertFilter, Query()]) -> Response:
    """The alerts that were issued last, with their updates and withdrawals."""
    issued = site_of(request).registry.alerts.issued(**asked.model_dump())
    updated = issued[0].issued_at if issued else datetime.now(UTC)
    base = str(request.base_url).rstrip("/")
    return _Atom(render("feed.xml", alerts=issued, updated=updated, base=base, own=request.url))


@router.get("/alerts/{event}")
def latest(request: Request, event: str) -> Response:
    return _alert_page(request, event, None)


@router.get("/alerts/{event}/{number:int}")
def numbered(request: Request, event: str, number: int) -> Response:
    return _alert_page(request, event, number)


def _alert_page(request: Request, event: str, number: int | None) -> Response:
    site = site_of(request)
    alert = site.registry.alerts.get(event, number)
    history = site.registry.alerts.show(alert.event_id)
    drawn = site.registry.alerts.map(alert.event_id, alert.number)
    past = []
    if number is None:  # these change with the catalog, and a numbered alert never does
        with site.database.reading() as connection:
            past = past_events_for(connection, alert.estimate)
    steps = [(one.issued_at, one, None) for one in history.alerts]
    counts = [(count.entered_at, None, count) for count in history.counts]
    return page(
        request,
        "alert_history.html",
        alert=alert,
        follows_latest=number is None,
        history=history,
        timeline=sorted([*counts, *steps], key=lambda step: step[0])[::-1],
        sheet=sheet(alert.estimate, drawn, past),
    )

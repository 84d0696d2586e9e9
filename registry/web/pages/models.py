"""Models: which versions are live, and why."""

import base64
import hashlib
import re
from contextlib import suppress
from dataclasses import replace
from functools import partial

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse

from registry.domain.kinds import ANALYTICAL, OUTLOOK, kind_named
from registry.errors import InputError
from registry.estimation.hindcast import rates_at
from registry.reports import cards
from registry.versions.reading import fitted_events, read_model
from registry.web import jobs, queries, views
from registry.web.forms import Form
from registry.web.problems import blaming
from registry.web.rendering import POLICY, page, render
from registry.web.site import site_of
from registry.web.workers import BusyError

_INTENSITIES = (7, 8, 9)

router = APIRouter(prefix="/models")


class _Pair(queries.Query):
    new: str
    old: str


class _OneCountry(queries.Query):
    country: queries.Country


@router.get("")
def overview(request: Request) -> Response:
    models = site_of(request).registry.models
    return page(request, "models.html", versions=models.list(), log=models.history())


@router.get("/diff")
def difference(request: Request) -> Response:
    form, models, found = Form(request, _Pair), site_of(request).registry.models, None
    if form.typed:
        with form.catching():
            asked = form.read()
            with blaming("old"):
                site_of(request).find_version(asked.old)
            found = models.diff(asked.old, asked.new)
    return page(request, "diff.html", form.status, form=form, found=found, versions=models.list())


@router.get("/{name}")
async def version(request: Request, name: str) -> Response:
    site, review = site_of(request), None
    shown = await run_in_threadpool(site.find_version, name)
    if shown.kind == OUTLOOK.name:
        shown = await run_in_threadpool(site.registry.models.show, shown.model)
    log = await run_in_threadpool(site.registry.models.history, shown.kind)
    if shown.parent:
        # A version that was not fitted here is judged on today's catalog.
        revision = shown.catalog_revision or await run_in_threadpool(site.revision)
        state = shown.model, shown.created_at, revision
        with suppress(BusyError):
            review = await site.reviews.remembered(state, jobs.review, site.database, shown)
    kind = kind_named(shown.kind)
    return page(
        request,
        "version.html",
        version=shown if site.shows_authors else replace(shown, created_by=""),
        has_curves=kind not in (ANALYTICAL, OUTLOOK),
        log=[entry for entry in log if entry.model == shown.model],
        review=review,
        recorded=partial(cards.recorded, kind),
    )


@router.get("/{name}/curve")
def curve(request: Request, name: str) -> Response:
    site, form = site_of(request), Form(request, _OneCountry)
    found = site.find_version(name)
    if kind_named(found.kind) in (ANALYTICAL, OUTLOOK):
        raise InputError(f"{found.model} is the same in every country, and has no curve for one")
    shown = None
    with form.catching():
        code = form.read().country
        with site.database.reading() as connection:
            model = read_model(connection, found, [code])
            parent = None
            if found.parent:
                parent = read_model(connection, f"{found.kind}:{found.parent}", [code])
            events = fitted_events(connection, model)[code]
            names = views.event_names(connection, [event.event for event in events])
        with_figures = {code: [event for event in events if event.observed is not None]}
        shown = {
            "row": model.rows()[0],
            "charts": cards.curve_cards(model, parent, with_figures, names)[0].charts,
            "events": sorted(events, key=lambda event: -abs(event.influence or 0)),
            "rates": dict(
                zip(_INTENSITIES, rates_at(model, code, _INTENSITIES) or (), strict=False)
            ),
            "names": names,
            "unit": model.kind.unit,
        }
    return page(request, "curve.html", form.status, form=form, version=found, curve=shown)


@router.get("/{name}/report")
async def report(request: Request, name: str) -> Response:
    """The page of `lossreg model report`, under the site's navigation."""
    site = site_of(request)
    found = await run_in_threadpool(site.find_version, name)
    state = found.model, found.created_at, found.active, await run_in_threadpool(site.revision)
    text = await site.reviews.remembered(
        state, jobs.report, site.database, found, site.shows_authors
    )
    if text is None:
        return page(request, "waiting.html", 202, section="Models", title=f"{found.model}: report")
    # The file's own policy would shut out the navigation's stylesheet.
    text = re.sub(r'<meta http-equiv="Content-Security-Policy"[^>]*>', "", text)
    masthead = render("masthead.html", section="Models")
    return HTMLResponse(
        text.replace("<body>", f"<body>{masthead}", 1),
        headers={"Content-Security-Policy": _policy_for(text)},
    )


def _policy_for(report: str) -> str:
    """The report is self-contained. Its styles are allowed by hash, and the script at its end."""
    styles = re.findall(r'<style>(.*?)</style>|<div style="(.*?)"', report, re.DOTALL)
    scripts = re.findall(r"<script>((?:(?!<script>).)*)</script>\s*</body>", report, re.DOTALL)
    style_hashes = " ".join(sorted({_hash(sheet or attribute) for sheet, attribute in styles}))
    policy = POLICY.replace("style-src", f"style-src 'unsafe-hashes' {style_hashes}")
    return policy.replace("script-src", " ".join(["script-src", *map(_hash, scripts)]))


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"

"""Put the pages and the API together."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from functools import cache
from importlib.metadata import version
from typing import Any

from anyio import to_thread
from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.openapi.utils import get_openapi

from registry.db.connection import Database
from registry.web import api, jobs, maps, problems, rendering, schemas
from registry.web.guard import Guard
from registry.web.pages import alerts, catalog, models, record, what_if
from registry.web.site import Site, site_of

THREADS = 8
_KEEP = {"Cache-Control": "max-age=86400"}

_extras = APIRouter()


@_extras.get("/health", responses=api.giving(dict[str, str]) | api.PROBLEMS)
def health(request: Request) -> dict[str, str]:
    """200 if the registry can be read. It does not depend on the watcher."""
    with site_of(request).database.reading():
        return {"status": "ok"}


@_extras.get("/static/{name}", include_in_schema=False)
def static(name: str) -> Response:
    if name == "world.svg":
        return Response(maps.world(), media_type="image/svg+xml", headers=_KEEP)
    if name not in rendering.ASSETS:
        raise problems.HttpError(404, "there is nothing at this address")
    return Response(rendering.asset(name), media_type=rendering.ASSETS[name], headers=_KEEP)


def create_app(database: Database, *, shows_authors: bool = False) -> FastAPI:
    # FastAPI's own pages of documentation load scripts from other hosts.
    app = FastAPI(docs_url=None, redoc_url=None, lifespan=_lifespan)
    app.state.site = Site(database, shows_authors)
    app.include_router(api.router)
    app.include_router(_extras)
    app.include_router(alerts.feed_router, responses=api.PROBLEMS)
    for pages in (alerts, what_if, catalog, models, record):
        app.include_router(pages.router, include_in_schema=False)
    for error in (*problems.REFUSALS, Exception):
        app.add_exception_handler(error, problems.handle)
    app.add_middleware(Guard)
    app.openapi = cache(lambda: _description(app))  # type: ignore[method-assign]
    return app


def _description(app: FastAPI) -> dict[str, Any]:
    described = get_openapi(
        title="loss-registry",
        version=version("loss-registry"),
        description="Earthquake alerts, estimates and loss models after the USGS PAGER method.",
        routes=app.routes,
    )
    return described | {"components": {"schemas": schemas.COMPONENTS}}


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    to_thread.current_default_thread_limiter().total_tokens = THREADS
    warming = asyncio.create_task(_warm_up(app.state.site))
    yield
    warming.cancel()


async def _warm_up(site: Site) -> None:
    """So that the first scenario need not wait for a worker to start and read the atlas."""
    with suppress(*problems.REFUSALS):
        await site.scenarios.run(jobs.scenario, site.database, "Rome", 5.0, None)

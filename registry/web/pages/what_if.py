"""What if: an earthquake that has not happened. Its address holds all of it; nothing is stored."""

from datetime import UTC, datetime
from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse

from registry.shaking.earthquake import Earthquake
from registry.web import jobs, maps
from registry.web.forms import Form
from registry.web.problems import as_http_error, blaming
from registry.web.queries import WhatIf
from registry.web.rendering import page
from registry.web.site import site_of
from registry.web.workers import BusyError

router = APIRouter()


@router.get("/what-if")
async def what_if(request: Request) -> Response:
    form, site = Form(request, WhatIf), site_of(request)
    if position := _clicked(request):
        query = urlencode(form.typed | {"epicentre": position}, safe=",")
        return RedirectResponse(f"/what-if?{query}", 303)
    scenario = busy = None
    if "epicentre" in request.query_params or form.typed:
        try:
            with form.catching():
                asked = form.read()
                scenario = await site.scenarios.run(
                    jobs.scenario, site.database, asked.epicentre, asked.magnitude, asked.depth
                )
        except BusyError as error:
            busy = as_http_error(error)
    reply = page(
        request,
        "what_if.html",
        busy.status if busy else form.status,
        form=form,
        scenario=scenario,
        busy=busy,
        buttons=maps.BUTTONS,
        made=datetime.now(UTC),
    )
    reply.headers.update((busy and busy.headers) or {})
    return reply


@router.get("/what-if/map.svg")
def close_up(around: Annotated[str, Query()]) -> Response:
    return Response(maps.close_up(*_position(around)), media_type="image/svg+xml")


def _clicked(request: Request) -> str | None:
    given = request.query_params
    for button in maps.BUTTONS:
        try:
            x, y = (float(given[f"{button.name}.{axis}"]) for axis in "xy")
        except (KeyError, ValueError):
            continue
        bounds = maps.around(*_position(given["around"])) if "around" in given else maps.WORLD
        return maps.clicked(bounds, button, x, y)
    return None


def _position(text: str) -> tuple[float, float]:
    with blaming("around"):
        point = Earthquake.at(text, magnitude=1, depth=None)
    return point.latitude, point.longitude

"""ComCat, NOAA's service and the World Bank's API on one loopback port.

ComCat follows USGS's server (usgs/earthquake-event-ws) and the others follow recorded replies.
It is stricter than they are: what they would pass over or guess at, it refuses and remembers.
"""

import json
import re
import threading
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

from registry.domain.services import SERVICES

QUERY, COUNT = "/fdsnws/event/1/query", "/fdsnws/event/1/count"
NOAA = "/hazel/hazard-service/api/v1/earthquakes"
WORLD_BANK = "/v2/country/all/indicator/NY.GDP.PCAP.CD"
SEARCHES = len(range(2008, datetime.now(UTC).year + 1, 10))
"""How many a run makes over the default period: one for each decade."""

_TIME = r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d{1,3})?)?"
_NUMBER, _POSITIVE = r"\d+(\.\d+)?", r"[1-9]\d*"
_SEARCH = {
    "format": "geojson",
    "starttime": _TIME,
    "endtime": _TIME,
    "updatedafter": _TIME,
    "minmmi": _NUMBER,
    "minmagnitude": _NUMBER,
    "orderby": "time|time-asc",
    "limit": _POSITIVE,
    "offset": _POSITIVE,
}
_FEED = r"/earthquakes/feed/v1\.0/summary/all_(day|week|month)\.geojson"
_FEED_DAYS = {"day": 1, "week": 7, "month": 30}
_DETAIL = {"format": "geojson", "eventid": r".+"}
_NOAA = dict.fromkeys(("minYear", "maxYear", "page", "itemsPerPage"), _POSITIVE)
_WORLD_BANK = {"format": "json", "date": r"\d{4}:\d{4}", "page": _POSITIVE, "per_page": _POSITIVE}


class Answer(NamedTuple):
    status: int = 200
    body: bytes = b""
    headers: dict | None = None
    drip: str | None = None
    """The part of the reply, `headers` or `body`, that comes byte by byte and never ends."""


class BadRequestError(Exception):
    pass


def as_json(document):
    return Answer(200, json.dumps(document).encode(), {"Content-Type": "application/json"})


def milliseconds(moment):
    return round(datetime.fromisoformat(moment).replace(tzinfo=UTC).timestamp() * 1000)


class StandIn:
    def __init__(self):
        self.events = {}
        """ComCat's details, by preferred id."""
        self.deleted = {}
        self.files = {}
        """The products' files, by path."""
        self.items, self.gdp = [], []
        self.most_matches, self.items_per_page = 20_000, 200
        self.requests, self.refused = [], []
        self.intercept = lambda target: None
        """Called before each request is served; an Answer that it gives is sent instead."""
        self.now = lambda: datetime.now(UTC)
        """Where the feeds end."""
        self.stopped = threading.Event()
        self._server = _Server(("127.0.0.1", 0), _Handler)
        self._server.stand_in = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self.stopped.set()
        self._server.shutdown()
        self._server.server_close()

    @property
    def environment(self):
        return {service.variable: self.url for service in SERVICES.values()} | {
            "no_proxy": "127.0.0.1"
        }

    def fail(self, part, answer, times=None):
        """Answer so where the address contains `part`: that many times, or until `mend`."""
        left = [times]

        def intercept(target):
            if part not in target or left[0] == 0:
                return None
            left[0] = left[0] and left[0] - 1
            return answer

        self.intercept = intercept

    def mend(self):
        self.intercept = lambda target: None

    def asked(self, part):
        return [target for target in self.requests if part in target]

    def answer(self, target, headers):
        self.requests.append(target)
        try:
            if not headers.get("User-Agent", "").startswith("loss-registry/"):
                raise BadRequestError("the User-Agent does not name the product")
            return self.intercept(target) or self.serve(target)
        except BadRequestError as error:
            self.refused.append(f"{target}: {error}")
            return _error(400, str(error))

    def serve(self, target):
        path, query = urlsplit(target)[2:4]
        if path == QUERY and "eventid=" in query:
            return self._detail(**_parameters(query, _DETAIL, "format"))
        if path in (QUERY, COUNT):
            # With no starttime, ComCat would silently search only the last 30 days.
            return self._search(path, **_parameters(query, _SEARCH, "format", "starttime"))
        if feed := re.fullmatch(_FEED, target):
            start = self.now() - timedelta(days=_FEED_DAYS[feed[1]])
            return self._search(QUERY, "geojson", starttime=start.isoformat())
        if path == NOAA:
            return self._noaa(_parameters(query, _NOAA, "minYear", "maxYear"))
        if path == WORLD_BANK:
            return self._world_bank(**_parameters(query, _WORLD_BANK, "format", "date"))
        return Answer(200, self.files[path]) if path in self.files else _error(404, "Not Found")

    def _detail(self, format, eventid):
        if eventid in self.events:
            return as_json(self.events[eventid])
        for events in (self.events, self.deleted):
            for event in events.values():
                if f",{eventid.lower()}," in event["properties"]["ids"]:
                    return as_json(event) if events is self.events else _error(409, "deleted")
        return _error(404, "Not Found")

    def _search(self, path, format, orderby="time", limit=None, offset="1", **filters):
        if limit and int(limit) > self.most_matches:
            return _error(
                400, f"Bad limit value. Valid values are 0 <= limit <= {self.most_matches}"
            )
        found = _matching(self.events.values(), **filters)
        # As in USGS's source, the count heeds the limit but not the offset.
        count = min(len(found), int(limit)) if limit else len(found)
        if path == COUNT:
            return as_json({"count": count, "maxAllowed": self.most_matches})
        if count > self.most_matches:
            return _error(400, f"{count} matching events exceeds search limit")
        if not found and limit and _matching(self.deleted.values(), **filters):
            return _error(409, "The requested event has been deleted.")
        found.sort(key=lambda event: event["properties"]["time"], reverse=orderby == "time")
        page = found[int(offset) - 1 :][: int(limit)] if limit else found
        features = [
            event
            | {"properties": {k: v for k, v in event["properties"].items() if k != "products"}}
            for event in page
        ]
        metadata = {"status": 200, "count": count}
        return as_json({"type": "FeatureCollection", "metadata": metadata, "features": features})

    def _noaa(self, given):
        years = range(int(given["minYear"]), int(given["maxYear"]) + 1)
        found = [item for item in self.items if item["year"] in years]
        size = min(int(given.get("itemsPerPage", 200)), self.items_per_page)
        page, pages, items = _page(found, given.get("page", 1), size)
        paging = {"totalPages": pages, "totalItems": len(found), "itemsPerPage": size}
        return as_json({"items": items, "page": page, **paging})

    def _world_bank(self, format, date, page="1", per_page="50"):
        first, last = date.split(":")
        found = [row for row in self.gdp if first <= row["date"] <= last]
        page, pages, rows = _page(found, page, int(per_page))
        paging = {"page": page, "pages": pages, "per_page": int(per_page), "total": len(found)}
        return as_json([paging, rows or None])


def _parameters(query, allowed, *required):
    pairs = parse_qsl(query, keep_blank_values=True)
    given = dict(pairs)
    if len(given) < len(pairs) or not set(required) <= given.keys():
        raise BadRequestError("a parameter is missing or repeated")
    for name, value in pairs:
        if name not in allowed or not re.fullmatch(allowed[name], value):
            raise BadRequestError(f"unknown parameter or bad value: {name}={value}")
    return given


def _matching(events, starttime, endtime=None, updatedafter=None, minmmi=None, minmagnitude=None):
    """Every bound includes its end, and an event with no `mmi` meets no `minmmi`."""
    # USGS's server drops fractions of a second.
    start = milliseconds(starttime[:19])
    end = milliseconds(endtime[:19]) if endtime else float("inf")
    updated = milliseconds(updatedafter) if updatedafter else float("-inf")
    return [
        event
        for event in events
        if start <= (said := event["properties"])["time"] <= end
        and said["updated"] >= updated
        and (minmmi is None or (said["mmi"] or -1) >= float(minmmi))
        and (minmagnitude is None or (said["mag"] or -1) >= float(minmagnitude))
    ]


def _page(found, page, size):
    page, pages = int(page), -(-len(found) // size)
    if page > max(pages, 1):
        raise BadRequestError("a page past the last")
    return page, pages, found[(page - 1) * size : page * size]


def _error(status, text):
    return Answer(status, f"Error {status}\n\n{text}\n".encode(), {"Content-Type": "text/plain"})


class _Server(ThreadingHTTPServer):
    def finish_request(self, request, client_address):
        with suppress(ConnectionError):  # tests kill their clients
            super().finish_request(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        status, body, headers, drip = self.server.stand_in.answer(self.path, self.headers)
        if drip:
            self._drip(drip)
            return
        headers = {"Content-Length": len(body)} | (headers or {})
        self.send_response(status)
        for name, value in headers.items():
            if value is not None:
                self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)
        # With no length, or a wrong one, only the end of the connection ends the reply.
        self.close_connection = headers["Content-Length"] != len(body)

    def _drip(self, part):
        self.close_connection = True
        start = {"headers": b"X-Padding:", "body": b"Content-Length: 1000000\r\n\r\n"}[part]
        self.wfile.write(b"HTTP/1.1 200 OK\r\n" + start)
        while not self.server.stand_in.stopped.wait(0.005):
            self.wfile.write(b" ")

    def log_message(self, *said):
        pass

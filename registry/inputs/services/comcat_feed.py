"""USGS's live feeds, and the search that stands in for one after a long gap."""

import math
from datetime import datetime, timedelta
from typing import NamedTuple

from registry.domain.records import EventRecord
from registry.domain.services import LEAST_MMI
from registry.errors import FileError
from registry.formats.markup import Fields
from registry.inputs.services.comcat_events import Summary, read_origin, read_summary
from registry.inputs.services.comcat_search import EventSearch
from registry.inputs.services.http import Client
from registry.inputs.services.replies import Reply

DAY, WEEK, MONTH = (timedelta(days=days) for days in (1, 7, 30))
_FEEDS = {DAY: "day", WEEK: "week", MONTH: "month"}
_STALE = timedelta(minutes=15)


class Listed(NamedTuple):
    summary: Summary
    magnitude: float | None
    origin: EventRecord | None
    """None where the list gives none that can be used. The detail may."""
    hashes: dict[str, str]
    """The SHA-256 of the reply that gave the origin, by its address."""


class Feed(NamedTuple):
    events: list[Listed]
    since: datetime
    """An event after this time that is not listed has been deleted or merged."""


def read_feed(client: Client, reach: timedelta, now: datetime, warnings: list[str]) -> Feed:
    """The shortest that reaches so far back. It has all sizes: a small event may reach V."""
    length = min((length for length in _FEEDS if length >= reach), default=MONTH)
    reply = client.get(f"/earthquakes/feed/v1.0/summary/all_{_FEEDS[length]}.geojson", {})
    features = Fields(reply.file, "the list of events", reply.json).values.get("features")
    if not isinstance(features, list):
        raise reply.file.error("the reply is not a list of events")
    events, faults, hashes = {}, [], {reply.file.name: reply.file.sha256}
    for feature in features:
        try:
            listed = _listed(reply, feature, hashes)
            events[listed.summary.id] = listed
        except FileError as error:
            faults.append(error)
    if len(faults) > 1 and not events:
        raise faults[0]
    warnings += [f"{fault}; that event is passed over" for fault in faults]
    match reply.json:
        case {"metadata": {"generated": int(made)}} if made / 1000 < (now - _STALE).timestamp():
            warnings.append("the feed is over 15 minutes old; a proxy may be keeping a copy of it")
    return Feed(list(events.values()), now - length)


def search_since(
    client: Client, since: datetime, min_magnitude: float, warnings: list[str]
) -> list[Listed]:
    large, strong = (
        EventSearch(client, warnings, chosen).events(since.date(), None)
        for chosen in ({"minmagnitude": min_magnitude}, {"minmmi": LEAST_MMI})
    )
    found = [Listed(summary, None, None, {}) for summary in strong]
    return found + [Listed(summary, min_magnitude, None, {}) for summary in large]


def _listed(reply: Reply, feature: dict[str, object], hashes: dict[str, str]) -> Listed:
    summary = read_summary(reply.file, feature)
    given = Fields(reply.file, f"the description of {summary.id}", feature["properties"])
    magnitude = given.number("mag", -math.inf, math.inf)
    try:
        origin = read_origin(reply.file, feature, summary)
    except FileError:
        origin = None
    return Listed(summary, magnitude, origin, hashes)

"""USGS's ComCat: search it, and read an event with the exposure of its preferred product."""

from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from registry.domain.outcomes import UsgsEstimate
from registry.domain.records import MOST_DOLLARS, MOST_PEOPLE, EventRecord
from registry.domain.services import COMCAT, LEAST_MMI, Address
from registry.errors import FileError, NotFoundError, ServiceError
from registry.formats import limits
from registry.formats.files import InputFile
from registry.formats.markup import Fields, parse_json, parse_xml
from registry.formats.pager_products import SOURCE as PAGER
from registry.inputs.reader import InputReader
from registry.inputs.services.comcat_events import (
    Detail,
    Product,
    Summary,
    read_detail,
    read_summary,
)
from registry.inputs.services.epicentres import with_nearest_country
from registry.inputs.services.http import Client, Reply, StatusError

_QUERY, _COUNT = "/fdsnws/event/1/query", "/fdsnws/event/1/count"
_MOST_MATCHES = 20_000
_BAD_REQUEST, _NOT_FOUND, _DELETED = 400, 404, 409
_PAGER_FILES = ("json/exposures.json", "pager.xml")
_SHAKEMAP_FILES = ("download/grid.xml.zip", "download/grid.xml")
_LOSSES_FILE = "json/losses.json"


class DeletedError(NotFoundError):
    """ComCat had the event, and has deleted it."""

    def __init__(self, address: Address) -> None:
        super().__init__("ComCat has deleted the event")
        self.address = address


class Search(NamedTuple):
    events: list[Summary]
    addresses: list[Address]


class Exposed(NamedTuple):
    """An event with its product read."""

    record: EventRecord
    usgs: UsgsEstimate | None
    addresses: tuple[Address, ...]


class ComCat:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._limit = _MOST_MATCHES

    def search(self, since: date, until: date | None, warnings: list[str]) -> Search:
        """Every event of the period with enough shaking, oldest first.

        Each page starts at the time that the last one reached. With offsets alone, an event
        deleted between two pages would hide another.
        """
        # ComCat drops fractions of a second, so the period's last one needs the next midnight.
        last_day = until or date.max
        period = {"endtime": f"{last_day + timedelta(1)}T00:00:00"} if last_day < date.max else {}
        found: dict[str, Summary] = {}
        addresses = []
        start, offset = datetime.combine(since, time(), UTC), 1
        while reply := self._page({"starttime": _second(start), **period, "offset": offset}):
            page, length = _summaries(reply, warnings)
            addresses.append(reply.address)
            is_news = any(event.id not in found for event in page)
            found |= {event.id: event for event in page}
            if length < self._limit:
                break
            reached = page[-1].time.replace(microsecond=0)
            if offset > 1 and not is_news:
                raise reply.file.error("the search gives the same page again")
            start, offset = (reached, 1) if reached > start else (start, offset + length)
        return Search([e for e in found.values() if e.time.date() <= last_day], addresses)

    def check_is_up(self) -> None:
        """Raise unless the cheapest of questions is answered. Even a refusal is an answer."""
        with suppress(StatusError):
            self._most_allowed()

    def detail(self, event_id: str) -> tuple[Detail, Address]:
        asked_at = datetime.now(UTC)
        try:
            reply = self._client.get(_QUERY, {"eventid": event_id, "format": "geojson"})
        except StatusError as error:
            if error.status == _DELETED:
                nothing = Reply(COMCAT.name, InputFile(error.url, b""), asked_at)
                raise DeletedError(nothing.address) from None
            if error.status == _NOT_FOUND:
                raise NotFoundError("ComCat has no event with this id") from None
            raise
        return read_detail(reply.file, reply.json()), reply.address

    def exposure(self, origin: EventRecord, product: Product, reader: InputReader) -> Exposed:
        """The origin is the detail's, which is often revised after the last product."""
        is_pager = product.source == PAGER
        paths = _PAGER_FILES if is_pager else _SHAKEMAP_FILES
        url = next((product.urls[path] for path in paths if path in product.urls), None)
        if url is None:
            raise ServiceError(f"its {product.source} product has no {' or '.join(paths)}")
        reply = self._client.follow(url, None if is_pager else limits.MOST_FILE_BYTES)
        records = [event for part in reader.read(reply.file).parts for event in part.events]
        if [record.source for record in records] != [product.source]:
            raise reply.file.error(f"this is not one {product.source} product")
        (read,) = records
        record = replace(
            origin,
            file=read.file,  # a map's cells are found by this name
            country=read.country,
            exposures=read.exposures,
            half_steps=read.half_steps,
            towns=read.towns,
            warnings=read.warnings,
            spectra=read.spectra,
            # Without its event.json, a product's only note is that it has no origin.
            notes=read.notes if read.time else (),
        )
        record = record if reader.country else with_nearest_country(record)
        exposed = Exposed(record, None, (reply.address,))
        return self._with_estimate(exposed, product, reply.file) if is_pager else exposed

    def _with_estimate(self, exposed: Exposed, product: Product, file: InputFile) -> Exposed:
        """USGS's estimate is only shown beside ours, so the event does without if need be."""
        record, addresses = exposed.record, exposed.addresses
        deaths = usd = None
        try:
            if file.starts_with(b"<"):
                deaths, usd = _losses_in_xml(file)
            elif _LOSSES_FILE in product.urls:
                reply = self._client.follow(product.urls[_LOSSES_FILE])
                deaths, usd = _losses_in_json(reply.file)
                addresses += (reply.address,)
        except (FileError, ServiceError) as error:
            note = f"USGS's own estimate could not be read: {error}"
            record = replace(record, notes=(*record.notes, note))
        if (deaths, usd, product.alert) == (None, None, None):
            return Exposed(record, None, addresses)
        return Exposed(record, UsgsEstimate(deaths, usd, product.alert, product.issued), addresses)

    def _page(self, where: dict[str, object]) -> Reply | None:
        """None where all that matches is deleted, which ComCat answers with an error."""
        what = {"minmmi": LEAST_MMI, "orderby": "time-asc", "limit": self._limit}
        try:
            return self._client.get(_QUERY, {"format": "geojson", **where, **what})
        except StatusError as error:
            if error.status == _DELETED:
                return None
            if error.status != _BAD_REQUEST or (most := self._most_allowed()) >= self._limit:
                raise
        self._limit = most
        return self._page(where)

    def _most_allowed(self) -> int:
        reply = self._client.get(
            _COUNT, {"format": "geojson", "starttime": _second(datetime.now(UTC))}
        )
        return int(
            Fields(reply.file, "the count", reply.json()).required_number("maxAllowed", 1, 1e9)
        )


def _second(moment: datetime) -> str:
    return moment.replace(tzinfo=None).isoformat(timespec="seconds")


def _summaries(reply: Reply, warnings: list[str]) -> tuple[list[Summary], int]:
    """Those that can be read, and how many the page has: one bad event must not hold up all."""
    features = Fields(reply.file, "the list of events", reply.json()).values.get("features")
    if not isinstance(features, list):
        raise reply.file.error("the reply is not a list of events")
    summaries, faults = [], []
    for feature in features:
        try:
            summaries.append(read_summary(reply.file, feature))
        except FileError as error:
            faults.append(error)
    if faults and not summaries:
        raise faults[0]
    warnings += [f"{fault}; it is tried again next time" for fault in faults]
    return summaries, len(features)


def _losses_in_json(file: InputFile) -> tuple[float | None, float | None]:
    document = parse_json(file)
    deaths, dollars = (
        Fields(file, model, document.get(model, {}))
        for model in ("empirical_fatality", "empirical_economic")
    )
    return (
        deaths.number("total_fatalities", 0, MOST_PEOPLE),
        dollars.number("total_dollars", 0, MOST_DOLLARS),
    )


def _losses_in_xml(file: InputFile) -> tuple[float | None, float | None]:
    """Only the layout that divides exposure by country has them."""
    results = {r.get("key"): r.attrib for r in parse_xml(file).findall("impact/modelresult")}
    deaths, dollars = (Fields(file, "<modelresult>", results.get(k, {})) for k in ("EMP", "ECO"))
    return deaths.number("best", 0, MOST_PEOPLE), dollars.number("best", 0, MOST_DOLLARS)

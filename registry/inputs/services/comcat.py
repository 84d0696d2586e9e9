"""One event at USGS's ComCat: its detail, and the exposure from the best file that can be read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from registry.domain.outcomes import UsgsEstimate
from registry.domain.records import MOST_DOLLARS, MOST_PEOPLE, EventRecord
from registry.domain.services import Address
from registry.errors import FileError, NotFoundError, RegistryError, ServiceError
from registry.formats import limits
from registry.formats.files import InputFile
from registry.formats.markup import Fields, parse_json, parse_xml
from registry.formats.pager_products import NO_EVENT_NOTE
from registry.formats.pager_products import SOURCE as PAGER
from registry.formats.shakemap import SOURCE as SHAKEMAP
from registry.inputs.reader import InputReader
from registry.inputs.services.comcat_events import Detail, Product, product_name, read_detail
from registry.inputs.services.epicentres import with_nearest_country
from registry.inputs.services.http import Client
from registry.inputs.services.replies import BusyError, StatusError, UnavailableError

if TYPE_CHECKING:
    from registry.exposure.overlay import Overlay

QUERY = "/fdsnws/event/1/query"
_NOT_FOUND, _DELETED = 404, 409
_FILES = {
    PAGER: ("json/exposures.json", "pager.xml"),
    SHAKEMAP: ("download/grid.xml.zip", "download/grid.xml"),
}
"""The best first."""
_LOSSES_FILE = "json/losses.json"


class DeletedError(NotFoundError):
    """ComCat had the event, and has deleted it."""

    def __init__(self, address: Address) -> None:
        super().__init__("ComCat has deleted the event")
        self.address = address


@dataclass(frozen=True, kw_only=True)
class Exposed:
    """An event with a product read. The origin is the detail's, which is often the later."""

    record: EventRecord
    usgs: UsgsEstimate | None = None
    overlay: "Overlay | None" = None
    addresses: tuple[Address, ...] = ()
    fault: str | None = None
    """Why the best file was not used. The record's notes tell of it too."""


class ComCat:
    """It holds no state, so threads may share it."""

    def __init__(self, client: Client) -> None:
        self.client = client

    def detail(self, event_id: str) -> Detail:
        """Any of the event's ids will do. Raises NotFoundError, or its kind DeletedError."""
        try:
            reply = self.client.get(QUERY, {"eventid": event_id, "format": "geojson"})
        except StatusError as error:
            if says_deleted(error):
                raise DeletedError(error.reply.address) from None
            if error.status == _NOT_FOUND and not error.reply.is_web_page:
                raise NotFoundError("ComCat has no event with this id") from None
            raise
        return read_detail(reply)

    def current(self, detail: Detail, reader: InputReader, *, newest: bool = False) -> Exposed:
        """The event to estimate from, with its map and with a note of what was used.

        Where no product serves, the record has only the origin, for the shaking to be modelled.
        With `newest`, a ShakeMap that PAGER has not yet followed comes before PAGER's exposure.
        """
        try:
            exposed = self.with_map(self.exposure(detail, reader, newest=newest), detail, reader)
        except ServiceError as fault:
            return _only_origin(detail, fault)
        record = exposed.record
        note = f"The exposure is ComCat's, from {product_name(record)}: {exposed.addresses[0].url}"
        record = replace(record, notes=(note, *record.notes))
        return replace(exposed, record=record, addresses=(detail.address, *exposed.addresses))

    def exposure(self, detail: Detail, reader: InputReader, *, newest: bool = False) -> Exposed:
        """From PAGER's JSON, or else its XML, or else the ShakeMap, or else a ServiceError."""
        products = [product for product in (detail.pager, detail.shakemap) if product]
        if not products:
            raise ServiceError("it has no PAGER product or ShakeMap")
        if newest:
            products.sort(key=lambda product: product.issued, reverse=True)
        exposed = self._first_readable(detail, products, reader)
        if exposed.record.source == PAGER:
            return replace(exposed, record=exposed.record.with_notes(detail.pager_notes))
        return replace(exposed, usgs=detail.usgs_estimate())

    def with_map(self, exposed: Exposed, detail: Detail, reader: InputReader) -> Exposed:
        """Add the ShakeMap, if there is one. The totals stand without it, so a fault is a note."""
        if exposed.overlay or detail.shakemap is None:
            return exposed
        try:
            mapped = self._first_readable(detail, [detail.shakemap], reader)
        except RegistryError as error:
            note = f"ComCat's ShakeMap could not be used: {first_cause(error)}"
            return replace(exposed, record=exposed.record.with_notes([note]))
        addresses = (*exposed.addresses, *mapped.addresses)
        return replace(exposed, overlay=mapped.overlay, addresses=addresses)

    def _first_readable(
        self, detail: Detail, products: Sequence[Product], reader: InputReader
    ) -> Exposed:
        faults: list[RegistryError] = []
        for product in products:
            wanted = _FILES[product.source]
            paths = [path for path in wanted if path in product.urls]
            if not paths:
                lack = f"its {product.source} product has no {' or '.join(wanted)}"
                faults.append(ServiceError(lack))
            elif product.source == SHAKEMAP and not can_read_maps(reader):
                faults.append(ServiceError("its ShakeMap needs --population"))
                continue
            for path in paths:
                try:
                    exposed = self._read(detail, product, path, reader)
                except BusyError:
                    raise
                except (ServiceError, FileError) as error:
                    if _is_of_a_raster(error, reader):
                        raise
                    faults.append(error)
                else:
                    return _fallen_back(exposed, path, faults) if faults else exposed
        may_be_down = any(isinstance(fault, UnavailableError) for fault in faults)
        kind = UnavailableError if may_be_down else ServiceError
        raise kind("; ".join(map(first_cause, faults)))

    def _read(self, detail: Detail, product: Product, path: str, reader: InputReader) -> Exposed:
        is_pager = product.source == PAGER
        reply = self.client.follow(product.urls[path], None if is_pager else limits.MOST_FILE_BYTES)
        reading, overlays = reader.read_with_maps(reply.file)
        records = [event for part in reading.parts for event in part.events]
        if [record.source for record in records] != [product.source]:
            raise reply.file.error(f"this is not one {product.source} product")
        (read,) = records
        # The detail gives the origin, so it is no lack that the product's own was not read.
        notes = [note for note in read.notes if note != NO_EVENT_NOTE]
        record = replace(
            detail.origin,
            source=product.source,
            issued=product.issued,
            file=read.file,
            country=read.country,
            exposures=read.exposures,
            half_steps=read.half_steps,
            towns=read.towns,
            spectra=read.spectra,
            warnings=(*detail.origin.warnings, *read.warnings),
            notes=(*detail.origin.notes, *notes),
        )
        record = record if reader.country else with_nearest_country(record)
        exposed = Exposed(record=record, addresses=(reply.address,))
        if is_pager:
            return self._with_estimate(exposed, detail, product, reply.file)
        return replace(exposed, overlay=replace(overlays[0], record=record))

    def _with_estimate(
        self, exposed: Exposed, detail: Detail, pager: Product, file: InputFile
    ) -> Exposed:
        """USGS's estimate is only shown beside ours, so the event does without if need be."""
        record, addresses = exposed.record, exposed.addresses
        deaths = usd = None
        try:
            if _LOSSES_FILE in pager.urls:
                reply = self.client.follow(pager.urls[_LOSSES_FILE])
                deaths, usd = _losses_in_json(reply.file)
                addresses += (reply.address,)
            elif file.starts_with(b"<"):
                deaths, usd = _losses_in_xml(file)
        except (FileError, ServiceError) as error:
            record = record.with_notes([f"USGS's own estimate could not be read: {error}"])
        return Exposed(record=record, usgs=detail.usgs_estimate(deaths, usd), addresses=addresses)


def says_deleted(error: StatusError) -> bool:
    """Proxies answer 409 too, so it takes ComCat's own words."""
    said = error.reply.file.data.lower()
    return error.status == _DELETED and b"deleted" in said and not error.reply.is_web_page


def can_read_maps(reader: InputReader) -> bool:
    return reader.to_estimate or bool(reader.grids.population)


def first_cause(error: RegistryError) -> str:
    return str(error.problems[0] if isinstance(error, FileError) else error)


def _is_of_a_raster(error: RegistryError, reader: InputReader) -> bool:
    """No other file of ComCat's would mend a fault in the user's own."""
    rasters = {str(path) for path in reader.grids.rasters}
    return isinstance(error, FileError) and error.problems[0].file in rasters


def _fallen_back(exposed: Exposed, path: str, faults: list[RegistryError]) -> Exposed:
    fault = "; ".join(map(first_cause, faults))
    warning = (
        f"The exposure is from {path} of {product_name(exposed.record)}, because a better file "
        f"could not be read: {fault}"
    )
    return replace(exposed, record=exposed.record.with_warnings([warning]), fault=fault)


def _only_origin(detail: Detail, fault: ServiceError) -> Exposed:
    origin = replace(detail.origin, issued=None)
    if detail.product is None:
        note = "ComCat has no PAGER product or ShakeMap of this event, so its epicentre is used."
        origin = origin.with_notes([note])
    else:
        warning = f"Only the epicentre is used, since no product of ComCat's could be read: {fault}"
        origin = origin.with_warnings([warning])
    usgs = detail.usgs_estimate()
    return Exposed(record=origin, usgs=usgs, addresses=(detail.address,), fault=str(fault))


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

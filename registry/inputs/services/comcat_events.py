"""What ComCat's GeoJSON says of an event: in a search, and in its detail with the products."""

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from registry.domain.outcomes import UsgsEstimate
from registry.domain.records import EventRecord
from registry.domain.services import LEAST_MMI, Address
from registry.errors import FileError
from registry.formats.files import InputFile
from registry.formats.markup import Fields
from registry.formats.pager_products import SOURCE as PAGER
from registry.formats.shakemap import SOURCE as SHAKEMAP
from registry.inputs.services.replies import Reply

PRODUCT_TITLES = {PAGER: "PAGER product", SHAKEMAP: "ShakeMap"}
OLDER_THAN_MAP = "The PAGER product is older than ComCat's preferred ShakeMap"
_NO_EARTHQUAKE = (
    "This is no earthquake: ComCat gives its type as {!r}. The models know only earthquakes, "
    "so these losses and their alert may be far off."
)
_ALERTS = ("green", "yellow", "orange", "red", "pending")
_PRODUCT_TYPES = {PAGER: "losspager", SHAKEMAP: "shakemap"}
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECONDS = (-3e13, 2e14)


class Summary(NamedTuple):
    id: str
    """The preferred one, which can change."""
    ids: tuple[str, ...]
    """All of them, the preferred one first."""
    time: datetime
    updated: datetime
    mmi: float | None
    kind: str
    """Such as `earthquake`, `quarry blast` or `nuclear explosion`."""
    has_only_shakemap: bool
    has_product: bool
    alert: str | None

    @property
    def is_earthquake(self) -> bool:
        return self.kind == "earthquake"

    @property
    def is_chosen(self) -> bool:
        """By shaking alone. A choice by losses or by alert would bias every fit."""
        return self.is_earthquake and self.mmi is not None and self.mmi >= LEAST_MMI


class Product(NamedTuple):
    source: str
    """The catalog's name for its type."""
    issued: datetime
    alert: str | None
    """A colour, or `pending` while an orange or red one awaits USGS's review."""
    urls: Mapping[str, str]
    """By the path of each file in it."""


class Detail(NamedTuple):
    summary: Summary
    origin: EventRecord
    """With no exposure, and with a warning if it is no earthquake."""
    pager: Product | None
    shakemap: Product | None
    address: Address

    @property
    def product(self) -> Product | None:
        return self.pager or self.shakemap

    @property
    def pager_notes(self) -> list[str]:
        if not (self.pager and self.shakemap) or self.pager.issued >= self.shakemap.issued:
            return []
        when = f"{self.shakemap.issued:%Y-%m-%d %H:%M} UTC"
        return [f"{OLDER_THAN_MAP}, of {when}, and may not reflect it."]

    def usgs_estimate(
        self, deaths: float | None = None, usd: float | None = None
    ) -> UsgsEstimate | None:
        """The detail has the alert, and only the product's files have the figures."""
        if self.pager is None or (deaths, usd, self.pager.alert) == (None, None, None):
            return None
        return UsgsEstimate(deaths, usd, self.pager.alert, self.pager.issued)


def product_name(record: EventRecord) -> str:
    return f"the {PRODUCT_TITLES[record.source]} of {record.issued:%Y-%m-%d %H:%M} UTC"


def read_summaries(reply: Reply, warnings: list[str]) -> tuple[list[Summary], int]:
    """Those of a search or a feed that can be read, and how many it has in all."""
    listing = Fields(reply.file, "the list of events", reply.json).values
    match listing:
        case {"metadata": {"count": 0}} if "features" not in listing:
            return [], 0
    features = listing.get("features")
    if not isinstance(features, list):
        raise reply.file.error("the reply is not a list of events")
    summaries, faults = [], []
    for feature in features:
        try:
            summaries.append(read_summary(reply.file, feature))
        except FileError as error:
            faults.append(error)
    if len(faults) > 1 and not summaries:
        raise faults[0]
    warnings += [f"{fault}; it is tried again next time" for fault in faults]
    return summaries, len(features)


def read_summary(file: InputFile, feature: object) -> Summary:
    event = Fields(file, "an event", feature)
    id_ = event.required_text("id")
    given = Fields(file, f"the description of {id_}", event.values.get("properties"))
    ids, types, kind = (_words(given, name) for name in ("ids", "types", "type"))
    if not all(map(str.isprintable, ids)):
        raise file.error(f"the ids of {id_} are not text")
    time, updated = _moment(given, "time"), _moment(given, "updated")
    if time.year == updated.year == _EPOCH.year:
        raise file.error(f"the times of {id_} are not in milliseconds")
    return Summary(
        id=id_,
        ids=tuple(dict.fromkeys((id_, *ids))),
        time=time,
        updated=updated,
        mmi=given.number("mmi", -math.inf, math.inf),
        kind=given.text("type").lower() if kind else "earthquake",
        has_only_shakemap="shakemap" in types and "losspager" not in types,
        has_product="shakemap" in types or "losspager" in types,
        alert=_alert(given.values.get("alert")),
    )


def read_detail(reply: Reply) -> Detail:
    file, feature = reply.file, reply.json
    summary = read_summary(file, feature)
    origin = read_origin(file, feature, summary)
    listed = feature["properties"].get("products") or None
    products = Fields(file, "the list of products", listed).values
    pager = _preferred(file, products, PAGER)
    try:
        shakemap = _preferred(file, products, SHAKEMAP)
    except FileError:
        if pager is None:
            raise
        shakemap = None  # PAGER's exposure needs no map
    if product := pager or shakemap:
        origin = replace(origin, source=product.source, issued=product.issued)
    return Detail(summary, origin, pager, shakemap, reply.address)


def read_origin(file: InputFile, feature: Any, summary: Summary) -> EventRecord:
    """Of an event in a feed, or of a detail."""
    given = Fields(file, "the event", feature["properties"])
    point = Fields(file, "the geometry", feature.get("geometry")).values.get("coordinates")
    axes = ("longitude", "latitude", "depth")
    named = zip(axes, point if isinstance(point, list) else (), strict=False)
    place = Fields(file, "the geometry", dict(named))
    origin = EventRecord(
        event_id=summary.id,
        source=PAGER,
        file=file.name,
        time=summary.time,
        latitude=place.required_number("latitude", -90, 90),
        longitude=place.required_number("longitude", -180, 180),
        depth=place.number("depth", -10, 800),
        magnitude=given.number("mag", 0, 10),
        name=given.text("place") or None,
        other_ids=summary.ids[1:],
    )
    if summary.is_earthquake:
        return origin
    return origin.with_warnings([_NO_EARTHQUAKE.format(summary.kind)])


def _preferred(file: InputFile, products: Mapping[str, object], source: str) -> Product | None:
    """Only a product's last version counts: an earlier one may have had more weight."""
    kind = _PRODUCT_TYPES[source]
    if not isinstance(listed := products.get(kind, []), list):
        raise file.error(f"the {kind} products are not a list")
    versions = [Fields(file, f"a {kind} product", given) for given in listed]
    versions.sort(key=lambda version: _moment(version, "updateTime"))
    last = {(version.text("source"), version.text("code")): version for version in versions}
    current = [version for version in last.values() if version.text("status").upper() != "DELETE"]
    if not current:
        return None
    best = max(
        current, key=lambda v: (v.number("preferredWeight", -1e18, 1e18) or 0, versions.index(v))
    )
    # PHP writes an empty object as a list.
    contents = Fields(file, f"the contents of {kind}", best.values.get("contents") or {}).values
    described = Fields(file, f"the properties of {kind}", best.values.get("properties") or {})
    return Product(
        source=source,
        issued=_moment(best, "updateTime"),
        alert=_alert(described.text("alertlevel")),
        urls={
            path: content["url"]
            for path, content in contents.items()
            if isinstance(content, dict) and isinstance(content.get("url"), str)
        },
    )


def _alert(given: object) -> str | None:
    return colour if (colour := str(given).lower()) in _ALERTS else None


def _moment(given: Fields, name: str) -> datetime:
    return _EPOCH + timedelta(milliseconds=given.required_number(name, *_MILLISECONDS))


def _words(given: Fields, name: str) -> list[str]:
    """ComCat writes a list as ',a,b,'."""
    joined = given.values.get(name)
    if not isinstance(joined, str | None):
        raise given.file.error(f"{name} in {given.where} is not text")
    return [word for word in map(str.strip, (joined or "").split(",")) if word]

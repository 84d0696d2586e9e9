"""An alert before it is stored: its estimate, its map, and what tells it from the last one."""

import gzip
import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING, Any, NamedTuple

from registry.alerts.records import Count
from registry.db.connection import Database
from registry.domain.countries import UNASSIGNED
from registry.domain.curves import LOWEST_INTENSITY
from registry.domain.outlook import EPICENTRE
from registry.domain.records import EventRecord, Exposure
from registry.errors import InputError
from registry.estimation.batch import Batch, estimate_all
from registry.estimation.documents import as_json
from registry.estimation.gathering import Given
from registry.estimation.geojson import geojson
from registry.estimation.request import Request
from registry.estimation.results import Estimate
from registry.exposure.by_area import whole_country
from registry.formats.plain import plain
from registry.inputs.reader import InputReader
from registry.loss.verification import TOLLS
from registry.reports.event_map import event_map
from registry.reports.wording import people_at

if TYPE_CHECKING:
    from registry.exposure.overlay import Overlay

_DIGITS = 6
"""Two machines may differ in the last digits of a result, and must agree on its fingerprint."""


class Drawing(NamedTuple):
    sha256: str
    map: str
    geojson: bytes


@dataclass(frozen=True, kw_only=True)
class Draft:
    estimate: Estimate
    read_at: datetime
    source: str = EPICENTRE
    product_issued_at: datetime | None = None
    usgs_alert: str | None = None
    drawing: Drawing | None = None

    @property
    def fingerprint(self) -> str:
        """Ids, names, notes and versions can change while the alert says the same."""
        told = self.estimate
        origin = told.time, told.latitude, told.longitude, told.depth, told.magnitude
        losses = [(loss.median, loss.p10, loss.p90) for loss in told.losses]
        outlook = told.outlook and (
            told.outlook.chances,
            told.outlook.deaths,
            told.outlook.reported_deaths,
        )
        provinces = [(one.name, one.deaths) for one in told.provinces or ()]
        result = told.headline, losses, outlook, provinces
        return digest(self.source, self.usgs_alert, origin, told.exposure, result)

    def columns(self) -> dict[str, Any]:
        """Its part of a row of `alerts.alert`."""
        told, outlook, curves = self.estimate, self.estimate.outlook, self.estimate.fatality
        deaths = outlook.deaths if outlook else curves
        ranges = curves.probabilities or []
        of_curves = [sum(ranges[at + 1 :]) for at in range(len(TOLLS))]
        origin = ("time", "latitude", "longitude", "magnitude", "name", "tsunami")
        return {name: getattr(told, name) for name in origin} | {
            "fingerprint": self.fingerprint,
            "read_at": self.read_at,
            "source": self.source,
            "product_issued_at": self.product_issued_at,
            "usgs_alert": self.usgs_alert,
            "alert": told.headline,
            "deaths_alert": outlook.deaths_alert if outlook else curves.alert,
            "chances": list(outlook.chances.values()) if outlook else of_curves,
            "countries": _shaken(told),
            "deaths": outlook.deaths.p50 if outlook else curves.median,
            "deaths_p10": deaths.p10,
            "deaths_p90": deaths.p90,
            "loss_usd": told.economic.median,
            "reported_deaths": outlook and outlook.reported_deaths,
            "versions": list(told.provenance.versions if told.provenance else ()),
            "estimate": _compact(as_json(told)),
        }


@dataclass(frozen=True)
class Drafter:
    database: Database
    reader: InputReader

    @classmethod
    def of(cls, database: Database, reader: InputReader) -> "Drafter":
        return cls(database, replace(reader, to_estimate=True))

    def estimate_all(
        self, given: Sequence[Given], request: Request, *, keep_maps: bool = False
    ) -> Batch:
        batch = estimate_all(
            self.database, self.reader, given, request, [], keep_maps=keep_maps, progress=None
        )
        if batch.failures:
            raise InputError(str(batch.failures[0]))
        return batch

    def draft(self, given: Given, read_at: datetime, usgs_alert: str | None) -> Draft:
        batch = self.estimate_all([given], Request(), keep_maps=True)
        (estimate,), (overlay,), record = batch.estimates, batch.maps, given.record
        return Draft(
            estimate=estimate,
            read_at=read_at,
            source=record.source if record.exposures else EPICENTRE,
            product_issued_at=record.issued if record.exposures else None,
            usgs_alert=usgs_alert,
            drawing=drawing_of(overlay, estimate) if overlay else None,
        )

    def with_count(self, estimate: Estimate, count: Count | None) -> Estimate:
        """The estimate with its outlook made again. Its own exposure is all that this needs."""
        if estimate.outlook is None or estimate.time is None:
            return estimate
        old = estimate.outlook.reported_deaths, estimate.outlook.reported_at
        # The origin's time may have been revised past a count that came at once.
        new = (count.deaths, max(count.reported_at, estimate.time)) if count else (None, None)
        if old == new:
            return estimate
        before, after = (self._again(estimate, *report) for report in (old, new))
        dropped = set(before.notes) - set(after.notes)
        notes = [note for note in estimate.notes if note not in dropped]
        notes += [note for note in after.notes if note not in before.notes]
        updated = replace(estimate, outlook=after.outlook, notes=tuple(notes))
        if estimate.provenance is None or after.provenance is None:
            return updated
        return replace(updated, provenance=after.provenance.of(updated, estimate.provenance.files))

    def _again(self, told: Estimate, deaths: int | None, at: datetime | None) -> Estimate:
        parts = [
            Exposure(code, tuple(counts), tuple(counts.values()))
            for code, counts in told.exposure.items()
            if code != UNASSIGNED
        ]
        record = EventRecord(
            event_id=told.event_id,
            source="alert",
            file="the stored alert",
            time=told.time,
            latitude=told.latitude,
            longitude=told.longitude,
            depth=told.depth,
            magnitude=told.magnitude,
            country=told.country,
            exposures=tuple(parts) or (Exposure(None, (LOWEST_INTENSITY,), (0,)),),
            shaking_model=told.shaking_model,
        )
        request = Request(reported_deaths=deaths, reported_at=at)
        return self.estimate_all([Given(record)], request).estimates[0]


def drawing_of(overlay: "Overlay", estimate: Estimate) -> Drawing:
    drawn = _compact(event_map(overlay, estimate.towns or ()).to_json())
    shapes = geojson(overlay, estimate, estimate.provinces or []).encode()
    return Drawing(
        sha256=hashlib.sha256(drawn.encode() + shapes).hexdigest(),
        map=drawn,
        geojson=gzip.compress(shapes, compresslevel=6, mtime=0),
    )


def digest(*parts: object) -> str:
    rounded = json.loads(json.dumps(plain(parts)), parse_float=lambda x: f"{float(x):.{_DIGITS}g}")
    return hashlib.sha256(json.dumps(rounded).encode()).hexdigest()


def _shaken(estimate: Estimate) -> list[str]:
    """Worst first. A part of the United States stands for the whole too."""
    codes = [
        code
        for code, counts in estimate.exposure.items()
        if code != UNASSIGNED and people_at(counts, LOWEST_INTENSITY) >= 1
    ]
    codes.sort(key=lambda code: -estimate.fatality.by_country.get(code, 0))
    return list(dict.fromkeys(filter(None, (*codes, *map(whole_country, codes)))))


def _compact(document: object) -> str:
    return json.dumps(document, ensure_ascii=False, separators=(",", ":"))

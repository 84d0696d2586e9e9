"""The heavy work. Each function runs in a worker process, so what it returns must pickle."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from registry.atlas.towns import Place, find_towns
from registry.client.context import Context
from registry.client.registry import Registry
from registry.db.connection import Database
from registry.domain.countries import countries, find_country
from registry.domain.kinds import OUTLOOK
from registry.domain.models import Version
from registry.errors import InputError
from registry.estimation.batch import estimate_all
from registry.estimation.comparable import past_events_for
from registry.estimation.documents import as_json
from registry.estimation.gathering import Given
from registry.estimation.request import Request, typed_origin
from registry.reports.alert_page import sheet
from registry.reports.event_map import event_map
from registry.versions.outlooks import read_outlook
from registry.versions.reading import find_version

if TYPE_CHECKING:
    from registry.alerts.track_record import TrackRecord
    from registry.recalibration.movers import Review

_LOOKS_LIKE_POSITION = re.compile(r"[^a-z]*\d[^a-z]*([nsew][^a-z]*){0,2}", re.IGNORECASE)
_MOST_NAMESAKES = 5


@dataclass(frozen=True)
class Scenario:
    sheet: dict[str, Any]
    towns: list[Place]
    """Those with the name that was typed. The first is the epicentre."""
    warnings: list[str]


def estimate(database: Database, options: dict[str, Any]) -> tuple[list[dict[str, Any]], list[str]]:
    """The command line's JSON, and its warnings."""
    warnings: list[str] = []
    estimates = Registry(Context(database, warn=warnings.append)).estimate(**options)
    return list(map(as_json, estimates)), warnings


def scenario(database: Database, place: str, magnitude: float, depth: float | None) -> Scenario:
    towns = [] if _LOOKS_LIKE_POSITION.fullmatch(place) else _towns_named(place)
    position = (round(towns[0].latitude, 3), round(towns[0].longitude, 3)) if towns else place
    reader = Context(database).reader({}, None, None)
    warnings: list[str] = []
    # With no time, it cannot be taken for an aftershock.
    origin = Given(typed_origin(position, magnitude, depth, reader.grids))
    batch = estimate_all(
        database, reader, [origin], Request(), warnings, keep_maps=True, progress=None
    )
    if batch.failures:
        raise InputError(str(batch.failures[0]))
    (result,), (overlay,) = batch.estimates, batch.maps
    with database.reading() as connection:
        past = past_events_for(connection, result)
    drawn = event_map(overlay, result.towns or ()) if overlay else None
    return Scenario(sheet(result, drawn, past), towns[: 1 + _MOST_NAMESAKES], warnings)


def _towns_named(place: str) -> list[Place]:
    """From `Padang`, or `Padang, Indonesia`."""
    name, comma, land = place.partition(",")
    towns = find_towns(name)
    if comma:
        code = find_country(land.strip())
        towns = [t for t in towns if code and code in (t.country, countries()[t.country].part_of)]
    if not towns:
        raise InputError(
            f"--epicentre {place!r} is not a town that we know; write a town as 'Padang' or "
            "'Padang, Indonesia', or a position as '-0.95,100.35'"
        )
    return towns


def review(database: Database, version: Version) -> "Review":
    """Of a version that has a parent."""
    from registry.evaluation.outlook_gate import review_outlook
    from registry.recalibration import movers

    with database.reading() as connection:
        if version.kind != OUTLOOK.name:
            return movers.review(connection, version.model)
        parent = find_version(connection, f"{version.kind}:{version.parent}")
        outlooks = read_outlook(connection, parent), read_outlook(connection, version)
        verdict = " ".join(part.verdict for part in review_outlook(connection, *outlooks))
    verdict = verdict or f"{version.model} gives the same chances as {parent.model}."
    return movers.Review(verdict=verdict, changes=(), breaches=(), moved_by={}, names={})


def report(database: Database, version: Version, shows_authors: bool) -> str:
    from registry.reports.model_page import model_page
    from registry.reports.outlook_page import outlook_page

    if version.kind == OUTLOOK.name:
        return outlook_page(database, version.model, authors=shows_authors)
    return model_page(database, version.model, None, authors=shows_authors)


def track_record(database: Database) -> "TrackRecord":
    return Registry(Context(database)).alerts.score()

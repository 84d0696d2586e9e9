"""The one-page alert: a sheet for each event."""

from collections.abc import Sequence
from datetime import UTC, datetime

from registry.db.connection import Database
from registry.domain.areas import Areas
from registry.errors import InputError
from registry.estimation.batch import Batch
from registry.estimation.comparable import PastEvent, most_alike, past_events
from registry.estimation.results import Estimate
from registry.reports import brief, figures, wording
from registry.reports.event_map import EventMap, event_map
from registry.reports.making import how_it_was_made
from registry.reports.pages import render

_MOST_SHEETS = 200


def alert_page(database: Database, batch: Batch, areas: Areas | None) -> str:
    if (count := len(batch.estimates)) > _MOST_SHEETS:
        raise InputError(f"--html takes at most {_MOST_SHEETS} events, and these are {count:,}")
    with database.reading() as connection:
        past = past_events(connection, list(batch.models[0].countries))
    sheets = [
        sheet(estimate, overlay and event_map(overlay, estimate.towns or (), areas), past)
        for estimate, overlay in zip(batch.estimates, batch.maps, strict=True)
    ]
    return render("alert.html", sheets=sheets, made=datetime.now(UTC))


def sheet(
    estimate: Estimate, drawn: EventMap | None, past: Sequence[PastEvent]
) -> dict[str, object]:
    """All that the macro in sheet.html shows of one event."""
    return {
        "estimate": estimate,
        "title": wording.title(estimate),
        "brief": brief.brief(estimate),
        "cautions": brief.cautions(estimate),
        "panels": figures.panels(estimate),
        "comparisons": wording.comparisons(estimate),
        "by_intensity": figures.by_intensity(estimate),
        "map": drawn,
        "provinces": figures.provinces(estimate),
        "countries": figures.countries(estimate),
        "towns": [(town, wording.town_step(town)) for town in estimate.towns or ()],
        "past": most_alike(estimate, past),
        "making": list(how_it_was_made(estimate)),
    }

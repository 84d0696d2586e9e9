"""The one-page alert: a sheet for each event."""

from collections.abc import Sequence
from datetime import UTC, datetime

from registry.db.connection import Database
from registry.display import two_figures
from registry.domain.areas import Areas
from registry.errors import InputError
from registry.estimation.batch import Batch
from registry.estimation.comparable import PastEvent, most_alike, past_events
from registry.estimation.gathering import MOST_DRAWN
from registry.estimation.results import Estimate
from registry.reports import brief, figures, wording
from registry.reports.event_map import EventMap, event_map
from registry.reports.making import how_it_was_made
from registry.reports.pages import render


def alert_page(database: Database, batch: Batch, areas: Areas | None) -> str:
    if (count := len(batch.estimates)) > MOST_DRAWN:
        raise InputError(f"--html takes at most {MOST_DRAWN} events, and these are {count:,}")
    with database.reading() as connection:
        past = past_events(connection, list(batch.models[0].countries))
    sheets = []
    for estimate, overlay in zip(batch.estimates, batch.maps, strict=True):
        drawn = event_map(overlay, estimate.towns or (), areas) if overlay else None
        sheets.append(sheet(estimate, drawn, past))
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
        "places": figures.place_tables(estimate),
        "towns": [(town, wording.town_step(town)) for town in estimate.towns or ()],
        "past": [
            event._replace(loss_usd=event.loss_usd and two_figures(event.loss_usd, unit=1e6))
            for event in most_alike(estimate, past)
        ],
        "making": list(how_it_was_made(estimate)),
    }

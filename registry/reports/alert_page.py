"""The one-page alert: a sheet for each event."""

import math
from collections import Counter
from datetime import UTC, datetime
from pathlib import Path

from registry.db.connection import Database
from registry.errors import InputError
from registry.estimation.batch import Batch
from registry.estimation.comparable import most_alike, past_events
from registry.estimation.results import Estimate
from registry.reports import shaking, wording
from registry.reports.event_map import event_map
from registry.reports.pages import write_page
from registry.shaking.profile import WEAKEST_MAPPED

_MOST_SHEETS = 200


def write_alert_page(path: Path, database: Database, batch: Batch) -> None:
    if (count := len(batch.estimates)) > _MOST_SHEETS:
        raise InputError(f"--html takes at most {_MOST_SHEETS} events, and these are {count:,}")
    with database.reading() as connection:
        past = past_events(connection, list(batch.models[0].countries))
    sheets = [
        {
            "estimate": estimate,
            "by_intensity": _by_intensity(estimate),
            "past": most_alike(estimate, past),
            "map": overlay and event_map(overlay, estimate.towns or ()),
        }
        for estimate, overlay in zip(batch.estimates, batch.maps, strict=True)
    ]
    values = {"wording": wording, "scale": shaking.SCALE, "made": datetime.now(UTC)}
    write_page(path, "alert.html", sheets=sheets, deadliest_first=_deadliest_first, **values)


def _deadliest_first(estimate: Estimate) -> list[str]:
    """Countries with less than one death keep the order of their economic loss."""
    deaths = estimate.fatality.by_country
    return sorted(estimate.economic.by_country, key=lambda code: -max(deaths[code], 1))


def _by_intensity(estimate: Estimate) -> dict[int, float | None]:
    """At the nearest whole step, halves up; None below the lowest that the input gives."""
    totals = Counter[int]()
    for counts in estimate.exposure.values():
        for step, count in counts.items():
            totals.update({min(math.floor(step + 0.5), 10): count})
    lowest = min([5, *(step for step, count in totals.items() if count)])
    if estimate.shaking_model:
        lowest = max(lowest, WEAKEST_MAPPED)
    given = min(totals, default=lowest)
    return {step: totals[step] if step >= given else None for step in range(lowest, 11)}

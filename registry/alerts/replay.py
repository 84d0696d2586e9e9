"""Issue alerts for past earthquakes from their epicentres. Nobody is notified."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime

from registry.alerts.drafts import Draft, Drafter, drawing_of
from registry.alerts.issuing import issue, latest_of
from registry.alerts.records import REPLAY, Alert
from registry.display import counted
from registry.domain.records import EventRecord
from registry.estimation.gathering import Given
from registry.estimation.request import Request
from registry.progress import Progress, track

_MOST_WITH_MAPS = 100
_IN_ONE_TURN = 20
"""So few that a watcher never waits long for its own turn to write."""


def replay(
    drafter: Drafter, origins: Sequence[EventRecord], warnings: list[str], progress: Progress | None
) -> list[Alert]:
    records = [_named(origin) for origin in origins]
    with_maps, now = len(records) <= _MOST_WITH_MAPS, datetime.now(UTC)
    if not with_maps:
        records = drafter.reader.expose_origins(records, progress)
    batch = drafter.estimate_all(list(map(Given, records)), Request(), keep_maps=with_maps)
    drafts = [
        Draft(estimate=estimate, read_at=now, drawing=drawing_of(laid, estimate) if laid else None)
        for estimate, laid in zip(batch.estimates, batch.maps, strict=True)
    ]
    issued, watched = list[Alert](), 0
    for start in track(range(0, len(drafts), _IN_ONE_TURN), "Storing alerts", progress):
        with drafter.database.writing("alerts") as connection:
            for draft in drafts[start : start + _IN_ONE_TURN]:
                ids = [draft.estimate.event_id]
                latest = next(iter(latest_of(connection, ids)), None)
                if latest and latest.timing != REPLAY:
                    watched += 1
                elif alert := issue(connection, drafter, draft, ids, latest, timing=REPLAY):
                    issued.append(alert.summary)
    if watched:
        warnings.append(
            f"not replayed, since the watcher has alerted them: {counted(watched, 'event')}"
        )
    return issued


def _named(origin: EventRecord) -> EventRecord:
    """A row's number would name another earthquake in the next table."""
    if origin.event_id != f"row-{origin.row}":
        return origin
    place = f"{origin.latitude:.1f}_{origin.longitude:.1f}"
    return replace(origin, event_id=f"{origin.time:%Y%m%dT%H%M%S}_{place}")

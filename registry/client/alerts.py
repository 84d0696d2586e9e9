"""`Registry.alerts`: the alerts that were issued. An event is named by any of its ids."""

import builtins
from datetime import datetime
from typing import Unpack

from registry.alerts import counts, reading
from registry.alerts.drafts import Drafter
from registry.alerts.outcomes import tolls_between
from registry.alerts.records import Alert, AlertList, FullAlert, History, Toll, WatchStatus
from registry.alerts.replay import replay
from registry.alerts.track_record import TrackRecord, track_record
from registry.client.context import Context, Input, InputOptions, as_time, inputs
from registry.errors import InputError
from registry.inputs.earthquake_lists import read_lists
from registry.inputs.locations import Location
from registry.reports.event_map import EventMap


class Alerts:
    def __init__(self, context: Context) -> None:
        self._context, self._database = context, context.database

    def list(
        self,
        *,
        level: str | None = None,
        country: str | None = None,
        limit: int = 50,
        offset: int = 0,
    ) -> AlertList:
        """Each event's latest alert, the newest earthquake first. `level` is the lowest colour."""
        with self._database.reading() as connection:
            return reading.latest_alerts(
                connection, level=level, country=country, limit=limit, offset=offset
            )

    def issued(
        self, *, level: str | None = None, country: str | None = None, limit: int = 50
    ) -> builtins.list[Alert]:
        """Alerts of all events, the last issued first."""
        with self._database.reading() as connection:
            return reading.last_issued(connection, level=level, country=country, limit=limit)

    def status(self) -> WatchStatus:
        with self._database.reading() as connection:
            return reading.watch_status(connection)

    def show(self, event: str) -> History:
        with self._database.reading() as connection:
            event = reading.event_named(connection, event)
            alerts = reading.full_alerts(connection, event)
            toll = tolls_between(connection, alerts[-1].time, alerts[-1].time).get(event)
            return History(
                event_id=event,
                ids=reading.ids_of(connection, event),
                alerts=alerts,
                counts=reading.counts_of(connection, event),
                deliveries=reading.deliveries_of(connection, event),
                toll=toll if isinstance(toll, Toll) else None,
            )

    def get(self, event: str, number: int | None = None) -> FullAlert:
        """With no number, the latest."""
        with self._database.reading() as connection:
            named = reading.alert_named(connection, event, number)
            return reading.full_alerts(connection, *named)[0]

    def map(self, event: str, number: int | None = None) -> EventMap | None:
        with self._database.reading() as connection:
            return reading.stored_map(connection, *reading.alert_named(connection, event, number))

    def geojson(self, event: str, number: int | None = None) -> str | None:
        with self._database.reading() as connection:
            named = reading.alert_named(connection, event, number)
            return reading.stored_geojson(connection, *named)

    def score(self) -> TrackRecord:
        with self._database.reading() as connection:
            return track_record(connection)

    def report(
        self, event: str, *, deaths: int, at: datetime | str | None = None, source: str = ""
    ) -> FullAlert:
        """Store an early count, made now or `at` some time, and give the alert that then stands."""
        return counts.report_count(self._drafter({}), event, deaths, as_time(at, "--at"), source)

    def withdraw_count(self, event: str, count: int) -> FullAlert:
        """`count` is the id that `show` gives it."""
        return counts.withdraw_count(self._drafter({}), event, count)

    def replay(self, *sources: Input, **options: Unpack[InputOptions]) -> builtins.list[Alert]:
        """Issue alerts, marked as replays, for tables of past epicentres."""
        if not sources:
            raise InputError("name at least one table of earthquakes")
        drafter = self._drafter(options)
        with self._context.warnings() as gathered:
            files = [f.read() if isinstance(f, Location) else f for f in inputs(sources, gathered)]
            origins = read_lists(drafter.reader, files, gathered, None, None)
            return replay(drafter, origins, gathered, self._context.progress)

    def _drafter(self, options: InputOptions) -> Drafter:
        return Drafter.of(self._database, self._context.reader(options, None, None))

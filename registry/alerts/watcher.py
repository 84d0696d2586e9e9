"""Poll the feed. A new epicentre is alerted at once, and other threads do all that may be slow."""

import gc
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Self

from registry.alerts import outages, outbox, sightings
from registry.alerts.courier import Courier
from registry.alerts.drafts import Drafter
from registry.alerts.following import ONE_TRY, Follower
from registry.alerts.records import Alert, FullAlert
from registry.alerts.sightings import Sighting
from registry.alerts.targets import Target
from registry.domain.records import EventRecord
from registry.domain.services import COMCAT
from registry.errors import DatabaseError, InputError, RegistryError, ServiceError
from registry.estimation.gathering import Given
from registry.inputs.services import http
from registry.inputs.services.comcat_feed import (
    DAY,
    MONTH,
    WEEK,
    Feed,
    Listed,
    read_feed,
    search_since,
)
from registry.shaking.aftershocks import main_shocks
from registry.versions.outlooks import active_outlook
from registry.versions.reading import ADD_OUTLOOK

_FRESH = timedelta(hours=1)
_OVERLAP = timedelta(hours=6)
"""An event that struck before the last poll may have been listed only after it."""
_GRACE_SECONDS = 1.0
"""So long after a poll, an epicentre's alert stops waiting for products that are already there."""
_MAIN_SHOCK_SECONDS = 30
_STUCK_SECONDS = 60
_DOWNLOADS = 8
_REHEARSAL = EventRecord(
    event_id="rehearsal", source="", file="", latitude=42.3, longitude=13.4, depth=10, magnitude=6
)


class Watcher:
    """Leaving its `with` block waits for the work that has begun, and sends what is owed."""

    def __init__(
        self,
        drafter: Drafter,
        targets: Sequence[Target],
        *,
        min_magnitude: float,
        warn: Callable[[str], None],
        on_alert: Callable[[Alert], None],
        clock: Callable[[], datetime] = lambda: datetime.now(UTC),
    ) -> None:
        if not 0 <= min_magnitude <= 10:
            raise InputError(f"--min-magnitude runs from 0 to 10, not {min_magnitude:g}")
        self._database, self._targets, self._min_magnitude = (
            drafter.database,
            targets,
            min_magnitude,
        )
        self._clock, self._on_alert, self._warnings = clock, on_alert, _Warnings(warn, clock)
        self._follower = Follower(drafter, clock, self._announce)
        self._outage = outages.DatabaseOutage(drafter.database, targets)
        self._held = ExitStack()
        self._client = self._held.enter_context(http.Client(COMCAT, 0, ONE_TRY))
        self._couriers = [Courier(drafter.database, target, warn) for target in targets]
        # A backlog has one thread, so that it starves neither new events nor the service.
        self._recent, self._backlog = ThreadPoolExecutor(_DOWNLOADS), ThreadPoolExecutor(1)
        self._jobs: dict[str, Future[None]] = {}
        self._has_rehearsed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for pool in (self._backlog, self._recent):
            pool.shutdown(wait=False, cancel_futures=True)
        wait([job for job in self._jobs.values() if not job.cancelled()])
        for courier in self._couriers:
            courier.finish()
        for courier in self._couriers:
            courier.join()
        self._held.close()

    def run(self, every: float, stop: threading.Event) -> None:
        if self._is_reachable():
            with self._database.writing("alerts"):  # a missing right or schema is no outage
                pass
            self._rehearse()
        while not stop.is_set():
            began = time.monotonic()
            try:
                self.poll()
            except (DatabaseError, ServiceError) as error:
                self._warnings.give(str(error))
            if self._jobs:
                gc.collect()  # few objects hold a map's memory, so no threshold would notice them
            stop.wait(max(every - (time.monotonic() - began), 0))

    def poll(self) -> None:
        """Read the feed, and start the work that is due. Raises if feed or database is down."""
        done = threading.Event()
        threading.Thread(target=self._mind_silence, args=(done,), daemon=True).start()
        try:
            self._poll()
        except DatabaseError:
            self._outage.goes_on(self._clock())
            raise
        finally:
            done.set()
            self._wake_couriers()

    def finish_jobs(self) -> None:
        wait(self._jobs.values())

    def _mind_silence(self, done: threading.Event) -> None:
        """Requests have deadlines, but a database can hang without an error."""
        while not done.wait(_STUCK_SECONDS):
            self._outage.goes_on(self._clock())

    def _is_reachable(self) -> bool:
        try:
            self._database.connect().close()
        except DatabaseError:
            return False
        return True

    def _rehearse(self) -> None:
        """Load the geography once, before any alert has to wait for it."""
        self._has_rehearsed = True
        try:
            self._follower.drafter.draft(Given(_REHEARSAL), self._clock(), None)
        except RegistryError as error:
            self._warnings.give(f"a trial estimate for central Italy failed: {error}")

    def _poll(self) -> None:
        with self._database.writing("alerts") as connection:
            outbox.register(connection, self._targets)
            ((first, last),) = connection.execute("SELECT first_poll, last_poll FROM alerts.watch")
            if active_outlook(connection) is None:
                self._warnings.give(
                    f"no outlook is active, so alerts have the curves' colours; {ADD_OUTLOOK}"
                )
        self._outage.ends(self._database)
        now = self._clock()
        try:
            feed = self._read_feed(last or now, now)
        except Exception as error:
            cause = _cause(error)
            with self._database.writing("alerts") as connection:
                outages.note_failed_poll(connection, now, cause)
            raise ServiceError(f"the feed could not be read: {cause}") from error
        # A longer feed must not bring in what happened before the watch began.
        is_longer = first and feed.since < now - DAY
        earliest = first - DAY if is_longer else datetime.min.replace(tzinfo=UTC)
        self._jobs = {id_: job for id_, job in self._jobs.items() if not job.done()}
        with self._database.writing("alerts") as connection:
            outages.note_good_poll(connection, now)
            sightings.note_feed(connection, feed, now, self._min_magnitude, earliest)
            due = [seen for seen in sightings.due(connection, now) if seen.id not in self._jobs]
        self._start(due, feed, now)

    def _read_feed(self, last: datetime, now: datetime) -> Feed:
        """Each hour begins with the week's feed, which shows changes to older events."""
        reach, warnings = now - last + _OVERLAP, list[str]()
        if now.hour != last.astimezone(UTC).hour:
            reach = max(reach, WEEK)
        feed = read_feed(self._client, reach, now, warnings)
        if reach > MONTH:
            with http.Client(COMCAT) as patient:
                older = search_since(patient, now - reach, self._min_magnitude, warnings)
            events = {event.summary.id: event for event in (*older, *feed.events)}
            feed = Feed(list(events.values()), feed.since)
        for text in warnings:
            self._warnings.give(text)
        return feed

    def _start(self, due: list[Sighting], feed: Feed, now: datetime) -> None:
        listed = {event.summary.id: event for event in feed.events}
        all_ids = {id_ for event in feed.events for id_ in event.summary.ids}
        origins = [e.origin for seen in due if (e := listed.get(seen.id)) and e.origin]
        mains = {
            origin.event_id: origins[at].event_id
            for origin, at in zip(origins, main_shocks(origins), strict=True)
            if at is not None
        }

        def submit(seen: Sighting) -> None:
            event, main = listed.get(seen.id), self._jobs.get(mains.get(seen.id, ""))
            elsewhere = all_ids.difference(event.summary.ids if event else ())
            pool = self._recent if now - seen.time < DAY else self._backlog
            self._jobs[seen.id] = pool.submit(self._follow, seen, event, elsewhere, main, now)

        fresh = {s.id: listed[s.id] for s in due if s.id in listed and now - s.time < _FRESH}
        bare = {id_ for id_, event in fresh.items() if not event.summary.has_product}
        if fresh.keys() - bare and not self._has_rehearsed:
            self._rehearse()
        deadline = time.monotonic() + _GRACE_SECONDS
        for seen in due:
            if seen.id not in bare:
                submit(seen)
        for id_, event in fresh.items():
            self._alert_epicentre(event, now, self._jobs.get(id_), deadline)
        for seen in due:
            if seen.id in bare:
                submit(seen)

    def _alert_epicentre(
        self, event: Listed, read_at: datetime, job: Future[None] | None = None, deadline: float = 0
    ) -> None:
        try:
            if draft := self._follower.first_draft(event, read_at):
                wait([job] if job else [], max(deadline - time.monotonic(), 0))
                self._follower.issue_first(draft, event.summary.ids)
        except Exception as error:  # one event must not stop the others
            self._warnings.give(f"{event.summary.id}: {_cause(error)}; it is tried again")

    def _follow(
        self,
        seen: Sighting,
        event: Listed | None,
        elsewhere: set[str],
        main: Future[None] | None,
        read_at: datetime,
    ) -> None:
        await_main_shock = partial(wait, [main] if main else [], _MAIN_SHOCK_SECONDS)
        try:
            self._follower.follow(seen, elsewhere, await_main_shock)
        except Exception as error:
            self._warnings.give(f"{seen.id}: {_cause(error)}; it is tried again")
            if event:
                self._alert_epicentre(event, read_at)
            with suppress(DatabaseError), self._database.writing("alerts") as connection:
                sightings.retry(connection, seen, self._clock())

    def _announce(self, alert: FullAlert) -> None:
        self._wake_couriers()
        self._on_alert(alert.summary)

    def _wake_couriers(self) -> None:
        for courier in self._couriers:
            courier.wake()


class _Warnings:
    """A fault that lasts is told once an hour, and not at every poll."""

    def __init__(self, warn: Callable[[str], None], clock: Callable[[], datetime]) -> None:
        self._warn, self._clock, self._lock = warn, clock, threading.Lock()
        self._given: dict[str, datetime] = {}

    def give(self, text: str) -> None:
        with self._lock:
            now = self._clock()
            self._given = {t: at for t, at in self._given.items() if now - at < timedelta(hours=1)}
            if text not in self._given:
                self._given[text] = now
                self._warn(text)


def _cause(error: Exception) -> str:
    return str(error) if isinstance(error, RegistryError) else f"unexpected {error!r}"

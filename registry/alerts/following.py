"""Bring one event's alert up to date with what ComCat says of it."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime

from registry.alerts import issuing, sightings
from registry.alerts.drafts import Draft, Drafter, digest
from registry.alerts.issuing import Latest
from registry.alerts.records import ISSUED, REPLAY, FullAlert
from registry.alerts.sightings import Sighting
from registry.db.connection import Connection
from registry.domain.services import COMCAT
from registry.errors import ServiceError
from registry.estimation.gathering import Given
from registry.inputs.services import http
from registry.inputs.services.comcat import ComCat, DeletedError, Exposed
from registry.inputs.services.comcat_events import Detail, Summary
from registry.inputs.services.comcat_feed import Listed

ONE_TRY = http.Patience(reply=20, longest_pause=0, after_fault=(), after_slow=(), after_busy=())
"""The next poll is the next try."""

_FROM_FEED = "The shaking is modelled from the epicentre in USGS's feed."


@dataclass(frozen=True)
class Follower:
    drafter: Drafter
    clock: Callable[[], datetime]
    announce: Callable[[FullAlert], None]
    """Called once an alert is committed."""

    def first_draft(self, listed: Listed, read_at: datetime) -> Draft | None:
        """From the feed alone, unless the event has an alert already."""
        with self.drafter.database.reading() as connection:
            alerted = _is_alerted(issuing.latest_of(connection, listed.summary.ids))
        origin = listed.origin
        if alerted or not origin or origin.magnitude is None or not listed.summary.is_earthquake:
            return None
        given = Given(origin.with_notes([_FROM_FEED]), listed.hashes)
        return self.drafter.draft(given, read_at, listed.summary.alert)

    def issue_first(self, draft: Draft, ids: tuple[str, ...]) -> None:
        with self._writing() as (connection, issued):
            if not _is_alerted(known := issuing.latest_of(connection, ids)):
                replayed = next(iter(known), None)
                issued.append(issuing.issue(connection, self.drafter, draft, ids, replayed))

    def follow(
        self, seen: Sighting, elsewhere: Collection[str], await_main_shock: Callable[[], object]
    ) -> None:
        """If it raises, the event is still due. It has its own client, so it delays no other."""
        with http.Client(COMCAT, requests_per_minute=0, patience=ONE_TRY) as client:
            comcat, read_at = ComCat(client), self.clock()
            try:
                detail = comcat.detail(seen.id)
            except DeletedError:
                self._withdraw(seen, (seen.id,), "ComCat has deleted the event.", read_at)
                return
            summary, inputs = detail.summary, _inputs(detail)
            if not summary.is_earthquake:
                cause = f"It was no earthquake: ComCat gives its type as {summary.kind!r}."
                self._withdraw(seen, summary.ids, cause, read_at)
                return
            with self._writing() as (connection, issued):
                latest, withdrawn = issuing.follow_ids(connection, summary.ids, elsewhere, read_at)
                issued += withdrawn
                if inputs == seen.inputs and latest and latest.status == ISSUED:
                    self._settle(connection, seen, inputs, latest)
                    return
            exposed = comcat.current(detail, self.drafter.reader, newest=True)
        await_main_shock()
        if not _is_setback(exposed, latest):
            draft = self.drafter.draft(_given(exposed), read_at, _usgs_alert(detail))
            self._issue(seen, draft, summary, elsewhere, None if _lack(exposed, detail) else inputs)
        if lack := _lack(exposed, detail):
            raise ServiceError(lack)

    def _issue(
        self,
        seen: Sighting,
        draft: Draft,
        summary: Summary,
        elsewhere: Collection[str],
        inputs: str | None,
    ) -> None:
        ids = summary.ids
        with self._writing() as (connection, issued):
            latest, withdrawn = issuing.follow_ids(connection, ids, elsewhere, draft.read_at)
            issued += withdrawn
            if latest and latest.read_at > draft.read_at:
                return  # another watcher was quicker, with later news
            issued.append(issuing.issue(connection, self.drafter, draft, ids, latest))
            if inputs:
                self._settle(connection, seen, inputs, issuing.latest_of(connection, ids)[0])

    def _withdraw(
        self, seen: Sighting, ids: tuple[str, ...], cause: str, read_at: datetime
    ) -> None:
        with self._writing() as (connection, issued):
            for latest in issuing.latest_of(connection, ids):
                issued.append(issuing.withdraw(connection, latest, cause, read_at))
            sightings.settle(connection, seen, None, self.clock(), serious=False)

    def _settle(self, connection: Connection, seen: Sighting, inputs: str, latest: Latest) -> None:
        serious = latest.alert != "green" or latest.usgs_alert not in (None, "green")
        sightings.settle(connection, seen, inputs, self.clock(), serious=serious)

    @contextmanager
    def _writing(self) -> Iterator[tuple[Connection, list[FullAlert | None]]]:
        issued: list[FullAlert | None] = []
        with self.drafter.database.writing("alerts") as connection:
            yield connection, issued
        for alert in filter(None, issued):
            self.announce(alert)


def _is_alerted(known: Iterable[Latest]) -> bool:
    return any(latest.timing != REPLAY for latest in known)


def _inputs(detail: Detail) -> str:
    origin = replace(detail.origin, file="")
    return digest(origin, detail.pager, detail.shakemap, detail.summary.alert)


def _usgs_alert(detail: Detail) -> str | None:
    return detail.pager.alert if detail.pager else detail.summary.alert


def _given(exposed: Exposed) -> Given:
    return Given(
        record=exposed.record,
        hashes={address.url: address.sha256 for address in exposed.addresses},
        overlay=exposed.overlay,
        usgs=exposed.usgs,
    )


def _lack(exposed: Exposed, detail: Detail) -> str | None:
    """What could not be read, and is worth another try."""
    if detail.product and exposed.fault:
        return exposed.fault
    return "its ShakeMap could not be read" if detail.shakemap and not exposed.overlay else None


def _is_setback(exposed: Exposed, latest: Latest | None) -> bool:
    """A failed download must not put older inputs in the place of those already used."""
    used, read = latest and latest.product_issued_at, exposed.record.issued
    return bool(exposed.fault and used and (read is None or read < used))

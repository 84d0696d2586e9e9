"""Read the events that are due from ComCat, and keep each as soon as it has come."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta

from registry.errors import InputError, NotFoundError, ServiceError
from registry.ingest.sync.ledger import Entry, Ledger, State, enter
from registry.inputs.reader import InputReader
from registry.inputs.services.comcat import (
    ComCat,
    DeletedError,
    Exposed,
    can_read_maps,
    first_cause,
)
from registry.inputs.services.comcat_events import OLDER_THAN_MAP, Detail, Summary
from registry.inputs.services.comcat_search import check_is_up
from registry.inputs.services.replies import UnavailableError
from registry.progress import Progress, track

_MOST_FAILURES_IN_A_ROW = 5
_CACHED_FOR = timedelta(minutes=10)


@dataclass
class Fetcher:
    comcat: ComCat
    reader: InputReader
    ledger: Ledger
    reverted: Collection[str]
    keep: Callable[[Entry], None]
    warnings: list[str]
    read: int = 0
    failed: list[str] = field(default_factory=list)

    def fetch(
        self,
        due: Sequence[Summary | Entry],
        failed_before: Collection[str],
        progress: Progress | None,
    ) -> None:
        """Raises if ComCat is down. Earlier failures come last, so as not to pass for that."""
        in_a_row = 0
        queue = sorted(due, key=lambda event: event.id in failed_before)
        for event in track(queue, "Reading ComCat's events", progress):
            try:
                entry = self._read(event)
            except (ServiceError, InputError, NotFoundError) as error:
                if isinstance(error, UnavailableError):
                    check_is_up(self.comcat.client)
                    in_a_row += event.id not in failed_before
                self.failed.append(event.id)
                if in_a_row == _MOST_FAILURES_IN_A_ROW:
                    raise
                cause = first_cause(error)
                self.warnings.append(f"{event.id}: {cause}; it is tried again next time")
            else:
                self.keep(entry)
                enter(self.ledger, entry)
                self.read, in_a_row = self.read + 1, 0

    def _read(self, event: Summary | Entry) -> Entry:
        entry = Entry(
            id=event.id,
            ids=event.ids,
            time=event.time,
            updated=event.updated,
            read_at=datetime.now(UTC),
            in_search=False,
            state=State.DELETED,
            record=None,
            addresses=(),
        )
        try:
            detail = self.comcat.detail(event.id)
        except DeletedError as deleted:
            return entry._replace(addresses=(deleted.address,))
        summary = detail.summary
        listed = event if isinstance(event, Summary) else None
        ids = tuple(dict.fromkeys((*summary.ids, *(listed.ids if listed else [event.id]))))
        entry = entry._replace(
            id=summary.id,
            ids=ids,
            time=summary.time,
            updated=_updated(listed, summary),
            addresses=(detail.address,),
        )
        if not summary.is_earthquake:
            return entry
        state, exposed = self._product(detail)
        return entry._replace(
            in_search=(listed or summary).is_chosen,
            state=state,
            record=replace(exposed.record, other_ids=ids[1:]),
            addresses=(detail.address, *exposed.addresses),
            usgs=exposed.usgs,
            read_again=exposed.fault is not None,
        )

    def _product(self, detail: Detail) -> tuple[State, Exposed]:
        origin = detail.origin
        if detail.product is None:
            return State.NO_PRODUCT, Exposed(record=origin)
        if unchanged := self._as_last_read(detail):
            return State.EXPOSED, unchanged
        if detail.pager is None and not can_read_maps(self.reader):
            return State.NEEDS_RASTERS, Exposed(record=origin)
        exposed = self.comcat.exposure(detail, self.reader)
        self.warnings += [f"{origin.event_id}: {text}" for text in exposed.record.warnings]
        record = replace(exposed.record, half_steps=(), spectra=())
        return State.EXPOSED, replace(exposed, record=record)

    def _as_last_read(self, detail: Detail) -> Exposed | None:
        """Most updates leave the product as it was, and change only the count of felt reports."""
        origin = detail.origin
        last = None if origin.event_id in self.reverted else self.ledger.get(origin.event_id)
        if last is None or last.state is not State.EXPOSED or last.read_again:
            return None
        read = last.record
        if read is None or (read.source, read.issued) != (origin.source, origin.issued):
            return None
        kept = [note for note in read.notes if not note.startswith(OLDER_THAN_MAP)]
        notes = (*kept, *detail.pager_notes)
        record = replace(origin, country=read.country, exposures=read.exposures, notes=notes)
        return Exposed(record=record, usgs=last.usgs, addresses=last.addresses[1:])


def _updated(listed: Summary | None, detail: Summary) -> datetime:
    """The search's time, to compare the next search with; unless a cache gave an older detail."""
    if listed is None or detail.updated < listed.updated > datetime.now(UTC) - _CACHED_FOR:
        return detail.updated
    return listed.updated

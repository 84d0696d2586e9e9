"""Read the events that are due from ComCat, and keep each as soon as it has come."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta

from registry.errors import FileError, InputError, NotFoundError, ServiceError
from registry.formats.pager_products import SOURCE as PAGER
from registry.ingest.sync.ledger import Entry, Ledger, State, enter
from registry.inputs.reader import InputReader
from registry.inputs.services.comcat import ComCat, DeletedError, Exposed
from registry.inputs.services.comcat_events import Detail, Summary
from registry.inputs.services.http import UnavailableError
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
                    self.comcat.check_is_up()
                    in_a_row += event.id not in failed_before
                self.failed.append(event.id)
                if in_a_row == _MOST_FAILURES_IN_A_ROW:
                    raise
                cause = error.problems[0] if isinstance(error, FileError) else error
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
            detail, address = self.comcat.detail(event.id)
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
            addresses=(address,),
        )
        if not summary.is_earthquake:
            return entry
        state, exposed = self._product(detail)
        return entry._replace(
            in_search=(listed or summary).is_chosen,
            state=state,
            record=replace(exposed.record, other_ids=ids[1:]),
            addresses=(address, *exposed.addresses),
            usgs=exposed.usgs,
        )

    def _product(self, detail: Detail) -> tuple[State, Exposed]:
        origin, product = detail.origin, detail.product
        if product is None:
            return State.NO_PRODUCT, Exposed(origin, None, ())
        # Most updates are of something else, such as the count of felt reports.
        last = None if origin.event_id in self.reverted else self.ledger.get(origin.event_id)
        read = last.record if last and last.state is State.EXPOSED else None
        if last and read and (read.source, read.issued) == (product.source, product.issued):
            record = replace(
                origin, country=read.country, exposures=read.exposures, notes=read.notes
            )
            return State.EXPOSED, Exposed(record, last.usgs, last.addresses[1:])
        if product.source != PAGER and not self.reader.grids.population:
            return State.NEEDS_RASTERS, Exposed(origin, None, ())
        exposed = self.comcat.exposure(origin, product, self.reader)
        self.warnings += [f"{origin.event_id}: {text}" for text in exposed.record.warnings]
        record = replace(exposed.record, half_steps=(), spectra=())
        return State.EXPOSED, exposed._replace(record=record)


def _updated(listed: Summary | None, detail: Summary) -> datetime:
    """The search's time, to compare the next search with; unless a cache gave an older detail."""
    if listed is None or detail.updated < listed.updated > datetime.now(UTC) - _CACHED_FOR:
        return detail.updated
    return listed.updated

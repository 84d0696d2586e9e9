"""Search ComCat by decades, in shorter periods where that fails, and page by page."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta

from registry.domain.services import LEAST_MMI, Address
from registry.errors import FileError
from registry.formats.markup import Fields
from registry.inputs.services.comcat import QUERY, says_deleted
from registry.inputs.services.comcat_events import Summary, read_summaries
from registry.inputs.services.http import PASSING_STATUSES, Client
from registry.inputs.services.replies import BusyError, Reply, StatusError, UnavailableError

_COUNT = "/fdsnws/event/1/count"
_MOST_MATCHES = 20_000
_BAD_REQUEST, _GATEWAY_TIMEOUT = 400, 504
_FIRST_BUSY_YEAR = 1973
"""ComCat has so few events before it that one search takes them all."""
_YEARS_AT_ONCE = 10
_SHORTEST_PERIOD = timedelta(days=1)

_Period = tuple[datetime, datetime | None]
"""The last has no end, so that it holds whatever has just happened."""


class EventSearch:
    """One search, by shaking, unless `chosen` has other filters. `addresses` has its replies."""

    def __init__(
        self, client: Client, warnings: list[str], chosen: dict[str, float] | None = None
    ) -> None:
        self._chosen = chosen or {"minmmi": LEAST_MMI}
        self._client, self._warnings, self._limit = client, warnings, _MOST_MATCHES
        self.addresses: list[Address] = []

    def events(self, since: date, until: date | None) -> list[Summary]:
        """Oldest first."""
        last_day = until or date.max
        # ComCat drops fractions of a second, so the period's last one needs the next midnight.
        end = _midnight(last_day + timedelta(1)) if last_day <= datetime.now(UTC).date() else None
        listed = self._in_parts(_by_years(_midnight(since), end, _YEARS_AT_ONCE))
        found = {event.id: event for event in listed}
        return [event for event in found.values() if event.time.date() <= last_day]

    def _in_parts(self, periods: Iterable[_Period]) -> list[Summary]:
        return [event for start, end in periods for event in self._whole_or_in_parts(start, end)]

    def _whole_or_in_parts(self, start: datetime, end: datetime | None) -> list[Summary]:
        length = (end or datetime.now(UTC)) - start
        if length <= _SHORTEST_PERIOD:
            return list(self._pages(start, end, PASSING_STATUSES))
        try:
            # The gateway caches its time-out, so the same question would get it again.
            return list(self._pages(start, end, PASSING_STATUSES - {_GATEWAY_TIMEOUT}))
        except BusyError:
            raise
        except StatusError as error:
            if error.status != _GATEWAY_TIMEOUT:
                raise
        except (UnavailableError, FileError):
            pass
        check_is_up(self._client)
        # Each failure can take minutes, so a decade is not halved step by step.
        if (years := _by_years(start, end, 1))[1:]:
            return self._in_parts(years)
        middle = (start + length / 2).replace(microsecond=0)
        return self._in_parts([(start, middle), (middle, end)])

    def _pages(
        self, start: datetime, end: datetime | None, passing: frozenset[int]
    ) -> Iterator[Summary]:
        """Each page starts at the time that the last one reached.

        With offsets alone, an event deleted between two pages would hide another.
        """
        ending = {"endtime": _second(end)} if end else {}
        seen, offset = set[str](), 1
        while reply := self._page(
            {"starttime": _second(start), **ending, "offset": offset}, passing
        ):
            page, length = read_summaries(reply, self._warnings)
            self.addresses.append(reply.address)
            yield from page
            if length < self._limit:
                break
            if offset > 1 and seen.issuperset(event.id for event in page):
                raise reply.file.error("the search gives the same page again")
            seen.update(event.id for event in page)
            reached = page[-1].time.replace(microsecond=0)
            start, offset = (reached, 1) if reached > start else (start, offset + length)

    def _page(self, where: dict[str, object], passing: frozenset[int]) -> Reply | None:
        """None where all that matches is deleted, which ComCat answers with an error."""
        what = {**self._chosen, "orderby": "time-asc", "limit": self._limit}
        try:
            return self._client.get(QUERY, {"format": "geojson", **where, **what}, passing=passing)
        except StatusError as error:
            if says_deleted(error):
                return None
            if error.status != _BAD_REQUEST or (most := _most_allowed(self._client)) >= self._limit:
                raise
        self._limit = most
        return self._page(where, passing)


def check_is_up(client: Client) -> None:
    """Raise unless the cheapest of questions is answered. Even a refusal is an answer."""
    with suppress(StatusError):
        _most_allowed(client)


def _most_allowed(client: Client) -> int:
    reply = client.get(_COUNT, {"format": "geojson", "starttime": _second(datetime.now(UTC))})
    return int(Fields(reply.file, "the count", reply.json).required_number("maxAllowed", 1, 1e9))


def _by_years(start: datetime, end: datetime | None, years: int) -> list[_Period]:
    last_moment = (end or datetime.now(UTC)) - timedelta(microseconds=1)
    breaks = range(max(start.year + years, _FIRST_BUSY_YEAR), last_moment.year + 1, years)
    new_years = [datetime(year, 1, 1, tzinfo=UTC) for year in breaks]
    return list(zip([start, *new_years], [*new_years, end], strict=True))


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time(), UTC)


def _second(moment: datetime) -> str:
    return moment.replace(tzinfo=None).isoformat(timespec="seconds")

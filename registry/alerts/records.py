"""Stored alerts, as they are read back."""

from dataclasses import dataclass
from datetime import datetime

from registry.estimation.results import Estimate

ISSUED, WITHDRAWN = "issued", "withdrawn"
LIVE, LATE, REPLAY = "live", "late", "replay"


@dataclass(frozen=True)
class Alert:
    """One row of an event's history. A withdrawal repeats the figures that it withdraws."""

    event_id: str
    """The id under which the event was first alerted. It never changes."""
    number: int
    issued_at: datetime
    status: str
    cause: str
    """Why it was issued, in words."""
    timing: str
    """`live`, `replay`, or `late` if the event's first alert came over an hour after it."""
    basis: str
    source: str
    """Of the exposure: `epicentre`, `shakemap` or `pager`."""
    product_issued_at: datetime | None
    alert: str
    """The headline colour."""
    deaths_alert: str
    usgs_alert: str | None
    """USGS's colour at that moment, or `pending`."""
    tsunami: bool
    time: datetime
    latitude: float
    longitude: float
    magnitude: float | None
    name: str | None
    countries: list[str]
    """Those in which people were shaken at V or more."""
    deaths: float
    deaths_p10: float | None
    deaths_p90: float | None
    loss_usd: float
    reported_deaths: int | None
    """The early count that updated it."""
    merged_into: str | None


@dataclass(frozen=True)
class FullAlert(Alert):
    estimate: Estimate

    @property
    def summary(self) -> Alert:
        return Alert(**{name: value for name, value in vars(self).items() if name != "estimate"})


@dataclass(frozen=True)
class WatchStatus:
    last_poll: datetime | None
    """The last good one. None if no watcher has ever read the feed."""
    failing_since: datetime | None
    failure: str | None
    silent: bool
    """Whether there has been no good poll for 15 minutes."""
    undelivered: int
    """Messages."""
    unalerted: int
    """Earthquakes that were listed over five minutes ago, and have no alert yet."""


@dataclass(frozen=True)
class AlertList(WatchStatus):
    total: int
    """How many events match, on all pages."""
    alerts: list[Alert]


@dataclass(frozen=True)
class Count:
    """An early count of deaths."""

    id: int
    event_id: str
    deaths: int
    reported_at: datetime
    source: str
    entered_at: datetime
    entered_by: str
    withdrawn_at: datetime | None
    withdrawn_by: str | None


@dataclass(frozen=True)
class Delivery:
    number: int
    """The alert's."""
    target: str
    title: str
    status: str
    """`sent`, `waiting`, `failing`, or `muted` for an old event of the watcher's first run."""
    sent_at: datetime | None


@dataclass(frozen=True)
class Toll:
    """Deaths from shaking, as recorded later. `high` is None where there is no upper end."""

    low: float
    high: float | None
    final: bool
    """False while it is provisional, or NOAA's list is not yet complete for its day."""


@dataclass(frozen=True)
class History:
    event_id: str
    ids: list[str]
    alerts: list[FullAlert]
    """Oldest first."""
    counts: list[Count]
    deliveries: list[Delivery]
    toll: Toll | None

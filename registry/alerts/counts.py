"""Early counts of deaths. They update an alert, and never reach the catalog."""

from datetime import UTC, datetime, timedelta

from registry.alerts.drafts import Drafter
from registry.alerts.issuing import Latest, latest_of, reissue
from registry.alerts.reading import counts_of, event_named, full_alerts
from registry.alerts.records import WITHDRAWN, FullAlert
from registry.db.connection import Connection
from registry.errors import InputError, NotFoundError, RefusedError
from registry.versions.reading import ADD_OUTLOOK

_MOST_DEATHS = 2_000_000
_CLOCK_ERROR = timedelta(minutes=5)


def report_count(
    drafter: Drafter, event: str, deaths: int, at: datetime | None, source: str
) -> FullAlert:
    now = datetime.now(UTC)
    if not 0 <= deaths <= _MOST_DEATHS or deaths != int(deaths):
        raise InputError(f"--deaths is a whole number from 0 to {_MOST_DEATHS:,}, not {deaths}")
    if (at := at or now) > now + _CLOCK_ERROR:
        raise InputError("--at is in the future; a time that names no zone is UTC")
    with drafter.database.writing("alerts") as connection:
        latest, alert = _standing(connection, event)
        if at < alert.time:
            raise InputError(f"--at is before the earthquake, {alert.time:%Y-%m-%d %H:%M:%S} UTC")
        if alert.estimate.outlook is None:
            raise RefusedError(
                f"a count updates the outlook, and this alert has none; {ADD_OUTLOOK}"
            )
        connection.execute(
            "INSERT INTO alerts.count (event, deaths, reported_at, source) VALUES (%s, %s, %s, %s)",
            [latest.event, deaths, at, source],
        )
        return reissue(connection, drafter, latest)


def withdraw_count(drafter: Drafter, event: str, count: int) -> FullAlert:
    with drafter.database.writing("alerts") as connection:
        latest, _ = _standing(connection, event)
        if not any(
            c.id == count and not c.withdrawn_at for c in counts_of(connection, latest.event)
        ):
            raise NotFoundError(
                f"{latest.event} has no standing count {count}; `alerts show` lists its counts"
            )
        connection.execute("INSERT INTO alerts.count_withdrawal (count) VALUES (%s)", [count])
        return reissue(connection, drafter, latest)


def _standing(connection: Connection, given: str) -> tuple[Latest, FullAlert]:
    """A duplicate's id leads to the event that it was merged into."""
    (latest,) = latest_of(connection, [event_named(connection, given)])
    (alert,) = full_alerts(connection, latest.event, latest.number)
    if alert.merged_into:
        return _standing(connection, alert.merged_into)
    if alert.status == WITHDRAWN:
        raise RefusedError(f"the alert for {alert.event_id} is withdrawn: {alert.cause}")
    return latest, alert

"""Why an alert was issued, and the messages that tell of it."""

from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING, NamedTuple

from registry.alerts.records import WITHDRAWN, FullAlert, WatchStatus
from registry.display import counted, joined
from registry.estimation.results import Estimate
from registry.reports.brief import TSUNAMI, brief
from registry.reports.wording import title

if TYPE_CHECKING:
    from registry.alerts.drafts import Draft

SOURCES = {"epicentre": "the epicentre", "shakemap": "a ShakeMap", "pager": "PAGER's exposure"}


class Message(NamedTuple):
    title: str
    body: str


TEST = Message(
    "Test of lossreg watch", "This is only a test. Earthquake alerts will come this way."
)


def what_changed(before: FullAlert | None, draft: "Draft") -> str:
    if before is None:
        return f"First alert, from {SOURCES[draft.source]}."
    if before.status == WITHDRAWN:
        return "ComCat lists the earthquake again."
    text = joined(list(_changes(before, draft))) or "the estimate has changed"
    return f"{text[0].upper()}{text[1:]}."


def _changes(before: FullAlert, draft: "Draft") -> Iterator[str]:
    old, new = before.estimate, draft.estimate
    if _origin(old) != _origin(new):
        yield "the origin is revised"
    if before.source != draft.source:
        yield f"it is now from {SOURCES[draft.source]}"
    elif before.product_issued_at != draft.product_issued_at and old.exposure != new.exposure:
        yield "the exposure is revised"
    if draft.usgs_alert and before.usgs_alert != draft.usgs_alert:
        yield f"USGS's alert is {draft.usgs_alert}"
    if old.outlook and new.outlook and old.outlook.reported_at != new.outlook.reported_at:
        deaths = new.outlook.reported_deaths
        yield "the count is withdrawn" if deaths is None else f"the count of deaths is {deaths:,}"
    if old.provenance and new.provenance and old.provenance.versions != new.provenance.versions:
        yield "another version is active"


def _origin(told: Estimate) -> tuple[object, ...]:
    return told.time, told.latitude, told.longitude, told.depth, told.magnitude


def alert_message(alert: FullAlert, last_colour: str | None) -> Message:
    """The title alone must do: a text message may be cut off soon after it."""
    named = title(alert.estimate)
    if alert.status == WITHDRAWN:
        return Message(
            f"WITHDRAWN: {named}", f"The {alert.alert} alert is withdrawn. {alert.cause}"
        )
    marks = [
        f"{alert.alert.upper()} ALERT",
        *([f"was {last_colour}"] if last_colour not in (None, alert.alert) else []),
        *(["tsunami possible"] if alert.tsunami else []),
    ]
    usgs = (
        "pending, which means orange or red" if alert.usgs_alert == "pending" else alert.usgs_alert
    )
    lines = [
        " ".join(brief(alert.estimate)),
        *([TSUNAMI] if alert.tsunami else []),
        *([f"USGS's own alert is {usgs}."] if usgs else []),
        f"Alert {alert.number}, from {SOURCES[alert.source]}.",
    ]
    if alert.estimate.warnings:
        lines[-1] += f" It has {counted(len(alert.estimate.warnings), 'warning')}; see its page."
    return Message(f"{', '.join(marks)}: {named}", "\n".join(lines))


def outage_message(what: str, since: datetime) -> Message:
    return Message(
        f"NO ALERTS: lossreg cannot reach {what}",
        f"It has been unreachable since {_moment(since)}. Until you hear that it is back, no "
        "earthquake will be alerted.",
    )


def recovery_message(what: str, since: datetime) -> Message:
    return Message(
        f"BACK: lossreg can reach {what} again",
        f"The watcher is catching up on the earthquakes since {_moment(since)}.",
    )


def status_text(status: WatchStatus) -> str:
    if status.last_poll is None:
        said = "No watcher has read the feed yet; `lossreg watch` does."
    elif status.silent:
        said = f"NOT WATCHING: the last good poll was at {_moment(status.last_poll)}."
    else:
        said = f"The last good poll was at {_moment(status.last_poll)}."
    if status.failing_since:
        said += f" The feed has been unreachable since {_moment(status.failing_since)}."
    if status.undelivered:
        said += f" Not yet delivered: {counted(status.undelivered, 'message')}."
    if status.unalerted:
        said += f" Listed, but not yet estimated: {counted(status.unalerted, 'earthquake')}."
    return said


def _moment(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M} UTC"

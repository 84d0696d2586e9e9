"""Stored alerts and their track record as text."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby
from typing import Any

from registry.alerts.records import (
    LIVE,
    WITHDRAWN,
    Alert,
    AlertList,
    Count,
    FullAlert,
    History,
)
from registry.alerts.track_record import GROUPS, Score, TrackRecord
from registry.alerts.wording import status_text
from registry.cli.output import printable, table
from registry.cli.views.estimates import in_full
from registry.display import counted, listed, rough, shortened
from registry.domain.outcomes import RecordedLoss
from registry.loss.verification import Alarms


def line(alert: Alert) -> str:
    return printable(
        f"{alert.issued_at:%Y-%m-%d %H:%M:%S} {alert.event_id} #{alert.number} {_colour(alert)}: "
        f"{_event(alert)}. {alert.cause}"
    )


def listing(found: AlertList) -> Iterator[str]:
    if found.alerts:
        header = "event", "time (UTC)", "earthquake", "shaken", "alert", ">deaths", "from", "USGS"
        rows = (
            (
                alert.event_id,
                _minute(alert.time),
                shortened(_event(alert), 36),
                listed(alert.countries, 3),
                _colour(alert),
                _deaths(alert),
                alert.source,
                alert.usgs_alert,
            )
            for alert in found.alerts
        )
        yield table(header, rows)
        yield ""
    if len(found.alerts) < found.total:
        yield f"Listed {len(found.alerts):,} of {found.total:,} events; see --limit and --offset."
    elif not found.alerts:
        yield "There are no alerts to list."
    yield status_text(found)


def alert_in_full(alert: FullAlert) -> Iterator[str]:
    if alert.status == WITHDRAWN:
        yield printable(f"WITHDRAWN. {alert.cause} What follows no longer holds.\n")
    yield from in_full(alert.estimate)
    timing = "" if alert.timing == LIVE else f" ({alert.timing})"
    issued = f"issued at {_minute(alert.issued_at)} UTC{timing}"
    yield "\n" + printable(f"Alert {alert.number} of {alert.event_id}, {issued}. {alert.cause}")


def history(found: History) -> Iterator[str]:
    yield from alert_in_full(found.alerts[-1])
    if found.ids[1:]:
        yield printable(f"Its ids are {', '.join(found.ids)}.")
    rows = (
        (a.number, _minute(a.issued_at), _colour(a), _deaths(a), a.usgs_alert, a.cause)
        for a in found.alerts
    )
    yield "\n" + table((">alert", "issued (UTC)", "colour", ">deaths", "USGS", "why"), rows)
    if found.counts:
        header = ">count", "as of (UTC)", ">deaths", "source", "entered by", ""
        yield "\n" + table(header, map(_count_row, found.counts))
    if found.deliveries:
        sent = ((d.number, d.target, d.status, _minute(d.sent_at)) for d in found.deliveries)
        yield "\n" + table((">alert", "target", "message", "sent (UTC)"), sent)
    if toll := found.toll:
        exact = toll.low if toll.low == toll.high else None
        deaths = RecordedLoss(None, exact, deaths_range=(toll.low, toll.high)).deaths_text()
        yield f"\nRecorded deaths from shaking{'' if toll.final else ', so far'}: {deaths}."


def track_record(record: TrackRecord) -> Iterator[str]:
    yield f"Alerted: {counted(record.events, 'event')}. Waiting for a toll: {record.waiting:,}."
    yield from (f"{count:,} left out: {why}." for why, count in record.left_out.items())
    if record.median_delay_seconds is not None and record.longest_delay_seconds is not None:
        yield (
            f"From origin to first live alert: {record.median_delay_seconds / 60:.1f} minutes at "
            f"the median, and {record.longest_delay_seconds / 60:.1f} at the most."
        )
    for group, scores in groupby(record.scores, key=lambda score: score.group):
        yield f"\n{GROUPS[group]}"
        yield _scores(list(scores))
    if record.scores:
        yield "\nRPS is the ranked probability score: lower is better. A colour is deserved from 1,"
        yield "100 and 1,000 deaths. The headline and USGS's colour also weigh economic loss."
    else:
        yield "Nothing can be scored yet. `watch` issues alerts, and `sync` brings tolls."


def score_rows(record: TrackRecord) -> list[dict[str, Any]]:
    return [
        {
            "group": score.group,
            "which": score.which,
            "events": score.result.events,
            "rps": score.result.rps,
            "usual_odds_rps": score.usual_odds_rps,
            "expected": {count.at_least: count.expected for count in score.result.counts},
            "observed": {count.at_least: count.observed for count in score.result.counts},
            "usgs_events": score.usgs_events,
        }
        | {
            f"{name}_{a.colour}": {
                "caught": a.caught,
                "missed": a.deserved - a.caught,
                "false_alarms": a.false_alarms,
            }
            for name, alarms in _alarms(score).items()
            for a in alarms
        }
        for score in record.scores
    ]


def _alarms(score: Score) -> dict[str, Sequence[Alarms]]:
    return {
        "deaths": score.result.alarms,
        "headline": score.headline,
        "usgs": score.usgs,
        "ours_beside_usgs": score.ours_beside_usgs,
    }


def _scores(scores: Sequence[Score]) -> str:
    columns = [_cells(score) for score in scores]
    names = dict.fromkeys(name for column in columns for name in column)
    rows = ((name, *(column.get(name) for column in columns)) for name in names)
    return table(("", *(f">{score.which} alert" for score in scores)), rows)


def _cells(score: Score) -> dict[str, str]:
    cells = {
        "events": f"{score.result.events:,}",
        "RPS": f"{score.result.rps:.4f}",
        "RPS of the usual odds": f"{score.usual_odds_rps:.4f}",
    }
    for count in score.result.counts[:4]:
        outcome = f"{count.expected:,.1f} expected, {count.observed:,} observed"
        cells[f"tolls of {count.at_least:,} or more"] = outcome
    titled = {"for deaths": score.result.alarms, "headline": score.headline}
    cells |= _alarm_cells(titled)
    if score.usgs_events:
        cells["events with a colour from USGS"] = f"{score.usgs_events:,}"
        cells |= _alarm_cells({"from USGS": score.usgs, "of ours on those": score.ours_beside_usgs})
    return cells


def _alarm_cells(titled: dict[str, tuple[Alarms, ...]]) -> dict[str, str]:
    return {
        f"{a.colour} {title}": (
            f"{a.caught} caught, {a.deserved - a.caught} missed, {a.false_alarms} false"
        )
        for title, alarms in titled.items()
        for a in alarms
    }


def _count_row(count: Count) -> tuple[object, ...]:
    standing = "withdrawn" if count.withdrawn_at else ""
    when = _minute(count.reported_at)
    return count.id, when, f"{count.deaths:,}", count.source, count.entered_by, standing


def _colour(alert: Alert) -> str:
    marks = [
        WITHDRAWN if alert.status == WITHDRAWN else alert.alert,
        "tsunami?" if alert.tsunami and alert.status != WITHDRAWN else None,
        None if alert.timing == LIVE else alert.timing,
    ]
    return ", ".join(filter(None, marks))


def _event(alert: Alert) -> str:
    size = None if alert.magnitude is None else f"M{alert.magnitude:.1f}"
    return " ".join(filter(None, (size, alert.name)))


def _deaths(alert: Alert) -> str:
    if alert.status == WITHDRAWN:
        return ""
    if alert.deaths_p10 is None or alert.deaths_p90 is None or alert.deaths_p90 < 1:
        return rough(alert.deaths)
    return f"{rough(alert.deaths)} ({rough(alert.deaths_p10)} to {rough(alert.deaths_p90)})"


def _minute(time: datetime | None) -> str:
    return f"{time:%Y-%m-%d %H:%M}" if time else ""

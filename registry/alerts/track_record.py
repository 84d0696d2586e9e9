"""Set the stored alerts against the tolls that were recorded later."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from statistics import median
from typing import NamedTuple

import numpy as np

from registry.alerts.outcomes import WAITING, tolls_between
from registry.alerts.records import ISSUED, LATE, LIVE, REPLAY, Toll
from registry.arrays import Ints
from registry.db.connection import Connection
from registry.fitting.reliability import Reliability, reliability_of
from registry.loss.alerts import ALERTS
from registry.loss.verification import (
    COLOUR_COLUMNS,
    Alarms,
    Verification,
    alarms,
    ranked_probability_scores,
    reached,
    usual_odds,
    verify,
)

COUNT, EARLY = "count", "early toll"
GROUPS = {
    LIVE: "Events that were alerted within an hour, before any outcome was known.",
    EARLY: "Live alerts whose toll is not final. Harm is recorded first, so this is biased.",
    LATE: "Events that were first alerted more than an hour after they struck.",
    REPLAY: "Past events that were replayed. The versions may have been fitted on them.",
    COUNT: "Alerts that were updated by an early count of deaths.",
}
_LEVELS = {colour: level for level, colour in enumerate(ALERTS)}
_LEVELS["pending"] = _LEVELS["orange"]


@dataclass(frozen=True)
class Score:
    group: str
    which: str
    """The `first` or the `last` alert of each event."""
    result: Verification
    """Its alarms are those of the colour for deaths, as in a backtest."""
    usual_odds_rps: float
    headline: tuple[Alarms, ...]
    usgs_events: int
    usgs: tuple[Alarms, ...]
    ours_beside_usgs: tuple[Alarms, ...]
    """The headline colour, on the events for which USGS had one. `pending` counts as orange."""
    reliability: list[Reliability]


@dataclass(frozen=True)
class TrackRecord:
    events: int
    waiting: int
    left_out: dict[str, int]
    median_delay_seconds: float | None
    longest_delay_seconds: float | None
    """From the origin to the first alert, of the live events."""
    scores: list[Score]


class _Said(NamedTuple):
    event_id: str
    status: str
    timing: str
    time: datetime
    issued_at: datetime
    alert: str
    deaths_alert: str
    usgs_alert: str | None
    chances: list[float]
    reported_deaths: int | None
    merged_into: str | None


def track_record(connection: Connection) -> TrackRecord:
    histories = defaultdict(list)
    query = f"SELECT {', '.join(_Said._fields)} FROM api.alert_history ORDER BY event_id, number"
    for said in map(_Said._make, connection.execute(query)):
        histories[said.event_id].append(said)
    times = [history[-1].time for history in histories.values()]
    tolls = tolls_between(connection, min(times), max(times)) if times else {}
    left_out, groups = Counter[str](), defaultdict[str, list[tuple[list[_Said], Toll]]](list)
    for event, history in histories.items():
        toll = tolls.get(event) or _why_withdrawn(history[-1])
        if isinstance(toll, str):
            left_out[toll] += 1
            continue
        by_group = defaultdict(list)
        for said in history:
            if said.status == ISSUED:
                by_group[_group(said, toll)].append(said)
        for group, alerts in by_group.items():
            groups[group].append((alerts, toll))
    delays = [
        (history[0].issued_at - history[-1].time).total_seconds()
        for history in histories.values()
        if history[0].timing == LIVE
    ]
    return TrackRecord(
        events=len(histories),
        waiting=left_out.pop(WAITING, 0),
        left_out=dict(left_out.most_common()),
        median_delay_seconds=median(delays) if delays else None,
        longest_delay_seconds=max(delays, default=None),
        scores=[
            _score(group, which, [(alerts[at], toll) for alerts, toll in groups[group]])
            for group in GROUPS
            if group in groups
            for which, at in (("first", 0), ("last", -1))
        ],
    )


def _group(said: _Said, toll: Toll) -> str:
    if said.reported_deaths is not None:
        return COUNT
    return EARLY if said.timing == LIVE and not toll.final else said.timing


def _why_withdrawn(said: _Said) -> str:
    return "it was a duplicate" if said.merged_into else f"its {said.alert} alert was withdrawn"


def _score(group: str, which: str, pairs: Sequence[tuple[_Said, Toll]]) -> Score:
    alerts = [said for said, _ in pairs]
    low = np.array([toll.low for _, toll in pairs], dtype=float)
    high = np.array([math.inf if toll.high is None else toll.high for _, toll in pairs])
    chances, outcomes = np.array([said.chances for said in alerts]), reached(low, high)
    headline = _levels([said.alert for said in alerts])
    with_usgs = np.array([said.usgs_alert is not None for said in alerts])
    usgs = _levels([said.usgs_alert for said in alerts if said.usgs_alert])
    return Score(
        group=group,
        which=which,
        result=verify(chances, _levels([said.deaths_alert for said in alerts]), outcomes),
        usual_odds_rps=float(ranked_probability_scores(usual_odds(outcomes), outcomes).mean()),
        headline=alarms(headline, outcomes),
        usgs_events=len(usgs),
        usgs=alarms(usgs, outcomes[with_usgs]),
        ours_beside_usgs=alarms(headline[with_usgs], outcomes[with_usgs]),
        reliability=reliability_of(chances[None, :, COLOUR_COLUMNS], low, high),
    )


def _levels(colours: Sequence[str]) -> Ints:
    return np.array([_LEVELS[colour] for colour in colours], dtype=int)

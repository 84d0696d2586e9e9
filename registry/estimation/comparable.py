"""Past earthquakes that put an estimate in perspective."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from registry.db.connection import Connection
from registry.domain.proximity import SAME_TIME
from registry.estimation.results import Estimate

_THRESHOLDS = np.array([6, 7, 8, 9])
_SHOWN = 3
_CHOSEN = "event_id = ANY (%s::text[]) AND country = ANY (%s)"


class PastEvent(NamedTuple):
    event_id: str
    name: str | None
    time: datetime
    country: str
    magnitude: float | None
    deaths: float | None
    loss_usd: float | None
    mmi: Sequence[float]
    people: Sequence[float]

    def exposed(self, lowest: float) -> float:
        return sum(n for step, n in zip(self.mmi, self.people, strict=True) if step >= lowest)


def past_events(connection: Connection, countries: Collection[str]) -> list[PastEvent]:
    """Those with a recorded loss. Three queries, since the planner cannot size up these views."""
    query = "SELECT DISTINCT event_id FROM unnest(%s::text[]) AS code, api.find_events(code)"
    chosen = [name for (name,) in connection.execute(query, [list(countries)])], list(countries)
    losses = connection.execute(
        "SELECT event_id, name, time, country, magnitude, deaths, loss_usd FROM api.events "
        f"WHERE {_CHOSEN} AND num_nonnulls(deaths, loss_usd) > 0 AND NOT excluded",
        chosen,
    ).fetchall()
    rows = connection.execute(
        f"SELECT event_id, country, mmi, people FROM api.exposure WHERE {_CHOSEN}", chosen
    )
    exposure = {row[:2]: row[2:] for row in rows}
    return [
        PastEvent(*row, *exposure[key]) for row in losses if (key := (row[0], row[3])) in exposure
    ]


def most_alike(estimate: Estimate, events: Sequence[PastEvent]) -> list[PastEvent]:
    """In the worst-hit country, nearest in the logarithm of people at VI, VII, VIII and IX up."""
    country = _worst_hit(estimate)
    counts = estimate.exposure.get(country or "", {})
    own = _profile(list(counts), list(counts.values()))
    others = [
        event
        for event in events
        if event.country == country
        and event.event_id != estimate.event_id
        and (estimate.time is None or event.time < estimate.time - SAME_TIME)
    ]
    others.sort(key=lambda e: (np.abs(_profile(e.mmi, e.people) - own).sum(), e.time))
    return others[:_SHOWN]


def past_events_for(connection: Connection, estimate: Estimate) -> list[PastEvent]:
    """Only those that `most_alike` would choose from."""
    return past_events(connection, [country] if (country := _worst_hit(estimate)) else [])


def _worst_hit(estimate: Estimate) -> str | None:
    return next(iter(estimate.fatality.by_country), estimate.fatality.zeta_country)


def _profile(mmi: Sequence[float], people: Sequence[float]) -> np.ndarray:
    return np.asarray(np.log10(1_000 + np.array(people) @ (np.array(mmi)[:, None] >= _THRESHOLDS)))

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
    """Those with a recorded loss. Two queries, since the planner cannot size up these views."""
    losses = connection.execute(
        "SELECT event_id, name, time, country, magnitude, deaths, loss_usd FROM api.events "
        "WHERE country = ANY (%s) AND num_nonnulls(deaths, loss_usd) > 0 AND NOT excluded",
        [list(countries)],
    ).fetchall()
    rows = connection.execute(
        "SELECT event_id, country, mmi, people FROM api.exposure WHERE country = ANY (%s)",
        [list(countries)],
    )
    exposure = {row[:2]: row[2:] for row in rows}
    return [
        PastEvent(*row, *exposure[key]) for row in losses if (key := (row[0], row[3])) in exposure
    ]


def most_alike(estimate: Estimate, events: Sequence[PastEvent]) -> list[PastEvent]:
    """In the worst-hit country, nearest in the logarithm of people at VI, VII, VIII and IX up."""
    country = next(iter(estimate.fatality.by_country), estimate.fatality.zeta_country)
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


def _profile(mmi: Sequence[float], people: Sequence[float]) -> np.ndarray:
    return np.asarray(np.log10(1_000 + np.array(people) @ (np.array(mmi)[:, None] >= _THRESHOLDS)))

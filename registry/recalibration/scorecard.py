"""A backtest's results: measures side by side, in total and by country."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from registry.arrays import Bools, Floats
from registry.calibration.scoring import (
    LARGE_LOSS,
    Interval,
    confusion,
    event_scores,
    mean_score,
    paired_difference,
)
from registry.display import counted
from registry.domain.facts import Observation
from registry.domain.kinds import Kind
from registry.errors import RefusedError
from registry.loss.alerts import ALERT_EDGES, ALERTS, Forecast


class Entrant(NamedTuple):
    name: str
    held_out: bool
    figures: Floats
    """The estimate, and its forecast's median and ζ; each by draws by events."""
    seen: Bools


@dataclass(frozen=True)
class Score:
    """One version's or method's measures: means over the events, and over a method's draws."""

    name: str
    held_out: bool
    measures: dict[str, float | None]
    differences: dict[str, Interval | None]
    """From the backtest's baseline, for each measure."""
    confusion: dict[str, dict[str, float]]
    """Events by recorded alert, then by estimated alert."""
    by_country: dict[str, dict[str, float | None]]
    fitted_on: tuple[str, ...]
    """Scored events that it had seen. A method sees one only through a curve that it inherits."""


@dataclass(frozen=True)
class Backtest:
    catalog_revision: int
    unit: str
    scheme: str | None
    """How events were held out from methods."""
    events: dict[str, int]
    """How many were scored: all, non-zero, large (100 or more) and red."""
    events_by_country: dict[str, int]
    baseline: str
    """The first of several methods, or else the first version."""
    scores: tuple[Score, ...]
    notes: tuple[str, ...]


def scorecard(
    kind: Kind,
    revision: int,
    scheme: str | None,
    events: Sequence[Observation],
    entrants: Sequence[Entrant],
    notes: list[str],
) -> Backtest:
    covered = np.all([~np.isnan(entrant.figures[0]).any(axis=0) for entrant in entrants], axis=0)
    if not covered.any():
        raise RefusedError("there is nothing to score: those countries have no building inventory")
    if missing := int(np.count_nonzero(~covered)):
        notes.append(
            f"Left out: {counted(missing, 'event')} in countries with no building inventory."
        )
    events = [event for event, keep in zip(events, covered, strict=True) if keep]
    entrants = [e._replace(figures=e.figures[..., covered], seen=e.seen[covered]) for e in entrants]
    observed = np.array([event.loss for event in events]) / kind.unit
    rows_of = defaultdict(list)
    for row, event in enumerate(events):
        rows_of[event.country].append(row)
    rows_by_size = dict(sorted(rows_of.items(), key=lambda item: (-len(item[1]), item[0])))
    per_event = {entrant.name: _event_scores(kind, entrant, observed) for entrant in entrants}
    methods = [entrant for entrant in entrants if entrant.held_out]
    baseline = (methods if len(methods) > 1 else entrants)[0].name

    def score(entrant: Entrant) -> Score:
        own, estimated = per_event[entrant.name], entrant.figures[0] / kind.unit
        table = (confusion(estimated, observed) / len(estimated)).tolist()
        compared = {} if entrant.name == baseline else own
        return Score(
            entrant.name,
            entrant.held_out,
            {name: mean_score(values) for name, values in own.items()},
            {name: paired_difference(own[name], per_event[baseline][name]) for name in compared},
            {
                alert: dict(zip(ALERTS, row, strict=True))
                for alert, row in zip(ALERTS, table, strict=True)
            },
            {
                country: {name: mean_score(values[rows]) for name, values in own.items()}
                for country, rows in rows_by_size.items()
            },
            tuple(events[row].origin.event for row in np.flatnonzero(entrant.seen).tolist()),
        )

    sizes = {"all": observed >= 0, "nonzero": observed > 0, "large": observed >= LARGE_LOSS}
    sizes["red"] = observed >= ALERT_EDGES[-1]
    return Backtest(
        revision,
        "million USD" if kind.in_dollars else "deaths",
        scheme,
        {name: int(np.count_nonzero(rows)) for name, rows in sizes.items()},
        {country: len(rows) for country, rows in rows_by_size.items()},
        baseline,
        tuple(map(score, entrants)),
        tuple(notes),
    )


def _event_scores(kind: Kind, entrant: Entrant, observed: Floats) -> dict[str, Floats]:
    estimated, median, zeta = entrant.figures
    scores = event_scores(
        estimated / kind.unit, Forecast(median, zeta), observed, whole_numbers=not kind.in_dollars
    )
    return {name: values.mean(axis=0) for name, values in scores.items()}

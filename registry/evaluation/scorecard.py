"""A backtest's results: measures side by side, in total and by country."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from registry.arrays import Bools, Floats
from registry.display import counted
from registry.domain.facts import Observation
from registry.domain.kinds import Kind
from registry.errors import RefusedError
from registry.estimation.hindcast import Predictions
from registry.fitting.chance import Interval, intervals
from registry.fitting.reliability import Coverage, Reliability, coverage_by_size, reliability
from registry.fitting.scoring import LARGE_LOSS, confusion, event_scores, mean_score
from registry.loss.alerts import ALERT_EDGES, ALERTS


class Entrant(NamedTuple):
    name: str
    held_out: bool
    figures: Floats
    """The three fields of `Predictions`, each by draws by events."""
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
    """Scored events that it had seen. A method sees one only through an anchor, or a curve that
    it inherits."""
    coverage_by_estimate: dict[str, Coverage] = field(default_factory=dict)
    """How often the 80 % range held the recorded loss, by the size of the estimate."""
    reliability: tuple[Reliability, ...] = ()


@dataclass(frozen=True)
class Backtest:
    catalog_revision: int
    unit: str
    scheme: str | None
    """How events were held out from methods."""
    events: dict[str, int]
    """How many were scored: all, non-zero, large (100 or more), red, and ranges."""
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
    observed, high = scored_ends(kind, events)
    rows_of = defaultdict(list)
    for row, event in enumerate(events):
        rows_of[event.country].append(row)
    rows_by_size = dict(sorted(rows_of.items(), key=lambda item: (-len(item[1]), item[0])))
    per_draw = {
        entrant.name: scores_of(kind, Predictions(*entrant.figures), observed, high)
        for entrant in entrants
    }
    per_event = {
        name: {measure: values.mean(axis=0) for measure, values in scores.items()}
        for name, scores in per_draw.items()
    }
    methods = [entrant for entrant in entrants if entrant.held_out]
    baseline = (methods if len(methods) > 1 else entrants)[0].name

    pairs = [(name, m) for name, scores in per_event.items() for m in scores if name != baseline]
    gaps = intervals([per_event[name][m] - per_event[baseline][m] for name, m in pairs])
    differences = dict(zip(pairs, gaps, strict=True))

    def score(entrant: Entrant) -> Score:
        own, predictions = per_event[entrant.name], Predictions(*entrant.figures)
        estimated = predictions.estimate
        table = (confusion(estimated, observed) / len(estimated)).tolist()
        return Score(
            name=entrant.name,
            held_out=entrant.held_out,
            measures={name: mean_score(values) for name, values in own.items()},
            differences={m: gap for (name, m), gap in differences.items() if name == entrant.name},
            confusion={
                alert: dict(zip(ALERTS, row, strict=True))
                for alert, row in zip(ALERTS, table, strict=True)
            },
            by_country={
                country: {name: mean_score(values[rows]) for name, values in own.items()}
                for country, rows in rows_by_size.items()
            },
            fitted_on=tuple(
                events[at].origin.event for at in np.flatnonzero(entrant.seen).tolist()
            ),
            coverage_by_estimate=coverage_by_size(estimated, per_draw[entrant.name]["coverage_80"]),
            reliability=tuple(reliability(predictions.forecast, observed, high)),
        )

    sizes = {"all": observed >= 0, "nonzero": observed > 0, "large": observed >= LARGE_LOSS}
    sizes["red"] = observed >= ALERT_EDGES[-1]
    sizes["ranges"] = np.array([event.high is not None for event in events])
    return Backtest(
        revision,
        kind.unit.size_name,
        scheme,
        {name: int(np.count_nonzero(rows)) for name, rows in sizes.items()},
        {country: len(rows) for country, rows in rows_by_size.items()},
        baseline,
        tuple(map(score, entrants)),
        tuple(notes),
    )


def scored_ends(kind: Kind, events: Sequence[Observation]) -> tuple[Floats, Floats]:
    """The least and the most that each loss is taken to be, in deaths or million USD.

    NOAA's silence counts as no deaths, which it is for 49 events in 50. As a range it would leave
    the chance of a death to be judged on harmful events alone.
    """
    low = np.array([event.loss for event in events], dtype=float)
    high = np.array([e.loss if e.high is None or e.silent else e.high for e in events], dtype=float)
    return low / kind.unit.size, high / kind.unit.size


def scores_of(kind: Kind, predictions: Predictions, low: Floats, high: Floats) -> dict[str, Floats]:
    return event_scores(
        predictions.estimate,
        predictions.forecast,
        low,
        whole_numbers=kind.unit.whole_numbers,
        high=high,
    )

"""A backtest's results: measures side by side, in total and by country."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from math import isinf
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
from registry.fitting.scoring import LARGE_LOSS, MATTERS_FROM, confusion, event_scores, mean_score
from registry.loss import verification
from registry.loss.alerts import ALERT_EDGES, ALERTS, alert_level
from registry.loss.verification import TOLLS, Alarms, Count


class Entrant(NamedTuple):
    name: str
    held_out: bool
    figures: Floats
    """The three fields of `Predictions`, each by draws by events."""
    seen: Bools

    @property
    def estimate(self) -> Floats:
        """Of each event: the median over the draws."""
        return np.asarray(np.median(Predictions(*self.figures).estimate, axis=0))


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
    counts: tuple[Count, ...] = ()
    alarms: tuple[Alarms, ...] = ()
    """Of a method's median estimate over the draws."""


@dataclass(frozen=True)
class UsualOdds:
    """The forecast that needs no model: each event gets the share of events that reached a loss."""

    chances: dict[str, float]
    """Of the events before the split, if there is one, and otherwise of those that are scored."""
    rps: float


@dataclass(frozen=True, kw_only=True)
class ScoredEvent:
    """One version's or method's forecast of one loss, in the backtest's unit."""

    name: str
    event_id: str
    time: datetime
    country: str
    area: str
    estimate: float
    alert: str
    recorded_low: float
    recorded_high: float | None
    """None for a range with no upper end."""
    rps: float | None
    seen: bool


@dataclass(frozen=True)
class Backtest:
    catalog_revision: int
    unit: str
    scheme: str | None
    """How events were held out from methods."""
    events: dict[str, int]
    """How many were scored: all, non-zero, large (100 or more), red, ranges, and `estimated_10`,
    which some version or method estimated at 10 or more."""
    events_by_country: dict[str, int]
    baseline: str
    """The first of several methods, or else the first version."""
    scores: tuple[Score, ...]
    notes: tuple[str, ...]
    usual_odds: UsualOdds | None = None
    scored_events: tuple[ScoredEvent, ...] = ()
    """Filled only on request."""


def scorecard(
    kind: Kind,
    revision: int,
    scheme: str | None,
    events: Sequence[Observation],
    entrants: Sequence[Entrant],
    notes: list[str],
    *,
    earlier: Sequence[Observation],
    list_events: bool,
) -> Backtest:
    """`earlier` are the events before a split."""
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
    # A stratum chosen by the loss would reward estimates that are too high.
    alarming = np.any([entrant.estimate >= MATTERS_FROM for entrant in entrants], axis=0)
    for scores in per_event.values():
        for measure in ("rps", "within_10x"):
            scores[f"{measure}_estimated_10"] = np.where(alarming, scores[measure], np.nan)
    outcomes = verification.reached(observed, high)
    methods = [entrant for entrant in entrants if entrant.held_out]
    baseline = (methods if len(methods) > 1 else entrants)[0].name

    pairs = [(name, m) for name, scores in per_event.items() for m in scores if name != baseline]
    gaps = intervals([per_event[name][m] - per_event[baseline][m] for name, m in pairs])
    differences = dict(zip(pairs, gaps, strict=True))

    def score(entrant: Entrant) -> Score:
        own, predictions = per_event[entrant.name], Predictions(*entrant.figures)
        estimated = predictions.estimate
        table = (confusion(estimated, observed) / len(estimated)).tolist()
        chances = (1 - predictions.forecast.below(TOLLS)).mean(axis=0)
        verified = verification.verify(chances, alert_level(entrant.estimate), outcomes)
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
            counts=() if np.isnan(chances).any() else verified.counts,
            alarms=verified.alarms,
        )

    sizes = {"all": observed >= 0, "nonzero": observed > 0, "large": observed >= LARGE_LOSS}
    sizes["red"] = observed >= ALERT_EDGES[-1]
    sizes["ranges"] = np.array([event.high is not None for event in events])
    sizes["estimated_10"] = alarming
    listed = (row for e in entrants for row in _listed(kind, events, e, per_event[e.name]["rps"]))
    return Backtest(
        catalog_revision=revision,
        unit=kind.unit.size_name,
        scheme=scheme,
        events={name: int(np.count_nonzero(rows)) for name, rows in sizes.items()},
        events_by_country={country: len(rows) for country, rows in rows_by_size.items()},
        baseline=baseline,
        scores=tuple(map(score, entrants)),
        notes=tuple(notes),
        usual_odds=_usual_odds(kind, earlier or events, outcomes),
        scored_events=tuple(listed) if list_events else (),
    )


def _usual_odds(kind: Kind, known: Sequence[Observation], outcomes: Floats) -> UsualOdds:
    odds = verification.usual_odds(verification.reached(*scored_ends(kind, known)))
    rps = verification.ranked_probability_scores(odds, outcomes).mean()
    return UsualOdds(dict(zip(map(str, TOLLS), odds.tolist(), strict=True)), float(rps))


def _listed(
    kind: Kind, events: Sequence[Observation], entrant: Entrant, rps: Floats
) -> Iterator[ScoredEvent]:
    lows, highs = scored_ends(kind, events)
    estimates = entrant.estimate
    for row, event in enumerate(events):
        yield ScoredEvent(
            name=entrant.name,
            event_id=event.origin.event,
            time=event.origin.time,
            country=event.country,
            area=event.exposure.area,
            estimate=float(estimates[row]),
            alert=ALERTS[int(alert_level(estimates[row]))],
            recorded_low=float(lows[row]),
            recorded_high=None if isinf(highs[row]) else float(highs[row]),
            rps=None if np.isnan(rps[row]) else float(rps[row]),
            seen=bool(entrant.seen[row]),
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

"""How well forecasts did against recorded losses, in deaths or million USD."""

from dataclasses import dataclass

import numpy as np

from registry.arrays import Floats, Ints
from registry.loss.alerts import ALERT_EDGES, ALERTS, Forecast, alert_level

LARGE_LOSS = 100
_BOOTSTRAP_DRAWS = 2_000
_RED = ALERTS.index("red")


def ranked_probability_score(forecast: Forecast, observed: Floats) -> Floats:
    """Each event's RPS over the three alert edges; lower is better."""
    was_below = observed[..., None] < np.array(ALERT_EDGES)
    return np.asarray(((forecast.below(ALERT_EDGES) - was_below) ** 2).sum(axis=-1))


def log_error(estimated: Floats, observed: Floats) -> Floats:
    """log10((E + 0.5)/(O + 0.5)).

    >>> log_error(np.array([4.5]), np.array([0.0])).tolist()
    [1.0]
    """
    return np.asarray(np.log10((estimated + 0.5) / (observed + 0.5)))


def event_scores(
    estimated: Floats, forecast: Forecast, observed: Floats, *, whole_numbers: bool
) -> dict[str, Floats]:
    """Every measure for every event; NaN where a measure does not apply to the event.

    A measure is the mean of its scores. For `whole_numbers` (deaths) p10 is rounded down.
    """
    error = log_error(estimated, observed)
    close = np.abs(error) <= 1
    low = np.floor(forecast.p10) if whole_numbers else forecast.p10
    covered = (low <= observed) & (observed <= forecast.p90)
    called, true = alert_level(estimated), alert_level(observed)
    return {
        "rps": ranked_probability_score(forecast, observed),
        "log_error": np.abs(error),
        "bias": error,
        "within_10x": close.astype(float),
        "within_10x_nonzero": np.where(observed > 0, close, np.nan),
        "within_10x_large": np.where(observed >= LARGE_LOSS, close, np.nan),
        "right_alert": (called == true).astype(float),
        "missed_red": np.where(true == _RED, called < _RED, np.nan),
        "coverage_80": np.where(np.isnan(forecast.zeta), np.nan, covered),
        "width_80": log_error(forecast.p90, forecast.p10),
    }


def mean_score(scores: Floats) -> float | None:
    """The mean over the events that a measure applies to; None if there are none."""
    known = scores[~np.isnan(scores)]
    return float(known.mean()) if len(known) else None


def confusion(estimated: Floats, observed: Floats) -> Ints:
    """Counts of events by recorded alert (rows) and estimated alert (columns)."""
    cells = alert_level(observed) * len(ALERTS) + alert_level(estimated)
    return np.bincount(cells.ravel(), minlength=len(ALERTS) ** 2).reshape(len(ALERTS), -1)


@dataclass(frozen=True)
class Interval:
    """A mean difference with its 95 % bootstrap interval."""

    mean: float
    low: float
    high: float


def paired_difference(scores: Floats, baseline: Floats) -> Interval | None:
    """Scores minus the baseline's on the same events, which are resampled with a fixed seed."""
    gaps = scores - baseline
    gaps = gaps[~np.isnan(gaps)]
    if not len(gaps):
        return None
    random = np.random.default_rng(0)
    means = [
        gaps[random.integers(len(gaps), size=len(gaps))].mean() for _ in range(_BOOTSTRAP_DRAWS)
    ]
    low, high = np.quantile(means, [0.025, 0.975])
    return Interval(float(gaps.mean()), float(low), float(high))

"""How well forecasts did against recorded losses, in deaths or million USD."""

import numpy as np

from registry.arrays import Floats, Ints
from registry.loss.alerts import ALERT_EDGES, ALERTS, Forecast, alert_level

LARGE_LOSS = 100
MATTERS_FROM = 10
"""Estimates from here up are those whose range decides what is done."""
_RED = ALERTS.index("red")


def ranked_probability_score(
    forecast: Forecast, observed: Floats, high: Floats | None = None
) -> Floats:
    """Each event's RPS over the three alert edges; lower is better.

    With `high`, each loss is a range from `observed` up, and an edge inside it is not scored.
    """
    was_below = observed[..., None] < np.array(ALERT_EDGES)
    squares = (forecast.below(ALERT_EDGES) - was_below) ** 2
    if high is not None:
        squares *= was_below == (high[..., None] < np.array(ALERT_EDGES))
    return np.asarray(squares.sum(axis=-1))


def log_error(estimated: Floats, observed: Floats) -> Floats:
    """log10((E + 0.5)/(O + 0.5)).

    >>> log_error(np.array([4.5]), np.array([0.0])).tolist()
    [1.0]
    """
    return np.asarray(np.log10((estimated + 0.5) / (observed + 0.5)))


def event_scores(
    estimated: Floats,
    forecast: Forecast,
    observed: Floats,
    *,
    whole_numbers: bool,
    high: Floats | None = None,
) -> dict[str, Floats]:
    """Every measure for every event; NaN where a measure does not apply to the event.

    A measure is the mean of its scores. For `whole_numbers` (deaths) p10 is rounded down. With
    `high`, each loss is a range from `observed` up: an estimate is judged by the nearest loss
    within it, and it tells nothing of coverage.
    """
    high = observed if high is None else high
    nearest = np.clip(np.nan_to_num(estimated), observed, high)
    error = log_error(estimated, nearest)
    close = np.abs(error) <= 1
    low = np.floor(forecast.p10) if whole_numbers else forecast.p10
    covered = (low <= observed) & (observed <= forecast.p90)
    coverage = np.where(np.isnan(forecast.zeta) | (high > observed), np.nan, covered)
    called = alert_level(estimated)
    return {
        "rps": ranked_probability_score(forecast, observed, high),
        "log_error": np.abs(error),
        "bias": error,
        "within_10x": close.astype(float),
        "within_10x_nonzero": np.where(observed > 0, close, np.nan),
        "within_10x_large": np.where(observed >= LARGE_LOSS, close, np.nan),
        "right_alert": (called == alert_level(nearest)).astype(float),
        "missed_red": np.where(alert_level(observed) == _RED, called < _RED, np.nan),
        "coverage_80": coverage,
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

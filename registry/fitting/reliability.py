"""Whether a forecast's ranges and chances mean what they say."""

from dataclasses import dataclass

import numpy as np

from registry.arrays import Bools, Floats
from registry.fitting.scoring import MATTERS_FROM, mean_score
from registry.loss.alerts import ALERT_EDGES, Forecast

_SIZES = {
    "below_1": (0, 1),
    "1_to_10": (1, 10),
    "10_to_100": (10, 100),
    "100_or_more": (100, np.inf),
    "10_or_more": (MATTERS_FROM, np.inf),
}
_CHANCE_EDGES = (0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9)


@dataclass(frozen=True)
class Coverage:
    events: float
    share: float | None
    """Of the events whose recorded loss lay within the 80 % range."""


@dataclass(frozen=True)
class Reliability:
    """Events that were given much the same chance of reaching `edge`, and how many did."""

    edge: int
    events: float
    forecast: float
    recorded: float


def coverage_by_size(estimated: Floats, covered: Floats) -> dict[str, Coverage]:
    """By the size of the estimate. Both are draws by events, and counts are of a mean draw."""
    found = {}
    for name, (low, high) in _SIZES.items():
        among = covered[(low <= estimated) & (estimated < high) & ~np.isnan(covered)]
        found[name] = Coverage(len(among) / len(estimated), mean_score(among))
    return found


def reliability(forecast: Forecast, low: Floats, high: Floats) -> list[Reliability]:
    return reliability_of(1 - forecast.below(ALERT_EDGES), low, high)


def reliability_of(chances: Floats, low: Floats, high: Floats) -> list[Reliability]:
    """At each alert edge, of the losses that are known to lie on one side of it.

    `chances` are draws by events by edges.
    """
    found = []
    for at, edge in enumerate(ALERT_EDGES):
        chance = chances[..., at]
        reached = np.broadcast_to(low >= edge, chance.shape)
        known: Bools = (reached | (high < edge)) & ~np.isnan(chance)
        groups = np.digitize(chance, _CHANCE_EDGES)
        for group in np.unique(groups[known]).tolist():
            rows = known & (groups == group)
            events = int(np.count_nonzero(rows)) / len(chance)
            said, seen = float(chance[rows].mean()), float(reached[rows].mean())
            found.append(Reliability(edge, events, said, seen))
    return found

"""Whether a difference between two sets of scores on the same events is beyond chance."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from registry.arrays import Floats

_FEWEST_EVENTS = 5
"""Resampling fewer says next to nothing of how their mean varies."""
_BOOTSTRAP_DRAWS = 2_000
_PICKS_AT_ONCE = 200_000


@dataclass(frozen=True)
class Interval:
    """A mean difference with its 95 % bootstrap interval, unless the events are too few."""

    mean: float
    low: float | None = None
    high: float | None = None


def intervals(differences: Sequence[Floats]) -> list[Interval | None]:
    """For each measure, from its differences event by event, which are resampled with a fixed seed.

    NaNs do not count, and measures of as many events share their draws.
    """
    known = [gaps[~np.isnan(gaps)] for gaps in differences]
    of_size = defaultdict(list)
    found = {}
    for at, gaps in enumerate(known):
        if len(gaps) >= _FEWEST_EVENTS:
            of_size[len(gaps)].append(at)
        elif len(gaps):
            found[at] = Interval(float(gaps.mean()))
    for places in of_size.values():
        means = _resampled_means(np.column_stack([known[at] for at in places]))
        lows, highs = np.quantile(means, [0.025, 0.975], axis=0).tolist()
        for at, low, high in zip(places, lows, highs, strict=True):
            found[at] = Interval(float(known[at].mean()), low, high)
    return [found.get(at) for at in range(len(known))]


def _resampled_means(gaps: Floats) -> Floats:
    """From events by measures to draws by measures."""
    random, size = np.random.default_rng(0), len(gaps)
    at_once, means = max(_PICKS_AT_ONCE // size, 1), []
    for done in range(0, _BOOTSTRAP_DRAWS, at_once):
        draws = min(at_once, _BOOTSTRAP_DRAWS - done)
        picks = random.integers(size, size=(draws, size)) + size * np.arange(draws)[:, None]
        counts = np.bincount(picks.ravel(), minlength=draws * size).reshape(draws, size)
        means.append(counts.astype(float) @ gaps / size)
    return np.concatenate(means)


def sign_test(lost: int, gained: int) -> float:
    """The chance of losing so many or more, if each were as likely to have been gained.

    >>> sign_test(lost=5, gained=0)
    0.03125
    """
    ways = sum(math.comb(lost + gained, count) for count in range(gained + 1))
    return float(ways / 2 ** (lost + gained))

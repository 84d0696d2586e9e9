"""From the curves' estimate to the chances of each toll.

A toll of n deaths stands for a value from n to n + 1, so no deaths means a value below 1.
`api.outlook` repeats these formulas in SQL.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from registry.arrays import Bools, Floats, Ints, normal_cdf
from registry.domain.curves import HIGHEST_INTENSITY, LOWEST_INTENSITY
from registry.domain.outlook import Line, Regression
from registry.loss.alerts import Z90
from registry.loss.verification import COLOUR_COLUMNS, TOLLS

FIRST_DAY_HOURS = 24.0

_SMALLEST_ESTIMATE = 0.001
_TYPICAL_WEIGHT = 10_000
_LOWEST_Z = -8.0


class Predictors(NamedTuple):
    """What is known of each earthquake beforehand."""

    estimate: Floats
    """The curves' deaths."""
    weighted_people: Floats
    shaken: Floats
    """People at intensity 5 or more."""
    aftershock: Bools

    def take(self, rows: Bools | Ints) -> "Predictors":
        return Predictors(
            estimate=self.estimate[rows],
            weighted_people=self.weighted_people[rows],
            shaken=self.shaken[rows],
            aftershock=self.aftershock[rows],
        )

    def as_main_shocks(self) -> "Predictors":
        return self._replace(aftershock=np.zeros_like(self.aftershock))


class Lognormal(NamedTuple):
    """For each earthquake, the distribution of a count that cannot exceed `most`."""

    log_median: Floats
    sigma: Floats
    most: Floats

    def chances(self) -> Floats:
        """Earthquakes by TOLLS."""
        z = (self.log_median[:, None] - np.log(TOLLS)) / self.sigma[:, None]
        return np.where(np.array(TOLLS) <= self.most[:, None], normal_cdf(z), 0.0)

    def percentiles(self) -> Floats:
        """Earthquakes by the 10th, 50th and 90th."""
        logs = self.log_median[:, None] + self.sigma[:, None] * np.array([-Z90, 0, Z90])
        return np.asarray(np.minimum(np.exp(logs), self.most[:, None]))


def intensity_weights(mmi: Floats) -> Floats:
    """One curve for all countries, exp(2 (S − 8)), which hedges against a country's own.

    >>> intensity_weights(np.array([4, 7, 8, 10])).round(2).tolist()
    [0.0, 0.14, 1.0, 7.39]
    """
    weights = np.exp(2 * (np.minimum(mmi, HIGHEST_INTENSITY) - 8))
    return np.where(mmi < LOWEST_INTENSITY, 0.0, weights)


def log_median(fit: Regression, known: Predictors) -> Floats:
    """The line bends at an estimate of one death, so the many tiny ones set only their part."""
    estimate = np.log(known.estimate + _SMALLEST_ESTIMATE)
    people = np.log((known.weighted_people + 1) / _TYPICAL_WEIGHT)
    main = (
        fit.intercept
        + fit.small_slope * np.minimum(estimate, 0)
        + fit.large_slope * np.maximum(estimate, 0)
        + fit.people_slope * people
    )
    lowered = main - fit.aftershock_drop - fit.aftershock_damping * np.maximum(main, 0)
    return np.where(known.aftershock, lowered, main)


def deaths(fit: Regression, known: Predictors) -> Lognormal:
    return Lognormal(log_median(fit, known), np.full(len(known.shaken), fit.sigma), known.shaken)


def colour_levels(chances: Floats, as_main_shock: Floats, threshold: float) -> Ints:
    """The highest colour whose chance reaches the threshold, as an index into ALERTS.

    An aftershock's deaths are often counted with its main shock's, so the fit takes it for more
    harmless than it is. It therefore loses one colour at most.
    """
    own = np.count_nonzero(chances[:, COLOUR_COLUMNS] >= threshold, axis=1)
    main = np.count_nonzero(as_main_shock[:, COLOUR_COLUMNS] >= threshold, axis=1)
    return np.asarray(np.maximum(own, main - 1))


def following(line: Line, toll: Lognormal, most: Floats) -> Lognormal:
    """A count that goes with the deaths, such as the injured, with the scatter of both.

    The line was fitted on deadly earthquakes, so it is applied to the toll given that there is
    one: to the mean and variance of the normal distribution that is truncated at one death.
    """
    z = np.maximum(toll.log_median / toll.sigma, _LOWEST_Z)
    mills = np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi) / normal_cdf(z)
    mean, variance = toll.sigma * (z + mills), toll.sigma**2 * (1 - mills * (mills + z))
    sigma = np.sqrt(line.slope**2 * variance + line.sigma**2)
    return Lognormal(line.intercept + line.slope * mean, sigma, most)


def with_count(line: Line, prior: Lognormal, count: ArrayLike, hours: ArrayLike) -> Lognormal:
    """The toll from all causes, given the deaths that were counted so many hours afterwards.

    The count's shortfall and its scatter both shrink with the root of time. It is then weighed
    against the prior by their precisions. A count from the first day is read as one of its end.
    """
    counted = np.log(np.add(count, 0.5))
    remaining = np.sqrt(FIRST_DAY_HOURS / np.maximum(hours, FIRST_DAY_HOURS))
    final = counted + remaining * (line.intercept + line.slope * np.maximum(counted, 0))
    precision, prior_precision = (remaining * line.sigma) ** -2, prior.sigma**-2
    total = precision + prior_precision
    # Once a death is counted, it no longer matters how very unlikely that was.
    expected = np.where(np.greater(count, 0), np.maximum(prior.log_median, 0), prior.log_median)
    mean = (final * precision + expected * prior_precision) / total
    # More dead than people shaken means another cause, such as a tsunami.
    most = np.where(np.greater(count, prior.most), math.inf, prior.most)
    return Lognormal(mean, total**-0.5, most)

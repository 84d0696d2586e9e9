"""Fit one basis of the outlook to earthquakes whose tolls are known."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from registry.arrays import Bools, Floats, Ints
from registry.domain.models import Model
from registry.domain.outlook import Basis, Case, Regression
from registry.estimation.outlook import predictors
from registry.estimation.rows import Rows
from registry.fitting.outlook import fit_regression
from registry.loss import outlook as formulas
from registry.loss.alerts import alert_level
from registry.loss.outlook import Predictors
from registry.loss.verification import alarms, reached

FEWEST_DEADLY = 20
_FEWEST_DISASTERS = 30
"""Tolls of 100 or more that it takes to choose a threshold. Among fewer, one can decide it."""
_THRESHOLDS = [percent / 100 for percent in range(50, 4, -1)]
_UNLIKELY = 0.1
_MOST_SURPRISES = 0.2
"""Of the earthquakes with an unlikely death, about one in a hundred has one on a complete list."""


@dataclass(frozen=True)
class Hindsight:
    """Cases as arrays: what some curves made of each beforehand, and its toll."""

    cases: Sequence[Case]
    known: Predictors
    low: Floats
    high: Floats

    @classmethod
    def of(cls, cases: Sequence[Case], curves: Model) -> "Hindsight":
        return cls(
            cases=cases,
            known=predictors(rows_of(cases), curves, [case.aftershock for case in cases]),
            low=np.array([case.low for case in cases], dtype=float),
            high=np.array([math.inf if case.high is None else case.high for case in cases]),
        )

    @property
    def outcomes(self) -> Floats:
        return reached(self.low, self.high)

    @property
    def deadly(self) -> int:
        return int(np.count_nonzero(self.low >= 1))

    def take(self, rows: Bools) -> "Hindsight":
        cases = list(compress(self.cases, rows))
        return Hindsight(cases, self.known.take(rows), self.low[rows], self.high[rows])

    def forecast(self, regression: Regression, threshold: float) -> tuple[Floats, Ints]:
        """The chances and colours that users would have got."""
        chances = formulas.deaths(regression, self.known).chances()
        as_main_shocks = formulas.deaths(regression, self.known.as_main_shocks()).chances()
        return chances, formulas.colour_levels(chances, as_main_shocks, threshold)


def rows_of(cases: Sequence[Case]) -> Rows:
    exposures, epicentres = [case.exposures for case in cases], [case.country for case in cases]
    return Rows.of(exposures, epicentres, [case.time.year for case in cases])


def fit_basis(past: Hindsight, parent: Basis, fatality_version: int) -> Basis:
    """`past` is by the curves of `fatality_version`. What it cannot tell stays as in `parent`."""
    regression = fit_regression(past.known, past.low, past.high, parent.regression)
    enough = np.count_nonzero(past.low >= 100) >= _FEWEST_DISASTERS
    return Basis(
        regression=regression,
        threshold=choose_threshold(past, regression) if enough else parent.threshold,
        fatality_version=fatality_version,
        earthquakes=len(past.cases),
        first_day=min(case.time for case in past.cases).date(),
        last_day=max(case.time for case in past.cases).date(),
    )


def choose_threshold(past: Hindsight, regression: Regression) -> float:
    """Lower it until orange and red each catch as many disasters as the curves do.

    Then lower it further, for as long as neither raises more false alarms than the curves do.
    """
    outcomes = past.outcomes
    _, *by_curves = alarms(alert_level(past.known.estimate), outcomes)
    chosen = None
    for threshold in _THRESHOLDS:
        _, *ours = alarms(past.forecast(regression, threshold)[1], outcomes)
        pairs = list(zip(ours, by_curves, strict=True))
        if chosen and any(one.false_alarms > theirs.false_alarms for one, theirs in pairs):
            break
        if all(one.caught >= theirs.caught for one, theirs in pairs):
            chosen = threshold
    return chosen or _THRESHOLDS[-1]


def chosen_by_harm(past: Hindsight, parent: Basis) -> str | None:
    """Says why the earthquakes seem to have been chosen for their harm, if they do.

    Choosing by magnitude or shaking leaves out harmless and harmful alike. Choosing by harm keeps
    the few weak earthquakes that killed, and drops the many that did not.
    """
    chances, _ = past.forecast(parent.regression, parent.threshold)
    weak = past.take(chances[:, 0] < _UNLIKELY)
    if weak.deadly >= 5 and weak.deadly > _MOST_SURPRISES * len(weak.cases):
        return (
            f"{weak.deadly:,} of the {len(weak.cases):,} earthquakes that were unlikely to kill "
            "anybody did, where a complete list has about one in a hundred"
        )
    return None

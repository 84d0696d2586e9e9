"""Score outlooks on every earthquake, beside the curves and the usual odds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from registry.arrays import Bools, Floats, Ints
from registry.domain.models import Model
from registry.domain.outlook import EPICENTRE, Basis, Case, Outlook
from registry.evaluation.outlook_gate import cross_validated
from registry.loss.alerts import ALERTS, alert_level
from registry.loss.verification import TOLLS, Verification, usual_odds, verify
from registry.shaking.scatter import ADDED_ZETAS
from registry.training.outlook import FEWEST_DEADLY, Hindsight, fit_basis, rows_of
from registry.training.outlook_cases import Gathered

REFIT = "refit"
USUAL_ODDS = "usual odds"
_ALL = "all"
_Forecast = tuple[Floats, Ints]


@dataclass(frozen=True)
class Score:
    basis: str
    model: str
    stratum: str
    """Chosen by what was known beforehand."""
    held_out: bool
    """Whether all these earthquakes lie outside the period that the outlook was fitted on."""
    result: Verification


@dataclass(frozen=True)
class ScoredEvent:
    basis: str
    model: str
    event_id: str
    time: datetime
    magnitude: float | None
    country: str | None
    aftershock: bool
    estimate: float
    """The curves' deaths."""
    alert: str
    chances: dict[str, float]
    deaths_low: float
    deaths_high: float | None


@dataclass(frozen=True)
class OutlookBacktest:
    catalog_revision: int
    split: date | None
    scores: list[Score]
    left_out: dict[str, dict[str, int]]
    """For each basis, earthquakes by reason."""
    notes: list[str]
    events: list[ScoredEvent]
    """Filled only on request."""


@dataclass(frozen=True, kw_only=True)
class Trial:
    """What is to be scored, and how."""

    outlooks: Sequence[Outlook]
    curves: Mapping[str, Model]
    """By name: the active fatality version, and those that the outlooks use."""
    active_curves: str
    refit: bool
    """Whether to score the method too, starting from the first outlook."""
    split: date | None
    folds: int
    list_events: bool


def backtest_outlook(
    trial: Trial, gathered: Mapping[str, Gathered], revision: int
) -> OutlookBacktest:
    result = OutlookBacktest(
        catalog_revision=revision,
        split=trial.split,
        scores=[],
        left_out={name: found.left_out for name, found in gathered.items()},
        notes=[],
        events=[],
    )
    for name, found in gathered.items():
        if any(case.time.date() >= (trial.split or date.min) for case in found.cases):
            _score_basis(trial, name, found.cases, result)
    return result


def _score_basis(trial: Trial, name: str, cases: Sequence[Case], result: OutlookBacktest) -> None:
    curves = trial.curves[trial.active_curves]
    everything = Hindsight.of(cases, curves)
    later = np.array([case.time.date() >= (trial.split or date.min) for case in cases])
    scored, earlier = everything.take(later), everything.take(~later)
    forecasts: dict[str, _Forecast] = {}
    seen = {curves.name}
    if trial.refit:
        parent = trial.outlooks[0].bases[name]
        if (deadly := (earlier if trial.split else scored).deadly) < FEWEST_DEADLY:
            result.notes.append(
                f"The {name} basis is not refitted: that takes {FEWEST_DEADLY} deadly earthquakes"
                f"{' before the split' if trial.split else ''}, and there are {deadly}."
            )
        else:
            forecasts[REFIT] = _refitted(trial, parent, earlier, scored)
    for outlook in trial.outlooks:
        basis = outlook.bases[name]
        by_own_curves = Hindsight.of(scored.cases, trial.curves[basis.fatality_model])
        forecasts[outlook.name] = by_own_curves.forecast(basis.regression, basis.threshold)
        if any(basis.first_day <= case.time.date() <= basis.last_day for case in scored.cases):
            seen.add(outlook.name)
    if trial.list_events:
        for model, forecast in forecasts.items():
            result.events.extend(_events(name, model, scored, forecast))
    forecasts[curves.name] = _of_curves(name, scored, curves)
    for stratum, of_all in _strata(everything).items():
        rows, before = of_all[later], of_all[~later]
        if not rows.any() or (rows.all() and stratum != _ALL):
            continue
        outcomes = scored.outcomes[rows]
        for model, (chances, levels) in forecasts.items():
            found = verify(chances[rows], levels[rows], outcomes)
            result.scores.append(Score(name, model, stratum, model not in seen, found))
        odds = usual_odds(earlier.outcomes[before] if before.any() else outcomes)
        found = verify(np.tile(odds, (len(outcomes), 1)), np.zeros(len(outcomes), int), outcomes)
        result.scores.append(Score(name, USUAL_ODDS, stratum, bool(before.any()), found))


def _refitted(trial: Trial, parent: Basis, earlier: Hindsight, scored: Hindsight) -> _Forecast:
    if trial.split is None:
        return cross_validated(scored, parent, trial.folds)
    basis = fit_basis(earlier, parent, parent.fatality_version)
    return scored.forecast(basis.regression, basis.threshold)


def _of_curves(basis: str, scored: Hindsight, curves: Model) -> _Forecast:
    """As `estimate` gives them."""
    rows = rows_of(scored.cases)
    if basis == EPICENTRE:
        rows = rows.widened(*ADDED_ZETAS[curves.kind.measure])
    chances = 1 - rows.forecast(curves, rows.losses(curves)).below(TOLLS)
    return chances, alert_level(scored.known.estimate)


def _strata(past: Hindsight) -> dict[str, Bools]:
    magnitudes = np.array([case.magnitude for case in past.cases], dtype=float)
    return {
        _ALL: np.ones(len(magnitudes), dtype=bool),
        "M5.5 or more": magnitudes >= 5.5,
        "below M5.5": magnitudes < 5.5,
        "estimate of 10 or more": past.known.estimate >= 10,
    }


def _events(
    basis: str, model: str, scored: Hindsight, forecast: _Forecast
) -> Iterator[ScoredEvent]:
    chances, levels = forecast
    for at, case in enumerate(scored.cases):
        yield ScoredEvent(
            basis=basis,
            model=model,
            event_id=case.event_id,
            time=case.time,
            magnitude=case.magnitude,
            country=case.country,
            aftershock=case.aftershock,
            estimate=float(scored.known.estimate[at]),
            alert=ALERTS[levels[at]],
            chances=dict(zip(map(str, TOLLS), chances[at].tolist(), strict=True)),
            deaths_low=case.low,
            deaths_high=case.high,
        )
